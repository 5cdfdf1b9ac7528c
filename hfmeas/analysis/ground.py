"""The ground under a modelled antenna: flat, and the same all the way down."""

import math
from dataclasses import dataclass

from hfmeas.core.errors import InputError
from hfmeas.core.units import Kind, parse_number

PERFECT = "perfect"

_EPSILON_0 = 8.8541878e-12
_CONDUCTIVITY = Kind("conductivity", "5mS/m", {"S/m": 1.0, "mS/m": 1e-3}, ("mS/m", "S/m"))
# A little beyond sea water's figures, the highest that any ground has.
_MOST_PERMITTIVITY, _MOST_SIEMENS_PER_M = 100, 10


@dataclass(frozen=True)
class Ground:
    """Real ground, by its relative permittivity and its conductivity."""

    permittivity: float
    siemens_per_m: float

    def __post_init__(self) -> None:
        if not 1 < self.permittivity <= _MOST_PERMITTIVITY:
            raise InputError(
                f"A ground's relative permittivity is above 1 and at most {_MOST_PERMITTIVITY}, "
                f"not {self.permittivity:g}."
            )
        if not 0 < self.siemens_per_m <= _MOST_SIEMENS_PER_M:
            raise InputError(
                f"A ground's conductivity is above 0 and at most {_MOST_SIEMENS_PER_M} S/m, not "
                f"{self.siemens_per_m:g} S/m. Average soil has 5 mS/m."
            )

    def __str__(self) -> str:
        return f"permittivity {self.permittivity:g}, {self.siemens_per_m * 1e3:g} mS/m"

    def complex_permittivity(self, frequency_hz: float) -> complex:
        """εr − jσ/(ωε0)."""
        loss = self.siemens_per_m / (2 * math.pi * frequency_hz * _EPSILON_0)
        return complex(self.permittivity, -loss)


GROUNDS = {
    "poor": Ground(5, 0.001),
    "average": Ground(13, 0.005),
    "good": Ground(20, 0.03),
}


def ground_of(given: Ground | str) -> Ground | None:
    """From a name, or figures such as `13:5mS/m`. None is perfect ground."""
    if isinstance(given, Ground):
        return given
    name = str(given).strip().lower()
    if name == PERFECT:
        return None
    if name in GROUNDS:
        return GROUNDS[name]
    # Not a comma: `13,5mS/m` is one number to those who write a decimal comma.
    permittivity, colon, conductivity = str(given).partition(":")
    if not colon:
        raise InputError(
            f"There is no ground {given!r}. Name one of {', '.join([*GROUNDS, PERFECT])}, or give "
            "its relative permittivity and its conductivity, like 13:5mS/m."
        )
    return Ground(parse_number(permittivity.strip()), _CONDUCTIVITY.parse(conductivity))
