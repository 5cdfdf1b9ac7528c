"""Showing a sweep or a calibration, and converting its file."""

from __future__ import annotations

from dataclasses import replace

from hfmeas.analysis.reading import own_reading_table
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.jobs.inputs.files import Files, SweepField, sweep_argument
from hfmeas.jobs.inputs.frequencies import Frequencies
from hfmeas.jobs.inputs.sources import Errors, Source
from hfmeas.jobs.requests.fields import Fields, positional
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.result import TOUCHSTONE_SUFFIXES, Result, touchstone_writers
from hfmeas.station.guided.operator import Operator

from .view import sweep_view


class _FileArgument(Fields):
    sweep: SweepField = positional(
        sweep_argument("A sweep, a calibration, or a station's folder.").but(required=True),
        kw_only=False,
        default=None,
    )


class ShowRequest(Reported[Table], Errors, Files, Frequencies, _FileArgument):
    """Show a sweep's impedance and SWR, or a calibration; or convert its file."""

    main_fields = ("band", "calibration", "output")
    more_suffixes = TOUCHSTONE_SUFFIXES

    def run(self, operator: Operator) -> Result:
        from hfmeas.files.sweeps import IS_CALIBRATION

        assert self.sweep is not None
        errors = self.with_own(self.sweep, *Errors.declared).errors
        try:
            return replace(show_sweep(self.file(self.sweep, self.wanted), **errors), product=None)
        except InputError as error:
            if error.code != IS_CALIBRATION:
                raise
        from hfmeas.files.own.calibrations import read_calibration

        from .calibrate import calibration_result

        if self.writes(*TOUCHSTONE_SUFFIXES):
            raise InputError(
                "A calibration is no sweep: end the name in .csv, .xlsx, .html or .json."
            )
        return replace(calibration_result(read_calibration(str(self.sweep))), product=None)


show = public_function(ShowRequest, "show")


def show_sweep(
    source: Source, gamma_noise: float | None = None, gamma_error: float | None = None
) -> Result:
    sweep, notices = source.obtain()
    table = own_reading_table(sweep, gamma_noise, gamma_error)
    writers = touchstone_writers(lambda: sweep)
    result = Result(table, [sweep_view(sweep, table)], writers, product=sweep)
    return result.citing(sweep, line=None).after(notices)


def against(sweep: Sweep, reference_ohm: float) -> Sweep:
    """Renormalised. Its errors keep the size that they have at the analyzer's own impedance."""
    if reference_ohm == sweep.reference_ohm:
        return sweep
    origin = replace(sweep.provenance, port_ohm=sweep.provenance.port_ohm or sweep.reference_ohm)
    return replace(sweep, provenance=origin).renormalized(reference_ohm)
