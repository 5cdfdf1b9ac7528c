"""Trimming. The truth is a circuit whose resonance is known on paper, or nec2c."""

import math

import numpy as np
import pytest
import trim_study
from stations.analyzer import gaussian, reflection
from stations.lines import CABLES, Run, Transformer, input_ohm, path_abcd

import hfmeas
from hfmeas.core.text.lengths import in_feet
from hfmeas.jobs.inputs.sources import GivenSweep
from hfmeas.jobs.sweeps.show import show_sweep
from hfmeas.jobs.trim.task import Aim, Before, Known, advise_trim, best_match
from hfmeas.jobs.trim.view import swr_figure
from support.tools import program

WIDE = np.linspace(1.8e6, 30e6, 401)
BAND = np.linspace(3.2e6, 4.1e6, 401)
COAX = Run(CABLES["RG-213"], 20.0)


def series(grid, resonance_hz, r_ohm=60.0, reactance_ohm=800.0):
    return r_ohm + 1j * reactance_ohm * (grid / resonance_hz - resonance_hz / grid)


def wire(grid, resonance_hz):
    """A lossy open line: series resonances at odd multiples, and parallel ones between."""
    return 1000 / np.tanh(0.06 + 0.5j * np.pi * grid / resonance_hz)


def read(grid, ohm, *parts, noise=0.0007):
    ohm = input_ohm(path_abcd(list(parts), grid), ohm) if parts else ohm
    return hfmeas.Sweep(
        grid, reflection(ohm) + gaussian(np.random.default_rng(1), noise, len(grid))
    )


def table_of(sweep):
    return show_sweep(GivenSweep(sweep)).table


def advice(sweep, target_hz=3.65e6, arm_m=20.4, before=None, **more):
    return advise_trim(
        table_of(sweep), Aim(target_hz=target_hz), Known(arm_m=arm_m, **more), before
    )


def codes(table):
    return {notice.code for notice in table.warnings}


def holds(summary, change_m):
    return summary["change_low_m"] < change_m < summary["change_high_m"]


def test_a_nec2c_dipole_lands_within_15_khz_in_two_cuts():
    program("nec2c")
    outcome = trim_study.outcome(trim_study.CASES[0], seed=1)
    assert outcome["misses"][1] * 3.65e6 < 15e3
    assert all(outcome["inside"])


@pytest.mark.parametrize("grid", [WIDE, BAND, WIDE[::4]], ids=["70 kHz", "fine", "280 kHz"])
def test_the_resonance_and_the_bandwidth_are_found_between_the_points(grid):
    summary = advice(read(grid, series(grid, 3.52e6))).table.summary
    # The SWR of 60 + jX is 2 where X² = 2.5·50·60 − 50² − 60².
    bandwidth_hz = 3.52e6 * math.sqrt(1400) / 800
    assert summary["resonance_hz"] == pytest.approx(3.52e6, abs=1e3)
    assert summary["min_swr_hz"] == pytest.approx(3.52e6, abs=3e3)
    assert summary["min_swr"] == pytest.approx(1.2, abs=0.02)
    assert summary["bandwidth_hz"] == pytest.approx(bandwidth_hz, rel=0.03)
    assert holds(summary, 20.4 * (3.52 / 3.65 - 1))


def test_the_order_is_short_and_plain():
    sweep = read(BAND, series(BAND, 3.61e6))
    assert advice(sweep).views[0].lead[0] == "Cut 23 cm from each arm"
    assert advice(sweep, 3.57e6).views[0].lead[0] == "Add 23 cm to each arm"
    assert advice(sweep, 3.611e6).views[0].lead[0] == "Leave it as it is"
    assert "cm from the wire" in advice(sweep, one_wire=True).views[0].lead[0]
    with in_feet(True):
        assert advice(sweep).views[0].lead[0] == "Cut 9.0 in from each arm"


def test_noise_and_a_spike_make_no_resonance():
    sweep = read(BAND, series(BAND, 3.5e6), noise=0.02)
    spiked = np.where(np.arange(401) == 200, -0.01j, sweep.s11)
    summary = advice(hfmeas.Sweep(BAND, spiked)).table.summary
    assert summary["resonance_hz"] == pytest.approx(3.5e6, abs=3e3)
    assert summary["min_swr_hz"] == pytest.approx(3.5e6, abs=5e3)


