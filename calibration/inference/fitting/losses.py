"""What the size of the echo says of the line's loss.

No antenna gives power back, so at no frequency does the line lose more than the whole does. And
below its first resonance an antenna is nearly a pure reactance, so there it loses about as much.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.line.base import HIGHEST_COAX_OHM

from .model import Path
from .unknowns import NAMES

_ZONES = 8
# Of the line's own loss: how far it may stray from the model's few terms.
_SHAPE = 0.03
# The calibration's terms are unknowns of their own. This share of them changes with frequency.
_WANDERING = 0.3
# A sweep that starts higher may start above the first resonance.
_HIGHEST_START_HZ = 2.5e6
# An antenna that takes more than this many times the usual has a resistor, and says nothing.
_TERMINATED = 6.0
# What the ferrite of a balun puts across its input.
_CORE_OHM = 1500.0
# In standard deviations: the least of some hundred points lies so low by chance.
_BEYOND_ERROR = 3.0


@dataclass(frozen=True, eq=False)
class LossEvidence:
    """Weights over the points, which give a share of the power over its standard deviation."""

    at_least_zero: Floats
    at_low_end: Floats
    expected: float

    @classmethod
    def of(cls, path: Path, gamma_error: float, *, is_wound: bool = False) -> LossEvidence:
        """`path` is a first estimate. An antenna that `is_wound` may have a transformer."""
        points, loss, absorbed = path.points, path.propagation.real[0], path.absorbed[0]
        growth = 2 * path.gain[0] * np.exp(2 * loss)
        noise = growth * points.noise
        bias = np.hypot(_WANDERING * gamma_error * growth, 4 * _SHAPE * loss)
        sigma, rows = np.hypot(noise, bias), np.zeros((_ZONES, len(loss)))
        for row, zone in zip(rows, np.array_split(np.arange(len(loss)), _ZONES), strict=True):
            least = zone[np.argmin(absorbed[zone] + 2 * sigma[zone])]
            row[least] = 1 / sigma[least]

        usual = _usually_absorbed(points.frequency_hz, path.antenna.impedance()[0], path.z0_ohm[0])
        if is_wound:
            usual = np.maximum(usual, _through_core(path.antenna.impedance()[0], path.z0_ohm[0]))
        weights = 1 / (sigma**2 + usual**2)
        if points.frequency_hz[0] <= _HIGHEST_START_HZ:
            weights /= weights.sum()
            mean = float(weights @ usual)
            spread = math.hypot(0.7 * mean, weights @ bias, *(weights * noise))
            if weights @ absorbed < _TERMINATED * (mean + spread + 4 * weights @ loss):
                return cls(rows, weights / spread, mean / spread)
        return cls(rows, 0 * weights, 0.0)

    @cached_property
    def _weights(self) -> Floats:
        return np.column_stack([self.at_least_zero.T, self.at_low_end])

    def misfits(self, path: Path) -> Floats:
        """Of a path with one set."""
        rows = path.absorbed[0] @ self._weights
        off = float(rows[-1]) - self.expected
        # The least of many points lies low by chance, so it is allowed one deviation.
        rows = np.minimum(rows + 1, 0)
        # A lossy antenna is no rarity, so that side has a long tail.
        rows[-1] = 2 * math.sqrt(math.log1p(off * off / 4)) if off > 0 else off
        return np.asarray(rows)

    def jacobian(self, path: Path, misfits: Floats) -> Floats:
        """Of the `misfits`, with a row for each unknown."""
        slopes = (misfits < 0).astype(float)
        if misfits[-1] > 0:
            off = path.absorbed[0] @ self.at_low_end - self.expected
            slopes[-1] = off / (1 + off**2 / 4) / misfits[-1]
        rows = np.zeros((len(NAMES), len(slopes)))
        if (used := slopes != 0).any():
            rows[:, used] = path.absorbed_jacobian(self._weights[:, used] * slopes[used])
        return rows


def most_added_skin(path: Path, gamma_error: float) -> Floats:
    """At each point, in `skin_ohm_per_s`: with more, the antenna would have to give power back."""
    absorbed, growth = path.absorbed[0], 2 * path.gain[0] * np.exp(2 * path.propagation.real[0])
    room = absorbed + _BEYOND_ERROR * growth * np.hypot(path.points.noise, gamma_error)
    # The logarithm of what returns is all but linear in the loss.
    slope = -path.absorbed_jacobian(np.eye(len(room)))[NAMES.index("skin_ohm_per_s")]
    added = -np.log1p(-np.minimum(room, 0.999)) * (1 - absorbed) / slope
    return np.where(slope > 0, np.maximum(added, 0), np.finfo(np.float32).max)


def _through_core(antenna_ohm: Complexes, z0_ohm: Complexes) -> Floats:
    squared = antenna_ohm.imag**2
    return np.asarray(4 * z0_ohm.real / _CORE_OHM * squared / (squared + z0_ohm.real**2))


def _usually_absorbed(frequency_hz: Floats, antenna_ohm: Complexes, z0_ohm: Complexes) -> Floats:
    """Below the first resonance, for an antenna of that reactance. Above it, anything: 10."""
    x_ohm, r0_ohm = antenna_ohm.imag, z0_ohm.real
    below = np.cumprod(np.sign(x_ohm) == np.sign(x_ohm[0])).astype(bool)
    detuned = frequency_hz / frequency_hz[np.argmin(below) - 1]
    if x_ohm[0] < 0:  # A wire: the ground's loss, and radiation up to a dipole's 70 ohm.
        r_ohm = 3 + 55 * detuned**2.5
    elif r0_ohm[0] > HIGHEST_COAX_OHM:  # A loop.
        r_ohm = 0.5 + np.abs(x_ohm) * (0.004 + 0.03 * detuned**4)
    else:  # A winding, with its core's loss across it.
        r_ohm = 0.3 + np.minimum(x_ohm**2 / _CORE_OHM, np.abs(x_ohm))
    return np.where(below, 4 * r0_ohm * r_ohm / ((r0_ohm + r_ohm) ** 2 + x_ohm**2), 10.0)
