"""From the scatter of a reflection coefficient to intervals on R, X, SWR and loss.

Errors are close to normal in Γ against the line's own impedance, but far from it in R, X or dB.
Each of those is a ratio of two quantities that are nearly linear in Γ, so Fieller's theorem gives
its interval in closed form: lopsided, or open-ended, where the physics makes it so.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Complexes, Floats, floats, squared_magnitude
from hfmeas.core.reflection import swr_of
from hfmeas.core.uncertainty import COVERAGE_FACTOR, Interval, ReadingErrors, ratio_limits

# Slices 30 degrees apart on the region's outline miss its extremes by 3 % of its width at most.
_EVEN_SHARES = np.sin(np.linspace(-math.pi / 3, math.pi / 3, 5, dtype=np.float32))[:, np.newaxis]


@dataclass(frozen=True, eq=False)
class Covariance:
    """Γ against a real reference, with the sums Σ|dΓ|² and Σ dΓ² over its independent errors."""

    gamma: Complexes
    reference_ohm: Floats
    power: Floats
    square: Complexes

    @classmethod
    def of(cls, gamma: Complexes, reference_ohm: Floats, changes: Complexes) -> Covariance:
        parts = changes.view(changes.real.dtype)
        squares = np.einsum("kn,kn->n", parts, parts).astype(float)
        mixed = np.einsum("kn,kn->n", changes.real, changes.imag).astype(float)
        real, imaginary = squares[::2], squares[1::2]
        return cls(gamma, reference_ohm, real + imaginary, real - imaginary + 2j * mixed)

    @classmethod
    def of_reading(
        cls, s11: Complexes, reference_ohm: float, errors: ReadingErrors, noise: Floats
    ) -> Covariance:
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
            np.copyto(low, -np.inf, where=unbounded)
            np.copyto(high, np.inf, where=unbounded)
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

    def turned(self, backward: Floats, forward: Floats, tilt: Floats) -> Covariance:
        """Slices through the 95 % region, as rows, when the line's phase βl is uncertain too.

        That error carries Γ round the chart, not along a tangent, and R and X peak sharply on the
        way. So the slices include the angles where they peak, as far as those are within reach.
        The arguments are the sigmas of βl that turn Γ clockwise and anticlockwise, and X0/R0.
        """
        # Bounds need few digits, and single precision is several times quicker.
        gamma, square = self.gamma.astype(np.complex64), self.square.astype(np.complex64)
        behind, ahead, size, angle, power, reference_ohm = (
            np.asarray(values, np.float32)
            for values in (
                np.maximum(2 * COVERAGE_FACTOR * backward, 1e-12),
                np.maximum(2 * COVERAGE_FACTOR * forward, 1e-12),
                np.abs(gamma),
                np.angle(gamma),
                self.power,
                self.reference_ohm,
            )
        )
        x_peak = np.arccos(np.minimum(2 * size / (1 + size * size), 1))
        to_peaks = np.array([-angle, math.pi - angle, x_peak - angle, -x_peak - angle])
        to_peaks -= 2 * math.pi * np.floor(to_peaks / (2 * math.pi))
        from_peaks = 2 * math.pi - to_peaks
        # A peak that is out of reach gives the nearer end, so the ends need no slices of their own.
        is_ahead = to_peaks - ahead < from_peaks - behind
        shares = np.empty((len(_EVEN_SHARES) + len(to_peaks), len(gamma)), np.float32)
        shares[: len(_EVEN_SHARES)] = _EVEN_SHARES
        peaks = np.where(is_ahead, to_peaks / ahead, -from_peaks / behind)
        np.clip(peaks, -1, 1, out=shares[len(_EVEN_SHARES) :])
        angles = shares * np.where(shares > 0, ahead, behind)
        turn = np.empty(angles.shape, np.complex64)
        turn.real, turn.imag = np.cos(angles), np.sin(angles)
        moved, rest = gamma * turn, 1 - shares * shares
        # The turn is really about the complex Z0, which lies a little off the chart's centre.
        shift = gamma * moved
        shift += 1
        shift *= 1 - turn
        shift *= (0.5j * tilt).astype(np.complex64)
        moved += shift
        turn *= turn
        turn *= square
        turn *= rest
        return Covariance(moved, reference_ohm, power * rest, turn)


def hull(slices: Interval, value: Floats) -> Interval:
    """Over the rows. It takes in the value itself, which their rounding might just miss."""
    low, high = np.atleast_2d(slices.low, slices.high)
    return Interval(np.fmin(np.fmin.reduce(low), value), np.fmax(np.fmax.reduce(high), value))


def swr_interval(size: Floats, sigma: Floats) -> Interval:
    """From |Γ| and its standard deviation. Over the rows, if these are slices."""
    bounds = Interval.around(size, sigma, least=0)
    if size.ndim > 1:
        bounds = Interval(np.fmin.reduce(bounds.low), np.fmax.reduce(bounds.high))
    low, high = swr_of(bounds.low), swr_of(bounds.high)
    np.copyto(high, np.inf, where=(bounds.high >= 1) & (bounds.low < 1))
    return Interval(low, high)


def loss_interval(
    lost_w: Floats, delivered_w: Floats, lost_changes: Floats, delivered_changes: Floats
) -> Interval:
    """Loss in dB = 10 log(1 + lost/delivered). A passive line allows only ratios from zero up."""
    low, high, distinct = ratio_limits(
        lost_w,
        delivered_w,
        _covariance(lost_changes, lost_changes),
        _covariance(lost_changes, delivered_changes),
        _covariance(delivered_changes, delivered_changes),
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
        _covariance(input_changes, input_changes),
        _covariance(input_changes, square_changes),
        _covariance(square_changes, square_changes),
    )
    with np.errstate(all="ignore"):
        least = np.where(distinct > 0, 1 / np.sqrt(high), 0)
        most = np.where((distinct > 0) & (low > 0), 1 / np.sqrt(low), np.inf)
    return Interval(least, np.where(np.isnan(least), np.nan, most))


def _covariance(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("kn,kn->n", first, second), dtype=float)
