"""Matching networks with lossy parts, solved exactly.

A coil is X(1/Q + j) and a capacitor X(1/Q − j), so each part is a fixed complex direction times one
real unknown. For an L network, asking for R0 at the input then leaves a quadratic.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from hfmeas.arrays import Complexes, Floats, squared_magnitude
from hfmeas.errors import InputError
from hfmeas.line.base import State
from hfmeas.line.nominal.datasheet import require_positive
from hfmeas.uncertainty import first_known

Networks: TypeAlias = Literal["any", "l", "lc", "t"]

_USUAL_T_CAPACITOR_F = 500e-12
_T_STEPS = 24
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Tuner:
    """`networks`: `l` is every L network, `lc` those of a coil and a capacitor, `t` the C-L-C T.

    A T's capacitors stop at 500 pF unless `max_capacitance_f` is given.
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

    def __post_init__(self) -> None:
        require_positive(
            coil_q=self.coil_q, capacitor_q=self.capacitor_q, source_ohm=self.source_ohm
        )
        if self.networks not in get_args(Networks):
            raise InputError(f"--networks takes {', '.join(get_args(Networks))}.")


class Part(NamedTuple):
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


class Match(NamedTuple):
    """`parts` run from the transmitter. The loss is infinite where this network cannot match."""

    parts: Sequence[Part]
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
) -> Iterator[Match]:
    """Every network on offer. Call it with numpy's warnings off."""
    omega = 2 * math.pi * frequency_hz
    if tuner.networks != "t":
        for near in ("L", "C"):
            for far in ("L", "C"):
                if tuner.networks == "lc" and near == far:
                    continue
                for near_in_series in (True, False):
                    for match in _l_networks(load_ohm, near, far, near_in_series, tuner):
                        yield _limited(match, omega, tuner, tuner.max_capacitance_f, power_w)
    if tuner.networks in ("any", "t"):
        yield _best_t(load_ohm, omega, tuner, power_w)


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
) -> Iterator[Match]:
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
            Part(near, near_in_series, np.where(near_size > _ROUNDING * target, near_size, 0)),
            Part(far, not near_in_series, np.where(far_size > _ROUNDING / target, far_size, 0)),
        )
        yield Match(parts, np.where(valid, np.maximum(-10 * np.log10(efficiency), 0), np.inf))


def _limited(
    match: Match, omega: Floats, tuner: Tuner, most_f: float | None, power_w: float
) -> Match:
    allowed = np.ones(len(match.loss_db), dtype=bool)
    for part in match.parts:
        low, high = (
            (tuner.min_capacitance_f, most_f) if part.kind == "C" else (0, tuner.max_inductance_h)
        )
        if low or high:
            value = part.value(omega, tuner)
            allowed &= (part.size == 0) | (
                (value >= low) & (value <= (high or math.inf) * (1 + _ROUNDING))
            )
    if tuner.max_voltage_v is not None:
        for stress in match.stresses(tuner, power_w):
            allowed &= np.abs(stress.voltage) <= tuner.max_voltage_v
    return Match(match.parts, np.where(allowed, match.loss_db, np.inf))


def _best_t(load_ohm: Complexes, omega: Floats, tuner: Tuner, power_w: float) -> Match:
    """The output capacitor is free. It is searched from its largest value, ever more finely."""
    most_f = first_known(tuner.max_capacitance_f, _USUAL_T_CAPACITOR_F)
    least_ohm, count = 1 / (omega * most_f), len(load_ohm)
    best = np.vstack([np.full(count, np.inf), np.zeros((4, count))])
    low, width = np.zeros(count), math.log(300)
    for _ in range(4):
        for step in np.linspace(0, width, _T_STEPS):
            last = Part("C", in_series=True, size=least_ohm * np.exp(low + step))
            through = load_ohm + last.immittance(tuner)
            for match in _l_networks(through, "C", "L", near_in_series=True, tuner=tuner):
                loss_db = match.loss_db + 10 * np.log10(through.real / load_ohm.real)
                match = _limited(
                    Match((*match.parts, last), loss_db), omega, tuner, most_f, power_w
                )
                found = np.array([match.loss_db, *(part.size for part in match.parts), low + step])
                best = np.where(found[0] < best[0], found, best)
        width *= 2 / (_T_STEPS - 1)
        low = np.maximum(best[4] - width / 2, 0)
    parts = (
        Part("C", in_series=True, size=best[1]),
        Part("L", in_series=False, size=best[2]),
        Part("C", in_series=True, size=best[3]),
    )
    return Match(parts, best[0])
