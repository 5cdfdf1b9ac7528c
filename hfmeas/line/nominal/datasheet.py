"""Lines known from numbers, not from measurement, and so only within tolerances."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields

import numpy as np

from hfmeas.arrays import Complexes, Floats
from hfmeas.errors import InputError
from hfmeas.line.base import Abcd, Deviations, Line, LineResponse, State, uniform_change
from hfmeas.reflection import DB_PER_NEPER, SPEED_OF_LIGHT
from hfmeas.uncertainty import COVERAGE_FACTOR
from hfmeas.units import format_frequency

Z0_TOLERANCE = "line-z0"
LOSS_TOLERANCE = "line-loss"
LENGTH_TOLERANCE = "line-electrical-length"

_MOST_LOSS_DB = 300.0


def require_positive(**quantities: float) -> None:
    for name, value in quantities.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be above zero and finite, but is {value:g}.")


@dataclass(frozen=True, kw_only=True)
class Tolerances:
    """Relative tolerances, each taken as a 95 % interval."""

    z0: float = 0.03
    velocity_factor: float = 0.01
    loss: float = 0.2
    length: float = 0.005

    def __post_init__(self) -> None:
        for item in fields(self):
            if not 0 <= getattr(self, item.name) <= 1:
                raise InputError(f"The tolerance of {item.name} must lie between 0 and 100 %.")


@dataclass(frozen=True)
class LossCurve:
    """Matched loss in dB per metre: constant + root·√f + linear·f, with f in MHz."""

    constant_db_per_m: float = 0.0
    root_db_per_m: float = 0.0
    linear_db_per_m: float = 0.0

    def __post_init__(self) -> None:
        if not all(0 <= getattr(self, item.name) < math.inf for item in fields(self)):
            raise InputError("A line's loss cannot be negative.")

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
        z0_ohm, propagation = self._constants(frequency_hz)
        if propagation.real.max() * DB_PER_NEPER > _MOST_LOSS_DB:
            raise InputError(
                f"The line loses over {_MOST_LOSS_DB:.0f} dB at "
                f"{format_frequency(frequency_hz[-1])}. Check the units of its loss and length."
            )
        return _Response(z0_ohm, propagation, Abcd.uniform(z0_ohm, propagation), self.tolerances)


@dataclass(frozen=True, kw_only=True)
class DatasheetLine(NominalLine):
    """A line from its nominal impedance R0, velocity factor and loss: Z0 = R0 (1 − jα/β)."""

    z0_ohm: float
    velocity_factor: float
    length_m: float
    loss: LossCurve = field(default_factory=LossCurve)
    tolerances: Tolerances = field(default_factory=Tolerances)
    voltage_limit_v: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        require_positive(
            z0_ohm=self.z0_ohm, velocity_factor=self.velocity_factor, length_m=self.length_m
        )
        if self.velocity_factor > 1:
            raise InputError(f"A velocity factor cannot exceed 1, but is {self.velocity_factor}.")

    def _constants(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        alpha = self.loss.db_per_m_at(frequency_hz) / DB_PER_NEPER
        beta = 2 * math.pi * frequency_hz / (self.velocity_factor * SPEED_OF_LIGHT)
        return self.z0_ohm * (1 - 1j * (alpha / beta)), (alpha + 1j * beta) * self.length_m


@dataclass(frozen=True, eq=False)
class _Response(LineResponse):
    tolerances: Tolerances

    def phase_sigma(self, at_antenna: bool = True) -> Floats:
        relative = math.hypot(self.tolerances.velocity_factor, self.tolerances.length)
        return np.asarray(self.propagation.imag * (relative / COVERAGE_FACTOR))

    def deviations(self, shack: State) -> Deviations:
        loss = math.hypot(self.tolerances.loss, self.tolerances.length) / COVERAGE_FACTOR
        z0_change, propagation_change = np.zeros((2, 3, len(self.z0_ohm)), dtype=complex)
        z0_change[0] = self.tolerances.z0 / COVERAGE_FACTOR
        z0_change[1] = 1j * loss * self.z0_ohm.imag / self.z0_ohm
        propagation_change[1] = loss * self.propagation.real
        propagation_change[2] = 1j * self.phase_sigma()
        return Deviations(
            (Z0_TOLERANCE, LOSS_TOLERANCE, LENGTH_TOLERANCE),
            uniform_change(self.abcd, self.z0_ohm, shack, z0_change, propagation_change),
            z0_change,
        )
