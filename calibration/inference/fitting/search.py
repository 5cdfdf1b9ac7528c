"""Finding the first plane: where the echoes begin, and which kind of front explains them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.uncertainty import ReadingErrors
from hfmeas.line.base import HIGHEST_COAX_OHM

from .losses import LossEvidence
from .model import Path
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
# A front that is this far behind the best in log evidence, after one round, does not catch up.
_HOPELESS = 60.0
# A wire on 600 ohm line still returns 0.1. Less than this is a flaw of the line, and not its end.
_FAINTEST_FRONT = 0.06
# No model is exact, so a lead in log evidence counts only in part.
_TEMPER = 0.5
# Fittings cannot be told from more line, so a bare front gives the estimate unless this far behind.
_BARE_BONUS = 6.0
# In standard deviations of each unknown.
_ORDINARY = 3.5


@dataclass(frozen=True, eq=False)
class Solutions:
    """The solutions that are worth keeping, for one sweep."""

    solutions: list[Solution]

    @property
    def best(self) -> Solution:
        return max(self.solutions, key=lambda s: _log_weight(s) + _BARE_BONUS * s.front.is_bare)

    @property
    def weights(self) -> Floats:
        logs = np.array([_log_weight(solution) for solution in self.solutions])
        weights = np.exp(logs - logs.max())
        return np.asarray(weights / weights.sum())

    @property
    def has_rough_port(self) -> bool:
        return self.best.problem.window.rough_s > 0

    def knowing(self, priors: Mapping[str, Prior], losses: LossEvidence | None = None) -> Solutions:
        """Again, with those priors, or that evidence of the loss, in place of the usual."""
        solutions = []
        for solution, weight in zip(self.solutions, self.weights, strict=True):
            if weight > 1e-3 or solution is self.best:
                prior = solution.problem.prior.changed(priors)
                problem = replace(
                    solution.problem, prior=prior, losses=losses or solution.problem.losses
                )
                start = problem.at(prior.deviations(solution.values), solution.choice.sizes)
                solutions.append(start.settled())
        return Solutions(solutions)


def _log_weight(solution: Solution) -> float:
    return _TEMPER * solution.log_evidence + math.log(solution.front.chance)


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
    rough = problem.at(start, Sizes(len(UNEVEN) - 1, 0)).settled().deviations
    linear = problem.at(rough, Sizes(0, 0)).linear
    choices = [linear.choice(Sizes(uneven, 0), math.inf) for uneven in range(len(UNEVEN))]
    found: list[Solution] = []
    for choice in sorted(choices, key=lambda choice: -choice.log_evidence):
        apart_s = min((abs(choice.edge_s - s.choice.edge_s) for s in found), default=math.inf)
        is_hopeful = not found or choice.log_evidence > found[0].choice.log_evidence - _HOPELESS
        if is_hopeful and apart_s > 0.6 / points.frequency_hz[-1]:
            found.append(Solution(problem, rough, linear, choice).improved())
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
    ) -> None:
        """`values` is a first estimate, with the latest delay that will be tried."""
        self._points, self._values = points, values
        path = Path(points, values[np.newaxis])
        self._gain, self._losses = path.gain[0], LossEvidence.of(path, errors.gamma_error)
        end_s = 2 * values[DELAY] + _PAST_FRONT / points.span_hz
        self._window = Window(points, self._gain * points.noise, end_s, size, port.rough_s)
        self._priors = {**calibration_priors(errors), **port.priors}

    def first_round(self, front: Front, delay_s: float, sizes: Sizes) -> Solution:
        line = line_priors(self._values[Z0], delay_s, 1 / self._points.span_hz)
        prior = JointPrior.of({**line, **self._priors, **front.priors})
        start = prior.deviations(self._values)
        start[DELAY] = start[-len(FRONT) :] = 0
        problem = Problem(self._points, self._window, self._gain, prior, front, self._losses)
        return problem.at(start, sizes, as_start=True).improved()

    def among(self, starts: Sequence[tuple[float, Sizes]]) -> Solutions | None:
        """`starts` holds a delay and sizes for each edge, the likeliest first."""
        (delay_s, sizes), kinds = starts[0], fronts(self._values[Z0])
        # What hides in a line's unevenness is a wire's faint echo.
        tried = [
            self.first_round(front, *start)
            for start in starts[1:]
            for front in kinds
            if front.kind == "wire"
        ]
        for front in kinds:
            is_far_fetched = len(front.slowness_s) > 1
            if not (is_far_fetched and any(map(is_plainly_bare, tried))):
                for slowness_s in front.slowness_s:
                    solution = self.first_round(front, delay_s - slowness_s, sizes)
                    tried.append(solution.improved() if is_far_fetched else solution)
        tried = [solution for solution in tried if _is_an_end(solution)]
        least = max((s.choice.log_evidence for s in tried), default=0.0) - _HOPELESS
        settled = [s.settled() for s in tried if s.choice.log_evidence > least]
        settled = [solution for solution in settled if _is_an_end(solution)]
        return Solutions(_distinct(settled)) if settled else None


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
    if plane is None or plane.best.values[Z0] > HIGHEST_COAX_OHM:
        return plane
    # Above a few MHz a winding is no longer seen as one, but its core still takes power.
    path = plane.best.path
    if plane.best.front.kind in ("network", "flat") and path.antenna.impedance()[0, 0].imag < 0:
        return plane.knowing({}, LossEvidence.of(path, errors.gamma_error, is_wound=True))
    return plane


def first_plane_behind_any_port(points: Points, errors: ReadingErrors) -> Solutions | None:
    found = first_plane(points, errors, USUAL_PORT)
    if found is None or is_uneven(found.best):
        rough = first_plane(points, errors, rough_port(1 / points.span_hz))
        if rough is not None and (found is None or not is_uneven(rough.best)):
            return rough
    return found


def is_uneven(solution: Solution) -> bool:
    return solution.choice.sizes.uneven == len(UNEVEN) - 1
