import accuracy
import numpy as np
import pytest
import rough_benches
import skrf

from hfmeas import (
    DatasheetLine,
    LossCurve,
    SimulatedBench,
    Sweep,
    feedpoint,
    measure_line,
    predict,
    read_line,
    write_line,
)
from support.sweeps import COAX, HF, LADDER, codes, column, open_and_short, swept, write_bench_files

BALUN = {"impedance_ratio": 4, "magnetizing_inductance_h": 12e-6, "series_inductance_h": 60e-9}


def antenna_error(bench, line, frequency_hz=HF):
    found = feedpoint(swept(bench, "antenna", frequency_hz), line).impedance_ohm
    return np.median(np.abs(found / bench.antenna_impedance(frequency_hz) - 1))


@pytest.mark.parametrize("seed", range(25))
def test_random_lines_meet_the_accuracy_targets(seed):
    assert max(accuracy.errors(seed).values()) <= 1


@pytest.mark.parametrize("z0_ohm", [50, 600])
@pytest.mark.parametrize("length_m", [3, 100])
def test_the_corners_of_the_range(z0_ohm, length_m):
    line = (COAX if z0_ohm == 50 else LADDER) | {"z0_ohm": z0_ohm, "length_m": length_m}
    bench = SimulatedBench({"line": line, "noise": 0.001})
    found = measure_line(**open_and_short(bench)).line
    true_z0, propagation = bench.line_constants(HF)
    assert found.z0_at(HF) == pytest.approx(true_z0, rel=0.002)
    assert found.matched_loss_db_at(HF) == pytest.approx(
        8.686 * propagation.real, rel=0.03, abs=0.002
    )


@pytest.mark.parametrize(
    "frequency_hz",
    [
        np.geomspace(1.8e6, 30e6, 301),
        np.linspace(21e6, 30e6, 101),
        np.linspace(14e6, 14.35e6, 101),
        np.linspace(50e3, 30e6, 101),
    ],
    ids=["log", "whole turns in", "one band", "from 50 kHz"],
)
@pytest.mark.parametrize("line", [COAX, LADDER])
def test_any_grid_needs_no_guess(frequency_hz, line):
    bench = SimulatedBench({"line": line})
    found = measure_line(**open_and_short(bench, frequency_hz))
    phase = bench.line_constants(found.centre_hz)[1][0].imag
    assert found.delay_s == pytest.approx(phase / (2 * np.pi * found.centre_hz), rel=1e-3)
    assert codes(found) == set()


def test_connector_strays_are_found():
    fixture = {"series_inductance_h": 80e-9, "shunt_capacitance_f": 8e-12}
    bench = SimulatedBench({"line": LADDER, "fixture": fixture, "noise": 5e-5})
    found = measure_line(**open_and_short(bench))
    terms = found.to_table().summary["terms"]
    assert terms["port_inductance_h"] == pytest.approx(80e-9, rel=0.02)
    assert terms["port_capacitance_f"] == pytest.approx(8e-12, rel=0.02)
    assert antenna_error(bench, found.line) < 0.003


@pytest.mark.parametrize("noise", [0, 0.001])
def test_lines_of_other_loss_laws(noise):
    """A datasheet's line has no internal inductance, and a textbook's has a real Z0."""
    rng, alpha = np.random.default_rng(1), 6e-4 * np.sqrt(HF / 1e6)
    gamma = alpha + 2j * np.pi * HF / (0.8 * 299792458)
    for z0_ohm in (75 * (1 - 1j * alpha / gamma.imag), 75):
        ends = {"open": z0_ohm / np.tanh(30 * gamma), "short": z0_ohm * np.tanh(30 * gamma)}
        scatter = noise * (rng.standard_normal((401, 2)) @ [1, 1j])
        found = measure_line(
            **{n: Sweep(HF, (z - 50) / (z + 50) + scatter) for n, z in ends.items()}
        )
        assert found.line.z0_at(HF) == pytest.approx(z0_ohm + 0 * HF, rel=0.002)
        assert found.line.propagation_at(HF).real == pytest.approx(30 * alpha, rel=0.03)
        assert codes(found) == set()


