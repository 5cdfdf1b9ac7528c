"""Resonant wires as lossless transmission lines, a thousand variants at once.

From its open end, a wire gains the phase βl, and has the reactance −Z0 cot(phase). A coil or a trap
in it changes that cotangent by X/Z0. It resonates when the phase at the feedpoint is a multiple of
π for voltage feed, or π/2 more for current feed (Schelkunoff's model, without its radiation).
"""

from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.reflection import SPEED_OF_LIGHT

Value: TypeAlias = Floats | float
Place: TypeAlias = Literal["end", "tip", "inner"]
"""Of a cut: at a plain wire's end, beyond a coil or a trap, or between that and the feedpoint."""

_SMALL_STEP = 1e-4


def wavenumber(frequency_hz: Value) -> Value:
    return 2 * np.pi * frequency_hz / SPEED_OF_LIGHT


def wrapped(phase: Value) -> Floats:
    """To within ±π/2, since a line repeats itself every half wave."""
    return np.asarray((phase + np.pi / 2) % np.pi - np.pi / 2)


class Wire(Protocol):
    """One that resonates at its own frequency."""

    def change_m(self, shift: Value) -> Floats:
        """Of the wire that is cut, to move the resonance by that much in ln f."""

    def phase_slope(self) -> Floats:
        """d(phase)/d ln f at the feedpoint. Times Z0, it is an arm's f dX/df."""


@dataclass(frozen=True, eq=False)
class PlainWire:
    arm_m: Floats
    quarters: int

    def change_m(self, shift: Value) -> Floats:
        return np.asarray(self.arm_m * np.expm1(-shift))

    def phase_slope(self) -> Floats:
        return np.full(len(self.arm_m), self.quarters * np.pi / 2)


@dataclass(frozen=True, eq=False)
class Load:
    """A coil with a capacitance across it. `reactance` is the bare coil's ωL/Z0 at `at_hz`."""

    reactance: Value
    at_hz: float
    self_resonance_hz: Value = np.inf

    def __call__(self, frequency_hz: Value) -> Floats:
        detuning = 1 - (frequency_hz / self.self_resonance_hz) ** 2
        return np.asarray(self.reactance * frequency_hz / self.at_hz / detuning)


@dataclass(frozen=True, eq=False, kw_only=True)
class LoadedWire:
    """`inner_m` and `tip_m` are electrical lengths: the wire's own over `speed`.

    `step` is the tip's Z0 over the inner wire's, which differ if that is a matching line.
    """

    resonance_hz: float
    inner_m: Value
    tip_m: Value
    speed: Value
    load: Load
    place: Place
    step: Value = 1.0

    def phase(self, frequency_hz: Value, tip_change_m: Value = 0.0) -> Floats:
        """At the feedpoint, but for a multiple of π."""
        beta = wavenumber(frequency_hz)
        tip = self.step / np.tan(beta * (self.tip_m + tip_change_m / self.speed))
        return np.asarray(np.arctan2(1, tip - self.load(frequency_hz)) + beta * self.inner_m)

    def change_m(self, shift: Value) -> Floats:
        frequency_hz = self.resonance_hz * np.exp(shift)
        beta, wanted = wavenumber(frequency_hz), self.phase(self.resonance_hz)
        if self.place == "inner":
            lacking = wrapped(wanted - self.phase(frequency_hz))
            lacking = np.where(lacking * shift > 0, -np.sign(shift) * np.pi / 2, lacking)
        else:
            behind = 1 / np.tan(wanted - beta * self.inner_m) + self.load(frequency_hz)
            lacking = wrapped(np.arctan2(self.step, behind) - beta * self.tip_m)
            # Beyond the tip's reach: all of it would have to go, or a quarter wave be added.
            most = np.where(shift > 0, -np.minimum(beta * self.tip_m, np.pi / 2), np.pi / 2)
            lacking = np.where(lacking * shift > 0, most, lacking)
        return np.asarray(lacking / beta * self.speed)

    def phase_slope(self) -> Floats:
        higher = self.phase(self.resonance_hz * (1 + _SMALL_STEP))
        return wrapped(higher - self.phase(self.resonance_hz)) / _SMALL_STEP


def shift_of(wire: Wire, change_m: float) -> Floats:
    """By how much a change of the wire moves its resonance, in ln f."""
    shift = _SMALL_STEP * change_m / wire.change_m(_SMALL_STEP)
    for _ in range(6):
        shift = np.clip(shift, -0.5, 0.5)
        shift = shift * np.clip(np.abs(change_m / wire.change_m(shift)), 0.5, 2) ** 0.8
    return np.asarray(shift)
