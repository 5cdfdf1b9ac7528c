"""From the candidates to a cut: what the last one teaches, and how much it is safe to order."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hfmeas.antenna.wires import shift_of
from hfmeas.core.arrays import Floats
from hfmeas.core.errors import Notice
from hfmeas.core.uncertainty import COVERAGE_FACTOR
from hfmeas.line.nominal.datasheet import require_positive

from .candidates import Candidate, normal, student, uniform
from .resonance import Tuning

# Standard deviations between two sweeps: a wire never hangs quite the same, and a tape slips.
_REHANGING, _TAPE = 0.001, 0.0004
# Rain moves a wire's resonance by more than this share.
CLOSE_ENOUGH = 0.001
# A cut may pass the right one by this share of it, or by this share of the frequency.
_HARMLESS_SHARE, _HARMLESS_SHIFT = 0.15, 0.002
# The odds that an order passes it by more. Wire that was added can be folded back.
_RISK_OF_CUT, _RISK_OF_ADDING = 0.005, 0.2
# No wire answers a cut with less or more than these times what its model says.
_PLAUSIBLE = (0.15, 6.0)
# The share of a model's error that changes from one cut to the next.
_DRIFT = 0.3


@dataclass(frozen=True)
class Before:
    """The antenna before the last cut."""

    arm_m: float
    resonance_hz: float


class Cut(NamedTuple):
    """Negative is shorter. The right change is most likely `best_m`, and 95 % in its bounds."""

    ordered_m: float
    best_m: float
    low_m: float
    high_m: float


def quantiles(
    found: Sequence[Candidate], value: Callable[[Candidate], Floats], shares: Sequence[float]
) -> list[float]:
    values = np.concatenate([value(each) for each in found])
    weights = np.concatenate([each.weights for each in found])
    order = np.argsort(values)[: np.isfinite(values).sum()]
    reached = np.cumsum(weights[order])
    return values[order][reached.searchsorted(np.array(shares) * reached[-1])].tolist()  # type: ignore[no-any-return]


def _changes_m(shift: Floats | float) -> Callable[[Candidate], Floats]:
    return lambda each: each.wire.change_m(shift / each.gain / np.exp(each.gain_sigma * normal(8)))


def metres_per_shift(found: Sequence[Candidate]) -> tuple[float, float]:
    """The cut that raises ln f by one, and the width of its logarithm's interval."""
    step = 0.005
    low, median, high = np.abs(quantiles(found, _changes_m(step), (0.025, 0.5, 0.975)))
    return median / step, abs(math.log(low / high))


def cut_for(found: Sequence[Candidate], tuning: Tuning, target_hz: float) -> Cut:
    """Wire can be added again only by a splice, so a cut is one that hardly any candidate minds."""
    shift = math.log(target_hz / tuning.frequency_hz)
    below = math.log(tuning.frequency_hz / tuning.low_hz)
    above = math.log(tuning.high_hz / tuning.frequency_hz)
    shifts = shift - normal(9) * np.where(normal(9) > 0, above, below) / COVERAGE_FACTOR
    if tuning.is_beyond_edge:
        shifts = np.clip(shifts, shift - above, shift + below)
    (best_m,) = quantiles(found, _changes_m(shift), [0.5])
    low_m, high_m = quantiles(found, _changes_m(shifts + _REHANGING * normal(10)), (0.025, 0.975))
    way = math.copysign(1, shift)
    harmless = shifts + way * np.maximum(_HARMLESS_SHARE * np.abs(shifts), _HARMLESS_SHIFT)
    (safe_m,) = quantiles(
        found, _changes_m(harmless), [1 - _RISK_OF_CUT if way > 0 else _RISK_OF_ADDING]
    )
    ordered_m = sorted((safe_m, best_m, 0.0))[1]
    return Cut(ordered_m, best_m, min(low_m, ordered_m), max(high_m, ordered_m))


def learned(
    found: list[Candidate], before: Before, arm_m: float, tuning: Tuning
) -> tuple[list[Candidate], list[Notice]]:
    """Each variant is weighted by how well it foresaw the last cut, and its gain put right."""
    require_positive(earlier_arm_m=before.arm_m, earlier_resonance_hz=before.resonance_hz)
    # The step back, from the antenna as it is now.
    change_m, moved = before.arm_m - arm_m, math.log(before.resonance_hz / tuning.frequency_hz)
    # Most of the line's and the calibration's error is the same in both sweeps.
    noise = math.hypot(_REHANGING, _TAPE, tuning.spread / COVERAGE_FACTOR / 4)
    if change_m == 0:
        return found, [] if abs(moved) < 3 * noise else [_ignored(before, arm_m, tuning)]
    expected = {each: each.gain * shift_of(each.wire, change_m) for each in found}
    least, usual, most = quantiles(found, lambda each: np.abs(expected[each]), (0.001, 0.5, 0.999))
    if usual < 3 * noise and abs(moved + math.copysign(usual, change_m)) < 3 * noise:
        return found, []
    if moved * change_m > 0 or not _PLAUSIBLE[0] * least < abs(moved) < _PLAUSIBLE[1] * most:
        return found, [_ignored(before, arm_m, tuning)]
    taught, foreseen = [], 0.0
    for each in found:
        surprise = np.log(np.abs(moved / expected[each]))
        variance = (noise / moved) ** 2 + each.gain_sigma**2
        weight = each.gain_sigma**2 / variance
        foreseen += np.nansum(each.weights * np.exp(-(surprise**2) / variance / 2))
        weights = np.nan_to_num(each.weights * student(surprise, np.sqrt(variance)))
        sigma = each.gain_sigma * np.sqrt(1 - weight + _DRIFT**2)
        taught.append(
            replace(
                each, weights=weights, gain=each.gain * np.exp(weight * surprise), gain_sigma=sigma
            )
        )
    if foreseen > 0.002 * sum(each.weights.sum() for each in found):
        return taught, []
    notice = Notice(
        "last-cut-surprising",
        f"The last cut did {abs(moved) / usual:.1f} times what was expected. The interval covers "
        "both. Check both lengths, that all arms were cut alike, and the kind of antenna.",
    )
    # One variant in five goes on as if the lengths had been mistyped.
    gains = {each: np.where(uniform(11) < 0.2, 1, np.abs(moved / expected[each])) for each in found}
    return [replace(each, gain=each.gain * gains[each]) for each in found], [notice]


def _ignored(before: Before, arm_m: float, tuning: Tuning) -> Notice:
    moved, cut = tuning.frequency_hz / before.resonance_hz - 1, arm_m / before.arm_m - 1
    how = "the wrong way" if moved * cut > 0 else "far more or less than such a cut can"
    return Notice(
        "last-cut-ignored",
        f"The resonance moved {how} ({moved:+.1%} for {cut:+.1%} of length), so nothing was "
        "learned from it. Check both lengths, and that the antenna hangs as it did.",
    )
