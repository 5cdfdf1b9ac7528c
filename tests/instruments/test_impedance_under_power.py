"""Impedance from a detector's magnitudes, the sign of X, and calibration against an analyzer."""

import csv
import itertools
import math
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from hfmeas import DatasheetLine, InputError, LossCurve, Sweep, Tolerances, read_power, write_sweep
from hfmeas.calibration.detector.calibration import DetectorCalibration
from hfmeas.calibration.detector.swept import swept_reflection
from hfmeas.core.samples import DetectorInfo, Sample
from hfmeas.core.sweep import Provenance
from hfmeas.drivers.transports.link import Link
from hfmeas.instruments.detectors import DETECTOR_DRIVERS
from hfmeas.instruments.monitor import Monitor
from hfmeas.jobs.detector.view import power_line
from hfmeas.sim_instruments.bench import SimulatedBench
from hfmeas.sim_instruments.models import MODELS
from hfmeas.station.guided import detector_steps
from support.instruments import simulated_port
from support.sweeps import codes, swept

LINE = "--z0 450 --vf 0.91 --loss 0.27dB/100m@10MHz --length 18m"
CALIBRATED_HZ = (1.9e6, 7.1e6, 28.5e6)
TUNER_OHM = (150, 1500, 300 + 400j, 300 - 400j)
LOADS_OHM = (430 + 90j, 100 - 200j, 60 + 500j, 2000 - 1500j, 40 - 30j)
# It leaks a tenth of the wave at 28.5 MHz, and nulls at 409 ohm.
POOR = {"directivity_db": 20, "divider_imbalance": 0.1}


def attached(model="bridge", **description):
    port = simulated_port(model, timing=True, **description)

    def connect():
        port.open()
        return DETECTOR_DRIVERS[MODELS[model].protocol][0](Link(port, model)).identify()

    return connect, port.device.bench


def loaded(ohm, hz, model="bridge", power_w=100, envelope="carrier", **description):
    return attached(
        model,
        line=[],
        antenna={"kind": "resistor", "r_ohm": ohm.real, "x_ohm": ohm.imag},
        transmitter={"frequency_hz": hz, "power_w": power_w, "envelope": envelope},
        **description,
    )[0]


def read(connect, hz, **settings):
    monitor = Monitor(connect, frequency=lambda: hz, **settings)
    return monitor.read(0.3) | {"codes": set(monitor.notices)}


def calibrated(model="bridge", loads_ohm=TUNER_OHM, **description):
    connect, bench = attached(model, **description)
    sweeps = [Sweep.from_impedance(CALIBRATED_HZ, ohm) for ohm in loads_ohm]
    steps = detector_steps.calibration_steps([0.5, 2, 5, 20, 100], CALIBRATED_HZ, 450, 900)
    steps += detector_steps.swept_steps(sweeps, CALIBRATED_HZ, 100, 450)
    detector = connect()
    observations = [detector_steps.observe(detector, step, None, bench) for step in steps]
    return DetectorCalibration(info=detector.info, observations=observations)


@pytest.fixture(scope="module")
def calibration():
    return calibrated()


@pytest.fixture(scope="module")
def poor():
    return calibrated(bridge=POOR)


def impedance(row, prefix="input_"):
    return complex(row[f"{prefix}r_ohm"], row[f"{prefix}x_ohm"])


def gamma_error(row, ohm):
    """Near a short or an open, a small error of Γ is a large share of Z."""
    found = impedance(row)
    return abs((found - 450) / (found + 450) - (ohm - 450) / (ohm + 450))


def holds(row, ohm, prefix="input_"):
    parts = {f"{prefix}r": ohm.real, f"{prefix}x": ohm.imag}
    return all(row[f"{k}_low_ohm"] <= true <= row[f"{k}_high_ohm"] for k, true in parts.items())


def ideal_bridge(forward_w, reflected_w, current_a):
    wire = current_a * math.sqrt(600) / 2
    sample = Sample((forward_w**0.5, reflected_w**0.5, wire, wire))
    info = DetectorInfo(name="ideal", law="meter", null_ohm=600, step=0)
    return lambda: SimpleNamespace(
        info=info, origin=Provenance(), lost_samples=0, samples=lambda _: [sample]
    )


