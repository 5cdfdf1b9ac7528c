"""Matching networks with lossy parts, solved exactly.

A coil is X(1/Q + j) and a capacitor X(1/Q − j), so each part is a fixed complex direction times one
real unknown. For an L network, asking for R0 at the input then leaves a quadratic.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from hfmeas.core.arrays import Complexes, Flags, Floats, squared_magnitude
from hfmeas.core.checks.sweeps import where
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.text.display import as_call
from hfmeas.core.text.references import ref
from hfmeas.core.text.rounding import significant
from hfmeas.line.base import State
from hfmeas.line.nominal.datasheet import require_positive

Networks: TypeAlias = Literal["any", "l", "lc", "lowpass", "highpass", "t", "pi"]

_USUAL_T_CAPACITOR_F = 500e-12
# Those of a tuner with relays, or of a pi with fixed capacitors switched in; and a roller coil.
_USUAL_CAPACITOR_F, _USUAL_LEAST_CAPACITOR_F, _USUAL_COIL_H = 2000e-12, 10e-12, 30e-6
# No tuner on the market goes beyond these.
_MOST_REAL_F, _LEAST_REAL_SERIES_F, _MOST_REAL_H = 5000e-12, 3e-12, 70e-6
# The kinds of the part in series and of that in shunt.
_ANY_TWO = (("L", "L"), ("L", "C"), ("C", "L"), ("C", "C"))
_L_NETWORKS = {
    "any": _ANY_TWO,
    "l": _ANY_TWO,
    "lc": (("L", "C"), ("C", "L")),
    "lowpass": (("L", "C"),),
    "highpass": (("C", "L"),),
}
_SEARCH_STEPS, _SEARCH_ROUNDS = 24, 4
_KINDS: tuple[Literal["L", "C"], ...] = ("L", "C")
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Tuner:
    """`networks`: `l` is every L network, and `lc` those of a coil and a capacitor, which are
    `lowpass` or `highpass`. `t` and `pi` are C-L-C.

    Unless `max_capacitance_f` is given, a T's capacitors stop at 500 pF and a pi's at 2000 pF.
    With `usual_parts`, any limit that is not given is an ordinary tuner's.
    """

    coil_q: float = 100.0
    capacitor_q: float = 500.0
    networks: Networks = "any"
    source_ohm: float = 50.0
    min_capacitance_f: float = 0.0
    max_capacitance_f: float | None = None
    max_inductance_h: float | None = None
    max_voltage_v: float | None = None
    """RMS, across any part."""
    usual_parts: bool = False

    def __post_init__(self) -> None:
        require_positive(
            coil_q=self.coil_q, capacitor_q=self.capacitor_q, source_ohm=self.source_ohm
        )
        if self.networks not in get_args(Networks):
            raise InputError(f"{ref('networks')} takes {', '.join(get_args(Networks))}.")

    def __repr__(self) -> str:
        return as_call(self, "coil_q", "capacitor_q", "networks")

    def limits_of(self, kind: str, usual_most_f: float | None) -> tuple[float, float | None]:
        """The least and the most of a coil or a capacitor. `usual_most_f` is the network's own."""
        if kind == "L":
            return 0.0, self.max_inductance_h or (_USUAL_COIL_H if self.usual_parts else None)
        if not self.usual_parts:
            return self.min_capacitance_f, self.max_capacitance_f or usual_most_f
        most_f = self.max_capacitance_f or usual_most_f or _USUAL_CAPACITOR_F
        return self.min_capacitance_f or _USUAL_LEAST_CAPACITOR_F, most_f


class TunerPart(NamedTuple):
    """`size` is the reactance of a part in series, or the susceptance of one in shunt."""

    kind: Literal["L", "C"]
    in_series: bool
    size: Floats

    def immittance(self, tuner: Tuner) -> Complexes:
        return self.size * _direction(self.kind, self.in_series, tuner)

    def value(self, omega: Floats, tuner: Tuner) -> Floats:
        """Henries or farads: infinite for a series capacitor that is a plain wire."""
        q = tuner.coil_q if self.kind == "L" else tuner.capacitor_q
        reactance = self.size if self.in_series else 1 / (self.size * (1 + 1 / q**2))
        return reactance / omega if self.kind == "L" else 1 / (reactance * omega)


