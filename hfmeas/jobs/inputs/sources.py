"""Where sweeps come from. A job asks its source, and so serves files and analyzers alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from hfmeas.core.errors import Notice
from hfmeas.core.sweep import Sweep


class Source(Protocol):
    def obtain(self) -> tuple[Sweep, Sequence[Notice]]:
        """The corrected sweep, and what came up in getting it."""


class Steps(Protocol):
    def obtain(self) -> tuple[Mapping[str, Sweep], Sequence[Notice]]:
        """The corrected sweep of each step, such as `open` and `short`."""


@dataclass(frozen=True)
class GivenSweep:
    sweep: Sweep
    notices: Sequence[Notice] = ()

    def obtain(self) -> tuple[Sweep, Sequence[Notice]]:
        return self.sweep, self.notices


@dataclass(frozen=True)
class EachStep:
    sources: Mapping[str, Source]

    @classmethod
    def in_hand(cls, sweeps: Mapping[str, Sweep]) -> "EachStep":
        return cls({step: GivenSweep(sweep) for step, sweep in sweeps.items()})

    def obtain(self) -> tuple[Mapping[str, Sweep], Sequence[Notice]]:
        sweeps: dict[str, Sweep] = {}
        notices: list[Notice] = []
        for step, source in self.sources.items():
            sweeps[step], found = source.obtain()
            notices += found
        return sweeps, notices


@dataclass(frozen=True)
class StatedErrors:
    """Standard uncertainties of each component of S11. None leaves one to hfmeas."""

    gamma_noise: float | None = None
    gamma_error: float | None = None

    def or_exact(self) -> "StatedErrors":
        """For an antenna that is given, not measured."""
        return StatedErrors(self.gamma_noise or 0.0, self.gamma_error or 0.0)


UNSTATED = StatedErrors()
