"""The physical model that is fitted to a line's reflections, with its exact derivatives.

    analyzer ─ port L ─┬─ lead L ─[ uniform line: series Z(f), shunt Y(f) ]─ antenna
                     port C

Z and Y are totals for the whole line, so that no length is needed. Both are sums of fixed
functions of frequency with coefficients that cannot be negative, which keeps the line passive.
"""

import math
from dataclasses import dataclass

import numpy as np

from hfmeas.arrays import Complexes, Floats
from hfmeas.line.base import Abcd, State, uniform_change

# Coefficients that vary with frequency are given at 1 MHz.
SERIES_TERMS = (
    "inductance_h",
    "dc_resistance_ohm",
    "skin_ohm",  # (1 + j)√f: skin effect with its internal inductance
    "braid_ohm",  # √f without inductance: braid, plating
    "roughness_ohm",  # f^¾: rough or stranded wire
    "linear_resistance_ohm",  # f: nearby lossy matter
)
SHUNT_TERMS = (
    "capacitance_f",
    "dielectric_siemens",  # f: a constant loss tangent
    "moisture_siemens",  # √f
    "leakage_siemens",
)
STRAY_TERMS = ("port_inductance_h", "port_capacitance_f", "lead_inductance_h")
TERMS = (*SERIES_TERMS, *SHUNT_TERMS, *STRAY_TERMS)

_SERIES = slice(0, len(SERIES_TERMS))
_SHUNT = slice(_SERIES.stop, _SERIES.stop + len(SHUNT_TERMS))
_STRAYS = slice(_SHUNT.stop, len(TERMS))


@dataclass(frozen=True, eq=False)
class Basis:
    """The functions of frequency, one row per term."""

    series: Complexes
    shunt: Complexes

    @classmethod
    def at(cls, frequency_hz: Floats) -> "Basis":
        j_omega, mhz = 2j * math.pi * frequency_hz, frequency_hz / 1e6
        root, flat = np.sqrt(mhz), np.ones(len(mhz))
        return cls(
            np.array([j_omega, flat, (1 + 1j) * root, root, root * np.sqrt(root), mhz]),
            np.array([j_omega, mhz, root, flat]),
        )

    @property
    def j_omega(self) -> Complexes:
        return np.asarray(self.series[0])


class Model:
    """The model at the basis's frequencies, for one value of each of `TERMS`."""

    def __init__(self, basis: Basis, values: Floats) -> None:
        self._basis = basis
        self._series = _weighted(values[_SERIES], basis.series)
        self._shunt = _weighted(values[_SHUNT], basis.shunt)
        self.z0_ohm: Complexes = np.sqrt(self._series / self._shunt)
        self.propagation: Complexes = self.z0_ohm * self._shunt
        self._uniform = self.abcd = Abcd.uniform(self.z0_ohm, self.propagation)
        self._port_z, self._port_y, self._lead_z = np.outer(values[_STRAYS], basis.j_omega)
        if values[_STRAYS].any():
            a, d = 1 + self._port_z * self._port_y, 1 + self._port_y * self._lead_z
            self.abcd = Abcd(a, self._port_z + a * self._lead_z, self._port_y, d).then(self.abcd)

    def constant_changes(self, steps: Floats) -> tuple[Complexes, Complexes]:
        """dZ0/Z0 and dγl for each row of `steps`, which holds a change of every term."""
        return self.z0_changes(steps), self._relative_changes(steps, 1) * self.propagation

    def z0_changes(self, steps: Floats) -> Complexes:
        return self._relative_changes(steps, -1)

    def _relative_changes(self, steps: Floats, sign: int) -> Complexes:
        """(dZ/Z ± dY/Y)/2: of γl with the plus, and of Z0 with the minus."""
        used = np.asarray(steps.any(axis=0))
        series = self._basis.series[used[_SERIES]] * (0.5 / self._series)
        shunt = self._basis.shunt[used[_SHUNT]] * (sign * 0.5 / self._shunt)
        return _weighted(
            steps[:, : _SHUNT.stop][:, used[: _SHUNT.stop]], np.vstack([series, shunt])
        )

    def antenna_changes(self, shack: State, steps: Floats) -> State:
        """The change at the antenna for each row of `steps`, with the shack end held."""
        node_voltage = shack.voltage - self._port_z * shack.current
        current = shack.current - self._port_y * node_voltage
        start = State(node_voltage - self._lead_z * current, current)
        # The change is linear in dZ and in dY, so it is worked out once for each.
        units = [
            uniform_change(self._uniform, self.z0_ohm, start, sign * half, half * self.propagation)
            for sign, half in ((1, 0.5 / self._series), (-1, 0.5 / self._shunt))
        ]
        used = np.flatnonzero(steps.any(axis=0))
        by_term = np.empty((2, len(used), len(current)), complex)
        if steps[:, _STRAYS].any():
            strays = self._stray_changes(shack.current, node_voltage, current)
        for row, term in enumerate(used):
            for side in (0, 1):
                if term < _SHUNT.start:
                    np.multiply(self._basis.series[term], units[0][side], out=by_term[side, row])
                elif term < _STRAYS.start:
                    shape = self._basis.shunt[term - _SHUNT.start]
                    np.multiply(shape, units[1][side], out=by_term[side, row])
                else:
                    by_term[side, row] = strays[side][term - _STRAYS.start]
        return State(*(_weighted(steps[:, used], side) for side in by_term))

    def _stray_changes(self, shack_a: Complexes, node_v: Complexes, line_a: Complexes) -> State:
        current = np.array([self._port_y * shack_a, -node_v, np.zeros_like(node_v)])
        voltage = np.array([-shack_a, np.zeros_like(node_v), -line_a]) - self._lead_z * current
        j_omega = self._basis.j_omega
        return self._uniform.toward_antenna(State(j_omega * voltage, j_omega * current))


def _weighted(weights: Floats, rows: Complexes) -> Complexes:
    """weights @ rows, as one real product: numpy would first make the weights complex."""
    return np.asarray(weights @ rows.view(np.float64)).view(np.complex128)
