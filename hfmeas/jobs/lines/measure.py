"""Measuring a line, and its loss."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from hfmeas.calibration.line import capacitance, open_short, return_loss
from hfmeas.calibration.line.checks import far_end
from hfmeas.calibration.line.measurement import LineMeasurement
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.core.text.lengths import format_length
from hfmeas.jobs.inputs.frequencies import At, wanted_rows
from hfmeas.jobs.inputs.sources import UNSTATED, StatedErrors, Steps
from hfmeas.jobs.origins import TYPED
from hfmeas.jobs.result import Made, Result
from hfmeas.report.view import overview

from .view import line_columns, line_view, loss_view

_AIR = Notice("velocity-factor-assumed", "Z0 assumes a line in air. For any other, give --vf.")


def measure_line(
    ends: Steps,
    *,
    load_ohm: complex | None = None,
    length_m: float | None = None,
    open_capacitance_f: float | None = None,
    short_inductance_h: float | None = None,
    method: open_short.Method = "auto",
    expected_z0_ohm: float | None = None,
    errors: StatedErrors = UNSTATED,
    shown: At = None,
) -> Made[LineMeasurement]:
    """From the steps `open`, `short` and perhaps `load`."""
    sweeps, notices = ends.obtain()
    measurement = open_short.measure_line(
        open=sweeps["open"],
        short=sweeps["short"],
        load=sweeps.get("load"),
        load_ohm=load_ohm,
        length_m=length_m,
        open_capacitance_f=open_capacitance_f,
        short_inductance_h=short_inductance_h,
        method=method,
        expected_z0_ohm=expected_z0_ohm,
        gamma_noise=errors.gamma_noise,
        gamma_error=errors.gamma_error,
    )

    def store(path: Path, *, overwrite: bool) -> None:
        from hfmeas.files.own.lines import write_line

        write_line(measurement, path, overwrite=overwrite)

    whole = measurement.to_table()
    whole = replace(whole, warnings=far_end.with_suspect(whole.warnings, measurement.sweeps))
    table, view = wanted_rows(whole, shown), line_view(whole)
    if shown is not None:
        view = replace(view, tables=[overview(table.points["frequency_hz"], line_columns(table))])
    made = Made(table, [view], {".json": store}, product=measurement)
    return made.citing(*sweeps.values(), line=measurement.line).after(notices)


@dataclass(frozen=True, kw_only=True)
class LineFigures:
    """What is known of a line whose loss is sought. `at_hz` is the frequency of typed readings."""

    at_hz: float | None = None
    z0_ohm: float | None = None
    velocity_factor: float | None = None
    length_m: float | None = None
    capacitance_f: float | None = None
    capacitance_at_hz: float | None = None

    @property
    def words(self) -> str:
        """For the row that names the line."""
        length = format_length(self.length_m) if self.length_m else "length not given"
        return f"{length}, {self.z0_ohm:.4g} ohm as stated" if self.z0_ohm else length

    def impedance(self, *, is_at_shared: bool) -> tuple[float | None, list[Notice]]:
        """R0, as given or from the capacitance. `is_at_shared` if `at_hz` has another use too."""
        if self.capacitance_f is None:
            return self.z0_ohm, []
        if self.length_m is None:
            raise InputError("Z0 from a capacitance needs the line's --length.")
        delay_s = self.length_m / ((self.velocity_factor or 1.0) * SPEED_OF_LIGHT)
        notices = [_AIR] if self.velocity_factor is None else []
        read_at_hz = self.capacitance_at_hz or self.at_hz
        if is_at_shared and self.at_hz and self.capacitance_at_hz is None:
            read_at_hz, notice = capacitance.assumed_frequency(delay_s, self.at_hz)
            notices.append(notice)
        z0_ohm, doubts = capacitance.z0_from_capacitance(self.capacitance_f, delay_s, read_at_hz)
        return z0_ohm, notices + doubts


def find_line_loss(
    ends: Steps | None,
    figures: LineFigures,
    *,
    return_loss_db: float | None = None,
    errors: StatedErrors = UNSTATED,
    shown: At = None,
) -> Result:
    """From the steps `short`, `open` or both, or a typed return loss; else Z0 alone."""
    is_capacitance_alone = ends is None and return_loss_db is None
    z0_ohm, notices = figures.impedance(is_at_shared=not is_capacitance_alone)
    length_m = figures.length_m
    sweeps: Mapping[str, Sweep] = {}
    if return_loss_db is not None:
        table = return_loss.loss_from_figure(return_loss_db, z0_ohm, length_m, figures.at_hz)
    elif ends is None:
        table = Table({"method": "capacitance", "z0_ohm": z0_ohm, "length_m": length_m})
    else:
        sweeps, found = ends.obtain()
        notices += found
        table = return_loss.line_loss(
            short=sweeps.get("short"),
            open=sweeps.get("open"),
            z0_ohm=z0_ohm,
            length_m=length_m,
            gamma_noise=errors.gamma_noise,
            gamma_error=errors.gamma_error,
        )
    table = wanted_rows(table, shown)
    sources = [sweep.provenance for sweep in sweeps.values()] or [TYPED]
    return Result(table, [loss_view(table)]).citing(*sources, line=figures.words).after(notices)
