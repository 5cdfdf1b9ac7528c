"""Which of R ± jX the load is: from an analyzer's sweep, or from a step in frequency."""

import cmath
import math
from typing import NamedTuple

from hfmeas.core.sweep import Sweep

from .impedance import Candidate
from .swept import swept_reflection

# By so much in Γ a sweep may be off, through the analyzer's errors and a day's weather.
_SWEEP_DOUBT = 0.03
# The other candidate must be so many times as far away, or the load has changed too much to tell.
_CLEARLY = 2.0
# A load that reflects nearly all turns clockwise as frequency rises (Foster's theorem). Nearer a
# match, its loops need not go round the centre of the chart.
_LEAST_GAMMA = 0.5
# There and back on 100 m of line, and a short antenna's own delay.
_LONGEST_DELAY_S = 1e-6
# After a longer pause, a tuner or the antenna may have been changed as well.
_LONGEST_PAUSE_S = 60.0
# A turn must be more than the diodes' laws can feign, if the power changes with the step.
_LEAST_TURN = 0.02


class _Seen(NamedTuple):
    frequency_hz: float
    time_s: float
    candidate: Candidate


class SignFinder:
    """It is shown one reading after another, and remembers two of them."""

    def __init__(self, sweep: Sweep | None = None) -> None:
        self._sweep = sweep
        self._before_step: _Seen | None = None
        self._settled: _Seen | None = None

    def settled(
        self, candidates: list[Candidate], frequency_hz: float, time_s: float
    ) -> list[Candidate]:
        """The one candidate that is the load, or else all of them."""
        if len(candidates) < 2:
            return candidates
        chosen = self._by_step(candidates, frequency_hz, time_s)
        if self._sweep is not None:
            swept, doubt = swept_reflection(self._sweep, frequency_hz, candidates[0].null_ohm)
            chosen = _nearest(candidates, swept, _SWEEP_DOUBT + doubt) or chosen
        return [chosen] if chosen else candidates

    def _by_step(
        self, candidates: list[Candidate], frequency_hz: float, time_s: float
    ) -> Candidate | None:
        now, before, chosen = _Seen(frequency_hz, time_s, candidates[0]), self._before_step, None
        if before and before.frequency_hz != frequency_hz and _is_recent(before, now):
            is_inductive = _is_inductive(before, now)
            if is_inductive is not None:
                chosen = candidates[0] if is_inductive else candidates[1]
            # A dial is turned in small steps, which add up until the turn shows.
            elif _turn(before, now) < _least_turn(now):
                now = before
        self._before_step = now
        last = self._settled
        if not chosen and last and time_s - last.time_s < _LONGEST_PAUSE_S:
            moved = _most_turn(frequency_hz - last.frequency_hz)
            chosen = _nearest(candidates, last.candidate.gamma[0], _SWEEP_DOUBT + moved)
        self._settled = _Seen(frequency_hz, time_s, chosen) if chosen else None
        return chosen


def _nearest(candidates: list[Candidate], gamma: complex, doubt: float) -> Candidate | None:
    near, far = sorted(candidates, key=lambda candidate: abs(candidate.gamma[0] - gamma))
    to_near, to_far = abs(near.gamma[0] - gamma), abs(far.gamma[0] - gamma)
    return near if to_far > max(_CLEARLY * to_near, to_near + 2 * doubt) else None


def _is_recent(before: _Seen, now: _Seen) -> bool:
    return now.time_s - before.time_s < _LONGEST_PAUSE_S


def _angle(seen: _Seen) -> float:
    return abs(cmath.phase(seen.candidate.gamma[0]))


def _turn(before: _Seen, now: _Seen) -> float:
    return abs(_angle(now) - _angle(before))


def _most_turn(step_hz: float) -> float:
    return 2 * math.pi * abs(step_hz) * _LONGEST_DELAY_S


def _least_turn(seen: _Seen) -> float:
    """Toward the real axis the circles graze each other, and the angle shows ever less."""
    return (_LEAST_TURN + seen.candidate.resolution) / max(math.sin(_angle(seen)), 1e-3)


def _is_inductive(before: _Seen, now: _Seen) -> bool | None:
    """Turning clockwise, an inductive load nears the open circuit. None if the step cannot tell."""
    sizes = [abs(seen.candidate.gamma[0]) for seen in (before, now)]
    step_hz, turn = now.frequency_hz - before.frequency_hz, _turn(before, now)
    # The same two angles would be seen if Γ had crossed the real axis, by turning so far.
    both = _angle(before) + _angle(now)
    crossing = min(both, 2 * math.pi - both)
    is_a_turn = min(sizes) > _LEAST_GAMMA and abs(sizes[1] - sizes[0]) < turn / 4
    if not (is_a_turn and _least_turn(now) < turn < _most_turn(step_hz) < crossing):
        return None
    return (_angle(now) < _angle(before)) == (step_hz > 0)
