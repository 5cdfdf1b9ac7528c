"""The line and the antenna's front, for several sets of the unknowns at once.

analyzer ─ port L ─┬─[ uniform line ]─┬──────┬─ front L ─┬──────── surge impedance
                 port C           across C  across L  front C      Z (1 − slope · ln(s/s₀))
"""

import math
from functools import cached_property

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.line.base import State

from .survey import Points
from .unknowns import CALIBRATION, DELAY, FRONT, NAMES, Z0

_SURGE_AT_HZ = 20e6
# Places in `NAMES`: the front's, the port's strays, and those that set the line's Z0.
_FRONT = len(NAMES) - len(FRONT)
_PORT_H, _PORT_F = NAMES.index("port_h"), NAMES.index("port_f")
_PER_LENGTH = [Z0, *map(NAMES.index, ("skin_ohm_per_s", "dc_ohm_per_s", "loss_tangent"))]


class Path:
    """`values` has a row for each set and a column for each of `NAMES`."""

    def __init__(self, points: Points, values: Floats) -> None:
        self.points, s = points, points.s
        self._of = of = dict(zip(NAMES, values.T[:, :, np.newaxis], strict=True))
        self._series = s * of["z0_ohm"] + of["skin_ohm_per_s"] * points.skin + of["dc_ohm_per_s"]
        self._shunt = s * ((1 - 1j * of["loss_tangent"]) / of["z0_ohm"])
        self.z0_ohm: Complexes = np.sqrt(self._series / self._shunt)
        self.propagation: Complexes = self.z0_ohm * self._shunt * of["delay_s"]
        self._round_trip = np.exp(-2 * self.propagation)

        errors, (moves, slopes) = values[:, : len(CALIBRATION)], points.calibration_terms
        s11, self._tracking = points.s11 - errors @ moves, 1 - errors @ slopes
        self._port = port = State.from_reflection(s11, points.reference_ohm)
        voltage = port.voltage - s * of["port_h"] * port.current
        self._start = State(voltage, port.current - s * of["port_f"] * voltage)
        drop = self.z0_ohm * self._start.current
        self._per_wave = 1 / (voltage + drop)
        self.echo: Complexes = (voltage - drop) * self._per_wave
        """All that returns along the line: Γ against its own Z0."""
        self._by_s11 = (4 / points.reference_ohm) * self.z0_ohm * self._per_wave**2
        self.gain: Floats = np.abs(self._tracking * self._by_s11)
        """|d echo/d S11|."""

    @cached_property
    def _front(self) -> tuple[Complexes, Complexes, Complexes, Complexes]:
        """Admittances: the surge's, with the front's C, behind its L, and of all, times Z0."""
        of, s = self._of, self.points.s
        surge = 1 / (of["surge_ohm"] * (1 - of["slope"] * self._log_s))
        shunted = surge + s * (of["front_f"] - of["lag_s"] / of["surge_ohm"])
        inner = shunted / (1 + s * of["front_h"] * shunted)
        load = self.z0_ohm * (inner + s * of["across_f"] + of["across_per_h"] / s)
        return surge, shunted, inner, load

    @cached_property
    def _log_s(self) -> Complexes:
        return np.asarray(np.log(self.points.frequency_hz / _SURGE_AT_HZ) + 0.5j * math.pi)

    @cached_property
    def front_echo(self) -> Complexes:
        load = self._front[-1]
        return np.asarray(self._round_trip * (1 - load) / (1 + load))

    @cached_property
    def antenna(self) -> State:
        gamma = self.echo / self._round_trip
        return State(1 + gamma, (1 - gamma) / self.z0_ohm)

    @cached_property
    def absorbed(self) -> Floats:
        """The share of the arriving power that the antenna takes."""
        gamma = self.antenna.reflection(self.z0_ohm.real)
        return np.asarray(1 - gamma.real**2 - gamma.imag**2)

    # The Jacobians are of a path with one set, and have a row for each of `NAMES`.

    @cached_property
    def _line_jacobians(self) -> tuple[Complexes, Complexes]:
        """Of ln Z0 and of the propagation, with a row for each of `_PER_LENGTH` only."""
        of, half = self._of, 0.5 / self._series[0]
        series = np.array([self.points.s * half, self.points.skin * half, half, 0 * half])
        by_tangent = -0.5j / (1 - 1j * of["loss_tangent"].item())
        shunt = np.array([[-0.5 / of["z0_ohm"].item()], [0], [0], [by_tangent]])
        return series - shunt, (series + shunt) * self.propagation

    @cached_property
    def echo_jacobian(self) -> Complexes:
        rows = np.zeros((len(NAMES), self.echo.shape[1]), complex)
        rows[: len(CALIBRATION)] = self.points.calibration_terms[0] * -self._by_s11
        (voltage, current), half = self._start, self._by_s11 * (self.points.reference_ohm / 2)
        rows[_PER_LENGTH] = self._line_jacobians[0] * (-half * voltage * current)
        half = half * self.points.s
        rows[_PORT_H], rows[_PORT_F] = -half * self._port.current**2, half * voltage**2
        return rows

    @cached_property
    def gain_jacobian(self) -> Floats:
        """Of the mean of ln `gain`."""
        of, s, ohm = self._of, self.points.s, self.points.reference_ohm
        (moves, slopes), per_wave = self.points.calibration_terms, self._per_wave[0]
        by_voltage = 2 * per_wave * (1 - self.z0_ohm[0] * s * of["port_f"].item())
        by_current = 2 * per_wave * self.z0_ohm[0]
        by_s11 = by_voltage * (1 + s * (of["port_h"].item() / ohm)) - by_current / ohm
        rows = np.zeros(len(NAMES), complex)
        rows[: len(CALIBRATION)] = moves @ by_s11 - slopes @ (1 / self._tracking[0])
        rows[_PER_LENGTH] = self._line_jacobians[0] @ self.echo[0]
        rows[_PORT_H] = (by_voltage * s) @ self._port.current[0]
        rows[_PORT_F] = (by_current * s) @ self._start.voltage[0]
        return np.asarray(rows.real / len(s))

    @cached_property
    def front_jacobian(self) -> Complexes:
        of, s, (surge, shunted, inner, load) = self._of, self.points.s, self._front
        by_load = -2 * self._round_trip / (1 + load) ** 2
        by_admittance, surge_ohm = by_load * self.z0_ohm, of["surge_ohm"].item()
        by_shunted = by_admittance * (inner / shunted) ** 2
        by_capacitance, by_propagation = by_shunted * s, -2 * self.front_echo
        rows = np.zeros((len(NAMES), len(s)), complex)
        log_z0, propagation = self._line_jacobians
        rows[_PER_LENGTH] = log_z0 * (by_load * load) + propagation * by_propagation
        rows[DELAY] = by_propagation * self.z0_ohm * self._shunt
        front = {
            "surge_ohm": (by_capacitance * (of["lag_s"] / surge_ohm) - by_shunted * surge)
            / surge_ohm,
            "slope": by_shunted * surge**2 * (surge_ohm * self._log_s),
            "lag_s": by_capacitance / -surge_ohm,
            "front_f": by_capacitance,
            "front_h": by_admittance * inner**2 * -s,
            "across_f": by_admittance * s,
            "across_per_h": by_admittance / s,
        }
        rows[_FRONT:] = np.concatenate([front[name] for name in FRONT])
        return rows

    def absorbed_jacobian(self, weights: Floats) -> Floats:
        """Of `absorbed @ weights`, with a column for each of those of `weights`."""
        z0_ohm, (log_z0, propagation) = self.z0_ohm, self._line_jacobians
        voltage, current = self.antenna
        drop = z0_ohm.real * current
        # d absorbed = Re(common · (drop · d voltage − voltage · d drop))
        common = -4 * np.conj((voltage - drop) / (voltage + drop)) / (voltage + drop) ** 2
        by_gamma = common * (2 * z0_ohm.real / z0_ohm)
        by_propagation = 2 * by_gamma * (voltage - 1)
        log_ratio = (log_z0 * z0_ohm).real / z0_ohm.real - log_z0
        by_line = propagation * by_propagation - log_ratio * (common * voltage * drop)
        rows = (self.echo_jacobian @ ((by_gamma / self._round_trip).T * weights)).real
        rows[_PER_LENGTH] += by_line.real @ weights
        rows[DELAY] = (by_propagation * z0_ohm * self._shunt).real @ weights
        return np.asarray(rows)
