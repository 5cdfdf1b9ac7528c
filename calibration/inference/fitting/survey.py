"""A first look at a sweep: the points to work on, the line's impedance, and the echoes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.checks.sweeps import noise_of
from hfmeas.core.reflection import impedance_of, renormalized
from hfmeas.core.sweep import Sweep
from hfmeas.core.uncertainty import ReadingErrors, systematic_errors

# Of the strongest echo. The line ends there, or before.
_STRONG_SHARE = 0.5
_OVERSAMPLING = 4
# Even a computed sweep has this much, in its rounding and in what the model leaves out.
_LEAST_NOISE = 1e-4


@dataclass(frozen=True, eq=False)
class Points:
    """`noise` is the standard deviation of each component of `s11`."""

    frequency_hz: Floats
    s11: Complexes
    noise: Floats
    reference_ohm: float

    def picked(self, which: np.ndarray | slice) -> Points:
        return Points(
            self.frequency_hz[which], self.s11[which], self.noise[which], self.reference_ohm
        )

    def up_to(self, stop_hz: float) -> Points:
        return self.picked(self.frequency_hz <= stop_hz)

    def thinned(self, count: int) -> Points:
        """The nearest to an even grid."""
        grid = self.frequency_hz
        if len(grid) <= count:
            return self
        if np.ptp(np.diff(grid)) < 0.01 * self.step_hz:
            return self.picked(slice(None, None, len(grid) // count))
        places = np.interp(np.linspace(grid[0], grid[-1], count), grid, np.arange(len(grid)))
        return self.picked(np.unique(places.round().astype(int)))

    @property
    def span_hz(self) -> float:
        return float(self.frequency_hz[-1] - self.frequency_hz[0])

    @cached_property
    def s(self) -> Complexes:
        """jω."""
        return np.asarray(2j * math.pi * self.frequency_hz)

    @cached_property
    def skin(self) -> Complexes:
        """The skin's impedance, for 1 ohm at 1 MHz."""
        return np.asarray((1 + 1j) * np.sqrt(self.frequency_hz / 1e6))

    @cached_property
    def calibration_terms(self) -> tuple[Complexes, Complexes]:
        """The rows of `systematic_errors` with one δ for all points, and their slopes by S11."""
        moves, third = systematic_errors(self.s11), math.sqrt(1 / 3)
        moves[[0, 3]] = moves[[0, 3]].mean(axis=1, keepdims=True)
        real = np.array([0 * self.s11, third + 0 * self.s11, 2 * third * self.s11])
        return moves, np.vstack([real, 1j * real, -self.s11])

    @cached_property
    def step_hz(self) -> float:
        return float(np.quantile(np.diff(self.frequency_hz), 0.95))

    @property
    def period_s(self) -> float:
        """After this long the response repeats."""
        return 1 / self.step_hz

    @cached_property
    def rough_z0_ohm(self) -> float:
        """ln Z has a causal response, whose value at time zero is ln Z0."""
        weights = _taper(self.frequency_hz) * np.gradient(self.frequency_hz)
        size = np.clip(np.nan_to_num(np.abs(impedance_of(self.s11, self.reference_ohm))), 0.1, 1e5)
        return math.exp(np.average(np.log(size), weights=weights))

    @cached_property
    def echo(self) -> Complexes:
        """Γ against the rough Z0."""
        return np.nan_to_num(renormalized(self.s11, self.reference_ohm, self.rough_z0_ohm))

    @cached_property
    def envelope(self) -> tuple[Floats, Floats]:
        """Times over one period, and the size of what returns after each."""
        grid = self.frequency_hz
        even = np.linspace(grid[0], grid[-1], round(self.span_hz / self.step_hz) + 1)
        taper, count = _taper(even), _OVERSAMPLING * len(even)
        sizes = np.abs(np.fft.ifft(taper * np.interp(even, grid, self.echo), count))
        return np.arange(count) / (count * (even[1] - even[0])), sizes * count / taper.sum()

    @cached_property
    def strong_echo(self) -> tuple[float, float]:
        """The time and size of the first strong echo that is clear of the port."""
        times_s, sizes = (
            values[_OVERSAMPLING - 1 : -2 * _OVERSAMPLING] for values in self.envelope
        )
        rising = np.diff(sizes, prepend=np.inf) > 0
        peaks = rising & ~np.append(rising[1:], False)
        first = np.argmax(peaks & (sizes >= _STRONG_SHARE * sizes[peaks].max(initial=0)))
        return float(times_s[first]), float(sizes[first])


def read_points(sweep: Sweep, gamma_noise: float | None, errors: ReadingErrors) -> Points:
    read = sweep.as_read()
    noise = np.maximum(noise_of(read, gamma_noise, errors.gamma_noise).local, _LEAST_NOISE)
    return Points(read.frequency_hz, read.s11, noise, read.reference_ohm).picked(
        read.frequency_hz > 0
    )


def _taper(frequency_hz: Floats) -> Floats:
    place = (frequency_hz - frequency_hz[0]) / (frequency_hz[-1] - frequency_hz[0])
    return np.asarray(0.02 + np.sin(math.pi * place) ** 2)
