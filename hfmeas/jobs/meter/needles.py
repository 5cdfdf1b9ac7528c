"""The fields that describe a meter which shows no phase."""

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

from hfmeas.analysis.meters.needles import USUAL_DIRECTIVITY_DB, USUAL_TOLERANCE, MeterErrors
from hfmeas.core.uncertainty import first_known

_SWR = units.Kind("standing wave ratio", "6.5 or 6.5:1", {"": 1.0})
_MOST_TOLERANCE = 0.5


def parse_swr(text: str) -> float:
    """From `6.5`, `6.5:1` or `1:6.5`."""
    swr = _SWR.parse(re.sub(r"^\s*1\s*:|:\s*1\s*$", "", text, count=1))
    if swr < 1:
        raise InputError(f"An SWR cannot be below 1, but is {text!r}.")
    return swr


SWR = number("SWR", parse_swr, least=1)


class Meter(Fields, heading="Meter"):
    meter_ohm: Number = option(RESISTANCE, "--meter-z", "The load at which it shows an SWR of 1.")
    meter_tolerance: Number = option(TOLERANCE, "--meter-tolerance", "95 % bound of a reading; else 5 %.")
    directivity_db: Number = option(DECIBELS, "--directivity", "If known; else 25 dB.")

    @property
    def meter_errors(self) -> MeterErrors:
        """A meter that is called exact has no leak either, unless one is stated."""
        if (self.meter_tolerance or 0) > _MOST_TOLERANCE:
            raise InputError(f"A meter's tolerance cannot exceed {100 * _MOST_TOLERANCE:g} %.")
        usual_db = math.inf if self.meter_tolerance == 0 else USUAL_DIRECTIVITY_DB
        return MeterErrors(
            tolerance=first_known(self.meter_tolerance, USUAL_TOLERANCE),
            directivity=10 ** (-first_known(self.directivity_db, usual_db) / 20),
            is_stated=self.is_given("meter_tolerance", "directivity_db"),
        )
