"""Which of the points that were judged against a limit is the worst."""

import numpy as np

from hfmeas.core.arrays import Floats, Words


def badness(judged: Words, excess: Floats) -> Floats:
    """Each point's rank: by its verdict first, then by `excess`. Equal points rank equally."""
    severity = np.select(
        [np.isin(judged, ("fail", "unbalanced")), judged == "inconclusive"], [2, 1], 0
    )
    rank = np.unique(excess, return_inverse=True)[1]
    return np.asarray(severity * len(judged) + rank, dtype=float)
