"""Whether S11 bears out the S21 of a part in series between the ports."""

import math

import numpy as np

from hfmeas.core.arrays import FEW_POINTS, Complexes, Floats, interpolate
from hfmeas.core.checks.sweeps import where
from hfmeas.core.errors import Notice
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref
from hfmeas.core.uncertainty import roughness

# A fixture's leads and its capacitance to ground delay S21: 20 cm and 10 pF make about 1 ns.
_LONGEST_LAG_S = 1e-9
# The adapter that stood in for the fixture during the through calibration may have been longer.
_LONGEST_LEAD_S = 0.3e-9
_CLEAR_SIGMAS = 3
# What a fixture loses of the reflection, however exact the analyzer.
_FIXTURE_LOSS = 0.001
# A calibrated analyzer reads a bare fixture this close to a perfect through, where it is best.
_CORRECTED_THROUGH = 0.03


def contradiction_notices(
    sweep: Sweep, through: Sweep | None, s21: Complexes, sigma: Floats
) -> list[Notice]:
    """A series part has S11 + S21 = 1. `s21` is normalised, and `sigma` is that of the sum.

    A fixture turns S11 freely, so only its size is compared.
    """
    if not _has_corrected_s11(sweep, through, s21):
        return []
    least, most = _possible_reflections(sweep.frequency_hz, s21)
    if through is not None:
        # Whatever the through loses may lie ahead of the part, where S11 passes it twice.
        passed = interpolate(sweep.frequency_hz, through.frequency_hz, through.required_s21())
        least = least * np.minimum(np.abs(passed), 1) ** 2
    size = np.abs(sweep.s11)
    noise = roughness(sweep.s11) + roughness(s21)
    allowed = _CLEAR_SIGMAS * np.maximum(sigma, noise) + _FIXTURE_LOSS
    excess = np.maximum(least - size, size - most) / allowed
    # Among many points, noise takes a few just over the line.
    by_chance = 0 if len(sweep) <= FEW_POINTS else max(2, len(sweep) // 50)
    if np.count_nonzero(excess > 1) <= by_chance and excess.max() < 2:
        return []
    worst = int(np.argmax(excess))
    message = (
        f"S11 contradicts S21 {where(sweep.frequency_hz, excess > 1)}: a part in series has S11 + "
        f"S21 = 1, but |S11| is {size[worst]:.3f} where S21 calls for {abs(1 - s21[worst]):.3f}. "
        "The impedance comes from S21, so do not trust it. Either a cable was added or removed "
        "after the through calibration, or the ports are not matched, or S11 is not calibrated. "
        "Calibrate at the fixture with the same cables, sweep the bare fixture for "
        f"{ref('through')}, and put a 6 to 10 dB pad on each port."
    )
    return [Notice("s11-contradicts-s21", message)]


def _has_corrected_s11(sweep: Sweep, through: Sweep | None, s21: Complexes) -> bool:
    correction = sweep.provenance.correction
    if correction == "none" or not sweep.s11.any():
        return False
    if correction != "unknown":
        return True
    if through is not None:
        flaw = np.maximum(np.abs(through.s11), np.abs(np.abs(through.required_s21()) - 1))
        if flaw.min() > _CORRECTED_THROUGH:
            return False
    # No fault of S21 makes S11 half of the least that it could be: that is a raw bridge's scale.
    return bool(np.median(np.abs(sweep.s11) - (1 - np.abs(s21)) / 2) > 0)


def _possible_reflections(frequency_hz: Floats, s21: Complexes) -> tuple[Floats, Floats]:
    """The least and the most of |1 − S21|, over the delays that a fixture may have added."""
    omega = 2 * math.pi * frequency_hz
    middle = np.abs(np.angle(s21 * np.exp(0.5j * omega * (_LONGEST_LAG_S - _LONGEST_LEAD_S))))
    reach = omega * (_LONGEST_LAG_S + _LONGEST_LEAD_S) / 2
    angles = np.clip([middle - reach, middle + reach], 0, math.pi)
    least, most = np.abs(1 - np.abs(s21) * np.exp(1j * angles))
    return least, most
