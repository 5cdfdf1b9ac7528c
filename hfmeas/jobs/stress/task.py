"""What a feed must stand."""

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
from hfmeas.analysis.advice import stress as analysis
from hfmeas.analysis.feedpoint.result import Feedpoint
from hfmeas.jobs.inputs.antenna import LoadField, load_argument

from .view import stress_view


class _ResultArgument(Fields):
    result: LoadField = positional(load_argument(), kw_only=False, default=None)


class StressRequest(Reported[Table], EitherEnd, ThroughFeed, VoltageLimit, UsualPower, _ResultArgument):
    """Show voltage, current and heat along the line, and the greatest power that it stands."""

    main_fields = ("line", "power_w", "duty_cycle", "max_voltage_v", "conductor_diameter_m", "band", "output")

    duty_cycle: DefaultNumber = option(
        replace(RATIO, metavar="PERCENT", unit="%"), "--duty", "Mean power over that given, for heat.",
        default="100%", label="Duty cycle", hint="100",
    )
    conductor_diameter_m: Number = option(
        DIAMETER, "--conductor", "Such as 2mm or 14AWG: limits an unrated line's heat.", label="Wire", hint="2mm or 14AWG"
    )
    max_current_a: Number = option(CURRENT, "--max-current", "RMS on the line.", label="Current limit, RMS")
    loss_budget_db: Number = option(DECIBELS, "--loss-budget", "Find the highest SWR within this loss.")
    source_v: Number = option(VOLTAGE, "--source", "Open-circuit RMS voltage, in place of a power.", label="Source voltage")
    source_ohm: Field[complex | str | None, complex] = option(
        IMPEDANCE, "--source-z", "Behind that voltage.", default="50", label="Source impedance"
    )

    def run(self, operator: Operator) -> Result:
        if self.is_given("power_w") and self.is_given("source_v"):
            raise InputError(f"Give either {ref('power_w')} or {ref('source_v')}, not both.")
        if isinstance(self.result, Feedpoint):
            self.require_no_other_source("at_antenna", "power_w", *Errors.declared)
            result = self._stress(self.result, self.built_line())
            return result.resting_on(result.table.data_kind)
        asked = self.at_station(self.result)
        at, at_antenna = asked.wanted, asked.is_at_antenna
        source = asked.antenna_source(self.result, at_antenna=at_antenna)
        given = asked.through_feed(source, at, at_antenna=at_antenna)
        ends = asked.both_ends(given, at_antenna=at_antenna, power_w=asked.watts)
        result = self._stress(ends, given.line)
        return result.citing(given.sweep, line=given.line).after(given.notices)

    def _stress(self, ends: Feedpoint, line: Line) -> Result:
        table = analysis.stress(
            ends,
            line,
            source_v=self.source_v,
            source_ohm=self.source_ohm,
            max_voltage_v=self.max_voltage_v,
            max_current_a=self.max_current_a,
            loss_budget_db=self.loss_budget_db,
            duty_cycle=self.duty_cycle,
            conductor_diameter_m=self.conductor_diameter_m,
        )
        return Result(table, [stress_view(table)])


stress = public_function(StressRequest, "stress")
