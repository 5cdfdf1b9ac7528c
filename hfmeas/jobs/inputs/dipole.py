"""A modelled antenna as a source."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hfmeas.analysis.ground import PERFECT, Ground, ground_of
from hfmeas.core.errors import Notice
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.display import as_call

if TYPE_CHECKING:
    from hfmeas.analysis.dipole import DipoleModel

_MODELLED_GROUND = Notice(
    "modelled-ground",
    "The antenna is modelled: bare wire over flat, even soil, with nothing near it. The intervals "
    "do not cover that. Try poor and good ground to see how much the soil matters, and measure "
    "the antenna once it is up.",
)


@dataclass(frozen=True, kw_only=True)
class Dipole:
    """Centre-fed at `height_m`, and level unless its ends have another height."""

    arm_length_m: float
    height_m: float
    frequencies_hz: Sequence[float]
    diameter_m: float = 0.002
    material: str = "copper"
    ground: Ground | str = PERFECT
    end_height_m: float | None = None

    def __repr__(self) -> str:
        return as_call(self)

    def model(self) -> DipoleModel:
        """Its impedance and gain. nec2c, if on PATH, stands in for momwire where it is sound."""
        from hfmeas.analysis.dipole import model_dipole
        from hfmeas.analysis.wire_solvers import MOMWIRE

        from .nec2c import nec2c_on_path

        return model_dipole(
            self.frequencies_hz,
            arm_length_m=self.arm_length_m,
            height_m=self.height_m,
            diameter_m=self.diameter_m,
            material=self.material,
            ground=self.ground,
            end_height_m=self.end_height_m,
            solver=nec2c_on_path() or MOMWIRE,
        )

    @property
    def notices(self) -> Sequence[Notice]:
        """Perfect ground's warning is not among them: it travels with the sweep."""
        return () if ground_of(self.ground) is None else (_MODELLED_GROUND,)

    def obtain(self) -> tuple[Sweep, Sequence[Notice]]:
        return self.model().sweep, self.notices
