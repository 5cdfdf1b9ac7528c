"""The likeliest line behind a sweep, for one kind of front."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hfmeas.core.arrays import Floats

from .losses import LossEvidence
from .model import Path
from .survey import Points
from .unknowns import DELAY, NAMES, Front, JointPrior, Prior
from .window import LikeliestEdge, Linear, Sizes, Window

_MOST_ROUNDS, _MOST_STEPS = 3, 8
# In χ²: a descent ends with a step that gains less than the one, or before one that promises less
# than the other.
_LEAST_GAIN, _LEAST_PROMISE = 0.2, 0.03
# The same two, for a descent that is only to show which fronts are worth settling.
_ROUGH_GAIN, _ROUGH_PROMISE = 1.0, 0.5
# A step that keeps less than the first share of its promise is damped and tried again, up to so
# many times. After one that keeps the second, the damping is eased.
_KEPT_SHARE, _WELL_KEPT_SHARE, _MOST_CUTS = 0.15, 0.6, 3
# A front that is not yet in place misses much. It must not hide in the ringing meanwhile.
_MISSED_AT_FIRST, _QUIET_RESOLUTIONS = 2, 1.2


class Trial(NamedTuple):
    """The model at some deviations. `misfits` are multiplied by `scale`, and whitened."""

    deviations: Floats
    path: Path
    scale: float
    misfits: Floats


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

    def trial(self, deviations: Floats) -> Trial:
        path = Path(self.points, self.prior.values(deviations)[np.newaxis])
        left = path.echo - path.front_echo if self.front else path.echo
        # Else the unknowns would gain by merely shrinking the noise.
        scale = float(np.exp(np.log(self.gain / path.gain).sum() / len(self.gain)))
        misfits = self.window.whitened(left[0] * scale)
        if self.losses:
            misfits = np.concatenate([misfits, self.losses.misfits(path)])
        return Trial(deviations, path, scale, misfits)

    def linearised(self, trial: Trial) -> Linear:
        """Near the trial, the misfit is about target − deviations @ jacobian."""
        deviations, path, _, misfits = trial
        slopes, count = self.prior.slopes(deviations)[:, np.newaxis], 2 * len(self.gain)
        rows = path.front_jacobian - path.echo_jacobian if self.front else -path.echo_jacobian
        jacobian = np.empty((len(NAMES), len(misfits)))
        jacobian[:, :count] = self.window.whitened(rows * (slopes * trial.scale))
        jacobian[:, :count] += slopes * path.gain_jacobian[:, np.newaxis] * misfits[:count]
        if self.losses:
            jacobian[:, count:] = -slopes * self.losses.jacobian(path, misfits[count:])
        jacobian[~np.isfinite(jacobian)] = 0
        return Linear(self.window, jacobian, misfits + deviations @ jacobian)

    def at(self, deviations: Floats, sizes: Sizes, *, as_start: bool = False) -> Solution:
        linear = self.linearised(self.trial(deviations))
        return self.chosen(deviations, linear, sizes, as_start=as_start)

    def resumed(self, deviations: Floats, choice: LikeliestEdge) -> Solution:
        """A start with another solution's echoes, which must have the same cells."""
        return Solution(self, deviations, self.linearised(self.trial(deviations)), choice)

    def chosen(
        self, deviations: Floats, linear: Linear, sizes: Sizes, *, as_start: bool = False
    ) -> Solution:
        """With the likeliest edge, and the likeliest sizes uphill from `sizes`."""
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

    def improved(self, *, roughly: bool = False) -> Solution:
        """Levenberg-Marquardt with the echoes' sizes and edge held, then a new choice of those."""
        problem, deviations, linear = self.problem, self.deviations, self.linear
        cells, root = problem.window.cells, self._root

        def cost_of(tried: Floats, misfits: Floats) -> float:
            hidden = root @ (cells @ misfits[: cells.shape[1]])
            total = float(misfits @ misfits - hidden @ hidden + tried @ tried)
            return math.inf if math.isnan(total) else total

        cost = cost_of(deviations, linear.target - deviations @ linear.jacobian)
        damping, eye = 0.0, np.eye(len(deviations))
        for _ in range(_MOST_STEPS):
            gram, downhill = linear.normal_equations(deviations, root)
            step = np.linalg.solve(gram, downhill)
            if not step @ downhill > (_ROUGH_PROMISE if roughly else _LEAST_PROMISE):
                break
            for _ in range(_MOST_CUTS + 1):
                if damping:
                    step = np.linalg.solve(gram + damping * eye, downhill)
                promise = float(step @ downhill + damping * step @ step)
                trial = problem.trial(deviations + step)
                gain = cost - cost_of(trial.deviations, trial.misfits)
                if gain > _KEPT_SHARE * promise:
                    break
                # At least as stiff as the misfit is along this step, so the next is under half.
                damping = max(4 * damping, 1.5 * promise / float(step @ step))
            if not gain > 0:
                break
            deviations, linear, cost = trial.deviations, problem.linearised(trial), cost - gain
            if gain < (_ROUGH_GAIN if roughly and not damping else _LEAST_GAIN):
                break
            if gain > _WELL_KEPT_SHARE * promise:
                damping = damping / 5 if damping > 1 else 0.0
        solution = problem.chosen(deviations, linear, self.choice.sizes)
        return self if solution.choice is self.choice else solution

    def settled(self, least: float = -math.inf) -> Solution:
        """It is given up if its log evidence stays below `least`."""
        solution = self
        for _ in range(_MOST_ROUNDS):
            is_behind = solution.choice.log_evidence < least
            last, solution = solution.choice, solution.improved(roughly=is_behind)
            if solution.choice.log_evidence < least:
                break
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

    @cached_property
    def _own(self) -> tuple[Floats, Floats]:
        """The step to the unknowns' mean and their covariance, which is cheaper with no cells."""
        gram, downhill = self.linear.normal_equations(self.deviations, self._root)
        covariance = np.linalg.inv(gram)
        return covariance @ downhill, covariance

    @cached_property
    def _root(self) -> Floats:
        return self.problem.window.echo_root(self.choice.variances)

    @property
    def delay_s(self) -> float:
        return float(self.values[DELAY])

    @property
    def delay_sigma_s(self) -> float:
        return self.sigma_of("delay_s")

    def sigma_of(self, name: str) -> float:
        """Of the value or, where its prior is a ratio, of its logarithm."""
        place = NAMES.index(name)
        return float(self.problem.prior.sigma[place] * np.sqrt(self._own[1][place, place]))

    def off(self, name: str, prior: Prior) -> float:
        """How far the value lies from `prior`, in the standard deviations of both."""
        value = float(self.values[NAMES.index(name)])
        off = math.log(value / prior.typical) if prior.is_ratio else value - prior.typical
        return off / math.hypot(self.sigma_of(name), prior.sigma)

    def strain(self, name: str) -> float:
        """The same as `off`, from its own prior, for the value that the sweep alone would give."""
        place = NAMES.index(name)
        return float(self.deviations[place] / math.sqrt(max(1 - self._own[1][place, place], 1e-3)))

    @cached_property
    def log_evidence(self) -> float:
        """The choice's holds at the linear optimum. What the descent fell short of it is lost."""
        short, covariance = self._own
        lost = short @ np.linalg.solve(covariance, short) / 2
        return float(self.choice.log_evidence - lost)

    @cached_property
    def residual(self) -> float:
        """The RMS of what nothing explains, over that of the noise."""
        mean, cells = self.posterior[0], self.problem.window.cells
        unknowns, count = len(self.deviations), cells.shape[1]
        left = (self.linear.target - mean[:unknowns] @ self.linear.jacobian)[:count]
        return math.sqrt(np.mean((left - mean[unknowns:] @ cells) ** 2))