def test_a_harmonic_is_trimmed_by_the_whole_arm():
    summary = advice(read(WIDE, wire(WIDE, 7e6)), 21.3e6, 10.3).table.summary
    assert summary["resonance_hz"] == pytest.approx(21e6, abs=5e3)
    assert holds(summary, 10.3 * (21 / 21.3 - 1))


def test_a_missing_length_is_estimated():
    summary = advice(read(WIDE, wire(WIDE, 3.5e6)), arm_m=None).table.summary
    assert summary["arm_estimated"]
    assert holds(summary, 20.6 * (3.5 / 3.65 - 1))


@pytest.mark.parametrize(
    ("target_hz", "arm_m", "code"),
    [
        (14.1e6, 10.3, "parallel-resonance"),
        (3.65e6, 10.3, "target-too-far"),
    ],
)
def test_what_cannot_be_advised_is_refused(target_hz, arm_m, code):
    with pytest.raises(hfmeas.InputError) as caught:
        advice(read(WIDE, wire(WIDE, 7e6)), target_hz, arm_m)
    assert caught.value.code == code


def test_the_whole_dipole_in_place_of_an_arm_is_not_believed():
    table = advice(read(WIDE, wire(WIDE, 7e6)), 7.2e6, 20.6).table
    assert "arm-does-not-fit" in codes(table)
    assert 1.15 * 10.3 * (7 / 7.2 - 1) < table.summary["change_m"] < 0


def test_a_harmonic_is_told_by_the_dip_beneath_it():
    summary = advice(read(WIDE, wire(WIDE, 7e6)), 21.6e6, None).table.summary
    assert summary["arm_m"] == pytest.approx(10.3, rel=0.05)
    assert 1.15 * 10.3 * (21 / 21.6 - 1) < summary["change_m"] < 0


@pytest.mark.parametrize("ohm", [50.0, 1e-3, 1e9])
@pytest.mark.parametrize("grid", [WIDE, BAND, BAND[:1]], ids=["wide", "band", "point"])
def test_a_standard_is_no_antenna(grid, ohm):
    sweep = read(grid, np.full(len(grid), ohm))
    with pytest.raises(hfmeas.InputError):
        advice(sweep)
    assert swr_figure(table_of(sweep), best_match(table_of(sweep)), 3.65e6).data


def test_a_resonance_just_outside_the_sweep_is_extrapolated():
    grid = np.linspace(3.5e6, 3.8e6, 101)
    result = advice(read(grid, wire(grid, 3.35e6)), arm_m=21.4)
    summary = result.table.summary
    assert summary["resonance_low_hz"] < 3.35e6 < summary["resonance_high_hz"]
    assert "resonance-outside-sweep" in codes(result.table)
    assert summary["bandwidth_hz"] is None


@pytest.mark.parametrize("length_m", [5, 14, 20, 28.2])
def test_a_line_that_was_not_named_is_noticed(length_m):
    table = advice(read(WIDE, wire(WIDE, 3.5e6), Run(COAX.cable, length_m))).table
    assert "not-at-feedpoint" in codes(table)
    assert holds(table.summary, 20.4 * (3.5 / 3.65 - 1))


def test_an_end_fed_wire_is_trimmed_by_the_swr_in_the_shack():
    unun, fine = Transformer(49, 5e-6, 600, 200e-9, 2e-12), np.linspace(6.5e6, 7.2e6, 701)
    line = hfmeas.Chain([hfmeas.catalogue_line("RG-213", length_m=20), hfmeas.Unun(ratio=49)])

    def shack(grid, noise):
        return read(grid, 400 / np.tanh(0.15 + 1j * np.pi * grid / 6.9e6), COAX, unun, noise=noise)

    summary = hfmeas.trim(shack(WIDE, 0.0007), line, target_hz=7.1e6, arm_m=20.7).summary
    assert (summary["one_wire"], summary["aim"]) == (True, "lowest-swr")
    assert summary["resonance_hz"] == pytest.approx(fine[shack(fine, 0).swr.argmin()], abs=5e3)
    assert summary["min_swr"] == pytest.approx(shack(fine, 0).swr.min(), abs=0.02)


