"""Finding the first plane: where the echoes begin, and which kind of front explains them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.uncertainty import ReadingErrors
from hfmeas.line.base import HIGHEST_COAX_OHM

from .losses import LossEvidence
from .model import Path
from .parts import tried_on_parts
from .rivals import Solutions as Solutions
from .solution import Problem, Solution
from .survey import Points
from .unknowns import (
    DELAY,
    FRONT,
    NAMES,
    USUAL_PORT,
    Z0,
    Front,
    JointPrior,
    PortPriors,
    Prior,
    calibration_priors,
    fronts,
    line_priors,
    rough_port,
)
from .window import MISSED, UNEVEN, Sizes, Window

# In resolutions, 1/span: how far the window reaches beyond a strong echo, and beyond the front.
_PAST_ECHO, _PAST_FRONT = 2, 6
# Echoes that begin sooner leave too little of the line to be seen alone.
_SOONEST_RESOLUTIONS = 0.6
# In log evidence. A poor connector makes a later edge a little less likely than one at the port.
_BENEFIT_OF_DOUBT = 15.0
# An edge or a bare wire that is this far behind the best in log evidence, after one round, does not
# catch up. Other fronts have more freedom, and come nearer their best in that round.
_HOPELESS, _HOPELESS_IF_FREE = 60.0, 25.0
# Nor does one that is this far behind after two.
_GIVEN_UP = 15.0
# In resolutions. Starts that lie closer together lead to the same solution.
_NEARBY = 0.1
# A wire on 600 ohm line still returns 0.1. Less than this is a flaw of the line, and not its end.
_FAINTEST_FRONT = 0.06
# In standard deviations of each unknown.
_ORDINARY, _VERY_ORDINARY = 3.5, 2.0
# An open or a short returns less and less toward higher frequencies. Of the largest echo, a rise by
# more than this share is a resonance.
_MOST_RISE = 0.3
# In resolutions. A strong echo this far behind the edge may be the line's end, and the edge a plug.
# One that is later still is an antenna's tip. Its front then lies a little before its peak.
_STRONG_BEHIND, _BEFORE_PEAK = (0.4, 1.5), 0.1
# In standard deviations. Beyond this a statement is taken to be mistaken.
CONTRADICTED = 3.5
# In resolutions: how long before a front the echoes may seem to begin, at most and as a rule.
_EDGE_BEFORE, _WIRE_BEHIND = 0.45, 0.15

Start: TypeAlias = tuple[float, Sizes]


def edges(points: Points, errors: ReadingErrors, port: PortPriors) -> list[Solution]:
    """Where the echoes begin, the likeliest first. On an uneven line that may be several places."""
    strong_s, size = points.strong_echo
    priors = line_priors(points.rough_z0_ohm, strong_s / 2, 0.0) | {"surge_ohm": Prior(1.0)}
    prior, start = (
        JointPrior.of({**calibration_priors(errors), **priors, **port.priors}),
        np.zeros(len(NAMES)),
    )
    gain = Path(points, prior.values(start[np.newaxis])).gain[0]
    window = Window(
        points, gain * points.noise, strong_s + _PAST_ECHO / points.span_hz, size, port.rough_s
    )
    problem = Problem(points, window, gain, prior)
    rough = problem.at(start, Sizes(len(UNEVEN) - 1, 0)).settled()
    linear = rough.linear
    choices = [linear.choice(Sizes(uneven, 0), math.inf) for uneven in range(len(UNEVEN))]
    found: list[Solution] = []
    for choice in sorted(choices, key=lambda choice: -choice.log_evidence):
        apart_s = min((abs(choice.edge_s - s.choice.edge_s) for s in found), default=math.inf)
        is_hopeful = not found or choice.log_evidence > found[0].choice.log_evidence - _HOPELESS
        if is_hopeful and apart_s > 0.6 / points.frequency_hz[-1]:
            found.append(Solution(problem, rough.deviations, linear, choice).improved())
    return found


class FrontSearch:
    """Tries fronts behind given edges. All share one window, so that their evidence compares."""

    def __init__(
        self,
        points: Points,
        errors: ReadingErrors,
        values: Floats,
        size: float,
        port: PortPriors,
        known: Mapping[str, Prior] | None = None,
    ) -> None:
        """`values` is a first estimate, with the latest delay that will be tried.

        `known` takes the place of the usual priors of the line.
        """
        self._points, self._values = points, values
        path = Path(points, values[np.newaxis])
        self._gain, self._losses = path.gain[0], LossEvidence.of(path, errors.gamma_error)
        end_s = 2 * values[DELAY] + _PAST_FRONT / points.span_hz
        self._window = Window(points, self._gain * points.noise, end_s, size, port.rough_s)
        self._priors = {**calibration_priors(errors), **port.priors, **(known or {})}
        sizes = np.abs(path.echo[0])
        is_resonant = np.max(sizes - np.minimum.accumulate(sizes)) > _MOST_RISE * sizes.max()
        kinds = fronts(values[Z0])
        ruled_out = ("wire", "open", "short") if is_resonant else ("wire",)
        self._wires = [front for front in kinds if front.kind == "wire"]
        self._others = [front for front in kinds if front.kind not in ruled_out]

    def first_round(
        self, front: Front, delay_s: float, sizes: Sizes, guide: Solution | None = None
    ) -> Solution:
        """From `delay_s` or, which is quicker, from the line that a `guide` has found."""
        line = line_priors(self._values[Z0], delay_s, 1 / self._points.span_hz)
        prior = JointPrior.of({**line, **self._priors, **front.priors})
        values = (guide.values if guide else self._values).copy()
        values[DELAY] = guide.delay_s if guide else delay_s
        values[-len(FRONT) :] = prior.typical[-len(FRONT) :]
        problem = Problem(self._points, self._window, self._gain, prior, front, self._losses)
        return problem.at(prior.deviations(values), sizes, as_start=True).improved(roughly=True)

    def among(self, starts: Sequence[Start]) -> Solutions | None:
        """`starts` holds a delay and sizes for each edge, the likeliest first."""
        # What hides in a line's unevenness is a wire's faint echo.
        wires = [self.first_round(front, *start) for start in starts for front in self._wires]
        return self._with_fittings(self._with_others(wires, *starts))

    def near(self, delay: Prior) -> Solutions | None:
        """From where the echoes begin, or None unless a line of that delay may end there."""
        edge, span_hz = self._edge(), self._points.span_hz
        reach_s, strong_s = CONTRADICTED * delay.sigma, self._points.strong_echo[0] / 2
        delay_s, before_s = edge.choice.edge_s / 2, _EDGE_BEFORE / span_hz
        is_at_edge = -reach_s - before_s < delay_s - delay.typical < reach_s
        if not is_at_edge and not (delay_s < strong_s and abs(strong_s - delay.typical) < reach_s):
            return None
        self._values, start = edge.values, (delay_s, edge.choice.sizes)
        dipole, vertical, with_fittings = self._wires
        wires = [self.first_round(dipole, delay_s + _WIRE_BEHIND / span_hz, edge.choice.sizes)]
        wires.append(self.first_round(with_fittings, *start))
        # A bare wire that fits at the very place leaves no room for another kind of front.
        if not _is_sure(wires[0]):
            wires.append(self.first_round(vertical, delay_s + _WIRE_BEHIND / span_hz, start[1]))
        found = _settled(wires) if any(map(_is_sure, wires)) else self._with_others(wires, start)
        return self._with_fittings(found)

    def _with_fittings(self, found: Solutions | None) -> Solutions | None:
        """A wire with fittings sets a bare one's interval, but may have lost its way."""
        if found is None or not (found.best.front.kind == "wire" and found.best.front.is_bare):
            return found
        best, front = found.best, self._wires[-1]
        least = best.log_evidence - _GIVEN_UP
        if any(s.front is front and s.log_evidence > least for s in found.solutions):
            return found
        again = self.first_round(front, best.delay_s, best.choice.sizes, best).settled(least)
        return Solutions(_distinct([*found.solutions, again])) if _is_an_end(again) else found

    def _edge(self) -> Solution:
        line = line_priors(self._values[Z0], self._values[DELAY], 0.0) | {"surge_ohm": Prior(1.0)}
        problem = Problem(
            self._points, self._window, self._gain, JointPrior.of(line | self._priors)
        )
        rough = problem.at(np.zeros(len(NAMES)), Sizes(len(UNEVEN) - 1, 0)).improved(roughly=True)
        choices = (rough.linear.choice(Sizes(uneven, 0), math.inf) for uneven in range(len(UNEVEN)))
        choice = max(choices, key=lambda choice: choice.log_evidence)
        return Solution(problem, rough.deviations, rough.linear, choice).improved(roughly=True)

    def _with_others(self, wires: list[Solution], start: Start, *later: Start) -> Solutions | None:
        plain = [front for front in self._others if len(front.slowness_s) == 1]
        guides = [wire for wire in _hopeful(wires, _GIVEN_UP) if is_plainly_bare(wire)]
        guide = max(guides, key=lambda wire: wire.choice.log_evidence, default=None)
        tried = wires + [self.first_round(front, *start, guide) for front in plain]
        if not any(map(is_plainly_bare, tried)):
            (edge_s, sizes), span_hz = start, self._points.span_hz
            # A known delay leads each front to its place.
            apart_s = math.inf if "delay_s" in self._priors else _NEARBY / span_hz
            tried += [
                self.first_round(front, edge_s - slowness_s, sizes)
                for front in self._others
                for slowness_s in front.slowness_s
                if front not in plain and (not slowness_s or abs(slowness_s) > apart_s)
            ]
            # The first edge may be a plug's, and the line's end at a later one or a strong echo.
            for place in [*later, *self._at_strong_echo(edge_s)]:
                there = [s.front for s in tried if abs(place[0] - s.delay_s) * span_hz < _NEARBY]
                tried += [self.first_round(f, *place) for f in self._others if f not in there]
        return _settled(tried)

    def _at_strong_echo(self, edge_s: float) -> list[Start]:
        strong_s, span_hz = self._points.strong_echo[0] / 2, self._points.span_hz
        if not _STRONG_BEHIND[0] < (strong_s - edge_s) * span_hz < _STRONG_BEHIND[1]:
            return []
        return [(strong_s - _BEFORE_PEAK / span_hz, Sizes(len(UNEVEN) - 2, 0))]


