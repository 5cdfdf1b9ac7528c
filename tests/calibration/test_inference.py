"""The line from its antenna's own sweep. The truth is that of the studies' cables, and nec2c's."""

from functools import cache

import numpy as np
import pytest
from stations import antennas
from stations.analyzer import broadcasters, gaussian, reflection
from stations.lines import CABLES, Pigtail, Run, Transformer, input_ohm, on_wall, path_abcd

import hfmeas
from support.sweeps import codes, column, impedances, write_bench_files
from support.tools import program

WIDE, HF = np.linspace(0.5e6, 60e6, 601), np.linspace(1.8e6, 30e6, 401)
LADDER, COAX = Run(CABLES["window-450"], 15), Run(CABLES["RG-213"], 20)


def doublet(frequency_hz):
    program("nec2c")
    gamma = antennas._reflection("doublet 2 x 13.5 m")(frequency_hz)
    return 400 * (1 + gamma) / (1 - gamma)


def shack(parts, antenna=doublet, grid=HF, extra=0):
    ohm = antenna(grid) if callable(antenna) else np.full(len(grid), complex(antenna))
    noise = gaussian(np.random.default_rng(1), 7e-4, len(grid))
    return hfmeas.Sweep(grid, reflection(input_ohm(path_abcd(parts, grid), ohm)) + noise + extra)


def truth(run, frequency_hz):
    series, shunt = run.cable.per_metre(np.array([frequency_hz]))
    angle = np.sqrt(series * shunt)[0] * run.length_m
    return {
        "z0_ohm": np.sqrt(series / shunt)[0].real,
        "delay_s": angle.imag / (2 * np.pi * frequency_hz),
        "matched_loss_db": 8.686 * angle.real,
    }


def assert_holds(summary, run):
    for key, value in truth(run, summary["centre_hz"]).items():
        name, unit = key.rsplit("_", 1)
        assert summary[f"{name}_low_{unit}"] <= value <= summary[f"{name}_high_{unit}"], key


def assert_finds_doublet(result, error):
    true_ohm = doublet(column(result, "frequency_hz"))
    assert np.median(np.abs(impedances(result) / true_ohm - 1)) < error
    for part, true in (("r", true_ohm.real), ("x", true_ohm.imag)):
        low, high = (column(result, f"{part}_{bound}_ohm") for bound in ("low", "high"))
        assert np.mean(~(true < low) & ~(true > high)) > 0.9


def stored(sweep, name="shack.s1p"):
    hfmeas.write_sweep(sweep, name)
    return name


@cache
def on_ladder():
    return hfmeas.infer_line(shack([LADDER]))


@pytest.mark.parametrize("run", [LADDER, COAX])
def test_line_and_antenna_are_found_with_nothing_known(cli, run):
    file = stored(shack([run]))
    found = cli.json("line infer -o line.json", file)
    summary, true = found["summary"], truth(run, found["summary"]["centre_hz"])
    assert_holds(summary, run)
    assert summary["z0_ohm"] == pytest.approx(true["z0_ohm"], rel=0.01)
    assert summary["delay_s"] == pytest.approx(true["delay_s"], abs=0.3e-9)
    assert (summary["plane"], codes(found)) == ("wire", set())
    assert summary["feedpoint_half_width_if_measured"] < summary["feedpoint_half_width"]
    from_file = cli.json("feedpoint --line line.json", file)
    assert_finds_doublet(from_file, 0.08)
    auto = cli.json("feedpoint --line auto", file)
    assert column(auto, "r_high_ohm") == pytest.approx(
        column(from_file, "r_high_ohm"), nan_ok=True, rel=1e-3
    )


def test_one_frequency_still_gets_the_line_of_the_whole_sweep(cli):
    result = cli.json("feedpoint --line auto --at 10.1MHz", stored(shack([LADDER])))
    assert len(result["points"]) == 1
    assert_finds_doublet(result, 0.08)


