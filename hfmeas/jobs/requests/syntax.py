"""How a field's value is read: from text in every front end, and from an object in Python."""

from __future__ import annotations

import contextlib
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hfmeas.core import units
from hfmeas.core.bands import band_named
from hfmeas.core.errors import InputError
from hfmeas.core.networks import wrong_kind


class Labelled(NamedTuple):
    """What `take` gets for each item of a mapping."""

    label: str
    given: Any


@dataclass(frozen=True)
class Syntax:
    """A kind of value. `take` gets what is not text, with the field's name for its errors."""

    metavar: str
    parse: Callable[[str], Any] | None
    take: Callable[[Any, str], Any]
    annotation: str = "str"
    unit: str = ""
    """What a bare number means on the page. "length" is metres or feet, as the user has chosen."""
    choices: Mapping[str, str] | None = None
    """Each value with its label on the page."""
    repeats: bool = False
    joins: bool = False
    """Several make one value, which `take` gets as a list. As an argument, it may be several."""
    opens_files: bool = False
    """Its text can name a file, so no browser may give it."""

    def read(self, given: Any, name: str) -> Any:
        if not self.repeats:
            return self._one(given, name)
        if isinstance(given, Mapping):
            return tuple(self.take(Labelled(*each), name) for each in given.items())
        is_several = isinstance(given, list | tuple | range) or (
            isinstance(given, np.ndarray) and given.ndim > 0
        )
        return tuple(self._one(each, name) for each in (given if is_several else [given]))

    def _one(self, given: Any, name: str) -> Any:
        return (
            self.parse(given) if self.parse and isinstance(given, str) else self.take(given, name)
        )

    def repeated(self) -> Syntax:
        return replace(self, repeats=True, annotation=f"{self.annotation} | Sequence")

    def shown_as(self, metavar: str) -> Syntax:
        return replace(self, metavar=metavar)


def _refuse(wanted: str) -> Callable[[Any, str], Any]:
    def refuse(given: Any, name: str) -> Any:
        raise wrong_kind(given, name, wanted)

    return refuse


def text(metavar: str, parse: Callable[[str], Any] = str, *, opens_files: bool = False) -> Syntax:
    return Syntax(metavar, parse, _refuse("text"), opens_files=opens_files)


def python_object(annotation: str, take: Callable[[Any, str], Any]) -> Syntax:
    """For what only Python can give."""
    return Syntax("", None, take, annotation)


def instance_of(kind: Callable[[], type], annotation: str) -> Syntax:
    """`kind` is called when one is given, so that its module is loaded no sooner."""

    def take(given: Any, name: str) -> Any:
        if not isinstance(given, kind()):
            raise wrong_kind(given, name, f"a {annotation}")
        return given

    return python_object(annotation, take)


def _number(given: Any, name: str, kind: type = numbers.Real) -> Any:
    value = given.item() if isinstance(given, np.ndarray) and given.size == 1 else given
    if isinstance(value, bool) or not isinstance(value, kind):
        raise wrong_kind(given, name, "a number, or text with its unit")
    return value


def number(
    metavar: str,
    parse: Callable[[str], float],
    unit: str = "",
    *,
    least: float | None = None,
    most: float = math.inf,
    unbounded: bool = False,
) -> Syntax:
    """In Python it is in SI units: above zero unless it has a `least`, and finite."""

    def take(given: Any, name: str) -> float:
        value = float(_number(given, name))
        is_high_enough = value > 0 if least is None else value >= least
        if not (is_high_enough and value <= most and (unbounded or math.isfinite(value))):
            low = "above zero" if least is None else f"at least {least:g}"
            high = "finite" if most == math.inf else f"at most {most:g}"
            bounds = high if least == -math.inf else f"{low} and {high}"
            raise InputError(f"{name} must be {bounds}, but is {value:g}.")
        return value

    return Syntax(metavar, parse, take, "float | str", unit)


def quantity(metavar: str, kind: units.Kind, unit: str = "", *, unbounded: bool = False) -> Syntax:
    return number(metavar, kind.parse, unit, unbounded=unbounded)


