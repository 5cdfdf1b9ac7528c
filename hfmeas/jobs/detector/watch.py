"""Reading, watching and calibrating a bridge or power meter."""

import contextlib
import itertools
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hfmeas.calibration.detector.calibration import DetectorCalibration
from hfmeas.calibration.detector.channels import WIRE
from hfmeas.calibration.detector.law import check_levels
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.drivers.rigctld import Rigctld
from hfmeas.files.own.detector_calibrations import (
    read_detector_calibration,
    write_detector_calibration,
)
from hfmeas.files.own.logs import ReadingsLog
from hfmeas.instruments.detectors import DetectorPort
from hfmeas.instruments.monitor import COLUMNS, SCALAR_COLUMNS, Alarms, Monitor
from hfmeas.jobs.inputs.feed import Feed, line_of
from hfmeas.jobs.inputs.files import Reader
from hfmeas.jobs.origins import as_of_now
from hfmeas.jobs.result import Result
from hfmeas.report.view import View
from hfmeas.sessions import detector_steps

from .view import detector_calibration_view, power_view


@dataclass(frozen=True, kw_only=True)
class Watch:
    """A detector, and all that is known about what it measures. `rig` is a rigctld's address.

    `sweep_file` is an analyzer's sweep of what the detector's output is connected to.
    """

    port: DetectorPort
    calibration_file: Path | None = None
    feed: Feed | None = None
    at_hz: float | None = None
    rig: str | None = None
    directivity_db: float | None = None
    alarms: Alarms = field(default_factory=Alarms)
    sweep_file: Path | None = None

    def monitor(self, frequency: Callable[[], float | None] | None = None) -> Monitor:
        """Not yet connected."""
        file, level_db = self.calibration_file, self.directivity_db
        return Monitor(
            self.port.open,
            calibration=read_detector_calibration(file) if file else None,
            line=line_of(self.feed) if self.feed else None,
            frequency=frequency or (lambda: self.at_hz),
            directivity=None if level_db is None else 10 ** (-level_db / 20),
            alarms=self.alarms,
            sweep=_corrected_sweep(self.sweep_file) if self.sweep_file else None,
        )

    @contextlib.contextmanager
    def connected(self) -> Iterator[Monitor]:
        if self.at_hz and self.rig:
            raise InputError("Give the frequency with either --at or --rig, not both.")
        if self.feed and not (self.at_hz or self.rig):
            raise InputError("To take the line off, the frequency is needed: give --at or --rig.")
        if self.sweep_file and not (self.at_hz or self.rig):
            raise InputError("To look up the sweep, the frequency is needed: give --at or --rig.")
        if (bench := self.port.bench) is not None and self.at_hz:
            bench.transmit(bench.transmitter.power_w, self.at_hz)
        rig = Rigctld(self.rig) if self.rig else None
        monitor = self.monitor(rig.frequency_hz if rig else None)
        with contextlib.ExitStack() as stack:
            stack.callback(monitor.close)
            if rig is not None:
                stack.callback(rig.close)
                rig.frequency_hz()
            monitor.open()
            yield monitor


def read_detector(watch: Watch, duration_s: float) -> Result:
    with watch.connected() as monitor:
        row, name = monitor.read(duration_s), monitor.open().info.name
    summary = {"detector": name, "state": row["state"]}
    table = Table(summary, _as_points(row), tuple(monitor.notices.values()))
    result = Result(table, [power_view(row, name)], passed=not row["alarms"])
    return result.citing(as_of_now(monitor.origin), line=monitor.line)


