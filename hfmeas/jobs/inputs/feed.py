"""The feed that the user means: by its parts' names, or by its figures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from hfmeas.core.errors import InputError
from hfmeas.files.feeds.entries import is_auto, line_folder, parse_feed, typed_line
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.line.lengths import cut_line
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.tabulated import TabulatedLine
from hfmeas.line.nominal.datasheet import DatasheetLine
from hfmeas.line.nominal.geometry import GeometryLine
from hfmeas.line.nominal.rlgc import RlgcLine
from hfmeas.line.parallel import ParallelLines


@dataclass(frozen=True, kw_only=True)
class NamedFeed:
    """`parts` run from the shack end on. `tolerances` are fields of `Tolerances`."""

    parts: Sequence[str]
    length_m: float | None = None
    wet: bool = False
    catalogue: Path | None = None
    tolerances: Mapping[str, float] = field(default_factory=dict)

    @property
    def is_inferred(self) -> bool:
        return any(map(is_auto, self.parts))

    def build(self) -> Line:
        line = parse_feed(
            self.parts,
            self.length_m,
            wet=self.wet,
            catalogue=self.catalogue,
            folder_line=folder_line,
        )
        return with_tolerances(line, self.tolerances)


@dataclass(frozen=True, kw_only=True)
class TypedFeed:
    """`only_hz` is the one frequency of interest, to which a bare loss figure applies."""

    z0_ohm: float
    velocity_factor: float
    loss: str
    length_m: float
    only_hz: float | None = None
    tolerances: Mapping[str, float] = field(default_factory=dict)

    def build(self) -> Line:
        line = typed_line(self.z0_ohm, self.velocity_factor, self.loss, self.length_m, self.only_hz)
        return with_tolerances(line, self.tolerances)


Feed = NamedFeed | TypedFeed | Line


def line_of(feed: Feed) -> Line:
    return feed if isinstance(feed, Line) else feed.build()


def folder_line(folder: Path, length_m: float | None = None) -> Line:
    """A session's line. `length_m` does what it does to a line's file."""
    from .folders import SessionFolder

    line = SessionFolder(folder).line()
    if length_m is None:
        return line
    if isinstance(line, Chain):
        raise InputError(f"The feed of {folder} has several parts: leave out --length.")
    if not isinstance(line, FittedLine | TabulatedLine):
        return cut_line(line, length_m)
    if not math.isclose(line.length_m or length_m, length_m, rel_tol=1e-3):
        raise InputError(
            f"The line of {folder} was measured as {line.length_m:g} m long: leave out --length. "
            f"For another length of the same line, write --line {folder}:{length_m:g}m."
        )
    return replace(line, length_m=length_m)


def line_to_try(name: str, catalogue: Path | None) -> Line:
    """At any length, since others will be tried. Of a session, the line nearest the antenna."""
    folder = line_folder(name, has_length=True, catalogue=catalogue)
    if folder is None:
        return parse_feed([name], 1.0, catalogue=catalogue)
    line = folder_line(folder)
    return line.lines[-1] if isinstance(line, Chain) else line


def with_tolerances(line: Line, tolerances: Mapping[str, float]) -> Line:
    if isinstance(line, ParallelLines):
        return replace(line, line=with_tolerances(line.line, tolerances))
    if tolerances and not isinstance(line, DatasheetLine | GeometryLine | RlgcLine | Chain):
        raise InputError("A measured line has intervals of its own: leave out the tolerances.")
    return _where_they_apply(line, tolerances)


def _where_they_apply(line: Line, tolerances: Mapping[str, float]) -> Line:
    if isinstance(line, ParallelLines):
        return replace(line, line=_where_they_apply(line.line, tolerances))
    if isinstance(line, DatasheetLine | GeometryLine | RlgcLine):
        stated = dict(tolerances)
        if "loss" in stated:  # It covers all of the loss, that of rain included.
            stated.setdefault("loss_tangent", 0.0)
        return replace(line, tolerances=replace(line.tolerances, **stated))
    if isinstance(line, Chain):
        return Chain(
            [_where_they_apply(p, tolerances) if isinstance(p, Line) else p for p in line.parts]
        )
    return line
