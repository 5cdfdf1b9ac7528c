"""The signs of common-mode current, in a sweep of two-wire line.

With no choke, both wires against ground are a second line across the first. Until an echo returns,
the two pass for one even line of lower Z0, so no fit shows it. But the antenna's surge impedance
comes out low by as much, and feeder and antenna ring together, far longer than a wire alone does.
"""

import math

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.errors import Notice
from hfmeas.core.text.references import task_ref
from hfmeas.line.base import HIGHEST_COAX_OHM

from .fitting.solution import Solution
from .fitting.unknowns import NAMES, Z0

# Doublets and loops of wire show 800 ohm or more; with no choke, 700 or less. A flat front below
# the lower figure is rather a load or another line.
_LOWEST_FLAT_OHM, _LOWEST_WIRE_OHM = 480.0, 750.0
# Higher up, the common mode radiates too well to ring.
_SPAN_HZ = 30e6
# In resolutions, 1/span: an echo that comes sooner is a part of the front.
_AFTER_FRONT = 1.2
# A wire has died away after so many of its own round trips. What is left then, as an RMS of Γ,
# is seldom more than the second figure.
_ROUND_TRIPS, _MOST_LEFT = 3.5, 0.018
# A vertical has a low surge impedance too, and its radials may ring. But it leaves less than this
# in the lower half of HF, once its second echo has had this long to pass.
_MOST_LEFT_BELOW, _PASSING_S = 0.042, 60e-9
# Later times of a period hold the side lobes of the next one's front.
_OF_PERIOD = 0.6


def common_mode_notices(solution: Solution) -> list[Notice]:
    if not shows_common_mode(solution):
        return []
    message = (
        "The feeder seems to ring together with the antenna, as it does with common-mode "
        "current through a weak choke, or none. Z0 then comes out about a fifth too low, and "
        "the antenna's impedance can be far outside its intervals. Put a choke at the "
        f"analyzer, or do without one: {task_ref('run_station', 'balanced')}"
    )
    return [Notice("weak-choke", message)]


def shows_common_mode(solution: Solution) -> bool:
    surge_ohm = solution.values[NAMES.index("surge_ohm")]
    lowest_ohm = 0.0 if solution.front.kind == "wire" else _LOWEST_FLAT_OHM
    if solution.values[Z0] < HIGHEST_COAX_OHM or not lowest_ohm < surge_ohm < _LOWEST_WIRE_OHM:
        return False
    path, points = solution.path, solution.problem.points
    used = points.frequency_hz <= points.frequency_hz[0] + _SPAN_HZ
    grid, gamma = points.frequency_hz[used], path.antenna.reflection(path.z0_ohm)[0, used]
    resolution_s, half = 1 / np.ptp(grid), len(grid) // 2
    times_s = np.arange(_AFTER_FRONT * resolution_s, _OF_PERIOD * points.period_s, resolution_s / 4)
    if len(times_s) < 3:
        return False
    powers, below = _powers(grid, gamma, times_s), _powers(grid[:half], gamma[:half], times_s)
    is_peak = (powers[1:-1] > powers[:-2]) & (powers[1:-1] > powers[2:])
    wire_s, line_s = times_s[1 + np.argmax(powers[1:-1] * is_peak)], 2 * solution.delay_s
    left = powers[times_s > line_s + _ROUND_TRIPS * wire_s].sum()
    left_below = below[times_s > wire_s + max(line_s, wire_s + _PASSING_S)].sum()
    return bool(left > _MOST_LEFT**2 and left_below > _MOST_LEFT_BELOW**2)


def _powers(grid: Floats, gamma: Complexes, times_s: Floats) -> Floats:
    """Of what returns at each time. Together they make the mean of |Γ|², under a Hann window."""
    taper = np.sin(math.pi * (np.arange(len(grid)) + 0.5) / len(grid)) ** 2
    echoes = np.exp(2j * math.pi * np.outer(times_s, grid)) @ (taper * gamma)
    share = (times_s[1] - times_s[0]) * np.ptp(grid) / len(grid) / (taper @ taper)
    return np.asarray(share * np.abs(echoes) ** 2)