class MatchingNetwork(NamedTuple):
    """`parts` run from the transmitter. The loss is infinite where this network cannot match."""

    parts: Sequence[TunerPart]
    loss_db: Floats

    @property
    def name(self) -> str:
        return ", ".join(f"{'series' if p.in_series else 'shunt'} {p.kind}" for p in self.parts)

    def stresses(self, tuner: Tuner, power_w: float) -> Iterator[State]:
        """The voltage across each part and the current through it."""
        voltage: Complexes = np.full(
            len(self.loss_db), complex(math.sqrt(power_w * tuner.source_ohm))
        )
        current = voltage / tuner.source_ohm
        for part in self.parts:
            if part.in_series:
                yield State(drop := current * part.immittance(tuner), current)
                voltage = voltage - drop
            else:
                yield State(voltage, diverted := voltage * part.immittance(tuner))
                current = current - diverted


def matches(
    load_ohm: Complexes, frequency_hz: Floats, tuner: Tuner, power_w: float
) -> Iterator[MatchingNetwork]:
    """Every network on offer. Call it with numpy's warnings off."""
    omega = 2 * math.pi * frequency_hz
    for near, far, near_in_series in itertools.product(_KINDS, _KINDS, (True, False)):
        kinds = (near, far) if near_in_series else (far, near)
        if kinds in _L_NETWORKS.get(tuner.networks, ()):
            for match in _l_networks(load_ohm, near, far, near_in_series, tuner):
                yield _limited(match, omega, tuner, None, power_w)
    if tuner.networks in ("any", "t"):
        yield _best_of_three(load_ohm, omega, tuner, power_w, is_t=True)
    if tuner.networks in ("any", "pi"):
        yield _best_of_three(load_ohm, omega, tuner, power_w, is_t=False)


def unreal_part_notices(
    load_ohm: Complexes, frequency_hz: Floats, tuner: Tuner, power_w: float
) -> list[Notice]:
    """Of parts in the best networks that no tuner has, unless the user's limits allow them."""
    with np.errstate(all="ignore"):
        found = list(matches(load_ohm, frequency_hz, tuner, power_w))
        losses = np.array([match.loss_db for match in found])
        best, unreal = np.argmin(np.round(losses, 9), axis=0), dict[int, str]()
        for which, match in enumerate(found):
            for part in match.parts:
                value = part.value(2 * math.pi * frequency_hz, tuner)
                is_used = (best == which) & np.isfinite(match.loss_db) & (part.size > 0)
                scale, unit = (1e6, "uH") if part.kind == "L" else (1e12, "pF")
                for index in np.flatnonzero(is_used & _is_unreal(part, value, tuner)).tolist():
                    unreal[index] = f"{significant(value[index] * scale)} {unit}"
    if not unreal:
        return []
    flagged = np.isin(np.arange(len(load_ohm)), list(unreal))
    message = (
        f"The best network needs a part that no real tuner has {where(frequency_hz, flagged)}, "
        f"such as {unreal[min(unreal)]}. Give your tuner's limits, or {ref('usual_parts')}."
    )
    return [Notice("unreal-part", message)]


def _is_unreal(part: TunerPart, value: Floats, tuner: Tuner) -> Flags:
    if part.kind == "L":
        return value > (tuner.max_inductance_h or _MOST_REAL_H) * (1 + _ROUNDING)
    # A capacitor in shunt that is too small to be had can just be left out.
    least_f = (tuner.min_capacitance_f or _LEAST_REAL_SERIES_F) if part.in_series else 0.0
    return (value < least_f) | (value > (tuner.max_capacitance_f or _MOST_REAL_F) * (1 + _ROUNDING))


def least_loss_db(
    load_ohm: Complexes, frequency_hz: Floats, tuner: Tuner, power_w: float
) -> Floats:
    least = np.full(len(load_ohm), np.inf)
    with np.errstate(all="ignore"):
        for match in matches(load_ohm, frequency_hz, tuner, power_w):
            least = np.minimum(least, match.loss_db)
    return least


def _direction(kind: str, in_series: bool, tuner: Tuner) -> complex:
    q = tuner.coil_q if kind == "L" else tuner.capacitor_q
    return complex(1 / q, 1 if (kind == "L") == in_series else -1)


