"""The `.scn` scans of Array Solutions' AIM analyzers, after appendix 5 of the AIM4170's manual.

One value to a line: the date, the format's version, the number of steps, then start, end and step
in MHz, ten settings of the graph, and a comment. Each point follows as SWR, R, X, |Z| and angle.
"""

import math

import numpy as np

from hfmeas.core.arrays import Flags, Floats
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.files.foreign.rows import MAX_POINTS, Lines, RowFormat
from hfmeas.files.foreign.touchstone import in_hertz
from hfmeas.files.text import shown

from .impedances import impedance_sweep

_VERSION = 110
_HEADER_LINES = 16
_PER_POINT = 5
# Far above the rounding of the file, and far below what a lost or an added line does.
_AGREEMENT = 0.01


def parse_aim_scan(text: str, name: str, first_line: int = 1) -> Sweep:
    """`first_line` is that of the date."""
    all_lines = text.split("\n")
    numbers = [n for n in range(first_line, len(all_lines) + 1) if all_lines[n - 1].strip()]
    lines = Lines(name, [all_lines[n - 1].strip() for n in numbers], numbers)
    if len(numbers) <= _HEADER_LINES:
        raise lines.error(-1, "the scan ends within its header. The file is cut off.")
    try:
        return _scan(lines)
    except InputError as error:
        if _number(lines.texts[1]) == _VERSION:
            raise
        raise InputError(
            f"{error} This AIM scan is of version {shown(lines.texts[1])}, and only the layout of "
            f"{_VERSION} is known. Use the .csv that the AIM program saves.",
            code=error.code,
        ) from None


def _scan(lines: Lines) -> Sweep:
    frequency_hz = _frequencies(lines)
    comment = lines.texts[_HEADER_LINES]
    has_comment = comment.startswith('"') or math.isnan(_number(comment))
    first = _HEADER_LINES + 1 if has_comment else _HEADER_LINES
    end = first + _PER_POINT * len(frequency_hz)
    whole = min(len(frequency_hz), (len(lines.texts) - first) // _PER_POINT)
    points = _values(lines, first, first + _PER_POINT * whole).reshape(-1, _PER_POINT)
    if not (agree := _agree(points)).all():
        raise lines.error(
            first + _PER_POINT * int(np.argmin(agree)),
            "the point that starts here has an R and X that contradict its |Z| and angle. "
            "The file is damaged.",
        )
    if whole < len(frequency_hz):
        raise lines.error(
            -1, f"the scan ends after {whole} of its {len(frequency_hz)} points. It is cut off."
        )
    after = np.array([[_number(text) for text in lines.texts[end : end + _PER_POINT]]])
    if after.size == _PER_POINT and after[0, 3] > 0 and _agree(after)[0]:
        raise lines.error(end, f"there are more points than the {whole} that the header states.")
    return impedance_sweep(
        Lines(lines.name, lines.texts[first:end:_PER_POINT], lines.numbers[first:end:_PER_POINT]),
        frequency_hz,
        points[:, 1] + 1j * points[:, 2],
        Provenance(source=lines.name, instrument="AIM"),
    )


def _frequencies(lines: Lines) -> Floats:
    steps, start, stop, step = _values(lines, 2, 6)
    # A step that does not divide the span leaves the last point short of the end, or past it.
    if not 0 <= steps < MAX_POINTS or abs(start + steps * step - stop) > 1.001 * step:
        raise lines.error(2, "the number of steps does not suit the start, end and step below it.")
    return in_hertz(start + step * np.arange(steps + 1), 1e6)


def _agree(points: Floats) -> Flags:
    """The angle may be in radians or in degrees."""
    _, r_ohm, x_ohm, size_ohm, angle = points.T
    misses = [
        np.abs(size_ohm * np.exp(1j * turn) - (r_ohm + 1j * x_ohm))
        for turn in (angle, np.radians(angle))
    ]
    return np.asarray(np.minimum(*misses) <= _AGREEMENT * (size_ohm + 1))


def _values(lines: Lines, first: int, end: int) -> Floats:
    values = np.array([_number(text) for text in lines.texts[first:end]])
    if np.isnan(values).any():
        index = first + int(np.argmax(np.isnan(values)))
        raise lines.error(index, f"{shown(lines.texts[index])} is not a number.")
    return values


def _number(text: str) -> float:
    value = RowFormat(None, decimal_comma="," in text).number(text.strip('"'))
    return value if abs(value) < 1e30 else math.nan
