"""Lines known from numbers, not from measurement, and so only within tolerances."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hfmeas.core.arrays import Complexes, Floats, single
from hfmeas.core.data_kind import DataKind
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import DB_PER_NEPER, SPEED_OF_LIGHT
from hfmeas.core.text.display import as_call
from hfmeas.core.uncertainty import COVERAGE_FACTOR
from hfmeas.core.units import format_frequency
from hfmeas.line.base import (
    HIGHEST_COAX_OHM,
    Abcd,
    Line,
    LineResponse,
    Probe,
    Sensitivity,
    State,
    Uniform,
)

from .tolerances import Tolerances as Tolerances

Z0_TOLERANCE = "line-z0"
LOSS_TOLERANCE = "line-loss"
LENGTH_TOLERANCE = "line-electrical-length"

_MOST_LOSS_DB = 300.0
# 95 % bounds for what lies at the shack end, unless the length is stated as known: adapters or
# loose leads, which coax feels most; and a wall or window frame, which two-wire line does.
_LEADS_H, _WALL_F = 60e-9, 8e-12
# Dry brick and wood at HF.
_WALL_LOSS_TANGENT = 0.04
# Below about 100 kHz a loss curve is far outside its data. Following it there would take a
# resistance that grows without end, so R = 2α·Re Z0 counts no more than this much of Z0's rise.
_MOST_Z0_RISE = 1.25


def require_positive(**quantities: float) -> None:
    for name, value in quantities.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be above zero and finite, but is {value:g}.")


@dataclass(frozen=True)
class LossCurve:
    """Matched loss in dB per metre: constant + root·√f + linear·f, with f in MHz."""

    constant_db_per_m: float = 0.0
    root_db_per_m: float = 0.0
    linear_db_per_m: float = 0.0

    def __post_init__(self) -> None:
        if not all(0 <= getattr(self, item.name) < math.inf for item in fields(self)):
            raise InputError("A line's loss cannot be negative.")

    def __repr__(self) -> str:
        return as_call(self)

    @classmethod
    def from_figure(cls, *, db_per_100m: float, at_hz: float) -> LossCurve:
        """One figure, scaled as √f."""
        require_positive(at_hz=at_hz)
        return cls(root_db_per_m=db_per_100m / 100 / math.sqrt(at_hz / 1e6))

    @classmethod
    def from_figures(cls, db_per_100m: Mapping[float, float]) -> LossCurve:
        """The best fit, with no negative term, to figures by frequency in Hz. HF counts most."""
        mhz, loss = np.array([(hz / 1e6, db / 100) for hz, db in db_per_100m.items()]).T
        require_positive(frequency=mhz.min(), loss=loss.min())
        weight = np.where(mhz <= 30, 3.0, 1.0)
        basis = np.array([mhz**0, mhz**0.5, mhz]).T * (weight / loss)[:, np.newaxis]
        fits = []
        for terms in ([1], [1, 2], [0, 1], [0, 1, 2], [0], [2], [0, 2]):
            values = np.zeros(3)
            values[terms] = np.linalg.lstsq(basis[:, terms], weight)[0]
            if values.min() >= 0:
                fits.append((round(float(np.sum((basis @ values - weight) ** 2)), 12), values))
        return cls(*min(fits, key=lambda fit: fit[0])[1].tolist())

    def db_per_m_at(self, frequency_hz: Floats) -> Floats:
        mhz = frequency_hz / 1e6
        return np.asarray(
            self.constant_db_per_m + self.root_db_per_m * np.sqrt(mhz) + self.linear_db_per_m * mhz
        )


class NominalLine(Line):
    """A uniform line whose uncertainty is a set of tolerances."""

    length_m: float
    tolerances: Tolerances

    def evaluate(self, frequency_hz: Floats) -> LineResponse:
        z0_ohm, propagation, doubt = self._model(frequency_hz)
        if propagation.real.max() * DB_PER_NEPER > _MOST_LOSS_DB:
            raise InputError(
                f"The line loses over {_MOST_LOSS_DB:.0f} dB at "
                f"{format_frequency(frequency_hz[-1])}. Check the units of its loss and length."
            )
        abcd = Abcd.uniform(z0_ohm, propagation)
        return _Response(
            z0_ohm, propagation, abcd, self.tolerances, self.length_m, doubt, frequency_hz
        )

    def _model(self, frequency_hz: Floats) -> tuple[Complexes, Complexes, _Doubt]:
        """Z0, γl, and the doubt about them that the tolerances leave out."""
        return *self._constants(frequency_hz), _Doubt()


class _Doubt(NamedTuple):
    """The uncertainty that comes from the model of a line, and not from its figures."""

    variance: Floats | float = 0.0
    """Relative. Internal inductance raises β and Z0, and lowers α = R/2Z0, all by one factor."""
    z0_angle: float = 0.0
    """A standard deviation."""


@dataclass(frozen=True, kw_only=True, repr=False)
class DatasheetLine(NominalLine):
    """A line from its nominal impedance R0, velocity factor and loss.

    The published model has β = β0 = ω/(VF·c) and Z0 = R0 (1 − jα/β). No real line is quite so:
    in a `causal` one, the skin effect's loss (the curve's √f term) comes with as much reactance,
    and the dielectric's (its linear term) is a shunt. R0 and VF are then the limits at high
    frequency, where makers measure them. The published model's intervals cover the causal one.

    `variants` are the other lines that are sold under this one's `name`, to be warned of.
    `power_ratings`, pairs of Hz and W, or else `conductor_diameter_m` set its limit for heat.
    """

    z0_ohm: float
    velocity_factor: float
    length_m: float
    loss: LossCurve = field(default_factory=LossCurve)
    tolerances: Tolerances = field(default_factory=Tolerances)
    voltage_limit_v: float | None = None
    name: str = ""
    causal: bool = False
    variants: tuple[str, ...] = ()
    power_ratings: tuple[tuple[float, float], ...] | None = None
    conductor_diameter_m: float | None = None
    file: str = field(default="", compare=False)
    simulated: bool = False
    """Its loss was read with a simulated detector."""

    @property
    def data_kind(self) -> DataKind:
        return DataKind.SIMULATED if self.simulated else DataKind.NEITHER

    def __post_init__(self) -> None:
        require_positive(
            z0_ohm=self.z0_ohm, velocity_factor=self.velocity_factor, length_m=self.length_m
        )
        if self.velocity_factor > 1:
            raise InputError(f"A velocity factor cannot exceed 1, but is {self.velocity_factor}.")
        for rated_hz, rated_w in self.power_ratings or ():
            require_positive(rated_hz=rated_hz, rated_w=rated_w)
        if self.conductor_diameter_m is not None:
            require_positive(conductor_diameter_m=self.conductor_diameter_m)

    def notices(self, frequency_hz: Floats) -> list[Notice]:
        if not self.variants:
            return []
        message = (
            f"Different cables are sold as {self.name}. The result and its intervals hold only "
            f"for one of {self.z0_ohm:g} ohm and velocity factor {self.velocity_factor:g}. Measure "
            f"yours, or read its jacket and name one of: {', '.join(self.variants)}."
        )
        return [Notice("line-variants", message)]

    def _constants(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        return self._model(frequency_hz)[:2]

    def _model(self, frequency_hz: Floats) -> tuple[Complexes, Complexes, _Doubt]:
        # Each part of the loss is taken as α/β0, which is half its loss tangent.
        beta_per_mhz = 2e6 * math.pi / (self.velocity_factor * SPEED_OF_LIGHT)
        per_db, mhz = 1 / (DB_PER_NEPER * beta_per_mhz), frequency_hz / 1e6
        skin = per_db * self.loss.root_db_per_m / np.sqrt(mhz)
        series = skin + per_db * self.loss.constant_db_per_m / mhz
        shunt = per_db * self.loss.linear_db_per_m
        phase = beta_per_mhz * self.length_m * mhz
        if not self.causal:
            alpha = series + shunt
            # An error that is known but left uncorrected counts as one standard deviation.
            doubt = _Doubt((_slowing(skin, series) - 1) ** 2, 2 * shunt)
            return _joined(self.z0_ohm, -self.z0_ohm * alpha), _joined(alpha * phase, phase), doubt
        slowing, series = _causal_factor(skin, series)
        return (
            _joined(self.z0_ohm * slowing, self.z0_ohm * (shunt - series)),
            _joined((series + shunt) * phase, slowing * phase),
            # The internal inductance is known no better than the loss from which it follows.
            _Doubt(((slowing - 1) * (self.tolerances.loss / COVERAGE_FACTOR)) ** 2),
        )


def _slowing(skin: Floats, series: Floats) -> Floats:
    """β/β0, which is also Re Z0/R0: the real part of √(1 + (X − jR)/ωL), where X/ωL = 2·skin."""
    return np.asarray(np.sqrt(1 + 2 * skin + series * series))


def _causal_factor(skin: Floats, series: Floats) -> tuple[Floats, Floats]:
    """β/β0 and the conductors' α/β0. The latter is `series`, but for the lowest frequencies."""
    slowing = _slowing(skin, series)
    if slowing.max(initial=1) <= _MOST_Z0_RISE:
        return slowing, series
    root = np.sqrt(1 + 2 * skin + 2j * series * np.minimum(slowing, _MOST_Z0_RISE))
    return root.real, root.imag