def test_reference_case_n2():
    row = read(ideal_bridge(125, 25, 0.288675), None)
    assert not row["x_sign_known"]
    assert impedance(row) == pytest.approx(1200 + 600j, abs=0.1)
    assert impedance(row, "capacitive_input_") == pytest.approx(1200 - 600j, abs=0.1)
    assert holds(row, 1200 + 600j) and holds(row, 1200 - 600j)


def test_reference_case_n3_shows_both_antennas_and_names_neither():
    line = DatasheetLine(
        z0_ohm=600,
        velocity_factor=0.92,
        length_m=25,
        loss=LossCurve.from_figure(db_per_100m=0.105, at_hz=3.6e6),
        tolerances=Tolerances(z0=0, velocity_factor=0, loss=0, length=0),
    )
    row = read(ideal_bridge(217.425, 117.425, 0.22228), 3.6e6, line=line, directivity=0.001)
    assert impedance(row) == pytest.approx(2024 + 1917j, abs=1)
    found = sorted((row[f"{s}_total_loss_db"], s) for s in ("inductive", "capacitive"))
    assert [loss for loss, _ in found] == pytest.approx([0.0953, 0.1149], abs=1e-4)
    antennas = [impedance(row, f"{side}_") for _, side in found]
    assert antennas == pytest.approx([100 - 200j, 135.3 - 423.0j], abs=0.2)
    assert math.isnan(row["r_ohm"]) and math.isnan(row["total_loss_db"])
    assert all(holds(row, antenna, "") for antenna in (100 - 200j, 135.3 - 423.0j))
    assert "Feedpoint, if inductive" in power_line(row)
    assert "Feedpoint, if capacitive" in power_line(row)


@pytest.mark.parametrize(("hz", "power_w"), [(1.9e6, 900), (14.2e6, 20), (28.5e6, 100)])
def test_the_analyzer_takes_the_leaks_out_of_a_poor_bridge(poor, hz, power_w):
    for ohm in LOADS_OHM:
        connect = loaded(ohm, hz, power_w=power_w, bridge=POOR)
        row = read(connect, hz, calibration=poor, sweep=Sweep.from_impedance(hz, ohm))
        assert gamma_error(row, ohm) < 0.03
        assert holds(row, ohm)
        gamma = abs((ohm - row["null_ohm"]) / (ohm + row["null_ohm"]))
        assert row["gamma"] == pytest.approx(gamma, abs=0.01)
        assert row["gamma_low"] < gamma < row["gamma_high"] < row["gamma_low"] + 0.1
        assert row["forward_w"] == pytest.approx(power_w, rel=0.03)


def test_read_power_is_corrected_too(poor):
    detector = loaded(150 + 0j, 28.5e6, bridge=POOR)()
    reading = read_power(detector, calibration=poor, frequency_hz=28.5e6)
    assert reading.swr_low < poor.null_ohm / 150 < reading.swr_high
    # Bounding a leak of 0.1 would leave 0.2.
    assert reading.gamma_high - reading.gamma_low < 0.1


@pytest.mark.parametrize(
    "bridge", [{}, POOR, {"common_mode": 0.1}, {"common_mode": 0.1, "channels": 4}]
)
def test_the_intervals_hold_with_dummy_loads_alone(bridge):
    plain = calibrated(loads_ohm=(), bridge=bridge)
    for ohm, hz in itertools.product(LOADS_OHM, (3.65e6, 21.2e6)):
        sweep = Sweep.from_impedance(hz, ohm)
        assert holds(read(loaded(ohm, hz, bridge=bridge), hz, calibration=plain, sweep=sweep), ohm)


@pytest.mark.parametrize("ohm", [*LOADS_OHM, 437 + 0j, 3000 + 0j])
def test_the_intervals_hold_uncalibrated_and_without_a_frequency(calibration, ohm):
    assert holds(read(loaded(ohm, 14.2e6, power_w=20), 14.2e6), ohm)
    assert holds(read(loaded(ohm, 28.5e6), None, calibration=calibration), ohm)


def test_speech_gives_the_same_impedance(calibration):
    row = read(loaded(60 + 500j, 7.1e6, envelope="ssb"), 7.1e6, calibration=calibration)
    assert impedance(row) == pytest.approx(60 + 500j, rel=0.02)


