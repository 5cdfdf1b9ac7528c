"""Trimming end-fed, loaded and multiband antennas. The truth is nec2c, or a circuit on paper."""

from pathlib import Path

import numpy as np
import pytest
import trim_study
from stations import trim_cuts
from stations.trim_stations import stations

import hfmeas
from hfmeas.antenna.kinds import KINDS
from hfmeas.report.charts.antennas import antenna_picture
from support.antennas import WIDE, dips, end_fed, swept
from support.sweeps import codes
from support.tools import program


@pytest.mark.parametrize("family", trim_study.FAMILIES)
def test_no_cut_is_too_much_and_two_land_a_named_kind(family):
    program("nec2c")
    stated, unstated = (
        [trim_cuts.trimmed(one, mode, trim_study.advise) for one in stations(family, "tuning", 2)]
        for mode in trim_cuts.MODES
    )
    for run in (*stated, *unstated):
        assert run.refusal is None
        assert not any(cut.passed and cut.ordered_m < 0 for cut in run.cuts)
    # In the study, one station in 25 needs a third cut.
    assert any(run.landed(2) for run in stated)
    assert all(abs(run.cuts[-1].hung_miss) < 2 * trim_cuts.LANDED for run in stated)


def shortened(grid, tip_m):
    """20.3 m, 110 uH and a tip, as lossy lines of 500 ohm behind a perfect 1:49."""
    gamma = 0.004 + 2j * np.pi * grid / (0.96 * 299_792_458)
    tip_ohm, inner = (
        500 / np.tanh(gamma * tip_m) + 2j * np.pi * grid * 110e-6,
        np.tanh(gamma * 20.3),
    )
    return 500 * (tip_ohm + 500 * inner) / (500 + tip_ohm * inner) / 49


def test_a_shortened_end_fed_gets_a_trial_cut_until_its_tip_is_known():
    grid = np.linspace(3e6, 4.4e6, 1401)
    target_hz = grid[swept(grid, shortened(grid, 2.32), noise=0).swr.argmin()]
    sweep = swept(grid[::14], shortened(grid[::14], 2.5))
    blind = hfmeas.trim(sweep, "unun:49", target_hz=target_hz, arm_m=22.8)
    assert (codes(blind), blind.summary["is_trial"]) == ({"loaded-antenna"}, True)
    assert blind.summary["change_low_m"] < -0.18 < blind.summary["change_m"] < -0.04
    told = hfmeas.trim(sweep, kind="end-fed", target_hz=target_hz, arm_m=22.8, tip_m=2.5)
    assert told.summary["change_m"] == pytest.approx(-0.17, abs=0.025)
    assert told.summary["change_low_m"] > -0.25
    assert hfmeas.format_report(told).count("from the tip") == 1

    tip_m = 2.5 + blind.summary["change_m"]
    taught = hfmeas.trim(
        swept(grid[::14], shortened(grid[::14], tip_m)),
        "unun:49",
        target_hz=target_hz,
        arm_m=20.3 + tip_m,
        before=(22.8, blind.summary["resonance_hz"]),
    )
    assert taught.summary["likely_change_m"] == pytest.approx(2.32 - tip_m, rel=0.15)


def test_a_trap_s_own_band_is_trimmed_inside_the_trap():
    """Arms of 10.4 m, a trap of 8 uH at 7.1 MHz, and 6.7 m, as lossy lines of 520 ohm."""

    def ohm(grid, inner_m):
        gamma, omega = 0.006 + 2j * np.pi * grid / (0.96 * 299_792_458), 2 * np.pi * grid
        trap = 1 / (1 / (1j * omega * 8e-6 + 1.5) + 1j * omega / ((2 * np.pi * 7.1e6) ** 2 * 8e-6))
        outer, inner = 520 / np.tanh(gamma * 6.7) + trap, np.tanh(gamma * inner_m)
        return 1040 * (outer + 520 * inner) / (520 + outer * inner)

    lengths_m = np.linspace(9, 10.4, 141)
    right_m = lengths_m[np.abs(ohm(7.15e6, lengths_m).imag).argmin()] - 10.4
    sweep = swept(grid := np.linspace(6.65e6, 7.65e6, 101), ohm(grid, 10.4))
    for told in ({"arm_m": 10.4}, {"arm_m": 17.1, "tip_m": 6.7, "kind": "trap"}):
        result = hfmeas.trim(sweep, target_hz=7.15e6, **told)
        assert result.summary["change_low_m"] < right_m < result.summary["change_m"] < 0
    assert result.summary["likely_change_m"] == pytest.approx(right_m, rel=0.3)
    assert "inner wire, before the trap" in hfmeas.format_report(result)


