"""The figures of a line that is given by its cross-section."""

import math
from dataclasses import replace
from typing import Any

from hfmeas.core.arrays import Floats
from hfmeas.core.reflection import DB_PER_NEPER
from hfmeas.core.table import Table
from hfmeas.line.base import per_metre_columns
from hfmeas.line.nominal.geometry import GeometryLine, best_ratios


def design_table(
    line: GeometryLine, frequency_hz: Floats, power_w: float, distance_m: float | None
) -> Table:
    """With `distance_m`, also the field there when the matched line carries `power_w`."""
    z0_ohm, propagation = line.z0_at(frequency_hz), line.propagation_at(frequency_hz)
    points = {
        "frequency_hz": frequency_hz,
        "z0_r_ohm": z0_ohm.real,
        "z0_x_ohm": z0_ohm.imag,
        "matched_loss_db": DB_PER_NEPER * propagation.real,
        **per_metre_columns(frequency_hz, z0_ohm, propagation, line.length_m),
    }
    summary: dict[str, Any] = {
        "shape": line.shape,
        "mode": line.mode,
        "z0_ohm": line.lossless_z0_ohm,
        "spacing_m": line.spacing_m,
        "diameter_m": line.diameter_m,
        "length_m": line.length_m,
        "velocity_factor": line.permittivity**-0.5,
        "external_l_h_per_m": line.external_inductance_h_per_m,
    }
    if line.height_m is not None:
        summary["differential_z0_ohm"] = replace(line, mode="differential").lossless_z0_ohm
        summary["common_z0_ohm"] = replace(line, mode="common").lossless_z0_ohm
    free = replace(line, height_m=None, mode="differential", plating_m=None)
    summary["best_ratios"] = {
        aim: {
            "ratio": ratio,
            "z0_ohm": replace(free, diameter_m=line.spacing_m / ratio).lossless_z0_ohm,
        }
        for aim, ratio in best_ratios(line.shape).items()
    }
    if distance_m is not None:
        voltage_v = math.sqrt(power_w * line.lossless_z0_ohm)
        e_field, h_field = line.fields_at(distance_m, voltage_v, power_w / voltage_v)
        summary |= {"distance_m": distance_m, "power_w": power_w}
        summary |= {"e_field_v_per_m": e_field, "h_field_a_per_m": h_field}
    return Table(summary, points)
