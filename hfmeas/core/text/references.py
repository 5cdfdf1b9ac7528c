"""References from a message to the fields of a request, which each front end words its own way.

`f"Give {ref('length_m')}."` names the flag at the terminal, and reads "Give `length_m`." in
Python. Errors, notices and views word their text themselves; other text goes through `worded`.
"""

import contextlib
import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import NamedTuple, TypeAlias

Example: TypeAlias = str | int | Sequence[str] | None
"""What to give for a field, as it would be typed. Several stand for a field that is repeated."""


class Reference(NamedTuple):
    """Tasks and fields go by their names in Python. With no `task`, the present one is meant."""

    task: str
    fields: dict[str, Example]


Wording: TypeAlias = Callable[[Reference], str | None]
"""Gives None for what its front end lacks, which is then left to the enclosing one."""

# Unicode keeps these two code points for a program's own use.
_OPEN, _CLOSE = "\ufdd0", "\ufdd1"
_MARKED = re.compile(f"{_OPEN}([^{_OPEN}{_CLOSE}]*){_CLOSE}")
_WORDINGS: ContextVar[tuple[Wording, ...]] = ContextVar("wordings", default=())


def ref(*names: str, **examples: Example) -> str:
    """Such as `ref("length_m")`, or `ref(line="auto")` for a field with what to give for it."""
    return task_ref("", *names, **examples)


def task_ref(task: str, /, *names: str, **examples: Example) -> str:
    """Another task, perhaps with some of its fields: `task_ref("calibrate", "load_ohm")`."""
    return f"{_OPEN}{json.dumps([task, dict.fromkeys(names) | examples])}{_CLOSE}"


@contextlib.contextmanager
def wording(front_end: Wording) -> Iterator[None]:
    """For all text that is worded within it, by this thread."""
    token = _WORDINGS.set((front_end, *_WORDINGS.get()))
    try:
        yield
    finally:
        _WORDINGS.reset(token)


def worded(text: str) -> str:
    """With each reference as the present front end words it, or else as Python does."""
    return _MARKED.sub(_words, text) if _OPEN in text else text


def _words(marked: re.Match[str]) -> str:
    try:
        task, fields = json.loads(marked[1])
        reference = Reference(str(task), dict(fields))
    except (ValueError, TypeError, RecursionError):
        return marked[0]  # It is a user's own text.
    found = (front_end(reference) for front_end in _WORDINGS.get())
    return next(filter(None, found), None) or _in_python(reference)


def _in_python(reference: Reference) -> str:
    task, fields = reference
    if not task and all(example is None for example in fields.values()):
        return ", ".join(f"`{name}`" for name in fields)
    arguments = ", ".join(
        f"{name}={'...' if example is None else repr(example)}" for name, example in fields.items()
    )
    return f"`hfmeas.{task}({arguments})`" if task else f"`{arguments}`"