def test_what_is_known_narrows_the_result():
    def widths(inference):
        summary = inference.to_table().summary
        keys = (("z0", "ohm"), ("matched_loss", "db"))
        return np.array([summary[f"{k}_high_{u}"] - summary[f"{k}_low_{u}"] for k, u in keys])

    known = {"z0_ohm": 420, "length_m": 15, "wire_diameter_m": 1.02e-3}
    told = hfmeas.infer_line(shack([LADDER]), **known, tolerances=hfmeas.Tolerances(z0=0.01))
    assert_holds(told.to_table().summary, LADDER)
    assert np.all(widths(told) < 0.7 * widths(on_ladder()))
    assert told.to_table().summary["velocity_factor"] == pytest.approx(0.91, abs=0.01)


def test_a_mistaken_hint_is_told_and_not_obeyed(cli):
    found = cli.json("line infer --line RG-213:30m", stored(shack([LADDER])))
    assert codes(found) == {"line-differs"}
    assert_holds(found["summary"], LADDER)


def test_a_g5rv_has_two_planes(cli):
    stub = Run(CABLES["window-450"], 9.5)
    file = stored(shack([COAX, stub]))
    found = cli.json("line infer -o feed.json", file)
    assert (found["summary"]["plane"], codes(found)) == ("second-line", {"second-line"})
    assert_holds(found["summary"], COAX)
    assert found["summary"]["beyond"]["z0_ohm"] == pytest.approx(420, rel=0.03)
    for feed in ("--line auto --line auto", "--line feed.json --line feed.beyond.json"):
        result = cli.json(f"feedpoint {feed}", file)
        assert_finds_doublet(result, 0.12)
        assert "second-line" not in codes(result)
    assert "one line only" in cli.error(
        "feedpoint --line auto --line auto", stored(shack([COAX]), "one.s1p")
    )


def test_a_known_part_may_stand_before_the_line_that_is_sought(cli):
    file = stored(shack([Run(CABLES["RG-213"], 2), LADDER]))
    result = cli.json("feedpoint --line RG-213:2m --line auto --length-tolerance 0.5%", file)
    assert_finds_doublet(result, 0.15)


def test_behind_a_balun_the_plane_is_its_input():
    balun = Transformer(4, 40e-6, 3000, 100e-9, 5e-12)
    inference = hfmeas.infer_line(shack([COAX, balun], grid=np.linspace(1.8e6, 56e6, 601)))
    assert inference.plane == "network"
    assert_holds(inference.to_table().summary, COAX)


@pytest.mark.parametrize(
    ("end_ohm", "plane"), [(1e9, "open"), (1e-3, "short"), (150, "resistance")]
)
def test_a_bare_end_is_named(end_ohm, plane):
    inference = hfmeas.infer_line(shack([COAX], end_ohm, WIDE))
    assert inference.plane == plane
    assert_holds(inference.to_table().summary, COAX)


def test_broadcast_stations_and_a_logarithmic_grid_do_no_harm():
    grid = np.geomspace(1.8e6, 30e6, 801)
    sweep = shack([LADDER], grid=grid, extra=broadcasters(np.random.default_rng(2), grid, 0.03))
    assert_holds(hfmeas.infer_line(sweep).to_table().summary, LADDER)


@pytest.mark.parametrize(
    ("parts", "end_ohm", "grid", "code", "remedy"),
    [
        ([COAX], 150, np.linspace(7e6, 7.3e6, 101), "sweep-too-narrow", "stop_hz='60MHz'"),
        ([Run(COAX.cable, 60)], 1e9, np.linspace(0.5e6, 60e6, 41), "step-too-coarse", "points="),
        ([COAX], 50, WIDE, "no-end-echo", "matches"),
        ([Run(CABLES["RG-174"], 250)], 1e9, WIDE, "too-much-loss", "50kHz"),
        ([Run(COAX.cable, 1)], 1e9, HF, "no-line-found", "too short"),
        ([Pigtail(0.5e-6, 400e-12), COAX], 150, HF, "no-line-found", "tuner"),
    ],
)
def test_it_says_why_it_cannot_work(parts, end_ohm, grid, code, remedy):
    with pytest.raises(hfmeas.InputError, match=remedy) as refusal:
        hfmeas.infer_line(shack(parts, end_ohm, grid))
    assert refusal.value.code == code


