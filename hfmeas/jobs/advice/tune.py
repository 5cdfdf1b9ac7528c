"""Which tuner suits a feed."""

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
from hfmeas.analysis.advice import tune as analysis
from hfmeas.analysis.feedpoint.result import Feedpoint
from hfmeas.calibration.feed_overshoot import trimmed_to_feed
from hfmeas.jobs.inputs.antenna import LoadField, load_argument

from .tuners import WithTuner
from .view import tune_view


class _LoadArgument(Fields):
    load: LoadField = positional(load_argument(), kw_only=False, default=None)


class TuneRequest(Reported[Table], EitherEnd, ThroughFeed, WithTuner, UsualPower, _LoadArgument):
    """Find the tuner that loses least, its parts' values and stress, and where the watts go."""

    main_fields = ("line", "band", "power_w", "networks", "balun", "output")

    def run(self, operator: Operator) -> Result:
        if isinstance(self.load, Feedpoint):
            self.require_no_other_source("at_antenna", *Feed.declared)
            result = self._match(self.load, self.errors)
            return result.resting_on(result.table.data_kind)
        asked = self.at_station(self.load, needs_line=False)
        at_antenna = asked.is_at_antenna
        source = asked.antenna_source(self.load, at_antenna=at_antenna)
        given = asked.through_feed(source, asked.wanted, at_antenna=at_antenna) if asked.has_feed else None
        sweep, notices = (given.sweep, given.notices) if given else source.obtain()
        sweep, trimming = trimmed_to_feed(sweep, self.balun)
        load = asked.both_ends(replace(given, sweep=sweep), at_antenna=at_antenna) if given else sweep
        result = asked._match(load, asked.errors_or_exact if at_antenna else asked.errors)
        return result.citing(sweep, line=given.line if given else None).after([*notices, *trimming])

    def _match(self, load: Sweep | Feedpoint, errors: Mapping[str, Any]) -> Result:
        table = analysis.tune(load, tuner=self.built_tuner(), balun=self.balun, power_w=self.watts, **errors)
        return Result(table, [tune_view(table)])


tune = public_function(TuneRequest, "tune")
