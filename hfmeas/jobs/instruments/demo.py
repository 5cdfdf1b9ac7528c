"""The main job from start to end, through the real driver against a simulated NanoVNA."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hfmeas.calibration.line.measurement import LineMeasurement
from hfmeas.calibration.line.open_short import measure_line
from hfmeas.calibration.sol import Calibration
from hfmeas.core.table import Table
from hfmeas.files.atomic import check_writable, make_folder, write_atomically
from hfmeas.files.sweeps import write_sweep
from hfmeas.files.tables import write_table
from hfmeas.instruments.analyzers import open_analyzer
from hfmeas.instruments.sweeper import Acquisition, Settings, Sweeper
from hfmeas.jobs.feedpoint.task import FeedpointRequest
from hfmeas.jobs.feedpoint.view import feedpoint_view
from hfmeas.jobs.lines.measure import measurement_result
from hfmeas.jobs.requests.fields import File, option
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Overwriting, Request
from hfmeas.jobs.requests.syntax import FOLDER
from hfmeas.jobs.result import Result
from hfmeas.jobs.sweeps.calibrate import calibration_result
from hfmeas.sim_instruments.bench import SimulatedBench
from hfmeas.station.guided.operator import Operator
from hfmeas.station.guided.steps import CALIBRATION_STEPS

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


class DemoRequest(Request[Table], Overwriting):
    """Run the whole job on a simulated NanoVNA: calibration, feedline, antenna, report."""

    main_fields = ("folder",)

    folder: File = option(FOLDER, "--output -o", "Where the files go.", default="hfmeas-demo")

    def run(self, operator: Operator) -> Result:
        operator.tell(
            "Calibrating a simulated NanoVNA-H4, then sweeping its line open, shorted and loaded "
            "..."
        )
        result = _run(self.folder, overwrite=self.overwrite)
        result.write(self.folder / REPORT, overwrite=True)
        operator.tell(f"Wrote {self.folder / REPORT}")
        return result


demo = public_function(DemoRequest, "demo")


def _run(folder: Path, *, overwrite: bool) -> Result:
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

        def sweep(step: str) -> Acquisition:
            bench.connect(step)
            return sweeper.take()

        short, open_end, load = (sweep(step).raw for step in CALIBRATION_STEPS)
        calibrated = calibration_result(Calibration(short=short, open=open_end, load=load))
        sweeper = replace(sweeper, calibration=calibrated.product)
        taken = {step: sweep(step) for step in _STEPS}
    length_m = bench.description.line[0].length_m
    measured = measurement_result(
        measure_line(
            open=taken["open"].corrected, short=taken["short"].corrected, length_m=length_m
        )
    )
    found = FeedpointRequest(line=measured.product.line, power_w=100).in_hand(
        taken["antenna"].corrected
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
