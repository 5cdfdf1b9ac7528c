"""Carries a reading at one end of a line to the other, with every error that goes with it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hfmeas.analysis.intervals import Scatter
from hfmeas.arrays import Complexes, Floats
from hfmeas.line.base import Line, LineResponse, State
from hfmeas.uncertainty import (
    NOISE,
    SYSTEMATIC_SOURCES,
    Interval,
    ReadingErrors,
    systematic_errors,
    systematic_sizes,
)


@dataclass(frozen=True)
class Reading:
    """How a sweep was read, and from which end of the line."""

    reference_ohm: float
    errors: ReadingErrors
    load_tolerance: float
    at_shack: bool
    shares_calibration: bool
    """The line was measured on the same calibration, so their systematic errors are the same."""


class Transfer:
    """The states at both ends. Each `change` has one row for each of `sources`."""

    def __init__(self, frequency_hz: Floats, s11: Complexes, line: Line, reading: Reading) -> None:
        self.response: LineResponse = line.evaluate(frequency_hz)
        self.runs = list(line.runs(self.response))
        self.reading = reading
        abcd = self.response.abcd
        carry = abcd.toward_antenna if reading.at_shack else abcd.toward_shack
        self.near = State.from_reflection(s11, reading.reference_ohm)
        self.far = carry(self.near)
        self.shack = self.near if reading.at_shack else self.far
        self.antenna = self.far if reading.at_shack else self.near

        sizes = systematic_sizes(reading.errors.gamma_error, reading.load_tolerance)
        noise = np.broadcast_to(reading.errors.gamma_noise * np.array([[1], [1j]]), (2, len(s11)))
        self._s11_change = np.vstack([noise, sizes * systematic_errors(s11)])
        self._near_slope = State(np.ones(1, complex), np.full(1, -1 / reading.reference_ohm + 0j))
        self._far_slope = carry(self._near_slope)

        deviations = self.response.deviations(self.shack)
        self._line_change, self._z0_change = deviations.change, deviations.z0_change
        if not reading.at_shack:
            moved = abcd.toward_shack(deviations.change)
            self._line_change = State(-moved.voltage, -moved.current)
        self._shared = len(SYSTEMATIC_SOURCES) if reading.shares_calibration else 0
        self.sources = (NOISE, NOISE, *SYSTEMATIC_SOURCES, *deviations.sources[self._shared :])

    def far_change(self, voltage_weight: Complexes, current_weight: Complexes) -> Complexes:
        """The change of voltage_weight·U + current_weight·I at the far end."""
        slope = voltage_weight * self._far_slope.voltage + current_weight * self._far_slope.current
        by_line = voltage_weight * self._line_change.voltage
        by_line += current_weight * self._line_change.current
        rows, read = np.empty((len(self.sources), len(slope)), complex), len(self._s11_change)
        np.multiply(slope, self._s11_change, out=rows[:read])
        rows[read - self._shared : read] += by_line[: self._shared]
        rows[read:] = by_line[self._shared :]
        return rows

    def near_change(self, voltage_weight: Complexes, current_weight: Complexes) -> Complexes:
        """Likewise at the end that was read, which the line's errors do not move."""
        slope = voltage_weight + current_weight * self._near_slope.current
        rows = np.zeros((len(self.sources), len(slope)), complex)
        np.multiply(slope, self._s11_change, out=rows[: len(self._s11_change)])
        return rows

    def antenna_change(self, voltage_weight: Complexes, current_weight: Complexes) -> Complexes:
        change = self.far_change if self.reading.at_shack else self.near_change
        return change(voltage_weight, current_weight)

    @cached_property
    def power_changes(self) -> tuple[Floats, Floats]:
        """Of the power at the shack end and at the antenna: Re(I* dU + U* dI)."""
        near = self.near_change(self.near.current.conj(), self.near.voltage.conj()).real
        far = self.far_change(self.far.current.conj(), self.far.voltage.conj()).real
        return (near, far) if self.reading.at_shack else (far, near)

    @cached_property
    def far_gamma(self) -> Complexes:
        """Γ at the far end against the real part of Z0."""
        return self.far.reflection(self.response.z0_ohm.real)

    @cached_property
    def far_gamma_changes(self) -> Complexes:
        return self.far_change(*_gamma_weights(self.far, self.response.z0_ohm.real))

    def far_scatter(self, *, without_last: bool = False) -> Scatter:
        changes = self.far_gamma_changes[: -1 if without_last else None]
        return Scatter.of(self.far_gamma, self.response.z0_ohm.real, changes)

    def read_swr_interval(self, against_ohm: float) -> Interval:
        """Of the end that was read."""
        reading = self.reading
        read = Scatter.of_reading(self.near.voltage - 1, reading.reference_ohm, reading.errors)
        return read.swr_interval(against_ohm)

    @cached_property
    def _near_gamma_changes(self) -> Complexes:
        return self.near_change(*_gamma_weights(self.near, self.response.z0_ohm.real))

    def near_scatter(self) -> Scatter:
        reference_ohm = self.response.z0_ohm.real
        return Scatter.of(
            self.near.reflection(reference_ohm), reference_ohm, self._near_gamma_changes
        )

    def line_gamma_sigma(self, gamma: Complexes) -> Floats:
        """Of the size of the antenna's Γ against Z0, which moves with Z0 too: −(1 − Γ²) dZ0/2Z0."""
        changes = self.far_gamma_changes if self.reading.at_shack else self._near_gamma_changes
        own = len(changes) - len(self._z0_change)
        moved = changes[own:] - (0.5 - 0.5 * gamma * gamma) * self._z0_change
        return np.hypot(
            *(
                Scatter.of(gamma, self.response.z0_ohm.real, rows).radial_sigma(gamma)
                for rows in (changes[:own], moved)
            )
        )


def _gamma_weights(state: State, reference_ohm: Floats) -> tuple[Complexes, Complexes]:
    """dΓ = 2 R0 (I dU − U dI)/(U + R0 I)²."""
    gain = 2 * reference_ohm / (state.voltage + reference_ohm * state.current) ** 2
    return gain * state.current, -gain * state.voltage
