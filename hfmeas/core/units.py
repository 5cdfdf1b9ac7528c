"""Quantities as people type them, to SI units and back. Ambiguous input is refused."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from .errors import InputError

AMBIGUOUS = "ambiguous-quantity"

_NUMBER = r"(?:\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d+)?"
_QUANTITY = re.compile(rf"([+-]?{_NUMBER})\s*(.*)", re.ASCII | re.DOTALL)
_TYPOGRAPHY = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u00b5": "u", "\u03bc": "u"}
    | {"\u03a9": "ohm", "\u2126": "ohm"}
)
_FOOT_M = 0.3048
_INCH_M = 0.0254
# Below this a bare frequency may as well be in kHz or MHz.
_LOWEST_BARE_HZ = 1e5
# The amateur bands whose frequencies are spoken of in kHz: 2200 m and 630 m.
_LOW_BANDS_KHZ = ((135.7, 137.8), (472.0, 479.0))


@dataclass(frozen=True)
class Kind:
    """A kind of quantity. A bare number is allowed if `units` has an empty key."""

    name: str
    example: str
    units: Mapping[str, float]
    bare_readings: tuple[str, ...] = ()

    def parse(self, text: str, *, allow_zero: bool = False) -> float:
        """A positive quantity in SI units."""
        value = self.parse_signed(text)
        if value < 0 or (value == 0 and not allow_zero):
            limit = "cannot be negative" if allow_zero else "must be above zero"
            raise InputError(f"The {self.name} {limit}, but is {text!r}.")
        return value

    def parse_signed(self, text: str) -> float:
        """A quantity of either sign in SI units."""
        match = _QUANTITY.fullmatch(_tidy(text))
        if match is None:
            raise self._unreadable(text)
        digits, unit = match.groups()
        value = parse_number(digits, unit)
        if unit in self.units:
            return _scaled(value, self.units[unit])
        if not unit and self.bare_readings:
            if value == 0:
                return 0.0
            raise _ambiguous(text, *(f"{digits}{unit}" for unit in self.bare_readings))
        alike = [known for known in self.units if known.lower() == unit.lower()]
        if len(unit) > 1 and unit[0] == "M" and unit != "MM":
            # Mega is never a way to write milli.
            alike = [known for known in alike if known[0] == "M"]
        if len(alike) > 1:
            raise _ambiguous(text, *(f"{digits}{known}" for known in alike))
        if not alike:
            raise self._unreadable(text)
        return _scaled(value, self.units[alike[0]])

    def _unreadable(self, text: str) -> InputError:
        return InputError(f"Cannot read {text!r} as a {self.name}. Write it like {self.example}.")


class _Voltage(Kind):
    """A level is RMS, and may be typed as a sine's peak. A signed value, such as a step, is not."""

    def parse(self, text: str, *, allow_zero: bool = False) -> float:
        shares = {"rms": 1.0} | dict.fromkeys(("p", "pk", "peak"), math.sqrt(0.5))
        marked = {
            f"{unit}{gap}{mark}": scale * share
            for unit, scale in self.units.items()
            for gap in ("", " ")
            for mark, share in shares.items()
            if unit.endswith("V")
        }
        level = Kind(self.name, f"{self.example} (RMS) or 17kVpk", {**self.units, **marked})
        return level.parse(text, allow_zero=allow_zero)


def _prefixed(unit: str, prefixes: str) -> dict[str, float]:
    scales = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6, "G": 1e9}
    return {unit: 1.0} | {prefix + unit: scales[prefix] for prefix in prefixes}


