"""A bridge's channels as |aΓ + b|, in many draws of what is not known about them."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from hfmeas.core.arrays import Complexes, Floats

from .law import Law

# Enough to place a 95 % bound within a tenth of its distance.
DRAWS = 401

FORWARD, REFLECTED, WIRE, QUADRATURE = range(4)


@dataclass(frozen=True, eq=False, kw_only=True)
class Channels:
    """At one frequency. Arrays have a row for each draw, the first being the best estimate.

    A channel's amplitude by its law, times exp(bends · Law.shapes), is the wave times |aΓ + b|.
    """

    laws: tuple[Law, ...]
    a: Complexes
    b: Complexes
    bends: Floats
    """By draw, channel and shape."""

    def amplitudes(self, values: Floats, shifts: Floats) -> Floats:
        """For one value of each channel, moved by each draw's `shifts`."""
        columns = [
            law.amplitude(value + shifts[:, k]) * np.exp(self.bends[:, k] @ law.shapes(value))
            for k, (law, value) in enumerate(zip(self.laws, values, strict=False))
        ]
        return np.array(columns).T


def coefficients(
    gains: Floats, leaks: Complexes, turn: complex | Complexes
) -> tuple[Complexes, Complexes]:
    """a and b of as many channels as the last axis has. An ideal bridge has gain 1 and no leak.

    Its channels are U + Rb I, U − Rb I, Rb I and U + `turn` Rb I, where U goes as 1 + Γ and Rb I
    as 1 − Γ. A leak adds the one mixture of the two waves that is not a mere change of gain.
    """
    count = gains.shape[-1]
    of_voltage = np.array([1, 1, 0, 1])[:count]
    of_current = np.stack(np.broadcast_arrays(1, -1, 1, turn), axis=-1)[..., :count]
    a, b = (of_voltage - of_current) / 2, (of_voltage + of_current) / 2
    return gains * (a + leaks * b.conj()), gains * (b - leaks * a.conj())


def bounds(draws: Floats) -> tuple[float, float]:
    low, high = np.quantile(draws, [0.025, 0.975]).tolist()
    return low, high


@cache
def normal_draws(seed: int, *shape: int) -> Floats:
    """Zeros, then pairs of opposite sign with unit variance. A reading repeats exactly."""
    half = np.random.default_rng(seed).standard_normal((DRAWS // 2, *shape))
    half /= np.sqrt(np.mean(half**2, axis=0))
    draws = np.concatenate([np.zeros((1, *shape)), half, -half])
    draws.flags.writeable = False
    return draws
