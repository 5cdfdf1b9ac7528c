"""What a cut is to move: the series resonance or, where that is hidden, the SWR's dip."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hfmeas.core.errors import InputError, Notice
from hfmeas.core.table import Table
from hfmeas.core.uncertainty import COVERAGE_FACTOR, roughness
from hfmeas.core.units import format_frequency, format_span

from .match import Locus, Match, match_of

# The next amateur band is at least this far off, as the logarithm of a ratio, but for 15 to 10 m.
FARTHEST = math.log(1.25)
_FARTHEST_BEYOND_SWEEP, _FARTHEST_BEYOND_EDGE = 0.1, 0.2
# X bends a little, so that a straight line misses by up to this share of the way.
_EXTRAPOLATION_ERROR = 0.15
# Near resonance a wire's X rises some eight times as fast as its R: Z heads at about 83 degrees.
# A line turns that heading by twice its electrical length.
_WIRE_HEADINGS_DEG = (62, 104)
# No wire has two resonances of less.
_NEAR_SHORT_OHM = 12.0
# f dX/df of the fattest antenna is some hundreds of ohms. Less is a resistor's noise.
_FLATTEST_OHM = 80.0
# A shallower dip is more likely a cable's ripple than an antenna.
_HIGHEST_DIP_SWR = 5.0
# 95 % bounds on Γ: of a calibration, and of a cable whose Z0 is some percent off.
_READING_ERROR, _CABLE_ERROR = 0.01, 0.04
# In |Γ|: a lesser fall across a band may be a cable's ripple, and a higher flank has no dip near.
_LEAST_FALL, _HIGHEST_FLANK = 0.02, 0.93
# A wire's dip lies within about this share of its resonance.
_DIP_OFFSET = 0.003


@dataclass(frozen=True)
class Tuning:
    """Where the antenna is tuned now, with a 95 % interval."""

    frequency_hz: float
    low_hz: float
    high_hz: float
    aim: Literal["resonance", "lowest-swr"]
    swr: float
    r_ohm: float = math.nan
    slope_ohm: float = math.nan
    """f dX/df, which tells a full-size wire from a loaded one, or from one on a harmonic."""
    slope_sigma: float = 0.0
    """Of its logarithm."""
    notices: tuple[Notice, ...] = ()
    is_beyond_edge: bool = False
    """The dip is not in the sweep, whose edge is then a hard bound."""

    @property
    def spread(self) -> float:
        return (self.high_hz - self.low_hz) / 2 / self.frequency_hz


def find_tuning(
    table: Table, locus: Locus, near_hz: float, *, by_dip: bool
) -> tuple[Tuning, Match]:
    """The tuning nearest to `near_hz`, and the dip of the SWR that belongs to it."""
    parts = [part for part in locus.stretches() if len(part.rows) >= 3]
    if not parts:
        raise InputError(
            "Trimming needs a sweep across the resonance, not single points.", code="no-resonance"
        )
    match = match_of(locus, near_hz)
    has_dip = _distance(match.frequency_hz, near_hz) < FARTHEST and _is_clear(locus, match)
    if by_dip:
        # A real transformer's strays move the resonance by percents, and no model of it knows them.
        if not has_dip:
            raise _no_dip(match, near_hz)
        return replace(_at_dip(locus, match, _READING_ERROR), slope_ohm=math.nan), match
    resonance = _nearest_resonance(table, parts, near_hz)
    if has_dip and line_keeps_swr(table):
        dip = _at_dip(locus, match, _CABLE_ERROR, _DIP_OFFSET)
        is_bare = _heads_like_a_wire(locus, match.frequency_hz) and not _circles(table, parts)
        if resonance is None or not is_bare:
            return replace(dip, notices=(_hidden(table),)), match
        if dip.spread < resonance.spread:
            return replace(dip, slope_ohm=resonance.slope_ohm, slope_sigma=0.0), match
    if _circles(table, parts):
        raise _unnamed_line(near_hz)
    if resonance is None or _distance(resonance.frequency_hz, near_hz) > FARTHEST:
        raise _out_of_reach(locus, parts, resonance, near_hz)
    if not _heads_like_a_wire(locus, resonance.frequency_hz):
        if "input_swr" not in table.points or match.at_edge:
            raise _unnamed_line(near_hz)
        doubt = Notice(
            "not-at-feedpoint",
            "R and X do not run as a wire's do at resonance, so this may not be the antenna's. "
            "Check the line, and name any transformer.",
        )
        resonance = replace(resonance, notices=(*resonance.notices, doubt))
    return resonance, match_of(locus, resonance.frequency_hz)


def beyond_edge(locus: Locus, near_hz: float) -> Tuning | None:
    """From a sweep of one band, in which the SWR falls all the way to one edge."""
    part = min(locus.stretches(), key=lambda p: np.abs(np.log(p.frequency_hz / near_hz)).min())
    grid, size = part.frequency_hz, np.abs(part.gamma)
    if len(grid) < 5 or grid[-1] / grid[0] > 1.25 or _distance(grid[0], near_hz) > FARTHEST:
        return None
    offsets = np.log(grid / grid[0])
    smooth = np.polyval(np.polyfit(offsets, size, 2), offsets)
    fall, edge = abs(smooth[-1] - smooth[0]), 0 if smooth[0] < smooth[-1] else -1
    is_steady = fall > 0.8 * np.ptp(smooth) and fall > max(_LEAST_FALL, 4 * np.std(size - smooth))
    if not is_steady or smooth[edge] > _HIGHEST_FLANK:
        return None
    # A straight line down to a fair match overshoots, since a dip's flank grows steeper.
    away = float(np.clip(0.4 * (smooth[edge] - 0.15) / fall * offsets[-1], 0.005, 0.07))
    edge_hz, way = float(grid[edge]), -1 if edge == 0 else 1
    at_hz = edge_hz * math.exp(way * away)
    low_hz, high_hz = sorted(
        (edge_hz, edge_hz * math.exp(way * min(4 * away, _FARTHEST_BEYOND_EDGE)))
    )
    notice = Notice(
        "resonance-outside-sweep",
        f"The SWR still falls at {rounded(edge_hz)}, so its dip lies "
        f"{'below' if way < 0 else 'above'} the sweep, and how far is a guess. Next, "
        f"{wider_sweep(at_hz)}.",
    )
    return Tuning(
        at_hz, low_hz, high_hz, "lowest-swr", math.nan, notices=(notice,), is_beyond_edge=True
    )


def typed_tuning(frequency_hz: float) -> Tuning:
    """As it is read off an SWR meter or an analyzer's screen."""
    low_hz, high_hz = frequency_hz * (1 - _DIP_OFFSET), frequency_hz * (1 + _DIP_OFFSET)
    return Tuning(frequency_hz, low_hz, high_hz, "lowest-swr", math.nan)


