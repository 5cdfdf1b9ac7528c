"""A sweep by itself: its impedance and SWR, with the intervals that the analyzer allows."""

import numpy as np

from hfmeas.core.checks.instrument_state import state_notices
from hfmeas.core.checks.noise import Noise
from hfmeas.core.checks.sweeps import errors_of, noise_of, reading_notices
from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.core.uncertainty import ReadingErrors, interval_columns

from .intervals import Covariance


def reading_table(sweep: Sweep, errors: ReadingErrors, noise: Noise | None = None) -> Table:
    """Without `noise`, that of `errors` holds at every point."""
    table, read = sweep.to_table(), sweep.as_read()
    lowest = int(np.argmin(np.abs(sweep.s11)))
    summary = {
        **table.summary,
        "min_swr": sweep.swr[lowest],
        "min_swr_hz": sweep.frequency_hz[lowest],
    }
    # A raw sweep is a step on the way to a calibration. No interval applies to it.
    if sweep.provenance.correction == "none":
        return Table(summary, table.points, (*table.warnings, *state_notices(sweep)))
    noise = noise or Noise.even(errors.gamma_noise, len(sweep))
    summary["intervals_leave_out"] = "drift since the calibration, and common-mode current"
    covariance = Covariance.of_reading(read.s11, read.reference_ohm, errors, noise.local)
    with np.errstate(all="ignore"):
        r_ohm, x_ohm = covariance.impedance_intervals()
        intervals = {
            "r_ohm": r_ohm,
            "x_ohm": x_ohm,
            "swr": covariance.swr_interval(sweep.reference_ohm),
        }
    points = {**table.points, **interval_columns(intervals)}
    notices = reading_notices(sweep, errors, "measured", noise)
    return Table(summary, points, (*table.warnings, *notices))


def own_reading_table(sweep: Sweep, gamma_noise: float | None, gamma_error: float | None) -> Table:
    """What is not stated is found from the sweep itself."""
    errors = errors_of(sweep, gamma_noise, gamma_error)
    return reading_table(sweep, errors, noise_of(sweep.as_read(), gamma_noise, errors.gamma_noise))
