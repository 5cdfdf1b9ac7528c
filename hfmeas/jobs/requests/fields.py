"""The fields of a request. Each says once how it is read, and what each front end calls it."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import (
    Any,
    ClassVar,
    Generic,
    NamedTuple,
    Self,
    TypeAlias,
    TypeVar,
    dataclass_transform,
    overload,
)

from hfmeas.core.errors import InputError
from hfmeas.core.text.references import ref
from hfmeas.files.atomic import PathLike

from .syntax import SWITCH, Syntax

_Given = TypeVar("_Given")
_Read = TypeVar("_Read")
_T = TypeVar("_T")


class Absent(NamedTuple):
    """Stands in place of a field's name in a front end that lacks it."""

    reason: str


PYTHON_ONLY = Absent("It is a Python object. Other fields say the same in text.")
NAMES_A_FILE = Absent("It names a file, and the page takes no path: files are dropped on it.")


@dataclass(eq=False, kw_only=True)
class Field(Generic[_Given, _Read]):
    """A value of a request, which is read as it is set. Its attribute's name is that in Python."""

    syntax: Syntax
    flag: str | Absent
    """Its spellings at the terminal, with blanks between; or FILE, for an argument."""
    help: str
    default: Any = None
    """As it would be typed, or as Python would give it."""
    required: bool = False
    kw_only: bool = True
    label: str | Absent = ""
    """On the page. Unless stated, it follows from the flag; so do `key` and `form_name`."""
    key: str | Absent = ""
    """In a plan."""
    page_syntax: Syntax | None = None
    """A narrower one, where `syntax` could name a file."""
    form_name: str = ""
    """Under which the page stores what was typed."""
    hint: str = ""
    """What the page shows in the empty field, if not the default."""
    heading: str = ""
    """Of its group, in the help."""
    name: str = ""

    @overload
    def __get__(self, request: None, owner: type) -> Self: ...
    @overload
    def __get__(self, request: Fields, owner: type) -> _Read: ...
    def __get__(self, request: Fields | None, owner: type) -> Any:
        if request is None:
            return self
        value = request.passed.get(self.name)
        return self.read_default() if value is None else value

    def __set__(self, request: Fields, given: _Given) -> None:
        request.passed[self.name] = None if given is None else self.syntax.read(given, self.name)

    def read_default(self) -> Any:
        if self.default is None:
            return () if self.syntax.repeats else None
        return self.syntax.read(self.default, self.name)

    def but(self, **changes: Any) -> Self:
        """For a task in which a shared field differs a little."""
        return replace(self, **changes)

    @property
    def is_argument(self) -> bool:
        return isinstance(self.flag, str) and not self.flag.startswith("-")

    def _settle(self, name: str, heading: str, label: Absent | None, key: Absent | None) -> None:
        self.name, self.heading = name, self.heading or heading
        if isinstance(self.flag, Absent):
            self.label, self.key = self.label or self.flag, self.key or self.flag
            return
        word = name if self.is_argument else self.flag.split()[0].lstrip("-").replace("-", "_")
        if self.syntax.opens_files and self.page_syntax is None:
            label = label or NAMES_A_FILE
        self.label = self.label or label or word.replace("_", " ").capitalize()
        self.key, self.form_name = self.key or key or word, self.form_name or word


Switch: TypeAlias = Field[bool, bool]
Count: TypeAlias = Field[int | str | None, int | None]
DefaultCount: TypeAlias = Field[int | str | None, int]
Number: TypeAlias = Field[float | str | None, float | None]
DefaultNumber: TypeAlias = Field[float | str | None, float]
Numbers: TypeAlias = Field[Any, tuple[float, ...]]
Impedance: TypeAlias = Field[complex | str | None, complex | None]
Text: TypeAlias = Field[str | None, str | None]
DefaultText: TypeAlias = Field[str | None, str]
File: TypeAlias = Field[PathLike | None, Any]


def option(syntax: Syntax, flag: str | Absent, help: str, **more: Any) -> Any:
    """`more` are further attributes of `Field`."""
    return Field(syntax=syntax, flag=flag, help=help, **more)


def switch(flag: str | Absent, help: str, **more: Any) -> Any:
    return option(SWITCH, flag, help, **{"default": False, **more})


def positional(field: Any, *, kw_only: bool, default: None) -> Any:
    """A field that Python takes by its place. Type checkers need both keywords written out."""
    return field.but(kw_only=kw_only)


@dataclass_transform(kw_only_default=True, field_specifiers=(positional,))
class Fields:
    """A group of fields. A request inherits from each group that it shares.

    The class's keywords are for its own fields: their `heading` in the help, and why the `page` or
    a `plan` lacks them.
    """

    declared: ClassVar[Mapping[str, Field[Any, Any]]] = {}
    passed: dict[str, Any]
    """What was given, as it was read."""

    def __init_subclass__(
        cls, heading: str = "", page: Absent | None = None, plan: Absent | None = None
    ) -> None:
        super().__init_subclass__()
        for name, field in vars(cls).items():
            if isinstance(field, Field):
                field._settle(name, heading, page, plan)
        cls.declared = {
            name: field
            for group in reversed(cls.__mro__)
            for name, field in vars(group).items()
            if isinstance(field, Field)
        }

    def __init__(self, **given: Any) -> None:
        self.passed = {}
        for name, value in given.items():
            if name not in self.declared:
                raise TypeError(f"{type(self).__name__} has no field {name!r}")
            setattr(self, name, value)
        for name, field in self.declared.items():
            if field.required and self.passed.get(name) is None:
                raise InputError(f"Give {ref(name)}.")

    def is_given(self, *names: str) -> bool:
        """Whether any of these is. A switch that is off is not."""
        values = map(self.passed.get, names)
        return any(not (v is None or v is False or (type(v) is tuple and not v)) for v in values)

    def given_of(self, group: type[Fields]) -> list[str]:
        return [name for name in group.declared if self.is_given(name)]

    def changed(self, **given: Any) -> Self:
        other = copy.copy(self)
        other.__dict__ = {"passed": dict(self.passed)}  # What was worked out may not hold.
        for name, value in given.items():
            setattr(other, name, value)
        return other

    def with_defaults(self, defaults: Mapping[str, Any]) -> Self:
        return self.changed(**{k: v for k, v in defaults.items() if not self.is_given(k)})


def required(value: _T | None, message: str) -> _T:
    if value is None:
        raise InputError(message)
    return value