def test_a_loading_coil_that_is_named_is_tuned_with_the_wire(cli):
    whip_ohm = 35 - 500j / np.tan(2 * np.pi * BAND * 10 / 3e8)
    coil_h = -np.interp(3.5e6, BAND, whip_ohm.imag) / (2 * np.pi * 3.5e6)
    hfmeas.write_sweep(read(BAND, whip_ohm + 2j * np.pi * BAND * coil_h, COAX), "whip.s1p")
    line = f"--line RG-213:20m --line series:{coil_h * 1e6:.2f}uH"
    summary = cli.json(f"trim whip.s1p {line} --one-wire --arm 10m --to 3.6MHz")["summary"]
    right_m = np.arctan(500 / (2 * np.pi * 3.6e6 * coil_h)) * 3e8 / (2 * np.pi * 3.6e6)
    assert summary["resonance_hz"] == pytest.approx(3.5e6, abs=5e3)
    assert holds(summary, right_m - 10)


def test_the_last_cut_teaches_a_loaded_antenna_s_sensitivity():
    sweep, needed_m = read(BAND, series(BAND, 3.55e6)), 12 * ((3.55 / 3.65) ** (1 / 1.8) - 1)
    blind = advice(sweep, arm_m=12).table
    taught = advice(sweep, arm_m=12, before=Before(12.3, 3.55e6 * (12 / 12.3) ** 1.8)).table
    assert "loaded-antenna" in codes(blind) - codes(taught)
    assert holds(blind.summary, needed_m)
    assert holds(taught.summary, needed_m)
    assert taught.summary["change_m"] == pytest.approx(needed_m, rel=0.1)


@pytest.mark.parametrize(
    ("before", "warned"),
    [(Before(20.41, 3.552e6), False), (Before(20.4, 3.55e6), False), (Before(20.9, 3.6e6), True)],
    ids=["tiny", "none", "wrong way"],
)
def test_a_useless_cut_teaches_nothing(before, warned):
    sweep = read(BAND, series(BAND, 3.55e6))
    table = advice(sweep, before=before).table
    assert table.summary["change_m"] == advice(sweep).table.summary["change_m"]
    assert ("last-cut-ignored" in codes(table)) == warned


def test_a_surprising_cut_widens_the_interval_to_cover_both():
    sweep = read(BAND, series(BAND, 3.55e6))
    table = advice(sweep, before=Before(21.4, 3.55e6 * (20.4 / 21.4) ** 0.5)).table
    assert "last-cut-surprising" in codes(table)
    assert holds(table.summary, 20.4 * (3.55 / 3.65 - 1))
    assert holds(table.summary, 20.4 * ((3.55 / 3.65) ** 2 - 1))


def test_the_best_match_is_the_nearest_dip_or_the_deepest():
    table = table_of(read(WIDE, wire(WIDE, 7e6) + 2e-6 * WIDE))
    assert best_match(table).frequency_hz == pytest.approx(7e6, abs=5e3)
    far = best_match(table, 20e6)
    assert far.frequency_hz == pytest.approx(21e6, abs=40e3)
    assert (far.swr > 2, far.start_hz, far.stop_hz) == (True, None, None)


def test_the_command_learns_from_a_figure_or_from_a_file(cli):
    for name, resonance_hz in (("old", 3.4e6), ("new", 3.55e6)):
        hfmeas.write_sweep(read(WIDE, wire(WIDE, resonance_hz), COAX), f"{name}.s1p")
    command = "trim new.s1p --line RG-213:20m --arm 20m --to 3.65MHz"
    typed, swept = (
        cli.json(command, "--before", f"20.88m@{then}")["summary"] for then in ("3.4MHz", "old.s1p")
    )
    assert typed["change_m"] == pytest.approx(20 * (3.55 / 3.65 - 1), abs=0.02)
    assert swept["change_m"] == pytest.approx(typed["change_m"], abs=0.01)
    assert "cm from each arm (" in cli(command, "-o", "trim.html").out
    assert "neither a file nor a frequency" in cli.error(command, "--before", "21m@gone.s1p")
    assert "--to" in cli.error("trim new.s1p")


def test_raw_data_orders_no_cut(cli):
    assert "uncorrected-data" in cli.error("trim --vna sim:litevna --to 4.3MHz")
