"""Finding a line's end and its faults."""

from __future__ import annotations

import re
from dataclasses import asdict, replace
from typing import Any, ClassVar

from hfmeas.analysis.tdr.reflectometry import echoes_along, proposed_span
from hfmeas.analysis.tdr.stated import Stated, stated_of
from hfmeas.analysis.tdr.transform import WINDOWS
from hfmeas.core.errors import InputError
from hfmeas.core.table import Table
from hfmeas.core.text.lengths import format_length
from hfmeas.core.text.references import ref
from hfmeas.files.feeds.entries import line_folder
from hfmeas.jobs.inputs.connection import Sources
from hfmeas.jobs.inputs.feed import Catalogue, Feed, LineField
from hfmeas.jobs.inputs.files import SweepArgument
from hfmeas.jobs.inputs.shared import line_length, line_velocity_factor
from hfmeas.jobs.inputs.sources import Source
from hfmeas.jobs.origins import CitedLine
from hfmeas.jobs.requests.fields import Absent, DefaultText, Number, option
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import RESISTANCE, choice
from hfmeas.jobs.result import Result
from hfmeas.line.base import Line
from hfmeas.line.nominal.datasheet import DatasheetLine
from hfmeas.report.view import View
from hfmeas.station.guided.operator import Operator

from .view import proposal_note, tdr_view

# Any length will do for a line of which only the figures per metre are used.
_SAMPLE_M = 10.0


class TdrRequest(Reported[Table], Sources, Catalogue, SweepArgument):
    """Find a line's length and faults. Given only a length, propose the sweep for it."""

    main_fields: ClassVar[tuple[str, ...]] = (
        "line",
        "velocity_factor",
        "length_m",
        "vna",
        "output",
    )

    line: LineField = Feed.line.but(
        help="RG-213, RG-213:30m, LINE.json or a station's folder.",
        label=Absent("It is the station's own line."),
    )
    velocity_factor: Number = line_velocity_factor()
    length_m: Number = line_length()
    z0_ohm: Number = option(RESISTANCE, "--z0", "The line's impedance, if known.", label="Z0")
    window: DefaultText = option(
        choice("WINDOW", WINDOWS.keys()), "--window", f"{', '.join(WINDOWS)}.", default="hann"
    )

    def run(self, operator: Operator) -> Result:
        station = None if self.sweep is None else self.station(self.sweep)
        is_open = station and not self.is_given("line", "velocity_factor", "z0_ohm")
        has_line = station and is_open and len(station.manifest.feed) < 2 and station.finds_line()
        stated = (self.changed(line=station) if has_line else self).stated()
        if not self.is_given("sweep", "vna"):
            return _proposed(stated)
        source: Source
        span = span_for(stated)
        if self.sweep is None and span and not self.is_given("calibration", "start_hz", "stop_hz"):
            source = self.analyzer(
                self.settings().changed(**span).changed(points=self.points), operator
            )
        elif self.sweep is not None and station and self.vna is None:
            step = next(filter(station.has, ("tdr", "open")), None)
            source = self.file(self.sweep, step=step) if step else self.showing_line(self.sweep)
        else:
            source = self.file_or_analyzer(self.sweep, operator)
        sweep, notices = source.obtain()
        table = echoes_along(sweep, stated, self.window)
        table = replace(table, summary={**table.summary, **_proposal(stated)})
        return (
            Result(table, [tdr_view(table)]).citing(sweep, line=_cited_line(stated)).after(notices)
        )

    def stated(self) -> Stated:
        """A line of the catalogue needs no length here."""
        figures = {"velocity_factor": self.velocity_factor, "z0_ohm": self.z0_ohm}
        if len(self.line) > 1:
            raise InputError(
                f"TDR takes one {ref('line')}, not a chain. Name the one at the analyzer."
            )
        if self.catalogue and not self.line:
            raise InputError(
                f"{ref('catalogue')} needs the name of one of its lines: give {ref('line')}."
            )
        name = next(iter(self.line), None)
        if name is None or isinstance(name, Line):
            return stated_of(line=name, length_m=self.length_m, **figures)
        if not isinstance(name, str) or re.search(r"(?i)^balun(:|$)|\.(s2p|ts)$", name):
            raise InputError(
                f"TDR takes one line, and {name} is none. Name the one at the analyzer."
            )
        is_station = line_folder(name, has_length=False, catalogue=self.catalogue) is not None
        has_length = (
            self.length_m is not None or is_station or re.search(r"(?i)\.json$|.{2}:", name)
        )
        length_m = self.length_m if has_length else _SAMPLE_M
        line = Feed(line=name, length_m=length_m, catalogue=self.catalogue).built_line()
        stated = stated_of(line=line, length_m=None, **figures)
        return stated if has_length else replace(stated, length_m=None)


tdr = public_function(TdrRequest, "tdr")


def span_for(stated: Stated) -> dict[str, Any]:
    """The sweep settings that suit the line: none, if its length is unknown."""
    length_m = stated.length_to_sweep_m
    return asdict(proposed_span(length_m, stated.velocity_factor)) if length_m else {}


def _proposed(stated: Stated) -> Result:
    proposal = _proposal(stated)
    if not proposal:
        raise InputError(
            f"Give {ref('sweep')} or {ref('vna')}; or just {ref('length_m')}, to be told what to "
            "sweep."
        )
    return Result(Table(proposal), [View(proposal_note(proposal))])


def _cited_line(stated: Stated) -> CitedLine:
    if isinstance(stated.sample, DatasheetLine) and stated.length_m is None:
        # The sample's own length is a stand-in.
        return f"{stated.sample.name}, length not given"
    if stated.sample is None and stated.length_m:
        return f"{format_length(stated.length_m)}, as stated"
    return stated.sample


def _proposal(stated: Stated) -> dict[str, Any]:
    return {f"proposed_{key}": value for key, value in span_for(stated).items()}
