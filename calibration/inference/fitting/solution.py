"""The likeliest line behind a sweep, for one kind of front."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hfmeas.core.arrays import Floats

from .losses import LossEvidence
from .model import Path
from .survey import Points
from .unknowns import DELAY, NAMES, Front, JointPrior
from .window import LikeliestEdge, Linear, Sizes, Window

# In standard deviations of the prior: small against any posterior, and large against rounding.
_NUDGE = 1e-6
_MOST_ROUNDS, _MOST_STEPS = 3, 8
_STEP_LENGTHS = np.array([0, 1, 0.5, 0.2, 0.05])[:, np.newaxis]
# A front that is not yet in place misses much. It must not hide in the ringing meanwhile.
_MISSED_AT_FIRST, _QUIET_RESOLUTIONS = 2, 1.2


@dataclass(frozen=True, eq=False)
class Problem:
    """`gain` is the one with which the window's noise was found.

    With no `front`, all that is asked is where the echoes begin.
    """

    points: Points
    window: Window
    gain: Floats
    prior: JointPrior
    front: Front | None = None
    losses: LossEvidence | None = None

    def misfits(self, deviations: Floats) -> Floats:
        """Whitened, a row for each row of `deviations`."""
        path = Path(self.points, self.prior.values(deviations))
        left = path.echo - path.front_echo if self.front else path.echo
        # Else the unknowns would gain by merely shrinking the noise.
        left = left * np.exp(np.mean(np.log(self.gain / path.gain), axis=1, keepdims=True))
        rows = self.window.whitened(left)
        return np.hstack([rows, self.losses.misfits(path)]) if self.losses else rows

    def linearised(self, deviations: Floats) -> tuple[Floats, Floats]:
        """Jacobian and target: the misfit is about target − deviations @ jacobian."""
        free = np.flatnonzero(self.prior.sigma)
        nudges = _NUDGE * np.eye(len(deviations))[free]
        misfits = self.misfits(np.vstack([deviations, deviations + nudges]))
        jacobian = np.zeros((len(deviations), misfits.shape[1]))
        jacobian[free] = np.nan_to_num((misfits[0] - misfits[1:]) / _NUDGE, posinf=0, neginf=0)
        return jacobian, misfits[0] + deviations @ jacobian

    def at(self, deviations: Floats, sizes: Sizes, *, as_start: bool = False) -> Solution:
        linear = Linear(self.window, *self.linearised(deviations))
        if self.front is None:
            return Solution(self, deviations, linear, linear.choice(sizes, math.inf))
        front_s = 2 * self.prior.values(deviations)[DELAY]
        if as_start:
            sizes = sizes._replace(missed=_MISSED_AT_FIRST)
            choice = linear.choice(sizes, front_s, _QUIET_RESOLUTIONS / self.points.span_hz)
        else:
            choice = linear.best_choice(sizes, front_s)
        return Solution(self, deviations, linear, choice)


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    deviations: Floats
    linear: Linear
    choice: LikeliestEdge

    def improved(self) -> Solution:
        """Gauss-Newton with the echoes' sizes and edge held, and then a new choice of those."""
        problem, deviations = self.problem, self.deviations
        echoes = problem.window.echo_filter(self.choice.variances)
        count, jacobian, target = echoes.shape[1], self.linear.jacobian, self.linear.target
        for _ in range(_MOST_STEPS):
            hidden = jacobian[:, :count] @ echoes.T
            gram = jacobian @ jacobian.T - hidden @ hidden.T + np.eye(len(jacobian))
            aim = np.linalg.solve(gram, jacobian @ target - hidden @ (echoes @ target[:count]))
            tried = deviations + _STEP_LENGTHS * (aim - deviations)
            left = problem.misfits(tried)
            costs = _squares(left) - _squares(left[:, :count] @ echoes.T) + _squares(tried)
            best = int(np.argmin(np.nan_to_num(costs, nan=np.inf)))
            deviations = tried[best]
            if not costs[0] - costs[best] > 0.2:
                break
            jacobian, target = problem.linearised(deviations)
        return problem.at(deviations, self.choice.sizes)

    def settled(self) -> Solution:
        solution = self
        for _ in range(_MOST_ROUNDS):
            last, solution = solution.choice, solution.improved()
            if (last.sizes, last.edge_s) == (solution.choice.sizes, solution.choice.edge_s):
                break
        return solution

    @property
    def front(self) -> Front:
        assert self.problem.front is not None
        return self.problem.front

    @cached_property
    def values(self) -> Floats:
        return self.problem.prior.values(self.deviations)

    @cached_property
    def path(self) -> Path:
        return Path(self.problem.points, self.values[np.newaxis])

    @cached_property
    def front_size(self) -> float:
        """The RMS of the front's Γ."""
        sizes = np.abs(self.path.front_echo) * np.exp(2 * self.path.propagation.real)
        return math.sqrt(np.mean(sizes**2))

    @cached_property
    def posterior(self) -> tuple[Floats, Floats]:
        return self.linear.posterior(self.choice)

    @property
    def delay_s(self) -> float:
        return float(self.values[DELAY])

    @property
    def delay_sigma_s(self) -> float:
        return self.sigma_of("delay_s")

    def sigma_of(self, name: str) -> float:
        """Of the value or, where its prior is a ratio, of its logarithm."""
        place = NAMES.index(name)
        return float(self.problem.prior.sigma[place] * np.sqrt(self.posterior[1][place, place]))

    @cached_property
    def log_evidence(self) -> float:
        """The choice's holds at the linear optimum. What the descent fell short of it is lost."""
        count = len(self.deviations)
        mean, covariance = self.posterior
        short = mean[:count] - self.deviations
        lost = short @ np.linalg.solve(covariance[:count, :count], short) / 2
        return float(self.choice.log_evidence - lost)

    @cached_property
    def residual(self) -> float:
        """The RMS of what nothing explains, over that of the noise."""
        mean, cells = self.posterior[0], self.problem.window.cells
        unknowns, count = len(self.deviations), cells.shape[1]
        left = (self.linear.target - mean[:unknowns] @ self.linear.jacobian)[:count]
        return math.sqrt(np.mean((left - mean[unknowns:] @ cells) ** 2))


def _squares(rows: Floats) -> Floats:
    return np.asarray(np.einsum("kn,kn->k", rows, rows))
