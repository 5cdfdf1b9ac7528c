"""The line from its antenna's own sweep. The truth is that of the studies' cables, and nec2c's."""

from functools import cache

import numpy as np
import pytest
import real_spans
from stations import antennas
from stations.analyzer import broadcasters, gaussian, reflection
from stations.lines import CABLES, Pigtail, Run, Transformer, input_ohm, on_wall, path_abcd

import hfmeas
from hfmeas.calibration.inference.fitting.model import Path
from hfmeas.calibration.inference.fitting.search import search_near
from hfmeas.calibration.inference.fitting.survey import read_points
from hfmeas.calibration.inference.fitting.unknowns import NAMES, Prior, about
from hfmeas.calibration.inference.suitability import working_points
from hfmeas.core.checks.sweeps import errors_of
from support.sweeps import codes, column, impedances, swept, write_bench_files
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


def near(sweep, z0_ohm, delay_s):
    errors = errors_of(sweep, None, None)
    priors = {"z0_ohm": about(z0_ohm, 1.02), "delay_s": Prior(delay_s, 0.03 * delay_s)}
    with np.errstate(all="ignore"):
        return search_near(working_points(read_points(sweep, None, errors)), errors, priors)


@pytest.mark.parametrize(
    ("z0_ohm", "stretch", "fits"),
    [(50, 0.96, True), (50, 1.04, True), (50, 0.8, False), (50, 1.25, False), (75, 1, False)],
)
def test_the_quick_search_finds_only_a_line_that_is_there(z0_ohm, stretch, fits):
    delay_s = truth(COAX, 15e6)["delay_s"]
    found = near(shack([COAX]), z0_ohm, stretch * delay_s)
    assert (found is not None) == fits
    if fits:
        assert found.best.delay_s == pytest.approx(delay_s, rel=0.01)


def test_the_jacobians_are_those_of_the_model():
    sweep = shack([COAX])
    points = read_points(sweep, None, errors_of(sweep, None, None)).thinned(40)
    line = [51, 1e-7, 2e7, 2e6, 3e-4, 3e-8, 3e-12]
    values = np.array([*[0.01] * 7, *line, 300, 0.1, 1e-9, 2e-11, 1e-7, 3e-11, 1e5])
    path, weights = Path(points, values[np.newaxis]), np.eye(len(points.s11))
    up, down = (Path(points, values * (1 + by * np.eye(len(NAMES)))) for by in (1e-5, -1e-5))
    for of, jacobian in (
        (lambda path: path.echo, path.echo_jacobian),
        (lambda path: path.front_echo, path.front_jacobian),
        (lambda path: path.absorbed, path.absorbed_jacobian(weights)),
        (lambda path: np.log(path.gain).mean(axis=1), path.gain_jacobian),
    ):
        assert pytest.approx((of(up) - of(down)) / 2e-5, abs=1e-5) == (jacobian.T * values).T


def behind_a_plug(grid):
    """A broadband antenna's faint front, some way behind a lump in the cable."""
    balun = Transformer(9, 30e-6, 2000, 60e-9, 4e-12)
    parts = [Run(COAX.cable, 4), Pigtail(30e-9, 0), Run(COAX.cable, 8), balun]
    return shack(parts, grid=grid)


@pytest.mark.parametrize("span_mhz", [(3.5, 30), (3.5, 24), (7, 30), (5, 25)])
def test_a_lump_in_the_cable_is_not_taken_for_its_end(span_mhz):
    found = hfmeas.infer_line(behind_a_plug(1e6 * np.linspace(*span_mhz, 401)))
    summary, delay_s = found.summary, truth(Run(COAX.cable, 12), 15e6)["delay_s"]
    assert summary["delay_low_s"] < delay_s < summary["delay_high_s"]


def test_a_stated_length_settles_rival_readings():
    sweep = behind_a_plug(np.linspace(7e6, 30e6, 401))
    known = {"length_m": 12, "velocity_factor": 0.66, "tolerances": hfmeas.Tolerances(length=0.02)}
    alone, told = hfmeas.infer_line(sweep), hfmeas.infer_line(sweep, **known)
    widths_s = [one.summary["delay_high_s"] - one.summary["delay_low_s"] for one in (alone, told)]
    assert widths_s[1] < 0.7 * widths_s[0]
    assert told.delay_s == pytest.approx(truth(Run(COAX.cable, 12), 15e6)["delay_s"], rel=0.03)
    assert "line-differs" not in codes(told)


@pytest.mark.parametrize("choked", [False, True])
@pytest.mark.parametrize(
    ("z0_ohm", "length_m", "arm_m", "grid"),
    [(450, 18, 20, HF), (600, 27, 13, WIDE), (300, 12, 17, HF)],
)
def test_ladder_line_with_no_choke_is_warned_of(z0_ohm, length_m, arm_m, grid, choked):
    bench = hfmeas.SimulatedBench(
        {
            "line": [{"z0_ohm": z0_ohm, "length_m": length_m}],
            "antenna": {"arm_length_m": arm_m},
            "common_mode": {"unbalance": 0.05, "choked": choked},
        }
    )
    sweep = swept(bench, "antenna", grid)
    assert ("weak-choke" in codes(hfmeas.infer_line(sweep))) != choked
    if z0_ohm == 450:
        assert ("weak-choke" in codes(hfmeas.feedpoint(sweep, f"window-450:{length_m}m"))) != choked


@pytest.mark.parametrize(
    ("cable", "length_m", "whip_m", "resonance_hz"),
    [("RG-58C/U", 5, 2.4, 7.1e6), ("RG-174", 6, 1.8, 10.1e6), ("RG-8X", 9, 2.7, 3.7e6)],
)
def test_the_loss_behind_a_loaded_whip_is_inside_its_interval(
    cli, cable, length_m, whip_m, resonance_hz
):
    def wire_ohm(hz):
        angle = 2 * np.pi * hz * whip_m / 3e8
        return 8 + 10 * angle**2 - 380j / np.tan(angle * (1 - 0.02j))

    def whip_ohm(hz):
        return wire_ohm(hz) - wire_ohm(resonance_hz).imag * hz / resonance_hz * (1j + 1 / 200)

    run, grid = Run(CABLES[cable], length_m), np.linspace(1e6, 30e6, 401)
    result = cli.json("feedpoint --line auto --band 20m", stored(shack([run], whip_ohm, grid)))
    at_hz = column(result, "frequency_hz")
    abcd, ohm = path_abcd([run], at_hz), whip_ohm(at_hz)
    current = abcd[:, 1, 0] * ohm + abcd[:, 1, 1]
    loss_db = 10 * np.log10(np.abs(current) ** 2 * input_ohm(abcd, ohm).real / ohm.real)
    assert not np.any(loss_db > column(result, "total_loss_high_db"))
    assert not np.any(loss_db < column(result, "total_loss_low_db"))


@pytest.mark.parametrize("station", real_spans.STATIONS)
def test_parts_of_a_real_sweep_agree(real_data, station):
    found = real_spans.readings(real_data, station)
    silent = [reading for reading in found if not reading.codes]
    assert len(silent) >= len(found) / 2
    assert real_spans.shared([reading.delay_ns for reading in silent])
    assert real_spans.shared([reading.loss_db for reading in silent])
