"""Which tuner suits a feed, and which feeder would lose less."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from hfmeas.analysis.advice.matching import Tuner
from hfmeas.analysis.advice.optimize import Optimization, edge_notices, optimize
from hfmeas.analysis.advice.tune import tune
from hfmeas.analysis.feedpoint.result import Feedpoint
from hfmeas.core.arrays import Floats, floats, within
from hfmeas.core.bands import BANDS, overview_rows
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.core.units import format_frequency
from hfmeas.files.feeds.entries import parse_balun
from hfmeas.jobs.feedpoint.feedpoint import both_ends
from hfmeas.jobs.inputs.feed import Feed, line_to_try
from hfmeas.jobs.inputs.overshoot import trimmed_to_feed
from hfmeas.jobs.inputs.shack import obtain_either_end
from hfmeas.jobs.inputs.sources import UNSTATED, Source, StatedErrors
from hfmeas.jobs.result import Made, Result
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.line.nominal.datasheet import DatasheetLine, LossCurve
from hfmeas.line.nominal.geometry import GeometryLine

from .view import optimization_view, tune_view

_POINTS_ACROSS_BAND = 7
_MOST_LENGTHS = 100_000
_USUAL_REACH_M = 20.0


def find_tuner(
    source: Source,
    feed: Feed | None,
    *,
    tuner: Mapping[str, Any],
    at_antenna: bool = False,
    balun: str | None = None,
    power_w: float = 100.0,
    errors: StatedErrors = UNSTATED,
) -> Result:
    """`tuner` is as for `Tuner`."""
    errors = errors.or_exact() if at_antenna else errors
    load: Sweep | Feedpoint
    transformer = None if balun is None else parse_balun(balun)
    if feed is None:
        sweep, notices = source.obtain()
        sweep, trimming = trimmed_to_feed(sweep, transformer)
        load, line = sweep, None
    else:
        given = obtain_either_end(source, feed, errors, at_antenna=at_antenna)
        sweep, trimming = trimmed_to_feed(given.sweep, transformer)
        load = both_ends(replace(given, sweep=sweep), errors, at_antenna=at_antenna)
        line, notices = given.line, given.notices
    table = tune(
        load,
        tuner=Tuner(**tuner),
        balun=transformer,
        power_w=power_w,
        gamma_noise=errors.gamma_noise,
        gamma_error=errors.gamma_error,
    )
    return Result(table, [tune_view(table)]).citing(sweep, line=line).after([*notices, *trimming])


@dataclass(frozen=True, kw_only=True)
class Search:
    """What may change. Each mapping goes from a label for the result to what is tried."""

    shortest_m: float | None = None
    longest_m: float | None = None
    step_m: float = 0.1
    lines: Sequence[str] = ()
    catalogue: Path | None = None
    z0s_ohm: Mapping[str, float] = field(default_factory=dict)
    baluns: Sequence[str] = ()
    antennas: Mapping[str, Source] = field(default_factory=dict)
    arms_m: Mapping[str, float] = field(default_factory=dict)
    """For a modelled antenna: the arm of each of `antennas`, and under "" the present one."""
    arm_range_m: Sequence[float] = ()
    """Those of them that were asked for as a range."""

    def lengths_m(self, present_m: float | None) -> Floats:
        shortest_m = self.shortest_m or present_m or 1.0
        longest_m = self.longest_m or shortest_m + _USUAL_REACH_M
        if not 0 <= (longest_m - shortest_m) / self.step_m < _MOST_LENGTHS:
            raise InputError(
                f"From --min-length up to --max-length must be 1 to {_MOST_LENGTHS} steps."
            )
        return np.arange(shortest_m, longest_m + self.step_m * 1e-6, self.step_m).round(9)


def find_best_feeder(
    source: Source,
    feed: Feed,
    search: Search,
    *,
    tuner: Mapping[str, Any] | None,
    frequencies_hz: Sequence[float] = (),
    at_antenna: bool = False,
    balun: str | None = None,
    power_w: float = 100.0,
    max_voltage_v: float | None = None,
    errors: StatedErrors = UNSTATED,
) -> Made[Optimization]:
    """Judged at the sweep's points nearest to `frequencies_hz`, or else at one in each band."""
    given = obtain_either_end(source, feed, errors, at_antenna=at_antenna)
    sweep, line, notices = given.sweep, given.line, given.notices
    last = line.lines[-1] if isinstance(line, Chain) else line
    others = {name: line_to_try(name, search.catalogue) for name in search.lines}
    others |= {label: _with_z0(last, z0_ohm) for label, z0_ohm in search.z0s_ohm.items()}
    transformer = None if balun is None else parse_balun(balun)
    baluns = {b: None if b == "none" else parse_balun(b) for b in search.baluns}
    sweep, trimming = trimmed_to_feed(sweep, transformer, *baluns.values(), *others.values())
    notices = [*notices, *trimming]
    judged = _at_frequencies(sweep, frequencies_hz)
    result = optimize(
        judged,
        line,
        lengths_m=search.lengths_m(last.length_m),
        at_antenna=at_antenna,
        tuner=None if tuner is None else Tuner(**tuner),
        balun=transformer,
        other_lines={label: _exchanged(line, last, other) for label, other in others.items()},
        other_baluns=baluns,
        other_antennas={label: other.obtain()[0] for label, other in search.antennas.items()},
        power_w=power_w,
        max_voltage_v=max_voltage_v,
        gamma_noise=errors.gamma_noise,
        gamma_error=errors.gamma_error,
        limit_sweep=_across_bands(sweep, judged.frequency_hz),
    )
    table = result.to_table()
    if arm_m := search.arms_m.get(table.summary["best"][0]["antenna"] or ""):
        at_edge = []
        if arm_m in search.arm_range_m:
            tried_m = floats(list(search.arms_m.values()))
            at_edge = edge_notices("arm", arm_m, tried_m, "--try-arm", "--try-arm")
        summary = {**table.summary, "arm_length_m": arm_m}
        table = replace(table, summary=summary, warnings=(*table.warnings, *at_edge))
    made = Made(table, [optimization_view(result)], product=result)
    return made.citing(sweep, line=line).after(notices)


