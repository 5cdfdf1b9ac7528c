"""A line from its cross-section."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from hfmeas.analysis.line_design import design_table
from hfmeas.core import units
from hfmeas.core.arrays import floats
from hfmeas.core.bands import HF_BANDS
from hfmeas.core.errors import InputError
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.jobs.inputs.frequencies import Frequencies
from hfmeas.jobs.inputs.shared import line_length, line_velocity_factor
from hfmeas.jobs.requests.fields import (
    DefaultNumber,
    DefaultText,
    Field,
    Fields,
    Number,
    Numbers,
    Switch,
    option,
    positional,
    switch,
)
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import (
    DIAMETER,
    LENGTH,
    POWER,
    RATIO,
    RESISTANCE,
    choice,
    quantity,
    size,
    text,
)
from hfmeas.jobs.result import Result
from hfmeas.line.nominal.geometry import GeometryLine
from hfmeas.station.guided.operator import Operator

from .view import geometry_view

_REFERENCE_LENGTH_M = 100.0
_SPACING = quantity("SIZE", replace(units.LENGTH, bare_readings=("mm", "in")))


class _ShapeArgument(Fields):
    shape: DefaultText = positional(
        option(
            choice("SHAPE", ("two-wire", "four-wire", "coax")),
            "SHAPE",
            "two-wire, four-wire or coax.",
            required=True,
        ),
        kw_only=False,
        default=None,
    )


class DesignLineRequest(Reported[Table], Frequencies, _ShapeArgument):
    """Work out a line from its cross-section. A .json file receives it, to serve as a line."""

    main_fields = ("diameter_m", "spacing_m", "z0_ohm", "length_m", "output")

    diameter_m: DefaultNumber = option(
        DIAMETER.shown_as("SIZE"), "--diameter --inner", "Of the wire: 2mm or 14AWG.", required=True
    )
    spacing_m: Number = option(
        _SPACING, "--spacing --outer", "Centre to centre; of coax, the bore."
    )
    z0_ohm: Number = option(RESISTANCE, "--z0", "Find the spacing for this Z0.")
    length_m: Number = line_length()
    material: DefaultText = option(
        text("NAME"), "--material", "copper, tin-plated, steel ...", default="copper"
    )
    plating_m: Number = option(LENGTH.shown_as("SIZE"), "--plating", "Its thickness, such as 5um.")
    permittivity: Number = option(RATIO.shown_as("ER"), "--permittivity", "Effective; 1 in air.")
    velocity_factor: Number = line_velocity_factor()
    loss_tangent: DefaultNumber = option(
        size("TAN", units.RATIO), "--loss-tangent", "Effective.", default="0"
    )
    height_m: Number = option(LENGTH, "--height", "Over a conducting plane.")
    common_mode: Switch = switch("--common-mode", "Both wires against that plane.")
    distance_m: Number = option(LENGTH, "--distance", "Give the field there.")
    power_w: DefaultNumber = option(POWER, "--power", "For the field.", default="100W")
    at_hz: Numbers = Frequencies.at_hz.but(help="A frequency to show. Else each band.")
    band: Field[Any, Any] = Frequencies.band.but(help="Show its usual frequency.")

    def run(self, operator: Operator) -> Result:
        factor = self.velocity_factor
        if (self.spacing_m is None) == (self.z0_ohm is None) or (factor and self.permittivity):
            raise InputError(
                f"Give one of {ref('spacing_m')} and {ref('z0_ohm')}, and at most one of "
                f"{ref('velocity_factor')} and {ref('permittivity')}."
            )
        line = GeometryLine(
            shape=cast(Any, self.shape),
            spacing_m=self.spacing_m or 10 * self.diameter_m,
            diameter_m=self.diameter_m,
            length_m=self.length_m or _REFERENCE_LENGTH_M,
            material=self.material,
            plating_m=self.plating_m,
            permittivity=factor**-2 if factor else self.permittivity or 1.0,
            loss_tangent=self.loss_tangent,
            height_m=self.height_m,
            mode="common" if self.common_mode else "differential",
        )
        if self.z0_ohm is not None:
            line = line.with_z0(self.z0_ohm)

        def store(path: Path, *, overwrite: bool) -> None:
            from hfmeas.files.own.lines import write_cross_section, write_line

            if self.length_m is None:
                write_cross_section(line, path, overwrite=overwrite)
            else:
                write_line(line, path, overwrite=overwrite)

        shown_hz = self.typical_hz or [band.typical_hz for band in HF_BANDS]
        table = design_table(line, floats(shown_hz), self.power_w, self.distance_m)
        return Result(table, [geometry_view(table)], {".json": store})


design_line = public_function(DesignLineRequest, "design_line")
