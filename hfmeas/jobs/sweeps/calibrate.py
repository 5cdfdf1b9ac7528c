"""Making a calibration."""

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
from hfmeas.calibration.sol import Calibration, Standards
from hfmeas.core.checks.sweeps import where
from hfmeas.jobs.inputs.standards import USUAL_ENDS, Ends, step_file

from .view import calibration_view

_DELAY = size("TIME", units.DURATION)
_STEPS = {"cal-short": "short", "cal-open": "open", "cal-load": "load"}


class Kit(Ends, heading="Standards", page=USUAL_ENDS):
    load_ohm: Impedance = Ends.load_ohm.but(label="This load's resistance", form_name="load")
    load_tolerance: Number = option(TOLERANCE, "--load-tolerance", "95 % bound of the load's value.")
    open_delay_s: Number = option(_DELAY, "--open-delay", "One way.")
    short_delay_s: Number = option(_DELAY, "--short-delay", "One way.")
    load_delay_s: Number = option(_DELAY, "--load-delay", "One way.")


class CalibrateRequest(Reported[Calibration], Sources, Kit, page=USUAL_ENDS):
    """Make a calibration from sweeps of a short, an open and a load."""

    main_fields = ("vna", "short", "open", "load", "load_ohm", "output")

    short: SweepField = step_file("--short", "The sweep of the short.")
    open: SweepField = step_file("--open", "The sweep of the open.")
    load: SweepField = step_file("--load", "The sweep of the known load.")
    via_bridge: Switch = switch("--via-bridge", "Read reflection as S21, through a return-loss bridge.")

    def run(self, operator: Operator) -> Result:
        if self.calibration is not None:
            raise InputError(f"A calibration is made from raw sweeps: leave out {ref('calibration')}.")
        asked = self.with_own(self.load, "load_ohm")
        kit = {name: getattr(asked, name) for name in asked.given_of(Kit)}
        standards: Steps
        if self.vna is None:
            standards = self.files_or_guided(_STEPS, None, operator)
        elif self.is_given(*_STEPS.values()) or not self.writes(".json"):
            raise InputError(
                f"With {ref('vna')}, give no files of standards, and name the result: "
                f"{ref(output='CAL.json')}."
            )
        else:
            from hfmeas.jobs.inputs.analyzer import Guided

            # The calibration's own file keeps the raw sweeps.
            settings = self.settings(raw=True, s21=self.via_bridge)
            guided = Guided(list(_STEPS), self.analyzer(settings, operator, keep_raw=False))
            standards, kit["load_ohm"] = guided.with_kit(kit, is_load_stated="load_ohm" in kit)
        result = self._from(standards, Standards(**kit))
        if not self.writes(".json"):
            operator.tell(f"To keep this calibration, add {ref(output='CAL.json')}.")
        return result

    def _from(self, standards: Steps, described: Standards) -> Result:
        def made_from(sweeps: Mapping[str, Sweep]) -> Calibration:
            if self.via_bridge:
                for sweep in sweeps.values():
                    sweep.required_s21()
            short, open_end, load = (sweeps[step] for step in _STEPS)
            return Calibration(short=short, open=open_end, load=load, standards=described, via_bridge=self.via_bridge)

        sweeps, notices = standards.obtain()
        calibration = made_from(sweeps)
        while again := _steps_to_repeat(standards, calibration):
            sweeps = {**sweeps, **again.obtain()[0]}
            calibration = made_from(sweeps)
        return calibration_result(calibration).after(notices)


calibrate = public_function(CalibrateRequest, "calibrate")


def calibration_result(calibration: Calibration) -> Result:
    from hfmeas.files.own.calibrations import write_calibration

    table, writer = calibration.to_table(), partial(write_calibration, calibration)
    result = Result(table, [calibration_view(table)], {".json": writer}, product=calibration)
    return result.citing(*calibration.sweeps.values())


def _steps_to_repeat(standards: Steps, calibration: Calibration) -> Steps | None:
    """The standards that have spikes, if somebody is there who wants to sweep them again."""
    if not calibration.spikes:
        return None
    from hfmeas.jobs.inputs.analyzer import Guided

    if not isinstance(standards, Guided):
        return None
    port, operator = standards.analyzer.port, standards.analyzer.operator
    # A transcript holds one connection, and sweeping again opens another.
    if port.bench is not None or port.is_replay or port.record is not None:
        return None
    steps = []
    for name, spikes in calibration.spikes.items():
        operator.tell(f"The {name} has a spike {where(calibration.frequency_hz, spikes)}.")
        if operator.ask("Enter sweeps it again; k keeps this one.") != "k":
            steps.append(f"cal-{name}")
    return replace(standards, steps=steps) if steps else None