@pytest.mark.parametrize("told", [{"arm_m": 23.5, "line": "unun:49"}, {"kind": "end-fed"}, {}])
def test_the_braid_s_dip_is_passed_over_though_it_is_the_nearer(told):
    sweep = swept(WIDE, end_fed(WIDE, 6.1e6, braid_hz=7.9e6))
    result = hfmeas.trim(sweep, target_hz=7.15e6, **told)
    assert result.summary["resonance_hz"] == pytest.approx(6.1e6, rel=0.02)
    assert result.summary["other_dips_hz"] == pytest.approx([7.9e6], rel=0.04)
    assert result.summary["change_m"] < 0
    assert "braid-radiates" in codes(result)
    assert "braid-radiates" not in codes(
        hfmeas.trim(swept(WIDE, end_fed(WIDE, 6.1e6)), target_hz=7.15e6, **told)
    )


def test_the_real_end_fed_is_told_to_cut(real_data):
    for told in ({}, {"arm_m": 20, "one_wire": True}, {"arm_m": 23.5}):
        summary = hfmeas.trim(
            real_data / "real-end-fed/before.s1p", target_hz=7.15e6, **told
        ).summary
        assert summary["resonance_hz"] == pytest.approx(6e6, rel=0.01)
        assert -4.2 < summary["change_m"] < -0.2


def test_every_band_s_dip_is_shown_now_and_after():
    summary = hfmeas.trim(swept(WIDE, end_fed(WIDE, 6.9e6)), band="40m", arm_m=20.7).summary
    scale = 20.7 / (20.7 + summary["change_m"])
    assert summary["kind"] == "end-fed"
    assert [row["band"] for row in summary["bands"]] == ["40 m", "20 m", "15 m", "10 m"]
    for number, row in enumerate(summary["bands"], 1):
        assert row["dip_hz"] == pytest.approx(number * 6.9e6, rel=1e-3)
        assert row["dip_after_hz"] == pytest.approx(number * 6.9e6 * scale, rel=3e-3)


def test_several_bands_share_their_misfit():
    """Equally sharp dips, 2 % and 5 % low, are best left 1.5 % to either side."""
    sweep = swept(WIDE, dips(WIDE, 7.1e6 * 0.95, 14.175e6 * 0.98))
    result = hfmeas.trim(sweep, band=["20m", "40m"], kind="end-fed", arm_m=21.2)
    assert result.summary["target_hz"] == pytest.approx(7.1e6 * 0.985, rel=3e-3)
    assert "beyond-cutting" not in codes(result)
    result = hfmeas.trim(sweep, band=["20m", "40m", "17m"], kind="end-fed", arm_m=21.2)
    assert "On 17 m the sweep shows no dip" in " ".join(n.message for n in result.warnings)


@pytest.mark.parametrize(
    ("told", "target_hz", "order"),
    [
        ({"kind": "fan", "arm_m": 20.3}, 3.65e6, "80 m, 40 m"),
        ({"kind": "trap", "arm_m": 17.1, "tip_m": 6.7}, 7.1e6, "40 m, 80 m"),
    ],
)
def test_a_fan_begins_with_its_longest_leg_and_a_trap_dipole_inside(told, target_hz, order):
    result = hfmeas.trim(swept(WIDE, dips(WIDE, 3.55e6, 6.95e6)), band=["40m", "80m"], **told)
    assert result.summary["target_hz"] == target_hz
    assert f"in this order: {order}." in " ".join(hfmeas.format_report(result).split())
    (other,) = (row for row in result.summary["bands"] if row["band"] == order[6:])
    assert (other["dip_after_hz"] == other["dip_hz"]) == (told["kind"] == "fan")


@pytest.mark.parametrize(("dip_hz", "words"), [(6.7e6, "Too long"), (7.6e6, "Too short")])
def test_a_dip_outside_the_sweep_still_says_which_way(dip_hz, words):
    grid, arm_m = np.linspace(7e6, 7.3e6, 101), 143e6 / dip_hz
    result = hfmeas.trim(
        swept(grid, end_fed(grid, dip_hz)), kind="end-fed", target_hz=7.15e6, arm_m=arm_m
    )
    summary, text = result.summary, " ".join(hfmeas.format_report(result).split())
    right_m = arm_m * (dip_hz / 7.15e6 - 1)
    assert summary["change_low_m"] < right_m < summary["change_high_m"]
    assert 0 < summary["change_m"] / right_m < 1.15
    assert f"{words}: sweep more widely" in text
    assert "sweep from " in text


