from pathlib import Path

import numpy as np
import pytest

from hfmeas import SimulatedBench, Sweep, write_sweep
from support.reference import figure, figures, l600
from support.sweeps import codes, column

L600 = f"--at 3.6MHz {l600(3.6, 25)}"
N1 = f"meter --swr 6.535 --meter-z 600 {L600}"
N3 = f"meter --forward 217.425W --reflected 117.425W --current 0.22228A --meter-z 600 {L600}"
N6 = "meter --greatest-current 1.618A --least-current 0.618A --least-at 2.827m --at 3.6MHz"
LOSSLESS = "--z0 600 --vf 0.92 --loss 0"
EXACT_LINE = " ".join(f"--{name}-tolerance 0" for name in ("z0", "vf", "loss", "length"))
N1_RANGES = {
    "swr_line_low": "6.630",
    "swr_line_high": "6.697",
    "total_loss_low_db": "0.0518",
    "total_loss_high_db": "0.1258",
}


def holds(point, name, unit, truth):
    low, high = point[f"{name}_low{unit}"], point[f"{name}_high{unit}"]
    return (low is None or low <= truth) and (high is None or truth <= high)


def test_n1_is_the_range_over_phase_and_says_so(cli):
    result = cli.json(N1)
    (point,) = result["points"]
    figures(point, **N1_RANGES)
    assert [point[key] for key in ("r_ohm", "x_ohm", "swr_line", "total_loss_db")] == [None] * 4
    assert point["swr_line_outer_low"] < 5 < 9 < point["swr_line_outer_high"]
    assert codes(result) == {"readings-taken-as-exact"}
    assert "6.63 to 6.70" in cli(N1).out


def test_stated_errors_enter_the_bounds(cli):
    exact = cli.json(f"{N1} --meter-tolerance 0 {EXACT_LINE}")
    figures(exact["points"][0], **N1_RANGES)
    assert codes(exact) == set()
    (point,) = cli.json(f"{N1} --meter-tolerance 3%")["points"]
    assert point["swr_line_high"] == point["swr_line_outer_high"] > 9


def test_points_have_the_keys_of_feedpoint(cli):
    wanted = set(cli.json(f"feedpoint --z 50 --power 100W {L600}")["points"][0])
    for command in (f"{N1} --power 100W", N3, f"{N6} {LOSSLESS} --length 25m"):
        assert wanted <= set(cli.json(command)["points"][0])


def test_n2(cli):
    result = cli.json("meter --forward 125W --reflected 25W --current 0.288675A --meter-z 600")
    for point, x_ohm in zip(result["points"], ("600", "-600"), strict=True):
        figures(point, r_ohm="1200", x_ohm=x_ohm, input_r_ohm="1200", input_x_ohm=x_ohm)
        assert point["total_loss_db"] is None
    assert codes(result) == {"x-sign-unknown"}


def test_n3(cli):
    inductive, capacitive = cli.json(N3)["points"]
    figures(inductive, input_r_ohm="2024", input_x_ohm="1917", r_ohm="135.3", x_ohm="-423.0")
    figures(capacitive, input_x_ohm="-1917", r_ohm="100", x_ohm="-200", total_loss_db="0.0953")
    figures(inductive, total_loss_db="0.1149")
    # F3 has 1981 V at ten times this power.
    assert capacitive["max_voltage_v"] * 10**0.5 == figure("1981")


@pytest.mark.parametrize(("length", "warnings"), [("25m", set()), ("10m", {"lower-bound-only"})])
def test_n6(cli, length, warnings):
    result = cli.json(f"{N6} {LOSSLESS} --length {length}")
    figures(result["points"][0], swr_line="2.618", r_ohm="1200", x_ohm="600", antenna_power_w="600")
    assert codes(result) == warnings


