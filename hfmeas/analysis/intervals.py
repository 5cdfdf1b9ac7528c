"""From the scatter of a reflection coefficient to intervals on R, X, SWR and loss.

Errors are close to normal in Γ against the line's own impedance, but far from it in R, X or dB.
Each of those is a ratio of two quantities that are nearly linear in Γ, so Fieller's theorem gives
its interval in closed form: lopsided, or open-ended, where the physics makes it so.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from hfmeas.arrays import Complexes, Floats, floats, squared_magnitude
from hfmeas.reflection import swr_of
from hfmeas.uncertainty import COVERAGE_FACTOR, Interval, ReadingErrors, ratio_limits


@dataclass(frozen=True, eq=False)
class Scatter:
    """Γ against a real reference, with the sums Σ|dΓ|² and Σ dΓ² over its independent errors."""

    gamma: Complexes
    reference_ohm: Floats
    power: Floats
    square: Complexes

    @classmethod
    def of(cls, gamma: Complexes, reference_ohm: Floats, changes: Complexes) -> Scatter:
        parts = changes.view(np.float64)
        power = np.einsum("kn,kn->n", parts, parts)
        square = np.einsum("kn,kn->n", changes, changes)
        return cls(gamma, reference_ohm, power[::2] + power[1::2], square)

    @classmethod
    def of_reading(
        cls, s11: Complexes, reference_ohm: float, errors: ReadingErrors, noise: Floats
    ) -> Scatter:
        """An analyzer's errors are round on its own chart. Its load's scales every impedance."""
        by_load = (1 - s11 * s11) * (errors.load_tolerance / COVERAGE_FACTOR / 2)
        power = 2 * (noise * noise + errors.gamma_error**2) + squared_magnitude(by_load)
        return cls(s11, floats(reference_ohm), power, by_load * by_load)

    def radial_sigma(self, direction: Complexes) -> Floats:
        """The standard deviation of Γ along `direction`."""
        along = (self.square.conj() * direction * direction).real
        along /= np.maximum(squared_magnitude(direction), 1e-300)
        return np.asarray(np.sqrt(np.maximum(0.5 * (self.power + along), 0)))

    def impedance_intervals(self) -> tuple[Interval, Interval]:
        """R = R0 (1 − |Γ|²)/|1 − Γ|² and X = 2 R0 Im Γ/|1 − Γ|²."""
        x, y = self.gamma.real.copy(), self.gamma.imag.copy()
        gap, y_squared = 1 - x, y * y
        gap_squared = gap * gap + y_squared
        # Adding the squared radius of the round part of the scatter makes the result exact for it.
        round_part = COVERAGE_FACTOR**2 / 2 * np.maximum(self.power - np.abs(self.square), 0)
        bottom, clear = gap_squared + round_part, gap_squared > round_part
        # The covariances of 2x and 2y with each other, and with the denominator.
        xx, yy = 2 * (self.power + self.square.real), 2 * (self.power - self.square.real)
        xy = 2 * self.square.imag
        x_bottom, y_bottom = xy * y - xx * gap, yy * y - xy * gap
        bottom_variance = y_bottom * y - x_bottom * gap

        def interval(top: Floats, variance: Floats, covariance: Floats) -> Interval:
            low, high, distinct = ratio_limits(top, bottom, variance, covariance, bottom_variance)
            low, high = low * self.reference_ohm, high * self.reference_ohm
            unbounded = ~((distinct > 0) & clear)
            low[unbounded], high[unbounded] = -np.inf, np.inf
            return Interval(low, high)

        return (
            interval(
                1 - x * x - y_squared - round_part,
                (xx * x + 2 * xy * y) * x + yy * y_squared,
                -(x_bottom * x + y_bottom * y),
            ),
            interval(2 * y, yy, y_bottom),
        )

    def swr_interval(self, against_ohm: float) -> Interval:
        """Against another reference, Γ' = (Γ − ρ)/(1 − ρΓ)."""
        step = (against_ohm - self.reference_ohm) / (against_ohm + self.reference_ohm)
        top, bottom = self.gamma - step, 1 - step * self.gamma
        bottom_squared = squared_magnitude(bottom)
        sigma = np.abs(1 - step * step) / bottom_squared * self.radial_sigma(top * bottom)
        return swr_interval(np.sqrt(squared_magnitude(top) / bottom_squared), sigma)

    def turned(self, phase_sigma: Floats) -> list[Scatter]:
        """Slices through the 95 % region when the line's phase βl is uncertain too.

        That error carries Γ round the chart, not along a tangent, and R and X peak sharply on the
        way. So the slices include the angles where they peak, as far as those are within reach.
        """
        reach = np.maximum(2 * COVERAGE_FACTOR * phase_sigma, 1e-30)
        size = np.abs(self.gamma)
        x_peak = np.arccos(np.minimum(2 * size / (1 + size * size), 1))
        to_peaks = np.array([0 * size, 0 * size + math.pi, x_peak, -x_peak]) - np.angle(self.gamma)
        to_peaks = np.mod(to_peaks + math.pi, 2 * math.pi) - math.pi
        evenly = np.sin(np.linspace(-math.pi / 2, math.pi / 2, 11))
        peaks = [share for share in to_peaks / reach if (np.abs(share) < 1).any()]
        slices = []
        for share in (*evenly, *(np.clip(share, -1, 1) for share in peaks)):
            turn, rest = np.exp(1j * share * reach), 1 - share * share
            slices.append(
                Scatter(
                    self.gamma * turn,
                    self.reference_ohm,
                    self.power * rest,
                    self.square * rest * turn * turn,
                )
            )
        return slices


