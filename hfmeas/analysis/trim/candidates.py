"""Every antenna that could have this resonance and this length, each weighted by how well it fits.

A candidate is one kind in one form, with a thousand variants of all that is not known: the wire's
speed, where its coil lies, its trap's parts. The variants are a fixed design, so that a sweep
always gets the same advice.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from statistics import NormalDist
from typing import TypeVar

import numpy as np

from hfmeas.antenna.kinds import KINDS, Kind, Spread
from hfmeas.antenna.wires import Load, LoadedWire, Place, PlainWire, Wire, wavenumber, wrapped
from hfmeas.core.arrays import Floats

from .dips import Dips

_Key = TypeVar("_Key")
VARIANTS = 1000
# Bare wire has 1, and thickly insulated wire 0.96.
_SPEED = Spread(0.988, 0.014)
# Of an arm of usual wire at HF, as a transmission line.
_ARM_OHM = 520.0
# An open end's capacitance, as a length in quarter waves of the tip's own.
_TIP_END = 0.02
# The model of a loaded wire knows no radiation, and no coupling across the coil.
_MODEL = {"tip": Spread(1.0, 0.09), "inner": Spread(1.0, 0.12)}
# A loaded arm is between these shares of a full-size one.
_LOADED_SHARES = (0.08, 0.92)
# Over Z0. A coil of more would be near its own resonance.
_LARGEST_COIL, _LARGEST_TRAP = 14.0, 1.2
_SHORTEST_TIP = 0.05
# In radians. Where more of the tip gets through, it is not cut off, and is the wire to trim.
_MOST_THROUGH = 0.6
# The odds that a length is a guess or another wire's, and that it is the whole dipole's.
_LENGTH_WRONG, _WHOLE_GIVEN = 0.003, 0.02
# The odds of trimming on each overtone, against the lowest resonance.
_OVERTONE = 0.15
_MOST_ORDERS = 8
# A wrong length is equally likely over this range of its logarithm.
_ANY_LENGTH = 2.5


@dataclass(frozen=True, kw_only=True)
class Known:
    """What the user has said of the antenna. `feed` is the kind that its transformer suggests."""

    kind: Kind | None = None
    arm_m: float | None = None
    tip_m: float | None = None
    one_wire: bool = False
    feed: str = ""


@dataclass(frozen=True, eq=False)
class Candidate:
    """Each variant moves `gain` times as far as its `wire` says, give or take `gain_sigma`."""

    kind: Kind
    place: Place
    quarters: int
    wire: Wire
    arm_m: Floats
    weights: Floats
    gain: Floats | float
    gain_sigma: Floats | float
    uses_length: bool = True


@cache
def uniform(column: int) -> Floats:
    """One column of a Latin hypercube."""
    return (np.random.default_rng(column).permutation(VARIANTS) + 0.5) / VARIANTS


@cache
def normal(column: int) -> Floats:
    return np.array([NormalDist().inv_cdf(share) for share in uniform(column)])


def _log_uniform(column: int, low: float, high: float) -> Floats:
    return np.asarray(low * (high / low) ** uniform(column))


def student(deviation: Floats | float, sigma: Floats | float) -> Floats:
    """Student's density with 6 degrees of freedom: real antennas have longer tails than Gauss."""
    return np.asarray(0.383 / sigma * (1 + (deviation / sigma) ** 2 / 6) ** -3.5)


def candidates(
    known: Known, frequency_hz: float, dips: Dips, slope: Spread | None = None
) -> list[Candidate]:
    """Their weights add up to the evidence for a resonance there. `slope` is f dX/df."""
    found = []
    for kind, share in _kinds(known).items():
        for arm_m, odds in _lengths(kind, known).items():
            for each in _Forms(kind, arm_m, known, frequency_hz, dips).every():
                if arm_m not in (None, known.arm_m) and (each.place, each.quarters) != ("end", 1):
                    continue  # Half of a length would explain nearly anything.
                weights = np.nan_to_num(each.weights) * _slope_density(each, slope)
                weights *= share * odds / VARIANTS
                found.append(replace(each, weights=weights, uses_length=arm_m == known.arm_m))
    most = max(each.weights.sum() for each in found)
    return [each for each in found if each.weights.sum() > 1e-4 * most]


