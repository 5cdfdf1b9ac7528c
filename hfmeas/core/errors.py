"""What can go wrong: errors stop the work, notices accompany a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .text.references import worded

OUT_OF_MEMORY = "There is not enough memory for this. Use a smaller file, or fewer points."
_SHOWN_CHARACTERS = 70


class HfmeasError(Exception):
    """Base of every error raised on purpose. The message gives the cause and the remedy."""

    exit_status = 2

    def __init__(self, message: str, *, code: str | None = None) -> None:
        super().__init__(worded(message))
        self.code = code


class InputError(HfmeasError, ValueError):
    """An argument or a file cannot be used."""


class InstrumentError(HfmeasError):
    """An instrument cannot be reached, or its answer cannot be trusted."""

    exit_status = 3


@dataclass(frozen=True)
class Notice:
    """A warning about a result. `code` is stable; `message` gives the cause and the remedy."""

    code: str
    message: str

    def __getattribute__(self, name: str) -> Any:
        # Many notices are constants, so their references are worded only when they are read.
        value = super().__getattribute__(name)
        return worded(value) if name == "message" else value

    def __repr__(self) -> str:
        message = " ".join(self.message.split())
        shown = (
            message if len(message) <= _SHOWN_CHARACTERS else message[:_SHOWN_CHARACTERS] + "..."
        )
        return f"<Notice {self.code}: {shown}>"


def one_of_each(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """The first notice of each code."""
    first: dict[str, Notice] = {}
    for notice in notices:
        first.setdefault(notice.code, notice)
    return tuple(first.values())
