import csv
import itertools
import math
import socket
import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from hfmeas import InputError, InstrumentError, feedpoint, measure_line
from hfmeas.calibration.detector.calibration import DetectorCalibration
from hfmeas.drivers.detectors.columns import ColumnFormat, ColumnReader
from hfmeas.drivers.detectors.meters import Lp100a
from hfmeas.drivers.transports.link import Link
from hfmeas.drivers.transports.recording import ReplayTransport
from hfmeas.files.own.logs import CsvLog
from hfmeas.instruments import detectors
from hfmeas.instruments.monitor import COLUMNS, Alarms, Monitor
from hfmeas.sim_instruments.bench import SimulatedBench
from hfmeas.sim_instruments.detectors.bridge_circuit import true_null_ohm, true_reflection
from hfmeas.sim_instruments.faults import WIRE_FAULTS
from hfmeas.sim_instruments.models import MODELS, Simulation
from hfmeas.station.guided import detector_steps
from support.instruments import simulated_port
from support.sweeps import open_and_short, swept
from support.tools import program

MODEL_NAMES = list(detectors.DETECTOR_DRIVERS)
LINE = "--z0 450 --vf 0.91 --loss 0.27dB/100m@10MHz --length 18m"


def attached(model="bridge", *faults, **description):
    """A function that opens the detector on a clock of its own, and the bench behind it."""
    port = simulated_port(model, *faults, timing=True, **description)

    def connect():
        port.open()
        return detectors.DETECTOR_DRIVERS[model][0](Link(port, model)).identify()

    return connect, port.device.bench


def resistor(ohms, x_ohm=0):
    return {"line": [], "antenna": {"kind": "resistor", "r_ohm": ohms, "x_ohm": x_ohm}}


def calibrated(model="bridge", **description):
    connect, bench = attached(model, **description)
    detector = connect()
    steps = detector_steps.calibration_steps(
        detector_steps.DEFAULT_POWERS_W, detector_steps.DEFAULT_FREQUENCIES_HZ, 450, 900
    )
    observations = [detector_steps.observe(detector, step, None, bench) for step in steps]
    return DetectorCalibration(info=detector.info, observations=observations)


@pytest.fixture(scope="module")
def calibration():
    return calibrated()


def reading(calibration, power_w, hz, **description):
    connect, bench = attached(transmitter={"power_w": power_w, "frequency_hz": hz}, **description)
    row = Monitor(connect, calibration=calibration, frequency=lambda: hz).read(0.5)
    return row, abs(true_reflection(bench, true_null_ohm(bench.description.bridge)))


def test_calibration_finds_the_null_and_the_directivity(calibration):
    assert calibration.null_ohm == pytest.approx(450 / 1.03, rel=0.01)
    true = 10 ** (-34 / 20) * 28.5 / 30
    assert true < calibration.response(28.5e6).directivity < true + 0.012


@pytest.mark.parametrize("power_w", [5, 15, 100, 400, 1000])
@pytest.mark.parametrize("hz", [1.9e6, 3.65e6, 14.2e6, 28.5e6])
def test_the_calibrated_diode_bridge_from_5_to_1000_watts(calibration, power_w, hz):
    for load in ((437, 0), (480, 0), (450, 90), (300, -100), (900, 0), (150, 250), (2000, -500)):
        row, gamma = reading(calibration, power_w, hz, **resistor(*load))
        assert row["forward_w"] == pytest.approx(power_w, rel=0.03)
        assert row["forward_low_w"] < power_w < row["forward_high_w"]
        assert row["gamma"] == pytest.approx(gamma, abs=0.02 + calibration.response(hz).directivity)
        assert row["gamma_low"] <= gamma <= row["gamma_high"]


def test_uncalibrated_it_fails_that_at_5_watts_and_says_so():
    row, gamma = reading(None, 5, 3.65e6, **resistor(700))
    assert row["forward_w"] < 0.97 * 5
    assert row["gamma"] < gamma - 0.02 - 10 ** (-34 / 20)
    assert row["forward_low_w"] < 5 < row["forward_high_w"]
    assert row["gamma_low"] < gamma < row["gamma_high"]


@pytest.mark.parametrize("power_w", [1, 1000])
def test_a_log_detector(power_w):
    law = {"bridge": {"law": "log"}}
    row, gamma = reading(calibrated(**law), power_w, 7.1e6, **law, **resistor(900))
    assert (row["forward_w"] / power_w, row["gamma"] / gamma) == pytest.approx((1, 1), rel=0.05)
    assert row["gamma_low"] < gamma < row["gamma_high"]