def _l_networks(
    load_ohm: Complexes,
    near: Literal["L", "C"],
    far: Literal["L", "C"],
    near_in_series: bool,
    tuner: Tuner,
) -> Iterator[MatchingNetwork]:
    """Solves 1/(W + b·u) + x·v = T for real b and x, in admittance and impedance or the reverse."""
    u, v = _direction(far, not near_in_series, tuner), _direction(near, near_in_series, tuner)
    load, target = (
        (1 / load_ohm, tuner.source_ohm) if near_in_series else (load_ohm, 1 / tuner.source_ohm)
    )
    # With w = W + b·u, x is real where T·|w|²·Im v = Im(w·v).
    a = target * v.imag * abs(u) ** 2
    half_b = target * v.imag * (load * u.conjugate()).real - (u * v).imag / 2
    c = target * v.imag * squared_magnitude(load) - (load * v).imag
    root = np.sqrt(half_b * half_b - a * c)
    for far_size in ((-half_b + root) / a, (-half_b - root) / a):
        inner = load + far_size * u
        seen = 1 / inner
        near_size = ((target - seen) / v).real
        efficiency = load.real / inner.real * seen.real / target
        valid = (
            (far_size > -_ROUNDING / target) & (near_size > -_ROUNDING * target) & (load.real > 0)
        )
        parts = (
            TunerPart(near, near_in_series, np.where(near_size > _ROUNDING * target, near_size, 0)),
            TunerPart(
                far, not near_in_series, np.where(far_size > _ROUNDING / target, far_size, 0)
            ),
        )
        yield MatchingNetwork(
            parts, np.where(valid, np.maximum(-10 * np.log10(efficiency), 0), np.inf)
        )


def _limited(
    match: MatchingNetwork, omega: Floats, tuner: Tuner, usual_most_f: float | None, power_w: float
) -> MatchingNetwork:
    allowed = np.ones(len(match.loss_db), dtype=bool)
    for part in match.parts:
        low, high = tuner.limits_of(part.kind, usual_most_f)
        if low or high:
            value = part.value(omega, tuner)
            allowed &= (part.size == 0) | (
                (value >= low * (1 - _ROUNDING)) & (value <= (high or math.inf) * (1 + _ROUNDING))
            )
    if tuner.max_voltage_v is not None:
        for stress in match.stresses(tuner, power_w):
            allowed &= np.abs(stress.voltage) <= tuner.max_voltage_v
    return MatchingNetwork(match.parts, np.where(allowed, match.loss_db, np.inf))


def _best_of_three(
    load_ohm: Complexes, omega: Floats, tuner: Tuner, power_w: float, *, is_t: bool
) -> MatchingNetwork:
    """A T or a pi. The output capacitor is free, and is searched ever more finely.

    The search starts where that part does least: from a T's largest value, or a pi's smallest.
    """
    usual_most_f = _USUAL_T_CAPACITOR_F if is_t else _USUAL_CAPACITOR_F
    least_f, most_f = tuner.limits_of("C", usual_most_f)
    assert most_f is not None
    if is_t:
        least_size, width = 1 / (omega * most_f), math.log(300)
    else:
        least_f = least_f or most_f / 10_000
        least_size = omega * least_f / (1 + 1 / tuner.capacitor_q**2)
        width = math.log(most_f / least_f)
    count = len(load_ohm)
    best, low = np.vstack([np.full(count, np.inf), np.zeros((4, count))]), np.zeros(count)
    for _ in range(_SEARCH_ROUNDS):
        for step in np.linspace(0, width, _SEARCH_STEPS):
            last = TunerPart("C", is_t, least_size * np.exp(low + step))
            before = load_ohm if is_t else 1 / load_ohm
            after = before + last.immittance(tuner)
            last_db = 10 * np.log10(after.real / before.real)
            for match in _l_networks(after if is_t else 1 / after, "C", "L", is_t, tuner):
                whole = MatchingNetwork((*match.parts, last), match.loss_db + last_db)
                match = _limited(whole, omega, tuner, usual_most_f, power_w)
                found = np.array([match.loss_db, *(part.size for part in match.parts), low + step])
                best = np.where(found[0] < best[0], found, best)
        width *= 2 / (_SEARCH_STEPS - 1)
        low = np.maximum(best[4] - width / 2, 0)
    parts = (
        TunerPart("C", is_t, best[1]),
        TunerPart("L", not is_t, best[2]),
        TunerPart("C", is_t, best[3]),
    )
    return MatchingNetwork(parts, best[0])
