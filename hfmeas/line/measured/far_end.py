"""What a path that was solved from its sweeps betrays about the ends that it was measured with."""

import math

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.reflection import typical_magnitude
from hfmeas.line.base import Abcd, State


def resistor_lag_s(frequency_hz: Floats, path: Abcd) -> float:
    """A stray RC or L/R at one of the three ends, and not at the others.

    A passive path's loss does not grow with the load's reactive power of one sign. With such a
    stray it seems to: by the angle of A D* + B* C, which then goes as f.
    """
    angle = np.nan_to_num(np.angle(path.a * path.d.conj() + path.b.conj() * path.c))
    return abs(float(angle @ frequency_hz / (frequency_hz @ frequency_hz))) / (2 * math.pi)


def net_stray_s(frequency_hz: Floats, path: Abcd, z0_ohm: float) -> float:
    """|L/Z0 − C Z0| at the very end. Seen from there, it reflects jω/2 times that, undelayed."""
    gamma = np.nan_to_num(looking_back(path).reflection(z0_ohm))
    # The window keeps echoes from farther back out of the slope.
    weight = np.hanning(len(frequency_hz) + 2)[1:-1] * frequency_hz
    return abs(float(gamma.imag @ weight / (frequency_hz @ weight))) / math.pi


def near_impedance(path: Abcd) -> float:
    """The impedance that suits the path's shack end."""
    with np.errstate(all="ignore"):
        return typical_magnitude(np.sqrt(path.a * path.b / (path.c * path.d)))


def looking_back(path: Abcd) -> State:
    """From the antenna, with the shack end matched."""
    near_ohm = near_impedance(path)
    return State(path.d * near_ohm + path.b, path.c * near_ohm + path.a)
