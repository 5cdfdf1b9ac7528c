"""Common mode: seen in a line's sweeps, taken out by three sweeps, and foretold for a choke."""

from pathlib import Path

import numpy as np
import pytest

from hfmeas import (
    SimulatedBench,
    Sweep,
    catalogue_line,
    feedpoint,
    measure_line,
    read_sweep,
    write_sweep,
)
from hfmeas.station.guided.plausibility import objection
from hfmeas.station.guided.steps import BALANCED_ORDER
from support.reference import figures
from support.sweeps import HF, codes, column, impedances, open_and_short, swept

M7 = "symmetry impedance --a 173.718+j235.256 --b 212.493+j238.440 --tied 13.468-j342.910"


def resistive(ohm):
    return {"resistance_ohm": ohm, "inductance_h": 1, "capacitance_f": 0}


def held(result, true_ohm):
    """An open bound is null, and so NaN."""
    return min(
        np.mean(
            ~(true < column(result, f"{k}_low_ohm")) & ~(true > column(result, f"{k}_high_ohm"))
        )
        for k, true in (("r", true_ohm.real), ("x", true_ohm.imag))
    )


def write_wires(bench, state, frequency_hz=HF):
    for wiring in ("a", "b", "tied"):
        write_sweep(swept(bench, f"{state}-{wiring}", frequency_hz), f"{state}-{wiring}.s1p")
    return "symmetry impedance " + " ".join(f"--{w} {state}-{w}.s1p" for w in ("a", "b", "tied"))


@pytest.mark.parametrize(
    ("choke", "expected"),
    [
        ("0", {"common_current_a": "0.2773"}),
        ("1000", {"common_current_a": "0.0857", "choke_power_w": "7.35"}),
        ("1000", {"choked_input_r_ohm": "143.9", "choked_input_x_ohm": "212.4"}),
        ("5000", {"common_current_a": "0.0188", "choke_power_w": "1.77"}),
    ],
)
def test_n14(cli, choke, expected):
    figures(cli.json(f"{M7} --choke {choke} --power 100W")["points"][0], **expected)


def test_the_least_choke_just_keeps_the_limit(cli):
    least_ohm = cli.json(f"{M7} --choke 100 --limit 100%")["summary"]["least_choke_ohm"]
    assert least_ohm == 100
    least_ohm = cli.json(f"{M7} --choke 1e5 --limit 2%")["summary"]["least_choke_ohm"]
    exact = "--gamma-noise 0 --gamma-error 0 --limit 2%"
    assert cli(f"{M7} --choke {least_ohm:.0f} {exact}").status == 0
    failed = cli(f"{M7} --choke {0.9 * least_ohm:.0f} {exact}")
    assert failed.status == 1
    assert f"at least {least_ohm:.0f} ohm" in failed.out


def test_no_choke_cannot_pass_by_staying_cold(cli):
    assert cli.json(f"{M7} --choke 0")["summary"]["verdict"] == "fail"


def test_a_balanced_load_can_fail_its_choke(cli):
    bench = SimulatedBench({"noise": 0, "common_mode": {}, "choke": resistive(1000)})
    result = cli.json(write_wires(bench, "fed") + " --choke 1000 --power 100W -o page.html")
    summary = result["summary"]
    assert (summary["imbalance_verdict"] != "unbalanced", summary["verdict"]) == (True, "fail")
    assert summary["max_choke_power_w"] > 40
    bench.connect("antenna")
    assert impedances(result, "choked_input_") == pytest.approx(bench.load_impedance(HF), rel=1e-4)


def test_a_measured_choke_serves_as_a_typed_one_does(cli):
    grid = HF[::4]
    j_omega = 2j * np.pi * grid
    choke_ohm = 1 / (1 / 6000 + 1 / (j_omega * 120e-6) + j_omega * 1.5e-12)
    write_sweep(
        Sweep(grid, choke_ohm / (choke_ohm + 100), s21=100 / (choke_ohm + 100)), "choke.s2p"
    )
    there = 1 / (1 / 6000 + 1 / (2j * np.pi * 7e6 * 120e-6) + 2j * np.pi * 7e6 * 1.5e-12)
    measured, typed = (
        cli.json(f"{M7} --at 7MHz --choke {choke}")["points"][0]["choke_power_w"]
        for choke in ("choke.s2p", f"{there.real:.2f}{there.imag:+.2f}j")
    )
    assert measured == pytest.approx(typed, rel=1e-3)
    assert "--at" in cli.error(f"{M7} --choke choke.s2p")
    assert "covers only" in cli.error(f"{M7} --choke choke.s2p --at 50MHz")


@pytest.mark.parametrize(
    ("more", "words"),
    [("--choke=-5+j3", "not negative"), ("-o d.s1p", "--at")],
)
def test_bad_input_is_named(cli, more, words):
    assert words in cli.error(f"{M7} {more}")


def test_a_power_without_a_choke_is_said_to_be_unused(cli):
    assert "--power is for the heat in a choke" in cli(f"{M7} --power 100W").err


def test_between_takes_the_only_passive_network(cli):
    a, b, across = 1 / (35 - 410j), 1 / (12 + 950j), 1 / (640 - 120j)
    readings = {"a": a + across, "b": b + across, "between": across + a * b / (a + b)}
    typed = " ".join(f"--{n} {(1 / y).real:.4f}{(1 / y).imag:+.4f}j" for n, y in readings.items())
    result = cli.json(f"symmetry impedance {typed}")
    assert impedances(result, "a_ground_")[0] == pytest.approx(35 - 410j, abs=0.1)
    assert impedances(result, "b_ground_")[0] == pytest.approx(12 + 950j, abs=0.1)


