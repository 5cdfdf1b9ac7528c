"""Showing a sweep or a calibration, and converting its file."""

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
from hfmeas.analysis.reading import own_reading_table

from .view import sweep_view


class _FileArgument(Fields):
    sweep: SweepField = positional(
        sweep_argument("A sweep, a calibration, or a station's folder.").but(required=True),
        kw_only=False,
        default=None,
    )


class ShowRequest(Reported[Table], Errors, Files, Frequencies, _FileArgument):
    """Show a sweep's impedance and SWR, or a calibration; or convert its file."""

    main_fields = ("band", "calibration", "output")
    more_suffixes = TOUCHSTONE_SUFFIXES

    def run(self, operator: Operator) -> Result:
        from hfmeas.files.sweeps import IS_CALIBRATION

        assert self.sweep is not None
        errors = self.with_own(self.sweep, *Errors.declared).errors
        try:
            return replace(show_sweep(self.file(self.sweep, self.wanted), **errors), product=None)
        except InputError as error:
            if error.code != IS_CALIBRATION:
                raise
        from hfmeas.files.own.calibrations import read_calibration

        from .calibrate import calibration_result

        if self.writes(*TOUCHSTONE_SUFFIXES):
            raise InputError("A calibration is no sweep: end the name in .csv, .xlsx, .html or .json.")
        return replace(calibration_result(read_calibration(str(self.sweep))), product=None)


show = public_function(ShowRequest, "show")


def show_sweep(source: Source, gamma_noise: float | None = None, gamma_error: float | None = None) -> Result:
    sweep, notices = source.obtain()
    table = own_reading_table(sweep, gamma_noise, gamma_error)
    writers = touchstone_writers(lambda: sweep)
    result = Result(table, [sweep_view(sweep, table)], writers, product=sweep)
    return result.citing(sweep, line=None).after(notices)


def against(sweep: Sweep, reference_ohm: float) -> Sweep:
    """Renormalised. Its errors keep the size that they have at the analyzer's own impedance."""
    if reference_ohm == sweep.reference_ohm:
        return sweep
    origin = replace(sweep.provenance, port_ohm=sweep.provenance.port_ohm or sweep.reference_ohm)
    return replace(sweep, provenance=origin).renormalized(reference_ohm)
