"""Fits each channel of a bridge as |aΓ + b|, smooth over frequency, to loads of known Γ.

Only the ratios of the channels count, so the transmitter's power need not be known. Every unknown
starts from an ideal bridge with the spread of real ones, and is in units of that spread. What the
loads leave open, at other frequencies too, therefore stays in the intervals.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hfmeas.core.arrays import Complexes, Floats, complexes, floats
from hfmeas.core.samples import quadrature_turn
from hfmeas.core.uncertainty import systematic_errors, systematic_sizes

from .channels import DRAWS, FORWARD, QUADRATURE, WIRE, Channels, coefficients, normal_draws
from .law import Law
from .observations import Observation
from .swept import magnification

_LOWEST_HZ, _HIGHEST_HZ = 1.8e6, 30e6
# At these ends the leaks may be as large as the wave, so nothing is gained by going on.
_TRENDS_SPAN_HZ = 50e3, 200e6
# A ferrite's permeability turns over within an octave or two, anywhere in the range.
_BUMPS_HZ, _BUMP_WIDTH = np.geomspace(1e6, 64e6, 7), 0.7
# Of a leak, for each of `_trends`. At either end of HF it is 26 dB below the wave.
_LEAK_SPREADS = np.array([0.03, 0.04, 0.02, 0.03, *[0.01] * len(_BUMPS_HZ)])
_USUAL_LEAK = 0.05
# By channel. The quadrature network adds the tolerance of its own parts.
_LEAK_SCALES = np.array([1, 1, 1, 2])
# Of ln gain against the forward channel. A builder may have scaled the wire's in any way.
_GAIN_SPREADS = np.array([0.2, 0.02, 0.01, 0.01, *[0.003] * len(_BUMPS_HZ)])
_GAIN_SCALES = np.array([0, 1, 2, 2])
# For each of Law.shapes: how far the forward law's own fit is off, and how far diodes differ.
_SHARED_BENDS, _OWN_BENDS = np.array([0.3, 1.0, 0.01]), np.array([0.05, 0.3, 0.002])
# A diode's drop, between a cold and a warm shack.
_DRIFT_BENDS = np.array([0.03, 0.2, 0.0])
# What no law follows, as a share of the amplitude.
_ROUGHNESS = 0.002
# In Γ: leads never lie the same way twice.
_RECONNECTION = 0.003
# In Γ, of a resistor or an open that nobody has swept: its tolerance, and a picofarad at 30 MHz.
_UNSWEPT, _UNSWEPT_STRAY = 0.01, 0.05
_ANALYZER_ROWS = 14


class ChannelFit:
    """`steps` hold `zero` first. `law` is the forward channel's, which the others start from.

    `leak` is the most that the dummy load seemed to reflect.
    """

    def __init__(
        self,
        steps: Sequence[Observation],
        law: Law,
        null_ohm: float,
        level_error: float,
        leak: float,
    ) -> None:
        zero, *self.steps = steps
        self._quadrature_hz = zero.quadrature_hz
        self._laws = tuple(replace(law, zero=value) for value in _values(zero) if value is not None)
        self._count = len(self._laws)
        # A dummy load shows the size of a leak but not its phase, which must stay open.
        self._roominess = max(leak / _USUAL_LEAK, 1)
        self._take_readings(level_error)
        self._take_loads(null_ohm)
        trends = len(_LEAK_SPREADS)
        self._shapes = {
            "leaks": (self._count, trends, 2),
            "gains": (self._count, trends),
            "bends": (self._count + 1, len(_OWN_BENDS)),
            "analyzer": (_ANALYZER_ROWS,),
            "loads": (int(self._load_of_step.max()) + 1, 2),
        }
        self._solve()

    def channels(self, frequency_hz: float | None) -> Channels:
        """Without a frequency, the draws range over all that were calibrated."""
        if frequency_hz:
            grid = np.full(DRAWS, frequency_hz)
        else:
            grid = np.geomspace(self._frequency_hz.min(), self._frequency_hz.max(), DRAWS)
            grid[0] = grid[DRAWS // 2]
        a, b = self._coefficients(self._draws, grid[:, np.newaxis])
        bends = _bends(self._draws["bends"]) + normal_draws(10, 1, 3) * _DRIFT_BENDS
        count = self._count if frequency_hz else QUADRATURE
        return Channels(laws=self._laws[:count], a=a[:, 0], b=b[:, 0], bends=bends)

    def _take_readings(self, level_error: float) -> None:
        values = np.array([_values(step)[: self._count] for step in self.steps], dtype=float)
        is_read = np.isfinite(values)
        pairs = list(zip(self._laws, np.nan_to_num(values).T, strict=True))
        low, self._amplitudes, high = (
            np.transpose([law.amplitude(x + shift) for law, x in pairs])
            for shift in (-level_error / 2, 0, level_error / 2)
        )
        # Even a detector without a floor picks up a little of the strongest channel.
        stray = _ROUGHNESS / 2 * self._amplitudes.max(axis=1, keepdims=True)
        rough = np.hypot(_ROUGHNESS * self._amplitudes, stray)
        self._weights = is_read / np.hypot((high - low) / 2, rough)
        self._law_shapes = np.stack([law.shapes(x) for law, x in pairs], axis=1)

    def _take_loads(self, null_ohm: float) -> None:
        steps = self.steps
        self._frequency_hz = floats([step.frequency_hz for step in steps])
        self._is_reversed = np.array([step.kind == "reversed" for step in steps])
        self._is_lossless = np.array([step.kind == "reflecting" for step in steps])
        names = [(step.kind, step.frequency_hz, step.swept) for step in steps]
        self._load_of_step = np.array([names.index(name) for name in names])
        self._gamma = np.zeros(len(steps), complex)
        self._own_errors = np.zeros((len(steps), 2), complex)
        self._analyzer_errors = np.zeros((_ANALYZER_ROWS, len(steps)), complex)
        for n, step in enumerate(steps):
            if (load := step.swept) is None:
                self._gamma[n] = gamma = _nominal_gamma(step, null_ohm, self._amplitudes[n])
                stray = _UNSWEPT_STRAY * step.frequency_hz / _HIGHEST_HZ * (1 + gamma) ** 2
                self._own_errors[n] = _UNSWEPT, 1j * (_UNSWEPT + stray) * self._roominess
                continue
            ohm = complex(load.r_ohm, load.x_ohm)
            self._gamma[n] = (ohm - null_ohm) / (ohm + null_ohm)
            grown = magnification(ohm, load.reference_ohm, null_ohm)
            own = np.hypot(abs(grown) * load.gamma_noise, _RECONNECTION)
            self._own_errors[n] = own, 1j * own
            read = complexes((ohm - load.reference_ohm) / (ohm + load.reference_ohm))
            rows = systematic_errors(read) * systematic_sizes(load.gamma_error, load.load_tolerance)
            # The analyzer's errors are the same for all loads, but change with frequency.
            tilt = step.frequency_hz / _HIGHEST_HZ - 0.5
            self._analyzer_errors[:, n] = grown * np.concatenate([rows, tilt * rows])[:, 0]

    def _solve(self) -> None:
        from scipy.optimize import least_squares

        size, step = sum(int(np.prod(shape)) for shape in self._shapes.values()), 1e-5

        def residuals(unknowns: Floats) -> Floats:
            return np.concatenate([self._misses(unknowns[np.newaxis]).ravel(), unknowns])

        def jacobian(unknowns: Floats) -> Floats:
            moved = self._misses(unknowns + step * np.eye(size))
            by_unknown = (moved - self._misses(unknowns[np.newaxis])).reshape(size, -1).T / step
            return np.vstack([by_unknown, np.eye(size)])

        found = least_squares(residuals, np.zeros(size), jacobian, ftol=1e-4, max_nfev=40)
        best = found.x[np.newaxis]
        freedom = np.count_nonzero(self._weights) - len(self.steps)
        self.misfit = float(np.sqrt(2 * found.cost / freedom))
        """About 1 or less, if the bridge and the loads are as they are taken to be."""
        own = self._named(best)["loads"][0, self._load_of_step]
        self.misses: Floats = np.linalg.norm(np.hstack([self._misses(best)[0], own]), axis=1)
        """Of each of `steps`, in standard deviations."""
        at_best = jacobian(found.x)
        root = np.linalg.inv(np.linalg.cholesky(at_best.T @ at_best))
        self._draws = self._named(best + max(self.misfit, 1) * normal_draws(9, size) @ root)

    def _named(self, unknowns: Floats) -> dict[str, Floats]:
        ends = np.cumsum([np.prod(shape) for shape in self._shapes.values()])
        parts = zip(self._shapes.items(), np.split(unknowns, ends[:-1], axis=1), strict=True)
        return {name: part.reshape(-1, *shape) for (name, shape), part in parts}

    def _coefficients(
        self, named: dict[str, Floats], frequency_hz: Floats
    ) -> tuple[Complexes, Complexes]:
        """By trial, frequency and channel."""
        trends = _trends(frequency_hz)
        leaks = (trends * _LEAK_SPREADS) @ (named["leaks"] @ [1, 1j]).swapaxes(1, 2)
        gains = (trends * _GAIN_SPREADS) @ named["gains"].swapaxes(1, 2)
        turn = np.vectorize(quadrature_turn)
        turns = turn(frequency_hz, self._quadrature_hz) if self._quadrature_hz else 1j
        return coefficients(
            np.exp(gains * _GAIN_SCALES[: self._count]),
            leaks * _LEAK_SCALES[: self._count] * self._roominess,
            turns,
        )

    def _misses(self, unknowns: Floats) -> Floats:
        """By trial, step and channel, in standard deviations."""
        named = self._named(unknowns)
        own = (named["loads"][:, self._load_of_step] * self._own_errors).sum(axis=2)
        gamma = self._gamma + own + named["analyzer"] @ self._analyzer_errors
        gamma[:, self._is_lossless] /= np.abs(gamma[:, self._is_lossless])
        a, b = self._coefficients(named, self._frequency_hz)
        gamma, is_reversed = gamma[..., np.newaxis], self._is_reversed[:, np.newaxis]
        model = self._weights * np.abs(np.where(is_reversed, a + b * gamma, a * gamma + b))
        bent = np.exp(np.einsum("tks,nks->tnk", _bends(named["bends"]), self._law_shapes))
        read = self._weights * self._amplitudes
        model /= bent
        wave = (read * model).sum(axis=2, keepdims=True) / (model**2).sum(axis=2, keepdims=True)
        return np.asarray(read - wave * model)


def _values(step: Observation) -> list[float | None]:
    return [step.forward, step.reflected, step.wire, step.quadrature]


def _nominal_gamma(step: Observation, null_ohm: float, amplitudes: Floats) -> float:
    if step.kind != "reflecting":
        return (step.load_ohm - null_ohm) / (step.load_ohm + null_ohm)
    is_short = amplitudes[WIRE] > 0.3 * amplitudes[FORWARD]  # ideally equal, and 0 into an open
    return -1.0 if is_short else 1.0


def _trends(frequency_hz: Floats) -> Floats:
    """Along a last axis: a constant, strays toward the top, the core's droop, and bumps."""
    hz = np.clip(frequency_hz, *_TRENDS_SPAN_HZ)[..., np.newaxis]
    bumps = np.exp(-0.5 * (np.log(hz / _BUMPS_HZ) / _BUMP_WIDTH) ** 2)
    top = hz / _HIGHEST_HZ
    return np.concatenate([np.ones_like(hz), top, top**2, _LOWEST_HZ / hz, bumps], axis=-1)


def _bends(unknowns: Floats) -> Floats:
    """The first row of each trial is shared by the channels."""
    return np.asarray(unknowns[:, :1] * _SHARED_BENDS + unknowns[:, 1:] * _OWN_BENDS)