def _is_sure(solution: Solution) -> bool:
    """Whether a bare front is quite usual, and held for long enough to be told from others."""
    is_long = (solution.choice.edge_s - 2 * solution.delay_s) * solution.problem.points.span_hz > 1
    is_usual = np.abs(solution.deviations[-len(FRONT) :]).max() < _VERY_ORDINARY
    return bool(is_long and is_usual and is_plainly_bare(solution))


def _settled(tried: list[Solution]) -> Solutions | None:
    hopeful = [
        solution
        for solution in _hopeful(tried, _HOPELESS)
        if solution.front.is_bare or solution in _hopeful(tried, _HOPELESS_IF_FREE)
    ]
    settled, least = [], -math.inf
    for start in _distinct(hopeful):
        if _is_an_end(solution := start.settled(least)):
            settled.append(solution)
            least = max(least, solution.log_evidence - _GIVEN_UP)
    return Solutions(_distinct(settled)) if settled else None


def _hopeful(tried: list[Solution], behind: float) -> list[Solution]:
    """Those ends of a line that are less far behind the best, in log evidence."""
    ends = [solution for solution in tried if _is_an_end(solution)]
    # A descent that is far from done promises more than it will keep, and must not set the bar.
    bars = (min(end.choice.log_evidence, end.log_evidence + _HOPELESS) for end in ends)
    least = max(bars, default=0.0) - behind
    return [solution for solution in ends if solution.choice.log_evidence > least]


