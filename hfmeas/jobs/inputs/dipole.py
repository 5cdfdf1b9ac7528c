"""A modelled antenna as a source."""

from collections.abc import Sequence
from dataclasses import dataclass

from hfmeas.errors import Notice
from hfmeas.sweep import Sweep


@dataclass(frozen=True, kw_only=True)
class Dipole:
    arm_length_m: float
    height_m: float
    diameter_m: float
    frequencies_hz: Sequence[float]

    def obtain(self) -> tuple[Sweep, Sequence[Notice]]:
        from hfmeas.analysis.dipole import dipole

        sweep = dipole(
            self.frequencies_hz,
            arm_length_m=self.arm_length_m,
            height_m=self.height_m,
            diameter_m=self.diameter_m,
        )
        return sweep, ()
