"""The line and the antenna's front, for several sets of the unknowns at once.

analyzer ─ port L ─┬─[ uniform line ]─┬──────┬─ front L ─┬──────── surge impedance
                 port C           across C  across L  front C      Z (1 − slope · ln(s/s₀))
"""

import math
from functools import cached_property

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.uncertainty import systematic_errors
from hfmeas.line.base import State

from .survey import Points
from .unknowns import CALIBRATION, NAMES

_SURGE_AT_HZ = 20e6


class Path:
    """`values` has a row for each set and a column for each of `NAMES`."""

    def __init__(self, points: Points, values: Floats) -> None:
        self.points, self._errors = points, values[:, : len(CALIBRATION)]
        self._of = dict(zip(NAMES, values.T[:, :, np.newaxis], strict=True))
        self._s = s = 2j * math.pi * points.frequency_hz
        of, root = self._of, np.sqrt(points.frequency_hz / 1e6)
        resistance = of["skin_ohm_per_s"] * (1 + 1j) * root + of["dc_ohm_per_s"]
        series = s * of["z0_ohm"] + resistance
        shunt = (s + s.imag * of["loss_tangent"]) / of["z0_ohm"]
        self.z0_ohm: Complexes = np.sqrt(series / shunt)
        self.propagation: Complexes = self.z0_ohm * shunt * of["delay_s"]

    @cached_property
    def _round_trip(self) -> Complexes:
        return np.asarray(np.exp(-2 * self.propagation))

    @cached_property
    def _error_box(self) -> tuple[Complexes, Complexes, Complexes]:
        """δ, τ and μ, scaled as in `systematic_errors`, but with one δ for all points."""
        real, imaginary, load = np.split(self._errors, [3, 6], axis=1)
        offset, scale, square = (real + 1j * imaginary).T[:, :, np.newaxis]
        weight, third = systematic_errors(self.points.s11)[0].real.mean(), math.sqrt(1 / 3)
        return weight * offset + load / 2, third * scale, third * square - load / 2

    @cached_property
    def _start(self) -> State:
        """On the line, behind the port's strays."""
        (offset, scale, square), s11 = self._error_box, self.points.s11
        s11 = s11 - offset - (scale + square * s11) * s11
        voltage, current = State.from_reflection(s11, self.points.reference_ohm)
        voltage = voltage - self._s * self._of["port_h"] * current
        return State(voltage, current - self._s * self._of["port_f"] * voltage)

    @cached_property
    def echo(self) -> Complexes:
        """All that returns along the line: Γ against its own Z0."""
        return self._start.reflection(self.z0_ohm)

    @cached_property
    def gain(self) -> Floats:
        """|d echo/d S11|."""
        wave = self._start.voltage + self.z0_ohm * self._start.current
        _, scale, square = self._error_box
        corrected = 1 - scale - 2 * square * self.points.s11
        return np.asarray(np.abs(4 * corrected * self.z0_ohm / self.points.reference_ohm / wave**2))

    @cached_property
    def front_echo(self) -> Complexes:
        of, s = self._of, self._s
        surge = of["surge_ohm"] * (1 - of["slope"] * np.log(s / (2 * math.pi * _SURGE_AT_HZ)))
        inner = s * of["front_h"] + 1 / (
            1 / surge + s * (of["front_f"] - of["lag_s"] / of["surge_ohm"])
        )
        load = self.z0_ohm * (1 / inner + s * of["across_f"] + of["across_per_h"] / s)
        return np.asarray(self._round_trip * (1 - load) / (1 + load))

    @cached_property
    def antenna(self) -> State:
        gamma = self.echo / self._round_trip
        return State(1 + gamma, (1 - gamma) / self.z0_ohm)
