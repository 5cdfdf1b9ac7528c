"""Telling a reactance that has lost its sign, as simple analyzers give it."""

import numpy as np

from hfmeas.core.arrays import Complexes, Floats

_MOST_POINTS = 20_000
# With the sign put back, a V is nearly straight. A smooth dip to zero keeps 0.75 of its bend.
_STRAIGHTER = 0.3
# A V that spans many points must come this near to zero, as a share of its lower arm.
_NEAR_ZERO = 0.1
# A dip whose arms stand this far above the noise would have shown its kink at a finer step.
_PLAIN_TO_SEE = 40


def find_kink(impedance_ohm: Complexes) -> int | None:
    """The point at which an X that is never negative bounces off zero, if there is one."""
    thinning = 1 + len(impedance_ohm) // _MOST_POINTS
    z = impedance_ohm[::thinning]
    # X is straight through a series resonance, and the susceptance through a parallel one.
    for curve in (z.imag, -(1 / z).imag):
        if len(curve) < 4:
            return None
        stride, noise = 1, float(np.median(np.abs(np.diff(curve, 3))))
        while 3 * stride < len(curve):  # Noise hides the V among near neighbours.
            if (point := _bounce(curve, stride, noise)) is not None:
                return point * thinning
            stride *= 2
    return None


def _bounce(curve: Floats, stride: int, noise: float) -> int | None:
    count = len(curve) - 3 * stride
    a, b, c, d = (curve[step * stride :][:count] for step in range(4))
    bend = np.abs(a - 2 * b + c) + np.abs(b - 2 * c + d)
    bend_if_signed = np.abs(a - 2 * b - c) + np.abs(b + 2 * c - d)
    for start in np.flatnonzero((a > b) & (d > c) & (bend_if_signed < _STRAIGHTER * bend)):
        middle = curve[start + stride : start + 2 * stride + 1]
        arm, bottom = min(a[start], d[start]), middle.min()
        is_blurred = arm <= _PLAIN_TO_SEE * noise and bottom <= _NEAR_ZERO * arm
        # Simple meters show a plain zero for a while around a resonance.
        if stride == 1 or is_blurred or bottom == 0:
            return int(start + stride + middle.argmin())
    return None
