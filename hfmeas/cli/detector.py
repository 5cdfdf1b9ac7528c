"""`detector read`, `monitor` and `cal`."""

import contextlib
import itertools
import math
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from hfmeas.errors import InputError
from hfmeas.report.view import View
from hfmeas.table import Table
from hfmeas.units import DURATION, POWER, RATIO, RESISTANCE, VOLTAGE, parse_frequency

from .detector_options import DetectorConnection, Watching
from .groups import option, parsed, with_groups
from .line_options import LineOptions, parse_tolerance
from .output import LIMIT_FAILED, JsonOption, Output
from .terminal import ask, live_display

if TYPE_CHECKING:
    from hfmeas.bench.monitor import Alarms

_ALARMS = "Alarms"


@dataclass
class Limits:
    max_swr: Annotated[str | None, option("--max-swr", "SWR", "At the bridge.", _ALARMS)] = None
    max_imbalance: Annotated[
        str | None, option("--max-imbalance", "PERCENT", "Common over differential.", _ALARMS)
    ] = None
    max_voltage: Annotated[
        str | None, option("--max-voltage", "VOLTS", "RMS, anywhere on the line.", _ALARMS)
    ] = None

    def alarms(self) -> "Alarms":
        from hfmeas.bench.monitor import Alarms

        return Alarms(
            swr=parsed(self.max_swr, RATIO.parse),
            imbalance=parsed(self.max_imbalance, parse_tolerance),
            voltage_v=parsed(self.max_voltage, VOLTAGE.parse),
        )


@with_groups
def read(
    *,
    watching: Watching,
    duration: Annotated[str, option("--duration", "TIME", "To average over; 0.5 s.")] = "0.5s",
    line_options: LineOptions,
    limits: Limits,
    output: Output,
) -> None:
    """Read forward, reflected and net power, and SWR, once."""
    from hfmeas.report.detector_view import power_view

    output.check()
    duration_s = DURATION.parse(duration)
    with watching.monitor(line_options, output, limits.alarms()) as meter:
        row, name = meter.read(duration_s), meter.open().info.name
    table = Table(
        {"detector": name, "state": row["state"]}, _as_points(row), tuple(meter.notices.values())
    )
    output.emit(table, power_view(row, name))
    if row["alarms"]:
        raise typer.Exit(LIMIT_FAILED)


@with_groups
def monitor(
    *,
    watching: Watching,
    interval: Annotated[str, option("--interval", "TIME", "Per reading; 0.1 s.")] = "0.1s",
    duration: Annotated[str | None, option("--duration", "TIME", "Else until Ctrl-C.")] = None,
    count: Annotated[int | None, option("--count", "N", "Stop after so many readings.")] = None,
    log: Annotated[Path | None, option("--output -o", "LOG.csv", "Append each reading.")] = None,
    line_options: LineOptions,
    limits: Limits,
    as_json: JsonOption = False,
) -> None:
    """Watch power and SWR while you transmit, with alarms and a log that survives a crash."""
    from hfmeas.bench.monitor import COLUMNS
    from hfmeas.files.logs import CsvLog
    from hfmeas.report.detector_view import power_line, power_view

    if (log and log.suffix.lower() != ".csv") or (count is not None and count < 1):
        raise InputError("The log's name must end in .csv, and --count be 1 or more.")
    output, interval_s = Output(as_json=as_json), DURATION.parse(interval)
    duration_s = parsed(duration, DURATION.parse) or math.inf
    states, alarms, row = Counter[str](), Counter[str](), dict[str, Any]()
    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        meter = stack.enter_context(watching.monitor(line_options, output, limits.alarms()))
        name, ends_at = meter.open().info.name, time.monotonic() + duration_s
        writer = stack.enter_context(CsvLog(log, COLUMNS)) if log else None
        show = stack.enter_context(live_display())
        for row in itertools.islice(meter.watch(interval_s), count):
            if writer is not None:
                writer.add([[_logged(row[key]) for key in COLUMNS]])
            states[row["state"]] += 1
            alarms.update(row["alarms"].split())
            show(power_view(row, name), power_line(row), bool(row["alarms"]))
            if time.monotonic() >= ends_at:
                break
    if not row:
        raise KeyboardInterrupt
    summary = {"detector": name, "readings": states.total(), "states": states, "alarms": alarms}
    facts = [(f"Readings, {state}", str(number)) for state, number in states.items()]
    facts += [(f"ALARM, {alarm}", f"in {number} readings") for alarm, number in alarms.items()]
    output.emit(Table(summary, _as_points(row), tuple(meter.notices.values())), View(name, facts))
    if alarms:
        raise typer.Exit(LIMIT_FAILED)


@with_groups
def cal(
    *,
    connection: DetectorConnection,
    power: Annotated[
        list[str] | None, option("--power", "WATTS", "A level; repeat. Else 0.5 to 100 W.")
    ] = None,
    at: Annotated[
        list[str] | None, option("--at", "FREQ", "A frequency; repeat. Else 7.1, 1.9, 28.5 MHz.")
    ] = None,
    load_z: Annotated[
        str | None, option("--load-z", "OHMS", "The dummy load; else the bridge's nominal.")
    ] = None,
    other_z: Annotated[
        str | None, option("--other-z", "OHMS", "A second load; else twice the first.")
    ] = None,
    power_tolerance: Annotated[
        str, option("--power-tolerance", "PERCENT", "Of the powers you set; 5 %.")
    ] = "5%",
    output: Output,
) -> None:
    """Calibrate a detector, step by step. You key the transmitter; hfmeas never does."""
    from hfmeas.bench import detectors
    from hfmeas.calibration.detector import DetectorCalibration
    from hfmeas.calibration.detector_law import check_levels
    from hfmeas.files.detector_calibrations import write_detector_calibration
    from hfmeas.report.detector_view import detector_calibration_view

    output.check()
    if not any(path.suffix.lower() == ".json" for path in output.paths or ()):
        raise InputError("Name the file that is to keep the calibration: -o CAL.json.")
    powers_w = [POWER.parse(text) for text in power or ()] or detectors.DEFAULT_POWERS_W
    frequencies_hz = [
        parse_frequency(text) for text in at or ()
    ] or detectors.DEFAULT_FREQUENCIES_HZ
    check_levels(np.sqrt(powers_w))
    load_ohm, other_ohm = parsed(load_z, RESISTANCE.parse), parsed(other_z, RESISTANCE.parse)
    tolerance = parse_tolerance(power_tolerance)
    with connection.open(output) as detector:
        load_ohm = load_ohm or detector.info.null_ohm
        steps = detectors.calibration_steps(
            powers_w, frequencies_hz, load_ohm, other_ohm or 2 * load_ohm
        )
        observed = [detectors.observe(detector, step, ask, connection.bench) for step in steps]
    calibration = DetectorCalibration(
        info=detector.info, observations=list(filter(None, observed)), power_tolerance=tolerance
    )

    def store(path: Path) -> None:
        write_detector_calibration(calibration, path, overwrite=output.force)

    table = calibration.to_table()
    output.emit(table, detector_calibration_view(table), writers={".json": store})


def _as_points(row: dict[str, Any]) -> dict[str, Any]:
    return {key: np.array([value]) for key, value in row.items()}


def _logged(value: Any) -> Any:
    return float(f"{value:.5g}") if isinstance(value, float) and value < 1e5 else value
