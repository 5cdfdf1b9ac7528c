"""A line from its four constants, as papers and textbooks give it."""

import math
from dataclasses import dataclass, field

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.text.references import ref

from .datasheet import NominalLine, require_positive
from .tolerances import Tolerances

# Rounded figures for an air line may come out a little fast. Beyond these, a unit is wrong.
_SLOWEST, _FASTEST = 0.01, 1.02
# Over this ratio of frequencies the skin effect changes R by 10 %.
_WIDEST_SPAN = 1.21


@dataclass(frozen=True, kw_only=True, repr=False)
class RlgcLine(NominalLine):
    """Z = R + ωL (tan δL + j) and Y = G + ωC (tan δC + j), per metre; Z0 = √(Z/Y) and γ = √(ZY).

    R and G hold at `at_hz`, and go as √f and as f from there. Without it they are constant.
    """

    r_ohm_per_m: float = 0.0
    l_h_per_m: float
    g_siemens_per_m: float = 0.0
    c_f_per_m: float
    length_m: float
    series_loss_tangent: float = 0.0
    shunt_loss_tangent: float = 0.0
    at_hz: float | None = None
    tolerances: Tolerances = field(default_factory=Tolerances)
    voltage_limit_v: float | None = None
    file: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        require_positive(l_h_per_m=self.l_h_per_m, c_f_per_m=self.c_f_per_m, length_m=self.length_m)
        if self.at_hz is not None:
            require_positive(at_hz=self.at_hz)
        tangents = (self.series_loss_tangent, self.shunt_loss_tangent)
        if not all(0 <= x < math.inf for x in (self.r_ohm_per_m, self.g_siemens_per_m, *tangents)):
            raise InputError("A line's loss cannot be negative.")
        factor = 1 / (SPEED_OF_LIGHT * math.sqrt(self.l_h_per_m * self.c_f_per_m))
        if not _SLOWEST <= factor <= _FASTEST:
            raise InputError(
                f"This L and C give a velocity factor of {factor:.3g}. Both must be per metre."
            )

    def _constants(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        omega = 2 * math.pi * frequency_hz
        ratio = frequency_hz / self.at_hz if self.at_hz else np.ones_like(frequency_hz)
        series = omega * self.l_h_per_m * (self.series_loss_tangent + 1j)
        shunt = omega * self.c_f_per_m * (self.shunt_loss_tangent + 1j)
        series += self.r_ohm_per_m * np.sqrt(ratio)
        shunt += self.g_siemens_per_m * ratio
        z0_ohm = np.sqrt(series / shunt)
        return z0_ohm, z0_ohm * shunt * self.length_m

    def notices(self, frequency_hz: Floats) -> list[Notice]:
        is_constant = self.at_hz is None and (self.r_ohm_per_m or self.g_siemens_per_m)
        if not is_constant or frequency_hz.max() <= _WIDEST_SPAN * frequency_hz.min():
            return []
        message = (
            "R and G are taken as the same at every frequency, but a real line's grow with it. Say "
            f"where they hold, as in {ref(rlgc='R,L,G,C@1.9MHz')}."
        )
        return [Notice("constant-loss", message)]
