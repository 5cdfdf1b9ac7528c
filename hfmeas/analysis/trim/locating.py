"""Which dip is the antenna's own, and which antennas could have it."""

import contextlib
import math
from dataclasses import dataclass

from hfmeas.antenna.kinds import Spread
from hfmeas.core.errors import InputError
from hfmeas.core.table import Table

from .candidates import Candidate, Known, candidates, shares_by, student
from .dips import Dip, Dips
from .match import Locus, Match, is_matched_at_antenna, match_of
from .resonance import (
    FARTHEST,
    Tuning,
    beyond_edge,
    find_tuning,
    line_keeps_swr,
    rounded,
    typed_tuning,
)

# A shallower dip is more likely a cable's ripple than an antenna.
_HIGHEST_SWR = 6.0
# People cut their wire some per cent long, and then trim it. In ln f, against the target.
_AS_BUILT = Spread(-0.02, 0.06)
# A rival dip that is this likely is allowed for.
_RIVAL = 0.1


@dataclass(frozen=True)
class Located:
    """`others` are the dips near the target that were passed over; `rival` might yet be right."""

    tuning: Tuning
    match: Match
    dips: Dips
    found: list[Candidate]
    in_shack: bool
    others: tuple[Dip, ...] = ()
    rival: Dip | None = None


def locate(
    table: Table | None, known: Known, target_hz: float, typed_hz: float | None = None
) -> Located:
    """`typed_hz` is the user's own word for the resonance: it picks the dip, or stands for it."""
    if table is None:
        assert typed_hz is not None
        if abs(math.log(typed_hz / target_hz)) > FARTHEST:
            raise InputError(
                f"{rounded(typed_hz)} is too far from {rounded(target_hz)} for trimming. Check "
                "both, or cut a new wire for that band.",
                code="target-too-far",
            )
        found = candidates(known, typed_hz, Dips())
        return Located(
            typed_tuning(typed_hz), Match(typed_hz, math.nan, None, None), Dips(), found, True
        )
    by_dip = is_matched_at_antenna(table) or bool(known.kind and known.kind.is_tuned_by_dip)
    by_dip = by_dip or known.feed == "end-fed"
    located = _locate(table, known, target_hz, typed_hz, by_dip=by_dip)
    if by_dip or known.kind or not line_keeps_swr(table):
        return located
    if shares_by(located.found, lambda each: each.kind.is_tuned_by_dip).get(True, 0) > 0.5:
        with contextlib.suppress(InputError):
            return _locate(table, known, target_hz, typed_hz, by_dip=True)
    return located


def _locate(
    table: Table, known: Known, target_hz: float, typed_hz: float | None, *, by_dip: bool
) -> Located:
    locus = Locus.of(table, in_shack=by_dip)
    dips = Dips.of(locus)
    ranked = _ranked(dips, known, target_hz)
    near_hz = typed_hz or (next(iter(ranked)).frequency_hz if ranked else target_hz)
    try:
        tuning, match = find_tuning(table, locus, near_hz, by_dip=by_dip)
    except InputError as error:
        is_unseen = error.code in ("no-resonance", "not-at-feedpoint")
        edge = (
            beyond_edge(locus, near_hz) if is_unseen and (by_dip or line_keeps_swr(table)) else None
        )
        if edge is None or _length_says_otherwise(edge, known, target_hz):
            raise
        tuning, match = edge, match_of(locus, near_hz)
    slope = Spread(tuning.slope_ohm, tuning.slope_sigma)
    found = candidates(known, tuning.frequency_hz, dips, slope)
    own = dips.nearest(match.frequency_hz, 0.01)
    others = tuple(dip for dip in ranked if dip is not own)
    rival = next((dip for dip in others if ranked[dip] > _RIVAL and not typed_hz), None)
    return Located(tuning, match, dips, found, by_dip, others, rival)


def _ranked(dips: Dips, known: Known, target_hz: float) -> dict[Dip, float]:
    """How likely each dip near the target is the antenna's: by depth, length and harmonics."""
    near = [
        dip
        for dip in dips.found
        if abs(math.log(dip.frequency_hz / target_hz)) < FARTHEST and dip.swr < _HIGHEST_SWR
    ]
    if len(near) < 2:
        return dict.fromkeys(near, 1.0)
    odds = {
        dip: _evidence(known, dip.frequency_hz, dips)
        * dip.depth**3
        * float(student(math.log(dip.frequency_hz / target_hz) - _AS_BUILT.mean, _AS_BUILT.sigma))
        for dip in near
    }
    total = sum(odds.values())
    return {dip: odds[dip] / total for dip in sorted(odds, key=lambda dip: -odds[dip])}


def _evidence(known: Known, frequency_hz: float, dips: Dips) -> float:
    return sum(float(each.weights.sum()) for each in candidates(known, frequency_hz, dips))


def _length_says_otherwise(edge: Tuning, known: Known, target_hz: float) -> bool:
    """The SWR may be falling toward a side dip, away from the wire's own."""
    offsets = [
        math.copysign(share, edge.frequency_hz - target_hz) for share in (0.03, 0.06, 0.1, 0.15)
    ]
    this, other = (
        sum(_evidence(known, target_hz * math.exp(side * offset), Dips()) for offset in offsets)
        for side in (1, -1)
    )
    return other > 10 * this
