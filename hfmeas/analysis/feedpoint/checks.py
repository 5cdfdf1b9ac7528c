"""Signs that the line which was taken off a sweep is not the line that was there."""

import math

import numpy as np

from hfmeas.arrays import FEW_POINTS, Complexes, Floats
from hfmeas.errors import Notice
from hfmeas.noise import Trace
from hfmeas.sweep import Sweep
from hfmeas.sweep_checks import isolated_spikes, spike_notice, stands_out, where


def feedpoint_notices(
    read: Sweep, noise: Floats, gamma: Complexes, radial_sigma: Floats, gain: Floats
) -> list[Notice]:
    """`gamma` is the antenna's, against Z0's real part. `gain` carries the sweep's noise to it."""
    notices, frequency_hz = [], read.frequency_hz
    spikes = isolated_spikes(gamma, gain * noise)
    if spikes.any():
        # Taking off a line that is not the true one can make a glitch. A station's is in the sweep.
        trace = Trace.of(read)
        spikes &= stands_out(trace.values, np.sqrt(trace.gain) * noise)
    if spikes.any():
        notices.append(spike_notice(frequency_hz, spikes, "antenna", "Disregard those points."))

    excess = np.where(spikes, 0, np.abs(gamma) - 1 - 1e-9)
    sure = np.any(excess > 5 * radial_sigma) or np.mean(excess > 2.7 * radial_sigma) > 0.05
    if sure or (len(gamma) <= FEW_POINTS and np.any(excess > 0)):
        cause = (
            "The line is described as lossier than it is, or the calibration is off."
            if sure
            else "The reading is too coarse to separate so small a resistance from the line's loss."
        )
        message = (
            f"The antenna's resistance comes out negative {where(frequency_hz, excess > 0)}, so "
            f"loss and SWR are undefined there. {cause} Calibrate afresh and measure the line."
        )
        notices.append(Notice("negative-resistance", message))

    if _backward_turns(gamma, radial_sigma) > 1.5:
        message = (
            "The antenna's impedance turns anticlockwise on the Smith chart, as no real antenna's "
            "does: more line was taken off than was there. Check the line's length, that the "
            "sweep is calibrated, and that the analyzer's electrical delay is zero."
        )
        notices.append(Notice("line-too-long", message))
    return notices


def _backward_turns(gamma: Complexes, sigma: Floats) -> float:
    """Net anticlockwise turns, counting only steps small enough to have a clear direction."""
    steps = np.angle(gamma[1:] * gamma[:-1].conj())
    clear = (np.abs(gamma) > 0.1 + 5 * sigma)[1:] & (np.abs(steps) < 1)
    return float(np.sum(steps[clear])) / (2 * math.pi) if clear.size and clear.mean() > 0.8 else 0.0
