"""A line's loss, from the strongest reflections in its antenna's sweep.

Between its resonances an antenna turns nearly all the power back, so there half the return loss is
the line's matched loss, and a little more. How little follows from what the line ends at.
A broadband antenna takes much in every octave, which tells it from a lossy line.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.line.base import Line

from .fitting.survey import Points

End: TypeAlias = Literal["open", "wire", "wire-on-ladder", "step", "wound"]
"""What the line ends at: nothing, bare wire, a plain step, or a winding on a core."""

# What such an end takes at least in an octave, as dB of matched loss; the spread of its logarithm
# from one antenna to the next; and the power of the frequency with which it grows.
_ABSORBED = {
    "open": (0.01, 0.6, 0.5),
    "wire": (0.045, 0.7, 0.5),
    # A high impedance takes more in proportion to the line's Z0.
    "wire-on-ladder": (0.35, 0.7, 0.5),
    "step": (0.12, 0.8, 0.3),
    "wound": (0.22, 0.7, 0.1),
}
_LEVEL_AT_HZ = 8e6
# And from one octave to the next.
_BETWEEN_ZONES = 0.6
# Of antennas that are broadband, terminated or buried, and may take anything.
_LOSSY_ANTENNAS = 0.08
# Of cables that are older or wetter than their figures allow for.
_AGED = 0.3
# Higher up, plugs and the antenna's strays lose more than its line's figures say.
_LOWEST_HZ, _HIGHEST_HZ = 1.5e6, 32e6
_ZONE_RATIO, _MOST_POINTS = 1.9, 200
# How far a real line's loss strays from the shape of its figures.
_SHAPE = 0.05
_DB_PER_GAMMA = 10 / math.log(10)
# The conductors' loss over its due; and what a dielectric adds at the middle, over all that is due.
_SCALES = np.geomspace(0.55, 8, 56)[:, np.newaxis]
_EXTRAS = np.concatenate([[0], np.geomspace(0.08, 6, 23)])[np.newaxis, :]
_LEVELS_DB = np.geomspace(0.003, 6, 22)


class Zone(NamedTuple):
    """The strongest reflection of about an octave, with a row for each of `_SCALES`."""

    frequency_hz: Floats
    due_db: Floats
    half_return_db: Floats
    sigma_db: Floats


@dataclass(frozen=True, eq=False)
class LossShown:
    """The loss is `scale` times its due, plus `extra_db` in proportion to f/`middle_hz`."""

    middle_hz: float
    due_db: float
    """At the middle."""
    weights: Floats

    def ratios(self, *shares: float) -> list[float]:
        """Quantiles of the loss over its due, at the middle."""
        ratios = (_SCALES + _EXTRAS).ravel()
        order = np.argsort(ratios)
        reached = np.cumsum(self.weights.ravel()[order]) - self.weights.ravel()[order] / 2
        return [
            float(np.interp(share, reached, ratios[order])) * (1 + _SHAPE * (2 * share - 1))
            for share in shares
        ]

    def chance_above(self, ratio: float) -> float:
        return float(self.weights[ratio < _SCALES + _EXTRAS].sum())

    @property
    def parts(self) -> tuple[float, float]:
        """`scale` and `extra_db` that give the median ratio."""
        (median,) = self.ratios(0.5)
        near = self.weights * (np.abs(np.log((_SCALES + _EXTRAS) / median)) < 0.15)
        extra = float((near * _EXTRAS).sum() / near.sum())
        return median - extra, extra * self.due_db

    @property
    def scale_sigma(self) -> float:
        """Of the conductors' part alone, which is all the loss at the lowest frequencies."""
        return float(np.sqrt((self.weights * (_SCALES - self.parts[0]) ** 2).sum()))


