"""The physical model that is fitted to a line's reflections, with its exact derivatives.

    analyzer ─ port L ─┬─ lead L ─[ uniform line: series Z(f), shunt Y(f) ]─ antenna
                     port C

Z and Y are totals for the whole line, so that no length is needed. Both are sums of fixed
functions of frequency with coefficients that cannot be negative, which keeps the line passive.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Complexes, Floats, single, weighted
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


class LineModel:
    """The model at the basis's frequencies, for one value of each of `TERMS`."""

    def __init__(self, basis: Basis, values: Floats) -> None:
        self.basis = basis
        self.series = weighted(values[_SERIES], basis.series)
        self.shunt = weighted(values[_SHUNT], basis.shunt)
        self.z0_ohm: Complexes = np.sqrt(self.series / self.shunt)
        self.propagation: Complexes = self.z0_ohm * self.shunt
        self._uniform = self.abcd = Abcd.uniform(self.z0_ohm, self.propagation)
        self.stray_values, self._strays = values[_STRAYS], None
        if self.stray_values.any():
            port_z, port_y, lead_z = np.outer(self.stray_values, basis.j_omega)
            a, d = 1 + port_z * port_y, 1 + port_y * lead_z
            self._strays = Abcd(a, port_z + a * lead_z, port_y, d)
            self.abcd = self._strays.then(self.abcd)

    def constant_changes(self, steps: Floats) -> tuple[Complexes, Complexes]:
        """dZ0/Z0 and dγl for each row of `steps`, which holds a change of every term."""
        series = weighted(steps[:, _SERIES], self.basis.series) * (0.5 / self.series)
        shunt = weighted(steps[:, _SHUNT], self.basis.shunt) * (0.5 / self.shunt)
        return series - shunt, (series + shunt) * self.propagation

    def in_use(self, shack: State) -> Uniform:
        """The uniform part, behind the strays."""
        start = shack
        if self._strays is not None:
            start = self._strays.toward_antenna(shack)
        return Uniform(self._uniform, self.z0_ohm, self.propagation, start)


class TermJacobian:
    """How a figure at the antenna changes with each of some terms, the shack end held."""

    def __init__(
        self, model: LineModel, terms: Sequence[int], shack: State, *, roughly: bool
    ) -> None:
        """`roughly` works in single precision."""
        cast = single if roughly else np.asarray
        uniform, basis = model.in_use(shack), model.basis
        self.uniform = uniform.roughly() if roughly else uniform
        shapes = [*basis.series, *basis.shunt, *[basis.j_omega] * len(STRAY_TERMS)]
        self._shapes = {term: cast(shapes[term]) for term in terms}
        self._halves = 0.5 / cast(model.series), 0.5 / cast(model.shunt)
        self._by_strays: list[State] = []
        if max(terms) >= _STRAYS.start:
            port_z, port_y, lead_z = map(cast, np.outer(model.stray_values, basis.j_omega))
            voltage, current = map(cast, shack)
            node_v, diverted = voltage - port_z * current, port_y * current
            self._by_strays = [
                State(-current - lead_z * diverted, diverted),
                State(lead_z * node_v, -node_v),
                State(port_y * node_v - current, 0 * current),
            ]

    def rows(self, probe: Probe, by_z0: Complexes, by_propagation: Complexes) -> Complexes:
        """The last two are as from `self.uniform.jacobian`."""
        by_growth = by_propagation * self.uniform.propagation
        per_series = (by_growth + by_z0) * self._halves[0]
        per_shunt = (by_growth - by_z0) * self._halves[1]
        near = self.uniform.abcd.probe_before(probe) if self._by_strays else probe
        rows = np.empty((len(self._shapes), len(per_series)), per_series.dtype)
        for row, (term, shape) in zip(rows, self._shapes.items(), strict=True):
            if term >= _STRAYS.start:
                np.multiply(shape, near.of(self._by_strays[term - _STRAYS.start]), out=row)
            else:
                np.multiply(shape, per_series if term < _SHUNT.start else per_shunt, out=row)
        return rows