def _joined(real: Floats | float, imaginary: Floats) -> Complexes:
    """real + j·imaginary, without the cost of complex arithmetic."""
    values = np.empty(imaginary.shape, dtype=complex)
    values.real, values.imag = real, imaginary
    return values


@dataclass(frozen=True, eq=False)
class _Response(LineResponse):
    """A tolerance of zero calls its figure exact, and so silences the model's doubt about it."""

    tolerances: Tolerances
    length_m: float
    doubt: _Doubt
    frequency_hz: Floats

    def phase_sigmas(self, at_antenna: bool = True) -> tuple[Floats, Floats]:
        return self._phase_sigmas

    @cached_property
    def _phase_sigmas(self) -> tuple[Floats, Floats]:
        tolerances, phase = self.tolerances, self.propagation.imag
        return (
            phase * self._sigma(tolerances.velocity_factor, tolerances.length),
            phase * self._sigma(tolerances.velocity_factor, tolerances.longer_than(self.length_m)),
        )

    def _sigma(self, tolerance: float, length_tolerance: float = 0.0) -> Floats | float:
        sigma = math.hypot(tolerance, length_tolerance) / COVERAGE_FACTOR
        return np.sqrt(sigma**2 + self.doubt.variance) if tolerance else sigma

    def deviations(self, shack: State) -> Sensitivity:
        return _Sensitivity(
            self, Uniform(self.abcd, self.z0_ohm, self.propagation, shack).roughly()
        )


