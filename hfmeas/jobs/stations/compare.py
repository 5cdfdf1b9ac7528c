"""What changed between two stations."""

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
from hfmeas.analysis.comparison import change_columns
from hfmeas.core.arrays import covered
from hfmeas.core.data_kind import kind_of
from hfmeas.files.own.sessions import Session
from hfmeas.line.description import describe_line
from hfmeas.line.measured.tabulated import resampled
from hfmeas.station.findings import Findings

from .report import StationReport
from .view import comparison_view


class _Stations(Fields):
    first: File = positional(option(FOLDER, "DIR", "A station's folder.", required=True), kw_only=False, default=None)
    second: File = positional(option(FOLDER, "OTHER", "A later one.", required=True), kw_only=False, default=None)


class CompareStationsRequest(Reported[Table], _Stations):
    """Show what changed between two stations: dry and wet, or before and after trimming.

    It gives the second less the first, at those of the first's frequencies that both have swept.
    """

    def run(self, operator: Operator) -> Result:
        first, second = (StationReport(Findings(Session.open(folder))) for folder in (self.first, self.second))
        lines = [line for line in (first.findings.line, second.findings.line) if line is not None]
        if len(lines) == 1:
            raise InputError("One station knows its line and the other does not, so they do not compare.")
        before, after = first.findings.latest_sweep(), second.findings.latest_sweep()
        kept = covered(before.frequency_hz, after.frequency_hz)
        shared = before.frequency_hz[kept]
        if not shared.size:
            raise InputError("The two stations share no frequencies.")
        earlier = first.antenna(replace(before, frequency_hz=shared, s11=before.s11[kept])).table
        later = second.antenna(replace(after, frequency_hz=shared, s11=resampled(after, shared))).table
        table = Table(
            {"first": _about(first, earlier), "second": _about(second, later)},
            change_columns(earlier, later),
            one_of_each((*earlier.warnings, *later.warnings)),
        )
        result, named = Result(table, [comparison_view(table)]), " against ".join(map(describe_line, lines))
        return result.citing(before, after, line=named or None).resting_on(kind_of(earlier, later))


compare_stations = public_function(CompareStationsRequest, "compare_stations")


def _about(report: StationReport, table: Table) -> dict[str, object]:
    return {
        "name": report.findings.manifest.name,
        "resonances": table.summary.get("resonances", []),
        "line": report.line.table.summary if report.line else None,
    }
