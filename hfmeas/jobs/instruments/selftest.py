"""Listing and checking analyzers."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from hfmeas.core import units
from hfmeas.core.errors import InputError, InstrumentError, Notice, one_of_each
from hfmeas.core.networks import wrong_kind
from hfmeas.core.sweep import Provenance, Sweep, SweepLike, as_sweep
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref, task_ref
from hfmeas.files.atomic import PathLike
from hfmeas.jobs.inputs.antenna import Antenna, EitherEnd
from hfmeas.jobs.inputs.connection import ADDRESS, AnalyzerAddress, Sources, Sweeping, Wire
from hfmeas.jobs.inputs.feed import PART, Catalogue, Feed, LineField
from hfmeas.jobs.inputs.files import CALIBRATION, SWEEP, SWEEP_OR_IMPEDANCE, Files, NamedSweep, ReadingField, SweepArgument, SweepField, TableFormat, station_named, sweep_argument
from hfmeas.jobs.inputs.frequencies import At, Frequencies, Span, TypedImpedance, nearest_point, one_frequency, wanted_rows
from hfmeas.jobs.inputs.shack import ShackEnd, ThroughFeed
from hfmeas.jobs.inputs.shared import Power, SwrReference, UsualPower, VoltageLimit
from hfmeas.jobs.inputs.sources import EachStep, Errors, GivenSweep, Source, Steps
from hfmeas.jobs.origins import TYPED, as_of_now
from hfmeas.jobs.requests.fields import PYTHON_ONLY, Absent, Count, DefaultCount, DefaultNumber, DefaultText, Field, Fields, File, Impedance, Number, Numbers, Switch, Text, option, positional, required, switch
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import OUTPUT, Output, Overwriting, Reported, Request
from hfmeas.jobs.requests.syntax import BAND, COUNT, CURRENT, DECIBELS, DIAMETER, DURATION, FOLDER, FREQUENCY, IMPEDANCE, LENGTH, POWER, RATIO, RESISTANCE, TOLERANCE, VELOCITY_FACTOR, VOLTAGE, Syntax, choice, instance_of, number, path, python_object, quantity, size, text
from hfmeas.jobs.result import TOUCHSTONE_SUFFIXES, Result, touchstone_writers
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.report.view import View
from hfmeas.station.guided.operator import NOBODY, Operator
from dataclasses import asdict
from datetime import datetime

from hfmeas.drivers.discovery import blind_spots
from hfmeas.instruments import selftest as checks
from hfmeas.instruments.analyzers import find_devices


class DevicesRequest(Reported[Table]):
    """List attached analyzers and serial ports. Generic serial ports are never opened."""

    def run(self, operator: Operator) -> Result:
        found = find_devices()
        records = [
            {key: getattr(f.device, key) for key in ("address", "description", "usb_id", "driver")}
            | {"analyzer": f.analyzer or None, "remark": f.remark}
            for f in found
        ]
        rows = [[f.device.address, f.device.usb_id, f.analyzer or f.device.description] for f in found]
        notes = [f"{f.device.address}: {f.remark}" for f in found if f.remark]
        notes += (unseen := blind_spots())
        notes.append(f"Name a LAN analyzer as TCPIP::HOST::5025::SOCKET, or try {ref(vna='sim:nanovna-h4')}.")
        if found:
            view = View("Attached devices", [], [[["Address", "USB id", "Device"], *rows]], notes)
        else:
            title = "Nothing was found." if unseen else "No serial port or USB analyzer is attached."
            view = View(title, notes=notes)
        return Result(Table({"devices": records}), [view])


devices = public_function(DevicesRequest, "devices")


class SelftestRequest(Reported[Table], AnalyzerAddress):
    """Check an analyzer in about a minute, and write the transcript for a bug report."""

    main_fields = ("vna", "record")

    def run(self, operator: Operator) -> Result:
        port = self.analyzer_port()
        if port.record is None:
            port = replace(port, record=Path(f"selftest-{datetime.now():%Y%m%d-%H%M%S}.jsonl"))
        outcomes = []
        with port.open() as analyzer:
            origin = as_of_now(analyzer.origin)
            operator.forewarn(analyzer.warnings)
            for outcome in checks.selftest(analyzer):
                operator.tell(f"{outcome.check}: {_word(outcome)}")
                outcomes.append(outcome)
        passed = all(outcome.passed for outcome in outcomes)
        facts = {
            "instrument": f"{analyzer.info.name} {analyzer.info.firmware}",
            "transcript": str(port.record),
        }
        rows = [["Check", "Result", "Detail"], *([o.check, _word(o), o.detail] for o in outcomes)]
        return Result(
            Table(facts | {"passed": passed, "checks": [asdict(outcome) for outcome in outcomes]}),
            [View("Self-test", [("Transcript", facts["transcript"])], [rows])],
            passed=passed,
            failure=None if passed else InstrumentError(f"The self-test failed. Attach {port.record} to a bug report."),
        ).citing(origin)


selftest = public_function(SelftestRequest, "selftest")


def _word(outcome: checks.Outcome) -> str:
    return "passed" if outcome.passed else "FAILED"