class _Sensitivity:
    def __init__(self, response: _Response, line: Uniform) -> None:
        self._line, tolerances = line, response.tolerances
        loss = single(response._sigma(tolerances.loss, tolerances.longer_than(response.length_m)))
        self._z0_change = single(response._sigma(tolerances.z0) + 1j * response.doubt.z0_angle)
        if not tolerances.z0:
            self._z0_change = single(0j)
        # The loss scales Im Z0, and j Im Z0/Z0 = (t² + jt)/(1 + t²), where t = Im Z0/Re Z0.
        tilt = line.z0_ohm.imag / line.z0_ohm.real
        across = loss * tilt / (1 + tilt * tilt)
        self._loss_changes = across * (tilt + 1j), loss * line.propagation.real
        self._shunt = tolerances.loss_tangent / 2 / COVERAGE_FACTOR if tolerances.loss else 0.0
        self._phase_change = 1j * single(response.phase_sigmas()[1])
        self._by_strays: State | None = None
        sources = [Z0_TOLERANCE, LOSS_TOLERANCE]
        if self._shunt:
            sources.append(LOSS_TOLERANCE)
        if not tolerances.length_is_stated:
            j_omega = (2j * math.pi / COVERAGE_FACTOR) * single(response.frequency_hz)
            if abs(line.z0_ohm[len(j_omega) // 2]) < HIGHEST_COAX_OHM:
                change = State(j_omega * _LEADS_H * line.start.current, single(0j))
            else:
                wall_f = _WALL_F * (1 - 1j * _WALL_LOSS_TANGENT)
                change = State(single(0j), j_omega * wall_f * line.start.voltage)
            self._by_strays = line.abcd.toward_antenna(change)
            sources.append(LENGTH_TOLERANCE)
        self.sources = (*sources, LENGTH_TOLERANCE)

    def fill(self, rows: Complexes, probe: Probe) -> None:
        line = self._line
        by_z0, by_propagation = line.jacobian(probe)
        rows[0] = by_z0 * self._z0_change
        rows[1] = by_z0 * self._loss_changes[0] + by_propagation * self._loss_changes[1]
        if self._shunt:
            rows[2] = self._shunt * (1j * by_z0 + by_propagation * line.propagation.imag)
        if self._by_strays is not None:
            rows[-2] = probe.of(self._by_strays)
        rows[-1] = by_propagation * self._phase_change
