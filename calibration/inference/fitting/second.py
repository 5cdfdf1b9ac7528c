"""A second line behind the first, as on a G5RV."""

from dataclasses import replace

import numpy as np

from hfmeas.core.uncertainty import ReadingErrors
from hfmeas.line.base import HIGHEST_COAX_OHM

from ..doubts import is_usual_line
from ..stored import is_unclear
from .search import Solutions, first_plane, is_uneven
from .survey import Points
from .unknowns import NAMES, Z0, PortPriors, Prior

# The first line's own errors, seen from its end, are as those of a calibration of this size.
_FIRST_LINE_ERROR = 0.004
# No two-wire line is made above this.
_HIGHEST_OHM = 700.0
# Surge impedances, from a vertical of tubing to a dipole of very thin wire.
_LOWEST_WIRE_OHM, _HIGHEST_WIRE_OHM = 300.0, 1200.0


def second_line(first: Solutions, errors: ReadingErrors) -> Solutions | None:
    """The same search again, on the sweep as it would read at the first line's end."""
    best = first.best
    # A wire's impedance rises with time, and a line's does not. Behind a balun that is less plain.
    if best.front.kind in ("open", "short") or not any(
        weight > 0.01
        and solution.front.kind != "wire"
        and solution.values[NAMES.index("surge_ohm")] < _HIGHEST_OHM
        for solution, weight in zip(first.solutions, first.weights, strict=True)
    ):
        return None
    path, z0_ohm = best.path, best.values[Z0]
    growth = path.gain[0] * np.exp(2 * path.propagation.real[0])
    points = Points(
        path.points.frequency_hz,
        path.antenna.reflection(z0_ohm)[0],
        growth * path.points.noise,
        z0_ohm,
    )
    if points.strong_echo[1] < 0.1:
        return None
    # Where the first line ends is not sharp. The second one's port takes up the difference.
    slack_s = 3 * best.delay_sigma_s + 0.3e-9
    port = {
        "port_h": Prior(0.0, slack_s * z0_ohm + 100e-9),
        "port_f": Prior(0.0, slack_s / z0_ohm),
    }
    second = first_plane(points, replace(errors, gamma_error=_FIRST_LINE_ERROR), PortPriors(port))
    if second is None or is_unclear(second.best) or is_uneven(second.best):
        return None
    values, kind = dict(zip(NAMES, second.best.values, strict=True)), second.best.front.kind
    # A wire passes for a line with an open end, and a loop for one with a short.
    # A flat front counts as a wire's only if it is too high for any line.
    lowest_ohm = _LOWEST_WIRE_OHM if kind == "wire" else _HIGHEST_OHM
    is_wire = kind in ("wire", "flat") and lowest_ohm < values["surge_ohm"] < _HIGHEST_WIRE_OHM
    is_antenna = is_wire or values["z0_ohm"] < HIGHEST_COAX_OHM
    is_line = is_usual_line(values["z0_ohm"]) and values["z0_ohm"] < _HIGHEST_OHM
    return second if is_antenna and is_line else None
