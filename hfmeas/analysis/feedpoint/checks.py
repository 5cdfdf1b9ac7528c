"""Signs that the line which was taken off a sweep is not the line that was there."""

import math

import numpy as np

from hfmeas.core.arrays import FEW_POINTS, Complexes, Floats, amid_even_steps, gaps
from hfmeas.core.checks.noise import SmoothTrace
from hfmeas.core.checks.sweeps import isolated_spikes, spike_notice, stands_out, where
from hfmeas.core.errors import Notice
from hfmeas.core.reflection import impedance_of, typical_magnitude
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref
from hfmeas.line.base import Line
from hfmeas.line.nominal.datasheet import NominalLine

# Over so many turns, followed closely, a part of a turn moves the mean by less than this factor.
_FEWEST_TURNS, _WIDEST_STEP_TURNS, _MOST_OFF_LEVEL = 2.0, 0.25, 2.0


def feedpoint_notices(
    read: Sweep, noise: Floats, gamma: Complexes, radial_sigma: Floats, gain: Floats
) -> list[Notice]:
    """`gamma` is the antenna's, against Z0's real part. `gain` carries the sweep's noise to it."""
    notices, frequency_hz = [], read.frequency_hz
    spikes = isolated_spikes(gamma, gain * noise) & amid_even_steps(frequency_hz)
    if spikes.any():
        # Taking off a line that is not the true one can make a glitch. A station's is in the sweep.
        trace = SmoothTrace.of(read)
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


def level_notices(read: Sweep, line: Line) -> list[Notice]:
    """Whatever the antenna, |Z| at the shack swings about Z0 as the line turns it."""
    grid = read.frequency_hz[:: 1 + len(read) // 1000]
    if not isinstance(line, NominalLine) or len(grid) <= FEW_POINTS or gaps(grid).any():
        return []
    turns = np.diff(line.propagation_at(grid).imag) / math.pi
    if turns.sum() < _FEWEST_TURNS or turns.max() > _WIDEST_STEP_TURNS:
        return []
    s11 = read.s11[:: 1 + len(read) // 1000]
    seen_ohm = typical_magnitude(impedance_of(s11, read.reference_ohm))
    z0_ohm = line.z0_at(grid[-1])[0].real
    if 1 / _MOST_OFF_LEVEL < seen_ohm / z0_ohm < _MOST_OFF_LEVEL:
        return []
    message = (
        f"The sweep swings about {seen_ohm:.0f} ohm, but this line's would about {z0_ohm:.0f}. A "
        "transformer or another line lies in the path, so the results are wrong. Name it as a part "
        f"of the feed ({ref(line='balun:4')}), or calibrate behind it."
    )
    return [Notice("transformer-suspected", message)]
