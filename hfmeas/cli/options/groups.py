"""Options that several commands share, declared once as a dataclass."""

import contextlib
import functools
import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Annotated, Any, TypeVar

import typer

from hfmeas.core.errors import InputError
from hfmeas.core.units import Kind

_T = TypeVar("_T")


def option(name: str, metavar: str | None, text: str, panel: str | None = None) -> Any:
    """`name` may list several spellings, separated by blanks. A flag has no `metavar`."""
    return typer.Option(
        *name.split(), metavar=metavar or " ", help=text, rich_help_panel=panel, show_default=False
    )


FileArgument = Annotated[
    str | None, typer.Argument(metavar="[FILE]", help="A sweep.", show_default=False)
]


def parsed(text: str | None, parse: Callable[[str], _T]) -> _T | None:
    return None if text is None else parse(text)


def size(text: str | None, kind: Kind) -> float | None:
    """An optional quantity that may be zero."""
    return None if text is None else kind.parse(text, allow_zero=True)


def required(value: _T | None, message: str) -> _T:
    if value is None:
        raise InputError(message)
    return value


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer the fields of each dataclass parameter, and hands the command the dataclass.

    If that has `in_force`, the command runs within the context that it returns.
    """
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flat += _fields(parameter.annotation).values()
        else:
            flat.append(parameter)
    flat = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in flat]

    @functools.wraps(command)
    def flattened(**values: Any) -> None:
        with contextlib.ExitStack() as stack:
            for name, group in groups.items():
                values[name] = group(**{field: values.pop(field) for field in _fields(group)})
                if hasattr(group, "in_force"):
                    stack.enter_context(values[name].in_force())
            command(**values)

    flattened.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    vars(flattened)["__signature__"] = inspect.Signature(flat)
    return flattened


def _fields(group: Any) -> dict[str, inspect.Parameter]:
    return dict(inspect.signature(group).parameters)
