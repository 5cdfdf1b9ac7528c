"""Where sweeps come from. A job asks its source, and so serves files and analyzers alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from hfmeas.core.errors import Notice
from hfmeas.core.sweep import Sweep
from hfmeas.core.units import RATIO
from hfmeas.jobs.requests.fields import Fields, Number, option
from hfmeas.jobs.requests.syntax import size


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


class Errors(Fields, heading="Uncertainty"):
    """Standard uncertainties of each component of S11. One that is not given is left to hfmeas."""

    gamma_noise: Number = option(
        size("U", RATIO), "--gamma-noise", "Random error of each part of S11.", label="Noise of S11"
    )
    gamma_error: Number = option(
        size("U", RATIO), "--gamma-error", "Systematic error of each part.", label="Error of S11"
    )

    @property
    def errors(self) -> dict[str, Any]:
        """As the keywords that the analyses take."""
        return {"gamma_noise": self.gamma_noise, "gamma_error": self.gamma_error}

    @property
    def errors_or_exact(self) -> dict[str, Any]:
        """For an antenna that is given, not measured."""
        return {name: value or 0.0 for name, value in self.errors.items()}
