"""What a magnitude alone says about the antenna: the range that the unknown phase leaves."""

import math
from dataclasses import dataclass

import numpy as np

from hfmeas.line.base import Line, line_frequencies
from hfmeas.line.standing_wave import peak
from hfmeas.noise import Noise
from hfmeas.uncertainty import ReadingErrors

from .figures_of_merit import Block
from .reading import Reading
from .transfer import Transfer

_PHASES = np.exp(2j * math.pi * np.arange(120) / 120)


@dataclass(frozen=True)
class FeedpointRange:
    """Over every phase and magnitude that the reading allows, and the line's own uncertainty."""

    swr_line_low: float
    swr_line_high: float
    total_loss_low_db: float
    total_loss_high_db: float
    highest_volts_per_root_watt: float
    """On the line, RMS, for one watt of forward power."""


def feedpoint_range(
    line: Line, frequency_hz: float, gamma_low: float, gamma_high: float, null_ohm: float
) -> FeedpointRange:
    """`gamma_low` and `gamma_high` bound |Γ| at the shack end, against `null_ohm`."""
    z0_ohm = line.z0_at(frequency_hz)[0].real
    # Between its bounds, only the magnitude that matches the line can be an extreme.
    matching = np.clip(abs(z0_ohm - null_ohm) / (z0_ohm + null_ohm), gamma_low, gamma_high)
    gamma = np.outer(np.minimum([gamma_low, matching, gamma_high], 1 - 1e-9), _PHASES).ravel()
    reading = Reading(
        reference_ohm=null_ohm,
        errors=ReadingErrors(0, 0),
        noise=Noise.even(0.0, len(gamma)),
        at_shack=True,
    )
    with np.errstate(all="ignore"):
        transfer = Transfer(
            line_frequencies(np.full(len(gamma), frequency_hz)), gamma, line, reading
        )
        intervals = Block(transfer, null_ohm).intervals
        volts = np.abs(peak(transfer.runs, transfer.antenna, "voltage").level)
    swr, loss = intervals["swr_line"], intervals["total_loss_db"]
    # Where no passive antenna would give the reading, the range is open toward total reflection.
    return FeedpointRange(
        float(np.fmin.reduce(swr.low)),
        float(np.nan_to_num(swr.high, nan=np.inf, posinf=np.inf).max()),
        float(np.fmin.reduce(loss.low)),
        float(np.nan_to_num(loss.high, nan=np.inf, posinf=np.inf).max()),
        float(volts.max() * math.sqrt(null_ohm)),
    )