def _at_frequencies(sweep: Sweep, wanted_hz: Sequence[float]) -> Sweep:
    grid = sweep.frequency_hz
    for hz in wanted_hz:
        if not within(floats(hz), grid[0] * 0.98, grid[-1] * 1.02).all():
            raise InputError(f"The sweep does not reach {format_frequency(hz)}.")
    nearest = {int(abs(grid - hz).argmin()) for hz in wanted_hz}
    chosen = sorted(nearest or {index for _, index in overview_rows(grid)})
    return replace(sweep, frequency_hz=grid[chosen], s11=sweep.s11[chosen], s21=None)


def _across_bands(sweep: Sweep, judged_hz: Floats) -> Sweep | None:
    """Some points from edge to edge of each band that is judged at its typical frequency."""
    grid, chosen = sweep.frequency_hz, list[int]()
    for band in BANDS:
        inside = np.flatnonzero(within(grid, band.start_hz, band.stop_hz))
        if inside.size and grid[abs(grid - band.typical_hz).argmin()] in judged_hz:
            places = np.linspace(0, inside.size - 1, _POINTS_ACROSS_BAND).round().astype(int)
            chosen += np.unique(inside[places]).tolist()
    return (
        replace(sweep, frequency_hz=grid[chosen], s11=sweep.s11[chosen], s21=None)
        if chosen
        else None
    )


def _with_z0(line: Line, z0_ohm: float) -> Line:
    """The same wire at another spacing, so that conductor loss goes as 1/Z0."""
    if isinstance(line, GeometryLine):
        return line.with_z0(z0_ohm)
    if not isinstance(line, DatasheetLine):
        raise InputError(
            "--try-z0 varies a nominal line of Z0 and loss. With any other, use --try-line."
        )
    loss = LossCurve(*(term * line.z0_ohm / z0_ohm for term in astuple(line.loss)))
    if line.causal:  # The dielectric's loss does not depend on the spacing.
        loss = replace(loss, linear_db_per_m=line.loss.linear_db_per_m)
    return replace(line, z0_ohm=z0_ohm, loss=loss)


def _exchanged(feed: Line, old: Line, new: Line) -> Line:
    return Chain([new if p is old else p for p in feed.parts]) if isinstance(feed, Chain) else new
