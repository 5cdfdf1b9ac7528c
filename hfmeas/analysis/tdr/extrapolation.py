"""Continues an evenly spaced sweep down to 0 Hz, which a step response needs."""

import math

import numpy as np

from hfmeas.core.arrays import Complexes, interpolate

_MOST_POINTS = 800
_HIGHEST_ORDER = 30


def continued_downward(values: Complexes, count: int) -> Complexes:
    """The `count` values before the first, by linear prediction: echoes go on turning evenly."""
    stride = 1 + len(values) // _MOST_POINTS
    known = values[::stride][::-1]
    weights = _predictor(known, min(_HIGHEST_ORDER, len(known) // 3))
    series = list(known)
    for _ in range(math.ceil(count / stride)):
        series.append(weights @ series[: -len(weights) - 1 : -1])
    places = stride * (np.arange(len(series), dtype=float) - len(series) + len(known))
    return interpolate(np.arange(-count, 0.0), places, np.array(series[::-1]))


def _predictor(values: Complexes, order: int) -> Complexes:
    """Burg's method, whose prediction cannot grow without bound."""
    forward, backward, polynomial = values[1:], values[:-1], np.ones(1, dtype=complex)
    floor = 1e-20 * np.vdot(values, values).real + 1e-300
    for _ in range(order):
        power = np.vdot(forward, forward).real + np.vdot(backward, backward).real
        reflection = -2 * np.vdot(backward, forward) / (power + floor)
        polynomial = np.append(polynomial, 0)
        polynomial = polynomial + reflection * polynomial[::-1].conj()
        forward, backward = (
            (forward + reflection * backward)[1:],
            (backward + reflection.conjugate() * forward)[:-1],
        )
    return -polynomial[1:]