def wider_sweep(near_hz: float) -> str:
    start, stop = (format_frequency(float(f"{near_hz * share:.2g}")) for share in (0.8, 1.25))
    return f"sweep from {start} to {stop}"


def _distance(a_hz: float, b_hz: float) -> float:
    return abs(math.log(a_hz / b_hz))


def rounded(frequency_hz: float) -> str:
    return format_frequency(float(f"{frequency_hz:.4g}"))


def _is_clear(locus: Locus, match: Match) -> bool:
    # How far noise alone spreads |Γ|. A few points cannot tell, and must show a deep dip.
    noise_range = min(8 * roughness(locus.gamma), 0.3) if len(locus.rows) > 20 else 0.15
    return (
        not match.at_edge
        and match.swr < _HIGHEST_DIP_SWR
        and bool(np.ptp(np.abs(locus.gamma)) > noise_range)
        and _at_dip(locus, match, 0.0).slope_ohm * match.swr > _FLATTEST_OHM
    )


def line_keeps_swr(table: Table) -> bool:
    """On a line of the reference impedance the dip stays put, however long the line is."""
    if "z0_r_ohm" not in table.points:
        return True
    return bool(
        abs(np.nanmedian(table.points["z0_r_ohm"]) / table.summary["reference_ohm"] - 1) < 0.1
    )


def _heads_like_a_wire(locus: Locus, frequency_hz: float) -> bool:
    near = locus.around(frequency_hz, 0.01)
    offsets = near.frequency_hz - near.frequency_hz.mean()
    heading_deg = np.angle(offsets @ near.impedance_ohm, deg=True)
    return bool(_WIRE_HEADINGS_DEG[0] < heading_deg < _WIRE_HEADINGS_DEG[1])


def _circles(table: Table, parts: list[Locus]) -> bool:
    """A line makes a near short of a wire's high impedance, again and again along a sweep."""
    if "input_swr" in table.points:
        return False
    near_shorts = [
        hz
        for part in parts
        for hz in _crossings(part, rising=True)
        if np.interp(hz, part.frequency_hz, part.impedance_ohm.real) < _NEAR_SHORT_OHM
    ]
    return len(near_shorts) > 1


