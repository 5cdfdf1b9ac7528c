"""The advice to trim, as a table."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hfmeas.core.bands import Band, band_at
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.core.uncertainty import with_bounds
from hfmeas.line.nominal.datasheet import require_positive

from . import bands as on_bands
from .candidates import Candidate, Known, candidates, likeliest, shares_by
from .cut import CLOSE_ENOUGH, Before, Cut, cut_for, learned, metres_per_shift, quantiles
from .doubts import about_the_dip, cautions, what_is_missing
from .locating import Located, locate
from .match import swr_key
from .resonance import typed_tuning

# An order for less than this share of the likely cut is called a trial.
_TRIAL = 0.75
# Of a fan or a trap dipole, a band that is this near its aim needs no more trimming.
_DONE = 0.003
# A plain wire's Q is about 12.
_LOOP_Q = 70.0
_LEFT_OUT = "a change of height or weather, and common-mode current"


@dataclass(frozen=True, kw_only=True)
class Aim:
    """A frequency, or bands. With both, the frequency stands for the band that holds it."""

    target_hz: float | None = None
    bands: Sequence[Band] = ()
    resonance_hz: float | None = None
    """As the user states it."""

    @property
    def by_band(self) -> dict[Band, float]:
        """The lowest first."""
        aims = {band: band.middle_hz for band in self.bands}
        if self.target_hz is not None and self.bands:
            if (holding := band_at(self.target_hz, 0.02)) is None:
                raise InputError(f"{ref('target_hz')} lies in no band: leave out {ref('band')}.")
            aims[holding] = self.target_hz
        return dict(sorted(aims.items(), key=lambda pair: pair[1]))


def trim_table(table: Table | None, aim: Aim, known: Known, before: Before | None = None) -> Table:
    """From the table of a feedpoint or of a sweep; or, with none, from the stated resonance."""
    _check(known, before)
    if table is not None:
        known = with_feed(known, table.summary.get("parts", ()))
    aims_hz = aim.by_band
    target_hz = next(iter(aims_hz.values()), aim.target_hz)
    assert target_hz is not None
    with np.errstate(all="ignore"):
        if known.kind and known.kind.name == "magnetic-loop":
            return _loop_table(
                table,
                locate(table, Known(feed="end-fed"), target_hz, aim.resonance_hz),
                target_hz,
                known,
            )
        located = locate(table, known, target_hz, aim.resonance_hz)
        _refuse_possible_loop(located, known)
        in_turn = _in_turn(located) if len(aims_hz) > 1 else None
        if in_turn is not None:
            located, known, target_hz = _next_in_turn(
                table, known, [aims_hz[b] for b in aims_hz][::in_turn]
            )
        return _advice(table, located, known, before, target_hz, aims_hz, in_turn)


def earlier_resonance_hz(table: Table, known: Known, earlier_arm_m: float, now_hz: float) -> float:
    """In the sweep from before the last cut."""
    known = with_feed(known, table.summary.get("parts", ()))
    expected_hz = now_hz * (known.arm_m or earlier_arm_m) / earlier_arm_m
    with np.errstate(all="ignore"):
        return locate(table, replace(known, arm_m=earlier_arm_m), expected_hz).tuning.frequency_hz


def with_feed(known: Known, parts: Sequence[str]) -> Known:
    """What a transformer at the antenna suggests of it."""
    if any(name.startswith("unun") for name in parts):
        return replace(known, feed="end-fed")
    is_stepped = any(re.match(r"balun(?! 1:1$|:1$|:1,|$)", name) for name in parts)
    return replace(known, feed="off-centre") if is_stepped else known


def _check(known: Known, before: Before | None) -> None:
    kind, lengths = known.kind, {"arm_m": known.arm_m, "tip_m": known.tip_m}
    require_positive(**{name: value for name, value in lengths.items() if value is not None})
    if kind and kind.why_not_trimmed:
        raise InputError(kind.why_not_trimmed, code="not-trimmed")
    if before is not None and known.arm_m is None:
        raise InputError(
            "To learn from the last cut, give the present length too.", code="arm-needed"
        )
    if known.tip_m and known.arm_m and known.tip_m > known.arm_m:
        raise InputError(f"{ref('tip_m')} is a part of {ref('arm_m')}, and cannot be longer.")
    if kind and known.one_wire and not kind.one_wire:
        raise InputError(f"{kind.title.capitalize()} is not one wire: leave out {ref('one_wire')}.")


def _refuse_possible_loop(located: Located, known: Known) -> None:
    """No cut is safe for a magnetic loop."""
    dip = located.dips.nearest(located.match.frequency_hz, 0.01)
    if dip and dip.steepness > _LOOP_Q and not (known.kind or known.arm_m or known.feed):
        raise InputError(
            "The dip is so sharp that this is a heavily loaded wire, a whip or a magnetic loop. "
            f"Say which with {ref('kind')}, and give a wire's length with {ref('arm_m')}.",
            code="arm-needed",
        )


def _in_turn(located: Located) -> int | None:
    """Where each band has its own wire: 1 to begin with the lowest band, −1 with the highest.

    A fan's long leg moves the shorter ones most. The wire inside a trap serves every lower band.
    """
    best = likeliest(located.found)
    if best.place != "end":
        return -1
    return 1 if best.kind.has_wire_per_band else None


def _next_in_turn(
    table: Table | None, known: Known, aims_hz: Sequence[float]
) -> tuple[Located, Known, float]:
    """The first band that is not yet right; else the last."""
    for target_hz in aims_hz:
        located = locate(table, known, target_hz)
        if abs(math.log(located.tuning.frequency_hz / target_hz)) > _DONE:
            break
    best = likeliest(located.found)
    if not best.uses_length and best.place == "end":  # The length is another leg's.
        known = replace(known, arm_m=None)
        located = locate(table, known, target_hz)
    return located, known, target_hz


def _advice(
    table: Table | None,
    located: Located,
    known: Known,
    before: Before | None,
    target_hz: float,
    aims_hz: Mapping[Band, float],
    in_turn: int | None,
) -> Table:
    tuning, found, notices = located.tuning, located.found, list[Notice]()
    if before is not None and known.arm_m is not None:
        found, notices = learned(found, before, known.arm_m, tuning)
    dips = on_bands.own_dips(located, found, target_hz)
    if len(aims_hz) > 1 and in_turn is None:
        shift = on_bands.compromise(dips, aims_hz, math.log(target_hz / tuning.frequency_hz))
        target_hz = tuning.frequency_hz * math.exp(shift)
    offset = math.log(tuning.frequency_hz / target_hz)
    if in_turn is None and located.dips.found and not tuning.is_beyond_edge:
        notices += on_bands.beyond_cutting(dips, aims_hz, -offset)
    cut = _safe_for_rival(cut_for(found, tuning, target_hz), located, known, target_hz)
    on_target = abs(offset) < max(CLOSE_ENOUGH, min(tuning.spread / 2, 2 * CLOSE_ENOUGH))
    on_target = on_target and not tuning.is_beyond_edge
    after = 0.0 if on_target else on_bands.shift_after(found, cut.ordered_m)
    summary = {
        **dict(zip(with_bounds("change_m"), (cut.ordered_m, cut.low_m, cut.high_m), strict=True)),
        "likely_change_m": cut.best_m,
        "is_trial": cut.best_m < 0 and cut.ordered_m > _TRIAL * cut.best_m,
        "on_target": on_target,
        **_tuning_summary(table, located, target_hz),
        **_antenna_summary(found, known),
        "last_cut_weight": None if before is None else _taught(located.found, found),
        "bands": on_bands.band_rows(dips, after),
        "bands_wanted": [band.name for band in aims_hz][:: in_turn or 1],
        "bands_in_turn": in_turn is not None,
        "intervals_leave_out": _LEFT_OUT,
    }
    missing = [] if on_target else what_is_missing(found, known, tuning)
    notices = [*missing, *about_the_dip(located, found), *notices, *cautions(offset, tuning)]
    return _table(table, located, summary, notices)


def _safe_for_rival(cut: Cut, located: Located, known: Known, target_hz: float) -> Cut:
    if located.rival is None:
        return cut
    rival_hz = located.rival.frequency_hz
    other = cut_for(candidates(known, rival_hz, located.dips), typed_tuning(rival_hz), target_hz)
    ordered_m = (
        cut.ordered_m if cut.ordered_m > 0 else min(max(cut.ordered_m, other.ordered_m), 0.0)
    )
    return Cut(ordered_m, cut.best_m, min(cut.low_m, other.low_m), max(cut.high_m, other.high_m))


def _taught(before: Sequence[Candidate], after: Sequence[Candidate]) -> float:
    """The share of the doubt about a cut's effect that the last one has removed."""
    return max(1 - (metres_per_shift(after)[1] / metres_per_shift(before)[1]) ** 2, 0.0)


