"""Whether an echo can come from a part in the line, as a fault's does and a feedpoint's does not.

A part with r in series has z = 2r/(1 − r), and one across the line y = −2r/(1 + r). What lies
behind it is passive, so the resistance or conductance at that place never falls below the part's
own. At a feedpoint it does, since a wire takes in a pulse and later gives it back.
"""

import numpy as np

from hfmeas.core.arrays import Complexes, Floats

from .transform import Transform

# Of a part's resistance, this share must show everywhere. The rest allows for errors in the loss.
_LEAST_SHOWN = 0.75
# Of the sweep, by weight. Resistors hardly ever fall short; lossy real antennas on a few per cent.
_MOST_FALLING_SHORT = 0.01
# Against Z0. Less than this is no evidence, and reflects under 0.1.
_LEAST_RESISTANCE = 0.2
# Of its echo in the middle of the sweep. A straight line through a large coil's leaves 0.45.
_MOST_AT_DC = 0.5


def can_be_part(transform: Transform, own: Complexes, whole: Complexes) -> bool:
    """`own` is the reflection of one echo, and `whole` that of all from its place onward."""
    return _vanishes_at_dc(transform, own) or any(
        _bounds_resistance(transform.weights, sign * own, sign * whole) for sign in (1, -1)
    )


def _vanishes_at_dc(transform: Transform, own: Complexes) -> bool:
    """As the echo of a coil in series does, and that of a capacitor across the line."""
    first_hz, last_hz = transform.frequency_hz[[0, -1]]
    at_dc = own[0] - (own[-1] - own[0]) * first_hz / (last_hz - first_hz)
    middle = transform.weights @ own
    return bool(abs(middle.imag) > abs(middle.real) and abs(at_dc) < _MOST_AT_DC * abs(middle))


def _bounds_resistance(weights: Floats, own: Complexes, whole: Complexes) -> bool:
    """For a part in series. With both signs changed, it holds for one across the line."""
    part = (2 * own / (1 - own)).real
    seen = np.maximum(1 - np.abs(whole) ** 2, 0) / (np.abs(1 - whole) ** 2 + 1e-100)
    falling_short = weights @ (seen < _LEAST_SHOWN * part)
    return bool(weights @ part > _LEAST_RESISTANCE and falling_short < _MOST_FALLING_SHORT)