def _at_dip(locus: Locus, match: Match, gamma_error: float, offset: float = 0.0) -> Tuning:
    near, at_hz = locus.around(match.frequency_hz, 0.005), match.frequency_hz
    speed = abs(near.gamma[-1] - near.gamma[0]) / np.ptp(near.frequency_hz) * at_hz
    reach = math.hypot(gamma_error / max(speed, 0.1), offset, _unknown_between(near))
    if reach > FARTHEST:
        raise InputError(
            "The points are too far apart to place the SWR's dip. Sweep a narrower span.",
            code="step-too-coarse",
        )
    # Against 50 ohm, |dΓ/dX| is (1 − |Γ|)²/100 if R is the higher, and (1 + |Γ|)²/100 if not.
    slope_ohm, sigma = speed * 100 * ((match.swr + 1) / 2) ** 2 / match.swr, math.log(match.swr)
    low_hz, high_hz = at_hz * (1 - reach), at_hz * (1 + reach)
    return Tuning(
        at_hz,
        low_hz,
        high_hz,
        "lowest-swr",
        match.swr,
        slope_ohm=slope_ohm,
        slope_sigma=math.hypot(sigma, 0.2),
    )


def _crossings(part: Locus, *, rising: bool) -> list[float]:
    """Only a passage from clearly one side to clearly the other counts, so that noise adds none."""
    height = part.gamma.imag if rising else -part.gamma.imag
    clear = np.flatnonzero(np.abs(height) > min(4 * roughness(part.gamma), 0.1))
    passages = np.flatnonzero((height[clear[:-1]] < 0) & (height[clear[1:]] > 0))
    pairs = [clear[passage : passage + 2] for passage in passages]
    x_ohm = np.abs(part.impedance_ohm.imag)
    return [float(np.average(part.frequency_hz[p], weights=x_ohm[p[::-1]])) for p in pairs]


def _nearest_resonance(table: Table, parts: list[Locus], near_hz: float) -> Tuning | None:
    found = []
    for part in parts:
        guesses = _crossings(part, rising=True)
        nearest = sorted(guesses, key=lambda guess: _distance(guess, near_hz))[:1]
        found += [_resonance_at(table, part, guess) for guess in nearest]
        for end_hz in part.frequency_hz[[0, -1]].tolist():
            is_near = _distance(end_hz, near_hz) < FARTHEST
            if is_near and all(_distance(end_hz, guess) > 0.05 for guess in guesses):
                found.append(_resonance_beyond(table, part, end_hz))
    usable = [tuning for tuning in found if tuning is not None]
    return min(usable, key=lambda tuning: _distance(tuning.frequency_hz, near_hz), default=None)


def _resonance_at(table: Table, part: Locus, guess_hz: float) -> Tuning | None:
    """Z is nearly straight through a series resonance, even where the points are far apart."""
    near = part.around(guess_hz, 0.015)
    near = near if len(near.rows) > 2 else _nearest(part, guess_hz, 3)
    offsets = near.frequency_hz / guess_hz - 1
    curve = np.polyfit(offsets, near.impedance_ohm, 2)
    bend, slope, level = curve.imag
    if slope < _FLATTEST_OHM or slope**2 <= 4 * bend * level:
        return None
    root = -2 * level / (slope + math.sqrt(slope**2 - 4 * bend * level))
    # Where the bend matters this much, the next order is unknown and may matter too.
    coarseness_ohm = abs(bend) * np.abs(offsets - root).min() * np.ptp(offsets) / 4
    coarseness_ohm += slope * _unknown_between(near)
    r_ohm = float(np.polyval(curve.real, root))
    return _with_interval(table, near, guess_hz * (1 + root), r_ohm, slope, coarseness_ohm)


def _unknown_between(near: Locus) -> float:
    """How far off a place between points may be: 0.1 % if they are 6 % apart, 3 % at 30 %."""
    return float(np.max(np.diff(near.frequency_hz) / near.frequency_hz[:-1]) ** 2 / 3)