def _lengths(kind: Kind, known: Known) -> dict[float | None, float]:
    """What the arm may really be, with the odds of each. None is any length."""
    if known.arm_m is None:
        return {None: 1.0}
    lengths = {known.arm_m: 1.0, None: _LENGTH_WRONG / _ANY_LENGTH}
    may_be_whole = not kind.one_wire and (known.kind or kind.name == "dipole") and not known.tip_m
    return lengths | ({known.arm_m / 2: _WHOLE_GIVEN} if may_be_whole else {})


def _kinds(known: Known) -> dict[Kind, float]:
    if known.kind is not None:
        return {known.kind: 1.0}
    if known.feed == "end-fed":
        return {KINDS["end-fed"]: 1.0, KINDS["vertical"]: 0.01}
    if known.one_wire:
        return {KINDS["end-fed"]: 0.45, KINDS["vertical"]: 0.45, KINDS["loop"]: 0.1}
    shares = {kind: kind.share for kind in KINDS.values() if kind.share}
    if known.feed == "off-centre":
        return {
            kind: share * (10 if kind.name in ("off-centre", "loop") else 1)
            for kind, share in shares.items()
        }
    return shares


def _slope_density(candidate: Candidate, slope: Spread | None) -> Floats | float:
    """A trap or a coil stores energy, which makes X steeper and a cut less telling."""
    arms = candidate.kind.slope_arms
    if slope is None or not math.isfinite(slope.mean):
        return 1.0
    expected_ohm = arms.mean * _ARM_OHM * np.abs(candidate.wire.phase_slope())
    return np.nan_to_num(
        student(np.log(slope.mean / expected_ohm), math.hypot(arms.sigma, slope.sigma))
    )


