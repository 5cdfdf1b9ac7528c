"""Talking to the person at the bench: progress bars and prompts, all on stderr."""

import contextlib
import sys
from collections.abc import Callable, Iterator

from hfmeas.errors import InputError

from .output import tell


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the fraction done. The bar appears at its first call."""
    if not sys.stderr.isatty():
        yield lambda fraction: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(escape(label), total=1)

    def advance(fraction: float) -> None:
        bar.update(task, completed=fraction)
        (bar.start if fraction < 1 else bar.stop)()

    try:
        yield advance
    finally:
        bar.stop()


def ask(question: str) -> str:
    tell(question)
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer:
        raise InputError("This guided step needs an answer, but the input has ended.")
    return answer.strip().lower()


def confirm(instruction: str) -> None:
    ask(f"{instruction} Then press Enter.")
