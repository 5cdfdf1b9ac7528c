"""Heat along a line, the greatest power, the loss budget at the worst phase, and currents."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hfmeas import (
    Balun,
    Chain,
    DatasheetLine,
    GeometryLine,
    InputError,
    Sweep,
    catalogue_line,
    predict,
    read_line,
    stress,
    transient,
    write_line,
)
from hfmeas.core.units import VOLTAGE
from hfmeas.files.own.catalogue import entries
from hfmeas.line.nominal.datasheet import NominalLine, Tolerances


class PerMetreLine(NominalLine):
    def __init__(self, ohm, henry, siemens, farad, length_m):
        self.constants, self.length_m = (ohm, henry, siemens, farad), length_m
        self.tolerances = Tolerances()

    def _constants(self, frequency_hz):
        ohm, henry, siemens, farad = self.constants
        j_omega = 2j * np.pi * frequency_hz
        series, shunt = ohm + j_omega * henry, siemens + j_omega * farad
        return np.sqrt(series / shunt), np.sqrt(series * shunt) * self.length_m


def stressed(line, frequency_hz, antenna_ohm, power_w=100, **limits):
    antenna = Sweep.from_impedance(frequency_hz, antenna_ohm)
    return stress(predict(antenna, line, power_w=power_w), line, **limits)


def point(*arguments, **limits):
    return stressed(*arguments, **limits).to_dict()["points"][0]


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def test_n8_the_conductor_sets_the_limit(cli):
    typed = "--z 400 --antenna --at 1.9MHz --z0 50 --vf 1 --loss 0 --length 100m"
    line = DatasheetLine(z0_ohm=50, velocity_factor=1, length_m=100)
    for found in (
        cli.json(f"stress {typed} --conductor 2.5mm")["points"][0],
        point(line, 1.9e6, 400, conductor_diameter_m=2.5e-3),
    ):
        assert found["skin_depth_m"] == pytest.approx(47.94e-6, rel=2e-4)
        assert found["heat_limit_current_a"] == pytest.approx(9.414, rel=2e-4)
        assert found["safe_power_by_heat_w"] == pytest.approx(553.9, rel=2e-4)


def test_n9_copper_and_dielectric():
    found = point(PerMetreLine(0.1356, 1.9252e-6, 0.6603e-6, 6.828e-12, 20), 1.9e6, 10 - 570j)
    assert found["copper_heat_w"] == pytest.approx(29.25, abs=0.01)
    assert found["dielectric_heat_w"] == pytest.approx(9.19, abs=0.01)
    assert found["heat_split_known"]


@pytest.mark.parametrize("siemens", [0, 2e-7, 4.8e-7, 5e-6])
@pytest.mark.parametrize("length_m", [3, 70])
def test_the_hottest_place_is_that_of_a_ladder_of_small_sections(siemens, length_m):
    ohm, henry, farad, j_omega, step_m = 0.1356, 1.9252e-6, 6.828e-12, 2j * math.pi * 7e6, 0.005
    voltage, current, copper, dielectric = 30 - 570j, 1, [], []
    for _ in range(round(length_m / step_m)):
        voltage += current * (ohm + j_omega * henry) * step_m / 2
        before, current = current, current + voltage * (siemens + j_omega * farad) * step_m
        copper.append(ohm * abs((before + current) / 2) ** 2)
        dielectric.append(siemens * abs(voltage) ** 2)
        voltage += current * (ohm + j_omega * henry) * step_m / 2
    heat = np.array([copper, dielectric]) * 100 / (voltage * current.conjugate()).real
    hottest = heat.sum(axis=0).argmax()
    found = point(PerMetreLine(ohm, henry, siemens, farad, length_m), 7e6, 30 - 570j)
    assert found["max_heat_w_per_m"] == pytest.approx(heat[:, hottest].sum(), rel=2e-3)
    assert found["max_heat_from_antenna_m"] == pytest.approx(hottest * step_m, abs=0.02)
    assert found["max_heat_copper_w_per_m"] == pytest.approx(heat[0, hottest], abs=2e-3)
    assert [found["copper_heat_w"], found["dielectric_heat_w"]] == pytest.approx(
        heat.sum(axis=1) * step_m, rel=1e-4
    )


def test_a_chain_accounts_for_every_watt_and_its_weakest_line_binds():
    coax, ladder = catalogue_line("RG-174", length_m=4), catalogue_line("open-600", length_m=21)
    grid = np.linspace(2e6, 30e6, 15)
    whole = stressed(Chain([coax, ladder]), grid, np.full(15, 300 + 200j)).points
    assert whole["line_heat_w"] + whole["antenna_power_w"] == pytest.approx(np.full(15, 100))
    junction = predict(Sweep.from_impedance(grid, np.full(15, 300 + 200j)), ladder)
    alone = stressed(coax, grid, junction.input_impedance_ohm).points
    for key in ("max_heat_w_per_m", "safe_power_by_heat_w", "heat_limit_current_a"):
        assert whole[key] == pytest.approx(alone[key])
    assert whole["max_heat_from_antenna_m"] == pytest.approx(21 + alone["max_heat_from_antenna_m"])


def test_a_model_without_a_dielectric_says_so(cli):
    command = "stress --z 100-j200 --antenna --at 3.6MHz --line L600:25m"
    assert not cli.json(command)["points"][0]["heat_split_known"]
    assert "diel." not in cli(command).out


def test_rg174_is_limited_by_its_rating_not_by_its_voltage(cli):
    command = "stress --z 50 --antenna --at 10MHz --line RG-174:10m --power 500W"
    result = cli.json(command)
    summary = result["summary"]
    # Belden rates 8216 at 354 W there.
    assert summary["greatest_power_w"] == pytest.approx(354, rel=0.05)
    assert (summary["binding_limit"], summary["limits_not_checked"]) == ("heat", [])
    assert 250 < summary["safe_power_w"] < summary["greatest_power_w"]
    assert summary["least_safe_power_by_voltage_w"] > 20e3
    assert codes(result) == {"heat-limit-exceeded"}

    eased = cli.json(f"{command} --duty 25%")
    assert eased["summary"]["greatest_power_w"] == pytest.approx(4 * summary["greatest_power_w"])
    assert codes(eased) == set()
    assert cli.json(f"{command} --duty 1%")["summary"]["binding_limit"] == "voltage"


def test_every_rating_comes_back_and_the_conductors_rule_errs_mostly_low():
    rated = [entry for entry in entries() if entry.power_rating_w]
    assert len(rated) >= 25
    shares = []
    for entry in rated:
        line = entry.line(5)
        mhz, watts = np.array(entry.power_rating_w).T
        matched = (1e6 * mhz, line.z0_at(1e6 * mhz))
        assert stressed(line, *matched).points["safe_power_by_heat_w"] == pytest.approx(watts)
        by_rule = stressed(replace(line, power_ratings=None, name=""), *matched).points
        shares += list(by_rule["safe_power_by_heat_w"] / watts)
    # The figures of docs/power.md.
    assert np.percentile(shares, [0, 50, 100]) == pytest.approx([0.09, 0.54, 1.13], abs=0.01)


def test_an_unrated_cable_is_scaled_from_rated_ones():
    rated = [entry for entry in entries() if entry.power_rating_w]
    sizes, heats = [], []
    for entry in rated:
        line = entry.line(1)
        mhz, watts = np.array(entry.power_rating_w).T
        unrated = replace(line, power_ratings=None)
        found = stressed(unrated, 1e6 * mhz, line.z0_at(1e6 * mhz))
        assert found.summary["heat_limit_from"] == ["like-cables"]
        assert (found.points["safe_power_by_heat_low_w"] < watts).all(), entry.name
        log_shield = np.log(entry.conductor_mm) + entry.z0_ohm / entry.velocity_factor / 60
        sizes.append([1, log_shield, entry.velocity_factor])
        heats.append(np.log(2 * line.propagation_at(1e6 * mhz).real * watts).mean())
    sizes, heats = np.array(sizes), np.array(heats)
    misses = [
        sizes[one] @ np.linalg.lstsq(np.delete(sizes, one, 0), np.delete(heats, one), rcond=None)[0]
        - heats[one]
        for one in range(len(rated))
    ]
    # The figure of docs/power.md.
    assert (np.abs(misses) < np.log(1.5)).sum() == 19

    thin, thick = (
        stressed(catalogue_line(name, length_m=10), 10e6, 50).summary["greatest_power_w"]
        for name in ("RG-174", "RG-58C/U")
    )
    assert thick > 2 * thin


def test_the_greatest_power_is_that_of_the_worst_point():
    line = catalogue_line("RG-213", length_m=30)
    table = stressed(line, [7e6, 7.1e6, 7.2e6], [50, 400, 50])
    assert table.summary["greatest_power_hz"] == 7.1e6
    assert table.summary["greatest_power_w"] < 0.4 * table.points["greatest_power_w"][0]


@pytest.mark.parametrize(
    ("feed", "unchecked"),
    [
        ("--z0 50 --vf 0.66 --loss 1dB --length 9m", ["voltage", "heat"]),
        ("--z0 50 --vf 0.66 --loss 1dB --length 9m --max-voltage 1kV", ["heat"]),
        ("--line Hyperflex-10:9m", ["voltage"]),
        ("--line RG-213:5m --line H155:9m", ["voltage"]),
        ("--line RG-213:5m --line balun:4 --line L600:9m", ["parts"]),
    ],
)
def test_nothing_is_safe_while_a_limit_is_unchecked(cli, feed, unchecked):
    command = f"stress --z 50 --antenna --at 7MHz {feed}"
    result = cli.json(command)
    assert result["summary"]["limits_not_checked"] == unchecked
    assert result["summary"]["safe_power_w"] is None
    assert "limit-not-checked" in codes(result)
    assert "Safe" not in cli(command).out


def test_a_poor_conductor_stands_less_and_four_wires_more():
    def current_a(**changes):
        sizes = {"shape": "two-wire", "spacing_m": 0.1, "diameter_m": 2.5e-3, "length_m": 9}
        return point(GeometryLine(**sizes | changes), 1.9e6, 500)["heat_limit_current_a"]

    assert current_a() == pytest.approx(9.414, rel=1e-3)
    assert current_a(material="aluminium") == pytest.approx(9.414 * (37 / 58) ** 0.25, rel=5e-3)
    assert current_a(shape="four-wire") == pytest.approx(2 * 9.414, rel=0.01)


def test_a_stored_line_keeps_its_ratings(tmp_path):
    line = catalogue_line("RG-174", length_m=5)
    write_line(line, tmp_path / "line.json")
    assert read_line(tmp_path / "line.json") == line


@pytest.mark.parametrize(
    ("option", "cause"),
    [("--duty 40", "duty cycle"), ("--duty 0", "above zero"), ("--conductor 2mm", "rating")],
)
def test_bad_limits_are_refused(cli, option, cause):
    result = cli(f"stress --z 50 --antenna --at 7MHz --line RG-213:5m {option}")
    assert result.status != 0
    assert cause in result.err


def test_peak_volts():
    for text in ("5kVpk", "5 kV peak", "5000Vp", "5KVPK"):
        assert VOLTAGE.parse(text) == pytest.approx(5000 / math.sqrt(2))
    assert VOLTAGE.parse("5kVrms") == VOLTAGE.parse("5kV") == 5000
    for parse, text in ((VOLTAGE.parse, "5kVpp"), (VOLTAGE.parse_signed, "10Vpk")):
        with pytest.raises(InputError):
            parse(text)


def test_n13_the_loss_budget(cli):
    command = "stress --z 600 --antenna --at 3.6MHz --line L600:25m --loss-budget 1dB"
    line = catalogue_line("L600", length_m=25)
    for found in (cli.json(command)["points"][0], point(line, 3.6e6, 600, loss_budget_db=1)):
        assert found["highest_swr_for_budget"] == pytest.approx(85.7, rel=5e-3)
        assert found["highest_swr_at_worst_phase"] == pytest.approx(57.5, rel=5e-3)
    assert point(line, 3.6e6, 600, loss_budget_db=0.01)["highest_swr_at_worst_phase"] is None


def test_the_worst_phase_of_a_chain_spends_just_the_budget():
    ladder = catalogue_line("window-450", length_m=13)
    feed = Chain([catalogue_line("RG-58C/U", length_m=6), Balun(ratio=4), ladder])
    swr = point(feed, 7e6, 450, loss_budget_db=2)["highest_swr_at_worst_phase"]
    gamma = (swr - 1) / (swr + 1) * np.exp(2j * np.pi * np.arange(720) / 720)
    antennas = Sweep.from_impedance(
        7e6 + 1e-3 * np.arange(720), ladder.z0_at(7e6) * (1 + gamma) / (1 - gamma)
    )
    assert predict(antennas, feed).total_loss_db.max() == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize("load_ohm", [0, 20, 300])
def test_transient_currents_obey_ohms_law_at_both_ends(load_ohm):
    table = transient(
        step_v=10, source_ohm=10, z0_ohm=50, delay_s=1e-8, load_ohm=load_ohm, periods=80
    )
    points = table.points
    assert points["input_a"] == pytest.approx((10 - points["input_v"]) / 10)
    assert points["far_a"] * load_ohm == pytest.approx(points["far_v"])
    assert points["far_a"][-1] == pytest.approx(table.summary["final_a"])
    assert table.summary["final_a"] == pytest.approx(10 / (10 + load_ohm))


def test_no_current_leaves_an_open_line(cli):
    points = cli.json("transient --source 10V --source-z 10 --delay 10ns --periods 2")["points"]
    assert [p["far_a"] for p in points] == [0, 0]
    assert [p["input_a"] for p in points] == pytest.approx([1 / 6, -1 / 9])


def test_n9_through_the_command_line(cli):
    line = "--rlgc 0.1356,1.9252uH,0.6603uS,6.828pF --length 20m"
    point = cli.json(f"stress --z 10-j570 --at 1.9MHz --antenna {line}")["points"][0]
    assert (point["copper_heat_w"], point["dielectric_heat_w"]) == pytest.approx(
        (29.25, 9.19), rel=5e-3
    )


def test_two_lines_in_parallel_stand_twice_the_heat(cli):
    one, two = (
        cli.json(f"stress --at 14MHz --antenna {feed}")["summary"]["greatest_power_w"]
        for feed in ("--z 50 --line RG-174:10m", "--z 25 --line parallel:2:RG-174:10m")
    )
    assert two == pytest.approx(2 * one, rel=1e-3)
