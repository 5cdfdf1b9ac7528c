"""The common-mode current, from readings of a current clamp."""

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
from hfmeas.calibration.balance import wire_currents
from hfmeas.jobs.requests.syntax import SIGNED_DECIBELS

from .view import current_symmetry_view

_READING = size("AMPS", units.CURRENT)


class CurrentSymmetryRequest(Reported[Table]):
    """Find the common-mode current from readings of a current clamp."""

    main_fields = ("a_current_a", "b_current_a", "both_current_a")

    a_current_a: Number = option(_READING, "--a", "The current in one wire.")
    b_current_a: Number = option(_READING, "--b", "The current in the other.")
    both_current_a: Number = option(_READING, "--both", "Around both wires together.")
    rejection_db: Number = option(SIGNED_DECIBELS, "--ratio", "The rejection, if known already.")
    power_w: Number = option(POWER, "--power", "For the textbook split only.")
    tolerance: DefaultNumber = option(TOLERANCE, "--tolerance", "Of each reading.", default="5%")

    def run(self, operator: Operator) -> Result:
        a, b = self.a_current_a, self.b_current_a
        if self.rejection_db is not None and not self.is_given(*self.main_fields):
            table = wire_currents.power_split(self.rejection_db, self.power_w)
        elif self.rejection_db is None and a is not None and b is not None:
            table = wire_currents.current_symmetry(
                a_current_a=a, b_current_a=b, both_current_a=self.both_current_a, power_w=self.power_w, tolerance=self.tolerance
            )
        else:
            raise InputError(f"Give {ref('a_current_a')} and {ref('b_current_a')}, or else {ref('rejection_db')} alone.")
        return Result(table, [current_symmetry_view(table)]).citing(TYPED)


current_symmetry = public_function(CurrentSymmetryRequest, "current_symmetry")