@pytest.mark.parametrize("load_ohm", [20 + 35j, 300 - 100j])
def test_an_ammeter_on_a_lossy_line(cli, load_ohm):
    per_m = 3 / 868.589 + 2j * np.pi * 14e6 / (0.66 * 299792458)
    z0_ohm, place_m = 50 * (1 - 1j * per_m.real / per_m.imag), np.linspace(0, 20, 20001)
    amps = abs(np.cosh(per_m * place_m) + load_ohm / z0_ohm * np.sinh(per_m * place_m))
    turns = np.diff(np.sign(np.diff(amps)))
    trough = np.flatnonzero(turns > 0)[1] + 1
    crest = trough + np.flatnonzero(turns[trough:] < 0)[0] + 1
    (point,) = cli.json(
        f"meter --greatest-current {amps[crest]} --least-current {amps[trough]} --least-at "
        f"{place_m[trough]}m --at 14MHz --z0 50 --vf 0.66 --loss 3dB/100m --length 20m"
    )["points"]
    assert complex(point["r_ohm"], point["x_ohm"]) == pytest.approx(load_ohm, rel=0.02)
    assert point["antenna_power_w"] == pytest.approx(load_ohm.real, rel=0.02)


def test_r_and_x_reach_their_sharp_peaks(cli):
    (point,) = cli.json(f"meter --swr 200 --meter-z 600 --at 7MHz {LOSSLESS} --length 13m")[
        "points"
    ]
    figures(point, r_low_ohm="3.00", r_high_ohm="120000", x_high_ohm="59998", swr_line="200")


def test_the_bounds_hold_for_a_meter_with_errors(cli):
    random, held = np.random.default_rng(5), []
    section = {"z0_ohm": 445, "velocity_factor": 0.905, "length_m": 20.4, "loss_db_per_100m": 0.55}
    bench = SimulatedBench({"line": [section | {"loss_at_hz": 10e6}]})
    line = "--meter-z 450 --at 7MHz --z0 450 --vf 0.91 --loss 0.5dB/100m@10MHz --length 20m"
    for _ in range(20):
        turns = np.exp(2j * np.pi * random.random(3))
        gamma = random.uniform(0.1, 0.8) * turns[0]
        load_ohm = 450 * (1 + gamma) / (1 - gamma)
        (volts,), (loss_db,) = bench.line_input([7e6], np.array([load_ohm]))
        forward, reflected = (volts + 450) / 1800**0.5, (volts - 450) / 1800**0.5
        waves = np.array([forward, reflected]) + 0.04 * turns[1:] * [reflected, forward]
        shown = np.array([*abs(waves) ** 2, 1]) * random.uniform(0.95, 1.05, 3)
        powers = f"meter --forward {shown[0]} --reflected {shown[1]} {line}"
        (ranges,) = cli.json(powers)["points"]
        candidates = cli.json(f"{powers} --current {shown[2]}")["points"]
        truths = (("r", "_ohm", load_ohm.real), ("x", "_ohm", load_ohm.imag))
        truths += (("total_loss", "_db", loss_db),)
        held.append(all(holds(ranges, f"{name}_outer", *rest) for name, *rest in truths))
        held.append(any(all(holds(point, *truth) for truth in truths) for point in candidates))
    assert np.mean(held) >= 0.95


def test_a_pure_resistance_is_one_candidate(cli):
    (point,) = cli.json("meter --forward 112.5W --reflected 12.5W --current 1A")["points"]
    figures(point, r_ohm="100.0", x_ohm="0.0")
    assert point["x_low_ohm"] < 0 < point["x_high_ohm"]
    nearly = cli.json("meter --forward 112.5W --reflected 12.5W --current 0.97A")
    assert codes(nearly) == {"readings-disagree"}


def test_a_needle_near_the_end_of_its_scale_bounds_nothing_upward(cli):
    (point,) = cli.json(f"meter --swr 30 --meter-z 600 --power 100W {L600}")["points"]
    for key in ("max_voltage_outer_high_v", "input_r_outer_high_ohm", "total_loss_outer_high_db"):
        assert point[key] is None
    assert point["max_voltage_high_v"] == pytest.approx((100 * 600 * 30) ** 0.5, rel=0.03)