def _distinct(solutions: list[Solution]) -> list[Solution]:
    """Several starts may end in one solution, which must count only once."""
    kept: list[Solution] = []
    for solution in sorted(solutions, key=lambda solution: -solution.log_evidence):
        alike = (other for other in kept if other.front is solution.front)
        if all(abs(other.delay_s - solution.delay_s) > other.delay_sigma_s for other in alike):
            kept.append(solution)
    return kept


def is_plainly_bare(solution: Solution) -> bool:
    """Whether a bare wire, an open or a short fits well, with ordinary figures."""
    front, choice = solution.front, solution.choice
    is_ordinary = np.abs(solution.deviations).max() < _ORDINARY and not is_uneven(solution)
    fits = choice.sizes.missed < len(MISSED) - 1 and not choice.hides_front
    return bool(front.is_bare and front.kind != "flat" and is_ordinary and fits)


def _is_an_end(solution: Solution) -> bool:
    return solution.delay_s > 0 and solution.front_size > _FAINTEST_FRONT


def first_plane(points: Points, errors: ReadingErrors, port: PortPriors) -> Solutions | None:
    """None if the echoes begin at the port, or nowhere."""
    try:
        return _first_plane(points, errors, port)
    except np.linalg.LinAlgError:  # No line comes near such a sweep: one with gain, say.
        return None


