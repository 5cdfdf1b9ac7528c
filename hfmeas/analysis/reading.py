"""A sweep by itself: its impedance and SWR, with the intervals that the analyzer allows."""

import numpy as np

from hfmeas.sweep import Sweep
from hfmeas.table import Table
from hfmeas.uncertainty import (
    ReadingErrors,
    check_reading_errors,
    first_known,
    interval_columns,
    typical_errors,
)

from .diagnoses import reading_notices
from .intervals import Scatter


def errors_of(sweep: Sweep, gamma_noise: float | None, gamma_error: float | None) -> ReadingErrors:
    """As stated, else as measured, else as is typical of the instrument."""
    check_reading_errors(gamma_noise, gamma_error)
    typical = typical_errors(sweep.provenance.instrument)
    return ReadingErrors(
        first_known(gamma_noise, sweep.provenance.gamma_noise, typical.gamma_noise),
        first_known(gamma_error, typical.gamma_error),
    )


def reading_table(sweep: Sweep, errors: ReadingErrors) -> Table:
    table, read = sweep.to_table(), sweep.as_read()
    lowest = int(np.argmin(np.abs(sweep.s11)))
    summary = {
        **table.summary,
        "min_swr": sweep.swr[lowest],
        "min_swr_hz": sweep.frequency_hz[lowest],
    }
    # A raw sweep is a step on the way to a calibration. No interval applies to it.
    if sweep.provenance.correction == "none":
        return Table(summary, table.points)
    scatter = Scatter.of_reading(read.s11, read.reference_ohm, errors)
    with np.errstate(all="ignore"):
        r_ohm, x_ohm = scatter.impedance_intervals()
        intervals = {
            "r_ohm": r_ohm,
            "x_ohm": x_ohm,
            "swr": scatter.swr_interval(sweep.reference_ohm),
        }
    points = {**table.points, **interval_columns(intervals)}
    return Table(summary, points, tuple(reading_notices(sweep, errors, "measured")))
