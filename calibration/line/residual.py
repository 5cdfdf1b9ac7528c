"""What a fit leaves over, seen against the line's own Z0, where it is smooth."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hfmeas.core.arrays import Complexes, Flags, Floats
from hfmeas.core.checks.noise import SmoothTrace, sweep_noise
from hfmeas.core.sweep import Sweep

# Two estimates of one noise differ by less than this.
_ALIKE = 0.8
_MOST_KNOTS = 8
_FEWEST_POINTS_PER_KNOT = 20
_TELLING_SHARE = 0.25


class Residual(NamedTuple):
    """Of one sweep. `turned` has the lossy part as its real part, and the reactive as imaginary."""

    frequency_hz: Floats
    trace: SmoothTrace
    turned: Complexes

    @classmethod
    def of(cls, sweep: Sweep, residual: Complexes, z0_ohm: float) -> "Residual":
        read = SmoothTrace.against(sweep.s11, sweep.reference_ohm, z0_ohm)
        modelled = SmoothTrace.against(sweep.s11 - residual, sweep.reference_ohm, z0_ohm).values
        left = read.values - modelled
        return cls(
            sweep.frequency_hz, SmoothTrace(left, read.gain), left / np.exp(1j * np.angle(modelled))
        )


class Misfit(NamedTuple):
    """RMS values of each component of Γ. Only `noise` changes from one point to the next."""

    noise: float
    as_read: float
    """Against the analyzer's impedance, where its own errors are equally large everywhere."""
    on_line: float
    """Against Z0, where a line's unevenness is."""
    of_calibration: float
    """As much of `as_read` as an error of the calibration could have caused."""
    profile: tuple[tuple[float, float, float], ...]

    @classmethod
    def of(
        cls,
        sweeps: Mapping[str, Sweep],
        residuals: Mapping[str, Complexes],
        spikes: Mapping[str, Flags],
        z0_ohm: float,
        rough: float,
        smooth: float,
    ) -> "Misfit":
        """`rough` and `smooth` split the residual. A sharp misfit passes for rough in that."""
        left = {name: Residual.of(sweep, residuals[name], z0_ohm) for name, sweep in sweeps.items()}
        floors = [
            sweep_noise(sweep.frequency_hz, [SmoothTrace.of(sweep), left[name].trace], rough).floor
            for name, sweep in sweeps.items()
        ]
        noise = math.sqrt(np.mean(np.concatenate(floors) ** 2))
        if noise > _ALIKE * rough:
            noise = rough  # The better of two estimates of the same thing.
        as_read = math.sqrt(smooth**2 + rough**2 - noise**2)
        profile = _profile(left, spikes, noise) if as_read else ()
        on_line = math.sqrt(np.mean(np.array(profile)[:, 1:] ** 2)) if profile else 0.0
        gain = math.sqrt(np.mean([np.mean(one.trace.gain) for one in left.values()]))
        return cls(noise, as_read, on_line, min(as_read, on_line / gain), profile)


def _profile(
    left: Mapping[str, Residual], spikes: Mapping[str, Flags], noise: float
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


def amount_needed(residual: Complexes, known: Complexes, other: Complexes, noise: float) -> float:
    """How much of `other` the residual holds beyond the rows of `known`, if that is telling."""
    rows = np.ascontiguousarray(known).view(np.float64)
    rows = rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    wanted = np.array([residual, other]).view(np.float64).T
    left, unknown = (wanted - rows.T @ np.linalg.lstsq(rows.T, wanted)[0]).T
    amount = float(left @ unknown / max(unknown @ unknown, 1e-300))
    gained, beyond_noise = amount * (left @ unknown), left @ left - len(left) * noise**2
    return amount if gained > max(100 * noise**2, _TELLING_SHARE * beyond_noise) else 0.0
