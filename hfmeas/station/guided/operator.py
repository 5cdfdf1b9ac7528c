"""The person at the bench, as each front end lets a task talk to them."""

import contextlib
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TypeAlias

from hfmeas.core.errors import InputError, Notice
from hfmeas.report.view import View

Progress: TypeAlias = Callable[[str], AbstractContextManager[Callable[[float], None] | None]]
Show: TypeAlias = Callable[[View, str, bool], None]
"""Takes a reading as a view and as one line, and whether it raises an alarm."""


@dataclass(frozen=True)
class Operator:
    """`ask` returns their answer in lower case."""

    ask: Callable[[str], str]
    tell: Callable[[str], None]
    progress: Progress = lambda label: contextlib.nullcontext()
    is_present: bool = False
    """Whether someone sits at a terminal. A script must never be held up by a question."""
    display: Callable[[bool], AbstractContextManager[Show | None]] = lambda is_only_use: (
        contextlib.nullcontext()
    )
    """For readings that go on. Endless work whose only use is this stops if its reader goes."""
    announce: Callable[[str], None] = lambda address: print(address, flush=True)
    """A server's address, which is all the result that it has."""
    browse: Callable[[str], None] = lambda address: None
    """Opens a page, where there is a browser to do so."""

    def forewarn(self, warnings: Sequence[Notice]) -> None:
        """Of what the first sweep may do to the analyzer, while there is time to stop."""
        for notice in warnings:
            self.tell(f"Before sweeping: {notice.message}")
        if warnings and self.is_present:
            self.ask("Press Enter to go on, or Ctrl-C to stop.")


def _refuse(question: str) -> str:
    raise InputError(f"Nobody is there to answer: {question}")


NOBODY = Operator(_refuse, lambda remark: None)
"""For a task on sweeps that are in hand."""
