"""Lines on paper: from their cross-section, from the catalogue, and under a step."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hfmeas.analysis.line_design import design_table
from hfmeas.core.arrays import floats
from hfmeas.core.bands import HF_BANDS
from hfmeas.core.table import Table
from hfmeas.jobs.result import Result
from hfmeas.line.nominal.geometry import GeometryLine
from hfmeas.line.transient import transient

from .view import catalogue_view, geometry_view, transient_view

_REFERENCE_LENGTH_M = 100.0


def design_line(
    *,
    diameter_m: float,
    spacing_m: float | None = None,
    z0_ohm: float | None = None,
    length_m: float | None = None,
    frequencies_hz: Sequence[float] = (),
    power_w: float = 100.0,
    distance_m: float | None = None,
    **cross_section: Any,
) -> Result:
    """With `z0_ohm`, the spacing is found. `cross_section` is as for `GeometryLine`."""
    line = GeometryLine(
        spacing_m=spacing_m or 10 * diameter_m,
        diameter_m=diameter_m,
        length_m=length_m or _REFERENCE_LENGTH_M,
        **cross_section,
    )
    if z0_ohm is not None:
        line = line.with_z0(z0_ohm)

    def store(path: Path, *, overwrite: bool) -> None:
        from hfmeas.files.own.lines import write_cross_section, write_line

        if length_m is None:
            write_cross_section(line, path, overwrite=overwrite)
        else:
            write_line(line, path, overwrite=overwrite)

    shown_hz = sorted(set(frequencies_hz)) or [band.typical_hz for band in HF_BANDS]
    table = design_table(line, floats(shown_hz), power_w, distance_m)
    return Result(table, [geometry_view(table)], {".json": store})


def list_lines(name: str | None, at_hz: float, catalogue: Path | None = None) -> Result:
    """The whole catalogue, unless one line is named."""
    from hfmeas.files.own.catalogue import entries, find_entry

    rows = []
    for entry in [find_entry(name, catalogue)] if name else entries(catalogue):
        line = entry.line(_REFERENCE_LENGTH_M)
        rows.append(
            {
                "name": entry.name,
                "kind": entry.kind,
                "frequency_hz": at_hz,
                "z0_ohm": entry.z0_ohm,
                "velocity_factor": entry.velocity_factor,
                "matched_loss_db_per_100m": line.matched_loss_db_at(at_hz)[0],
                "voltage_limit_v": entry.voltage_limit_v or math.nan,
                "power_rating": ", ".join(
                    f"{watts:g} W at {mhz:g} MHz" for mhz, watts in entry.power_rating_w
                ),
                "z0_tolerance": line.tolerances.z0,
                "velocity_factor_tolerance": line.tolerances.velocity_factor,
                "loss_tolerance": line.tolerances.loss,
                "length_tolerance": line.tolerances.length,
                "conductor_diameter_m": 1e-3 * (entry.conductor_mm or math.nan),
                "shield_diameter_m": 1e-3 * (entry.shield_mm or math.nan),
                "variants": ", ".join(entry.variants),
                "source": entry.source,
            }
        )
    columns = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    table = Table({"lines": len(rows)}, columns)
    return Result(table, [catalogue_view(table)])


def step_response(**circuit: Any) -> Result:
    """`circuit` is as for `transient`."""
    table = transient(**circuit)
    return Result(table, [transient_view(table)])