def _first_plane(points: Points, errors: ReadingErrors, port: PortPriors) -> Solutions | None:
    found = edges(points, errors, port)
    soonest_s = port.rough_s + _SOONEST_RESOLUTIONS / points.span_hz
    least = found[0].choice.log_evidence - _BENEFIT_OF_DOUBT
    found = [edge for edge in found if edge.choice.edge_s >= soonest_s]
    if not found or found[0].choice.log_evidence < least:
        return None
    values = found[0].values.copy()
    values[DELAY] = max(edge.choice.edge_s for edge in found) / 2
    search = FrontSearch(points, errors, values, points.strong_echo[1], port)
    plane = search.among([(edge.choice.edge_s / 2, edge.choice.sizes) for edge in found])
    return plane and _allowing_for_core(plane, errors)


def search_near(
    points: Points, errors: ReadingErrors, priors: Mapping[str, Prior]
) -> Solutions | None:
    """The quick search, for a line that is known roughly. The solutions rest on `priors` too.

    They hold `z0_ohm` and `delay_s`, which is not a ratio, and may hold more. The result is None if
    the sweep does not bear out each of them, or shows an uneven line: that takes the full search.
    """
    delay = priors["delay_s"]
    line = line_priors(priors["z0_ohm"].typical, delay.typical, 0.0) | {"surge_ohm": Prior(1.0)}
    values = JointPrior.of({**line, **priors}).values(np.zeros(len(NAMES)))
    if delay.typical > points.strong_echo[0]:  # Twice as far as a strong echo.
        return None
    try:
        search = FrontSearch(points, errors, values, points.strong_echo[1], USUAL_PORT, priors)
        found = search.near(delay)
        if found is None or is_uneven(found.best):
            return None
        found = _allowing_for_core(found, errors)
        if any(abs(found.best.strain(name)) > CONTRADICTED for name in priors):
            return None
        return _checked(found)
    except np.linalg.LinAlgError:
        return None


def _allowing_for_core(plane: Solutions, errors: ReadingErrors) -> Solutions:
    """Above a few MHz a winding is no longer seen as one, but its core still takes power."""
    if plane.best.values[Z0] > HIGHEST_COAX_OHM:
        return plane
    path = plane.best.path
    if plane.best.front.kind in ("network", "flat") and path.antenna.impedance()[0, 0].imag < 0:
        return plane.knowing({}, LossEvidence.of(path, errors.gamma_error, is_wound=True))
    return plane


def _checked(found: Solutions) -> Solutions:
    """A plainly bare front that leads leaves nothing to chance, and needs no check."""
    leader = found.solutions[int(found.weights.argmax())]
    if is_plainly_bare(found.best) and leader.front.kind == found.best.front.kind:
        return found
    return tried_on_parts(found)


def first_plane_behind_any_port(points: Points, errors: ReadingErrors) -> Solutions | None:
    found = first_plane(points, errors, USUAL_PORT)
    if found is None or is_uneven(found.best):
        rough = first_plane(points, errors, rough_port(1 / points.span_hz))
        if rough is not None and (found is None or not is_uneven(rough.best)):
            found = rough
    return found and _checked(found)


def is_uneven(solution: Solution) -> bool:
    return solution.choice.sizes.uneven == len(UNEVEN) - 1
