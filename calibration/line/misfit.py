"""What a fit leaves over, seen against the line's own Z0, where it is smooth."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hfmeas.arrays import Complexes, Flags, Floats
from hfmeas.noise import Trace, sweep_noise
from hfmeas.sweep import Sweep

_MOST_KNOTS = 8
_FEWEST_POINTS_PER_KNOT = 20
# Sound cables leave less than this RMS in S11 for any one cause, and it is taken as no sign.
_FAINTEST_SIGN = 5e-4


class Leftover(NamedTuple):
    """Of one sweep. `turned` has the lossy part as its real part, and the reactive as imaginary."""

    frequency_hz: Floats
    trace: Trace
    turned: Complexes

    @classmethod
    def of(cls, sweep: Sweep, residual: Complexes, z0_ohm: float) -> "Leftover":
        read = Trace.against(sweep.s11, sweep.reference_ohm, z0_ohm)
        modelled = Trace.against(sweep.s11 - residual, sweep.reference_ohm, z0_ohm).values
        left = read.values - modelled
        return cls(
            sweep.frequency_hz, Trace(left, read.gain), left / np.exp(1j * np.angle(modelled))
        )


def own_noise(sweeps: Mapping[str, Sweep], left: Mapping[str, Leftover], at_most: float) -> float:
    """The sweeps' roughness, which unlike a fit's residual holds nothing of a wrong model."""
    variances = [
        sweep_noise(sweep.frequency_hz, [Trace.of(sweep), left[name].trace], at_most).typical ** 2
        for name, sweep in sweeps.items()
    ]
    return min(math.sqrt(np.mean(variances)), at_most)


def misfit_profile(
    left: Mapping[str, Leftover], spikes: Mapping[str, Flags], noise: float
) -> tuple[tuple[float, float, float], ...]:
    """For `Quality`. Each knot stands for the points as far as its two neighbours."""
    kept = ~np.concatenate([spikes[name] for name in left])
    frequency_hz = np.concatenate([one.frequency_hz for one in left.values()])[kept]
    turned = np.concatenate([one.turned for one in left.values()])[kept]
    variance = np.concatenate([one.trace.gain for one in left.values()])[kept] * noise**2
    count = min(max(len(frequency_hz) // _FEWEST_POINTS_PER_KNOT, 1), _MOST_KNOTS)
    edges = np.quantile(frequency_hz, np.linspace(0, 1, count + 1))
    profile = []
    for knot, knot_hz in enumerate(edges.tolist()):
        near = (frequency_hz >= edges[max(knot - 1, 0)]) & (
            frequency_hz <= edges[min(knot + 1, count)]
        )
        # Noise alone would leave this much, with two standard deviations to spare.
        chance = (
            np.mean(variance[near]) + 2 * math.sqrt(2 * np.sum(variance[near] ** 2)) / near.sum()
        )
        lossy, reactive = (
            math.sqrt(max(np.mean(part[near] ** 2) - chance, 0.0))
            for part in (turned.real, turned.imag)
        )
        profile.append((knot_hz, lossy, reactive))
    return tuple(profile)


def share_explained(residual: Complexes, known: Complexes, other: Complexes, noise: float) -> float:
    """How much of what the rows of `known` leave over a positive amount of `other` accounts for."""
    rows = np.ascontiguousarray(np.vstack([known, other])).view(np.float64)
    rows = rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    wanted = np.column_stack([np.ascontiguousarray(residual).view(np.float64), rows[-1]])
    left, unknown = (wanted - rows[:-1].T @ np.linalg.lstsq(rows[:-1].T, wanted)[0]).T
    gained = max(left @ unknown, 0.0) ** 2 / max(unknown @ unknown, 1e-300)
    margin = max(100 * noise**2, len(left) * _FAINTEST_SIGN**2)
    return float(gained / (max(left @ left - len(left) * noise**2, gained) + margin))
