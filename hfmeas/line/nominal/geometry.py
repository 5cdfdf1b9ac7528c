"""Lines from their cross-section."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias, get_args

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.errors import InputError
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.text.lengths import small_length
from hfmeas.core.text.references import ref

from .conductors import MATERIALS, MU_0, material_named, shield_impedance, wire_impedance
from .datasheet import NominalLine, Tolerances, require_positive

Shape: TypeAlias = Literal["two-wire", "four-wire", "coax"]

_FREE_SPACE_OHM = MU_0 * SPEED_OF_LIGHT
# The formulas for four wires and for ground take the wires to be thin.
_THIN = 3.0


@dataclass(frozen=True, kw_only=True, repr=False)
class GeometryLine(NominalLine):
    """`spacing_m` is centre to centre: a side of the four-wire square, or the coax's inner bore.

    The four wires are joined diagonally. With `height_m`, a two-wire line lies level over a
    perfectly conducting plane. `permittivity` is the effective one, 1/VF².
    """

    shape: Shape
    spacing_m: float
    diameter_m: float
    length_m: float
    material: str = "copper"
    plating_m: float | None = None
    permittivity: float = 1.0
    loss_tangent: float = 0.0
    height_m: float | None = None
    mode: Literal["differential", "common"] = "differential"
    tolerances: Tolerances = field(default_factory=lambda: Tolerances(velocity_factor=0.02))
    voltage_limit_v: float | None = None
    file: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        require_positive(
            spacing_m=self.spacing_m, diameter_m=self.diameter_m, length_m=self.length_m
        )
        if self.shape not in get_args(Shape):
            raise InputError(f"The shape must be one of {', '.join(get_args(Shape))}.")
        if self.plating_m is not None and material_named(self.material).coat is None:
            raise InputError(f"{self.material} has no plating. Choose such as tin-plated.")
        material_named(self.material)
        if self.ratio <= (least := _THIN if self.shape == "four-wire" else 1):
            raise InputError(
                "For this wire the spacing must be above "
                f"{small_length(least * self.diameter_m, 6)}."
            )
        if not (1 <= self.permittivity < 1e3 and 0 <= self.loss_tangent < 1):
            raise InputError("The permittivity must be 1 or more, and the loss tangent below 1.")
        if self.height_m is None and self.mode == "common":
            raise InputError(
                f"The common mode returns through the ground: give its {ref('height_m')}."
            )
        if self.height_m is not None and (
            self.shape != "two-wire" or self.height_m < _THIN * self.diameter_m
        ):
            raise InputError(
                "A height is for two-wire line, at least three diameters above ground."
            )
        wires_in_parallel = 2 if self.shape == "four-wire" or self.mode == "common" else 1
        vars(self)["conductor_diameter_m"] = wires_in_parallel * self.diameter_m

    @property
    def ratio(self) -> float:
        return self.spacing_m / self.diameter_m

    @property
    def lossless_z0_ohm(self) -> float:
        return _FREE_SPACE_OHM * self._form_factor / math.sqrt(self.permittivity)

    @property
    def external_inductance_h_per_m(self) -> float:
        return MU_0 * self._form_factor

    @property
    def _form_factor(self) -> float:
        """Z0 in air over 377 Ω."""
        if self.shape != "two-wire":
            return math.log(self.ratio * (math.sqrt(2) if self.shape == "four-wire" else 1)) / (
                2 * math.pi
            )
        image_m = 2 * (self.height_m or math.inf)
        if self.mode == "common":
            mutual = math.log(math.hypot(1, image_m / self.spacing_m))
            return (math.acosh(image_m / self.diameter_m) + mutual) / (4 * math.pi)
        return (
            math.acosh(self.ratio) - math.log(math.hypot(1, self.spacing_m / image_m))
        ) / math.pi

    def _conductor_impedance(self, frequency_hz: Floats) -> Complexes:
        material = material_named(self.material)
        wire = wire_impedance(frequency_hz, self.diameter_m, material, self.plating_m)
        if self.shape == "coax":
            shield = MATERIALS["copper"].core if material.coat else material.core
            return np.asarray(wire + shield_impedance(frequency_hz, self.spacing_m, shield))
        if self.mode == "common":
            return wire / 2
        wires, crowding = 2, self.ratio / math.sqrt(self.ratio**2 - 1)
        if self.shape == "four-wire":
            wires, crowding = 1, 1 + 1 / (2 * self.ratio) ** 2
        # The proximity factor is exact for a thin skin, and fades as the current fills the wire.
        at_dc = wire_impedance(np.full(1, 1e-3), self.diameter_m, material, self.plating_m).real
        return np.asarray(wires * wire * (1 + (crowding - 1) * (1 - at_dc / wire.real)))

    def _constants(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        omega, external_h = 2 * math.pi * frequency_hz, self.external_inductance_h_per_m
        series = self._conductor_impedance(frequency_hz) + 1j * omega * external_h
        shunt = omega * external_h / self.lossless_z0_ohm**2 * (self.loss_tangent + 1j)
        z0_ohm = np.sqrt(series / shunt)
        return z0_ohm, z0_ohm * shunt * self.length_m

    def with_z0(self, z0_ohm: float) -> GeometryLine:
        """The same line, with the spacing that gives this lossless Z0."""
        from scipy.optimize import brentq

        def spaced(logarithm: float) -> GeometryLine:
            return replace(self, spacing_m=self.diameter_m * math.exp(logarithm))

        ends = (math.log(_THIN if self.shape == "four-wire" else 1) + 1e-6, 12.0)
        low, high = sorted(spaced(end).lossless_z0_ohm for end in ends)
        if not low < z0_ohm < high:
            raise InputError(f"This shape gives {low:.0f} to {high:.0f} ohm, not {z0_ohm:g}.")
        return spaced(brentq(lambda x: spaced(x).lossless_z0_ohm - z0_ohm, *ends, xtol=1e-12))

    def fields_at(
        self, distance_m: float, voltage_v: float, current_a: float
    ) -> tuple[float, float]:
        """E and H far from a two-wire line: E = U s/(2r² ln(2s/d)), H = I s/(2πr²)."""
        if self.shape != "two-wire" or self.mode == "common" or distance_m < 3 * self.spacing_m:
            raise InputError(
                "The field is given for balanced two-wire line, from three spacings out."
            )
        shared = self.spacing_m / (2 * distance_m**2)
        return voltage_v * shared / math.log(2 * self.ratio), current_a * shared / math.pi


def best_ratios(shape: Shape) -> dict[str, float]:
    """Spacing over diameter, at a fixed spacing, for least loss and for most voltage or power."""
    x = np.linspace(1.2, 5, 38_001)
    if shape == "coax":
        z0, resistance, voltage = np.log(x), 1 + x, np.log(x) / x
    elif shape == "two-wire":
        z0, resistance = np.arccosh(x), x * x / np.sqrt(x * x - 1)
        voltage = z0 / x * np.sqrt((x - 1) / (x + 1))
    else:
        return {}
    merits = {"loss": z0 / resistance, "voltage": voltage, "power": voltage**2 / z0}
    return {name: float(x[np.argmax(merit)]) for name, merit in merits.items()}
