"""Listing the lines that are known by name."""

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
from hfmeas.files.own.catalogue import Entry, entries, find_entry

from .view import catalogue_view

_USUAL_HZ = 10e6


class _NameArgument(Fields):
    name: Text = positional(option(text("NAME"), "NAME", "One line, with its source."), kw_only=False, default=None)


class ListLinesRequest(Reported[Table], Catalogue, Frequencies, _NameArgument):
    """List the feedlines that are known by name."""

    main_fields = ("at_hz", "band", "catalogue")

    at_hz: Numbers = Frequencies.at_hz.but(help="For the loss. Else 10 MHz.")
    band: Field[Any, Any] = Frequencies.band.but(help="For the loss at its usual frequency.")

    def run(self, operator: Operator) -> Result:
        listed = [find_entry(self.name, self.catalogue)] if self.name else entries(self.catalogue)
        each = [[_row(entry, at_hz) for entry in listed] for at_hz in self.typical_hz or [_USUAL_HZ]]

        def table(rows: Sequence[Mapping[str, Any]]) -> Table:
            return Table({"lines": len(listed)}, {key: np.array([row[key] for row in rows]) for key in rows[0]})

        # A table for each frequency, and the notes once.
        views = [catalogue_view(table(rows)) for rows in each]
        view = replace(views[0], tables=[shown for view in views for shown in view.tables])
        return Result(table([row for rows in each for row in rows]), [view])


list_lines = public_function(ListLinesRequest, "list_lines")


def _row(entry: Entry, at_hz: float) -> dict[str, Any]:
    line = entry.line(100.0)
    return {
                "name": entry.name,
                "kind": entry.kind,
                "frequency_hz": at_hz,
                "z0_ohm": entry.z0_ohm,
                "velocity_factor": entry.velocity_factor,
                "matched_loss_db_per_100m": line.matched_loss_db_at(at_hz)[0],
                "voltage_limit_v": entry.voltage_limit_v or math.nan,
                "power_rating": ", ".join(
                    f"{watts:g} W at {mhz:g} MHz" for mhz, watts in entry.power_rating_w
                ),
                "z0_tolerance": line.tolerances.z0,
                "velocity_factor_tolerance": line.tolerances.velocity_factor,
                "loss_tolerance": line.tolerances.loss,
                "length_tolerance": line.tolerances.length,
                "conductor_diameter_m": 1e-3 * (entry.conductor_mm or math.nan),
                "shield_diameter_m": 1e-3 * (entry.shield_mm or math.nan),
                "variants": ", ".join(entry.variants),
                "source": entry.source,
            }