def _antenna_summary(found: Sequence[Candidate], known: Known) -> dict[str, Any]:
    best = likeliest(found)
    arm_m = known.arm_m or quantiles([best], lambda each: each.arm_m, [0.5])[0]
    kinds = shares_by(found, lambda each: each.kind.name)
    return {
        "kind": best.kind.name,
        "kind_stated": known.kind is not None,
        "kinds": [{"kind": name, "share": share} for name, share in kinds.items() if share > 0.01],
        "cut_at": best.place,
        "arm_m": arm_m,
        "arm_estimated": known.arm_m is None,
        "tip_m": known.tip_m,
        "one_wire": known.one_wire or best.kind.one_wire,
        "sensitivity": arm_m / metres_per_shift(found)[0],
    }


def _tuning_summary(table: Table | None, located: Located, target_hz: float) -> dict[str, Any]:
    tuning, match = located.tuning, located.match
    frequencies_hz = (tuning.frequency_hz, tuning.low_hz, tuning.high_hz)
    start_hz, stop_hz = match.start_hz, match.stop_hz
    in_shack = located.in_shack
    return {
        "target_hz": target_hz,
        "aim": tuning.aim,
        **dict(zip(with_bounds("resonance_hz"), frequencies_hz, strict=True)),
        "resonance_r_ohm": tuning.r_ohm,
        "resonance_swr": tuning.swr,
        "dip_outside_sweep": tuning.is_beyond_edge,
        "other_dips_hz": sorted(dip.frequency_hz for dip in located.others),
        "min_swr": match.swr,
        "min_swr_hz": match.frequency_hz,
        "min_swr_at_edge": match.at_edge,
        "swr_2_start_hz": start_hz,
        "swr_2_stop_hz": stop_hz,
        "bandwidth_hz": stop_hz - start_hz if start_hz and stop_hz else None,
        "reference_ohm": 50.0 if table is None else table.summary["reference_ohm"],
        "swr_at": "shack" if in_shack else "antenna",
    }