@pytest.mark.parametrize("hz", [1.9e6, 3.65e6, 7.1e6, 10.1e6, 14.2e6, 28.5e6])
@pytest.mark.parametrize("z0_ohm", [450, 600, 300])
def test_the_feedpoint_range_holds_the_analyzers_result(calibration, hz, z0_ohm):
    description = {"line": {"z0_ohm": z0_ohm}, "transmitter": {"frequency_hz": hz}}
    bench = SimulatedBench(description)
    line = measure_line(**open_and_short(bench)).line
    by_vna = feedpoint(swept(bench, "antenna", np.array([hz])), line)
    row = Monitor(
        attached(**description)[0], calibration=calibration, line=line, frequency=lambda: hz
    ).read(0.5)
    assert row["swr_line_low"] < by_vna.swr_line[0] < row["swr_line_high"]
    assert row["total_loss_low_db"] < by_vna.total_loss_db[0] < row["total_loss_high_db"]
    assert row["swr_line_low"] > by_vna.swr_line[0] / 4


@pytest.mark.parametrize(("envelope", "average"), [("keyed", 0.5), ("ssb", 0.125)])
def test_average_and_peak_power(calibration, envelope, average):
    connect, _ = attached(transmitter={"envelope": envelope, "power_w": 200}, **resistor(874))
    row = Monitor(connect, calibration=calibration).read(12)
    assert (row["forward_w"], row["peak_forward_w"]) == pytest.approx(
        (200 * average, 200), rel=0.06
    )
    assert row["swr"] == pytest.approx(2, abs=0.06)


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_no_rf_and_over_range_are_states_without_an_swr(model):
    connect, bench = attached(model, **resistor(100))
    meter = Monitor(connect)
    for power_w, state in (
        (0, "no-rf"),
        (100, "ok"),
        (5000, "ok" if model == "w2" else "over-range"),
    ):
        bench.transmit(power_w)
        meter.open().catch_up()
        row = meter.read(0.02)
        assert (row["state"], math.isnan(row["swr"])) == (state, state != "ok")


@pytest.mark.parametrize("model", ["lp100a", "w2"])
def test_meters(model):
    row = Monitor(attached(model, **resistor(100))[0]).read(0.3)
    assert (row["forward_w"], row["reflected_w"], row["swr"]) == pytest.approx(
        (100, 100 / 9, 2), rel=0.005
    )


def test_the_lp100as_documented_frame():
    frame = b";0100.00,046.3,005.0,2,CALL  ,0,2,50.0,1.12"
    wire = ReplayTransport([("write", b"P"), ("read", frame[:30]), ("read", frame[30:])] * 2, "t")
    (sample,) = Lp100a(Link(wire, "t")).identify().samples(0.1)
    assert (sample.channels, list(wire.left_over)) == (pytest.approx((10, 10 * 0.12 / 2.12)), [])


def test_power_held_by_an_lp100a_after_unkeying_is_no_rf():
    connect, bench = attached("lp100a", "peak-hold", **resistor(150))
    meter = Monitor(connect)
    assert meter.read(0.1)["swr"] == pytest.approx(3)
    bench.transmit(0)
    assert meter.read(0.1)["state"] == "no-rf"


@pytest.mark.parametrize(
    ("text", "layout", "channels"),
    [
        (b"12,100\r\n", {}, (12 / 1023, 100 / 1023)),
        (
            b"booting\r\nA1=100 A0=512\r\n",
            {"fields": ("reflected", "forward")},
            (512 / 1023, 100 / 1023),
        ),
        (
            b"77; 2.5V; 0.5V\n",
            {"fields": ("-", "forward", "reflected"), "unit": "volts"},
            (0.5, 0.1),
        ),
        (b"50.0 dBm -10 dBm\n", {"unit": "dbm"}, (10, 0.01)),
    ],
)
def test_home_built_sketches(text, layout, channels):
    wire = ReplayTransport([("read", b"3 9\r\n" + text * 2)], "t")
    assert ColumnReader(Link(wire, "t"), ColumnFormat(**layout)).identify().samples(0)[
        0
    ].channels == pytest.approx(channels)


@pytest.mark.parametrize(
    ("model", "fault"), [(m, f) for m in MODEL_NAMES for f in (*WIRE_FAULTS, *MODELS[m].faults)]
)
def test_monitoring_goes_on_through_every_fault(monkeypatch, model, fault):
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    connect, _ = attached(model, fault, **resistor(900 if model in ("bridge", "columns") else 100))
    watch = Monitor(connect).watch(0.001)
    rows = [next(watch) for _ in range(100)]
    good = [row["swr"] for row in rows if row["state"] == "ok"]
    assert len(good) > 40
    # A bare column of numbers has no checksum, and an LP-100A's frame none either.
    if fault != "lossy-wire" or model in ("bridge", "w2"):
        assert good == pytest.approx([2] * len(good), abs=0.15)
    if fault in ("unplug", "silence", "busy"):
        assert "disconnected" in [row["state"] for row in rows]


