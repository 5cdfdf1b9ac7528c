"""The options that say which detector is meant, and how to read it."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hfmeas.errors import InputError
from hfmeas.units import DECIBELS, POWER, RATIO, RESISTANCE, parse_frequency

from .groups import option, parsed, required
from .line_options import LineOptions
from .output import Output
from .sources import Wire

if TYPE_CHECKING:
    from hfmeas.bench.monitor import Alarms, Monitor
    from hfmeas.drivers.columns import ColumnFormat
    from hfmeas.drivers.detector import Detector
    from hfmeas.sim_instruments.bench import SimulatedBench

_SKETCH = "Home-built sketch"


@dataclass
class DetectorConnection(Wire):
    detector: Annotated[
        str | None, option("--detector", "ADDRESS", "Its port, or sim:bridge or sim:lp100a.")
    ] = None
    fields: Annotated[
        str | None, option("--fields", "NAMES", "Such as -,forward,reflected,a,b,sum.", _SKETCH)
    ] = None
    unit: Annotated[
        str | None, option("--unit", "UNIT", "counts, volts, watts or dbm.", _SKETCH)
    ] = None
    law: Annotated[str | None, option("--law", "LAW", "diode, or log for an AD8307.", _SKETCH)] = (
        None
    )
    full_scale: Annotated[
        str | None, option("--full-scale", "N", "1023 counts or 5 volts unless given.", _SKETCH)
    ] = None
    full_scale_power: Annotated[
        str | None, option("--full-scale-power", "WATTS", "What full scale stands for.", _SKETCH)
    ] = None
    null: Annotated[str | None, option("--null", "OHMS", "The bridge's own; 50.", _SKETCH)] = None

    @cached_property
    def bench(self) -> "SimulatedBench | None":
        from hfmeas.bench.wires import simulated_bench

        return simulated_bench(self.detector or "")

    def open(self, output: Output) -> "Detector":
        from hfmeas.bench.detectors import open_detector

        address = required(self.detector, "Name the detector with --detector, such as sim:bridge.")
        self.make_room_for_record(output)
        # A transcript is of one connection; a later one must not replace it.
        record, self.record = self.record, None
        return open_detector(
            address,
            driver=self.driver,
            baud=self.baud,
            columns=self._columns(),
            bench=self.bench,
            record=record,
        )

    def _columns(self) -> "ColumnFormat | None":
        from hfmeas.drivers.columns import ColumnFormat

        if not any(
            (self.fields, self.unit, self.law, self.full_scale, self.full_scale_power, self.null)
        ):
            return None
        return ColumnFormat(
            fields=tuple((self.fields or "forward,reflected").lower().replace(",", " ").split()),
            unit=(self.unit or "counts").lower(),
            law=(self.law or "diode").lower(),
            full_scale=parsed(self.full_scale, RATIO.parse),
            full_scale_w=parsed(self.full_scale_power, POWER.parse),
            null_ohm=RESISTANCE.parse(self.null or "50"),
        )


@dataclass
class Watching(DetectorConnection):
    cal: Annotated[Path | None, option("--cal", "CAL.json", "From `detector cal`.")] = None
    at: Annotated[str | None, option("--at", "FREQ", "The transmitter's frequency.")] = None
    rig: Annotated[
        str | None, option("--rig", "HOST[:PORT]", "Read the frequency from Hamlib's rigctld.")
    ] = None
    directivity: Annotated[
        str | None, option("--directivity", "DB", "If known; else 25 dB, or as calibrated.")
    ] = None

    @contextlib.contextmanager
    def monitor(
        self, line_options: LineOptions, output: Output, alarms: "Alarms"
    ) -> Iterator["Monitor"]:
        from hfmeas.bench.monitor import Monitor
        from hfmeas.drivers.rigctld import Rigctld
        from hfmeas.files.detector_calibrations import read_detector_calibration

        at_hz, directivity_db = (
            parsed(self.at, parse_frequency),
            parsed(self.directivity, DECIBELS.parse),
        )
        if self.at and self.rig:
            raise InputError("Give the frequency with either --at or --rig, not both.")
        if line_options.given and not (self.at or self.rig):
            raise InputError("To take the line off, the frequency is needed: give --at or --rig.")
        if self.bench is not None and at_hz:
            self.bench.transmit(self.bench.transmitter.power_w, at_hz)
        rig = Rigctld(self.rig) if self.rig else None
        monitor = Monitor(
            lambda: self.open(output),
            calibration=read_detector_calibration(self.cal) if self.cal else None,
            line=line_options.build(at_hz) if line_options.given else None,
            frequency=rig.frequency_hz if rig else lambda: at_hz,
            directivity=None if directivity_db is None else 10 ** (-directivity_db / 20),
            alarms=alarms,
        )
        with contextlib.ExitStack() as stack:
            stack.callback(monitor.close)
            if rig is not None:
                stack.callback(rig.close)
                rig.frequency_hz()
            monitor.open()
            yield monitor
