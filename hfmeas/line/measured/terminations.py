"""What stood at the far end while the line was measured."""

import math
from dataclasses import dataclass

import numpy as np

from hfmeas.arrays import Floats
from hfmeas.line.base import State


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
