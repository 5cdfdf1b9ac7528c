"""A bridge or power meter, and all that is known about what it measures."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hfmeas.calibration.detector.calibration import DetectorCalibration
from hfmeas.core.errors import InputError
from hfmeas.core.networks import wrong_kind
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref
from hfmeas.drivers.detectors.columns import ColumnFormat
from hfmeas.drivers.rigctld import Rigctld
from hfmeas.files.atomic import PathLike
from hfmeas.files.own.detector_calibrations import read_detector_calibration
from hfmeas.instruments.detectors import DetectorPort
from hfmeas.instruments.monitor import Alarms, Monitor
from hfmeas.jobs.inputs.connection import AnalyzerAddress, Wire
from hfmeas.jobs.inputs.files import CALIBRATION, SWEEP, Files, NamedSweep, SweepField
from hfmeas.jobs.inputs.frequencies import Wanted, one_frequency
from hfmeas.jobs.requests.fields import (
    Absent,
    Field,
    Fields,
    Number,
    Numbers,
    Text,
    option,
    required,
)
from hfmeas.jobs.requests.syntax import (
    BAND,
    DECIBELS,
    FREQUENCY,
    POWER,
    RATIO,
    RESISTANCE,
    TOLERANCE,
    VOLTAGE,
    choice,
    text,
)
from hfmeas.line.base import Line

_NO_SWEEP = Absent("It needs the analyzer's sweep as a file, and the page takes no path.")
_LIMITS = Absent("A plan has [[limit]] tables.")


class Sketch(Fields, heading="Home-built sketch"):
    fields: Text = option(
        text("NAMES"),
        "--fields",
        "Such as -,forward,reflected,a,b,sum.",
        label="A sketch's fields",
        hint="forward,reflected",
    )
    unit: Text = option(
        choice("UNIT", ("counts", "volts", "watts", "dbm")),
        "--unit",
        "counts, volts, watts or dbm.",
        label="Their unit",
    )
    law: Text = option(
        choice("LAW", ("diode", "log")), "--law", "diode, or log for an AD8307.", label="Their law"
    )
    full_scale: Number = option(
        RATIO.shown_as("N"), "--full-scale", "1023 counts or 5 volts unless given."
    )
    full_scale_w: Number = option(
        POWER, "--full-scale-power", "What full scale stands for.", label="Power at full scale"
    )
    null_ohm: Number = option(RESISTANCE, "--null", "The bridge's own; 50 unless given.", hint="50")

    def column_format(self) -> ColumnFormat | None:
        if not self.given_of(Sketch):
            return None
        return ColumnFormat(
            fields=tuple((self.fields or "forward,reflected").lower().replace(",", " ").split()),
            unit=self.unit or "counts",
            law=self.law or "diode",
            full_scale=self.full_scale,
            full_scale_w=self.full_scale_w,
            null_ohm=self.null_ohm or 50.0,
        )


class DetectorAddress(Sketch, Wire, heading="Connection"):
    detector: Text = AnalyzerAddress.vna.but(
        flag="--detector", help="Its port, or sim:bridge or sim:lp100a.", label="Bridge's port"
    )

    def detector_port(self) -> DetectorPort:
        missing = f"Name the detector with {ref('detector')}, such as sim:bridge."
        return DetectorPort(
            address=required(self.detector, missing), columns=self.column_format(), **self.wire
        )


class Alarming(Fields, heading="Alarms", plan=_LIMITS):
    max_swr: Number = option(
        RATIO.shown_as("SWR"),
        "--max-swr",
        "At the bridge.",
        label="Alarm above SWR",
        form_name="swr",
    )
    max_imbalance: Number = option(
        TOLERANCE,
        "--max-imbalance",
        "Common over differential.",
        label="above imbalance",
        form_name="imbalance",
    )
    max_voltage_v: Number = option(
        VOLTAGE,
        "--max-voltage",
        "RMS, anywhere on the line.",
        label="above volts",
        form_name="voltage",
    )
    max_drift: Number = option(
        RATIO.shown_as("GAMMA"),
        "--max-drift",
        "From the analyzer's sweep; 0.05 unless given.",
        label=_NO_SWEEP,
    )


class Watching(DetectorAddress):
    calibration: Field[DetectorCalibration | PathLike | None, Any] = option(
        replace(CALIBRATION, annotation="PathLike"),
        "--cal",
        "The detector's own calibration.",
        key="calibration",
    )
    at_hz: Numbers = option(
        FREQUENCY.repeated(),
        "--at",
        "The transmitter's frequency.",
        label="Frequency",
        form_name="frequency",
    )
    band: Field[Any, Any] = option(
        BAND.repeated(),
        "--band",
        "Or its band's usual one.",
        label=Absent("The page asks for the frequency."),
        key=Absent("A plan states the frequency."),
    )
    rig: Text = option(
        text("HOST[:PORT]"),
        "--rig",
        "Read the frequency from Hamlib's rigctld.",
        label=Absent("A browser must not make hfmeas send commands to a host of its choice."),
    )
    directivity_db: Number = option(
        DECIBELS, "--directivity", "If known; else 25 dB, or as calibrated."
    )
    sweep: SweepField = option(
        SWEEP,
        "--sweep",
        "The analyzer's sweep of the shack end, or a station's folder.",
        key=Absent("It is the plan's baseline."),
    )

    @property
    def frequency_hz(self) -> float | None:
        return one_frequency(Wanted(tuple(self.at_hz), tuple(self.band)), "A detector's reading")

    def watch(self, line: Line | None = None, alarming: Alarming | None = None) -> Watch:
        limits = alarming or Alarming()
        if limits.max_drift and self.sweep is None:
            raise InputError(
                f"{ref('max_drift')} is measured from the analyzer's sweep: give {ref('sweep')}."
            )
        return Watch(
            port=self.detector_port(),
            calibration=detector_calibration(self.calibration),
            line=line,
            at_hz=self.frequency_hz,
            rig=self.rig,
            directivity_db=self.directivity_db,
            alarms=Alarms(
                swr=limits.max_swr,
                imbalance=limits.max_imbalance,
                voltage_v=limits.max_voltage_v,
                drift=limits.max_drift or Alarms.drift,
            ),
            sweep=None if self.sweep is None else corrected_sweep(self.sweep),
        )


@dataclass(frozen=True, kw_only=True)
class Watch:
    """`rig` is a rigctld's address. `sweep` is an analyzer's, of what the output feeds."""

    port: DetectorPort
    calibration: DetectorCalibration | None = None
    line: Line | None = None
    at_hz: float | None = None
    rig: str | None = None
    directivity_db: float | None = None
    alarms: Alarms = field(default_factory=Alarms)
    sweep: Sweep | None = None

    def monitor(self, frequency: Callable[[], float | None] | None = None) -> Monitor:
        """Not yet connected."""
        level_db = self.directivity_db
        return Monitor(
            self.port.open,
            calibration=self.calibration,
            line=self.line,
            frequency=frequency or (lambda: self.at_hz),
            directivity=None if level_db is None else 10 ** (-level_db / 20),
            alarms=self.alarms,
            sweep=self.sweep,
        )

    @contextlib.contextmanager
    def connected(self) -> Iterator[Monitor]:
        either = f"{ref('at_hz')} or {ref('rig')}"
        if self.at_hz and self.rig:
            raise InputError(f"Give the frequency with either {either}, not both.")
        if self.line is not None and not (self.at_hz or self.rig):
            raise InputError(f"To take the line off, the frequency is needed: give {either}.")
        if self.sweep is not None and not (self.at_hz or self.rig):
            raise InputError(f"To look up the sweep, the frequency is needed: give {either}.")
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


def detector_calibration(given: object) -> DetectorCalibration | None:
    """From what a field holds: its file, or the calibration itself."""
    if isinstance(given, Path):
        return read_detector_calibration(given)
    if given is None or isinstance(given, DetectorCalibration):
        return given
    raise wrong_kind(given, "calibration", "a detector's calibration")


def corrected_sweep(source: NamedSweep) -> Sweep:
    sweep = Files().read(source)
    if sweep.provenance.correction == "none":
        raise InputError(
            f"{sweep.provenance.source or 'That'} is a raw sweep. Give one that is calibrated "
            "where the detector's output is.",
            code="uncorrected-data",
        )
    return sweep
