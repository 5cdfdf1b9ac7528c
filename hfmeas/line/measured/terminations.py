"""What stood at the far end while the line was measured."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.uncertainty import COVERAGE_FACTOR, resistor_tolerance
from hfmeas.line.base import State

# 95 % bounds of how one end differs from the next: 3 cm of wire, and a small resistor's body.
# What all ends have in common, the antenna has too, and that is no error.
_STRAY_H, _STRAY_F = 25e-9, 0.4e-12
# Crude ends go this far.
_MOST_STRAY_H, _MOST_STRAY_F = 80e-9, 10e-12
_MOST_COMMON_F = 1.5e-12


@dataclass(frozen=True, kw_only=True)
class Terminations:
    open_capacitance_f: float = 0.0
    short_inductance_h: float = 0.0
    load_ohm: complex = 50.0

    def state(self, name: str, frequency_hz: Floats) -> State:
        """The state at the `open`, the `short` or the `load`, at an arbitrary level."""
        one, j_omega = np.ones(len(frequency_hz), dtype=complex), 2j * math.pi * frequency_hz
        if name == "open":
            return State(one, j_omega * self.open_capacitance_f)
        if name == "short":
            return State(j_omega * self.short_inductance_h, one)
        return State(self.load_ohm * one, one)

    def nudged(
        self,
        names: Collection[str],
        frequency_hz: Floats,
        strays_s: tuple[float, float],
        share: float,
    ) -> list[tuple[str, State]]:
        """An end's state for each thing that is not known of it, moved by a share of one sigma.

        `strays_s` are time constants that show in the sweeps: of one end alone, and of all alike.
        """
        lag_s, common_s = strays_s
        step, load_ohm = share / COVERAGE_FACTOR, abs(self.load_ohm)
        # An error that shows but is left uncorrected counts as one standard deviation.
        lag_s *= COVERAGE_FACTOR
        stray_h = math.hypot(_STRAY_H, min(lag_s * load_ohm, _MOST_STRAY_H))
        stray_f = math.hypot(_STRAY_F, min(lag_s / load_ohm, _MOST_STRAY_F))
        hidden_s = lag_s + min(common_s, _MOST_COMMON_F * load_ohm)
        j_omega, moved = 2j * math.pi * frequency_hz * step, []
        for name in names:
            voltage, current = self.state(name, frequency_hz)
            if name != "open":
                moved.append((name, State(voltage + j_omega * stray_h * current, current)))
            if name != "short":
                moved.append((name, State(voltage, current + j_omega * stray_f * voltage)))
            if name == "load":
                # A large stray lowers the resistance too, by the square of its angle.
                turn = 2 * math.pi * frequency_hz * hidden_s
                scale = 1 + step * np.hypot(resistor_tolerance(self.load_ohm.real), turn * turn)
                moved.append((name, State(voltage * scale, current)))
        return moved
