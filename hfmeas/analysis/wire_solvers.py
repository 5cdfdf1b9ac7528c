"""The current on a centre-fed wire, from the optional packages pymininec and momwire."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.errors import InputError
from hfmeas.core.reflection import SPEED_OF_LIGHT

from .ground import Ground

_FEWEST_SEGMENTS, _MOST_SEGMENTS, _SEGMENTS_PER_WAVE = 52, 600, 24
# From this height up, plane-wave reflection gives the impedance that Sommerfeld's integrals do
# within 2 %; at 0.12 wavelengths it is 10 % off.
_PLANE_WAVE_HEIGHT_WAVES = 0.3


@dataclass(frozen=True, kw_only=True)
class Wire:
    """A dipole in the x-z plane, at one frequency. `ground` is None if it is perfect."""

    frequency_hz: float
    arm_length_m: float
    height_m: float
    end_height_m: float
    diameter_m: float
    siemens_per_m: float
    ground: Ground | None

    def __post_init__(self) -> None:
        thickest_m = min(self.arm_length_m / self.segments, self.lowest_m / 2)
        if self.segments > _MOST_SEGMENTS or self.diameter_m > thickest_m:
            raise InputError("This dipole is too long, too thick or too low to model.")

    @property
    def wavelength_m(self) -> float:
        return SPEED_OF_LIGHT / self.frequency_hz

    @property
    def lowest_m(self) -> float:
        return min(self.height_m, self.end_height_m)

    @property
    def is_near_soil(self) -> bool:
        is_low = self.lowest_m < _PLANE_WAVE_HEIGHT_WAVES * self.wavelength_m
        return is_low and self.ground is not None

    @property
    def segments(self) -> int:
        """An even number: those of both arms."""
        waves = 2 * self.arm_length_m / self.wavelength_m
        return max(_FEWEST_SEGMENTS, 2 * math.ceil(waves * _SEGMENTS_PER_WAVE / 2))

    def outline(self) -> tuple[Floats, list[int]]:
        """For NEC's kind of source, a level segment between the arms: four corners, and the
        number of segments from each to the next."""
        half_feed_m = self.arm_length_m / (self.segments + 1)
        drop_m = self.height_m - self.end_height_m
        reach_m = half_feed_m + math.sqrt((self.arm_length_m - half_feed_m) ** 2 - drop_m**2)
        corners = [
            (-reach_m, 0, self.end_height_m),
            (-half_feed_m, 0, self.height_m),
            (half_feed_m, 0, self.height_m),
            (reach_m, 0, self.end_height_m),
        ]
        return np.array(corners, dtype=float), [self.segments // 2, 1, self.segments // 2]

    def knots(self) -> Floats:
        """The ends of the outline's segments."""
        corners, counts = self.outline()
        runs = [
            np.linspace(start, stop, count, endpoint=False)
            for (start, stop), count in zip(pairwise(corners), counts, strict=True)
        ]
        return np.vstack([*runs, corners[-1]])


@dataclass(frozen=True, eq=False)
class SegmentCurrents:
    """With 1 V peak at the feedpoint. Each row is a short piece of the wire."""

    impedance_ohm: complex
    places_m: Floats
    moments_a_m: Complexes
    """The piece's current times its length, as a vector."""


@dataclass(frozen=True)
class Solver:
    name: str
    solve: Callable[[Wire], SegmentCurrents]
    is_sound_for: Callable[[Wire], bool] = lambda _: True


def _by_mininec(wire: Wire) -> SegmentCurrents:
    """For a level wire over perfect ground only."""
    try:
        from mininec import mininec
    except ImportError:
        raise InputError('Modelling a dipole needs pymininec: install "hfmeas[antenna]".') from None
    left, right = (-wire.arm_length_m, 0, wire.height_m), (wire.arm_length_m, 0, wire.height_m)
    conductor = mininec.Wire(wire.segments, *left, *right, wire.diameter_m / 2)
    model = mininec.Mininec(wire.frequency_hz / 1e6, [conductor], media=[mininec.ideal_ground])
    source = mininec.Excitation(1)
    model.register_source(source, wire.segments // 2 - 1)
    model.register_load(
        mininec.Skin_Effect_Load(conductor, wire.siemens_per_m), None, conductor.tag
    )
    model.compute()
    # MININEC's pulses of current are centred where its segments meet.
    knots = np.linspace(left, right, wire.segments + 1)
    return SegmentCurrents(
        source.impedance, knots[1:-1], np.outer(model.current, knots[1] - knots[0])
    )


def _by_momwire(wire: Wire) -> SegmentCurrents:
    try:
        import momwire
    except ImportError:
        raise InputError(
            'Modelling this dipole needs momwire: install "hfmeas[antenna]".'
        ) from None
    corners, counts = wire.outline()
    ground = {}
    if wire.ground is not None:
        ground = {
            "ground_eps": (wire.ground.permittivity, wire.ground.siemens_per_m),
            # Tabulating Sommerfeld's integrals takes seconds, so only where they matter.
            "ground_model": "sommerfeld" if wire.is_near_soil else "refl-coef",
        }
    model = momwire.SinusoidalSolver(
        wires=[corners],
        n_per_edge_per_wire=[counts],
        feeds=[(0, wire.arm_length_m, 1.0)],
        wavelength=wire.wavelength_m,
        wire_radius=wire.diameter_m / 2,
        wire_conductivity=wire.siemens_per_m,
        ground_z=0.0,
        **ground,
    )
    solution = model.compute_port_solution()
    places, moments, _, _ = model.element_currents(solution.coeffs[:, 0], subdiv=2)
    return SegmentCurrents(complex(1 / solution.y[0, 0]), places, moments)


MININEC = Solver("pymininec", _by_mininec)
MOMWIRE = Solver("momwire", _by_momwire)
