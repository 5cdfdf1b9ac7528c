"""An objection to a sweep, and the test that most objections rest on."""

from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import same_grid
from hfmeas.core.sweep import Sweep

ALIKE = 0.03

LOAD_DIFFERS = "load-differs"
SPIKES = "spikes"


@dataclass(frozen=True)
class Doubt:
    """`step` is the one to take again, which may be an earlier one."""

    step: str
    message: str
    code: str = ""
    """Set where sweeping again is not the only remedy."""


def alike(first: Sweep, second: Sweep | None) -> bool:
    if second is None or not same_grid(first.frequency_hz, second.frequency_hz):
        return False
    gap = np.quantile(np.abs(first.s11 - second.s11), 0.9)
    return bool(gap < ALIKE * np.abs(second.s11).max())