def test_a_balun_or_a_wall_at_the_shack_is_warned_of():
    balun = Transformer(4, 40e-6, 3000, 60e-9, 4e-12)
    assert "transformer-suspected" in codes(hfmeas.infer_line(shack([balun, LADDER])))
    wall = Run(on_wall(LADDER.cable, 0.4, 0.02), 3)
    assert "non-uniform-line" in codes(hfmeas.infer_line(shack([wall, LADDER])))


@pytest.mark.parametrize(
    ("run", "given", "differs"),
    [
        (COAX, "RG-213:20m", False),
        (COAX, "RG-213:1m --line RG-213:19m", False),
        (COAX, "RG-213:26m", True),
        (Run(CABLES["RG-8X"], 20), "RG-213:20m", True),
        (LADDER, "Wireman-551:15m", False),
        (LADDER, "open-600:15m", True),
    ],
)
def test_a_named_line_is_held_against_the_sweep(cli, run, given, differs):
    result = cli.json(f"feedpoint --line {given}", stored(shack([run])))
    assert ("line-differs" in codes(result)) == differs


def test_a_measured_line_that_is_now_wet_is_noticed(cli):
    dry = Run(LADDER.cable, 30)
    hfmeas.write_line(
        hfmeas.measure_line(open=shack([dry], 1e9), short=shack([dry], 0)), "line.json"
    )
    assert codes(cli.json("feedpoint --line line.json", stored(shack([dry])))) == set()
    wet = stored(shack([Run(on_wall(dry.cable, 0.08, 0.006), 30)]), "wet.s1p")
    messages = {
        w["code"]: w["message"] for w in cli.json("stress --line line.json", wet)["warnings"]
    }
    assert "rain" in messages["line-differs"]


def test_auto_serves_advice_but_needs_a_sweep_from_the_shack(cli):
    write_bench_files()
    best = cli.json("optimize antenna.s1p --line auto --length 18m --band 80m")["summary"]
    assert best["present_length_m"] == 18
    assert "line infer" in cli.error("predict antenna.s1p --line auto")
    assert "sweep-too-narrow" in cli.error("tune --z 50 --at 7MHz --line auto")


def test_a_guided_run_needs_no_climb(cli):
    result = cli("session run station --vna sim:nanovna-h4 --line auto --json")
    assert result.status == 0
    assert "open: looks right" not in result.err.replace("cal-open", "")
    report = cli.json("session report station")
    grid = column(report, "frequency_hz")
    assert (grid[0], grid[-1]) == (0.5e6, 60e6)
    true_ohm = hfmeas.SimulatedBench().antenna_impedance(grid)
    assert np.median(np.abs(impedances(report) / true_ohm - 1)) < 0.1
    assert hfmeas.read_line("station/line.json").z0_at(10e6)[0].real == pytest.approx(450, rel=0.02)


def test_a_guided_run_offers_it_first_and_keeps_a_sweep_that_cannot_show_the_line(cli, monkeypatch):
    from hfmeas.cli import commands
    from hfmeas.station.guided.operator import Operator

    asked = []
    operator = Operator(lambda question: asked.append(question) or "", len, is_present=True)
    monkeypatch.setattr(commands, "operator", lambda: operator)
    assert cli("session run narrow --vna sim:nanovna-h4 --start 7MHz --stop 7.3MHz").status == 0
    assert "no climb" in asked[0]
    assert codes(cli.json("session report narrow")) == {"sweep-too-narrow"}


def test_a_sweep_with_gain_is_warned_of():
    sweep = hfmeas.Sweep(HF, 1.3 * np.exp(-2j * np.pi * HF * 200e-9))
    assert "reflection-above-one" in codes(hfmeas.infer_line(sweep))
