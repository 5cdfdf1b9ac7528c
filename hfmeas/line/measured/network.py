"""A feed that is known only by its S-parameters, from a `skrf.Network`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hfmeas.core.arrays import GRID_TOLERANCE, Complexes, Floats, interpolate, within
from hfmeas.core.data_kind import DataKind
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.networks import (
    Network,
    against_one_resistance,
    check_network,
    is_simulated,
    network_name,
)
from hfmeas.core.sweep import checked_frequencies
from hfmeas.core.units import format_span
from hfmeas.line.base import Abcd, Deviations, Line, LineResponse, Run, Sensitivity, State
from hfmeas.line.parts import one_path

# A calibrated analyzer stays well within these: S12 against S21, and the greatest gain of a wave.
_MOST_ONE_WAY, _MOST_GAIN_DB = 0.2, 1.0
# A gain beyond what noise gives to a line of little loss.
_NOTED_GAIN_DB = 0.05
# A uniform line's A and D agree, and its L/C stays, this well at most points. Plugs do no more.
_MOST_LOPSIDED, _MOST_UNSTEADY, _MOST_POINTS = 0.1, 0.2, 0.9
# Where |sinh γl| is below this, the line is whole half waves long, and hides its Z0.
_LEAST_SINH = 0.3
# Below this it is rounding: a plain joint, or a single part in series or across.
_NO_SINH = 1e-6
# Beyond this turn of the phase between two points, a cubic is off by more than 0.1 %.
_WIDEST_TURN_RAD = 0.45
# Loss bends a line's phase from that of a plain delay by about 1 rad for each 9 dB.
_MOST_BEND_RAD = 1.0
_CALM_REACH = 5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NetworkLine(Line):
    """Port 1 is the shack end. It is taken as exact, and its length is not known.

    If it acts as a uniform line, that line's Z0 and γl apply. Otherwise SWR and matched loss refer
    to `far_ohm`, the reference of port 2, and nothing is known of its inside.
    """

    frequency_hz: Floats
    s: Complexes
    reference_ohm: float
    far_ohm: float
    name: str = ""
    simulated: bool = False
    is_one_path: bool = False
    length_m: float | None = None
    is_network = True

    @classmethod
    def of(cls, network: Network) -> NetworkLine:
        check_network(network)
        name = network_name(network)
        if network.nports != 2:
            raise InputError(
                f"{name} has one port, but a line or a part needs two. From sweeps of a line that "
                "is open and shorted, make one with measure_line."
            )
        # A line has no Z0 at 0 Hz, which simulators like to include.
        kept = checked_frequencies(network.f) > 0
        if not kept.any() or not np.all(np.isfinite(network.s[kept])):
            raise InputError(f"{name} needs finite values, at frequencies above 0 Hz.")
        is_one_path = one_path.is_one_path(network.s)
        s, reference_ohm = against_one_resistance(_mirrored(network) if is_one_path else network)
        _check_passive(s[kept], name)
        line = cls(
            frequency_hz=np.array(network.f[kept], float),
            s=np.array(s[kept], complex),
            reference_ohm=reference_ohm,
            far_ohm=float(np.median(network.z0[:, 1].real)),
            name=network.name or "",
            simulated=is_simulated(network),
            is_one_path=is_one_path,
        )
        if is_one_path and not line.is_uniform:
            raise InputError(
                f"{name} was measured one way only (S12 = S22 = 0). That is enough only for a "
                "uniform line, swept in fine steps. Measure it from its other end as well."
            )
        return line

    @property
    def data_kind(self) -> DataKind:
        # As with a sweep, what has no name may be a model.
        is_measured = self.simulated or self.name
        return DataKind.measured(simulated=self.simulated) if is_measured else DataKind.NEITHER

    @property
    def span_hz(self) -> tuple[float, float]:
        return float(self.frequency_hz[0]), float(self.frequency_hz[-1])

    @property
    def own_frequency_hz(self) -> Floats:
        return self.frequency_hz

    @property
    def is_uniform(self) -> bool:
        """Whether it acts as one uniform line, whose whole turns of phase can be counted."""
        return self._z0_ohm is not None and self._propagation is not None

    def require_uniform(self) -> None:
        if not self.is_uniform:
            raise InputError(
                f"{self._what_is_unknown} Give each line and each part of the feed by itself, in a "
                "Chain, and each over a wide span in fine steps.",
                code="non-uniform-line",
            )

    @property
    def _what_is_unknown(self) -> str:
        if self._z0_ohm is None:
            return "The network does not act as one uniform line, so its inside is not known."
        return "The network's points do not show how many waves long it is, nor so its inside."

    @cached_property
    def _abcd(self) -> Abcd:
        s11, s12, s21, s22 = self.s.reshape(-1, 4).T
        return Abcd.from_scattering(s11, (s12 + s21) / 2, s22, (self.reference_ohm,) * 2)

    @cached_property
    def _z0_ohm(self) -> Complexes | None:
        """Z0² = B/C, whose real part is L/C. None unless the two-port acts as a line."""
        a, b, c, d = self._abcd
        grid, sinh = self.frequency_hz, np.sqrt(np.abs(b * c))
        shows = sinh > max(min(_LEAST_SINH, sinh.max() / 2), _NO_SINH)
        if not shows.any():
            return None
        with np.errstate(all="ignore"):
            square = b / c
        level = np.median(square.real[shows])
        is_steady = np.abs(square.real - level) < _MOST_UNSTEADY * level
        is_even = np.abs(a - d) < _MOST_LOPSIDED * np.maximum(np.abs(a), 1)
        if min(is_steady[shows].mean(), is_even.mean()) < _MOST_POINTS:
            return None
        # Toward 0 Hz sinh γl falls too, but only as f does; and there Z0 truly leaves its level.
        first = shows.argmax()
        is_short = (grid < grid[first]) & (sinh / grid > 0.9 * sinh[first] / grid[first])
        used = (shows & is_steady) | (is_short & (sinh > _NO_SINH) & (square.real > 0))
        z0_ohm = np.sqrt(square[used])
        return np.asarray(np.interp(grid, grid[used], _calm(z0_ohm.real) + 1j * _calm(z0_ohm.imag)))

    @cached_property
    def _growth(self) -> Complexes:
        """e^γl = cosh γl + sinh γl; or 1/S21, if it is no line."""
        a, b, c, d = self._abcd
        z0_ohm = self.far_ohm if self._z0_ohm is None else self._z0_ohm
        return np.asarray((a + d + b / z0_ohm + c * z0_ohm) / 2)

    @cached_property
    def _delay_s(self) -> float:
        """From the phase between neighbours, but not across the leaps from band to band."""
        steps = 2 * math.pi * np.diff(self.frequency_hz)
        if not steps.size:
            return math.nan
        near = steps <= 2 * np.median(steps)
        turns = np.angle(self._growth[1:] / self._growth[:-1])
        return float(turns[near].sum() / steps[near].sum())

    @cached_property
    def _propagation(self) -> Complexes | None:
        """γl with its whole turns. None unless the phase is that of a delay, down to 0 Hz."""
        plain = 2 * math.pi * self.frequency_hz * self._delay_s
        if not plain[-1] > -_MOST_BEND_RAD / 10:
            return None
        bend = np.unwrap(np.angle(self._growth * np.exp(-1j * plain)))
        loss_np = np.log(np.abs(self._growth))
        if np.any(np.abs(bend) > _MOST_BEND_RAD + np.abs(loss_np)):
            return None
        return np.asarray(loss_np + 1j * (plain + bend))

    def _constants(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        self.require_uniform()
        response = self.evaluate(frequency_hz)
        return response.z0_ohm, response.propagation

    def evaluate(self, frequency_hz: Floats) -> LineResponse:
        if not within(frequency_hz, *self.span_hz).all():
            raise InputError(
                f"The line's network covers only {format_span(*self.span_hz)}, not "
                f"{format_span(frequency_hz.min(), frequency_hz.max())}. Narrow the sweep.",
                code="outside-line-span",
            )
        grid = self.frequency_hz
        # Unlike the S-parameters of a line that is far from 50 Ω, these are gentle waves.
        a, b, c, d = (interpolate(frequency_hz, grid, element) for element in self._abcd)
        scale = 1 / np.sqrt(a * d - b * c)
        abcd = Abcd(a * scale, b * scale, c * scale, d * scale)
        if self._z0_ohm is None:
            z0_ohm = np.full(len(frequency_hz), complex(self.far_ohm))
            power = abcd.toward_shack(State(z0_ohm, np.ones_like(z0_ohm))).power()
            return _Response(z0_ohm, np.log(power / self.far_ohm) / 2 + 0j, abcd)
        known = np.log(np.abs(self._growth)) if self._propagation is None else self._propagation
        z0_ohm = np.asarray(np.interp(frequency_hz, grid, self._z0_ohm))
        return _Response(z0_ohm, np.interp(frequency_hz, grid, known + 0j), abcd)

    def runs(self, response: LineResponse) -> Iterator[Run]:
        if not self.is_uniform:
            response = replace(response, propagation=response.propagation * math.nan)
        yield Run(self, response, None, 0.0)

    def notices(self, frequency_hz: Floats) -> list[Notice]:
        notices = []
        if self.is_one_path:
            message = (
                "The line's network was measured one way only (S12 = S22 = 0), so its two ends are "
                "taken to be alike. The intervals do not cover that, nor the match of port 2."
            )
            notices.append(Notice("one-path-two-port", message))
        if not self.is_uniform:
            message = f"{self._what_is_unknown} The highest voltage and current are undefined."
            if self._z0_ohm is None:
                message += f" Line SWR and matched loss refer to port 2's {self.far_ohm:g} ohm."
            notices.append(Notice("non-uniform-line", message))
        if (gain_db := np.quantile(_greatest_gain_db(self.s), _MOST_POINTS)) > _NOTED_GAIN_DB:
            message = (
                f"Into some loads the line's network has a gain of {gain_db:.2g} dB, which nothing "
                "passive has, so the losses come out too low. Check its calibration."
            )
            notices.append(Notice("path-has-gain", message))
        if self._is_too_coarse_for(frequency_hz):
            message = (
                "The network's points lie too far apart to interpolate between them well. "
                "Sweep the antenna at the same frequencies as the line."
            )
            notices.append(Notice("step-too-coarse", message))
        return notices

    def _is_too_coarse_for(self, frequency_hz: Floats) -> bool:
        grid = self.frequency_hz
        if len(grid) == 1:
            return False
        after = np.clip(np.searchsorted(grid, frequency_hz), 1, len(grid) - 1)
        below, above = grid[after - 1], grid[after]
        off_hz = np.minimum(frequency_hz - below, above - frequency_hz)
        step_hz = (above - below)[off_hz > GRID_TOLERANCE * frequency_hz].max(initial=0)
        # A line whose turns cannot be counted may turn any number of times between two points.
        is_aliased = self._z0_ohm is not None and self._propagation is None
        turn_rad = 2 * math.pi * step_hz * abs(self._delay_s)
        return bool(step_hz and (is_aliased or turn_rad > _WIDEST_TURN_RAD))


class _Response(LineResponse):
    def deviations(self, shack: State) -> Sensitivity:
        none = np.zeros((0, len(self.z0_ohm)), complex)
        return Deviations((), State(none, none), none)


def _calm(values: Floats) -> Floats:
    """A running median, which takes off noise and leaves a steady rise or fall as it is."""
    windows = sliding_window_view(np.pad(values, _CALM_REACH, mode="edge"), 2 * _CALM_REACH + 1)
    return np.asarray(np.median(windows, axis=1))


def _mirrored(network: Network) -> Network:
    """With S12 = S21 and S22 = S11, which holds for a uniform line between equal ports."""
    if np.any(network.z0[:, 0] != network.z0[:, 1]):
        raise InputError(f"{network_name(network)} lacks S12 and S22, and its ports' z0 differ.")
    whole = network.copy()
    whole.s = one_path.mirrored(whole.s)
    return whole


def _greatest_gain_db(s: Complexes) -> Floats:
    """Of any pair of waves that falls on it: the larger singular value."""
    return np.asarray(20 * np.log10(np.linalg.norm(s, 2, axis=(1, 2))))


def _check_passive(s: Complexes, name: str) -> None:
    forward, backward = s[:, 1, 0], s[:, 0, 1]
    if not np.all(forward + backward):
        raise InputError(f"{name} passes nothing at some frequency: its S21 is zero.")
    if np.median(np.abs(forward - backward) / np.abs(forward + backward)) > _MOST_ONE_WAY / 2:
        raise InputError(f"{name} is no line or passive part: its S12 and S21 differ.")
    if np.median(_greatest_gain_db(s)) > _MOST_GAIN_DB:
        raise InputError(
            f"{name} gives out more power than it takes. Give the line itself, not its inverse, "
            "and check its calibration."
        )
