"""Talking to the operator: progress bars and prompts, all on stderr."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator

from hfmeas.core.errors import InputError
from hfmeas.report.text import as_text
from hfmeas.report.view import View
from hfmeas.station.guided.operator import Operator, Show

from .output import plain, tell
from .streams import has_lost_reader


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


def operator() -> Operator:
    is_present = all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
    return Operator(ask, tell, progress_bar, is_present, live_display, browse=_browse)


def _browse(address: str) -> None:
    # With no desktop, a text browser would take over the terminal.
    has_desktop = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    if sys.stdout.isatty() and has_desktop:
        import webbrowser

        webbrowser.open(address)


@contextlib.contextmanager
def live_display(is_only_use: bool) -> Iterator[Show]:
    """Yields a function that shows a view in place; or, off a terminal, prints a line instead.

    Its third argument is an alarm, which turns the view red and rings the bell as it begins.
    Endless work whose only use is this display is stopped, as by Ctrl-C, when its reader goes.
    """
    if not sys.stderr.isatty():

        def print_line(view: View, line: str, alarm: bool) -> None:
            tell(line)
            if is_only_use and has_lost_reader():
                raise KeyboardInterrupt

        yield print_line
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    ringing = False
    with Live(console=Console(stderr=True), auto_refresh=False, redirect_stdout=False) as live:

        def show(view: View, line: str, alarm: bool) -> None:
            nonlocal ringing
            if alarm and not ringing:
                live.console.bell()
            ringing = alarm
            text = plain(as_text([view])) + "\nCtrl-C stops."
            live.update(Text(text, style="bold red" if alarm else ""), refresh=True)

        yield show