def monitor_detector(
    watch: Watch,
    show: Callable[[dict[str, Any], View], None],
    *,
    interval_s: float,
    duration_s: float | None = None,
    count: int | None = None,
    log: Path | None = None,
) -> Result:
    """Until the time or the count is reached, or Ctrl-C. `show` gets each row with its view."""
    states, alarms, row = Counter[str](), Counter[str](), dict[str, Any]()
    first_raised: dict[str, str] = {}
    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        monitor = stack.enter_context(watch.connected())
        name, ends_at = monitor.open().info.name, time.monotonic() + (duration_s or math.inf)
        began, writer = as_of_now(monitor.origin), None
        if log:
            writer = ReadingsLog(log, COLUMNS, [SCALAR_COLUMNS], simulated=began.simulated)
            stack.enter_context(writer)
        for row in itertools.islice(monitor.watch(interval_s), count):
            if writer is not None:
                writer.add_reading(_log_row(row, in_alarms=began.simulated and not writer.has_mark))
            states[row["state"]] += 1
            for alarm in row["alarms"].split():
                alarms[alarm] += 1
                first_raised.setdefault(alarm, row["time"])
            show(row, replace(power_view(row, name), simulated=monitor.origin.simulated))
            if time.monotonic() >= ends_at:
                break
    if not row:
        raise KeyboardInterrupt
    summary = {"detector": name, "readings": states.total(), "states": states, "alarms": alarms}
    facts = [(f"Readings, {state}", str(number)) for state, number in states.items()]
    summary["first_alarm_times"] = first_raised
    facts += [
        (f"ALARM, {alarm}", f"in {number} readings, first at {first_raised[alarm]}")
        for alarm, number in alarms.items()
    ]
    table = Table(summary, _as_points(row), tuple(monitor.notices.values()))
    result = Result(table, [View(name, facts)], passed=not alarms)
    result = result.citing(began, as_of_now(monitor.origin), line=monitor.line)
    return result.after(writer.notices if writer else ())


def calibrate_detector(
    port: DetectorPort,
    ask: Callable[[str], str],
    *,
    powers_w: Sequence[float] = (),
    frequencies_hz: Sequence[float] = (),
    load_ohm: float | None = None,
    other_ohm: float | None = None,
    power_tolerance: float = 0.05,
    sweep_files: Sequence[Path] = (),
) -> Result:
    """`sweep_files` are an analyzer's sweeps of loads that will be put on the bridge's output."""
    powers_w = powers_w or detector_steps.DEFAULT_POWERS_W
    frequencies_hz = frequencies_hz or detector_steps.DEFAULT_FREQUENCIES_HZ
    check_levels(np.sqrt(powers_w))
    sweeps = [_corrected_sweep(file) for file in sweep_files]
    with port.open() as detector:
        if sweeps and len(detector.samples(0)[0].channels) <= WIRE:
            raise InputError(
                f"{detector.info.name} has no channel for the wire's current, and without one a "
                "reading has no phase to correct. Leave out --sweep."
            )
        load_ohm = load_ohm or detector.info.null_ohm
        steps = detector_steps.calibration_steps(
            powers_w, frequencies_hz, load_ohm, other_ohm or 2 * load_ohm
        )
        steps += detector_steps.swept_steps(
            sweeps, frequencies_hz, max(powers_w), detector.info.null_ohm
        )
        observed = [detector_steps.observe(detector, step, ask, port.bench) for step in steps]
    calibration = DetectorCalibration(
        info=detector.info,
        observations=[step for step in observed if step is not None],
        power_tolerance=power_tolerance,
    )
    table, writer = calibration.to_table(), partial(write_detector_calibration, calibration)
    result = Result(table, [detector_calibration_view(table)], {".json": writer})
    measured_loads = [] if detector.info.simulated else sweeps
    return result.citing(as_of_now(detector.origin), *measured_loads)


def _corrected_sweep(file: Path) -> Sweep:
    sweep = Reader().read(str(file))
    if sweep.provenance.correction == "none":
        raise InputError(
            f"{file} is a raw sweep. Give one that is calibrated where the detector's output is.",
            code="uncorrected-data",
        )
    return sweep


def _as_points(row: dict[str, Any]) -> dict[str, Any]:
    return {key: np.array([value]) for key, value in row.items()}


def _log_row(row: dict[str, Any], *, in_alarms: bool) -> dict[str, Any]:
    """A log with no column for the mark of a simulated reading gets it `in_alarms`."""
    logged = {key: _logged(value) for key, value in row.items()}
    return logged | {"alarms": f"{row['alarms']} simulated".strip()} if in_alarms else logged


def _logged(value: Any) -> Any:
    return float(f"{value:.5g}") if isinstance(value, float) and value < 1e5 else value
