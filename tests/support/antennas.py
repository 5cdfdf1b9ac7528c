"""Antennas as circuits, whose resonances are known on paper."""

import numpy as np
from stations.analyzer import gaussian, reflection

import hfmeas

WIDE = np.linspace(1.8e6, 30e6, 401)


def swept(grid, ohm, noise=0.0007):
    return hfmeas.Sweep(
        grid, reflection(ohm) + gaussian(np.random.default_rng(1), noise, len(grid))
    )


def _series(grid, resonance_hz, r_ohm, q):
    return r_ohm * (1 + 1j * q * (grid / resonance_hz - resonance_hz / grid))


def end_fed(grid, lowest_hz, braid_hz=None):
    """A lossy open line behind a perfect 1:49. A braid's resonance lies in series with it."""
    ohm = 450 / np.tanh(0.16 + 1j * np.pi * grid / lowest_hz) / 49
    return ohm if braid_hz is None else ohm + 15**2 / _series(grid, braid_hz, 15, 25)


def dips(grid, *resonances_hz, q=12):
    """A series circuit of 55 ohm for each, all in parallel."""
    return 1 / sum(1 / _series(grid, each_hz, 55, q) for each_hz in resonances_hz)
