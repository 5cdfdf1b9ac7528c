"""An analyzer's sweep of a load, at the frequency of a transmitter."""

import math

import numpy as np

from hfmeas.core.arrays import complexes, floats, within
from hfmeas.core.checks.sweeps import errors_of
from hfmeas.core.errors import InputError
from hfmeas.core.reflection import impedance_of, renormalized
from hfmeas.core.sweep import Sweep
from hfmeas.core.units import format_frequency, format_span

from .observations import SweptLoad

_CUBIC_POINTS = 4
# An analyzer's errors carry a passive load no farther; beyond a megohm it is an open.
_MOST_GAMMA, _MOST_OHM = 1.2, 1e6


def covers(sweep: Sweep, frequency_hz: float) -> bool:
    return bool(within(floats(frequency_hz), sweep.frequency_hz[0], sweep.frequency_hz[-1]).all())


def swept_reflection(sweep: Sweep, frequency_hz: float, null_ohm: float) -> tuple[complex, float]:
    """Γ against `null_ohm`, and by how much it may be off for lying between the sweep's points."""
    grid = sweep.frequency_hz
    if not covers(sweep, frequency_hz):
        raise InputError(
            f"{sweep.provenance.source or 'The sweep'} covers {format_span(grid[0], grid[-1])} "
            "only, so it says nothing about this frequency.",
            code="outside-sweep-span",
        )
    first = max(min(int(np.searchsorted(grid, frequency_hz)) - 2, len(grid) - _CUBIC_POINTS), 0)
    near = slice(first, first + _CUBIC_POINTS)
    offsets_hz = grid[near] - frequency_hz
    gamma = renormalized(sweep.s11[near], sweep.reference_ohm, null_ohm)
    straight = complex(np.interp(0.0, offsets_hz, gamma))
    if len(gamma) < _CUBIC_POINTS:
        return straight, float(np.abs(gamma - straight).min())
    curved = complex(np.linalg.solve(np.vander(offsets_hz / np.ptp(offsets_hz)), gamma)[-1])
    return curved, abs(curved - straight)


def swept_load(sweep: Sweep, frequency_hz: float, null_ohm: float) -> SweptLoad:
    gamma, doubt = swept_reflection(sweep, frequency_hz, null_ohm)
    impedance_ohm = complex(impedance_of(complexes(gamma), null_ohm)[0])
    if not (abs(gamma) < _MOST_GAMMA and abs(impedance_ohm) < _MOST_OHM):
        raise InputError(
            f"At {format_frequency(frequency_hz)}, {sweep.provenance.source or 'a sweep'} is of no "
            "load that takes power. Sweep it again, or leave that frequency out."
        )
    errors, reference_ohm = errors_of(sweep, None, None), sweep.as_read().reference_ohm
    # A cubic is off by a small part of what a straight line is.
    between = doubt / 3 / magnification(impedance_ohm, reference_ohm, null_ohm)
    return SweptLoad(
        name=sweep.provenance.source,
        r_ohm=impedance_ohm.real,
        x_ohm=impedance_ohm.imag,
        reference_ohm=reference_ohm,
        gamma_noise=math.hypot(errors.gamma_noise, abs(between)),
        gamma_error=errors.gamma_error,
        load_tolerance=errors.load_tolerance,
        simulated=sweep.provenance.simulated,
    )


def magnification(impedance_ohm: complex, from_ohm: float, to_ohm: float) -> complex:
    """The change of Γ against `to_ohm`, for a unit change of Γ against `from_ohm`."""
    return to_ohm / from_ohm * ((impedance_ohm + from_ohm) / (impedance_ohm + to_ohm)) ** 2