def test_per_metre_values_match_a_scikit_rf_line(cli):
    per_metre = {"R": 0.2, "L": 250e-9, "G": 0, "C": 100e-12}
    media = skrf.media.DistributedCircuit(
        skrf.Frequency.from_f(HF, unit="Hz"), z0_port=50, **per_metre
    )
    (media.line(12, "m") ** media.open()).write_touchstone("open")
    (media.line(12, "m") ** media.short()).write_touchstone("short")
    result = cli.json("line measure --open open.s1p --short short.s1p --length 12m")
    for key, name in (("r_ohm", "R"), ("l_h", "L"), ("c_f", "C")):
        assert column(result, f"{key}_per_m") == pytest.approx(per_metre[name], rel=1e-4)
    assert result["summary"]["velocity_factor"] == pytest.approx(2e8 / 299792458, rel=1e-4)


@pytest.mark.parametrize(
    "description",
    [{"line": LADDER, "fixture": BALUN}, {"line": [COAX | {"length_m": 4}, LADDER]}],
    ids=["balun", "two cables"],
)
def test_a_known_load_makes_a_non_uniform_path_exact(description):
    bench = SimulatedBench(description | {"noise": 1e-5})
    sweeps = open_and_short(bench)
    by_balun = {"transformer-suspected"} if "fixture" in description else set()
    assert codes(measure_line(**sweeps)) == {"non-uniform-line"} | by_balun
    found = measure_line(**sweeps, load=swept(bench, "load"), load_ohm=470)
    assert codes(found) == {"non-uniform-line"}
    assert found.z0_ohm == pytest.approx(450, rel=0.1)
    assert antenna_error(bench, found.line) < 1e-3
    assert antenna_error(bench, found.line, np.linspace(7e6, 21e6, 333)) < 2e-3


def test_a_symmetric_path_needs_no_load():
    bench = SimulatedBench({"line": [COAX, COAX | {"z0_ohm": 93}, COAX], "noise": 1e-5})
    assert antenna_error(bench, measure_line(**open_and_short(bench)).line) < 2e-3


def test_open_and_short_may_lie_on_different_grids():
    bench = SimulatedBench({"line": LADDER})
    short = swept(bench, "short", np.linspace(3e6, 35e6, 250))
    assert antenna_error(bench, measure_line(open=swept(bench, "open"), short=short).line) < 0.003


@pytest.mark.parametrize("kind", ["fit", "tabulate", "datasheet"])
def test_a_stored_line_gives_the_same_results(tmp_path, kind):
    bench = SimulatedBench()
    if kind == "datasheet":
        line = DatasheetLine(z0_ohm=450, velocity_factor=0.9, length_m=9, loss=LossCurve(0, 1e-3))
    else:
        line = measure_line(**open_and_short(bench), method=kind, length_m=18).line
    write_line(line, tmp_path / "line.json")
    sweep = swept(bench, "antenna")
    before, after = (
        predict(sweep, x, power_w=5) for x in (line, read_line(tmp_path / "line.json"))
    )
    assert after.to_table().to_dict() == before.to_table().to_dict()


def test_resonances_are_found_once_each(cli):
    write_bench_files({"noise": 0.0005})
    cli.json("line measure --open open.s1p --short short.s1p -o line.json")
    found = cli.json("feedpoint antenna.s1p --line line.json")["summary"]["resonances"]
    quarter_wave_hz = 0.96 * 299792458 / (4 * 20)
    assert [r["frequency_hz"] for r in found] == pytest.approx(
        quarter_wave_hz * np.arange(1, 9), rel=0.003
    )
    assert [r["kind"] for r in found] == ["series", "parallel"] * 4


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(17, id="a calibration error that a piece of line as strays would mimic"),
        pytest.param(123, id="one that large strays on a short line would mimic"),
        pytest.param(347, id="strays as large as Z0"),
        pytest.param(595, id="so much skin effect that it bends the phase"),
    ],
)
def test_rough_benches(seed):
    errors = rough_benches.errors(seed)
    assert max(errors["Z0"], errors["delay"]) < 0.01
    assert errors["a load of 1.5 Z0"] < 0.05
