"""Rival readings of a sweep, tried on parts of it.

A real feed holds plugs, switches and windings that no front describes. A front may take one in by
chance, and lead on that account. Such a lead seldom holds with less of the sweep, nor such a delay.
"""

from dataclasses import replace

import numpy as np

from .rivals import Solutions
from .solution import Problem
from .window import Window

# Each part lacks this share of the points, at one end. With less, any front would fit.
_LEFT_OUT = 0.25
# In log evidence: no part overturns a longer lead.
_OUT_OF_REACH = 20.0
# Each costs two more fits.
_MOST_RIVALS = 5
# In resolutions, 1/span: readings that lie closer together are one, as far as a part can tell.
_APART = 0.05


def tried_on_parts(found: Solutions) -> Solutions:
    """The same solutions, with their `leads` and `drifts_s`."""
    problem, tried = found.best.problem, _leaders(found)
    left_out = round(_LEFT_OUT * len(problem.gain))
    leads, drifts_s = np.zeros((2, len(found.solutions), 2))
    for column, which in enumerate((slice(-left_out), slice(left_out, None))):
        part = _part_of(problem, which)
        for row in tried:
            whole = found.solutions[row]
            own = replace(part, prior=whole.problem.prior, front=whole.front)
            again = own.resumed(whole.deviations, whole.choice).improved(roughly=True)
            leads[row, column] = again.log_evidence - whole.log_evidence
            drifts_s[row, column] = again.delay_s - whole.delay_s
    delays_s = np.array([solution.delay_s for solution in found.solutions])
    nearest = np.array(tried)[np.abs(delays_s[:, np.newaxis] - delays_s[tried]).argmin(axis=1)]
    return Solutions(found.solutions, leads[nearest], drifts_s[nearest])


def _leaders(found: Solutions) -> list[int]:
    """The places of the likeliest solution about each delay."""
    solutions, apart_s = found.solutions, _APART / found.best.problem.points.span_hz
    least, places = max(s.log_evidence for s in solutions) - _OUT_OF_REACH, list[int]()
    for place in np.argsort(-found.weights).tolist():
        solution = solutions[place]
        if solution.log_evidence > least and all(
            abs(solution.delay_s - solutions[other].delay_s) > apart_s for other in places
        ):
            places.append(place)
    return places[:_MOST_RIVALS]


def _part_of(problem: Problem, which: slice) -> Problem:
    """It keeps the whole's cells, so that only the points differ."""
    points, gain = problem.points.picked(which), problem.gain[which]
    whole = problem.window
    window = Window(
        points, gain * points.noise, whole.end_s, whole.size, whole.rough_s, whole.cell_s
    )
    return Problem(points, window, gain, problem.prior)
