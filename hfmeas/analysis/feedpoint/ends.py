"""The main job: from one end of a line to the other."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from hfmeas.arrays import blocks
from hfmeas.errors import InputError
from hfmeas.line.base import Line, line_frequencies
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.tabulated import TabulatedLine
from hfmeas.line.nominal.datasheet import require_positive
from hfmeas.sweep import Sweep
from hfmeas.sweep_checks import reading_notices
from hfmeas.uncertainty import (
    Interval,
    ReadingErrors,
    check_reading_errors,
    first_known,
    typical_errors,
)

from .budget import advice, budget
from .checks import feedpoint_notices
from .figures_of_merit import Block
from .resonances import find_resonances
from .result import Feedpoint
from .transfer import Reading, Transfer

_BUDGET_POINTS = 512


def feedpoint(
    sweep: Sweep,
    line: Line,
    *,
    power_w: float | None = None,
    reference_ohm: float = 50.0,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
    same_calibration: bool | None = None,
) -> Feedpoint:
    """The antenna behind `line`, from a corrected sweep at the shack end.

    Z_A = Z0 (Z_in − Z0 tanh γl)/(Z0 − Z_in tanh γl), and the loss is 10 log(P_in/P_A), exactly.
    `power_w` is the net power into the line. `same_calibration` says whether a measured line
    shares this sweep's calibration; by default the sweeps' own records decide.
    """
    read, line, reading = shack_reading(sweep, line, gamma_noise, gamma_error, same_calibration)
    return _analyse(read, line, reading, power_w, reference_ohm)


def shack_reading(
    sweep: Sweep,
    line: Line,
    gamma_noise: float | None,
    gamma_error: float | None,
    same_calibration: bool | None,
) -> tuple[Sweep, Line, Reading]:
    """Settles how large the errors are, from what was stated, measured, or is typical."""
    check_reading_errors(gamma_noise, gamma_error)
    origin, typical = sweep.provenance, typical_errors(sweep.provenance.instrument)
    line_noise = line_error = None
    shared = False
    if isinstance(line, FittedLine | TabulatedLine):
        if gamma_error is not None and not line.quality.gamma_error_is_stated:
            line = replace(line, quality=replace(line.quality, gamma_error=gamma_error))
        line_noise, line_error = line.quality.gamma_noise, line.quality.systematic
        if not line.quality.gamma_error_is_stated:
            line_error = max(line_error, typical.gamma_error)
        recorded = (
            origin.calibration_id != "" and origin.calibration_id == line.quality.calibration_id
        )
        shared = recorded if same_calibration is None else same_calibration
    errors = ReadingErrors(
        first_known(gamma_noise, origin.gamma_noise, line_noise, typical.gamma_noise),
        first_known(gamma_error, line_error, typical.gamma_error),
    )
    sweep = sweep.as_read()
    reading = Reading(
        sweep.reference_ohm, errors, origin.load_tolerance, at_shack=True, shares_calibration=shared
    )
    return sweep, line, reading


def predict(
    antenna: Sweep,
    line: Line,
    *,
    power_w: float | None = None,
    reference_ohm: float = 50.0,
    gamma_noise: float = 0.0,
    gamma_error: float = 0.0,
) -> Feedpoint:
    """The shack end of `line`, for a known antenna, which is exact unless errors are given."""
    check_reading_errors(gamma_noise, gamma_error)
    antenna = antenna.as_read()
    errors = ReadingErrors(gamma_noise, gamma_error)
    reading = Reading(
        antenna.reference_ohm,
        errors,
        antenna.provenance.load_tolerance,
        at_shack=False,
        shares_calibration=False,
    )
    return _analyse(antenna, line, reading, power_w, reference_ohm)


def _analyse(
    sweep: Sweep, line: Line, reading: Reading, power_w: float | None, reference_ohm: float
) -> Feedpoint:
    if not isinstance(line, Line):
        raise InputError("The line must be a Line, such as `measure_line(...).line`.")
    require_positive(reference_ohm=reference_ohm, power_w=first_known(power_w, 1.0))
    frequency_hz = line_frequencies(sweep.frequency_hz)

    def transfer(part: slice) -> Transfer:
        return Transfer(frequency_hz[part], sweep.s11[part], line, reading)

    with np.errstate(all="ignore"):
        overview = transfer(slice(None, None, 1 + len(sweep) // _BUDGET_POINTS))
        contributions = budget(overview)
        values: dict[str, Any] = {}
        intervals: dict[str, Interval] = {}
        for part in blocks(len(sweep)):
            block = Block(transfer(part), reference_ohm)
            if power_w is not None:
                block.add_stress(power_w)
            if not values:
                values = {k: np.empty(len(sweep), v.dtype) for k, v in block.values.items()}
                intervals = {k: Interval(*np.empty((2, len(sweep)))) for k in block.intervals}
            for key, value in block.values.items():
                values[key][part] = value
            for key, interval in block.intervals.items():
                intervals[key].low[part], intervals[key].high[part] = interval.low, interval.high

    gamma, sigma, noise = (values.pop(key) for key in ("gamma", "radial_sigma", "noise"))
    notices = line.notices(frequency_hz) + reading_notices(sweep, reading.errors, "antenna")
    if reading.at_shack:
        notices += feedpoint_notices(frequency_hz, gamma, sigma, noise)
    z0_ohm = values["z0_ohm"].real
    return Feedpoint(
        frequency_hz=frequency_hz,
        **values,
        intervals=intervals,
        resolved=intervals["r_ohm"].low > 0,
        reference_ohm=reference_ohm,
        power_w=power_w,
        gamma_noise=reading.errors.gamma_noise,
        gamma_error=reading.errors.gamma_error,
        resonances=find_resonances(frequency_hz, gamma, z0_ohm, noise),
        budget=contributions,
        advice=advice(contributions, float(z0_ohm[len(sweep) // 2]), reading.reference_ohm),
        warnings=tuple(notices),
    )
