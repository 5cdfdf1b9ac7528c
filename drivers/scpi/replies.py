"""What a SCPI reply means, whichever way an instrument spells it."""

import math
import re

from ..transports.link import GarbledError

_WORDS = {"ON": "1", "TRUE": "1", "OFF": "0", "FALSE": "0"}


def bare(reply: str) -> str:
    """In capitals, without quotes, plus signs and blanks, and with on and off as 1 and 0."""
    text = re.sub(r"[\"'+ ]", "", reply).upper()
    return _WORDS.get(text, text)


def number_in(reply: str | None) -> float | None:
    try:
        value = float(reply or "")
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def number(reply: str) -> float:
    if (value := number_in(reply)) is None:
        raise GarbledError(f"{reply[:40]!a} came where a number was due")
    return value


def agrees(reply: str, value: str) -> bool:
    """Allows for long forms such as SWAPPED, and for the notation of numbers."""
    got, wanted = bare(reply), bare(value)
    if wanted.isascii() and wanted.isalpha():
        return re.fullmatch(rf"{wanted}[A-Z]*(,0|,64)?", got) is not None
    one, other = number_in(got), number_in(wanted)
    if one is None or other is None:
        return got == wanted
    return math.isclose(one, other, rel_tol=1e-9)
