"""Whether a sweep can show its line, and which of its points are worked on."""

import math

import numpy as np

from hfmeas.core.arrays import Floats, gaps
from hfmeas.core.errors import InputError
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.text.lengths import length_as
from hfmeas.core.text.references import ref, task_ref
from hfmeas.core.units import format_frequency, format_span

from .fitting.survey import Points

USUAL_SWEEP = f"Sweep with {ref(start_hz='0.5MHz', stop_hz='60MHz', points=601)}."
OTHER_WAY = f"measure the line open and shorted ({task_ref('measure_line')})"

_FEWEST_POINTS = 30
# Over less than an octave, a resonance of the antenna passes for more line.
_LEAST_SPAN_SHARE, _LEAST_SPAN_HZ = 0.45, 4e6
# Less than this is within what an uneven line returns.
_FAINTEST_ECHO = 0.05
# Turns of the echo's phase: more add nothing, and the model of a front holds less far up.
_ENOUGH_TURNS, _ENOUGH_SPAN_HZ, _MOST_TURNS = 12, 65e6, 100
# An antenna rings for microseconds. More points than that needs only average noise.
_STEP_HZ, _POINTS, _MOST_POINTS = 300e3, (90, 200), 400
# The response must be over by this share of its period, and have begun by this one.
_OVER_BY, _BEGUN_BY = 0.9, 0.4
_MOST_WRAPPED = 0.12
# Of S11. No analyzer is nearly so noisy.
_MOST_NOISE = 0.1
# Of an echo at the port itself. Later ones below this are only its side lobes.
_LEAST_OF_PORT = 0.05


def is_wide(grid: Floats) -> bool:
    if len(grid) < _FEWEST_POINTS or gaps(grid).any():
        return False
    return bool(grid[-1] - grid[0] >= max(_LEAST_SPAN_SHARE * grid[-1], _LEAST_SPAN_HZ))


def working_points(points: Points) -> Points:
    """The part of a sweep that shows the line best, or the reason why none does."""
    grid = points.frequency_hz
    if not is_wide(grid):
        found = f"{len(grid)} points, {format_span(grid[0], grid[-1])}"
        raise InputError(
            f"The sweep ({found}{', with gaps' if gaps(grid).any() else ''}) is too narrow to show "
            f"the line: that takes {_FEWEST_POINTS} points over an octave or more. {USUAL_SWEEP}",
            code="sweep-too-narrow",
        )
    if np.median(points.noise) > _MOST_NOISE:
        raise InputError(
            "The sweep jumps about from point to point, so no echo can be followed. Look for a "
            "loose contact or a strong transmitter nearby, or sweep with more points.",
            code="no-line-found",
        )
    points = _audible(_evenly_fine(points))
    if points.strong_echo[1] < _LEAST_OF_PORT * points.envelope[1].max():
        raise no_line(points)
    _require_fine_steps(points)
    strong_s, start_hz = points.strong_echo[0], points.frequency_hz[0]
    span_hz = min(max(_ENOUGH_SPAN_HZ, _ENOUGH_TURNS / strong_s), _MOST_TURNS / strong_s)
    points = points.up_to(start_hz + max(span_hz, start_hz))
    count = max(np.clip(points.span_hz / _STEP_HZ, *_POINTS), 4 * strong_s * points.span_hz)
    return points.thinned(min(round(count), _MOST_POINTS))


def no_line(points: Points) -> InputError:
    stop = format_frequency(float(f"{max(3 * points.frequency_hz[-1], 60e6):.1g}")).replace(" ", "")
    return InputError(
        "The echoes begin at once, so no line is seen alone. Either a tuner, filter, balun or "
        "feed-through lies at the analyzer: bypass it, or calibrate behind it. Or the line is "
        f"under about {length_as(0.4 * SPEED_OF_LIGHT / points.span_hz, '.2g')}, too short for "
        f"this sweep: sweep up to {stop}, or {OTHER_WAY}.",
        code="no-line-found",
    )


def _evenly_fine(points: Points) -> Points:
    """A logarithmic sweep crowds its low end, where those points say nothing new."""
    if np.median(np.diff(points.frequency_hz)) > points.step_hz / 2:
        return points
    return points.thinned(max(round(points.span_hz / points.step_hz), _FEWEST_POINTS))


def _audible(points: Points) -> Points:
    """Up to where the line's loss swallows the echo."""
    parts = np.array_split(np.abs(points.echo), 8)
    heard = np.array([np.median(part) > 2 * _FAINTEST_ECHO for part in parts])
    if heard[4:].any() or (not heard.any() and points.strong_echo[1] > _FAINTEST_ECHO):
        return points
    if not heard.any() and np.abs(points.echo[:3]).max() < 3 * _FAINTEST_ECHO:
        raise InputError(
            "Nothing returns from the line's end: the load matches it at all frequencies, or the "
            f"line swallows the echo. Connect the antenna, or {OTHER_WAY}.",
            code="no-end-echo",
        )
    count = sum(map(len, parts[: 1 + max(np.flatnonzero(heard), default=0)]))
    lower = points.picked(slice(count))
    if not is_wide(lower.frequency_hz):
        stop = format_frequency(float(f"{lower.frequency_hz[-1]:.2g}")).replace(" ", "")
        raise InputError(
            f"The line loses so much that its end is not heard above {stop}. Sweep from 50kHz to "
            f"that with 201 points, or {OTHER_WAY}.",
            code="too-much-loss",
        )
    return _audible(lower) if not heard.any() else lower


def _require_fine_steps(points: Points) -> None:
    (times_s, sizes), (strong_s, size) = points.envelope, points.strong_echo
    last = (times_s > _OVER_BY * points.period_s - 2 / points.span_hz) & (
        times_s < points.period_s - 2 / points.span_hz
    )
    if strong_s > _BEGUN_BY * points.period_s or sizes[last].max() > _MOST_WRAPPED * size:
        wanted = max(4 * len(points.frequency_hz), math.ceil(points.span_hz / 1e7) * 100 + 1)
        raise InputError(
            f"Steps of {format_frequency(float(f'{points.step_hz:.3g}'))} are too coarse: the "
            f"echoes have not died away after {points.period_s * 1e6:.2g} us, and run into each "
            f"other. Sweep with {ref(points=wanted)}. If they are fine already, bypass any tuner "
            "or filter, check the calibration, and set the analyzer's electrical delay to zero.",
            code="step-too-coarse",
        )
