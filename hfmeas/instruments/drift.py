"""How far the load under power lies from the analyzer's sweep of it."""

import math
from collections.abc import Sequence

import numpy as np

from hfmeas.calibration.detector.impedance import Candidate
from hfmeas.calibration.detector.reading import PowerReading
from hfmeas.calibration.detector.swept import swept_reflection
from hfmeas.core.checks.sweeps import errors_of
from hfmeas.core.sweep import Sweep

DRIFT_COLUMNS = ("drift", "drift_low", "drift_high")

# The radius that holds 95 % of a round normal distribution, in deviations of each component.
_ROUND_95 = 2.45


def drift_keys(
    sweep: Sweep, frequency_hz: float, reading: PowerReading, candidates: Sequence[Candidate]
) -> dict[str, float]:
    """|ΔΓ| against the detector's null. Of two candidates, the one nearer the sweep is taken."""
    null_ohm = candidates[0].null_ohm if candidates else reading.null_ohm
    swept, between_points = swept_reflection(sweep, frequency_hz, null_ohm)
    doubt = between_points + _analyzer_doubt(sweep, swept, null_ohm)
    size = abs(swept)
    # A magnitude alone can show a change, but never that there is none.
    drift, farthest = abs(reading.gamma - size), math.inf
    nearest = max(reading.gamma_low - size, size - reading.gamma_high)
    if candidates:
        gamma = min((c.gamma for c in candidates), key=lambda gamma: abs(gamma[0] - swept))
        low, high = np.nanquantile(np.abs(gamma[1:] - swept), [0.025, 0.975])
        drift = float(abs(gamma[0] - swept))
        nearest, farthest = min(max(nearest, low), drift), max(high, drift)
    figures = drift, max(nearest - doubt, 0.0), farthest + doubt
    return dict(zip(DRIFT_COLUMNS, map(float, figures), strict=True))


def _analyzer_doubt(sweep: Sweep, gamma: complex, null_ohm: float) -> float:
    """An error against the analyzer's own impedance grows on its way to another reference."""
    errors = errors_of(sweep, None, None)
    port_ohm = sweep.provenance.port_ohm or sweep.reference_ohm
    step = (null_ohm - port_ohm) / (null_ohm + port_ohm)
    growth = abs(1 + step * gamma) ** 2 / (1 - step**2)
    by_reading = _ROUND_95 * growth * math.hypot(errors.gamma_noise, errors.gamma_error)
    return math.hypot(by_reading, errors.load_tolerance * abs(1 - gamma**2) / 2)
