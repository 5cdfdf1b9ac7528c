"""A modelled dipole, level or as an inverted V: its impedance and its gain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hfmeas.core.arrays import Floats
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.core.text.display import described, grid_words
from hfmeas.core.text.lengths import length_as
from hfmeas.core.units import format_frequency
from hfmeas.line.base import line_frequencies
from hfmeas.line.nominal.conductors import material_named
from hfmeas.line.nominal.datasheet import require_positive

from .ground import PERFECT, Ground, ground_of
from .radiation import strongest_lobe
from .wire_solvers import MININEC, MOMWIRE, SegmentCurrents, Solver, Wire

# The bounds of the comparison with nec2c in benchmarks/ground_study.py.
_STEEPEST_ARM_DEG = 60
_LOWEST_OVER_SOIL_M = 0.5


@dataclass(frozen=True, eq=False)
class DipoleModel:
    """A solved dipole. Its gain is the strongest lobe's, after the losses in wire and ground."""

    sweep: Sweep
    wires: Sequence[Wire]
    currents: Sequence[SegmentCurrents]

    def __repr__(self) -> str:
        return described(self, grid_words(self.sweep.frequency_hz))

    @property
    def gain_dbi(self) -> Floats:
        return self._peaks[:, 0]

    @property
    def elevation_deg(self) -> Floats:
        return self._peaks[:, 1]

    @property
    def azimuth_deg(self) -> Floats:
        """From broadside; NaN if the lobe points straight up."""
        return self._peaks[:, 2]

    def eirp_w(self, antenna_power_w: ArrayLike) -> Floats:
        """From the power that reaches the antenna, such as `predict` gives."""
        return np.asarray(np.asarray(antenna_power_w, dtype=float) * 10 ** (self.gain_dbi / 10))

    @cached_property
    def _peaks(self) -> Floats:
        return np.array(list(map(strongest_lobe, self.wires, self.currents)))


def dipole(
    frequency_hz: ArrayLike,
    *,
    arm_length_m: float,
    height_m: float,
    diameter_m: float = 0.002,
    material: str = "copper",
    ground: Ground | str = PERFECT,
    end_height_m: float | None = None,
) -> Sweep:
    """Centre-fed at `height_m`, and level unless its ends have another height.

    `ground` is "poor", "average", "good", "perfect" or a `Ground`. Needs `hfmeas[antenna]`.
    """
    return model_dipole(
        frequency_hz,
        arm_length_m=arm_length_m,
        height_m=height_m,
        diameter_m=diameter_m,
        material=material,
        ground=ground,
        end_height_m=end_height_m,
        solver=MOMWIRE,
    ).sweep


def model_dipole(
    frequency_hz: ArrayLike,
    *,
    arm_length_m: float,
    height_m: float,
    diameter_m: float,
    material: str,
    ground: Ground | str,
    end_height_m: float | None,
    solver: Solver,
) -> DipoleModel:
    """`solver` is the one preferred. The level dipole over perfect ground is always MININEC's."""
    end_height_m = height_m if end_height_m is None else end_height_m
    require_positive(
        arm_length_m=arm_length_m,
        height_m=height_m,
        diameter_m=diameter_m,
        end_height_m=end_height_m,
    )
    wire_material, frequencies = material_named(material), line_frequencies(frequency_hz)
    if wire_material.coat is not None or wire_material.core.permeability != 1:
        raise InputError("A modelled dipole is of copper, aluminium or silver.")
    soil = ground_of(ground)
    _check_heights(arm_length_m, height_m, end_height_m, soil)
    if soil is None and end_height_m == height_m:
        solver = MININEC
    wires = [
        Wire(
            frequency_hz=hz,
            arm_length_m=arm_length_m,
            height_m=height_m,
            end_height_m=end_height_m,
            diameter_m=diameter_m,
            siemens_per_m=wire_material.core.siemens_per_m,
            ground=soil,
        )
        for hz in frequencies.tolist()
    ]
    solvers = [solver if solver.is_sound_for(wire) else MOMWIRE for wire in wires]
    currents = list(map(_solved, wires, solvers))
    names = " and ".join(sorted({each.name for each in solvers}))
    sweep = Sweep.from_impedance(frequencies, [each.impedance_ohm for each in currents])
    provenance = Provenance(settings={"ground": str(soil or PERFECT), "solver": names})
    return DipoleModel(replace(sweep, provenance=provenance), wires, currents)


def _check_heights(arm_m: float, centre_m: float, ends_m: float, soil: Ground | None) -> None:
    shortest_arm_m = abs(centre_m - ends_m) / math.sin(math.radians(_STEEPEST_ARM_DEG))
    if arm_m < shortest_arm_m:
        raise InputError(
            f"From a centre at {length_as(centre_m)} to ends at {length_as(ends_m)}, arms of "
            f"{length_as(arm_m)} are too short. They may slope by {_STEEPEST_ARM_DEG} degrees at "
            f"most, which takes {length_as(math.ceil(shortest_arm_m * 100) / 100)}."
        )
    if soil is not None and min(centre_m, ends_m) < _LOWEST_OVER_SOIL_M:
        raise InputError(
            f"Over real ground, all of a modelled dipole is at least "
            f"{length_as(_LOWEST_OVER_SOIL_M)} high."
        )


def _solved(wire: Wire, solver: Solver) -> SegmentCurrents:
    currents = solver.solve(wire)
    if not 0 < currents.impedance_ohm.real < math.inf:
        raise InputError(
            f"{solver.name} finds no positive resistance at {format_frequency(wire.frequency_hz)}: "
            "this dipole is too short or too low to model there."
        )
    return currents