class _Forms:
    """The forms of one kind. Where the arm is known, a weight is the density of its logarithm."""

    def __init__(
        self, kind: Kind, arm_m: float | None, known: Known, frequency_hz: float, dips: Dips
    ) -> None:
        self.kind, self.arm_m, self.frequency_hz, self.dips = kind, arm_m, frequency_hz, dips
        self.tip_m = known.tip_m
        self.beta = float(wavenumber(frequency_hz))
        self.quarter_m = math.pi / 2 / self.beta
        self.speed = _SPEED.mean + _SPEED.sigma * normal(0)
        self.has_lower = dips.has_lower(frequency_hz)

    def every(self) -> Iterator[Candidate]:
        kind = self.kind
        loaded = 1.0 if self.tip_m is not None else kind.coil_share
        if kind.name == "g5rv":
            yield self._matched_by_line()
            return
        if loaded < 1:
            yield from self._plain(1 - loaded)
        if loaded > 0:
            inner = 0.5 if kind.has_wire_per_band else 0.15
            yield self._by_tip(loaded * (1 - inner))
            odds = loaded * inner * {True: 2.0, None: 1.0, False: 0.03}[self.has_lower]
            if self.tip_m is None and self.arm_m is not None:
                # People give either all of the arm, or the wire up to the trap.
                yield self._by_inner(odds / 2, arm_is_inner=False)
                yield self._by_inner(odds / 2, arm_is_inner=True)
            else:
                yield self._by_inner(odds, arm_is_inner=self.arm_m is None)

    def _full_size(self, quarters: int) -> tuple[float, float]:
        """A plain arm's length, and the standard deviation of its logarithm."""
        end = self.kind.end_effect
        length_m = _SPEED.mean * (quarters - end.mean) * self.quarter_m
        return length_m, math.hypot(_SPEED.sigma, end.sigma / quarters)

    def _plain(self, share: float) -> Iterator[Candidate]:
        kind = self.kind
        for order in range(2 if kind.has_wire_per_band else _MOST_ORDERS):
            quarters = kind.first_quarters + order * kind.step_quarters
            length_m, sigma = self._full_size(quarters)
            odds = share * (_OVERTONE / order**2 if order else 1.0)
            odds *= self.dips.odds_of_plain(kind, quarters, self.frequency_hz)
            if self.has_lower and not order and not kind.has_wire_per_band:
                odds *= 0.1
            if self.arm_m is None:
                arm_m = length_m * np.exp(sigma * normal(1))
            elif abs(off := math.log(self.arm_m / length_m)) < 0.25:
                arm_m, odds = np.full(VARIANTS, self.arm_m), odds * float(student(off, sigma))
            else:
                continue
            # Half of all verticals stand on the ground, where radials do not tune.
            radials = kind.radials * np.maximum(2 * uniform(6) - 1, 0) ** 0.5
            gain = kind.gain_at(quarters) / (1 + radials / quarters)
            wire, weights = PlainWire(arm_m, quarters), np.full(VARIANTS, odds)
            yield Candidate(
                kind, "end", quarters, wire, arm_m, weights, gain, kind.sensitivity.sigma
            )

    def _loaded(self, wire: LoadedWire, arm_m: Floats, weights: Floats) -> Candidate:
        model, kind = _MODEL[wire.place], self.kind
        # A loaded wire stores so much energy that its radials or counterpoise hardly count.
        gain_sigma = math.hypot(model.sigma, kind.radials / 15)
        return Candidate(
            kind, wire.place, kind.first_quarters, wire, arm_m, weights, model.mean, gain_sigma
        )

    def _tip(self, tip_m: Floats) -> Floats:
        """Its electrical length."""
        return np.asarray(tip_m / self.speed + _TIP_END * np.minimum(3 * tip_m, self.quarter_m))

    @property
    def _resonant_phase(self) -> Floats:
        """At the feedpoint. What is left of the end effect lies there."""
        end = self.kind.end_effect
        quarters = self.kind.first_quarters - (end.mean - _TIP_END) - end.sigma * normal(2)
        return np.asarray(quarters * math.pi / 2)

    def _by_tip(self, share: float) -> Candidate:
        """Shortened by a coil, or by a trap below its own band. The resonance gives its size."""
        full_m = self._full_size(self.kind.first_quarters)[0]
        least, most = _LOADED_SHARES
        if self.arm_m is None:
            arm_m, density = full_m * (least + (most - least) * uniform(3) ** 0.6), 1.0
        else:
            arm_m, size = np.full(VARIANTS, self.arm_m), self.arm_m / full_m
            # Nobody winds a coil to save a twentieth of the wire.
            density = 1.6 * size**1.6 / (1 + math.exp(min((size - most) / 0.012, 50)))
            density = max(density, 0.02 * (self.tip_m is not None or self.kind.coil_share == 1))
        # A coil does nothing where no current flows, as at a half wave's end.
        longest = 0.75 if self.kind.first_quarters > 1 else 1.15
        tip_m = arm_m * np.minimum(_SHORTEST_TIP + (longest - _SHORTEST_TIP) * uniform(4) ** 1.5, 1)
        if self.tip_m is not None:
            tip_m = np.full(VARIANTS, self.tip_m)
            arm_m = np.maximum(arm_m, tip_m)
        inner, tip = (arm_m - tip_m) / self.speed, self._tip(tip_m)
        needed = 1 / np.tan(self.beta * tip) - 1 / np.tan(self._resonant_phase - self.beta * inner)
        is_trap = uniform(5) < (1.0 if self.kind.has_wire_per_band else 0.15)
        ratio = np.where(is_trap, 0.42 + 0.35 * uniform(6), 0.4 * uniform(6))
        # Only a trap above its own band is capacitive.
        ratio = np.where(needed < 0, _log_uniform(6, 1.4, 4), ratio)
        load = Load(needed * (1 - ratio**2), self.frequency_hz, self.frequency_hz / ratio)
        is_possible = np.where(needed < 0, 0.3 * is_trap, 1.0)
        is_usual = np.abs(load.reactance) < np.where(is_trap, _LARGEST_TRAP, _LARGEST_COIL)
        is_possible *= np.where(
            is_usual, 1.0, 0.0 if self.tip_m is None else np.where(is_trap, 0.002, 0.3)
        )
        wire = LoadedWire(
            resonance_hz=self.frequency_hz,
            inner_m=inner,
            tip_m=tip,
            speed=self.speed,
            load=load,
            place="tip",
        )
        return self._loaded(wire, arm_m, share * density * is_possible)

    def _by_inner(self, share: float, *, arm_is_inner: bool) -> Candidate:
        """On the band on which a trap, or a large coil, cuts the tip off."""
        full_m, sigma = self._full_size(self.kind.first_quarters)
        is_trap = uniform(5) < (1.0 if self.kind.has_wire_per_band else 0.3)
        own_hz = self.frequency_hz * np.where(
            is_trap, 1 + 0.035 * normal(7), _log_uniform(7, 1.4, 5)
        )
        reactance = np.where(is_trap, _log_uniform(6, 0.2, 1.3), _log_uniform(6, 2, 12))
        load = Load(reactance, self.frequency_hz, own_hz)
        tip_m = full_m * _log_uniform(4, 0.08, 1.0) * np.where(is_trap, 1.0, 0.4) ** 0.5
        if self.tip_m is not None:
            tip_m = np.full(VARIANTS, self.tip_m)
        wire = LoadedWire(
            resonance_hz=self.frequency_hz,
            inner_m=0.0,
            tip_m=self._tip(tip_m),
            speed=self.speed,
            load=load,
            place="inner",
        )
        # What the trap lets through stands in for some of the inner wire.
        through = wrapped(wire.phase(self.frequency_hz))
        inner = (self._resonant_phase - through) / self.beta
        arm_m = inner * self.speed + (0 if arm_is_inner else tip_m)
        weights = share * (np.abs(through) < _MOST_THROUGH)
        if self.arm_m is not None:
            weights *= student(np.log(self.arm_m / arm_m), 2 * sigma)
            arm_m = np.full(VARIANTS, self.arm_m)
        return self._loaded(replace(wire, inner_m=inner), arm_m, weights)

    def _matched_by_line(self) -> Candidate:
        """A G5RV: its section of ladder line is tuned with the top, and is not cut."""
        # The usual tops: a ZS6BKW's is the shorter, and there are half sizes.
        usual_m = np.where(uniform(5) < 0.8, 1.0, 0.5) * (13.6 + 2.4 * uniform(3))
        arm_m = usual_m if self.arm_m is None else np.full(VARIANTS, self.arm_m)
        density = 1.0 if self.arm_m is None else student(np.log(arm_m / usual_m), 0.03)
        wire = LoadedWire(
            resonance_hz=self.frequency_hz,
            inner_m=0.0,
            tip_m=self._tip(arm_m),
            speed=self.speed,
            load=Load(0.0, self.frequency_hz),
            place="tip",
            step=2 * _ARM_OHM / (300 + 150 * uniform(6)),
        )
        section_m = arm_m * (0.66 + 0.33 * uniform(4))
        lacking = wrapped(math.pi / 2 - wire.phase(self.frequency_hz) - self.beta * section_m)
        weights = density * student(lacking, 0.25) * np.pi
        wire = replace(wire, inner_m=section_m + lacking / self.beta)
        gain = self.kind.sensitivity
        return Candidate(self.kind, "end", 0, wire, arm_m, weights, gain.mean, gain.sigma)


def shares_by(found: Sequence[Candidate], key: Callable[[Candidate], _Key]) -> dict[_Key, float]:
    """How likely each value of `key` is, the likeliest first."""
    sums: dict[_Key, float] = {}
    for each in found:
        sums[key(each)] = sums.get(key(each), 0.0) + float(each.weights.sum())
    total = sum(sums.values())
    return {k: weight / total for k, weight in sorted(sums.items(), key=lambda pair: -pair[1])}


def likeliest(found: Sequence[Candidate]) -> Candidate:
    """Of the likeliest kind."""
    kind = next(iter(shares_by(found, lambda each: each.kind)))
    return max((each for each in found if each.kind is kind), key=lambda each: each.weights.sum())
