"""How objects show themselves in one line, at a prompt."""

from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from hfmeas.core.units import format_span

_LONGEST = 110


def described(thing: object, *facts: str) -> str:
    """Such as `<Sweep: 401 points, 1.8 MHz to 30 MHz>`. Empty facts are left out."""
    return _fitted(f"<{type(thing).__name__}: {', '.join(filter(None, facts))}", ">")


def as_call(thing: Any, *first: str) -> str:
    """A dataclass as it would be typed, with the fields `first` ahead, and with no defaults."""
    values = {field.name: (getattr(thing, field.name), field.default) for field in fields(thing)}
    changed = [
        name
        for name, (value, default) in values.items()
        if default is MISSING or not np.array_equal(value, default)
    ]
    shown = (f"{name}={_brief(values[name][0])}" for name in dict.fromkeys((*first, *changed)))
    return _fitted(f"{type(thing).__name__}({', '.join(shown)}", ")")


def grid_words(frequency_hz: Any) -> str:
    if np.isnan(frequency_hz[0]):
        return ""
    span = format_span(*(float(f"{hz:.5g}") for hz in (frequency_hz[0], frequency_hz[-1])))
    return span if len(frequency_hz) == 1 else f"{len(frequency_hz)} points, {span}"


def range_words(values: Any, unit: str = "") -> str:
    known = np.asarray(values)[~np.isnan(values)]
    if not known.size:
        return "undefined"
    ends = dict.fromkeys(f"{end:.4g}" for end in (known.min(), known.max()))
    return f"{' to '.join(ends)} {unit}".rstrip()


def counted(count: int, noun: str) -> str:
    """Empty for none."""
    return f"{count} {noun}{'s' if count > 1 else ''}" if count else ""


def _brief(value: object) -> str:
    if isinstance(value, float | complex):
        return f"{value:.6g}"
    if isinstance(value, np.ndarray | list | tuple) and np.size(value) > 4:
        return f"<{np.size(value)} values>"
    return repr(value)


def _fitted(text: str, closing: str) -> str:
    text = " ".join(text.split())
    if len(text) >= _LONGEST:
        text = text[: _LONGEST - 5].rstrip(", ") + " ..."
    return text + closing
