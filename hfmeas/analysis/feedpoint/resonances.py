"""The frequencies at which an antenna's reactance passes through zero."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hfmeas.core.arrays import Complexes, Floats, gaps
from hfmeas.core.reflection import impedance_of

# Between points farther apart on the chart than this, the path is a guess.
_WIDEST_STEP = 1.0


@dataclass(frozen=True)
class Resonance:
    """X rises through zero at a series resonance, and falls through it at a parallel one."""

    frequency_hz: float
    r_ohm: float
    kind: Literal["series", "parallel"]


def find_resonances(
    frequency_hz: Floats, gamma: Complexes, reference_ohm: Floats, noise: Floats
) -> tuple[Resonance, ...]:
    """Only a passage from clearly one side to clearly the other counts, so that noise adds none."""
    clear = np.flatnonzero(np.abs(gamma.imag) > 4 * noise + 1e-9)
    side = np.sign(gamma.imag[clear])
    resonances, unswept = [], gaps(frequency_hz)
    for crossing in np.flatnonzero(side[1:] != side[:-1]):
        part = slice(clear[crossing], clear[crossing + 1] + 1)
        path, grid = gamma[part], frequency_hz[part]
        if np.abs(np.diff(path)).max() > _WIDEST_STEP or unswept[part.start : part.stop - 1].any():
            continue
        changes = np.flatnonzero(np.diff(path.imag > 0))
        at = changes[len(changes) // 2]
        share = path.imag[at] / (path.imag[at] - path.imag[at + 1])
        # Near the rim Γ follows an arc, so its size interpolates better than its real part.
        real, size = (v[at] + share * (v[at + 1] - v[at]) for v in (path.real, np.abs(path)))
        on_axis = np.array([np.copysign(size, real) if abs(real) > 0.5 else real], dtype=complex)
        resonances.append(
            Resonance(
                float(grid[at] + share * (grid[at + 1] - grid[at])),
                float(impedance_of(on_axis, reference_ohm[part][at])[0].real),
                "series" if side[crossing] < 0 else "parallel",
            )
        )
    return tuple(resonances)
