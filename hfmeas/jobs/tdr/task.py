"""Finding a line's end and its faults."""

import re
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from hfmeas.analysis.tdr.reflectometry import echoes_along, proposed_span
from hfmeas.analysis.tdr.stated import Stated as Stated
from hfmeas.analysis.tdr.stated import stated_of
from hfmeas.core.errors import InputError
from hfmeas.core.table import Table
from hfmeas.core.text.lengths import format_length
from hfmeas.files.feeds.entries import line_folder
from hfmeas.jobs.inputs.feed import NamedFeed
from hfmeas.jobs.inputs.sources import Source
from hfmeas.jobs.origins import CitedLine
from hfmeas.jobs.result import Result
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.line.nominal.datasheet import DatasheetLine
from hfmeas.report.view import View

from .view import proposal_note, tdr_view

# Any length will do for a line of which only the figures per metre are used.
_SAMPLE_M = 10.0


def state_line(
    *,
    name: str | None = None,
    catalogue: Path | None = None,
    velocity_factor: float | None = None,
    length_m: float | None = None,
    z0_ohm: float | None = None,
) -> Stated:
    """`name` is a LINE.json, or a line of the catalogue, which needs no length here."""
    if name is None:
        if catalogue:
            raise InputError("--catalogue needs the name of one of its lines: give --line.")
        return stated_of(velocity_factor=velocity_factor, length_m=length_m, z0_ohm=z0_ohm)
    if re.search(r"^balun(:|$)|\.(s2p|ts)$", name, re.IGNORECASE):
        raise InputError(f"TDR takes one line, and {name} is none. Name the one at the analyzer.")
    is_session = line_folder(name, has_length=False, catalogue=catalogue) is not None
    has_length = length_m is not None or is_session or re.search(r"(?i)\.json$|.{2}:", name)
    feed = NamedFeed(
        parts=[name], length_m=length_m if has_length else _SAMPLE_M, catalogue=catalogue
    )
    stated = stated_of(line=feed.build(), velocity_factor=velocity_factor, z0_ohm=z0_ohm)
    return stated if has_length else replace(stated, length_m=None)


def state_known_line(
    line: Line | None, *, velocity_factor: float | None, length_m: float | None
) -> Stated:
    """Figures that are given come before those of the line. Of a chain, none are taken."""
    if line is None or isinstance(line, Chain):
        return stated_of(velocity_factor=velocity_factor, length_m=length_m)
    stated = stated_of(line=line, velocity_factor=velocity_factor)
    return replace(stated, length_m=length_m) if length_m else stated


def span_for(stated: Stated) -> dict[str, Any]:
    """The sweep settings that suit the line: none, if its length is unknown."""
    length_m = stated.length_to_sweep_m
    return asdict(proposed_span(length_m, stated.velocity_factor)) if length_m else {}


def propose_sweep(stated: Stated) -> Result:
    proposal = _proposal(stated)
    if not proposal:
        raise InputError("Give a FILE or --vna; or just --length, to be told what to sweep.")
    return Result(Table(proposal), [View(proposal_note(proposal))])


def find_faults(source: Source, stated: Stated, *, window: str = "hann") -> Result:
    sweep, notices = source.obtain()
    table = echoes_along(sweep, stated, window)
    table = replace(table, summary={**table.summary, **_proposal(stated)})
    return Result(table, [tdr_view(table)]).citing(sweep, line=_cited_line(stated)).after(notices)


def _cited_line(stated: Stated) -> CitedLine:
    if isinstance(stated.sample, DatasheetLine) and stated.length_m is None:
        # The sample's own length is a stand-in.
        return f"{stated.sample.name}, length not given"
    if stated.sample is None and stated.length_m:
        return f"{format_length(stated.length_m)}, as stated"
    return stated.sample


def _proposal(stated: Stated) -> dict[str, Any]:
    return {f"proposed_{key}": value for key, value in span_for(stated).items()}
