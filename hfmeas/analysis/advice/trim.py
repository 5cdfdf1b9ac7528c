"""How much wire to cut or add, so that an antenna resonates at a target.

Frequency goes as length to the power of −s. The sensitivity s is near 1 for a plain wire. It is
known less well for others, and an earlier cut measures it.
"""

import math
from dataclasses import dataclass, replace

from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.table import Table
from hfmeas.core.text.lengths import format_length
from hfmeas.core.uncertainty import COVERAGE_FACTOR, with_bounds
from hfmeas.line.nominal.datasheet import require_positive

from .trim_match import Match, is_matched_at_antenna, swr_key
from .trim_resonance import Tuning, find_tuning

# A resonant arm over a quarter wave: bare and high it is 0.98, insulated and low 0.91.
_SHORTENING, _SHORTENING_SIGMA = 0.95, 0.025
# f dX/df of a thin full-size dipole is at most about this; a vertical's is less.
_STEEPEST_DIPOLE_OHM, _STEEPEST_VERTICAL_OHM = 2200.0, 1500.0
# Standard deviations between two sweeps: a wire never hangs quite the same, and a tape slips.
_REHANGING, _TAPE = 0.001, 0.0004
# No wire, however it is loaded, answers a cut with a sensitivity outside these.
_PLAUSIBLE = (0.2, 5.0)
# Rain moves a wire's resonance by more than this share.
_CLOSE_ENOUGH = 0.001
_LONG_WAY = 0.1


@dataclass(frozen=True)
class Before:
    """The antenna before the last cut."""

    arm_m: float
    resonance_hz: float


@dataclass(frozen=True)
class CutSensitivity:
    """−d ln f/d ln(length), and the standard deviation of its logarithm."""

    value: float
    sigma: float
    learned: float = 0.0
    """The weight of the last cut in it."""
    notices: tuple[Notice, ...] = ()


# The ground changes X with frequency but hardly with length, and so moves s by some percent.
_DIPOLE = CutSensitivity(0.98, 0.04)
# Its counterpoise and its transformer are not cut with it.
_END_FED = CutSensitivity(0.95, 0.08)
# Over many radials s is 1. Two raised ones are half of the antenna, and are not cut: s is 0.6.
_VERTICAL = CutSensitivity(0.82, 0.17)
# A coil at the feedpoint gives 0.5. One far out leaves a short tip that does all the tuning: 2.5.
_LOADED = CutSensitivity(1.1, 0.42)


def trim_table(
    table: Table,
    *,
    target_hz: float,
    arm_m: float | None = None,
    before: Before | None = None,
    one_wire: bool = False,
) -> Table:
    """From the table of a feedpoint, or of a sweep that was made there."""
    require_positive(target_hz=target_hz, **({} if arm_m is None else {"arm_m": arm_m}))
    if before is not None and arm_m is None:
        raise InputError(
            "To learn from the last cut, give the present length too.", code="arm-needed"
        )
    tuning, match = find_tuning(table, target_hz)
    one_wire = one_wire or any(name.startswith("unun") for name in table.summary.get("parts", ()))
    length_m = arm_m or _estimated_arm_m(table, tuning, one_wire)
    sensitivity = _modelled(length_m, tuning, one_wire)
    if arm_m is None:
        sensitivity = replace(sensitivity, sigma=math.hypot(sensitivity.sigma, _SHORTENING_SIGMA))
    if before is not None:
        sensitivity = _learned(sensitivity, before, length_m, tuning)
    offset = math.log(tuning.frequency_hz / target_hz)
    changes_m = _changes_m(length_m, offset, tuning, sensitivity)
    frequencies_hz = (tuning.frequency_hz, tuning.low_hz, tuning.high_hz)
    summary = {
        **dict(zip(with_bounds("change_m"), changes_m, strict=True)),
        "on_target": abs(offset) < max(_CLOSE_ENOUGH, min(tuning.spread / 2, 3 * _CLOSE_ENOUGH)),
        "target_hz": target_hz,
        "aim": tuning.aim,
        **dict(zip(with_bounds("resonance_hz"), frequencies_hz, strict=True)),
        "resonance_r_ohm": tuning.r_ohm,
        "resonance_swr": tuning.swr,
        **_match_summary(match),
        "reference_ohm": table.summary["reference_ohm"],
        "swr_at": "shack" if is_matched_at_antenna(table) else "antenna",
        "arm_m": length_m,
        "arm_estimated": arm_m is None,
        "one_wire": one_wire,
        "sensitivity": sensitivity.value,
        "last_cut_weight": None if before is None else sensitivity.learned,
        "intervals_leave_out": "a change of height or weather, and common-mode current",
    }
    if table.summary.get("simulated"):
        summary["simulated"] = True
    points = {key: table.points.get(key) for key in with_bounds("frequency_hz", "r_ohm", "x_ohm")}
    swr_columns = map(table.points.get, with_bounds(swr_key(table)))
    points |= dict(zip(with_bounds("swr"), swr_columns, strict=True))
    # That R is unresolved far from resonance is no concern here; near it, the interval shows it.
    inherited = [notice for notice in table.warnings if notice.code != "unresolved"]
    notices = (*inherited, *tuning.notices, *sensitivity.notices, *_cautions(offset, tuning))
    return Table(summary, {k: v for k, v in points.items() if v is not None}, notices)


