"""Measuring a line, with its far end open and shorted."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import cast

from hfmeas.calibration.line import open_short
from hfmeas.calibration.line.checks.far_end import with_suspect
from hfmeas.calibration.line.measurement import LineMeasurement
from hfmeas.core.errors import InputError
from hfmeas.core.text.references import ref
from hfmeas.jobs.inputs.connection import Sources
from hfmeas.jobs.inputs.files import SWEEP_OR_IMPEDANCE, ReadingField
from hfmeas.jobs.inputs.frequencies import At, Frequencies, wanted_rows
from hfmeas.jobs.inputs.shared import line_length
from hfmeas.jobs.inputs.sources import Errors
from hfmeas.jobs.inputs.standards import USUAL_ENDS, Ends, step_file
from hfmeas.jobs.requests.fields import Absent, DefaultText, Number, option
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import RESISTANCE, choice
from hfmeas.jobs.result import Result
from hfmeas.report.view import overview
from hfmeas.station.guided.operator import Operator

from .view import line_columns, line_view


class MeasureLineRequest(Reported[LineMeasurement], Errors, Sources, Ends, Frequencies):
    """Find a line's Z0, loss and delay from sweeps or impedances, its end open and shorted.

    The strays of the open and the short are fitted, unless they are given.
    """

    main_fields = ("open", "short", "length_m", "vna", "calibration", "output")

    open: ReadingField = step_file(
        "--open", "The sweep or impedance with the end open.", SWEEP_OR_IMPEDANCE
    )
    short: ReadingField = step_file("--short", "The same with the end shorted.", SWEEP_OR_IMPEDANCE)
    load: ReadingField = step_file("--load", "The same into a known load.", SWEEP_OR_IMPEDANCE).but(
        label=USUAL_ENDS
    )
    length_m: Number = line_length()
    expected_z0_ohm: Number = option(
        RESISTANCE,
        "--z0",
        "What you expect; shows up a transformer in the path.",
        label=Absent("The page shows the Z0 that was found, at once."),
    )
    method: DefaultText = option(
        choice("METHOD", ("auto", "fit", "tabulate")),
        "--method",
        "fit a uniform line; tabulate, to keep the sweeps as they are; auto fits where it can.",
        default="auto",
        label=USUAL_ENDS,
    )

    def run(self, operator: Operator) -> Result:
        steps = ["open", "short", *["load"] * self.is_given("load", "load_ohm")]
        if self.vna is None and self.is_given("load") != self.is_given("load_ohm"):
            raise InputError(
                f"A third sweep needs its impedance: give both {ref('load')} and {ref('load_ohm')}."
            )
        ends = self.files_or_guided(
            {step: step for step in steps}, self.wanted, operator, whole=True
        )
        sweeps, notices = ends.obtain()
        found = open_short.measure_line(
            open=sweeps["open"],
            short=sweeps["short"],
            load=sweeps.get("load"),
            load_ohm=self.load_ohm,
            length_m=self.with_own(self.short, "length_m").length_m,
            open_capacitance_f=self.open_capacitance_f,
            short_inductance_h=self.short_inductance_h,
            method=cast(open_short.Method, self.method),
            expected_z0_ohm=self.expected_z0_ohm,
            **self.errors,
        )
        found = replace(found, warnings=with_suspect(found.warnings, found.sweeps))
        return measurement_result(found, self.wanted).after(notices)


measure_line = public_function(MeasureLineRequest, "measure_line")


def measurement_result(measurement: LineMeasurement, shown: At = None) -> Result:
    """A `.json` file receives the line."""

    def store(path: Path, *, overwrite: bool) -> None:
        from hfmeas.files.own.lines import write_line

        write_line(measurement, path, overwrite=overwrite)

    whole = measurement.to_table()
    table, view = wanted_rows(whole, shown), line_view(whole)
    if shown is not None:
        view = replace(view, tables=[overview(table.points["frequency_hz"], line_columns(table))])
    result = Result(table, [view], {".json": store}, product=measurement)
    return result.citing(*measurement.sweeps.values(), line=measurement.line)
