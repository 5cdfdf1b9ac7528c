"""Numbers as text, with no more digits than their interval supports."""

import math

UNDEFINED = "-"
_MOST_DIGITS = 5


def significant(value: float, digits: int = 3) -> str:
    """`value` to so many significant digits, with no exponent; whole numbers stay whole."""
    if not math.isfinite(value):
        return UNDEFINED
    return _fixed(value, max(0, min(9, digits - 1 - _exponent(value))))


def with_interval(value: float, low: float, high: float) -> str:
    """`9.2 +-0.6`, or `9 (3..15)` if lopsided, or `240 (>123)` if open-ended."""
    if not math.isfinite(high):
        return _open_ended(value, f">{significant(low, 2)}") if math.isfinite(low) else UNDEFINED
    if not math.isfinite(low):
        return _open_ended(value, f"<{significant(high, 2)}")
    if not math.isfinite(value):
        return f"{significant(low, 2)}..{significant(high, 2)}"
    near, far = sorted((abs(value - low), abs(high - value)))
    if far <= abs(value) * 10.0**-_MOST_DIGITS:
        return significant(value, _MOST_DIGITS)
    if far <= 1.5 * near:
        decimals = _decimals_for(far)
        return f"{_fixed(value, decimals)} +-{_fixed(far, decimals)}"
    decimals = _decimals_for(max(near, far / 20))

    def shown(number: float) -> str:
        # A far bound must not round an SWR of 4 to 0.
        matters = low > 0 and number > value / 100
        return _fixed(number, max(decimals, -_exponent(number)) if matters else decimals)

    return f"{shown(value)} ({shown(low)}..{shown(high)})"


def _open_ended(value: float, bound: str) -> str:
    return f"{roughly(value)} ({bound})" if math.isfinite(value) else bound


def roughly(value: float) -> str:
    """To two significant digits, whole numbers too."""
    return significant(float(f"{value:.2g}"), 2)


def _decimals_for(half_width: float) -> int:
    """One digit of the half-width; two where one would round it by more than a fifth."""
    exponent = _exponent(half_width)
    return min(9, (half_width < 2.5 * 10.0**exponent) - exponent)


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value))) if value else 0


def _fixed(value: float, decimals: int) -> str:
    return f"{round(float(value), decimals) + 0.0:.{max(decimals, 0)}f}"
