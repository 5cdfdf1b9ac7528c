"""How much to cut from an antenna, or add to it."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hfmeas.analysis.advice.trim import Before as Before
from hfmeas.analysis.advice.trim import trim_table
from hfmeas.analysis.advice.trim_match import Match as Match
from hfmeas.analysis.advice.trim_match import best_match as best_match
from hfmeas.analysis.advice.trim_match import swr_key as swr_key
from hfmeas.analysis.advice.trim_resonance import find_tuning
from hfmeas.core import units
from hfmeas.core.errors import InputError
from hfmeas.core.networks import wrong_kind
from hfmeas.core.table import Table
from hfmeas.core.text.lengths import length_unit
from hfmeas.core.text.references import ref
from hfmeas.jobs.feedpoint.task import FeedpointRequest
from hfmeas.jobs.inputs.connection import Sources
from hfmeas.jobs.inputs.files import SWEEP, NamedSweep, SweepArgument
from hfmeas.jobs.inputs.shack import ThroughFeed
from hfmeas.jobs.inputs.shared import SwrReference
from hfmeas.jobs.inputs.sources import GivenSweep, Source
from hfmeas.jobs.requests.fields import (
    Absent,
    Field,
    Fields,
    Number,
    Switch,
    option,
    required,
    switch,
)
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import FREQUENCY, LENGTH, Syntax
from hfmeas.jobs.result import Result
from hfmeas.jobs.sweeps.show import against, show_sweep
from hfmeas.report.view import View
from hfmeas.station.guided.operator import Operator

from .view import trim_view


class Earlier(NamedTuple):
    """The antenna before the last cut: its resonance, or its sweep through the same feed."""

    arm_m: float
    then: float | NamedSweep


def _parse_earlier(typed: str) -> Earlier:
    length, _, then = typed.partition("@")
    if not length or not then:
        raise InputError(
            f"{ref('before')} takes the earlier length with its resonance or its sweep, "
            "such as 20.5m@3.47MHz or 20.5m@old.s1p."
        )
    arm_m = units.LENGTH.parse(length)
    with contextlib.suppress(OSError, ValueError):
        if Path(then).exists():
            return Earlier(arm_m, then)
    try:
        return Earlier(arm_m, units.parse_radio_frequency(then))
    except InputError as error:
        if error.code == units.AMBIGUOUS:
            raise
        raise InputError(f"{then!r} is neither a file nor a frequency like 3.47MHz.") from None


def _take_earlier(given: Any, name: str) -> Earlier:
    if not isinstance(given, tuple | list | np.ndarray) or len(given) != 2:
        raise wrong_kind(given, name, "a pair: the earlier length, and its resonance or its sweep")
    arm_m, then = given
    is_resonance = isinstance(then, int | float | np.number)
    return Earlier(
        LENGTH.read(arm_m, name),
        FREQUENCY.take(then, name) if is_resonance else SWEEP.read(then, name),
    )


class Trimming(Fields):
    target_hz: Number = option(
        FREQUENCY, "--to", "Where it should resonate.", label="Target", form_name="target"
    )
    arm_m: Number = option(
        LENGTH, "--arm", "Of one arm, as it is now; else estimated.", label="Each arm"
    )


class TrimRequest(Reported[Table], Sources, ThroughFeed, SwrReference, Trimming, SweepArgument):
    """Say how much to cut from each arm, or add, to resonate at a frequency.

    With no line, the sweep is taken as made at the feedpoint.
    """

    main_fields = ("target_hz", "arm_m", "line", "before", "one_wire", "vna")

    before: Field[tuple[Any, Any] | str | None, Earlier | None] = option(
        Syntax("ARM@FREQ", _parse_earlier, _take_earlier, "tuple | str", opens_files=True),
        "--before",
        "Before the last cut: 20.5m@3.47MHz, or 20.5m@FILE.",
        label=Absent("The page notes the resonance when you say that you are about to cut."),
    )
    one_wire: Switch = switch(
        "--one-wire",
        "A vertical or an end-fed wire; the arm is all of it.",
        label=Absent("It follows from the kind of antenna that is chosen."),
    )

    def run(self, operator: Operator) -> Result:
        target_hz = required(
            self.target_hz, f"Give the target, such as {ref(target_hz='3.65MHz')}."
        )
        asked = self.at_station(self.sweep, needs_line=False)
        antenna = asked._antenna(
            asked.file_or_analyzer(self.sweep, operator, to_show_line=asked.is_inferred)
        )
        result = advise_trim(
            antenna.table,
            target_hz=target_hz,
            arm_m=self.arm_m,
            before=asked._before(antenna.table, target_hz),
            one_wire=self.one_wire,
        )
        view = result.views[0]
        facts = [*view.facts, *(fact for fact in antenna.views[0].facts if fact[0] != "Lowest SWR")]
        if not asked.has_feed:
            facts.append(("Line", "none given: the sweep is taken as made at the feedpoint"))
        notes = [*_next_time(result.table), *view.notes]
        return replace(result, views=[replace(view, facts=facts, notes=notes)])

    def _antenna(self, source: Source) -> Result:
        if self.has_feed:
            request = FeedpointRequest(reference_ohm=self.reference_ohm, **self.errors)
            return request.result_of(self.through_feed(source))
        sweep, notices = source.obtain()
        if sweep.provenance.correction == "none":
            raise InputError(
                f"The sweep is raw, so its resonance is not the antenna's. Give "
                f"{ref('calibration')}, or calibrate the analyzer itself.",
                code="uncorrected-data",
            )
        return show_sweep(GivenSweep(against(sweep, self.reference_ohm), notices), **self.errors)

    def _before(self, now: Table, target_hz: float) -> Before | None:
        if self.before is None:
            return None
        arm_m, then = self.before
        if isinstance(then, float):
            return Before(arm_m, then)
        expected_hz = find_tuning(now, target_hz)[0].frequency_hz * (self.arm_m or arm_m) / arm_m
        try:
            earlier = self._antenna(self.file(then)).table
            return Before(arm_m, find_tuning(earlier, expected_hz)[0].frequency_hz)
        except InputError as error:
            raise InputError(f"In the earlier sweep: {error}", code=error.code) from None


trim = public_function(TrimRequest, "trim")


def advise_trim(
    table: Table,
    *,
    target_hz: float,
    arm_m: float | None,
    before: Before | None = None,
    one_wire: bool = False,
) -> Result:
    """`table` is that of `feedpoint` or `show`. Quick enough for every live sweep."""
    advice = trim_table(table, target_hz=target_hz, arm_m=arm_m, before=before, one_wire=one_wire)
    return Result(advice.of_kind("trim"), [advice_view(advice)])


def advice_view(advice: Table) -> View:
    keys = ("min_swr_hz", "min_swr", "swr_2_start_hz", "swr_2_stop_hz", "min_swr_at_edge")
    return trim_view(advice, Match(*(advice.summary[key] for key in keys)))


def _next_time(advice: Table) -> list[str]:
    summary, (unit, per_metre) = advice.summary, length_unit()
    if summary["on_target"]:
        return []
    before = f"{summary['arm_m'] * per_metre:.5g}{unit}@{summary['resonance_hz'] / 1e6:.5g}MHz"
    return [
        f"To learn from this cut, next give the new length as {ref('arm_m')}, and "
        f"{ref(before=before)}"
    ]
