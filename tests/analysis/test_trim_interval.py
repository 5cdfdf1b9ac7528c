"""Each side of the interval of a cut comes from its own side of the evidence."""

import numpy as np
import pytest

from hfmeas import Sweep, Table, trim
from hfmeas.analysis.trim.advice import Aim, trim_table
from hfmeas.analysis.trim.candidates import Known
from hfmeas.antenna.kinds import KINDS

GRID = np.linspace(6.5e6, 7.5e6, 201)
RESONANCE_HZ, ARM_M, SLOPE_OHM = 7e6, 10.3, 1600.0
X_OHM = SLOPE_OHM * (GRID / RESONANCE_HZ - 1)


def advice(x_below_ohm, x_above_ohm):
    """For an antenna that seems to be on its target, and whose X is known to these margins."""
    r_ohm = np.full(len(GRID), 300.0)
    size = np.abs((r_ohm + 1j * X_OHM - 50) / (r_ohm + 1j * X_OHM + 50))
    points = {"frequency_hz": GRID, "r_ohm": r_ohm, "x_ohm": X_OHM, "swr": (1 + size) / (1 - size)}
    points |= {"x_low_ohm": X_OHM - x_below_ohm, "x_high_ohm": X_OHM + x_above_ohm}
    return trim_table(
        Table({"reference_ohm": 50.0}, points),
        Aim(target_hz=RESONANCE_HZ),
        Known(kind=KINDS["dipole"], arm_m=ARM_M),
    )


@pytest.mark.parametrize(("x_below_ohm", "x_above_ohm"), [(16, 64), (64, 16)])
def test_a_wire_that_may_be_more_inductive_may_be_longer(x_below_ohm, x_above_ohm):
    summary = advice(x_below_ohm, x_above_ohm).summary
    # With X at its upper bound, it crosses zero earlier, and that share of the wire must go.
    lower, higher = x_above_ohm / SLOPE_OHM, x_below_ohm / SLOPE_OHM
    assert summary["resonance_low_hz"] == pytest.approx(RESONANCE_HZ * (1 - lower), abs=5e3)
    assert summary["resonance_high_hz"] == pytest.approx(RESONANCE_HZ * (1 + higher), abs=5e3)
    assert summary["change_low_m"] == pytest.approx(-ARM_M * lower, rel=0.1)
    assert summary["change_high_m"] == pytest.approx(ARM_M * higher, rel=0.1)


@pytest.mark.parametrize(("x_ohm", "is_unsure"), [(14, False), (18, True)])
def test_a_resonance_is_unsure_from_one_per_cent_on(x_ohm, is_unsure):
    """One per cent of the frequency is 16 ohm."""
    codes = {notice.code for notice in advice(x_ohm, x_ohm).warnings}
    assert ("resonance-unsure" in codes) == is_unsure


@pytest.mark.parametrize("target_hz", [6.8e6, 7.2e6])
def test_a_loaded_wire_may_need_far_more_than_is_advised_but_only_a_little_less(target_hz):
    """f goes as length^-0.5 with a coil at the feedpoint, and as length^-2.4 with one far out."""
    summary = trim(
        Sweep.from_impedance(GRID, 50 + 1j * X_OHM), target_hz=target_hz, arm_m=6
    ).summary
    needed_m = sorted(6 * ((RESONANCE_HZ / target_hz) ** (1 / s) - 1) for s in (0.5, 2.4))
    assert summary["change_low_m"] < needed_m[0] < needed_m[1] < summary["change_high_m"]
    assert summary["change_low_m"] * summary["change_high_m"] > 0