def size(metavar: str, kind: units.Kind, unit: str = "") -> Syntax:
    """A quantity that may be zero."""
    return number(metavar, lambda typed: kind.parse(typed, allow_zero=True), unit, least=0)


def choice(metavar: str, choices: Iterable[str] | Mapping[str, str]) -> Syntax:
    known = choices if isinstance(choices, Mapping) else {each: each for each in choices}

    def parse(typed: str) -> str:
        if typed.lower() not in known:
            raise InputError(
                f"The {metavar.lower()} must be one of {', '.join(known)}, not {typed!r}."
            )
        return typed.lower()

    return replace(text(metavar, parse), choices=known)


def _parse_count(typed: str) -> int:
    if not re.fullmatch(r"\s*[+-]?[0-9]{1,18}\s*", typed):
        raise InputError(f"Cannot read {typed!r} as a whole number.")
    return int(typed)


def _take_count(given: Any, name: str) -> int:
    if isinstance(given, bool) or not isinstance(given, numbers.Integral):
        raise wrong_kind(given, name, "a whole number")
    return int(given)


def _parse_switch(typed: str) -> bool:
    with contextlib.suppress(KeyError):
        return {"yes": True, "true": True, "no": False, "false": False}[typed.lower()]
    raise InputError(f"Cannot read {typed!r} as yes or no.")


def _take_switch(given: Any, name: str) -> bool:
    if not isinstance(given, np.bool_ | numbers.Integral):
        raise wrong_kind(given, name, "True or False")
    return bool(given)


def take_impedance(given: Any, name: str) -> complex:
    value = complex(_number(given, name, numbers.Complex))
    if not np.isfinite(value):
        raise InputError(f"{name} must be finite, but is {value:g}.")
    return value


def _parse_path(typed: str) -> Path:
    if "\0" in typed:
        raise InputError(f"{typed!r} cannot be the name of a file.")
    return Path(typed)


def take_path(given: Any, name: str) -> Path:
    if not isinstance(given, os.PathLike):
        raise wrong_kind(given, name, "a path")
    return _parse_path(os.fspath(given))


def path(metavar: str) -> Syntax:
    return Syntax(metavar, _parse_path, take_path, "PathLike", opens_files=True)


def _parse_folder(typed: str) -> Path:
    """Windows hands on a quoted path that ends in a backslash with a quote in place of that."""
    folder = _parse_path(typed)
    return folder if os.path.exists(folder) else Path(typed.removesuffix('"'))  # noqa: PTH110


def _take_band(given: Any, name: str) -> Any:
    return band_named(str(_take_count(given, name)))


SWITCH = Syntax("", _parse_switch, _take_switch, "bool", choices={"no": "no", "yes": "yes"})
COUNT = Syntax("N", _parse_count, _take_count, "int")
FOLDER = replace(path("DIR"), parse=_parse_folder)
BAND = Syntax("BAND", band_named, _take_band)
FREQUENCY = number("FREQ", units.parse_radio_frequency, "MHz")
LENGTH = quantity("LENGTH", units.LENGTH, "length")
DIAMETER = number("DIAMETER", units.parse_diameter)
POWER = quantity("WATTS", units.POWER, "W")
VOLTAGE = quantity("VOLTS", units.VOLTAGE, "V", unbounded=True)
CURRENT = quantity("AMPS", units.CURRENT, "A")
RESISTANCE = quantity("OHMS", units.RESISTANCE, "ohm")
IMPEDANCE = Syntax("Z", units.parse_impedance, take_impedance, "complex | str", "ohm")
DURATION = quantity("TIME", units.DURATION, "s")
DECIBELS = quantity("DB", units.DECIBELS, "dB")
RATIO = quantity("NUMBER", units.RATIO)
TOLERANCE = number("PERCENT", units.parse_tolerance, "%", least=0)
SIGNED_DECIBELS = number("DB", units.DECIBELS.parse_signed, "dB", least=-math.inf, unbounded=True)
VELOCITY_FACTOR = number("FACTOR", units.parse_velocity_factor)