FREQUENCY = Kind("frequency", "3.6MHz or 3600k", _prefixed("Hz", "kMG") | _prefixed("", "kMG"))
LENGTH = Kind(
    "length",
    "20m or 65ft",
    _prefixed("m", "umk")
    | {"cm": 0.01, "in": _INCH_M, '"': _INCH_M}
    | dict.fromkeys(("ft", "feet", "'"), _FOOT_M),
    ("m", "ft"),
)
POWER = Kind("power", "100W or 1.5kW", _prefixed("W", "mk") | _prefixed("", "k"))
VOLTAGE = _Voltage("voltage", "12kV", _prefixed("V", "mk") | _prefixed("", "k"))
CURRENT = Kind("current", "8A", _prefixed("A", "m") | {"": 1.0})
RESISTANCE = Kind(
    "resistance",
    "50 or 1.2k",
    _prefixed("ohm", "mkM") | _prefixed("ohms", "k") | _prefixed("", "kM") | {"R": 1.0},
)
CAPACITANCE = Kind("capacitance", "55pF", _prefixed("F", "fpnu") | {"p": 1e-12}, ("pF", "F"))
INDUCTANCE = Kind("inductance", "2.2uH", _prefixed("H", "pnum"), ("uH", "H"))
DURATION = Kind(
    "time", "10ns or 5min", _prefixed("s", "pnum") | {"min": 60.0, "h": 3600.0}, ("ns", "s")
)
DECIBELS = Kind("level", "0.042dB", {"dB": 1.0, "": 1.0})
RATIO = Kind("number", "0.02 or 2%", {"": 1.0, "%": 0.01})
CONDUCTANCE = Kind("conductance", "0.66uS", _prefixed("S", "pnum"), ("uS", "S"))
WAVELENGTHS = Kind(
    "length in waves",
    "0.25wl or 90deg",
    dict.fromkeys(("wl", "lambda", "\u03bb"), 1.0) | dict.fromkeys(("deg", "\u00b0"), 1 / 360),
)


def parse_number(digits: str, unit: str = "") -> float:
    """A number with a decimal point or comma. `unit` only completes the error message."""
    plain = digits
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", digits):
        raise _ambiguous(
            digits + unit, digits.replace(",", ".") + unit, digits.replace(",", "") + unit
        )
    if re.fullmatch(r"[+-]?\d{1,3}(,\d{3})+\.\d*|[+-]?\d{1,3}(,\d{3}){2,}", digits):
        plain = digits.replace(",", "")
    elif re.fullmatch(r"[+-]?\d{1,3}(\.\d{3})+,\d*|[+-]?\d{1,3}(\.\d{3}){2,}", digits):
        plain = digits.replace(".", "")
    try:
        value = float(plain.replace(",", "."))
    except ValueError:
        raise InputError(f"Cannot read {digits!r} as a number.") from None
    # Leaves room for the squares and products that follow.
    if not (value == 0 or 1e-30 < abs(value) < 1e30):
        raise InputError(f"The number {digits!r} is out of range.")
    return value


def parse_frequency(text: str) -> float:
    """Hz from `3.6MHz`, `3,6 MHz`, `3600k` or `3600000`."""
    value = FREQUENCY.parse(text)
    typed = _tidy(text)
    if typed[-1] in "0123456789." and value < _LOWEST_BARE_HZ:
        raise _ambiguous(text, f"{typed}Hz", f"{typed}{'MHz' if value < 1000 else 'kHz'}")
    if typed.endswith("m"):
        raise _ambiguous(text, f"{typed[:-1]}MHz", f"a frequency in the {typed} band")
    return value


def parse_radio_frequency(text: str) -> float:
    """As `parse_frequency`, but a bare `7.1` is in MHz, as on a transceiver's dial."""
    typed = _tidy(text)
    if re.fullmatch(r"\d{1,3}([.,]\d*)?", typed, re.ASCII) and not re.search(r",\d{3}$", typed):
        value = FREQUENCY.parse(f"{typed}MHz")
        if any(low <= value / 1e6 <= high for low, high in _LOW_BANDS_KHZ):
            raise _ambiguous(text, f"{typed}kHz", f"{typed}MHz")
        return value
    return parse_frequency(text)