def _match_summary(match: Match) -> dict[str, float | bool | None]:
    start_hz, stop_hz = match.start_hz, match.stop_hz
    return {
        "min_swr": match.swr,
        "min_swr_hz": match.frequency_hz,
        "min_swr_at_edge": match.at_edge,
        "swr_2_start_hz": start_hz,
        "swr_2_stop_hz": stop_hz,
        "bandwidth_hz": stop_hz - start_hz if start_hz and stop_hz else None,
    }


def _quarter_wave_m(tuning: Tuning) -> float:
    return SPEED_OF_LIGHT / tuning.frequency_hz / 4


def _estimated_arm_m(table: Table, tuning: Tuning, one_wire: bool) -> float:
    """Only for a full-size wire on its lowest resonance. On any other, X is steeper."""
    steepest_ohm = _STEEPEST_VERTICAL_OHM if one_wire else _STEEPEST_DIPOLE_OHM
    is_hidden = tuning.aim == "lowest-swr" and bool(tuning.notices)
    if is_matched_at_antenna(table) or is_hidden or tuning.slope_ohm > steepest_ohm:
        raise InputError(
            "Give the length of one arm, or of the one wire. The sweep cannot tell it: the antenna "
            "may be loaded, end-fed or on a harmonic.",
            code="arm-needed",
        )
    return _SHORTENING * _quarter_wave_m(tuning)


def _modelled(arm_m: float, tuning: Tuning, one_wire: bool) -> CutSensitivity:
    """By how many quarter waves the wire holds. A centre-fed arm resonates at odd numbers."""
    quarters = arm_m / _quarter_wave_m(tuning)
    if quarters < 0.88:
        notice = Notice(
            "loaded-antenna",
            f"The wire is only {quarters:.0%} of a quarter wave, so a coil, a trap or a hat loads "
            "it, and a cut may do twice or half as much. Fold back a little, and learn from that.",
        )
        return replace(_LOADED, notices=(notice,))
    step = 1 if one_wire else 2
    order = 1 + step * round((quarters / 0.97 - 1) / step)
    if order * 0.93 - 0.1 < quarters < order * 1.03 + 0.12:
        if not one_wire:
            return _DIPOLE
        return _VERTICAL if order % 2 else _END_FED
    raise InputError(
        f"A length of {format_length(arm_m)} is {quarters:.2f} quarter waves at this resonance, "
        f"which does not suit {'one wire' if one_wire else 'an arm of a dipole'}. Give one arm, "
        "not the whole dipole; on a trap's own band, the wire up to the trap; and for an end-fed "
        "wire, say that it is one wire.",
        code="arm-does-not-fit",
    )


