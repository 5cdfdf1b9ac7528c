"""A two-wire bridge on paper."""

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
from hfmeas.analysis import bridge_design

from .design_view import bridge_design_view


class DesignBridgeRequest(Reported[Table]):
    """Find the parts of a two-wire bridge, and what they must stand."""

    main_fields = ("null_ohm", "power_w", "max_swr", "start_hz", "stop_hz")

    null_ohm: DefaultNumber = option(RESISTANCE, "--null", "The load that reflects nothing.", default="450")
    power_w: DefaultNumber = option(POWER, "--power", "Net, into the line.", default="100W")
    max_swr: DefaultNumber = option(RATIO.shown_as("SWR"), "--max-swr", "Against that load.", default="10")
    start_hz: DefaultNumber = option(FREQUENCY, "--start", "The lowest.", default="1.8MHz")
    stop_hz: DefaultNumber = option(FREQUENCY, "--stop", "The highest.", default="29.7MHz")

    def run(self, operator: Operator) -> Result:
        duty = bridge_design.Duty(
            null_ohm=self.null_ohm, power_w=self.power_w, max_swr=self.max_swr, start_hz=self.start_hz, stop_hz=self.stop_hz
        )
        table = bridge_design.design_bridge(duty)
        return Result(table, [bridge_design_view(table)])


design_bridge = public_function(DesignBridgeRequest, "design_bridge")
