"""A line that is nothing but its own sweeps: for single frequencies, and where no model fits."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hfmeas.core.arrays import Complexes, Floats, interpolate, same_grid, within
from hfmeas.core.checks.sweeps import noise_of
from hfmeas.core.data_kind import DataKind
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import renormalized, typical_magnitude
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref, task_ref
from hfmeas.core.uncertainty import (
    LINE_ENDS,
    LINE_FIT,
    SYSTEMATIC_SOURCES,
    systematic_errors,
    systematic_sizes,
)
from hfmeas.core.units import format_span
from hfmeas.line.base import (
    Abcd,
    Deviations,
    Line,
    LineResponse,
    Probe,
    Sensitivity,
    State,
    Uniform,
)

from .departures import Departures
from .far_end import net_stray_s, resistor_lag_s
from .quality import Quality
from .terminations import Terminations

_STEP = 1e-7
_STEP_SHARE = 1e-4
# Beyond this turn of the reflection between two points, a cubic is off by more than 1 %.
_WIDEST_TURN_RAD = 0.8


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TabulatedLine(Line):
    """`sweeps` holds the `open` and `short`. Without a `load`, both ends are taken to be alike.

    If `z0_ohm` is None, the line is uniform, and Z0 and γl are worked out at each point, with
    `delay_s` choosing the number of whole turns. Otherwise SWR and matched loss refer to `z0_ohm`.
    """

    sweeps: Mapping[str, Sweep]
    terminations: Terminations
    quality: Quality
    delay_s: float
    z0_ohm: float | None = None
    length_m: float | None = None
    file: str = field(default="", compare=False)

    @property
    def data_kind(self) -> DataKind:
        return self.quality.data_kind

    @property
    def span_hz(self) -> tuple[float, float]:
        return common_span(self.sweeps)

    @property
    def own_frequency_hz(self) -> Floats:
        grid = self.sweeps["open"].frequency_hz
        return grid[within(grid, *self.span_hz) & (grid > 0)]

    @cached_property
    def _reference_ohm(self) -> float:
        return self.sweeps["open"].reference_ohm

    def _readings(self, frequency_hz: Floats) -> dict[str, Complexes]:
        if not within(frequency_hz, *self.span_hz).all():
            raise InputError(
                f"This line is known only where it was measured ({format_span(*self.span_hz)}), "
                f"not at {format_span(frequency_hz.min(), frequency_hz.max())}. Narrow the sweep "
                f"with {ref('start_hz')} and {ref('stop_hz')}, or measure the line again.",
                code="outside-line-span",
            )
        return {name: resampled(sweep, frequency_hz) for name, sweep in self.sweeps.items()}

    def _ends(self, frequency_hz: Floats) -> dict[str, State]:
        return {name: self.terminations.state(name, frequency_hz) for name in self.sweeps}

    def _in_use(
        self, frequency_hz: Floats, readings: Mapping[str, Complexes], ends: Mapping[str, State]
    ) -> Abcd:
        """The matrix of the length in use, which may not be the length that was measured."""
        measured, stretch = self._solve(readings, ends), self.quality.stretch
        if stretch == 1:
            return measured
        # At this multiple of the frequency, the whole delay turns as far as the sample's does.
        z0_ohm, propagation = self._constants_of(frequency_hz / stretch, measured)
        return Abcd.uniform(z0_ohm, stretch * propagation)

    def _solve(self, readings: Mapping[str, Complexes], ends: Mapping[str, State]) -> Abcd:
        """The M that takes each termination's state to a multiple of its reading's state."""
        seen = {n: State.from_reflection(g, self._reference_ohm) for n, g in readings.items()}
        by_open = _outer(seen["open"], ends["short"])
        by_short = _outer(seen["short"], ends["open"])
        if "load" in readings:
            open_part = seen["load"].crossed(seen["short"]) * ends["load"].crossed(ends["open"])
            short_part = -seen["load"].crossed(seen["open"]) * ends["load"].crossed(ends["short"])
        else:
            open_part, short_part = by_short[0] - by_short[3], by_open[3] - by_open[0]
        a, b, c, d = open_part * by_open + short_part * by_short
        with np.errstate(all="ignore"):
            scale = 1 / np.sqrt(a * d - b * c)
            return Abcd(a * scale, b * scale, c * scale, d * scale)

    def _constants_of(self, frequency_hz: Floats, abcd: Abcd) -> tuple[Complexes, Complexes]:
        phase = 2 * math.pi * frequency_hz * self.delay_s
        with np.errstate(all="ignore"):
            if self.z0_ohm is None:
                z0_ohm = np.sqrt(abcd.b / abcd.c)
                propagation = np.log((abcd.a + abcd.d) / 2 + abcd.b / z0_ohm)
                turns = np.round((phase - propagation.imag) / math.pi)
                return z0_ohm, propagation + 1j * math.pi * turns
            z0_ohm = np.full(len(frequency_hz), complex(self.z0_ohm))
            matched = State(z0_ohm, np.ones_like(z0_ohm))
            loss_np = np.log(abcd.toward_shack(matched).power() / self.z0_ohm) / 2
        return z0_ohm, loss_np + 1j * phase

    def _constants(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        response = self.evaluate(frequency_hz)
        return response.z0_ohm, response.propagation

    @cached_property
    def _noise(self) -> dict[str, Floats]:
        stated = self.quality.gamma_noise if self.quality.gamma_noise_is_stated else None
        return {
            name: noise_of(sweep, stated, self.quality.gamma_noise).local
            for name, sweep in self.sweeps.items()
        }

    @cached_property
    def _far_end(self) -> tuple[float, float]:
        """`resistor_lag_s` and `net_stray_s`. At single points, any stray may be there."""
        grid = self.sweeps["open"].frequency_hz
        grid = grid[within(grid, *self.span_hz)][:: 1 + len(grid) // 1000]
        path = self._solve(self._readings(grid), self._ends(grid))
        return (
            resistor_lag_s(grid, path) if "load" in self.sweeps else 0.0,
            math.inf if self.z0_ohm is None else net_stray_s(grid, path, self.z0_ohm),
        )

    def _nudged(
        self, frequency_hz: Floats, abcd: Abcd
    ) -> tuple[list[Abcd], Complexes, tuple[str, ...]]:
        """The matrix with each reading and each end nudged, and what mixes those to errors.

        The mixing weights have the shape (errors, nudges, points). Last come the errors' sources.
        """
        readings, ends = self._readings(frequency_hz), self._ends(frequency_hz)
        sizes = systematic_sizes(self.quality.systematic, self.quality.load_bound)
        other_ends = []
        if not self.quality.gamma_error_is_stated:
            doubted = [n for n in self.sweeps if n == "load" or self.quality.doubts_ends]
            other_ends = self.terminations.nudged(doubted, frequency_hz, self._far_end, _STEP_SHARE)
        count, first_own = 2 * len(readings) + len(other_ends), len(sizes)
        weights = np.zeros((first_own + count, count, len(frequency_hz)))
        moved: list[Abcd] = []
        for name, gamma in readings.items():
            errors = sizes * systematic_errors(gamma) / _STEP
            noise = np.interp(frequency_hz, self.sweeps[name].frequency_hz, self._noise[name])
            for direction, part in ((1, errors.real), (1j, errors.imag)):
                weights[:first_own, len(moved)] = part
                weights[first_own + len(moved), len(moved)] = noise / _STEP
                nudged = {**readings, name: gamma + direction * _STEP}
                moved.append(self._in_use(frequency_hz, nudged, ends))
        for name, state in other_ends:
            weights[first_own + len(moved), len(moved)] = 1 / _STEP_SHARE
            moved.append(self._in_use(frequency_hz, readings, {**ends, name: state}))
        own = (LINE_FIT,) * (2 * len(readings)) + (LINE_ENDS,) * len(other_ends)
        return [_like(m, abcd) for m in moved], weights + 0j, (*SYSTEMATIC_SOURCES, *own)

    def constant_deviations(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        """dZ0/Z0 and dγl for one standard deviation of each independent error."""
        base = self.evaluate(frequency_hz)
        matrices, weights, _ = self._nudged(frequency_hz, base.abcd)
        moved = np.array([self._constants_of(frequency_hz, abcd) for abcd in matrices])
        return (
            _mixed(weights, moved[:, 0] / base.z0_ohm - 1),
            _mixed(weights, moved[:, 1] - base.propagation),
        )

    def evaluate(self, frequency_hz: Floats) -> LineResponse:
        abcd = self._in_use(frequency_hz, self._readings(frequency_hz), self._ends(frequency_hz))
        z0_ohm, propagation = self._constants_of(frequency_hz, abcd)
        if (stretch := self.quality.stretch) != 1:
            # The sample's own phase counts the turns better than a delay that was multiplied.
            measured = self._solve(self._readings(frequency_hz), self._ends(frequency_hz))
            propagation = stretch * self._constants_of(frequency_hz / stretch, measured)[1]
        # Reflections leave the sign of the matrix open. Only S21 shows it, and the delay sets it.
        phase = propagation.imag
        if self.z0_ohm is not None:
            phase = phase + np.interp(frequency_hz, *self._lag)
        is_reversed = (_growth(abcd, z0_ohm) * np.exp(-1j * phase)).real < 0
        abcd = Abcd(*(np.where(is_reversed, -element, element) for element in abcd))
        return _Response(z0_ohm, propagation, abcd, self, frequency_hz)

    @cached_property
    def _lag(self) -> tuple[Floats, Floats]:
        """Frequencies, and how far the phase of a path that is not uniform is behind its delay."""
        grid = self.own_frequency_hz[:: 1 + len(self.sweeps["open"]) // 4000]
        path = self._solve(self._readings(grid), self._ends(grid))
        growth = _growth(path, self._constants_of(grid, path)[0])
        lag = np.angle(growth**2 * np.exp(-4j * math.pi * grid * self.delay_s))
        return grid, np.unwrap(np.nan_to_num(lag)) / 2

    def notices(self, frequency_hz: Floats) -> list[Notice]:
        notices = list(self.quality.doubts)
        if self.z0_ohm is not None and "load" not in self.sweeps:
            message = (
                "This line is not uniform and was measured open and shorted only, so its two ends "
                "are taken to be alike. The intervals do not cover that assumption: measure it "
                "again with a known resistor as well "
                f"({task_ref('measure_line', load='FILE', load_ohm='OHMS')})."
            )
            notices.append(Notice("non-uniform-line", message))
        grids = [sweep.frequency_hz for sweep in self.sweeps.values()]
        step_hz = max(np.diff(grid).max(initial=0) for grid in grids)
        on_grid = all(same_grid(frequency_hz, grid) for grid in grids)
        measured_s = self.delay_s / self.quality.stretch
        if not on_grid and 4 * math.pi * step_hz * measured_s > _WIDEST_TURN_RAD:
            message = (
                "The line's points lie too far apart to interpolate between them well. "
                "Sweep the antenna at the same frequencies as the line."
            )
            notices.append(Notice("step-too-coarse", message))
        return notices


@dataclass(frozen=True, eq=False)
class _Response(LineResponse):
    line: TabulatedLine
    frequency_hz: Floats

    def deviations(self, shack: State) -> Sensitivity:
        matrices, weights, sources = self.line._nudged(self.frequency_hz, self.abcd)
        antenna = self.abcd.toward_antenna(shack)
        moved = np.array([abcd.toward_antenna(shack) for abcd in matrices]) - np.array(antenna)
        z0_ohm = np.array([self.line._constants_of(self.frequency_hz, m)[0] for m in matrices])
        measured = Deviations(
            sources,
            State(_mixed(weights, moved[:, 0]), _mixed(weights, moved[:, 1])),
            _mixed(weights, z0_ohm / self.z0_ohm - 1),
        )
        # The whole path is taken to drift as the line at its antenna end would.
        abcd = Abcd.uniform(self.z0_ohm, self.propagation)
        uniform = Uniform(abcd, self.z0_ohm, self.propagation, abcd.toward_shack(antenna))
        return _Sensitivity(
            measured,
            uniform,
            Departures(self.line.quality, self.frequency_hz, uniform, self.line._far_end[1]),
        )


@dataclass(frozen=True, eq=False)
class _Sensitivity:
    measured: Deviations
    uniform: Uniform
    departures: Departures

    @property
    def sources(self) -> tuple[str, ...]:
        return self.measured.sources + self.departures.sources

    def fill(self, rows: Complexes, probe: Probe) -> None:
        measured = len(self.measured.sources)
        self.measured.fill(rows[:measured], probe)
        self.departures.fill(rows[measured:], probe, *self.uniform.jacobian(probe))


def common_span(sweeps: Mapping[str, Sweep]) -> tuple[float, float]:
    grids = [sweep.frequency_hz for sweep in sweeps.values()]
    return max(float(grid[0]) for grid in grids), min(float(grid[-1]) for grid in grids)


def resampled(sweep: Sweep, frequency_hz: Floats) -> Complexes:
    """S11 at other frequencies, interpolated against the impedance about which it turns evenly."""
    if same_grid(frequency_hz, sweep.frequency_hz):
        return sweep.s11
    centre_ohm = typical_magnitude(sweep.impedance_ohm)
    even = interpolate(frequency_hz, sweep.frequency_hz, sweep.renormalized(centre_ohm).s11)
    return renormalized(even, centre_ohm, sweep.reference_ohm)


def _growth(abcd: Abcd, z0_ohm: Complexes) -> Complexes:
    """1/S21 against Z0, which is e^γl for a uniform line."""
    with np.errstate(all="ignore"):
        return np.asarray((abcd.a + abcd.d + abcd.b / z0_ohm + abcd.c * z0_ohm) / 2)


def _like(moved: Abcd, base: Abcd) -> Abcd:
    """With the sign of `base`, which the square root in the solution may have changed."""
    agreement = moved.a * base.d + moved.d * base.a - moved.b * base.c - moved.c * base.b
    return Abcd(*(np.sign(agreement.real) * element for element in moved))


def _outer(seen: State, annulled: State) -> Complexes:
    """The matrix, as (A, B, C, D), that gives multiples of `seen`, and zero for `annulled`."""
    row = (annulled.current, -annulled.voltage)
    return np.array([part * weight for part in seen for weight in row])


def _mixed(weights: Complexes, changes: Complexes) -> Complexes:
    return np.asarray(np.einsum("kjn,jn->kn", weights, changes))
