"""The length in a feed's entry: `20m`, `0.25wl@7.1MHz` or `90deg@7.1MHz`."""

import re
from typing import NamedTuple

from hfmeas.core.errors import InputError
from hfmeas.core.text.references import ref
from hfmeas.core.units import LENGTH, WAVELENGTHS, parse_frequency

_IN_WAVES = rf"[\d.,]+\s*(?:{'|'.join(WAVELENGTHS.units)})\s*"
_IN_METRES = r"[\d.,]+\s*[a-zA-Z'\"]*"


class Waves(NamedTuple):
    """A length in wavelengths on the line itself."""

    wavelengths: float
    at_hz: float


def is_in_waves(length: str) -> bool:
    return re.fullmatch(rf"\s*{_IN_WAVES}(@.*)?", length, re.IGNORECASE) is not None


def with_frequency(text: str, at_hz: float | None) -> str:
    """An entry or a length, with `at_hz` put in if it is in waves and names no frequency."""
    if at_hz and re.search(rf"(^|:)\s*{_IN_WAVES}$", text, re.IGNORECASE):
        return f"{text}@{at_hz}Hz"
    return text


def parse_length(text: str) -> float | Waves:
    if not is_in_waves(text):
        return LENGTH.parse(text)
    count, _, frequency = text.partition("@")
    if not frequency:
        raise InputError(f"{count} at which frequency? Write it like {count}@7.1MHz.")
    return Waves(WAVELENGTHS.parse(count), parse_frequency(frequency))


def split_length(text: str, *, has_other: bool) -> tuple[str, float | Waves | None]:
    """The name, and its own length if any. `has_other` says that one was given apart."""
    pattern = rf"(.{{2,}}):\s*({_IN_WAVES}(?:@[^:]*)?|{_IN_METRES})"
    if not (own := re.fullmatch(pattern, text, re.IGNORECASE)):
        return text, None
    if has_other:
        raise InputError(f"{text!r} has a length of its own, so leave out {ref('length_m')}.")
    return own[1], parse_length(own[2])
