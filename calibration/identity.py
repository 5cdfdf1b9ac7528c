"""Whether two sweeps come from different instruments, as far as their provenance tells."""

import re
from dataclasses import astuple, dataclass

# A firmware update may bring a maker's new name. PC programs name only the family.
_MAKERS = {
    "keysight": r"keysight|agilent|hewlett",
    "rohde": r"rohde",
    "siglent": r"siglent",
    "copper mountain": r"\bcmt\b|copper mountain|planar",
    "rigexpert": r"rigexpert",
    "librevna": r"librevna",
    "nanovna": r"nanovna|litevna|sv4401",
}
# A NanoVNA's firmware may be any text, so its models are listed. Longest first.
_NANOVNA_MODEL = r"nanovna[- ]?(?:h ?4(?![.\d])|f[_ ]v\d|[hf]\b|v2(?: plus4?)?)|litevna|sv4401a"
_RIGEXPERT_MODEL = r"(?:aa-|stick ?)\w+(?: zoom)?"
# Such as E5071C, ZNB8 or 8753D; not a year, and not a version such as A.05.17 or V1.0.
_TYPE_NUMBER = r"(?<![\w.])(?:[a-z]+\d+[a-z]*|\d{4}[a-z]+)(?![\w.])"
_VERSION = r"\s+[a-z]?\.?\d+[.-]\d.*"


@dataclass(frozen=True)
class _Identity:
    """Empty means not known."""

    maker: str = ""
    model: str = ""
    serial: str = ""


def are_different(first: str, second: str) -> bool:
    """By maker, model or serial number, where both texts give one; never by firmware."""
    pairs = zip(astuple(_identity(first)), astuple(_identity(second)), strict=True)
    return any(one and other and one != other for one, other in pairs)


def _identity(instrument: str) -> _Identity:
    text = instrument.lower()
    if "antscope" in text:
        # That program drives several makers' analyzers.
        return _Identity()
    maker = next((name for name, pattern in _MAKERS.items() if re.search(pattern, text)), "")
    # The reply to *IDN? is maker, model, serial number and firmware.
    fields = [field.strip() for field in text.split(",")]
    is_reply = len(fields) == 4 and re.fullmatch(r"[\w/-]*[1-9][\w/-]*", fields[2])
    return _Identity(
        maker, re.sub(r"[\W_]", "", _model(maker, text)), fields[2] if is_reply else ""
    )


def _model(maker: str, text: str) -> str:
    if not maker:
        return re.sub(_VERSION, "", text.split(",")[1] if text.count(",") == 3 else text)
    if maker == "librevna":
        return ""
    if maker == "nanovna" and re.match(r"nanovna \d+[.-]\d", text):
        # Early firmware does not name the board that later firmware calls the NanoVNA-H.
        return "nanovna-h"
    patterns = {"nanovna": _NANOVNA_MODEL, "rigexpert": _RIGEXPERT_MODEL}
    found = re.search(patterns.get(maker, _TYPE_NUMBER), text)
    return found[0] if found else ""