def hull(intervals: list[Interval]) -> Interval:
    return Interval(
        reduce(np.fmin, (interval.low for interval in intervals)),
        reduce(np.fmax, (interval.high for interval in intervals)),
    )


def swr_interval(size: Floats, sigma: Floats) -> Interval:
    """From |Γ| and its standard deviation."""
    bounds = Interval.around(size, sigma, least=0)
    low, high = swr_of(bounds.low), swr_of(bounds.high)
    high[np.isnan(high) & ~np.isnan(low)] = np.inf
    return Interval(low, high)


def loss_interval(
    lost_w: Floats, delivered_w: Floats, lost_changes: Floats, delivered_changes: Floats
) -> Interval:
    """Loss in dB = 10 log(1 + lost/delivered). A passive line allows only ratios from zero up."""
    low, high, distinct = ratio_limits(
        lost_w,
        delivered_w,
        np.einsum("kn,kn->n", lost_changes, lost_changes),
        np.einsum("kn,kn->n", lost_changes, delivered_changes),
        np.einsum("kn,kn->n", delivered_changes, delivered_changes),
    )
    # If the delivered power may be zero, the set is two rays; only the upper one can be physical.
    low = np.where(distinct > 0, low, np.where(low < 0, high, 0))
    high = np.where(distinct > 0, high, np.inf)
    impossible = (distinct > 0) & (delivered_w < 0)
    low, high = (
        np.where(impossible, np.nan, 10 * np.log10(1 + np.fmax(ratio, 0))) for ratio in (low, high)
    )
    return Interval(low, high)


def level_interval(
    level: Complexes, level_changes: Complexes, input_w: Floats, input_changes: Floats
) -> Interval:
    """Bounds on |level|/√(input power): the volts or amperes that one watt into the line gives."""
    square_changes = 2 * (level_changes * level.conj()).real
    low, high, distinct = ratio_limits(
        input_w,
        squared_magnitude(level),
        np.einsum("kn,kn->n", input_changes, input_changes),
        np.einsum("kn,kn->n", input_changes, square_changes),
        np.einsum("kn,kn->n", square_changes, square_changes),
    )
    with np.errstate(all="ignore"):
        least = np.where(distinct > 0, 1 / np.sqrt(high), 0)
        most = np.where((distinct > 0) & (low > 0), 1 / np.sqrt(low), np.inf)
    return Interval(least, np.where(np.isnan(least), np.nan, most))
