"""The main job from start to end, through the real driver against a simulated NanoVNA."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hfmeas.analysis.feedpoint import feedpoint
from hfmeas.analysis.feedpoint_result import Feedpoint
from hfmeas.calibration.line_measurement import LineMeasurement
from hfmeas.calibration.open_short import measure_line
from hfmeas.calibration.sol import Calibration
from hfmeas.files.atomic import check_writable, make_folder, write_atomically
from hfmeas.files.calibrations import write_calibration
from hfmeas.files.lines import write_line
from hfmeas.files.sweeps import write_sweep
from hfmeas.files.tables import write_table
from hfmeas.sim_instruments.bench import SimulatedBench
from hfmeas.table import Table

from .connect import open_analyzer
from .station import Settings, Station
from .steps import CALIBRATION_STEPS, guided

REPORT = "report.html"

_BENCH = """\
# The bench of `hfmeas demo`, which overwrites its own files in any folder that holds this one.
noise = 0.0002
cal_load_ohm = 50.1  # The load standard is slightly off, as real ones are.

[fixture]
series_inductance_h = 30e-9
shunt_capacitance_f = 1.5e-12

[line]
z0_ohm = 410
velocity_factor = 0.9
length_m = 18
loss_db_per_100m = 0.3
loss_at_hz = 10e6

[antenna]
kind = "doublet"
arm_length_m = 20
"""
_STEPS = ("open", "short", "antenna")
_FILES = (
    *(f"{step}{kind}.s1p" for step in _STEPS for kind in ("", ".raw")),
    *("bench.toml", "cal.json", "line.json", "feedpoint.csv", REPORT),
)


@dataclass(frozen=True)
class Demo:
    line: LineMeasurement
    feedpoint: Feedpoint
    table: Table
    """The feedpoint's table, with the simulator's truth in the columns `true_...`."""


def run_demo(folder: Path, *, overwrite: bool = False) -> Demo:
    """Measure, and write all files but the report."""
    make_folder(folder)
    marker = folder / "bench.toml"
    overwrite = overwrite or (marker.is_file() and marker.read_bytes() == _BENCH.encode())
    for name in _FILES:
        check_writable(folder / name, overwrite=overwrite)
    write_atomically(marker, _BENCH, overwrite=True)

    bench = SimulatedBench(marker)
    with open_analyzer("sim:nanovna-h4", bench=bench) as analyzer:
        station = Station(analyzer, Settings(points=565, raw=True), bench=bench)
        short, open_end, load = (guided(station, step, print).raw for step in CALIBRATION_STEPS)
        calibration = Calibration(short=short, open=open_end, load=load)
        station = replace(station, calibration=calibration)
        taken = {step: guided(station, step, print) for step in _STEPS}
    line = measure_line(
        open=taken["open"].corrected,
        short=taken["short"].corrected,
        length_m=bench.description.line[0].length_m,
    )
    result = feedpoint(taken["antenna"].corrected, line.line, power_w=100)

    true_ohm = bench.antenna_impedance(result.frequency_hz)
    truth = {
        "true_r_ohm": true_ohm.real,
        "true_x_ohm": true_ohm.imag,
        "true_total_loss_db": bench.line_input(result.frequency_hz, true_ohm)[1],
    }
    z0_ohm, propagation = bench.line_constants(line.centre_hz)
    table = result.to_table()
    summary = {
        "z0_ohm": line.z0_ohm,
        "true_z0_ohm": z0_ohm[0].real,
        "delay_s": line.delay_s,
        "true_delay_s": propagation[0].imag / (2 * np.pi * line.centre_hz),
    }
    table = Table(
        {**table.summary, **summary}, {**table.points, **truth}, line.warnings + result.warnings
    )

    for step, sweeps in taken.items():
        write_sweep(sweeps.raw, folder / f"{step}.raw.s1p", overwrite=True)
        write_sweep(sweeps.corrected, folder / f"{step}.s1p", overwrite=True)
    write_calibration(calibration, folder / "cal.json", overwrite=True)
    write_line(line, folder / "line.json", overwrite=True)
    write_table(table, folder / "feedpoint.csv", overwrite=True)
    return Demo(line, result, table)