def parse_diameter(text: str) -> float:
    """Metres from `2mm` or a wire gauge: `14AWG`, `AWG 14`, `#14`."""
    gauge = re.fullmatch(r"(?:awg|#)\s*(\d\d?)|#?(\d\d?)\s*awg", _tidy(text), re.IGNORECASE)
    if gauge is None:
        return Kind("diameter", "2mm or 14AWG", LENGTH.units, ("mm", "AWG")).parse(text)
    digits = gauge[1] or gauge[2]
    return 0.127e-3 * math.pow(92, (36 - (-1 if digits == "00" else int(digits))) / 39)


def parse_impedance(text: str) -> complex:
    """Ohms from `4.7-j347`, `4.7-347j`, `50`, `j42` or `1.2k+j300 ohm`."""
    compact = re.sub(r"(?i)\s*ohms?$", "", _tidy(text)).strip("() ")
    compact = re.sub(r"\s*([-+jJi])\s*", r"\1", compact).replace("+-", "-")
    size = rf"{_NUMBER}[kKM]?"
    match = re.fullmatch(
        rf"(?:([+-]?{size})(?=[+-]|$))?(?:([+-]?)(?:[jJi]({size})|({size})[jJi]))?",
        compact,
        re.ASCII,
    )
    if match is None or not compact:
        raise InputError(f"Cannot read {text!r} as an impedance. Write it like 4.7-j347 or 50.")
    real, sign, imaginary = match[1] or "0", match[2] or "", match[3] or match[4] or "0"
    return complex(RESISTANCE.parse_signed(real), RESISTANCE.parse_signed(sign + imaginary))


def parse_tolerance(text: str) -> float:
    """A share from `3%`. A bare number is refused, unless it is zero."""
    value = RATIO.parse(text, allow_zero=True)
    if value and not text.rstrip().endswith("%"):
        raise _ambiguous(text, f"{text}%", f"{100 * value:g}%")
    return value


def parse_velocity_factor(text: str) -> float:
    """A fraction of the speed of light, from `0.66` or `66%`."""
    value = RATIO.parse(text)
    if value > 1:
        raise InputError(f"A velocity factor cannot exceed 1, but is {text!r}. Write 0.66 or 66%.")
    return value


def parse_loss(text: str, length_m: float) -> tuple[float, float | None]:
    """(dB per metre, frequency) from `0.105dB/100m@3.6MHz`, or the whole line's `0.6dB@1.9MHz`.

    The frequency is None if the text names none.
    """
    figure, _, frequency = _tidy(text).partition("@")
    level, per, distance = (part.strip() for part in figure.partition("/"))
    loss_db = DECIBELS.parse(level, allow_zero=True)
    if loss_db and not per and not level.lower().endswith("db"):
        raise _ambiguous(text, f"{level}dB/100m", f"{level}dB for the whole line")
    if per:
        length_m = LENGTH.parse(distance if distance[:1].isdigit() else f"1{distance}")
    return loss_db / length_m, parse_frequency(frequency) if frequency else None


def format_frequency(frequency_hz: float) -> str:
    """`3.6 MHz`, to seven digits at most."""
    for scale, unit in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")):
        if frequency_hz >= scale:
            return f"{frequency_hz / scale:.7g} {unit}"
    return f"{frequency_hz:.7g} Hz"


def format_span(start_hz: float, stop_hz: float) -> str:
    """`1.8 MHz to 30 MHz`, or the one frequency."""
    if start_hz == stop_hz:
        return format_frequency(start_hz)
    return f"{format_frequency(start_hz)} to {format_frequency(stop_hz)}"


def _tidy(text: str) -> str:
    return text.translate(_TYPOGRAPHY).strip()


def _scaled(value: float, scale: float) -> float:
    # 14.15 MHz must be 14150000 Hz exactly, to land on an instrument's grid.
    return float(f"{value * scale:.15g}")


def _ambiguous(text: str, *readings: str) -> InputError:
    message = f"{text!r} could mean {' or '.join(readings)}. Write the one you mean."
    return InputError(message, code=AMBIGUOUS)
