"""What is known of a line whose loss is sought."""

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

from hfmeas.calibration.line import capacitance
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.text.lengths import format_length

_AIR = Notice("velocity-factor-assumed", f"Z0 assumes a line in air. For any other, give {ref('velocity_factor')}.")


@dataclass(frozen=True, kw_only=True)
class LineFigures:
    """`at_hz` is the frequency of typed readings."""

    at_hz: float | None = None
    z0_ohm: float | None = None
    velocity_factor: float | None = None
    length_m: float | None = None
    capacitance_f: float | None = None
    capacitance_at_hz: float | None = None

    @property
    def words(self) -> str:
        """For the row that names the line."""
        length = format_length(self.length_m) if self.length_m else "length not given"
        return f"{length}, {self.z0_ohm:.4g} ohm as stated" if self.z0_ohm else length

    def impedance(self, *, is_at_shared: bool) -> tuple[float | None, list[Notice]]:
        """R0, as given or from the capacitance. `is_at_shared` if `at_hz` has another use too."""
        if self.capacitance_f is None:
            return self.z0_ohm, []
        if self.length_m is None:
            raise InputError(f"Z0 from a capacitance needs the line's {ref('length_m')}.")
        delay_s = self.length_m / ((self.velocity_factor or 1.0) * SPEED_OF_LIGHT)
        notices = [_AIR] if self.velocity_factor is None else []
        read_at_hz = self.capacitance_at_hz or self.at_hz
        if is_at_shared and self.at_hz and self.capacitance_at_hz is None:
            read_at_hz, notice = capacitance.assumed_frequency(delay_s, self.at_hz)
            notices.append(notice)
        z0_ohm, doubts = capacitance.z0_from_capacitance(self.capacitance_f, delay_s, read_at_hz)
        return z0_ohm, notices + doubts
