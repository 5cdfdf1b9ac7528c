"""The noise of a sweep, from its own roughness, point by point.

A high difference of a smooth trace is nearly zero, while that of white noise keeps its size. What
still shrinks from one order of difference to the next is the trace itself, and is not counted.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hfmeas.core.arrays import Complexes, Floats, squared_magnitude
from hfmeas.core.reflection import impedance_of, typical_magnitude
from hfmeas.core.sweep import Sweep

_ORDER = 8
# Fewer differences than this give no useful estimate.
_FEWEST_DIFFERENCES = 12
# Neighbouring differences overlap, so this many give the floor only to about 10 %.
_STRETCH = 100
_MOST_STRETCHES = 32
# Noise alone exceeds its mean power by this factor, over one difference's reach, once in 200.
_BURST = 3.5
# A burst's power is averaged with quiet neighbours, and is known from a few points only.
_BURST_MARGIN = 2.0
# From order 6 to order 8, noise keeps its power. What keeps less than this is the trace.
_STAYS_WHITE = 0.55
# No analyzer is this noisy all along a sweep: its points are too far apart to follow the trace.
_IMPLAUSIBLE = 0.05


class SmoothTrace(NamedTuple):
    """A sweep in a form in which it is smooth. `gain` is |d values/d S11|²."""

    values: Complexes
    gain: Floats

    @classmethod
    def against(cls, s11: Complexes, from_ohm: float, to_ohm: float) -> "SmoothTrace":
        step = (to_ohm - from_ohm) / (to_ohm + from_ohm)
        scale = 1 / (1 - step * s11)
        return cls((s11 - step) * scale, ((1 - step * step) * squared_magnitude(scale)) ** 2)

    @classmethod
    def of(cls, sweep: Sweep) -> "SmoothTrace":
        """Against 50 Ω a ladder line is all sharp resonances. Against its Z0 it turns evenly."""
        some = sweep.s11[:: 1 + len(sweep) // 1000]
        centre_ohm = typical_magnitude(impedance_of(some, sweep.reference_ohm))
        return cls.against(sweep.s11, sweep.reference_ohm, centre_ohm)


class Noise(NamedTuple):
    """Standard deviations of each component of S11. `local` is `floor`, or more in a burst."""

    floor: Floats
    local: Floats

    @classmethod
    def even(cls, level: float, points: int) -> "Noise":
        return cls(np.full(points, level), np.full(points, level))

    @property
    def typical(self) -> float:
        return float(np.median(self.floor[:: 1 + len(self.floor) // 1000]))


def sweep_noise(frequency_hz: Floats, traces: Sequence[SmoothTrace], otherwise: float) -> Noise:
    """From the smoothest of several forms of one sweep. `otherwise` is for a sweep too coarse."""
    usable = _evenly_stepped(frequency_hz)
    if len(usable) < _FEWEST_DIFFERENCES:
        return Noise.even(otherwise, len(frequency_hz))
    with np.errstate(all="ignore"):
        powers = [_powers(trace, usable) for trace in traces]
    smoothest = min(powers, key=lambda pair: float(np.mean(pair[0][::4] ** 0.25)))
    floor = _floor(*smoothest, otherwise)
    bursts = np.min([_bursts(high, low) for high, low in powers], axis=0)
    local = np.where(bursts > _BURST * floor, _BURST_MARGIN * bursts, floor)
    places = np.arange(len(frequency_hz)) - _ORDER // 2
    if len(usable) + _ORDER == len(frequency_hz):
        nearest = np.clip(places, 0, len(usable) - 1)
    else:
        nearest = np.interp(places, usable, np.arange(len(usable))).round().astype(int)
    return Noise(np.sqrt(floor)[nearest], np.sqrt(local)[nearest])


def _evenly_stepped(frequency_hz: Floats) -> np.ndarray:
    """The first point of each difference that spans no gap and no change of step."""
    count = len(frequency_hz) - _ORDER
    steps = np.diff(frequency_hz)
    breaks = np.abs(np.diff(steps)) > 0.1 * steps[1:]
    if count <= 0 or not breaks.any():
        return np.arange(max(count, 0))
    return np.flatnonzero(np.convolve(breaks, np.ones(_ORDER - 1), "valid") == 0)


def _powers(trace: SmoothTrace, usable: np.ndarray) -> tuple[Floats, Floats]:
    """The variance that each difference suggests: of the full order, and of two orders less."""
    lower = np.diff(trace.values, _ORDER - 2)
    powers = []
    for order, differences in ((_ORDER, np.diff(lower, 2)), (_ORDER - 2, lower)):
        weights = [2.0 * math.comb(order, k) ** 2 for k in range(order + 1)]
        power = squared_magnitude(differences) / np.convolve(trace.gain, weights, "valid")
        centred = power if order == _ORDER else power[1:-1]
        powers.append(np.fmin(centred if len(usable) == len(centred) else centred[usable], 1.0))
    return powers[0], powers[1]


def _floor(high: Floats, low: Floats, otherwise: float) -> Floats:
    count = min(max(len(high) // _STRETCH, 1), _MOST_STRETCHES)
    centres, variances = [], []
    for part in np.array_split(np.arange(0, len(high), 1 + len(high) // 20_000), count):
        variance, coarser = _without_outliers(high[part]), _without_outliers(low[part])
        if variance < _STAYS_WHITE * coarser or variance > _IMPLAUSIBLE**2:
            # The trace hides the noise, which is then known only to be less.
            variance = min(variance, otherwise**2)
        centres.append(part.mean())
        variances.append(variance)
    return np.interp(np.arange(len(high)), centres, variances)


def _without_outliers(power: Floats) -> float:
    """The mean of an exponential distribution, 96.6 % of which is left if it is cut at five."""
    rough = np.median(power) / math.log(2)
    return float(np.mean(power[power <= 5 * rough]) / 0.966)


def _bursts(high: Floats, low: Floats) -> Floats:
    """The mean power over one difference's reach, where that is white."""
    window = np.full(_ORDER + 1, 1 / (_ORDER + 1))
    power, coarser = (
        np.convolve(np.pad(values, _ORDER // 2, "reflect"), window, "valid")
        for values in (high, low)
    )
    return np.where(power > _STAYS_WHITE * coarser, power, 0.0)
