"""The rival readings of one sweep, and the weight that each deserves."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hfmeas.core.arrays import Floats

from .losses import LossEvidence
from .solution import Solution
from .unknowns import Prior

# No model is exact, so a lead in log evidence counts only in part.
_TEMPER = 0.5
# Fittings cannot be told from more line, so a bare front gives the estimate unless this far behind.
_BARE_BONUS = 6.0
# A rival of less weight cannot move a 95 % bound.
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True, eq=False)
class Solutions:
    """The solutions that are worth keeping, for one sweep.

    If they were tried on parts of it, `leads` and `drifts_s` have a row for each solution and a
    column for each part: how its log evidence and its delay differ there.
    """

    solutions: list[Solution]
    leads: Floats | None = None
    drifts_s: Floats | None = None

    @cached_property
    def _log_weights(self) -> Floats:
        return np.array(
            [_TEMPER * s.log_evidence + math.log(s.front.chance) for s in self.solutions]
        )

    @cached_property
    def best(self) -> Solution:
        is_bare = np.array([solution.front.is_bare for solution in self.solutions])
        return self.solutions[int(np.argmax(self._log_weights + _BARE_BONUS * is_bare))]

    @cached_property
    def weights(self) -> Floats:
        """The whole sweep has half of the vote, and its parts share the rest."""
        whole = _shares(self._log_weights)
        if self.leads is None:
            return whole
        parts = [_shares(self._log_weights + _TEMPER * leads) for leads in self.leads.T]
        return np.asarray((whole + np.mean(parts, axis=0)) / 2)

    @property
    def has_rough_port(self) -> bool:
        return self.best.problem.window.rough_s > 0

    def picked(self, places: Sequence[int]) -> Solutions:
        rows = list(places)
        leads, drifts_s = (None if of is None else of[rows] for of in (self.leads, self.drifts_s))
        return Solutions([self.solutions[row] for row in rows], leads, drifts_s)

    def knowing(self, priors: Mapping[str, Prior], losses: LossEvidence | None = None) -> Solutions:
        """Again, with those priors, or that evidence of the loss, in place of the usual."""
        # What is known may favour a rival that the sweep alone makes little of.
        off = [sum(s.off(*item) ** 2 for item in priors.items()) for s in self.solutions]
        favoured = _shares(self._log_weights - np.array(off) / 2)
        is_kept = np.maximum(self.weights, favoured) > _NEGLIGIBLE
        is_kept[self.solutions.index(self.best)] = True
        kept, solutions = self.picked(np.flatnonzero(is_kept).tolist()), []
        for solution in kept.solutions:
            prior = solution.problem.prior.changed(priors)
            problem = replace(
                solution.problem, prior=prior, losses=losses or solution.problem.losses
            )
            start = problem.at(prior.deviations(solution.values), solution.choice.sizes)
            solutions.append(start.settled())
        return replace(kept, solutions=solutions)


def _shares(logs: Floats) -> Floats:
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())