def _learned(model: CutSensitivity, before: Before, arm_m: float, tuning: Tuning) -> CutSensitivity:
    """The mean of the model and the last cut, each weighted by the inverse of its variance."""
    require_positive(earlier_arm_m=before.arm_m, earlier_resonance_hz=before.resonance_hz)
    cut = math.log(before.arm_m / arm_m)
    moved = math.log(tuning.frequency_hz / before.resonance_hz)
    # Most of the line's and the calibration's error is the same in both sweeps.
    moved_sigma = math.hypot(_REHANGING, _TAPE, tuning.spread / COVERAGE_FACTOR / 2)
    expected = model.value * cut
    is_plausible = cut != 0 and _PLAUSIBLE[0] < moved / cut < _PLAUSIBLE[1]
    is_tiny = abs(expected) < 3 * moved_sigma
    if is_tiny and abs(moved - expected) < 3 * moved_sigma:
        return model
    if is_tiny or not is_plausible:
        how = "the wrong way" if moved * cut < 0 else "far more or less than such a cut can"
        notice = Notice(
            "last-cut-ignored",
            f"The resonance moved {how} ({tuning.frequency_hz / before.resonance_hz - 1:+.1%} for "
            f"{arm_m / before.arm_m - 1:+.1%} of length), so nothing was learned from it. Check "
            "both lengths, and that the antenna hangs as it did.",
        )
        return replace(model, notices=(*model.notices, notice))
    surprise = math.log(moved / expected)
    # The less a wire is like the model, the more s itself changes from one cut to the next.
    variance = (moved_sigma / moved) ** 2 + (model.sigma / 4) ** 2
    is_surprising = surprise**2 > 9 * (variance + model.sigma**2)
    model_variance = surprise**2 if is_surprising else model.sigma**2
    weight = model_variance / (model_variance + variance)
    value, sigma = model.value * math.exp(weight * surprise), math.sqrt(weight * variance)
    if not is_surprising:
        return CutSensitivity(value, sigma, weight, model.notices if weight < 0.5 else ())
    notice = Notice(
        "last-cut-surprising",
        f"The last cut did {moved / expected:.1f} times what was expected. The advice follows it, "
        "and the interval covers both. Check both lengths, and that all arms were cut alike.",
    )
    return CutSensitivity(value, abs(surprise) / COVERAGE_FACTOR + model.sigma, weight, (notice,))


def _changes_m(
    arm_m: float, offset: float, tuning: Tuning, sensitivity: CutSensitivity
) -> list[float]:
    """The change and its bounds. Errors of the resonance, of s and of rehanging add as squares."""
    stretch = offset / sensitivity.value
    factor = math.exp(COVERAGE_FACTOR * sensitivity.sigma)
    least, most = sorted((stretch / factor, stretch * factor))
    below = math.log(tuning.frequency_hz / tuning.low_hz) / sensitivity.value
    above = math.log(tuning.high_hz / tuning.frequency_hz) / sensitivity.value
    rehanging = COVERAGE_FACTOR * _REHANGING / sensitivity.value
    low = stretch - math.hypot(stretch - least, below, rehanging)
    high = stretch + math.hypot(most - stretch, above, rehanging)
    return [arm_m * math.expm1(value) for value in (stretch, low, high)]


def _cautions(offset: float, tuning: Tuning) -> list[Notice]:
    notices = []
    if abs(offset) > _LONG_WAY:
        message = (
            f"The target is {abs(math.expm1(-offset)):.0%} away, which is a long way. Make sure "
            "that this is the resonance that you mean, and go there in steps."
        )
        notices.append(Notice("long-trim", message))
    if tuning.spread > 0.01:
        message = (
            f"The resonance is known only to {tuning.spread:.1%}, and further cuts cannot better "
            "that. Measure the line, or give its exact length, and sweep a narrower span."
        )
        notices.append(Notice("resonance-unsure", message))
    return notices
