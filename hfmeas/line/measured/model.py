"""The physical model that is fitted to a line's reflections, with its exact derivatives.

    analyzer ─ port L ─┬─ lead L ─[ uniform line: series Z(f), shunt Y(f) ]─ antenna
                     port C

Z and Y are totals for the whole line, so that no length is needed. Both are sums of fixed
functions of frequency with coefficients that cannot be negative, which keeps the line passive.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hfmeas.arrays import Complexes, Floats, weighted
from hfmeas.line.base import Abcd, Probe, State, Uniform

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
        self._series = weighted(values[_SERIES], basis.series)
        self._shunt = weighted(values[_SHUNT], basis.shunt)
        self.z0_ohm: Complexes = np.sqrt(self._series / self._shunt)
        self.propagation: Complexes = self.z0_ohm * self._shunt
        self._uniform = self.abcd = Abcd.uniform(self.z0_ohm, self.propagation)
        self._stray_values, self._strays = values[_STRAYS], None
        if self._stray_values.any():
            port_z, port_y, lead_z = np.outer(self._stray_values, basis.j_omega)
            a, d = 1 + port_z * port_y, 1 + port_y * lead_z
            self._strays = Abcd(a, port_z + a * lead_z, port_y, d)
            self.abcd = self._strays.then(self.abcd)

    def constant_changes(self, steps: Floats) -> tuple[Complexes, Complexes]:
        """dZ0/Z0 and dγl for each row of `steps`, which holds a change of every term."""
        series = weighted(steps[:, _SERIES], self._basis.series) * (0.5 / self._series)
        shunt = weighted(steps[:, _SHUNT], self._basis.shunt) * (0.5 / self._shunt)
        return series - shunt, (series + shunt) * self.propagation

    def in_use(self, shack: State) -> Uniform:
        """The uniform part, behind the strays."""
        start = shack
        if self._strays is not None:
            start = self._strays.toward_antenna(shack)
        return Uniform(self._uniform, self.z0_ohm, self.propagation, start)

    def term_slopes(
        self, terms: Sequence[int], shack: State, probe: Probe, slopes: tuple[Complexes, Complexes]
    ) -> Complexes:
        """The probed figure's change for a unit of each term. `slopes` are the uniform part's."""
        by_z0, by_growth = slopes[0], slopes[1] * self.propagation
        per_series = (by_growth + by_z0) * self._half_inverses[0]
        per_shunt = (by_growth - by_z0) * self._half_inverses[1]
        strays = self._stray_slopes(shack, probe) if max(terms) >= _STRAYS.start else ()
        rows = np.empty((len(terms), len(per_series)), complex)
        for row, term in zip(rows, terms, strict=True):
            if term < _SHUNT.start:
                np.multiply(self._basis.series[term], per_series, out=row)
            elif term < _STRAYS.start:
                np.multiply(self._basis.shunt[term - _SHUNT.start], per_shunt, out=row)
            else:
                np.multiply(self._basis.j_omega, strays[term - _STRAYS.start], out=row)
        return rows

    @cached_property
    def _half_inverses(self) -> tuple[Complexes, Complexes]:
        return 0.5 / self._series, 0.5 / self._shunt

    def _stray_slopes(self, shack: State, probe: Probe) -> tuple[Complexes, ...]:
        """For a unit of the port's impedance, of its admittance, and of the leads' impedance."""
        port_z, port_y, lead_z = np.outer(self._stray_values, self._basis.j_omega)
        node_v = shack.voltage - port_z * shack.current
        near = self._uniform.probe_before(probe)
        per_ampere = near.current - near.voltage * lead_z
        return (
            (per_ampere * port_y - near.voltage) * shack.current,
            -per_ampere * node_v,
            -near.voltage * (shack.current - port_y * node_v),
        )
