"""References to fields and tasks, as flags and commands."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from hfmeas.core.text.references import Example, Reference, Wording
from hfmeas.jobs.requests.fields import Field
from hfmeas.jobs.requests.request import Request

from .names import TASKS, request_of

_COMMANDS = {task: command for command, task in TASKS.items()}


def as_typed(present: type[Request[Any]]) -> Wording:
    """While that request is carried out."""

    def words(reference: Reference) -> str | None:
        task, examples = reference
        if task and task not in _COMMANDS:
            return None
        kind = request_of(task) if task and examples else present
        typed = [f"hfmeas {_COMMANDS[task]}"] if task else []
        for name, example in examples.items():
            field = next(_fields_named(name, kind), None)
            if field is None:
                return None
            typed += _typed(field, example)
        is_list = not task and all(example is None for example in examples.values())
        return (", " if is_list else " ").join(typed)

    return words


def _fields_named(name: str, kind: type[Request[Any]]) -> Iterator[Field[Any, Any]]:
    """Its own first. Code that several tasks share can name a field that this one lacks."""
    for each in chain([kind], map(request_of, _COMMANDS)):
        field = each.declared.get(name)
        if field is not None and isinstance(field.flag, str):
            yield field


def _typed(field: Field[Any, Any], example: Example) -> list[str]:
    flag = str(field.flag).split()[-1]
    if example is None:
        return [flag]
    values = map(_quoted, example if isinstance(example, list) else [example])
    return [value if field.is_argument else f"{flag} {value}" for value in values]


def _quoted(value: object) -> str:
    """Double quotes serve in every shell."""
    return f'"{value}"' if set(str(value)) & set(" &?;|<>()") else str(value)
