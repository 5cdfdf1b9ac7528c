"""The main job from start to end, through the real driver against a simulated NanoVNA."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hfmeas.calibration.line.measurement import LineMeasurement
from hfmeas.core.table import Table
from hfmeas.files.atomic import check_writable, make_folder, write_atomically
from hfmeas.files.sweeps import write_sweep
from hfmeas.files.tables import write_table
from hfmeas.instruments.analyzers import open_analyzer
from hfmeas.instruments.sweeper import Settings, Sweeper
from hfmeas.jobs.feedpoint.feedpoint import infer_feedpoint
from hfmeas.jobs.feedpoint.view import feedpoint_view
from hfmeas.jobs.inputs.sources import EachStep, GivenSweep
from hfmeas.jobs.lines.measure import measure_line
from hfmeas.jobs.result import Result
from hfmeas.jobs.sweeps.show import calibrate
from hfmeas.sessions.steps import CALIBRATION_STEPS, guided
from hfmeas.sim_instruments.bench import SimulatedBench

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


def run_demo(folder: Path, *, overwrite: bool = False) -> Result:
    """Writes all files but the report. The columns `true_...` hold the simulator's truth."""
    make_folder(folder)
    marker = folder / "bench.toml"
    overwrite = overwrite or (marker.is_file() and marker.read_bytes() == _BENCH.encode())
    for name in _FILES:
        check_writable(folder / name, overwrite=overwrite)
    write_atomically(marker, _BENCH, overwrite=True)

    bench = SimulatedBench(marker)
    with open_analyzer("sim:nanovna-h4", bench=bench) as analyzer:
        sweeper = Sweeper(analyzer, Settings(points=565, raw=True), bench=bench)
        standards = {step: guided(sweeper, step, print).raw for step in CALIBRATION_STEPS}
        calibrated = calibrate(EachStep.in_hand(standards))
        sweeper = replace(sweeper, calibration=calibrated.product)
        taken = {step: guided(sweeper, step, print) for step in _STEPS}
    ends = EachStep.in_hand({step: taken[step].corrected for step in ("open", "short")})
    measured = measure_line(ends, length_m=bench.description.line[0].length_m)
    found = infer_feedpoint(
        GivenSweep(taken["antenna"].corrected), measured.product.line, power_w=100
    )
    table = _beside_the_truth(found.table, measured.product, bench)

    for step, sweeps in taken.items():
        write_sweep(sweeps.raw, folder / f"{step}.raw.s1p", overwrite=True)
        write_sweep(sweeps.corrected, folder / f"{step}.s1p", overwrite=True)
    calibrated.write(folder / "cal.json", overwrite=True)
    measured.write(folder / "line.json", overwrite=True)
    write_table(table, folder / "feedpoint.csv", overwrite=True)
    true_ohm, true_s = table.summary["true_z0_ohm"], table.summary["true_delay_s"]
    facts = [
        ("Simulated", "a 2 x 20 m doublet on 18 m of window line, measured from the shack end"),
        ("True line", f"Z0 {true_ohm:.1f} ohm, {true_s * 1e9:.2f} ns"),
        ("Files", str(folder)),
    ]
    result = Result(table, [feedpoint_view(table, facts), *measured.views])
    return result.citing(taken["antenna"].corrected, line=measured.product.line)


def _beside_the_truth(table: Table, line: LineMeasurement, bench: SimulatedBench) -> Table:
    frequency_hz = table.points["frequency_hz"]
    true_ohm = bench.antenna_impedance(frequency_hz)
    truth = {
        "true_r_ohm": true_ohm.real,
        "true_x_ohm": true_ohm.imag,
        "true_total_loss_db": bench.line_input(frequency_hz, true_ohm)[1],
    }
    z0_ohm, propagation = bench.line_constants(line.centre_hz)
    summary = {
        "z0_ohm": line.z0_ohm,
        "true_z0_ohm": z0_ohm[0].real,
        "delay_s": line.delay_s,
        "true_delay_s": propagation[0].imag / (2 * np.pi * line.centre_hz),
    }
    return Table(
        {**table.summary, **summary}, {**table.points, **truth}, line.warnings + table.warnings
    )
