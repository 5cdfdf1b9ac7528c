"""Small least-squares problems whose unknowns lie between zero and an upper bound."""

import numpy as np

from hfmeas.core.arrays import Complexes, Flags, Floats

# Keeps terms that a narrow sweep cannot tell apart from making the equations singular.
_RIDGE = 1e-13


class NormalEquations:
    """Minimises |residual − Σ (x − now)·derivative|², where `derivatives` has a row per unknown."""

    def __init__(self, derivatives: Complexes, residual: Complexes, now: Floats) -> None:
        rows, flat = _real(derivatives), _real(residual)
        self._scale = np.maximum(np.sqrt(np.einsum("kn,kn->k", rows, rows)), 1e-100)
        self._rows = rows / self._scale[:, np.newaxis]
        self._gram = self._rows @ self._rows.T
        self._pull = self._rows @ flat
        self._now = now * self._scale
        self._cost = float(flat @ flat)

    def solve(
        self, free: Flags, upper: Floats, held: Floats, damping: float = 0.0
    ) -> tuple[Floats, float]:
        """The best unknowns, with those not `free` at `held`, and the predicted sum of squares."""
        from scipy.optimize import lsq_linear, nnls

        upper, best = (upper * self._scale)[free], held * self._scale
        factor = self._factor(free, damping)
        pull = (self._pull - self._gram @ np.where(free, 0, best - self._now))[free]
        target = factor.T @ self._now[free] + np.linalg.solve(factor, pull)
        # The solver that knows only the lower bound is far quicker, and nearly always enough.
        best[free] = nnls(factor.T, target, maxiter=1000)[0]
        if np.any(best[free] > upper):
            bounded = lsq_linear(factor.T, target, (0, upper), "bvls", 1e-14, max_iter=200).x
            best[free] = np.clip(bounded, 0, upper)
        step = best - self._now
        return best / self._scale, self._cost + float(step @ (self._gram @ step - 2 * self._pull))

    def noise_steps(self, free: Flags) -> Floats:
        """Independent changes of the unknowns, one per row, for unit noise on each residual."""
        steps = np.zeros((np.count_nonzero(free), len(free)))
        steps[:, free] = np.linalg.inv(self._factor(free))
        return np.asarray(steps / self._scale)

    def steps_for(self, free: Flags, errors: Complexes) -> Floats:
        """The change of the unknowns that each row of `errors` in the data would cause."""
        factor = self.noise_steps(free)
        return np.asarray(_real(errors) @ self._rows.T * self._scale @ factor.T @ factor)

    def _factor(self, free: Flags, damping: float = 0.0) -> Floats:
        gram = self._gram[np.ix_(free, free)]
        return np.linalg.cholesky(gram + (damping + _RIDGE) * np.eye(len(gram)))


def _real(values: Complexes) -> Floats:
    return np.ascontiguousarray(values).view(np.float64)
