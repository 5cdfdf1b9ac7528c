"""The line and its antenna with both modes: two wires and ground, behind a real choke.

Impedance matrices are of (Va − Vb, (Va + Vb)/2) against ((Ia − Ib)/2, Ia + Ib).
"""

import math
from collections.abc import Iterable

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.reflection import DB_PER_NEPER, SPEED_OF_LIGHT

from .description import CommonMode

_FLOATING_OHM = 1e10
_TO_MODES = np.array([[1, -1], [0.5, 0.5]])


def antenna_matrix(common: CommonMode, antenna_ohm: Complexes) -> Complexes:
    mutual = common.unbalance * antenna_ohm / 2
    to_ground = antenna_ohm / 4 + common.antenna_to_ground_ohm
    return np.moveaxis(np.array([[antenna_ohm, mutual], [mutual, to_ground]]), -1, 0)


def floating_matrix(end_ohm: Complexes) -> Complexes:
    """An open, a short or a resistor, in the clear."""
    matrix = np.zeros((len(end_ohm), 2, 2), dtype=complex)
    matrix[:, 0, 0] = np.where(abs(end_ohm) < _FLOATING_OHM, end_ohm, _FLOATING_OHM)
    matrix[:, 1, 1] = _FLOATING_OHM
    return matrix


def shack_admittances(
    common: CommonMode,
    sections: Iterable[tuple[Complexes, Complexes, float]],
    end: Complexes,
    hz: Floats,
) -> Complexes:
    """The Y matrix of wires a and b. `sections` are Z0, γl and metres, from the far end on."""
    loss_np = common.loss_db_per_100m / 100 / DB_PER_NEPER * np.sqrt(hz / 10e6)
    per_metre = loss_np + 2j * math.pi * hz / (common.velocity_factor * SPEED_OF_LIGHT)
    # Each column is one state of the line, as its voltages and its currents.
    scale = 1 / np.abs(end).max(axis=1, keepdims=True).clip(1)
    voltages, currents = end * scale, np.eye(2) * scale
    for z0_ohm, propagation, length_m in sections:
        turns = np.array([propagation, per_metre * length_m]).T[..., np.newaxis]
        z0 = np.array([z0_ohm, np.full(len(hz), common.z0_ohm)]).T[..., np.newaxis]
        voltages, currents = (
            np.cosh(turns) * voltages + z0 * np.sinh(turns) * currents,
            np.sinh(turns) / z0 * voltages + np.cosh(turns) * currents,
        )
    voltages[:, 1] += common.earth_ohm * currents[:, 1]
    return np.asarray(_TO_MODES.T @ currents @ np.linalg.inv(voltages) @ _TO_MODES)


def wired(y: Complexes, wiring: str) -> Complexes:
    """The impedance to ground of wire `a` or `b` with the other grounded, or of both `tied`."""
    if wiring == "between":
        return np.asarray(y.sum(axis=(1, 2)) / np.linalg.det(y))
    return np.asarray(1 / {"a": y[:, 0, 0], "b": y[:, 1, 1], "tied": y.sum(axis=(1, 2))}[wiring])


def through_choke(y: Complexes, choke_ohm: Complexes | float) -> Complexes:
    """One volt between the wires, with wire b held at −Zc (Ia + Ib)."""
    a_to_ground = y[:, 0].sum(axis=1)
    b_volts = -choke_ohm * a_to_ground / (1 + choke_ohm * y.sum(axis=(1, 2)))
    return np.asarray(1 / (y[:, 0, 0] + a_to_ground * b_volts))
