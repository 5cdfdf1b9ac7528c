"""Data that has several sources: one sweep from several, and its origin."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from .arrays import within
from .data_kind import kind_of
from .sweep import Provenance, Sweep

_MOST_SOURCES_NAMED = 3


def joined_sweep(sweeps: Sequence[Sweep]) -> Sweep:
    """Where their spans overlap, the earlier one counts. S21 is left out."""
    kept: list[Sweep] = []
    for number, sweep in enumerate(sweeps):
        free = np.ones(len(sweep), dtype=bool)
        for earlier in sweeps[:number]:
            free &= ~within(sweep.frequency_hz, *earlier.frequency_hz[[0, -1]])
        if free.any():
            part = replace(
                sweep, frequency_hz=sweep.frequency_hz[free], s11=sweep.s11[free], s21=None
            )
            is_alike = part.reference_ohm == sweeps[0].reference_ohm
            kept.append(part if is_alike else part.renormalized(sweeps[0].reference_ohm))
    grid, s11 = (
        np.concatenate([getattr(part, key) for part in kept]) for key in ("frequency_hz", "s11")
    )
    order = np.argsort(grid)
    return replace(
        kept[0], frequency_hz=grid[order], s11=s11[order], provenance=joined_origin(kept)
    )


def joined_origin(sweeps: Sequence[Sweep]) -> Provenance:
    """For one sweep that is pieced together from these: the first's, with the marks of all."""
    first = sweeps[0].provenance.resting_on(kind_of(*sweeps), "sweep of another band")
    return replace(first, source=listed(sweep.provenance.source for sweep in sweeps))


def listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    if len(distinct) > _MOST_SOURCES_NAMED:
        return f"{distinct[0]} and {len(distinct) - 1} more"
    return ", ".join(distinct)
