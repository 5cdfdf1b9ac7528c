"""The origin of data that has several sources."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from .data_kind import kind_of
from .sweep import Provenance, Sweep

_MOST_SOURCES_NAMED = 3


def joined_origin(sweeps: Sequence[Sweep]) -> Provenance:
    """For one sweep that is pieced together from these: the first's, with the marks of all."""
    first = sweeps[0].provenance.resting_on(kind_of(*sweeps), "sweep of another band")
    return replace(first, source=listed(sweep.provenance.source for sweep in sweeps))


def listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    if len(distinct) > _MOST_SOURCES_NAMED:
        return f"{distinct[0]} and {len(distinct) - 1} more"
    return ", ".join(distinct)