def zones_of(points: Points, lines: list[Line], stretch: float, gamma_error: float) -> list[Zone]:
    """`stretch` is the true length over that of `lines`."""
    highest_hz = max(_HIGHEST_HZ, 8 * points.frequency_hz[0])
    points = points.picked((points.frequency_hz > _LOWEST_HZ) & (points.frequency_hz < highest_hz))
    points = points.thinned(_MOST_POINTS)
    grid = points.frequency_hz
    if len(grid) < 3:
        return []
    due_db = stretch * np.sum([line.matched_loss_db_at(grid) for line in lines], axis=0)
    # More loss in the conductors also turns Z0, against which the reflection is taken.
    propagation = lines[0].propagation_at(grid)
    z0_ohm = lines[0].z0_at(grid) * (
        1 + (_SCALES - 1) * (1 - 1j) * propagation.real / propagation.imag
    )
    ohm = points.reference_ohm * (1 + points.s11) / (1 - points.s11)
    size = np.abs((ohm - z0_ohm) / (ohm + z0_ohm))
    gain = np.abs(
        z0_ohm / points.reference_ohm * ((ohm + points.reference_ohm) / (ohm + z0_ohm)) ** 2
    )
    sigma_db = _DB_PER_GAMMA * gain / size * np.hypot(points.noise, gamma_error)
    half_db = -_DB_PER_GAMMA * np.log(size)
    # A spike from a broadcast station must not pass for the strongest reflection.
    smooth_db = np.median([half_db, np.roll(half_db, 1, 1), np.roll(half_db, -1, 1)], axis=0)
    half_db = np.where(half_db < smooth_db - 0.2, smooth_db, half_db)
    count = max(round(math.log(grid[-1] / grid[0], _ZONE_RATIO)), 1)
    places = np.minimum(
        (count * np.log(grid / grid[0]) / math.log(grid[-1] / grid[0])).astype(int), count - 1
    )
    cost = np.nan_to_num(half_db - _SCALES * due_db + sigma_db, nan=1e9, posinf=1e9)
    zones = []
    for zone in np.unique(places):
        best = np.where(places == zone, cost, np.inf).argmin(axis=1, keepdims=True)
        read_db = (np.take_along_axis(db, best, axis=1) for db in (half_db, sigma_db))
        zones.append(Zone(grid[best], due_db[best], *read_db))
    return [zone for zone in zones if np.isfinite(zone).all()]


def loss_shown(
    zones: list[Zone], end: End, middle_hz: float, due_db: float, tolerance: float
) -> LossShown:
    """`tolerance` is the 95 % bound of a new line's loss, and `due_db` that loss at the middle."""
    usual_db, spread, slope = _ABSORBED[end]
    log_likelihood = np.zeros((len(_LEVELS_DB), _SCALES.size, _EXTRAS.size))
    for zone in zones:
        line_db = _SCALES * zone.due_db + _EXTRAS * due_db * zone.frequency_hz / middle_hz
        sigma_db = np.hypot(zone.sigma_db, 0.04 * zone.half_return_db)
        growth = (zone.frequency_hz / _LEVEL_AT_HZ) ** slope
        log_likelihood += np.log(_absorbed_density(zone.half_return_db - line_db, sigma_db, growth))
    levels = np.exp(-((np.log(_LEVELS_DB / usual_db) / spread) ** 2) / 2)
    levels = (1 - _LOSSY_ANTENNAS) * levels / levels.sum() + _LOSSY_ANTENNAS * (
        usual_db < _LEVELS_DB
    ) / (usual_db < _LEVELS_DB).sum()
    weights = np.tensordot(levels, np.exp(log_likelihood - log_likelihood.max()), 1) * _prior(
        tolerance
    )
    return LossShown(middle_hz, due_db, weights / weights.sum())


def _absorbed_density(left_db: Floats, sigma_db: Floats, growth: Floats) -> Floats:
    """For each level: a log-normal absorption, as seen through the reading's own error."""
    steps = np.linspace(-2.5, 3.5, 9)
    shares = (1 + steps**2 / 5) ** -3
    density = np.zeros((len(_LEVELS_DB), *left_db.shape))
    for step, share in zip(steps, shares / shares.sum(), strict=True):
        absorbed_db = (
            _LEVELS_DB[:, np.newaxis, np.newaxis] * growth * math.exp(_BETWEEN_ZONES * step)
        )
        width_db = np.hypot(sigma_db, 0.25 * absorbed_db)
        density += share / width_db / (1 + ((left_db - absorbed_db) / width_db) ** 2 / 7) ** 4
    return density + 1e-12


def _prior(tolerance: float) -> Floats:
    # Plugs and jumpers add a little to any cable.
    new = np.exp(-((np.log(_SCALES / 1.03) / math.hypot(tolerance / 2, 0.1)) ** 2) / 2)
    corroded = (_SCALES > 1.1) / _SCALES**2
    wet = (_EXTRAS > 0) / (1 + _EXTRAS**2)
    dry = (_EXTRAS == 0) * 1.0
    kinds = [
        (1 - _AGED, new * dry),
        (_AGED * 0.4, corroded * dry),
        (_AGED * 0.4, new * wet),
        (_AGED * 0.2, corroded * wet),
    ]
    return np.asarray(sum(share * weights / weights.sum() for share, weights in kinds))
