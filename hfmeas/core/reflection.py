"""Conversions between impedance, reflection coefficient and SWR."""

import math

import numpy as np

from .arrays import Complexes, Floats

SPEED_OF_LIGHT = 299_792_458.0
DB_PER_NEPER = 20 / math.log(10)


def reflection_of(impedance_ohm: Complexes, reference_ohm: float | Complexes) -> Complexes:
    """Γ = (Z − Z0)/(Z + Z0). An infinite Z gives 1."""
    with np.errstate(all="ignore"):
        gamma = (impedance_ohm - reference_ohm) / (impedance_ohm + reference_ohm)
    return np.where(np.isinf(impedance_ohm), 1.0, gamma)


def impedance_of(gamma: Complexes, reference_ohm: float | Complexes) -> Complexes:
    """Z = Z0 (1 + Γ)/(1 − Γ). Not finite for a perfect open."""
    with np.errstate(all="ignore"):
        return np.asarray(reference_ohm * (1 + gamma) / (1 - gamma))


def renormalized(
    gamma: Complexes, from_ohm: float | Floats, to_ohm: float | Complexes
) -> Complexes:
    """The same load against another reference: (Γ − ρ)/(1 − ρΓ), ρ = (to − from)/(to + from)."""
    step = (to_ohm - from_ohm) / (to_ohm + from_ohm)
    with np.errstate(all="ignore"):
        return np.asarray((gamma - step) / (1 - step * gamma))


def swr_of(gamma: Complexes | Floats) -> Floats:
    """SWR = (1 + |Γ|)/(1 − |Γ|); NaN where |Γ| ≥ 1, for which it is undefined."""
    magnitude = np.abs(gamma)
    with np.errstate(all="ignore"):
        return np.where(magnitude < 1, (1 + magnitude) / (1 - magnitude), np.nan)


def typical_magnitude(impedance_ohm: Complexes) -> float:
    """The geometric mean of |Z|. Over whole turns along a line, that is the line's Z0."""
    return float(np.exp(np.mean(np.log(np.clip(np.nan_to_num(np.abs(impedance_ohm)), 1e-3, 1e6)))))