def test_a_quadrature_channel_gives_the_sign_if_the_frequency_is_known():
    calibration = calibrated("bridge-quadrature")
    for ohm, hz in itertools.product((*LOADS_OHM, 900 + 0j), (1.9e6, 10.1e6, 28.5e6)):
        row = read(loaded(ohm, hz, "bridge-quadrature"), hz, calibration=calibration)
        assert row["x_sign_known"] and holds(row, ohm)
        assert gamma_error(row, ohm) < 0.015
    connect = loaded(100 - 200j, 7.1e6, "bridge-quadrature")
    assert read(connect, 7.1e6)["input_x_high_ohm"] < 0
    assert not read(connect, None, calibration=calibration)["x_sign_known"]


def test_an_lp100a_gives_its_own_impedance_and_a_w2_none():
    sweep = Sweep.from_impedance(7.1e6, 32 - 38j)
    row = read(loaded(30 - 40j, 7.1e6, "lp100a"), 7.1e6, sweep=sweep)
    assert impedance(row) == pytest.approx(30 - 40j, abs=0.1)
    assert row["x_sign_known"] and holds(row, 30 - 40j)
    row = read(loaded(30 - 40j, 7.1e6, "w2"), 7.1e6, sweep=sweep)
    assert math.isnan(row["input_r_ohm"]) and not row["x_sign_known"]


@pytest.mark.parametrize(
    ("sweep_hz", "sweep_ohm", "warned"),
    [(7.1e6, 4000 - 100j, set()), (7.1e6, 90 + 3j, set()), (14e6, -200j, {"outside-sweep-span"})],
)
def test_a_sweep_that_cannot_tell_leaves_the_sign_open(calibration, sweep_hz, sweep_ohm, warned):
    sweep = Sweep.from_impedance(sweep_hz, sweep_ohm)
    row = read(loaded(100 - 200j, 7.1e6), 7.1e6, calibration=calibration, sweep=sweep)
    assert (row["x_sign_known"], row["codes"]) == (False, warned)
    assert holds(row, 100 - 200j)


def test_a_sweep_is_read_between_its_points():
    bench, grid = SimulatedBench({"noise": 0}), np.linspace(1.8e6, 30e6, 101)
    sweep = swept(bench, "antenna", grid)
    for hz in np.linspace(1.8e6, 30e6, 38):
        gamma, doubt = swept_reflection(sweep, hz, 450)
        ohm = bench.load_impedance(hz)[0]
        assert abs(gamma - (ohm - 450) / (ohm + 450)) < doubt + 0.002


def test_a_step_in_frequency_gives_the_sign_and_a_change_of_band_forgets_it(
    calibration, monkeypatch
):
    monkeypatch.setattr("hfmeas.instruments.monitor._FREQUENCY_EVERY_S", -1)
    connect, bench = attached()
    monitor = Monitor(
        connect, calibration=calibration, frequency=lambda: bench.transmitter.frequency_hz
    )
    signs = []
    for start_hz, step_hz in itertools.product(np.arange(2e6, 29e6, 2.3e6), (60e3, -60e3)):
        rows = []
        for hz in (start_hz + 20 * abs(step_hz) * (step_hz < 0) + n * step_hz for n in (0, 1, 1)):
            bench.transmit(100, hz)
            monitor.open().catch_up()
            rows.append(monitor.read(0.1))
            assert holds(rows[-1], bench.load_impedance(hz)[0])
        first, second, third = (row["x_sign_known"] for row in rows)
        assert not first and second == third
        signs += [np.sign(rows[2]["input_x_ohm"])] if third else []
    assert min(signs.count(1), signs.count(-1)) >= 4


def test_a_dead_wire_channel_gives_no_impedance_but_the_rest():
    row = read(ideal_bridge(125, 25, 0.0), None)
    assert (row["codes"], row["swr"]) == ({"channels-disagree"}, pytest.approx(2.618, abs=0.001))
    assert math.isnan(row["input_r_ohm"])


def test_a_reading_beyond_total_reflection_is_flagged():
    row = read(ideal_bridge(100, 101, 0.57), None)
    assert row["input_r_ohm"] < 0 < row["input_r_high_ohm"]
    assert row["codes"] == {"negative-resistance"}


def with_loads_renamed(calibration, renamed):
    """`renamed` maps the load that was connected to the one that the operator believed."""
    steps = []
    for step in calibration.observations:
        if step.swept and (ohm := renamed(complex(step.swept.r_ohm, step.swept.x_ohm), step)):
            load = replace(step.swept, r_ohm=ohm.real, x_ohm=ohm.imag, name="wrong.s1p")
            steps.append(replace(step, swept=load))
        else:
            steps.append(step)
    return replace(calibration, observations=steps)