def _nearest(part: Locus, frequency_hz: float, count: int) -> Locus:
    middle = int(np.argmin(np.abs(part.frequency_hz - frequency_hz)))
    start = min(max(middle - count // 2, 0), len(part.rows) - count)
    return part.part(start, start + count)


def _resonance_beyond(table: Table, part: Locus, end_hz: float) -> Tuning | None:
    near = part.around(end_hz, 0.03)
    near = near if len(near.rows) > 2 else _nearest(part, end_hz, 3)
    offsets = near.frequency_hz / end_hz - 1
    slope, level = np.polyfit(offsets, near.impedance_ohm, 1)
    if slope.imag < _FLATTEST_OHM or not _heads_like_a_wire(near, end_hz):
        return None
    root = -level.imag / slope.imag
    if abs(root) > _FARTHEST_BEYOND_SWEEP:
        return None
    scatter_ohm = np.std(near.impedance_ohm.imag - (slope * offsets + level).imag, ddof=2)
    slope_error_ohm = COVERAGE_FACTOR * scatter_ohm / np.std(offsets) / math.sqrt(len(offsets))
    error_ohm = abs(root) * math.hypot(_EXTRAPOLATION_ERROR * slope.imag, slope_error_ohm)
    error_ohm += slope.imag * _unknown_between(near)
    at_hz, r_ohm = end_hz * (1 + root), (level + slope * root).real
    tuning = _with_interval(table, near, at_hz, r_ohm, slope.imag, error_ohm)
    if tuning is None or part.frequency_hz[0] <= at_hz <= part.frequency_hz[-1]:
        return tuning
    notice = Notice(
        "resonance-outside-sweep",
        f"The resonance lies outside the sweep, and was extrapolated from {rounded(end_hz)}. "
        f"Next, {wider_sweep(at_hz)}.",
    )
    return replace(tuning, swr=math.nan, r_ohm=math.nan, notices=(notice,))


def _with_interval(
    table: Table, near: Locus, at_hz: float, r_ohm: float, slope_ohm: float, error_ohm: float
) -> Tuning | None:
    """The interval of X, which holds the sweep's errors and the line's, over the slope of X."""

    def reach(key: str) -> float:
        if key not in table.points:
            return (
                math.hypot(error_ohm, 0.2 * r_ohm) / slope_ohm
            )  # A raw sweep is about so far off.
        widths = np.abs(table.points[key][near.rows] - near.impedance_ohm.imag)
        return math.hypot(error_ohm, np.interp(at_hz, near.frequency_hz, widths)) / slope_ohm

    below, above = reach("x_high_ohm"), reach("x_low_ohm")
    if not (below < FARTHEST and above < FARTHEST):
        return None
    ratio = r_ohm / table.summary["reference_ohm"]
    swr = max(ratio, 1 / ratio) if ratio > 0 else math.nan
    low_hz, high_hz = at_hz * (1 - below), at_hz * (1 + above)
    return Tuning(float(at_hz), low_hz, high_hz, "resonance", swr, float(r_ohm), float(slope_ohm))


def _hidden(table: Table) -> Notice:
    cause = (
        "The line is not quite as named, or a transformer or a matching part follows it"
        if "input_swr" in table.points
        else "The sweep seems to hold a line or a transformer, but none was named"
    )
    return Notice(
        "not-at-feedpoint",
        f"{cause}. So the advice moves the lowest SWR, not the resonance. That is sound on coax "
        f"of {table.summary['reference_ohm']:g} ohm, but not on another line or through a tuner.",
    )


def _unnamed_line(near_hz: float) -> InputError:
    return InputError(
        "The sweep seems to hold a line or a transformer that was not named, and the SWR has no "
        f"clear dip near the target. Name the whole feed, or {wider_sweep(near_hz)}.",
        code="not-at-feedpoint",
    )


def _no_dip(match: Match, near_hz: float) -> InputError:
    place = "the sweep's end, " if match.at_edge else ""
    return InputError(
        f"The SWR has no clear dip near {rounded(near_hz)}. The nearest low is {match.swr:.1f} at "
        f"{place}{rounded(match.frequency_hz)}. Check the target, or {wider_sweep(near_hz)}.",
        code="no-resonance",
    )


def _out_of_reach(
    locus: Locus, parts: list[Locus], resonance: Tuning | None, near_hz: float
) -> InputError:
    parallel = [hz for part in parts for hz in _crossings(part, rising=False)]
    if close := [hz for hz in parallel if _distance(hz, near_hz) < FARTHEST / 2]:
        return InputError(
            f"The resonance at {rounded(close[0])} is a parallel one, of high impedance, and no "
            "series one is near. Name any line that was swept through and, for an end-fed wire, "
            "its transformer, such as unun:49.",
            code="parallel-resonance",
        )
    if resonance is not None:
        return InputError(
            f"The nearest series resonance is at {rounded(resonance.frequency_hz)}, too far from "
            f"{rounded(near_hz)} for trimming. Check the target, or cut a new wire for that band.",
            code="target-too-far",
        )
    span = format_span(locus.frequency_hz[0], locus.frequency_hz[-1])
    return InputError(
        f"No series resonance can be made out from {span}. Check that the antenna is connected "
        f"and the line is right, and {wider_sweep(near_hz)}.",
        code="no-resonance",
    )
