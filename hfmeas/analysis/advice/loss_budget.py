"""The highest SWR at the antenna that keeps a feed's loss within a budget."""

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.reflection import swr_of
from hfmeas.line.base import Abcd, Run, State

# Far beyond any feed, and short of overflow.
_MOST_DB = 1000


def highest_swr(matched_loss_db: Floats, budget_db: float) -> Floats:
    """The textbook formula turned round: |Γ|² = a(L − a)/(La − 1). NaN if SWR 1 is too much."""
    matched, allowed = 10 ** (matched_loss_db / 10), 10 ** (min(budget_db, _MOST_DB) / 10)
    return swr_of(np.sqrt(matched * (allowed - matched) / (allowed * matched - 1)))


def highest_swr_at_worst_phase(feed: Abcd, last: Run, budget_db: float) -> Floats:
    """Exact, whatever the phase of Γ at the end of the `last` run. NaN if SWR 1 is too much.

    The excess P_in − L·P_antenna is c0 + 2 Re(c1 Γ) + c2 |Γ|². At the worst phase the middle term
    is 2|c1||Γ|, which leaves a quadratic in |Γ|.
    """
    allowed, z0_ohm = 10 ** (min(budget_db, _MOST_DB) / 10), last.response.z0_ohm
    waves = [State(np.ones_like(z0_ohm), sign / z0_ohm) for sign in (1, -1)]
    if last.beyond:
        waves = [last.beyond.toward_antenna(wave) for wave in waves]
    forward, backward = waves

    def excess(first: State, second: State) -> Complexes:
        entering = feed.toward_shack(first).voltage * feed.toward_shack(second).current.conj()
        return np.asarray(entering - allowed * first.voltage * second.current.conj())

    constant, square = excess(forward, forward).real, excess(backward, backward).real
    linear = np.abs(excess(backward, forward) + excess(forward, backward).conj()) / 2
    magnitude = -constant / (linear + np.sqrt(linear**2 - square * constant))
    return swr_of(np.where(constant <= 0, magnitude, np.nan))