def test_one_wrong_load_is_left_out_and_many_are_refused(calibration):
    one = with_loads_renamed(
        calibration, lambda ohm, step: 900 if ohm.real > 1400 and step.frequency_hz < 2e6 else None
    )
    (notice,) = one.to_table().warnings
    assert notice.code == "standards-mixed-up" and "wrong.s1p at 1.9 MHz" in notice.message
    row = read(loaded(60 + 500j, 1.9e6), 1.9e6, calibration=one)
    assert impedance(row) == pytest.approx(60 + 500j, rel=0.02)
    with pytest.raises(InputError) as refusal:
        with_loads_renamed(calibration, lambda ohm, step: 450**2 / ohm)
    assert refusal.value.code == "standards-mixed-up"


@pytest.mark.parametrize("bridge", [{}, {"full_scale_w": 9900}, {"noise_steps": 0}])
def test_a_diodes_floor_is_not_taken_for_poor_directivity(bridge):
    points = calibrated(loads_ohm=(), bridge=bridge).to_table().points
    true_db = 34 - 20 * np.log10(points["frequency_hz"] / 30e6)
    assert np.all(points["directivity_low_db"] < true_db)
    assert np.all(true_db < points["directivity_high_db"])
    assert points["directivity_db"][-1] == pytest.approx(true_db[-1], abs=3)
    assert points["directivity_db"].min() > 31


def test_from_the_command_line(cli):
    bench, hz = SimulatedBench(), 3.8e6
    write_sweep(swept(bench, "antenna"), "line.s1p")
    for name, ohm in zip("abc", TUNER_OHM[1:], strict=True):
        write_sweep(Sweep.from_impedance([3.5e6, 4e6], ohm), f"{name}.s1p")
    loads = [f"--sweep={name}.s1p" for name in ("line", *"abc")]
    levels = [f"--power={watts}W" for watts in (1, 10, 100)]
    made = cli.json("detector cal --detector sim:bridge --at 3.8MHz -o d.json", *levels, *loads)
    assert (made["summary"]["swept_steps"], codes(made)) == (4, set())
    watch = f"--detector sim:bridge --cal d.json --at 3.8MHz --sweep line.s1p {LINE}"
    (point,) = cli.json(f"detector monitor --count 1 -o log.csv {watch}")["points"]
    antenna_ohm = bench.antenna_impedance(hz)
    (input_ohm,), (loss_db,) = bench.line_input(hz, antenna_ohm)
    assert point["x_sign_known"] is True
    assert impedance(point) == pytest.approx(input_ohm, rel=0.02)
    assert impedance(point, "") == pytest.approx(antenna_ohm[0], rel=0.04)
    assert point["total_loss_db"] == pytest.approx(loss_db, rel=0.15)
    gamma = abs((input_ohm - 450) / (input_ohm + 450))
    crest_v = math.sqrt(point["net_w"] * 450 * (1 + gamma) / (1 - gamma))
    assert point["line_voltage_low_v"] < crest_v < point["max_voltage_v"] < 1.1 * crest_v
    (logged,) = csv.DictReader(Path("log.csv").read_text().splitlines())
    assert float(logged["x_ohm"]) == pytest.approx(point["x_ohm"], rel=1e-4)


def test_sweeps_that_cannot_serve_are_refused_before_any_carrier(cli):
    write_sweep(Sweep.from_impedance([3.5e6, 4e6], 100), "a.s1p")
    write_sweep(Sweep([3.5e6, 4e6], [0, 0], provenance=Provenance(correction="none")), "raw.s1p")
    cal = "detector cal -o d.json --detector"
    assert "--at" in cli.error(f"{cal} sim:bridge --sweep a.s1p")
    assert "wire's current" in cli.error(f"{cal} sim:w2 --at 3.6MHz --sweep a.s1p")
    assert "raw sweep" in cli.error(f"{cal} sim:bridge --at 3.6MHz --sweep raw.s1p")
    write_sweep(Sweep([3.5e6, 4e6], [1, 1]), "open.s1p")
    assert "takes power" in cli.error(f"{cal} sim:bridge --at 3.6MHz --sweep open.s1p")
    assert "--rig" in cli.error("detector read --detector sim:bridge --sweep a.s1p")
