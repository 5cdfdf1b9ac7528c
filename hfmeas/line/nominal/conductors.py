"""The internal impedance of round conductors, exactly, from DC to far into the skin effect."""

import math
from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.errors import InputError

MU_0 = 1.25663706e-6


@dataclass(frozen=True)
class Metal:
    siemens_per_m: float
    permeability: float = 1.0

    def wave(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        """The propagation constant k = √(jωμσ) within the metal, and its wave impedance k/σ."""
        k = np.sqrt(2j * math.pi * frequency_hz * MU_0 * self.permeability * self.siemens_per_m)
        return k, k / self.siemens_per_m


_COPPER, _STEEL, _SILVER, _TIN = Metal(58e6), Metal(7e6, 50), Metal(61e6), Metal(9e6)


@dataclass(frozen=True)
class Material:
    """A core, and perhaps a coat: so many metres thick, plus a share of the wire's diameter."""

    core: Metal
    coat: Metal | None = None
    coat_m: float = 0.0
    coat_share: float = 0.0


MATERIALS = {
    "copper": Material(_COPPER),
    "aluminium": Material(Metal(37e6)),
    "silver": Material(_SILVER),
    "steel": Material(_STEEL),
    "silver-plated": Material(_COPPER, _SILVER, coat_m=2e-6),
    "tin-plated": Material(_COPPER, _TIN, coat_m=2e-6),
    "copper-clad-steel-30": Material(_STEEL, _COPPER, coat_share=0.06),
    "copper-clad-steel-40": Material(_STEEL, _COPPER, coat_share=0.09),
}
_OTHER_NAMES = {
    "aluminum": "aluminium",
    "tinned": "tin-plated",
    "copper-clad-steel": "copper-clad-steel-30",
}


def material_named(name: str) -> Material:
    key = name.lower().replace(" ", "-")
    if (found := MATERIALS.get(_OTHER_NAMES.get(key, key))) is None:
        raise InputError(f"There is no material {name!r}, only {', '.join(MATERIALS)}.")
    return found


def wire_impedance(
    frequency_hz: Floats, diameter_m: float, material: Material, coat_m: float | None = None
) -> Complexes:
    """Per metre: Z = η I0(ka)/(2πa I1(ka)). In a coat, the field is A·I0(kr) + B·K0(kr)."""
    from scipy.special import ive, kve

    radius = diameter_m / 2
    if material.coat is None:
        coat_m = 0.0
    elif coat_m is None:
        coat_m = material.coat_m + material.coat_share * diameter_m
    if coat_m >= radius:
        raise InputError("The plating is thicker than the wire's radius.")
    inner = radius - coat_m
    k, eta = material.core.wave(frequency_hz)
    surface = eta * ive(0, k * inner) / ive(1, k * inner)
    if material.coat is not None:
        k, eta = material.coat.wave(frequency_hz)
        below, above = k * inner, k * radius
        # B/A, with the exponential scalings of ive and kve gathered into one decaying factor.
        mix = (surface * ive(1, below) - eta * ive(0, below)) / (
            eta * kve(0, below) + surface * kve(1, below)
        )
        mix *= np.exp(-(k + k.real) * coat_m)
        surface = (
            eta * (ive(0, above) + mix * kve(0, above)) / (ive(1, above) - mix * kve(1, above))
        )
    return np.asarray(surface / (2 * math.pi * radius))


def shield_impedance(frequency_hz: Floats, diameter_m: float, metal: Metal) -> Complexes:
    """Per metre, of a smooth tube many skin depths thick, seen from inside."""
    from scipy.special import kve

    k, eta = metal.wave(frequency_hz)
    inside = k * diameter_m / 2
    return np.asarray(eta * kve(0, inside) / kve(1, inside) / (math.pi * diameter_m))
