"""Spikes in the raw sweeps of calibration standards, which should be smooth.

A difference filter finds the rough stretches. Each is then bridged by a curve through its smooth
neighbours, and the points that stand far off that curve are spikes. A step, such as an analyzer
makes where it changes bands, is none: the calibration removes it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hfmeas.core.arrays import FEW_POINTS, Complexes, Flags, Floats, blocks, gaps, squared_magnitude

Indices = NDArray[np.intp]

# As a share of a full reflection. Anything smaller lies within the usual intervals.
_LEAST_SPIKE = 0.004
# Noise alone reaches this many times its rms at about one point in a million.
_CLEAR = 6.0
# Noise passes this many times its median about as rarely, which spares most sweeps all fitting.
_ABOVE_NOISE = 4.5
# Smooth points on either side: enough to judge the noise by, few enough for a simple curve.
_NEIGHBOURS = 7
# The usual roughness is the lower third of so many points each way, which several spikes leave be.
_LEVEL_REACH = 20
# A longer rough stretch is noise, and no curve would bridge it.
_LONGEST_STRETCH = 20
# What bends one standard's trace moves another's by at least this much: a shunt or series part
# moves the load a quarter as far as the open or the short.
_SHARED = 0.1
# The median roughness and turn of a long sweep are taken from about so many points.
_POINTS_SAMPLED = 500


def standard_spikes(frequency_hz: Floats, traces: Mapping[str, Complexes]) -> dict[str, Flags]:
    """The spikes of each trace that has any.

    At the ends of a sweep, a spike looks like a band change or a transformer's roll-off. Those
    show in the other standards too, so the ends are judged only if all three are given.
    """
    sample = slice(None, None, 1 + len(frequency_hz) // _POINTS_SAMPLED)
    full = max(float(np.median(np.abs(trace[sample]))) for trace in traces.values())
    spikes = {name: np.zeros(len(frequency_hz), dtype=bool) for name in traces}
    edges = [0, *(np.flatnonzero(gaps(frequency_hz)) + 1), len(frequency_hz)]
    for part in map(slice, edges, edges[1:]):
        if part.stop - part.start <= FEW_POINTS:
            continue
        for name, trace in traces.items():
            others = [other[part] for key, other in traces.items() if key != name]
            found = _spikes(frequency_hz[part], trace[part], others, _LEAST_SPIKE * full)
            spikes[name][part] = found
    return {name: found for name, found in spikes.items() if found.any()}


@dataclass(frozen=True)
class _Departure:
    """How far points lie off a curve, and how far noise and misfit would put them (rms)."""

    size: Floats
    expected: Floats


def _spikes(frequency_hz: Floats, trace: Complexes, others: list[Complexes], least: float) -> Flags:
    rough = _rough_points(trace, least)
    spikes = np.zeros(len(trace), dtype=bool)
    if not 0 < np.count_nonzero(rough) < len(trace) - _NEIGHBOURS:
        return spikes
    smooth = np.flatnonzero(~rough)
    for stretch in _stretches(rough):
        place = int(smooth.searchsorted(stretch[0]))
        first = max(min(place - _NEIGHBOURS, len(smooth) - 2 * _NEIGHBOURS), 0)
        known = smooth[first : first + 2 * _NEIGHBOURS]
        if stretch[0] == 0 or stretch[-1] == len(trace) - 1:
            known, stretch = _narrowed(frequency_hz, trace, known, stretch, least)
        off = _departure(frequency_hz, trace, known, stretch)
        spiked = off.size > np.maximum(_CLEAR * off.expected, least)
        if not spiked.any():
            continue
        sides = (known[known < stretch[0]], known[known > stretch[-1]])
        if min(map(len, sides)) >= _NEIGHBOURS - 2:
            # Beside a step, each point carries on the curve of its own side.
            for side in sides:
                spiked &= _departure(frequency_hz, trace, side, stretch).size > off.size / 2
            spikes[stretch] = spiked
        elif len(others) == 2:
            shared = (_departure(frequency_hz, other, known, stretch).size for other in others)
            clearest = np.argmax(off.size - _CLEAR * off.expected)
            if all(size[clearest] < _SHARED * off.size[clearest] for size in shared):
                spikes[stretch] = spiked
    return spikes


def _narrowed(
    frequency_hz: Floats, trace: Complexes, known: Indices, stretch: Indices, least: float
) -> tuple[Indices, Indices]:
    """At an end the curve must reach out, so it takes in each next point that it predicts."""
    while len(stretch) > 1:
        nearest = stretch[-1:] if stretch[0] == 0 else stretch[:1]
        off = _departure(frequency_hz, trace, known, nearest)
        if off.size[0] > max(_CLEAR * off.expected[0], least):
            break
        if stretch[0] == 0:
            known, stretch = np.concatenate([nearest, known[:-1]]), stretch[:-1]
        else:
            known, stretch = np.concatenate([known[1:], nearest]), stretch[1:]
    return known, stretch


def _rough_points(trace: Complexes, least: float) -> Flags:
    """Where a fourth difference stands far above those around it."""
    # A long cable turns the trace fast. The second filter is blind to that turn, and to its echo.
    start = max(len(trace) - _POINTS_SAMPLED, 0) // 2
    middle = trace[start : start + _POINTS_SAMPLED]
    turn = np.exp(1j * _turn_rad(middle))
    plain, turning = np.poly([1, 1, 1, 1]), np.poly([1, turn, turn, turn * turn])
    helps = np.median(_filtered(middle, turning)) < np.median(_filtered(middle, plain)) / 2
    taps = turning if helps else plain
    size, sample = _filtered(trace, taps), slice(None, None, 1 + len(trace) // _POINTS_SAMPLED)
    typical = float(np.median(size[sample]))
    large = size > max(least / 2, _ABOVE_NOISE * typical)
    # A lone spike at the very end moves just one difference, by a sixth of its size.
    large[[0, -1]] = size[[0, -1]] > max(least / 6, _ABOVE_NOISE * typical / 2)
    suspects = np.flatnonzero(large)
    width = min(2 * _LEVEL_REACH + 1, len(size))
    starts = np.clip(suspects - _LEVEL_REACH, 0, len(size) - width)
    rough = np.zeros(len(trace), dtype=bool)
    if suspects.size:
        usual = np.quantile(size[starts[:, np.newaxis] + np.arange(width)], 1 / 3, axis=1)
        rough[2 + suspects[size[suspects] > _CLEAR * usual]] = True
    # The two points at either end have no difference of their own.
    rough[:3], rough[-3:] = rough[2:4].any(), rough[-4:-2].any()
    return rough


def _filtered(trace: Complexes, taps: Complexes) -> Floats:
    """Scaled so that a lone spike shows at its own size."""
    scaled, size = taps[::-1] / np.abs(taps).max(), np.empty(len(trace) - 4)
    for part in blocks(len(size)):
        piece = trace[part.start : part.stop + 4]
        total = scaled[0] * piece[:-4]
        for lag in range(1, 5):
            total += scaled[lag] * piece[lag : len(total) + lag]
        size[part] = np.abs(total)
    return size


def _stretches(rough: Flags) -> Iterator[Indices]:
    found = np.flatnonzero(rough)
    for stretch in np.split(found, np.flatnonzero(np.diff(found) > 1) + 1):
        if 0 < len(stretch) <= _LONGEST_STRETCH:
            yield stretch


def _turn_rad(trace: Complexes) -> float:
    """The angle through which the trace turns from one point to the next."""
    steps = np.diff(trace)
    turns = steps[1:] * steps[:-1].conj()
    mean = np.angle(np.sum(np.exp(1j * np.angle(turns))))
    return float(mean + np.median(np.angle(turns * np.exp(-1j * mean))))


def _departure(
    frequency_hz: Floats, trace: Complexes, known: Indices, judged: Indices
) -> _Departure:
    """Of the `judged` points, from whichever curve through the `known` ones predicts them best."""
    both = np.concatenate([known, judged])
    window = slice(both.min(), both.max() + 1)
    step_hz = np.median(np.diff(frequency_hz[window]))
    steps = (frequency_hz[both] - frequency_hz[judged[0]]) / step_hz
    powers = [(steps / _NEIGHBOURS) ** power for power in range(5)]
    turning = np.exp(1j * _turn_rad(trace[window]) * steps)
    curves = [powers[:count] for count in (2, 3, 4, 5)]
    behind_cable = [powers[0], turning, turning * powers[1], turning**2]
    curves += [behind_cable, [*behind_cable, turning**2 * powers[1], turning**3]]
    departures = []
    for terms in curves:
        freedom = len(known) - len(terms)
        if freedom < 2:
            continue
        at_known, at_judged = np.split(np.array(terms).T, [len(known)])
        solver = np.linalg.pinv(at_known)
        weights = at_judged @ solver
        misfit = squared_magnitude(trace[known] - at_known @ solver @ trace[known]).sum() / freedom
        expected = np.sqrt(misfit * (1 + squared_magnitude(weights).sum(axis=1)))
        departures.append(_Departure(np.abs(trace[judged] - weights @ trace[known]), expected))
    return min(departures, key=lambda departure: departure.expected.max())
