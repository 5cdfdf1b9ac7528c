"""The main job: from one end of a line to the other."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from hfmeas.arrays import Floats
from hfmeas.errors import InputError
from hfmeas.line.base import Abcd, Line, line_frequencies
from hfmeas.line.fitted import FittedLine
from hfmeas.line.nominal import require_positive
from hfmeas.line.standing_wave import peak_position
from hfmeas.line.tabulated import TabulatedLine
from hfmeas.reflection import DB_PER_NEPER, swr_of
from hfmeas.sweep import Sweep
from hfmeas.uncertainty import (
    Interval,
    ReadingErrors,
    check_reading_errors,
    first_known,
    typical_errors,
)

from .budget import advice, budget
from .diagnoses import reading_notices
from .feedpoint_checks import feedpoint_notices
from .feedpoint_result import Feedpoint
from .intervals import hull, level_interval, loss_interval, swr_interval
from .resonances import find_resonances
from .transfer import Reading, Transfer

# A long sweep is worked in blocks that fit the processor's cache, which also bounds the memory.
_BLOCK = 2048
_BUDGET_POINTS = 512
_PEAKS: tuple[tuple[Literal["voltage", "current"], str], ...] = (("voltage", "v"), ("current", "a"))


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
    reading = Reading(sweep.reference_ohm, errors, origin.load_tolerance, True, shared)
    return _analyse(sweep, line, reading, power_w, reference_ohm)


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
        antenna.reference_ohm, errors, antenna.provenance.load_tolerance, False, False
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
        for first in range(0, len(sweep), _BLOCK):
            part = slice(first, first + _BLOCK)
            block = _Block(transfer(part), reading.at_shack, reference_ohm)
            if power_w is not None:
                block.add_stress(power_w, line.length_m)
            if not first:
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


class _Block:
    """The figures for some of a sweep's points, under the names of `Feedpoint`'s fields."""

    def __init__(self, transfer: Transfer, at_shack: bool, reference_ohm: float) -> None:
        self._transfer = transfer
        response, shack, antenna = transfer.response, transfer.shack, transfer.antenna
        self._input_w, antenna_w = shack.power(), antenna.power()
        line_gamma = antenna.reflection(response.z0_ohm)
        scatter = transfer.far_scatter() if at_shack else transfer.near_scatter()
        radial_sigma = scatter.radial_sigma(line_gamma)
        physical = (antenna_w > 0) & (self._input_w > 0)
        self.values: dict[str, Any] = {
            "impedance_ohm": antenna.impedance(),
            "input_impedance_ohm": shack.impedance(),
            "z0_ohm": response.z0_ohm,
            "swr_line": swr_of(line_gamma),
            "swr": swr_of(antenna.reflection(reference_ohm)),
            "input_swr_line": swr_of(shack.reflection(response.z0_ohm)),
            "input_swr": swr_of(shack.reflection(reference_ohm)),
            "matched_loss_db": DB_PER_NEPER * response.propagation.real,
            "total_loss_db": np.where(physical, 10 * np.log10(self._input_w / antenna_w), np.nan),
            "gamma": scatter.gamma,
            "radial_sigma": radial_sigma,
            "noise": np.abs(transfer.far_gamma_changes[0]) * at_shack,
        }
        input_changes, antenna_changes = transfer.power_changes
        self.intervals = {
            "swr_line": swr_interval(np.abs(line_gamma), radial_sigma),
            "total_loss_db": loss_interval(
                self._input_w - antenna_w,
                antenna_w,
                input_changes - antenna_changes,
                antenna_changes,
            ),
        }
        phase_sigma = response.phase_sigma()
        if phase_sigma is None:
            far = [scatter if at_shack else transfer.far_scatter()]
        else:
            far = transfer.far_scatter(without_last=True).turned(phase_sigma)
        for prefix, slices in [("", far)] if at_shack else [("", [scatter]), ("input_", far)]:
            r_ohm, x_ohm = zip(*(piece.impedance_intervals() for piece in slices), strict=True)
            self.intervals |= {
                f"{prefix}r_ohm": hull(list(r_ohm)),
                f"{prefix}x_ohm": hull(list(x_ohm)),
                f"{prefix}swr": hull([piece.swr_interval(reference_ohm) for piece in slices]),
            }

    def add_stress(self, power_w: float, length_m: float | None) -> None:
        transfer, response = self._transfer, self._transfer.response

        def delivered(loss_db: Floats) -> Floats:
            return np.asarray(power_w * 10 ** (-loss_db / 10))

        loss = self.intervals["total_loss_db"]
        self.values["antenna_power_w"] = delivered(self.values["total_loss_db"])
        self.intervals["antenna_power_w"] = Interval(delivered(loss.high), delivered(loss.low))
        scale = np.sqrt(power_w / np.where(self._input_w > 0, self._input_w, np.nan))
        for quantity, unit in _PEAKS:
            position = peak_position(
                transfer.antenna, response.z0_ohm, response.propagation, quantity
            )
            a, b, c, d = Abcd.uniform(response.z0_ohm, response.propagation * position)
            weights = (a, b) if quantity == "voltage" else (c, d)
            level = weights[0] * transfer.antenna.voltage + weights[1] * transfer.antenna.current
            per_watt = level_interval(
                level, transfer.antenna_change(*weights), self._input_w, transfer.power_changes[0]
            )
            self.values[f"max_{quantity}_{unit}"] = scale * np.abs(level)
            self.values[f"max_{quantity}_from_antenna_m"] = position * (length_m or np.nan)
            self.intervals[f"max_{quantity}_{unit}"] = Interval(
                per_watt.low * power_w**0.5, per_watt.high * power_w**0.5
            )
