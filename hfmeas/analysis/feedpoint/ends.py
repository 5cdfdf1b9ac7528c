"""The main job: from one end of a line to the other."""

from __future__ import annotations

from typing import Any

import numpy as np

from hfmeas.core.arrays import blocks
from hfmeas.core.checks.sweeps import reading_notices
from hfmeas.core.data_kind import kind_of
from hfmeas.core.sweep import Sweep, SweepLike, as_sweep
from hfmeas.core.text.references import worded
from hfmeas.core.uncertainty import Interval, first_known
from hfmeas.line.base import Line, line_frequencies
from hfmeas.line.given import LineLike, as_line
from hfmeas.line.nominal.datasheet import require_positive

from .budget import advice, budget, left_out
from .checks import feedpoint_notices, level_notices
from .figures_of_merit import Block
from .parts import part_losses
from .reading import Reading, antenna_reading, measured_qualities, shack_reading
from .resonances import find_resonances
from .result import Feedpoint
from .transfer import Transfer
from .tuners import with_tuners_set

_BUDGET_POINTS = 512


def feedpoint(
    sweep: SweepLike,
    line: LineLike,
    *,
    power_w: float | None = None,
    reference_ohm: float = 50.0,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
    same_calibration: bool | None = None,
    is_line_checked: bool = False,
) -> Feedpoint:
    """The antenna behind `line`, from a corrected sweep at the shack end.

    Z_A = Z0 (Z_in − Z0 tanh γl)/(Z0 − Z_in tanh γl), and the loss is 10 log(P_in/P_A), exactly.
    `power_w` is the net power into the line. `same_calibration` says whether a measured line
    shares this sweep's calibration; by default the sweeps' own records decide.
    `is_line_checked` says that a wide sweep was held against the line, so that none is advised.
    """
    sweep, line = as_sweep(sweep), as_line(line)
    read, line, reading = shack_reading(sweep, line, gamma_noise, gamma_error, same_calibration)
    return _analyse(read, line, reading, power_w, reference_ohm, is_line_checked)


def predict(
    antenna: SweepLike,
    line: LineLike,
    *,
    power_w: float | None = None,
    reference_ohm: float = 50.0,
    gamma_noise: float = 0.0,
    gamma_error: float = 0.0,
) -> Feedpoint:
    """The shack end of `line`, for a known antenna, which is exact unless errors are given."""
    antenna, line = as_sweep(antenna, "antenna"), as_line(line)
    line = with_tuners_set(line, line_frequencies(antenna.frequency_hz), antenna.impedance_ohm)
    read, line, reading = antenna_reading(antenna, line, gamma_noise, gamma_error)
    return _analyse(read, line, reading, power_w, reference_ohm)


def _analyse(
    sweep: Sweep,
    line: Line,
    reading: Reading,
    power_w: float | None,
    reference_ohm: float,
    is_line_checked: bool = False,
) -> Feedpoint:
    require_positive(reference_ohm=reference_ohm, power_w=first_known(power_w, 1.0))
    frequency_hz = line_frequencies(sweep.frequency_hz)

    def transfer(part: slice) -> Transfer:
        return Transfer(frequency_hz, sweep.s11, line, reading, part)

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
                values, intervals = _allocate(block, len(sweep))
            for key, value in block.values.items():
                values[key][part] = value
            for key, interval in block.intervals.items():
                intervals[key].low[part], intervals[key].high[part] = interval.low, interval.high

    gamma, sigma, gain = (values.pop(key) for key in ("gamma", "radial_sigma", "gain"))
    data_kind = kind_of(sweep, line)
    notices = [*data_kind.notices, *line.notices(frequency_hz)]
    notices += reading_notices(sweep, reading.errors, "antenna", reading.noise)
    noise = np.zeros(len(sweep))
    if reading.at_shack:
        notices += feedpoint_notices(sweep, reading.noise.floor, gamma, sigma, gain)
        notices += level_notices(sweep, line)
        noise = gain * reading.noise.local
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
        advice=worded(
            advice(
                contributions,
                float(z0_ohm[len(sweep) // 2]),
                reading.reference_ohm,
                is_wide=is_line_checked or frequency_hz[-1] > 2 * frequency_hz[0],
                is_inferred=any(quality.plane_sigmas_s for quality in measured_qualities(line)),
            )
        ),
        intervals_leave_out=left_out(line, reading),
        parts=part_losses(line, frequency_hz, values["impedance_ohm"]),
        warnings=tuple(dict.fromkeys(notices)),
        data_kind=data_kind,
        is_predicted=not reading.at_shack,
    )


def _allocate(block: Block, points: int) -> tuple[dict[str, Any], dict[str, Interval]]:
    """Empty arrays for a whole sweep. Memory comes much quicker in a few large pieces."""
    values: dict[str, Any] = {}
    for dtype in {value.dtype for value in block.values.values()}:
        keys = [key for key, value in block.values.items() if value.dtype == dtype]
        values.update(zip(keys, np.empty((len(keys), points), dtype), strict=True))
    bounds = np.empty((len(block.intervals), 2, points))
    return values, {key: Interval(*pair) for key, pair in zip(block.intervals, bounds, strict=True)}
