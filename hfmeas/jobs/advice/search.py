"""The fields that say what is tried in search of a better feeder."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import astuple, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from hfmeas.core import units
from hfmeas.core.arrays import Floats, floats
from hfmeas.core.errors import InputError
from hfmeas.core.networks import wrong_kind
from hfmeas.core.sweep import as_sweep
from hfmeas.core.text.references import ref
from hfmeas.jobs.inputs.feed import Catalogue, Feed, line_to_try
from hfmeas.jobs.requests.fields import (
    PYTHON_ONLY,
    Absent,
    DefaultNumber,
    Field,
    Number,
    Numbers,
    option,
)
from hfmeas.jobs.requests.syntax import LENGTH, RESISTANCE, Labelled, Syntax, choice, python_object
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.line.given import as_line
from hfmeas.line.nominal.datasheet import DatasheetLine, LossCurve
from hfmeas.line.nominal.geometry import GeometryLine

from .tuners import BALUN

_MOST_LENGTHS = 100_000
_USUAL_REACH_M = 20.0
# A range of arms is tried in about so many steps; each is a run of the antenna's model.
_ARM_STEPS = 20
_OF_A_MODEL = Absent(
    "It varies a modelled dipole, and the page works on the station's own antenna."
)

Tried: TypeAlias = Field[Any, tuple[Labelled, ...]]


def _tried(
    metavar: str, parse: Callable[[str], Any] | None, take: Callable[[Any, str], Any]
) -> Syntax:
    """Text is its own label. Python may also map labels to what is tried."""

    def take_labelled(given: Any, name: str) -> Labelled:
        if not isinstance(given, Labelled):
            raise wrong_kind(given, name, "a mapping from labels to what is tried")
        is_text = parse is not None and isinstance(given.given, str)
        return Labelled(
            given.label, parse(given.given) if parse and is_text else take(given.given, name)
        )

    def parse_labelled(typed: str) -> Labelled:
        return Labelled(typed, parse(typed) if parse else take(typed, "other_antennas"))

    return Syntax(
        metavar, parse_labelled, take_labelled, "Mapping | Sequence", repeats=True, opens_files=True
    )


def _parse_balun(typed: str) -> Any:
    return None if typed == "none" else BALUN.read(typed, "other_baluns")


def _take_balun(given: Any, name: str) -> Any:
    return None if given is None else BALUN.take(given, name)


def _parse_arms(typed: str) -> dict[str, float]:
    """Each by its label. A range gives several."""
    first, dots, last = typed.partition("..")
    if not dots:
        return {f"arms of {typed}": units.LENGTH.parse(typed)}
    shortest_m, longest_m = units.LENGTH.parse(first), units.LENGTH.parse(last)
    if shortest_m >= longest_m:
        raise InputError(f"The range {typed} must rise, as 15m..25m does.")
    step_m = (longest_m - shortest_m) / _ARM_STEPS
    arms_m = (round(shortest_m + step * step_m, 3) for step in range(_ARM_STEPS + 1))
    return {f"arms of {arm_m:g}m": arm_m for arm_m in arms_m}


def _take_arm(given: Any, name: str) -> dict[str, float]:
    arm_m = LENGTH.take(given, name)
    return {f"arms of {arm_m:g}m": arm_m}


class Search(Catalogue, heading="Search"):
    min_length_m: Number = option(
        LENGTH,
        "--min-length",
        "Else the present one.",
        label="At least",
        hint="as now",
        form_name="shortest",
    )
    max_length_m: Number = option(
        LENGTH, "--max-length", "Else 20 m more.", label="At most", form_name="longest"
    )
    step_m: DefaultNumber = option(LENGTH, "--step", "Between the lengths.", default="0.1m")
    lengths_m: Field[ArrayLike | None, Floats | None] = option(
        python_object("ArrayLike", lambda given, name: floats(given)),
        PYTHON_ONLY,
        "The very lengths to try. With them, each point of the sweep counts, unless some are "
        "named.",
    )
    other_lines: Tried = option(
        _tried("LINE", str, as_line),
        "--try-line",
        "Another line.",
        label="Try another line",
        page_syntax=Feed.line.page_syntax,
    )
    try_z0_ohm: Numbers = option(
        RESISTANCE.repeated(), "--try-z0", "The line with another Z0.", label="Try another Z0"
    )
    other_baluns: Tried = option(
        _tried("BALUN", _parse_balun, _take_balun),
        "--try-balun",
        "Another balun, or none.",
        label="Try another balun",
        page_syntax=choice("BALUN", {"none": "no balun", "1": "1:1", "4": "4:1", "9": "9:1"}),
    )
    try_arm_m: Field[Any, tuple[dict[str, float], ...]] = option(
        Syntax("ARM", _parse_arms, _take_arm, "float | str").repeated(),
        "--try-arm",
        "For a modelled dipole: 20m, or 15m..25m.",
        label=_OF_A_MODEL,
    )
    other_antennas: Tried = option(
        _tried("", None, as_sweep), PYTHON_ONLY, "Other antennas' own sweeps, by label."
    )

    def lengths_to_try(self, present_m: float | None) -> Floats:
        if self.lengths_m is not None:
            if self.is_given("min_length_m", "max_length_m", "step_m"):
                raise InputError(f"Give either {ref('lengths_m')} or a range, not both.")
            return self.lengths_m
        shortest_m = self.min_length_m or present_m or 1.0
        longest_m = self.max_length_m or shortest_m + _USUAL_REACH_M
        if not 0 <= (longest_m - shortest_m) / self.step_m < _MOST_LENGTHS:
            raise InputError(
                f"From {ref('min_length_m')} up to {ref('max_length_m')} must be 1 to "
                f"{_MOST_LENGTHS} steps."
            )
        return np.arange(shortest_m, longest_m + self.step_m * 1e-6, self.step_m).round(9)

    def feeds_to_try(self, feed: Line) -> dict[str, Line]:
        """A name, or another Z0, replaces the line at the antenna. An object is a whole feed."""
        last = last_line(feed)
        feeds = {
            label: _exchanged(feed, last, line_to_try(other, self.catalogue))
            if isinstance(other, str)
            else other
            for label, other in self.other_lines
        }
        return feeds | {
            f"{ohm:g} ohm": _exchanged(feed, last, _with_z0(last, ohm)) for ohm in self.try_z0_ohm
        }


def last_line(feed: Line) -> Line:
    return feed.lines[-1] if isinstance(feed, Chain) else feed


def _with_z0(line: Line, z0_ohm: float) -> Line:
    """The same wire at another spacing, so that conductor loss goes as 1/Z0."""
    if isinstance(line, GeometryLine):
        return line.with_z0(z0_ohm)
    if not isinstance(line, DatasheetLine):
        raise InputError(
            f"{ref('try_z0_ohm')} varies a nominal line of Z0 and loss. With any other, use "
            f"{ref('other_lines')}."
        )
    loss = LossCurve(*(term * line.z0_ohm / z0_ohm for term in astuple(line.loss)))
    if line.causal:  # The dielectric's loss does not depend on the spacing.
        loss = replace(loss, linear_db_per_m=line.loss.linear_db_per_m)
    return replace(line, z0_ohm=z0_ohm, loss=loss)


def _exchanged(feed: Line, old: Line, new: Line) -> Line:
    return Chain([new if p is old else p for p in feed.parts]) if isinstance(feed, Chain) else new
