"""The intervals against the simulated truth. benchmarks/coverage_study.py is the full study."""

from dataclasses import replace

import coverage_study
import numpy as np
import pytest

import hfmeas
from hfmeas import (
    Calibration,
    DatasheetLine,
    LossCurve,
    SimulatedBench,
    Standards,
    Sweep,
    Tolerances,
    deembed,
    feedpoint,
    measure_line,
    predict,
)
from support.reference import l600
from support.sweeps import COAX, HF, LADDER, open_and_short, swept

EXACT = Tolerances(z0=0, velocity_factor=0, loss=0, length=0)


def covered(result, key, truth):
    return (result.intervals[key].low <= truth) & (truth <= result.intervals[key].high)


@pytest.mark.parametrize("swr_class", coverage_study.CLASSES)
def test_coverage_and_false_alarms(swr_class):
    outcomes = [coverage_study.outcome(swr_class, seed) for seed in range(200)]
    for key in coverage_study.QUANTITIES:
        shares = [outcome.covered[key] for outcome in outcomes]
        # A bench's points share one calibration error, so this small sample's mean is uncertain.
        sampling = 2 * np.std(shares) / np.sqrt(len(shares))
        assert 0.93 <= np.mean(shares) <= 0.98 + sampling
    assert np.mean([bool(outcome.codes) for outcome in outcomes]) < 0.02


@pytest.mark.parametrize("swr_class", coverage_study.CLASSES)
def test_with_noise_alone_intervals_match_the_scatter(swr_class):
    ratios = [list(coverage_study.width_ratios(swr_class, seed).values()) for seed in range(3)]
    assert all(0.8 < ratio < 1.5 for ratio in np.median(ratios, axis=0))


@pytest.mark.parametrize("method", ["fit", "tabulate"])
def test_coverage_of_swr_voltage_and_the_line_itself(method):
    shares = []
    true_line = DatasheetLine(z0_ohm=300, velocity_factor=0.8, length_m=25, loss=LossCurve(0, 2e-3))
    antenna = Sweep.from_impedance(HF, 40 + 1j * (HF / 3e4 - 500))
    truth = predict(antenna, true_line, power_w=100)
    z0, tanh = true_line.z0_at(HF), np.tanh(true_line.propagation_at(HF))
    ends = {
        "open": z0 / tanh,
        "short": z0 * tanh,
        "load": z0 * (300 + z0 * tanh) / (z0 + 300 * tanh),
    }
    rng = np.random.default_rng(4)

    def read(z):
        return Sweep(HF, (z - 50) / (z + 50) + 5e-4 * (rng.standard_normal((401, 2)) @ [1, 1j]))

    for _ in range(30):
        sweeps = {name: read(z) for name, z in ends.items()}
        line = measure_line(**sweeps, load_ohm=300, method=method, gamma_error=0)
        result = feedpoint(read(truth.input_impedance_ohm), line.line, power_w=100)
        keys = ("swr", "total_loss_db", "antenna_power_w")
        keys += ("swr_line", "max_voltage_v", "max_current_a") * (method == "fit")
        shares.append([covered(result, key, getattr(truth, key)).mean() for key in keys])
        if method == "fit":
            points = line.to_table().points
            for key, unit, true in (
                ("z0_r", "ohm", z0.real),
                ("matched_loss", "db", truth.matched_loss_db),
            ):
                shares[-1].append(
                    np.mean(
                        (points[f"{key}_low_{unit}"] < true) & (true < points[f"{key}_high_{unit}"])
                    )
                )
    assert np.all((np.mean(shares, axis=0) > 0.9) & (np.mean(shares, axis=0) < 0.998))


@pytest.mark.parametrize(("section", "antenna_ohm"), [(COAX, 80 - 30j), (LADDER, 30 + 700j)])
def test_datasheet_tolerances_cover_the_lines_that_they_allow(section, antenna_ohm):
    rng, shares = np.random.default_rng(5), []
    loss = LossCurve.from_figure(db_per_100m=section["loss_db_per_100m"], at_hz=10e6)
    figures = {key: value for key, value in section.items() if "loss" not in key}
    nominal = DatasheetLine(**figures, loss=loss, tolerances=Tolerances(length=0.005), causal=True)
    antenna = Sweep.from_impedance(HF[::8], antenna_ohm)
    for z0, factor, lossy, length in (
        1 + rng.standard_normal((150, 4)) * [0.03, 0.01, 0.2, 0.005] / 1.96
    ):
        real = DatasheetLine(
            z0_ohm=nominal.z0_ohm * z0,
            velocity_factor=nominal.velocity_factor * factor,
            length_m=nominal.length_m * length,
            loss=LossCurve(0, loss.root_db_per_m * lossy),
            causal=True,
        )
        truth = predict(antenna, real)
        shack = Sweep.from_impedance(HF[::8], truth.input_impedance_ohm)
        result, foreseen = (
            feedpoint(shack, nominal, gamma_noise=0, gamma_error=0),
            predict(antenna, nominal),
        )
        shares.append(
            [
                covered(result, "r_ohm", antenna_ohm.real),
                covered(result, "x_ohm", antenna_ohm.imag),
                covered(result, "total_loss_db", truth.total_loss_db),
                covered(foreseen, "input_r_ohm", truth.input_impedance_ohm.real),
                covered(foreseen, "total_loss_db", truth.total_loss_db),
            ]
        )
    assert np.mean(shares, axis=(0, 2)) == pytest.approx([0.955] * 5, abs=0.035)