def test_wire_currents_and_alarms(calibration):
    connect, _ = attached(bridge={"common_mode": 0.2, "common_mode_deg": 90}, **resistor(437))
    row = Monitor(
        connect, calibration=calibration, alarms=Alarms(swr=3, imbalance=0.1, voltage_v=200)
    ).read(0.5)
    assert row["a_current_a"] == pytest.approx(math.sqrt(100 / 437 * 1.04), rel=0.04)
    assert row["imbalance"] == pytest.approx(0.2, abs=0.015)
    assert row["alarms"] == "imbalance voltage"


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_each_model_is_recognised_over_a_real_transport(cli, monkeypatch, model):
    monkeypatch.setattr("hfmeas.drivers.discovery.BOOT_TIMEOUT_S", 0.3)
    bench = SimulatedBench(resistor(900 if model in ("bridge", "columns") else 100))
    with Simulation(model, bench).server() as server:
        point = cli.json("detector read --duration 0.2s --detector", server.address)["points"][0]
    assert (point["frequency_hz"], point["swr"]) == (None, pytest.approx(2, abs=0.15))


def test_calibrate_store_and_read_from_the_command_line(cli):
    levels = [f"--power={watts}W" for watts in (1, 10, 100)]
    cli.json("detector cal --detector sim:bridge --at 3.65MHz -o d.json", *levels)
    result = cli.json(f"detector read --detector sim:bridge --cal d.json --at 3.65MHz {LINE}")
    assert result["points"][0]["forward_w"] == pytest.approx(100, rel=0.02)
    assert result["warnings"] == []
    assert cli("detector read --detector sim:bridge --cal d.json --max-swr 3").status == 1
    assert "simulated bridge" in cli.error("detector read --detector sim:w2 --cal d.json")


def test_the_person_calibrating_may_correct_or_skip_a_step():
    connect, _ = attached(connected="dummy")
    step = detector_steps.calibration_steps([100], [7e6], 450, 900)[1]
    answers = iter(["lots", "96w", "s"])
    assert detector_steps.observe(connect(), step, lambda _: next(answers), None).power_w == 96
    assert detector_steps.observe(connect(), step, lambda _: next(answers), None) is None


def test_a_killed_monitor_loses_under_a_second_and_its_log_goes_on(cli):
    command = [
        sys.executable,
        "-m",
        "hfmeas",
        "detector",
        "monitor",
        "--detector",
        "sim:bridge",
        "-o",
        "log.csv",
    ]
    for readings in (3, 11):
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            shown = [process.stderr.readline() for _ in range(readings)]
            process.kill()
        rows = list(csv.DictReader(Path("log.csv").read_text().splitlines()))
        # Every reading that was shown had been logged first.
        assert shown[-1][:10] in [row["time"][11:21] for row in rows]
    assert all(
        list(row) == [*COLUMNS, "simulated"] and datetime.fromisoformat(row["time"]) for row in rows
    )
    assert len(rows) >= 14


def test_a_log_drops_half_a_row_and_spares_other_files(tmp_path):
    (tmp_path / "log.csv").write_text("a,b\n1,2\n3,")
    with CsvLog(tmp_path / "log.csv", ["a", "b"]) as log:
        log.add([[5, "=6"]])
    assert (tmp_path / "log.csv").read_text() == "a,b\n1,2\n5,'=6\n"
    with pytest.raises(InputError, match="not a log"):
        CsvLog(tmp_path / "log.csv", ["x"])


def test_the_frequency_comes_from_a_real_rigctld(cli):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    read = f"detector read --detector sim:bridge --duration 0.1s --rig 127.0.0.1:{port} {LINE}"
    with subprocess.Popen(
        [program("rigctld"), "-m", "1", "-P", "RIG", "-T", "127.0.0.1", "-t", str(port)]
    ) as daemon:
        try:
            with connection_to(port) as rig, rig.makefile("rwb", buffering=0) as stream:
                stream.write(b"F 3650000\n")
                assert stream.readline() == b"RPRT 0\n"
                point = cli.json(read)["points"][0]
                stream.write(b"t\n")
                assert stream.readline() == b"0\n"
        finally:
            daemon.kill()
    assert point["frequency_hz"] == 3.65e6
    assert point["swr_line_low"] > 1


def connection_to(port):
    for _ in range(100):
        try:
            return socket.create_connection(("127.0.0.1", port), 5)
        except OSError:
            time.sleep(0.05)
    raise InstrumentError("rigctld did not start")


@pytest.mark.parametrize(("fault", "lost"), [("lossy-wire", True), ("partial-line", False)])
def test_lost_samples_are_reported(fault, lost):
    meter = Monitor(attached("bridge", fault)[0])
    assert "ok" in [row["state"] for row in itertools.islice(meter.watch(0.2), 5)]
    assert ("samples-lost" in meter.notices) == lost


def test_read_power_refuses_another_detectors_calibration(calibration):
    with pytest.raises(InputError, match="The calibration is for 'bridge'"):
        detectors.read_power(attached("lp100a")[0](), calibration=calibration)
