"""The sweep as echoes in time, whose sizes are unknown and normally distributed.

    port        the line's unevenness        front   what its model misses   the antenna rings
      |- - - - - - - - - - - - - - - - - - - - | . . . . . . . . . . . . . |MMMMMMMMMMMMMMmmmm
      0                                        2τ                          edge       end

An echo is a column e^(−jωt) with a real amplitude. What comes after the window's end is taken
into the noise once. The rest is then small enough to try every edge, and several sizes of the
two small kinds of echo, for their marginal likelihood.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hfmeas.core.arrays import Complexes, Floats

from .survey import Points

# Cells in a period of the highest frequency; two would just follow the echoes.
_CELLS = 4
# Sizes are RMS amplitudes of Γ in half such a period.
UNEVEN = (5e-4, 1.3e-3, 3e-3, 8e-3, 2e-2)
MISSED = (1e-3, 4e-3, 1.6e-2, 6e-2)
# The logarithm of each one's chance: few lines are so uneven, so a faint echo is rather an antenna.
_UNEVEN_ODDS, _MISSED_ODDS = (0, 0, 0, -6, -25), (0, 0, -1, -4)
_RINGING, _ROUGH = 0.25, 0.03
# What a front's model misses starts at this share, and is whole after so many cells.
_AT_FIRST, _GROWN_CELLS = 0.45, 8
# A front explains nothing if the ringing hides it from the start.
_HIDDEN_CELLS, _HIDDEN_ODDS = 3, -6
# The ringing dies to a thousandth before the response repeats, but for a few sharp resonances.
_DECAYS, _LINGERING, _LINGERS_TO = 14, 0.03, 0.85


class Sizes(NamedTuple):
    """Places in `UNEVEN` and `MISSED`."""

    uneven: int
    missed: int

    def moved(self, uneven: int, missed: int) -> "Sizes | None":
        uneven, missed = self.uneven + uneven, self.missed + missed
        is_inside = 0 <= uneven < len(UNEVEN) and 0 <= missed < len(MISSED)
        return Sizes(uneven, missed) if is_inside else None


class LikeliestEdge(NamedTuple):
    """The likeliest edge for those sizes. `variances` has one for each cell."""

    log_evidence: float
    sizes: Sizes
    edge_s: float
    hides_front: bool
    variances: Floats


class Window:
    def __init__(
        self,
        points: Points,
        noise: Floats,
        end_s: float,
        size: float,
        rough_s: float,
        cell_s: float | None = None,
    ) -> None:
        """`noise` is the echo's, and `size` the strongest one's. `rough_s` is as in `Port`."""
        self.end_s, self.size, self.rough_s = end_s, size, rough_s
        self.cell_s = cell_s or 1 / (_CELLS * points.frequency_hz[-1])
        self.times_s = np.arange(0.5 * self.cell_s, end_s, self.cell_s)
        self.ringing = (_RINGING * size) ** 2 * 2 / _CELLS
        s, period_s = 2j * math.pi * points.frequency_hz, points.period_s
        start_s, density = self.times_s[-1] + self.cell_s / 2, self.ringing / self.cell_s
        covariance = density * _late_covariance(s, start_s, period_s)
        covariance[np.diag_indices_from(covariance)] += np.tile(noise**2, 2)
        whitening = _lower_inverse(np.linalg.cholesky(covariance))
        # Real and imaginary parts in turn, as they lie in memory. Single precision takes half the
        # time, and rounds a thousand times finer than the least noise.
        in_turn = np.arange(len(whitening)).reshape(2, -1).T.ravel()
        self._whitening = np.ascontiguousarray(whitening.T[in_turn], np.float32)
        self.cells = self.whitened(np.exp(-np.outer(self.times_s, s)))
        self.gram = self.cells @ self.cells.T

    def whitened(self, rows: Complexes) -> Floats:
        return (rows.astype(np.complex64).view(np.float32) @ self._whitening).astype(float)

    def echo_root(self, variances: Floats) -> Floats:
        """R, where a whitened residual r costs |r|² − |R cells r|² with its likeliest echoes."""
        return _lower_inverse(np.linalg.cholesky(self.gram + np.diag(1 / variances)))


class Linear:
    """`target` is to be explained by echoes and by the rows of `jacobian`, each of unit variance.

    Both may be longer than the sweep's own whitened values. No echo reaches the rest.
    """

    def __init__(self, window: Window, jacobian: Floats, target: Floats) -> None:
        self._window, self.jacobian, self.target = window, jacobian, target
        count = window.cells.shape[1]
        self._own, self._cross = jacobian @ jacobian.T, jacobian[:, :count] @ window.cells.T
        self._pull = np.concatenate([jacobian @ target, window.cells @ target[:count]])
        self._ringing: dict[int, Floats] = {}
        self._choices: dict[tuple[Sizes, float, float], LikeliestEdge] = {}

    @cached_property
    def _gram(self) -> Floats:
        unknowns, gram = len(self._own), np.empty((len(self._pull),) * 2)
        gram[:unknowns, :unknowns], gram[unknowns:, unknowns:] = self._own, self._window.gram
        gram[:unknowns, unknowns:], gram[unknowns:, :unknowns] = self._cross, self._cross.T
        return gram

    def normal_equations(self, deviations: Floats, root: Floats) -> tuple[Floats, Floats]:
        """Of the step from `deviations` to the optimum. `root` is from `Window.echo_root`."""
        hidden, unknowns = self._cross @ root.T, len(deviations)
        gram = self._own - hidden @ hidden.T + np.eye(unknowns)
        downhill = (
            self._pull[:unknowns] - hidden @ (root @ self._pull[unknowns:]) - gram @ deviations
        )
        return gram, downhill

    def _with_ringing(self, count: int) -> Floats:
        """The Gram matrix, with the last `count` cells again in falling order, and the pull."""
        if count not in self._ringing:
            size, gram = len(self._pull), self._gram
            again = slice(size - 1, size - 1 - count, -1)
            matrix = self._ringing[count] = np.empty((size + count + 1,) * 2)
            matrix[:size, :size], matrix[size:-1, size:-1] = gram, gram[again, again]
            matrix[size:-1, :size], matrix[:size, size:-1] = gram[again], gram[:, again]
            # A last row that holds the pull comes out of the factoring already solved.
            last = [self._pull, self._pull[again], np.array([2 * self.target @ self.target + 1])]
            matrix[-1] = matrix[:, -1] = np.concatenate(last)
        return self._ringing[count]

    def choice(self, sizes: Sizes, front_s: float, quiet_s: float = 0.0) -> LikeliestEdge:
        """With the cells that may ring in falling order, one Cholesky factor holds every edge.

        The ringing begins at least `quiet_s` after the front; with no front, anywhere.
        """
        key = sizes, front_s, quiet_s
        if key not in self._choices:
            self._choices[key] = self._choice(*key)
        return self._choices[key]

    def _choice(self, sizes: Sizes, front_s: float, quiet_s: float) -> LikeliestEdge:
        window, unknowns = self._window, len(self.jacobian)
        behind = window.times_s > front_s + window.cell_s / 2
        # Bends and the ground answer only after a while, so a front's model holds best at first.
        grown = np.minimum((window.times_s - front_s) / (_GROWN_CELLS * window.cell_s), 1)
        most = MISSED[sizes.missed]
        missed = np.maximum(most * grown, max(most * _AT_FIRST, MISSED[0]))
        uneven = np.where(window.times_s < window.rough_s, _ROUGH, UNEVEN[sizes.uneven])
        variances = np.where(behind, missed, uneven) ** 2 * 2 / _CELLS
        earliest_s = front_s + quiet_s + window.cell_s / 2 if math.isfinite(front_s) else 0.0
        may_ring = np.flatnonzero(window.times_s > earliest_s)[::-1]
        every = np.concatenate([np.ones(unknowns), variances, [window.ringing] * len(may_ring)])
        total, matrix = float(self.target @ self.target), self._with_ringing(len(may_ring)).copy()
        matrix.ravel()[: -1 : len(matrix) + 1] += 1 / every
        factor = np.linalg.cholesky(matrix.T)
        gains = (factor[-1, :-1] ** 2 - np.log(factor.diagonal()[:-1] ** 2 * every)).cumsum() / 2
        gains = gains[len(self._pull) - 1 :]
        edges_s = window.times_s[-1] + (0.5 - np.arange(len(gains))) * window.cell_s
        is_hidden = np.abs(edges_s - front_s) < _HIDDEN_CELLS * window.cell_s
        gains += _HIDDEN_ODDS * is_hidden
        ringing = int(np.argmax(gains))
        variances[may_ring[:ringing]] += window.ringing
        odds = _UNEVEN_ODDS[sizes.uneven] + _MISSED_ODDS[sizes.missed]
        evidence = float(gains[ringing]) - total / 2 + odds
        return LikeliestEdge(
            evidence, sizes, float(edges_s[ringing]), bool(is_hidden[ringing]), variances
        )

    def best_choice(self, sizes: Sizes, front_s: float) -> LikeliestEdge:
        """Uphill from `sizes`, keeping to a direction for as long as it rises."""
        best, last = self.choice(sizes, front_s), None
        while best is not last:
            last = best
            for step in ((0, -1), (0, 1), (-1, 0), (1, 0)):
                while onward := best.sizes.moved(*step):
                    if not (tried := self.choice(onward, front_s)).log_evidence > best.log_evidence:
                        break
                    best = tried
        return best

    def posterior(self, choice: LikeliestEdge) -> tuple[Floats, Floats]:
        """The mean and the covariance of the unknowns and then the cells."""
        scale = np.sqrt(np.concatenate([np.ones(len(self.jacobian)), choice.variances]))
        factor = np.linalg.cholesky(self._gram * np.outer(scale, scale) + np.eye(len(scale)))
        root = _lower_inverse(factor) * scale
        return root.T @ (root @ self._pull), root.T @ root


def _late_covariance(s: Complexes, start_s: float, period_s: float) -> Floats:
    """Of real and imaginary parts, for white echoes of unit density from `start_s` on."""
    first, last = np.exp(-s * start_s), np.exp(-s * max(_LINGERS_TO * period_s, start_s))

    def integral(rates: Complexes, at_first: Complexes, at_last: Complexes) -> Complexes:
        """Of e^(−rates·t), times the power at t: one part that decays, and one that lingers."""
        # A decay this slow is none, and avoids dividing by zero.
        slow = 1e-4 / period_s
        lingering = (at_first - at_last * math.exp(slow * (start_s - _LINGERS_TO * period_s))) / (
            rates + slow
        )
        return np.asarray(at_first / (rates + _DECAYS / period_s) + _LINGERING**2 * lingering)

    plain = integral(
        np.subtract.outer(s, s), np.outer(first, first.conj()), np.outer(last, last.conj())
    )
    pseudo = integral(np.add.outer(s, s), np.outer(first, first), np.outer(last, last))
    more, less = (plain + pseudo) / 2, (plain - pseudo) / 2
    return np.block([[more.real, -less.imag], [more.imag, less.real]])


def _lower_inverse(lower: Floats) -> Floats:
    """By halves. SciPy has it, but its import and its own threads cost more than this does."""
    if len(lower) <= 32:
        return np.linalg.inv(lower)
    half, inverse = len(lower) // 2, np.zeros_like(lower)
    inverse[:half, :half] = _lower_inverse(lower[:half, :half])
    inverse[half:, half:] = _lower_inverse(lower[half:, half:])
    inverse[half:, :half] = -inverse[half:, half:] @ lower[half:, :half] @ inverse[:half, :half]
    return inverse
