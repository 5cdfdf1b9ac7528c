"""A feed whose line is to be found in the antenna's own sweep."""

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

from hfmeas.calibration.inference.doubts import SECOND_LINE
from hfmeas.calibration.inference.infer import infer_knowing
from hfmeas.calibration.inference.knowledge import Knowledge
from hfmeas.files.feeds.entries import is_auto, joined, name_and_length, parse_parts
from hfmeas.jobs.inputs.feed import folder_line, with_tolerances
from hfmeas.line.base import State, line_frequencies
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.nominal.datasheet import NominalLine
from hfmeas.line.nominal.tolerances import Tolerances
from hfmeas.line.parallel import ParallelLines
from hfmeas.line.parts.baluns import Lumped

from .inference_view import line_facts


@dataclass(frozen=True)
class Surroundings:
    """A feed with one `auto` in it, or two in a row, and the parts on either side."""

    before: Sequence[Line | Lumped]
    count: int
    after: Sequence[Line | Lumped]
    known: Knowledge

    @classmethod
    def of(cls, feed: Feed, at: At = None) -> Surroundings:
        entries, length_m = feed.feed_entries(at)
        places = [place for place, text in enumerate(entries) if is_auto(text)]
        if len(places) > 2 or places[-1] - places[0] >= len(places):
            raise InputError("A feed may have one `auto` line, or two in a row.")
        if feed.wet:
            raise InputError(f"An `auto` line is found as it is, wet or dry: leave out {ref('wet')}.")
        stated = feed.stated_tolerances
        before, after = (
            [_tolerant(part, stated) for part in parse_parts(side, catalogue=feed.catalogue, folder_line=folder_line)]
            for side in (entries[: places[0]], entries[places[-1] + 1 :])
        )
        length_m = name_and_length(entries[places[-1]], length_m)[1]
        return cls(before, len(places), after, Knowledge(length_m=length_m, tolerances=Tolerances(**stated)))

    def completed(
        self, whole: Sweep, used: Sweep, notices: Sequence[Notice], errors: Mapping[str, Any]
    ) -> ShackEnd:
        """The line is found in `whole`, for use with `used`, which is that or a point of it."""
        found = infer_knowing(self._behind(whole), self.known, **errors)
        steps, warnings = [found], list(found.warnings)
        if self.count == 2 and found.beyond is None:
            raise InputError(
                f"The sweep shows one line only, of {found.z0_ohm:.3g} ohm and "
                f"{found.delay_s * 1e9:.1f} ns. Give {ref(line='auto')} once.",
                code="no-line-found",
            )
        if found.beyond is not None and (
            self.count == 2 or any(isinstance(p, Line) for p in self.after)
        ):
            warnings = [notice for notice in warnings if notice.code != SECOND_LINE]
            steps += [found.beyond] * (self.count - 1)
        lines = [as_of(step.line, used) for step in steps]
        # The row `Line` is for the whole feed.
        facts = [
            ("Inferred line" if label == "Line" else label, text)
            for step in steps
            for label, text in line_facts(step.summary)
        ]
        line = joined([*self.before, *lines, *self.after])
        return ShackEnd(used, line, [*notices, *warnings], facts)

    def _behind(self, sweep: Sweep) -> Sweep:
        if not self.before:
            return sweep
        state = State.from_reflection(sweep.s11, sweep.reference_ohm)
        grid = line_frequencies(sweep.frequency_hz)
        for part in self.before:
            abcd = part.evaluate(grid).abcd if isinstance(part, Line) else part.abcd_at(grid)
            state = abcd.toward_antenna(state)
        provenance = replace(sweep.provenance, gamma_noise=None, port_ohm=None)
        return replace(
            sweep, s11=state.reflection(sweep.reference_ohm), s21=None, provenance=provenance
        )


def _tolerant(part: Line | Lumped, tolerances: Mapping[str, float]) -> Line | Lumped:
    return (
        with_tolerances(part, tolerances) if isinstance(part, NominalLine | ParallelLines) else part
    )


def as_of(line: FittedLine, sweep: Sweep) -> FittedLine:
    """So that the sweep's calibration counts as the line's own, and nothing has drifted."""
    return replace(line, quality=replace(line.quality, sweep_id=sweep.fingerprint))