def test_a_typed_resonance_needs_no_sweep(cli):
    command = "trim --resonance 6.85MHz --to 7.1MHz --arm 20.9m"
    for more in ("--kind end-fed", "--line unun:49"):
        summary = cli.json(f"{command} {more}")["summary"]
        assert summary["change_m"] == pytest.approx(20.9 * (6.85 / 7.1 - 1), rel=0.12)
    assert cli(f"{command} -o a.html -o a.csv -o a.xlsx").status == 0
    assert "target-too-far" in cli.error("trim --resonance 3.5 --to 7.1")


def test_a_file_for_each_band_serves_as_one_sweep(cli):
    for name, start_hz in (("20", 13.2e6), ("40", 6.6e6), ("again", 6.65e6)):
        grid = np.linspace(start_hz, start_hz * 1.1, 101)
        hfmeas.write_sweep(swept(grid, end_fed(grid, 6.9e6)), f"{name}.s1p")
    rows = cli.json("trim 20.s1p 40.s1p --band 40m --arm 20.7m --kind end-fed")["summary"]["bands"]
    assert [row["dip_hz"] for row in rows] == pytest.approx([6.9e6, 13.8e6], rel=1e-3)
    for command in ("show", "feedpoint --line RG-213:9m", "tune", "stress --line RG-213:9m"):
        assert len(cli.json(f"{command} 20.s1p 40.s1p")["points"]) == 202
    assert len(hfmeas.feedpoint([Path("20.s1p"), "40.s1p"], "RG-213:9m").frequency_hz) == 202
    assert "cover the same span" in cli.error("show 40.s1p again.s1p")


def test_a_magnetic_loop_is_tuned_and_a_beam_is_left_alone(cli):
    grid = np.linspace(13.8e6, 14.3e6, 201)
    hfmeas.write_sweep(swept(grid, dips(grid, 14e6, q=200)), "a.s1p")
    summary = cli.json("trim a.s1p --to 14.14 --kind magnetic-loop")["summary"]
    assert summary["change_m"] is None
    assert summary["capacitance_change"] == pytest.approx((14 / 14.14) ** 2 - 1, abs=2e-4)
    assert "turn the capacitor to less" in cli("trim a.s1p --to 14.14 --kind magnetic-loop").out
    assert "Slide the whip in" in cli("trim a.s1p --to 14.14 --kind whip --arm 2m --tip 1m").out
    assert "or a magnetic loop" in cli.error("trim a.s1p --to 14.14")
    for kind in ("beam", "random-wire"):
        assert "not-trimmed" in cli.error(f"trim a.s1p --to 14.14 --kind {kind}")
    assert "is not one wire" in cli.error("trim a.s1p --to 14.14 --kind fan --one-wire")
    assert "cannot be longer" in cli.error("trim a.s1p --to 14.14 --arm 2m --tip 3m")


def test_a_station_keeps_its_kind_and_region(cli, monkeypatch):
    def highest_hz(command):
        return cli.json(f"{command} --band 80m")["points"][-1]["frequency_hz"]

    cli("station run s --vna sim:nanovna-h4 --line window-450:18m --kind doublet --region 1")
    summary = cli.json("trim s --band 80m --arm 20m")["summary"]
    assert (summary["kind"], summary["kind_stated"], summary["target_hz"]) == (
        "doublet",
        True,
        3.65e6,
    )
    assert (
        3.72e6 < highest_hz("feedpoint s") <= 3.8e6 < highest_hz("feedpoint s --region 3") <= 3.9e6
    )
    cli("station report s --region 2 --kind dipole")
    assert highest_hz("stress s") > 3.9e6
    assert hfmeas.open_station("s").kind == "dipole"
    cli("show s -o s.s1p")
    monkeypatch.setenv("HFMEAS_REGION", "1")
    assert highest_hz("show s.s1p") <= 3.8e6 < 3.9e6 < highest_hz("show s")
    monkeypatch.setenv("HFMEAS_REGION", "Europe")
    assert "HFMEAS_REGION: The IARU region is 1" in cli.error("show s.s1p")


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_picture(kind):
    assert f"Antenna: {KINDS[kind].title}".lower() in antenna_picture(kind).lower()
