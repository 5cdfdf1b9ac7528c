"""Voltage and current along a uniform line, worked back from the antenna."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from hfmeas.core.arrays import Complexes, Floats, squared_magnitude

from .base import Run, State


class Peak(NamedTuple):
    """`level` is weights[0]·U + weights[1]·I of the antenna."""

    level: Complexes
    from_antenna_m: Floats
    weights: tuple[Complexes, Complexes]


def peak(runs: Sequence[Run], antenna: State, of: Literal["voltage", "current"]) -> Peak:
    """The greatest voltage or current anywhere on these runs."""
    best: Complexes | None = None
    for run in runs:
        response = run.response
        ripple = 1 if of == "voltage" else -1
        end = run.end_state(antenna)
        position = crest_position(end, response.z0_ohm, response.propagation, ripple)
        a, b, c, d = run.to_place(position)
        first, second = (a, b) if of == "voltage" else (c, d)
        place_m = run.from_antenna_m + position * (run.line.length_m or math.nan)
        found = np.array(
            [first * antenna.voltage + second * antenna.current, place_m, first, second]
        )
        best = found if best is None else np.where(abs(found[0]) > abs(best[0]), found, best)
    assert best is not None
    return Peak(best[0], best[1].real, (best[2], best[3]))


def crest_position(
    antenna: State, z0_ohm: Complexes, propagation: Complexes, ripple: Floats | float
) -> Floats:
    """Where the voltage or the current is greatest, from 0 at the antenna to 1 at the shack.

    With waves a and b, |a e^{γx} ± b e^{−γx}|² = |a|² e^{2αx} + |b|² e^{−2αx} + 2|ab| cos(2βx − φ).
    The envelope is convex, so the greatest value is at an end, or on the first or last crest.
    `ripple` weighs the last term: 1 for the voltage, −1 for the current, and between for heat.
    """
    forward = antenna.voltage + z0_ohm * antenna.current
    backward = antenna.voltage - z0_ohm * antenna.current
    alpha, beta = 2 * np.nan_to_num(propagation.real), np.maximum(2 * propagation.imag, 1e-12)
    beat = ripple * backward * forward.conj()
    swing, phase = 2 * np.abs(beat), np.angle(beat)
    rising, falling = squared_magnitude(forward), squared_magnitude(backward)

    first = np.mod(phase, 2 * math.pi) / beta
    last = 1 - np.mod(beta - phase, 2 * math.pi) / beta
    crests = np.clip([first, last], 0, 1)
    # Loss tilts the envelope, which moves each crest a little uphill.
    growth = np.exp(alpha * crests)
    tilt = alpha * (rising * growth - falling / growth) / np.maximum(swing * beta, 1e-300)
    crests = np.clip(crests + np.arcsin(np.clip(tilt, -1, 1)) / beta, 0, 1)

    places = np.vstack([np.zeros_like(first), crests, np.ones_like(first)])
    growth = np.exp(alpha * places)
    levels = rising * growth + falling / growth + swing * np.cos(beta * places - phase)
    # Of equal crests on a lossless line, name the one nearest the antenna.
    best = np.argmax(levels >= levels.max(axis=0) * (1 - 1e-12), axis=0)
    return np.asarray(places[best, np.arange(len(first))])