def _loop_table(table: Table | None, located: Located, target_hz: float, known: Known) -> Table:
    """Its frequency goes as one over the root of its capacitance."""
    ratio = located.tuning.frequency_hz / target_hz
    summary = {
        **dict.fromkeys((*with_bounds("change_m"), "likely_change_m"), math.nan),
        "capacitance_change": ratio**2 - 1,
        "on_target": abs(math.log(ratio)) < CLOSE_ENOUGH / 5,
        **_tuning_summary(table, located, target_hz),
        "kind": "magnetic-loop",
        "kind_stated": True,
        "bands": [],
    }
    return _table(table, located, summary, [])


def _table(
    table: Table | None, located: Located, summary: dict[str, Any], notices: Sequence[Notice]
) -> Table:
    if table is None:
        return Table(summary, {}, tuple(notices))
    if table.summary.get("simulated"):
        summary["simulated"] = True
    points = {key: table.points.get(key) for key in with_bounds("frequency_hz", "r_ohm", "x_ohm")}
    swr_columns = map(table.points.get, with_bounds(swr_key(table, in_shack=located.in_shack)))
    points |= dict(zip(with_bounds("swr"), swr_columns, strict=True))
    # That R is unresolved far from resonance is no concern here; near it, the interval shows it.
    inherited = [notice for notice in table.warnings if notice.code != "unresolved"]
    warnings = (*inherited, *located.tuning.notices, *notices)
    return Table(summary, {k: v for k, v in points.items() if v is not None}, warnings)