def test_currents_give_a_chokes_heat_and_no_false_split(cli):
    command = "symmetry current --a 1A --b 0.9A --both 0.1327A --power 100W"
    result = cli.json(command)
    assert result["summary"]["choke_w_per_kohm"] == pytest.approx(17.6, abs=0.05)
    assert codes(result) == {"equal-resistance-split"}
    assert "Split" not in cli(command).out


@pytest.mark.parametrize("choke", [{"choked": False}, 1000, 4000])
def test_a_weak_choke_is_named_and_covered(choke):
    wiring = {"common_mode": choke} if isinstance(choke, dict) else {"choke": resistive(choke)}
    bench = SimulatedBench({"common_mode": {}} | wiring)
    result = feedpoint(swept(bench, "antenna"), measure_line(**open_and_short(bench)).line)
    assert "weak-choke" in codes(result)
    assert held(result.to_table().to_dict(), bench.antenna_impedance(HF)) > 0.85


def test_a_perfect_choke_reads_as_a_line_without_common_mode():
    plain = SimulatedBench({"noise": 0})
    choked = SimulatedBench(
        {"noise": 0, "common_mode": {}, "choke": resistive(1e12) | {"inductance_h": 1e6}}
    )
    for end in ("open", "short", "antenna"):
        assert swept(choked, end).s11 == pytest.approx(swept(plain, end).s11, abs=1e-5)
    assert not codes(measure_line(**open_and_short(choked)))


def test_the_quick_check_tells_the_error():
    """Both wires on the choke's centre side read Zc + Zcm. 1/Z is off by 1/4 of 1/that."""
    bench = SimulatedBench({"noise": 0, "common_mode": {}, "choke": resistive(3000)})
    tied_ohm = swept(bench, "fed-tied").impedance_ohm + 3000
    true_ohm = swept(SimulatedBench({"noise": 0}), "antenna").impedance_ohm
    off = 1 / swept(bench, "antenna").impedance_ohm - 1 / true_ohm
    assert off == pytest.approx(1 / (4 * tied_ohm), rel=0.01)


def test_files_of_three_sweeps_lead_to_the_feedpoint(cli):
    bench = SimulatedBench({"common_mode": {"choked": False}})
    for state in ("open", "short", "fed"):
        cli.json(f"{write_wires(bench, state)} -o {state}.s1p")
    assert not codes(cli.json("line measure --open open.s1p --short short.s1p -o line.json"))
    result, true_ohm = cli.json("feedpoint fed.s1p --line line.json"), bench.antenna_impedance(HF)
    assert np.median(np.abs(impedances(result) / true_ohm - 1)) < 0.01
    assert (held(result, true_ohm) > 0.95, codes(result)) == (True, set())


def test_stated_errors_are_carried_into_the_file(cli):
    command = write_wires(SimulatedBench({"noise": 1e-3}), "fed")
    cli.json(f"{command} --gamma-noise 0.001 --gamma-error 0.01 -o d.s1p")
    found = read_sweep("d.s1p")
    error = found.s11 - swept(SimulatedBench({"noise": 0}), "antenna").s11
    assert found.provenance.gamma_noise == pytest.approx(np.std(error.real), rel=0.5)
    assert feedpoint(found, catalogue_line("window-450", length_m=18)).gamma_error >= 0.01


def test_a_guided_balanced_run_needs_no_choke_and_three_trips(cli):
    Path("bench.toml").write_text("common_mode.choked = false")
    result = cli.json("session run bal --balanced --vna sim:nanovna-h4?bench=bench.toml")
    true_ohm = SimulatedBench().antenna_impedance(column(result, "frequency_hz"))
    assert np.median(np.abs(impedances(result) / true_ohm - 1)) < 0.01
    assert cli.json("session report bal")["points"] == result["points"]
    far_ends = [step.partition("-")[0] for step in BALANCED_ORDER]
    assert far_ends == ["open"] * 3 + ["short"] * 3 + ["fed"] * 3
    assert cli.json("symmetry impedance --a bal/a.s1p --b bal/b.s1p --tied bal/tied.s1p --choke 5k")


@pytest.mark.parametrize(
    ("step", "really", "words"),
    [
        ("open-tied", "open-b", "wires"),
        ("short-b", "open-b", "far end"),
        ("short-b", "short-b", ""),
    ],
)
def test_a_step_that_was_not_made_is_noticed(step, really, words):
    bench = SimulatedBench()
    earlier = {name: swept(bench, name) for name in BALANCED_ORDER[: BALANCED_ORDER.index(step)]}
    problem = objection(step, swept(bench, really), earlier, None)
    assert words in problem.message if words else problem is None


def test_the_bridges_bounds_hold_with_common_mode(cli):
    cli.json("detector cal --detector sim:bridge --at 3.65MHz -o cal.json")
    for degrees in (0, 90, 180):
        bench = f"bridge = {{common_mode = 0.14, common_mode_deg = {degrees}}}\n"
        Path("b.toml").write_text(bench + "antenna = {kind = 'resistor', r_ohm = 437}")
        read = "detector read --detector sim:bridge?bench=b.toml --cal cal.json --at 3.65MHz"
        point = cli.json(read)["points"][0]
        assert point["forward_low_w"] < 100 < point["forward_high_w"] < 160
        assert point["swr_low"] < 1.06
        assert 0.12 < point["imbalance_low"] < 0.14 < point["imbalance_high"] < 0.16
