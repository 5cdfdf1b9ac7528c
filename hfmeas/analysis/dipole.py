"""A horizontal dipole's impedance, from MININEC through the optional package pymininec."""

import math
from dataclasses import replace

from numpy.typing import ArrayLike

from hfmeas.errors import InputError
from hfmeas.line.base import line_frequencies
from hfmeas.line.nominal.conductors import material_named
from hfmeas.line.nominal.datasheet import require_positive
from hfmeas.origin_checks import OVER_PERFECT_GROUND
from hfmeas.reflection import SPEED_OF_LIGHT
from hfmeas.sweep import Sweep

_FEWEST_SEGMENTS, _MOST_SEGMENTS, _SEGMENTS_PER_WAVE = 52, 600, 24


def dipole(
    frequency_hz: ArrayLike,
    *,
    arm_length_m: float,
    height_m: float,
    diameter_m: float = 0.002,
    material: str = "copper",
) -> Sweep:
    """Centre-fed, level, and over perfect ground. Needs the extra `hfmeas[antenna]`."""
    require_positive(arm_length_m=arm_length_m, height_m=height_m, diameter_m=diameter_m)
    try:
        from mininec import mininec
    except ImportError:
        raise InputError('Modelling a dipole needs pymininec: install "hfmeas[antenna]".') from None
    wire_material, frequencies = material_named(material), line_frequencies(frequency_hz)
    if wire_material.coat is not None or wire_material.core.permeability != 1:
        raise InputError("A modelled dipole is of copper, aluminium or silver.")
    impedances = []
    for hz in frequencies.tolist():
        waves = 2 * arm_length_m * hz / SPEED_OF_LIGHT
        segments = max(_FEWEST_SEGMENTS, 2 * math.ceil(waves * _SEGMENTS_PER_WAVE / 2))
        if segments > _MOST_SEGMENTS or diameter_m > min(arm_length_m / segments, height_m / 2):
            raise InputError("This dipole is too long, too thick or too low to model.")
        wire = mininec.Wire(
            segments, -arm_length_m, 0, height_m, arm_length_m, 0, height_m, diameter_m / 2
        )
        model, source = (
            mininec.Mininec(hz / 1e6, [wire], media=[mininec.ideal_ground]),
            mininec.Excitation(1),
        )
        model.register_source(source, segments // 2 - 1)
        model.register_load(
            mininec.Skin_Effect_Load(wire, wire_material.core.siemens_per_m), None, wire.tag
        )
        model.compute()
        impedances.append(source.impedance)
    return replace(Sweep.from_impedance(frequencies, impedances), provenance=OVER_PERFECT_GROUND)