def test_more_reflection_than_the_line_allows_is_flagged(cli):
    result = cli.json("meter --swr 20 --at 28MHz --line RG-58:40m")
    assert "negative-resistance" in codes(result)
    assert result["points"][0]["total_loss_low_db"] is None


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("MHz,SWR\n3.6,6.535\n3.7,7\n", ""),
        ("Frequency (kHz);VSWR\n3600;6,535\n3700;7,0\n", ""),
        ("! Stimulus(Hz), S11 [SWR]\n3.6e6, 6.535, 0\n3.7e6, 7, 0\n", ""),
        ("Freq MHz,Return loss (dB)\n3.6,2.6793\n3.7,2.5\n", ""),
        ("! Stimulus(Hz), S11 [Log Mag]\n3.6e6, -2.6793, 0\n3.7e6, -2.5, 0\n", ""),
        ("3.6 6.535\n3.7 7\n", "--columns swr --frequency-unit MHz"),
    ],
)
def test_a_file_of_magnitudes_gives_n1(cli, text, options):
    Path("a.csv").write_text(text)
    command = f"meter a.csv --meter-z 600 {l600(3.6, 25)} {options}"
    result = cli.json(f"{command} -o a.html")
    assert list(column(result, "frequency_hz")) == [3.6e6, 3.7e6]
    figures(result["points"][0], **N1_RANGES)
    assert cli.json(f"{command} --at 3.61MHz")["points"] == result["points"][:1]


@pytest.mark.parametrize(
    "text",
    [
        "MHz,R,|X|\n3.6,2024,1917\n",
        "MHz,SWR,Rs,Xs\n3.6,6.5,2024,1917\n",
        "MHz,R,|Z|\n3.6,2024,2787.7\n",
        "MHz,SWR,|Z|\n3.6,6.544,2787.7\n",
        "MHz,SWR,R\n3.6,6.544,2024\n",
        "MHz,|Z|,Z phase\n3.6,2787.7,43.445\n",
    ],
)
def test_a_file_with_unsigned_x_gives_n3(cli, text):
    Path("a.csv").write_text(text)
    inductive, capacitive = cli.json(f"meter a.csv --meter-z 600 {L600}")["points"]
    figures(inductive, r_ohm="135.3", x_ohm="-423.0")
    figures(capacitive, r_ohm="100", x_ohm="-200")


@pytest.mark.parametrize(
    "text",
    [
        "MHz,SWR\n3.5,2\n7,3\n",
        "MHz,R,|X|\n3.5,20,4\n7,30,8\n",
        "! Stimulus(Hz), S11 [SWR]\n7e6, 1.45, 0\n7.1e6, 1.26, 0\n",
        "7e6, -0.6, 0\n7.1e6, -0.61, 0\n",
    ],
)
def test_feedpoint_points_to_meter(cli, text):
    Path("a.csv").write_text(text)
    assert "hfmeas meter" in cli.error("feedpoint a.csv --line RG-213:5m")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("MHz,SWR\n3.5,2\n7,0.8\n", "line 3: an SWR cannot be below 1"),
        ("MHz,SWR\n3.5,2\n7,x1\n", "line 3"),
        ("MHz,R,X\n3.5,20,4\n7,30,-8\n", "feedpoint"),
        ("MHz,re,im\n3.5,0.2,0.4\n", "feedpoint"),
        ("MHz,R,|Z|\n3.5,60,40\n", "R cannot exceed"),
        ("MHz,SWR,|Z|\n3.5,1.2,400\n", "No load has both"),
        ("MHz,S21 dB\n3.5,-3\n7,-4\n", "S11"),
        ("3.5,2\n7,3\n", "--columns"),
    ],
)
def test_bad_files(cli, text, cause):
    Path("a.csv").write_text(text)
    assert cause in cli.error("meter a.csv")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "one kind of reading"),
        ("a.s1p", "feedpoint"),
        ("a.s1p --swr 2", "one kind of reading"),
        ("--swr 0.9", "below 1"),
        ("--swr high", "6.5:1"),
        ("--swr 2 --current 1A", "--swr alone"),
        ("--swr 2 --columns swr", "for FILE"),
        ("--swr 2 --line RG-213:5m", "--at"),
        ("--swr 2 --meter-tolerance 90%", "50 %"),
        ("--forward 10W", "--reflected"),
        ("--forward 10W --reflected 20W", "exchanged"),
        ("--forward 10W --reflected 2W --power 8W", "--power"),
        ("--forward 125W --reflected 25W --current 0.29A", "between 0.874 and 2.29 A"),
        ("--least-current 1A", "--greatest-current"),
        (f"--greatest-current 1A --least-current 2A --least-at 3m {L600}", "exchanged"),
        (f"--greatest-current 2A --least-current 1A --least-at 30m {L600}", "line of 25 m"),
    ],
)
def test_bad_input(cli, options, cause):
    write_sweep(Sweep.from_impedance(7e6, 50), "a.s1p")
    assert cause in cli.error(f"meter {options}")
