"""The options that state how large an analyzer's errors are."""

from dataclasses import dataclass
from typing import Annotated

from hfmeas.core.units import RATIO
from hfmeas.jobs.inputs.sources import StatedErrors

from .groups import option, size

_TRUST = "Uncertainty"


@dataclass
class Errors:
    gamma_noise: Annotated[
        str | None, option("--gamma-noise", "U", "Random error of each component of S11.", _TRUST)
    ] = None
    gamma_error: Annotated[
        str | None, option("--gamma-error", "U", "Systematic error of each component.", _TRUST)
    ] = None

    def stated(self) -> StatedErrors:
        return StatedErrors(size(self.gamma_noise, RATIO), size(self.gamma_error, RATIO))