def test_an_unresolved_resistance_is_shown_as_such(cli):
    command = f"feedpoint --z 4.7-j347 --at 3.6MHz {l600(3.6, 20)} --gamma-error 0.003"
    point = cli.json(command)["points"][0]
    assert point["resolved"] is False
    assert point["r_low_ohm"] < 0 < point["r_ohm"]
    assert point["total_loss_high_db"] is None
    assert point["swr_line_high"] is None
    text = cli(command).out
    assert "Unresolved" in text
    assert "9.15" not in text


def test_the_budget_names_the_dominant_source_and_the_remedy():
    bench = SimulatedBench({"line": LADDER, "noise": 0.001})
    sweep, measured = swept(bench, "antenna"), measure_line(**open_and_short(bench)).line
    nominal = DatasheetLine(z0_ohm=450, velocity_factor=0.91, length_m=18)
    for line, gamma_error, source, words in (
        (measured, 1e-4, "noise", "Average"),
        (measured, 0.005, "calibration", "nearer 450 ohm through a transformer"),
        (nominal, 1e-4, "line-electrical-length", "far end unplugged"),
    ):
        result = feedpoint(sweep, line, gamma_error=gamma_error)
        assert (result.budget[0].source, words in result.advice) == (source, True)
        assert sum(item.r_share for item in result.budget) == pytest.approx(1)


def test_the_tolerance_of_the_calibration_load_scales_the_impedance():
    bench = SimulatedBench({"noise": 0, "line": [], "antenna": {"kind": "resistor", "r_ohm": 200}})
    raw = {n: swept(bench, f"cal-{n}", corrected=False) for n in ("short", "open", "load")}
    calibration = Calibration(**raw, standards=Standards(load_tolerance=0.01))
    sweep = calibration.apply(swept(bench, "antenna", corrected=False))
    stub = DatasheetLine(z0_ohm=50, velocity_factor=1, length_m=1e-6, tolerances=EXACT)
    result = feedpoint(sweep, stub, gamma_noise=0, gamma_error=0)
    assert result.intervals["r_ohm"].high == pytest.approx(202 + 0 * HF, abs=0.05)
    assert result.budget[0].source == "standards"


def test_one_calibration_for_line_and_antenna_narrows_the_interval():
    bench = SimulatedBench({"line": COAX, "antenna": {"kind": "resistor", "r_ohm": 1000}})
    line, sweep = measure_line(**open_and_short(bench)).line, swept(bench, "antenna")
    shared, apart = (
        feedpoint(sweep, line, gamma_error=0.002, same_calibration=same).intervals["r_ohm"]
        for same in (True, False)
    )
    assert np.median(shared.high - shared.low) < 0.8 * np.median(apart.high - apart.low)


def test_noise_comes_from_repeats_before_fit_residuals():
    bench = SimulatedBench({"noise": 0.001})
    line, sweep = measure_line(**open_and_short(bench)).line, swept(bench, "antenna")
    assert feedpoint(sweep, line).gamma_noise == pytest.approx(0.001, rel=0.1)
    repeated = replace(sweep, provenance=replace(sweep.provenance, gamma_noise=3e-4))
    assert feedpoint(repeated, line).gamma_noise == 3e-4


def test_deembed_gives_the_simulators_antenna_over_several_blocks():
    bench, frequency_hz = SimulatedBench(), np.linspace(1.8e6, 30e6, 9001)
    sweeps = {}
    for name, grid in (
        ("open", frequency_hz[::30]),
        ("short", frequency_hz[::30]),
        ("antenna", frequency_hz),
    ):
        bench.connect(name)
        sweeps[name] = Sweep(grid, bench.scattering(grid)[0])
    line = measure_line(open=sweeps["open"], short=sweeps["short"]).line
    for result in (deembed, feedpoint):
        found_ohm = result(sweeps["antenna"], line).impedance_ohm
        assert found_ohm == pytest.approx(bench.antenna_impedance(frequency_hz), rel=2e-3)


@pytest.mark.parametrize("direction", [feedpoint, predict])
def test_swr_on_the_line_is_as_uncertain_as_its_z0(direction):
    """A resistor far above Z0 on a lossless half wave: SWR = R/Z0, at either end."""
    tolerances = Tolerances(z0=0.03, velocity_factor=0, loss=0, length=0)
    line = DatasheetLine(z0_ohm=50, velocity_factor=1, length_m=14.9896229, tolerances=tolerances)
    result = direction(Sweep.from_impedance(10e6, 500), line, gamma_noise=0, gamma_error=0)
    bounds = result.intervals["swr_line"]
    assert (bounds.low[0], bounds.high[0]) == pytest.approx((500 / 51.5, 500 / 48.5), rel=1e-3)


def test_the_highest_current_takes_in_the_tolerance_of_z0():
    """A quarter wave from 400 ohm, the current is U/Z0: 3 % of Z0 is 3 % of it."""
    line = hfmeas.DatasheetLine(z0_ohm=50, velocity_factor=0.66, length_m=20)
    result = hfmeas.predict(hfmeas.Sweep.from_impedance(7e6, 400), line, power_w=100)
    interval = result.intervals["max_current_a"]
    assert (interval.low[0], interval.high[0]) == pytest.approx((4 * 0.97, 4 * 1.03), rel=3e-3)
