"""The line's loss, from how much weaker a far echo's upper frequencies are than its lower."""

import math
from typing import NamedTuple

import numpy as np

from hfmeas.core.arrays import Complexes, Floats

from .transform import Transform

# More than RG-174, and than wet window line, loses at 300 MHz.
_MOST_OF_COAX_NP_PER_S, _MOST_OF_TWO_WIRE_NP_PER_S = 4e7, 6e6
# A real line's loss, against that of its data sheet or of another day.
_KNOWN_SCALES = np.linspace(0.7, 1.4, 15)


class LossShapes(NamedTuple):
    """Curves against frequency, in nepers there and back per second of one-way delay."""

    usual: Floats
    possible: Floats
    """A row for each, least first."""


def possible_losses(frequency_hz: Floats, known: Floats | None, *, is_coax: bool) -> LossShapes:
    if known is not None:
        return LossShapes(known, np.outer(_KNOWN_SCALES, known))
    most = _MOST_OF_COAX_NP_PER_S if is_coax else _MOST_OF_TWO_WIRE_NP_PER_S
    curves = np.outer(np.linspace(0, most, 201), np.sqrt(frequency_hz / 300e6))
    return LossShapes(curves[0], curves)


def is_dulled_beyond(
    transform: Transform, gamma: Complexes, delay_s: float, passed: Floats
) -> bool:
    """Whether the echo at this delay shows more loss than `passed`, the way there and back, has.

    The echo is taken to be flat where it arises.
    """
    weights, expected = transform.weights, passed + 1e-100
    echo = gamma * np.exp(4j * math.pi * transform.frequency_hz * delay_s)
    level, full_level = weights @ echo, weights @ expected
    if abs(level) >= full_level:
        return False
    across = np.linspace(-1, 1, len(weights))
    shape, expected_shape = echo / level, expected / full_level
    is_tilted = ((weights * across) @ shape).real < (weights * across) @ expected_shape
    # A short splice is weak at the top of a sweep too, but unlike a lossy echo also at the bottom.
    bottom = np.where(across < -0.5, np.sin(2 * math.pi * (across + 1)) ** 2, 0)
    return bool(is_tilted and 1.1 * abs(bottom @ shape) > bottom @ expected_shape)
