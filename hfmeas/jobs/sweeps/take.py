"""Taking a sweep."""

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
from .show import show_sweep


class SweepRequest(Reported[Sweep], Errors, Sources, Frequencies):
    """Take a sweep from an analyzer."""

    main_fields = ("vna", "start_hz", "stop_hz", "points", "band", "calibration", "output")
    more_suffixes = TOUCHSTONE_SUFFIXES

    raw: Switch = switch("--raw", "Bypass the analyzer's own correction.", heading="Sweep")
    s21: Switch = switch("--s21", "Measure S21 too; writing an .s2p file does so.", heading="Sweep")

    def run(self, operator: Operator) -> Result:
        s21 = self.s21 or self.writes(".s2p")
        if s21 and self.writes(".s1p"):
            raise InputError("An .s1p file has no room for S21. End the name in .s2p.")
        if self.raw and self.calibration:
            raise InputError(
                f"{ref('calibration')} decides by itself on the analyzer's correction: "
                f"leave out {ref('raw')}."
            )
        keep_raw = self.calibration is not None or not self.writes(*TOUCHSTONE_SUFFIXES)
        settings = self.settings(raw=self.raw, s21=s21)
        source = self.analyzer(settings, operator, keep_raw=keep_raw, at=self.wanted)
        return show_sweep(source, **self.errors)


sweep = public_function(SweepRequest, "sweep")
