"""A dipole's gain, from its current: the direct wave, and the one that the ground reflects."""

import math
from typing import NamedTuple

import numpy as np

from hfmeas.core.arrays import Floats

from .wire_solvers import SegmentCurrents, Wire

_FREE_SPACE_OHM = 376.730313
# A lobe is about wavelength/extent wide. Steps of this share of it miss no peak by over 0.1 dB.
_STEP_PER_LOBE = 0.15
_FINEST_STEP, _COARSEST_STEP = math.radians(0.5), math.radians(5)


class MainLobe(NamedTuple):
    gain_dbi: float
    elevation_deg: float
    azimuth_deg: float
    """From broadside: 90 is along the wire."""


def strongest_lobe(wire: Wire, currents: SegmentCurrents) -> MainLobe:
    """The pattern is symmetrical, so a quarter of the sky is searched, and then its best spot."""
    extent_m = 2 * max(wire.arm_length_m, wire.height_m, wire.end_height_m)
    step = _STEP_PER_LOBE * wire.wavelength_m / extent_m
    step = min(max(step, _FINEST_STEP), _COARSEST_STEP)

    def best_of(elevations: Floats, azimuths: Floats) -> tuple[float, float, float]:
        gains = np.array([gain(wire, currents, elevation, azimuths) for elevation in elevations])
        row, column = np.unravel_index(gains.argmax(), gains.shape)
        return gains[row, column], elevations[row], azimuths[column]

    def around(angle: float) -> Floats:
        return np.linspace(max(angle - step, 0), min(angle + step, math.pi / 2), 11)

    quarter = np.linspace(0, math.pi / 2, math.ceil(math.pi / 2 / step) + 1)
    _, elevation, azimuth = best_of(quarter, quarter)
    highest, elevation, azimuth = best_of(around(elevation), around(azimuth))
    if math.isclose(elevation, math.pi / 2):
        azimuth = math.nan  # straight up has none
    return MainLobe(10 * math.log10(highest), math.degrees(elevation), math.degrees(azimuth))


def gain(wire: Wire, currents: SegmentCurrents, elevation: float, azimuths: Floats) -> Floats:
    """G = ηk²|N|²/(8πP), N being the moments across the ray, summed with their phases.

    P is all that the feedpoint takes, so the losses in the wire and in the ground count.
    """
    k = 2 * math.pi / wire.wavelength_m
    sine, cosine = math.sin(elevation), math.cos(elevation)
    x, _, z = currents.places_m.T
    along_x, _, along_z = currents.moments_a_m.T
    for_level, for_upright = _fresnel(wire, sine, cosine)
    direct, reflected = np.exp(1j * k * z * sine), np.exp(-1j * k * z * sine)
    phases = np.exp(1j * k * cosine * np.outer(np.sin(azimuths), x))

    level = np.cos(azimuths) * (phases @ (along_x * (direct + for_level * reflected)))
    upright_of_x = phases @ (along_x * (direct - for_upright * reflected))
    upright_of_z = phases @ (along_z * (direct + for_upright * reflected))
    upright = sine * np.sin(azimuths) * upright_of_x - cosine * upright_of_z

    power_w = (1 / currents.impedance_ohm).real / 2
    squared = np.abs(level) ** 2 + np.abs(upright) ** 2
    return np.asarray(_FREE_SPACE_OHM * k**2 * squared / (8 * math.pi * power_w))


def _fresnel(wire: Wire, sine: float, cosine: float) -> tuple[complex, complex]:
    """The ground's reflection of horizontal and of vertical polarization, at an elevation."""
    if wire.ground is None:
        return -1, 1
    permittivity = wire.ground.complex_permittivity(wire.frequency_hz)
    root = (permittivity - cosine**2) ** 0.5
    return (
        (sine - root) / (sine + root),
        (permittivity * sine - root) / (permittivity * sine + root),
    )
