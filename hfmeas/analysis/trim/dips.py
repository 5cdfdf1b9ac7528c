"""All the dips of a sweep's SWR, and how they belong together."""

import math
from dataclasses import dataclass

import numpy as np

from hfmeas.antenna.kinds import Kind

from .match import Locus, bottom_of, dip_indices

# A wire's overtones lie a few per cent above the multiples, since its ends count only once.
_STRETCH = 0.035
# How far a dip may lie from there: the ground, bends and a transformer move each differently.
_HARMONIC_REACH = 0.045
# Below this, a dip behind a transformer is that of its primary with the wire's capacitance.
_LOWEST_WIRE_HZ = 1.6e6
# The odds for a wire, from a resonance that is seen or missing. Its lowest two are hard to miss.
_SEEN, _MISSING, _PLAINLY_MISSING = 3.0, 0.4, 0.1
# And from a dip at twice the frequency, where a centre-fed wire has none.
_UNEXPLAINED = 0.03
_CLEAR_DEPTH = 0.15


@dataclass(frozen=True)
class Dip:
    """Near it, the mismatch |Γ|²/(1 − |Γ|²) is its least plus (`steepness` ln f/f0)²."""

    frequency_hz: float
    swr: float
    depth: float
    """The share of the power reflected beside it that is not at its bottom. Loss keeps that."""
    steepness: float

    def swr_off(self, offset: float | np.ndarray) -> np.ndarray:
        """So far from its bottom, in ln f."""
        mismatch = (self.swr - 1) ** 2 / (4 * self.swr) + (self.steepness * offset) ** 2
        return np.asarray((np.sqrt(1 + mismatch) + np.sqrt(mismatch)) ** 2)


@dataclass(frozen=True)
class Dips:
    found: tuple[Dip, ...] = ()
    spans_hz: tuple[tuple[float, float], ...] = ()

    @classmethod
    def of(cls, locus: Locus) -> "Dips":
        parts = [part for part in locus.stretches() if len(part.rows) >= 3]
        found = [dip for part in parts for dip in _dips_of(part)]
        return cls(
            tuple(dip for dip in found if math.isfinite(dip.swr)),
            tuple((part.frequency_hz[0], part.frequency_hz[-1]) for part in parts),
        )

    def covers(self, low_hz: float, high_hz: float) -> bool:
        return any(start <= low_hz and high_hz <= stop for start, stop in self.spans_hz)

    def nearest(self, frequency_hz: float, reach: float) -> Dip | None:
        def distance(dip: Dip) -> float:
            return abs(math.log(dip.frequency_hz / frequency_hz))

        return min((dip for dip in self.found if distance(dip) < reach), key=distance, default=None)

    def has_lower(self, frequency_hz: float) -> bool | None:
        """Whether the antenna has a lower band too. None if the sweep would not show it."""
        if any(
            _LOWEST_WIRE_HZ < dip.frequency_hz < 0.88 * frequency_hz and dip.depth > _CLEAR_DEPTH
            for dip in self.found
        ):
            return True
        return False if self.covers(max(0.42 * frequency_hz, 1.9e6), frequency_hz) else None

    def harmonics(
        self, kind: Kind, quarters: int, frequency_hz: float, most: int
    ) -> dict[int, Dip | None]:
        """The plain wire's other resonances, by their quarter waves, where the sweep has them."""
        series: dict[int, Dip | None] = {}
        for other in range(kind.first_quarters, most + 1, kind.step_quarters):
            stretch = _STRETCH * kind.first_quarters * (1 / quarters - 1 / other)
            stretch *= math.copysign(1, kind.end_effect.mean)
            expected_hz = frequency_hz * other / quarters * (1 + stretch)
            dip = self.nearest(expected_hz, _HARMONIC_REACH)
            if other != quarters and (dip or self.covers(0.95 * expected_hz, 1.05 * expected_hz)):
                series[other] = dip
        return series

    def odds_of_plain(self, kind: Kind, quarters: int, frequency_hz: float) -> float:
        """How far the other dips bear out a plain wire of so many quarter waves."""
        series = self.harmonics(kind, quarters, frequency_hz, quarters + 2 * kind.step_quarters)
        odds = 1.0
        for other, dip in series.items():
            if dip is not None:
                odds *= _SEEN ** min(1.5 * dip.depth, 1)
            else:
                odds *= _PLAINLY_MISSING if other <= 2 * kind.first_quarters else _MISSING
        octave = self.nearest(frequency_hz * 2.035, _HARMONIC_REACH) if quarters == 1 else None
        if octave and 2 not in series and not kind.has_wire_per_band:
            odds *= _UNEXPLAINED**octave.depth
        return odds


def _dips_of(part: Locus) -> list[Dip]:
    size, indices = np.abs(part.gamma), dip_indices(part.gamma)
    found = []
    for before, index, after in zip(
        [0, *indices], indices, [*indices[1:], len(size)], strict=False
    ):
        frequency_hz, least = bottom_of(part, index)
        if not part.frequency_hz[0] < frequency_hz < part.frequency_hz[-1] or least >= 1:
            continue
        sides = size[before : index + 1].max(), size[index:after].max()
        # Where the sweep ends on the way up, the other side is the better guess.
        is_cut_off = size[0] == sides[0] or size[-1] == sides[1]
        shoulder = min(float(max(sides) if is_cut_off else min(sides)), 1.0)
        flank = slice(*_flank(size, index, (least + shoulder) / 2))
        squared = np.minimum(size[flank], 0.99) ** 2
        rise = np.sqrt(np.maximum(squared / (1 - squared) - least**2 / (1 - least**2), 0))
        offsets = np.abs(np.log(part.frequency_hz[flank] / frequency_hz))
        swr, depth = (1 + least) / (1 - least), max(1 - (least / shoulder) ** 2, 0.01)
        found.append(Dip(frequency_hz, swr, depth, float(rise @ offsets / (offsets @ offsets))))
    return found


def _flank(size: np.ndarray, index: int, top: float) -> tuple[int, int]:
    """The points below `top` around a dip, and at least one on either side."""
    walls = np.flatnonzero(size > top)
    start, stop = (
        walls[walls < index].max(initial=-1) + 1,
        walls[walls > index].min(initial=len(size)),
    )
    return max(min(start, index - 1), 0), max(stop, index + 2)
