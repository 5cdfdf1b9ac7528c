"""How much to cut from an antenna, or add to it."""

from dataclasses import dataclass, replace

from hfmeas.analysis.advice.trim import Before, trim_table
from hfmeas.analysis.advice.trim_match import Match, best_match, swr_key
from hfmeas.analysis.advice.trim_resonance import find_tuning
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import SweepLike, as_sweep
from hfmeas.core.table import Table
from hfmeas.core.text.lengths import length_unit
from hfmeas.jobs.feedpoint.feedpoint import infer_feedpoint
from hfmeas.jobs.inputs.feed import Feed
from hfmeas.jobs.inputs.sources import UNSTATED, GivenSweep, Source, StatedErrors
from hfmeas.jobs.result import Result
from hfmeas.jobs.sweeps.show import against, show_sweep
from hfmeas.line.given import LineLike, as_line
from hfmeas.report.view import View

from .view import trim_view

__all__ = [
    "Before",
    "EarlierSweep",
    "Match",
    "advise_trim",
    "best_match",
    "swr_key",
    "trim",
    "trim_antenna",
]


@dataclass(frozen=True)
class EarlierSweep:
    """The antenna before the last cut, swept through the same feed."""

    arm_m: float
    source: Source


def advise_trim(
    table: Table,
    *,
    target_hz: float,
    arm_m: float | None,
    before: Before | None = None,
    one_wire: bool = False,
) -> Result:
    """`table` is that of `infer_feedpoint` or `show_sweep`. Quick enough for every live sweep."""
    advice = trim_table(table, target_hz=target_hz, arm_m=arm_m, before=before, one_wire=one_wire)
    return Result(advice, [advice_view(advice)])


def advice_view(advice: Table) -> View:
    keys = ("min_swr_hz", "min_swr", "swr_2_start_hz", "swr_2_stop_hz", "min_swr_at_edge")
    return trim_view(advice, Match(*(advice.summary[key] for key in keys)))


def trim_antenna(
    source: Source,
    feed: Feed | None,
    *,
    target_hz: float,
    arm_m: float | None = None,
    before: Before | EarlierSweep | None = None,
    one_wire: bool = False,
    reference_ohm: float = 50.0,
    errors: StatedErrors = UNSTATED,
) -> Result:
    """With no feed, the sweep is taken as made at the feedpoint."""
    antenna = _antenna(source, feed, reference_ohm, errors)
    if isinstance(before, EarlierSweep):
        now_hz = find_tuning(antenna.table, target_hz)[0].frequency_hz
        expected_hz = now_hz * (arm_m or before.arm_m) / before.arm_m
        try:
            earlier = _antenna(before.source, feed, reference_ohm, errors).table
            before = Before(before.arm_m, find_tuning(earlier, expected_hz)[0].frequency_hz)
        except InputError as error:
            raise InputError(f"In the earlier sweep: {error}", code=error.code) from None
    result = advise_trim(
        antenna.table, target_hz=target_hz, arm_m=arm_m, before=before, one_wire=one_wire
    )
    view = result.views[0]
    facts = [*view.facts, *(fact for fact in antenna.views[0].facts if fact[0] != "Lowest SWR")]
    if feed is None:
        facts.append(("Line", "none given: the sweep is taken as made at the feedpoint"))
    notes = [*_next_time(result.table), *view.notes]
    return replace(result, views=[replace(view, facts=facts, notes=notes)])


def trim(
    sweep: SweepLike,
    line: LineLike | None = None,
    *,
    target_hz: float,
    arm_m: float | None = None,
    before: tuple[float, float] | None = None,
    one_wire: bool = False,
    reference_ohm: float = 50.0,
) -> Table:
    """How to change each arm, so that the antenna resonates at `target_hz`: see `change_m`.

    `sweep` is from the shack end of `line` or, with no line, from the feedpoint. `before` is the
    arm's length in metres and the resonance in hertz before the last cut.
    """
    sweep, line = as_sweep(sweep), None if line is None else as_line(line)
    return trim_antenna(
        GivenSweep(sweep),
        line,
        target_hz=target_hz,
        arm_m=arm_m,
        before=None if before is None else Before(*before),
        one_wire=one_wire,
        reference_ohm=reference_ohm,
    ).table.of_kind("trim")


def _antenna(
    source: Source, feed: Feed | None, reference_ohm: float, errors: StatedErrors
) -> Result:
    if feed is not None:
        return infer_feedpoint(source, feed, reference_ohm=reference_ohm, errors=errors)
    sweep, notices = source.obtain()
    if sweep.provenance.correction == "none":
        raise InputError(
            "The sweep is raw, so its resonance is not the antenna's. Give --cal, or calibrate "
            "the analyzer itself.",
            code="uncorrected-data",
        )
    return show_sweep(GivenSweep(against(sweep, reference_ohm), notices), errors)


def _next_time(advice: Table) -> list[str]:
    summary, (unit, per_metre) = advice.summary, length_unit()
    if summary["on_target"]:
        return []
    before = f"{summary['arm_m'] * per_metre:.5g}{unit}@{summary['resonance_hz'] / 1e6:.5g}MHz"
    return [f"To learn from this cut, next give the new length as --arm, and --before {before}"]
