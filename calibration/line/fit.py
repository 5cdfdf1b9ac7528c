"""Fits the model of `hfmeas.line.measured.model` to the reflections of a terminated line."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hfmeas.core.arrays import Complexes, Flags, Floats, running_median, squared_magnitude
from hfmeas.core.errors import InputError
from hfmeas.core.reflection import renormalized
from hfmeas.core.sweep import Sweep
from hfmeas.core.uncertainty import systematic_errors
from hfmeas.line.base import Probe, State
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.model import STRAY_TERMS, TERMS, Basis, LineModel, TermJacobian
from hfmeas.line.measured.quality import Quality
from hfmeas.line.measured.terminations import Terminations

from .guess import Guess, starting_terms
from .least_squares import NormalEquations
from .residual import Misfit, Residual, amount_needed

END_TERMS = ("open_capacitance_f", "short_inductance_h")
UNKNOWNS = (*TERMS, *END_TERMS)

_ALWAYS = ("inductance_h", "dc_resistance_ohm", "skin_ohm", "capacitance_f", "dielectric_siemens")
# The most that a connector, a pair of pigtails or a crude termination can account for.
_UPPER_BOUNDS = {
    "port_inductance_h": 500e-9,
    "port_capacitance_f": 50e-12,
    "lead_inductance_h": 500e-9,
    "open_capacitance_f": 5e-12,
    "short_inductance_h": 300e-9,
}
_UPPER = np.array([_UPPER_BOUNDS.get(name, math.inf) for name in UNKNOWNS])
# Any other term must lower chi-squared by this, and explain this share of the misfit, to stay.
_SIGNIFICANT = 12.0
_SHARE_OF_MISFIT = 0.1
# Strays of this delay, or of these sizes, must explain as much as a whole calibration error.
_LONG_STRAYS_S = 0.6e-9
_LARGE_STRAYS = {
    "port_inductance_h": 100e-9,
    "lead_inductance_h": 100e-9,
    "short_inductance_h": 50e-9,
    "port_capacitance_f": 15e-12,
}
# A misfit of so many calibration errors is worth a search from another start.
_FALSE_MINIMUM = 4.0
_ROUGH_POINTS = 400
_QUIETEST = 1e-9


def _mask(*names: str) -> Flags:
    return np.isin(UNKNOWNS, names)


_VITAL = _mask("inductance_h", "capacitance_f")
_ENDS = _mask(*END_TERMS)


@dataclass(frozen=True, eq=False)
class Fit:
    """The outcome. Steps are as in `FittedLine`; `residuals` are reading minus model."""

    sweeps: Mapping[str, Sweep]
    values: Mapping[str, float]
    noise_steps: Floats
    systematic_steps: Floats
    residuals: Mapping[str, Complexes]
    spikes: Mapping[str, Flags]
    noise: float
    misfit: float
    winding: float
    """Z0/ωL at the lowest frequency, if the misfit shows an inductance across the port."""

    @property
    def rms(self) -> float:
        return math.hypot(self.noise, self.misfit)

    @property
    def z0_ohm(self) -> float:
        return math.sqrt(self.values["inductance_h"] / self.values["capacitance_f"])

    @cached_property
    def close_misfit(self) -> Misfit:
        """A closer look at the residuals than `noise` and `misfit` are."""
        return Misfit.of(
            self.sweeps, self.residuals, self.spikes, self.z0_ohm, self.noise, self.misfit
        )

    def completed(self, quality: Quality) -> Quality:
        """With the noise, unless that was stated, and with the misfit."""
        found = self.close_misfit
        return replace(
            quality,
            gamma_noise=quality.gamma_noise if quality.gamma_noise_is_stated else found.noise,
            misfit=found.of_calibration,
            misfit_profile=found.profile,
        )

    def as_line(
        self, quality: Quality, span_hz: tuple[float, float], length_m: float | None
    ) -> FittedLine:
        return FittedLine(
            terms={name: self.values[name] for name in TERMS},
            noise_steps=self.noise_steps,
            systematic_steps=self.systematic_steps,
            quality=self.completed(quality),
            span_hz=span_hz,
            length_m=length_m,
        )


def fit_line(
    sweeps: Mapping[str, Sweep],
    guess: Guess,
    *,
    load_ohm: complex,
    known_ends: Mapping[str, float],
    gamma_error: float,
) -> Fit:
    """Fit `sweeps`, which share one reference. `known_ends` holds those of END_TERMS not to fit."""

    def attempt(start: Mapping[str, float], strays: tuple[str, ...] = STRAY_TERMS) -> Fit | None:
        try:
            with np.errstate(all="ignore"):
                return _fit(sweeps, start, strays, load_ohm, known_ends, gamma_error)
        except (ValueError, RuntimeError):
            return None  # The search has run off to where the model overflows.

    def score(fit: Fit) -> float:
        return fit.rms**2 + _doubt(fit.values, gamma_error)

    frequency_hz = next(iter(sweeps.values())).frequency_hz
    likeliest, *others = starting_terms(guess, frequency_hz)
    # On a very lossy line even a small misfit can mean that the whole echo was missed.
    echo = math.exp(-2 * guess.skin_loss_np * math.sqrt(frequency_hz[0] / 1e6))
    tolerable = min(_FALSE_MINIMUM * max(gamma_error, 0.002), echo / 10)
    best = attempt(likeliest)
    if best and _doubt(best.values, 1.0) > 0.25:
        best = min(best, attempt(likeliest, strays=()) or best, key=score)
    for start in others:
        if best and not best.misfit > tolerable:
            break
        other = attempt(start)
        # A fit that is only a little better has just bent its terms to the calibration's error.
        if best is None or (other and other.rms < best.rms / 2):
            best = other
    if best is None:
        raise InputError(
            "No line can be made out in these sweeps. Check that they are corrected sweeps of "
            "one line, with enough points for its length.",
            code="no-line-found",
        )
    return best


def _fit(
    sweeps: Mapping[str, Sweep],
    start: Mapping[str, float],
    strays: tuple[str, ...],
    load_ohm: complex,
    known_ends: Mapping[str, float],
    gamma_error: float,
) -> Fit:
    held = np.array([known_ends.get(name, 0.0) for name in UNKNOWNS])
    values, free = held + [start.get(name, 0.0) for name in UNKNOWNS], _mask(*_ALWAYS, *strays)

    # Against 50 Ω, a 600 Ω line's reflections are all sharp resonances, which trap the search.
    # Against its own Z0 they turn evenly, so the first pass works there.
    z0_ohm = math.sqrt(start["inductance_h"] / start["capacitance_f"])
    rough = _Problem(sweeps, load_ohm, held, z0_ohm, _ROUGH_POINTS)
    values = rough.descend(values, free, precision=1e-2, robust=True)

    problem = _Problem(sweeps, load_ohm, held, next(iter(sweeps.values())).reference_ohm)
    optional = ~_mask(*_ALWAYS, *known_ends)
    values = problem.descend(values, free, precision=1e-2, robust=True)
    for attempt in range(4):
        spikes_changed = problem.find_spikes(values, gamma_error)
        chosen, proposal = problem.choose_terms(values, optional, gamma_error)
        if attempt and not spikes_changed and np.array_equal(chosen, free):
            break
        free = chosen
        proposal = np.where(_VITAL, np.maximum(proposal, values / 2), proposal)
        starts = (proposal, np.where(free, values, held))
        values = problem.descend(min(starts, key=problem.cost), free, precision=1e-5)
    return problem.outcome(values, free)


def _doubt(named: Mapping[str, float], gamma_error: float) -> float:
    """Left alone, the fit would trade line for strays just to mimic a calibration error."""
    size = sum((named[name] / large) ** 4 for name, large in _LARGE_STRAYS.items())
    return gamma_error**2 * min((_delay_in_strays(named) / _LONG_STRAYS_S) ** 2 + size, 9)


def _delay_in_strays(named: Mapping[str, float]) -> float:
    """The part of the stray L and C that together are just a piece of the line itself."""
    z0_ohm = math.sqrt((named["inductance_h"] + 1e-15) / (named["capacitance_f"] + 1e-18))
    inductance_h = named["port_inductance_h"] + named["lead_inductance_h"]
    return float(min(inductance_h / z0_ohm, named["port_capacitance_f"] * z0_ohm))


def _z0_ohm(values: Floats) -> float:
    inductance_h, capacitance_f = values[_VITAL]
    return math.sqrt(inductance_h / capacitance_f)


def _far_out(sizes: Floats, times: float, least: float) -> Flags:
    usual = np.maximum(running_median(sizes, 4), np.median(sizes))
    return np.asarray(sizes > np.maximum(times * usual, least))


class _Problem:
    """The sweeps laid end to end, as one vector of readings."""

    def __init__(
        self,
        sweeps: Mapping[str, Sweep],
        load_ohm: complex,
        held: Floats,
        reference_ohm: float,
        most_points: int | None = None,
    ) -> None:
        self._load_ohm, self._held, self._reference_ohm = load_ohm, held, reference_ohm
        self._sweeps = sweeps
        self._grids: dict[str, Floats] = {}
        self._parts: dict[str, slice] = {}
        readings: list[Complexes] = []
        for name, sweep in sweeps.items():
            stride = math.ceil(len(sweep) / (most_points or len(sweep)))
            grid = self._grids[name] = sweep.frequency_hz[::stride]
            first = sum(map(len, readings))
            self._parts[name] = slice(first, first + len(grid))
            readings.append(renormalized(sweep.s11[::stride], sweep.reference_ohm, reference_ohm))
        self._readings = np.nan_to_num(np.concatenate(readings))
        self._basis = Basis.at(np.concatenate(list(self._grids.values())))
        self._kept = np.ones(len(self._readings), dtype=bool)

    def _states(self, values: Floats) -> tuple[LineModel, State, State]:
        model = LineModel(self._basis, values[: len(TERMS)])
        ends = Terminations(
            open_capacitance_f=values[-2], short_inductance_h=values[-1], load_ohm=self._load_ohm
        )
        far = State(*np.hstack([ends.state(name, grid) for name, grid in self._grids.items()]))
        return model, far, model.abcd.toward_shack(far)

    def _residual(self, values: Floats) -> Complexes:
        shack = self._states(values)[2]
        return np.asarray(self._readings - shack.reflection(self._reference_ohm))

    def _linearised(self, values: Floats, weight: Floats | Flags) -> NormalEquations:
        return NormalEquations(*self._jacobian(values, weight), values)

    def _jacobian(self, values: Floats, weight: Floats | Flags) -> tuple[Complexes, Complexes]:
        """dΓ = 2 R (I dU − U dI)/(U + R I)², where the bracket may be taken at the far end."""
        model, far, shack = self._states(values)
        probe = Probe(-far.current, far.voltage)
        crossed = np.zeros((len(UNKNOWNS), len(self._readings)), dtype=complex)
        jacobian = TermJacobian(model, range(len(TERMS)), shack, roughly=False)
        crossed[: len(TERMS)] = jacobian.rows(probe, *jacobian.uniform.jacobian(probe))
        for row, name, sign in ((-2, "open", -1), (-1, "short", 1)):
            if part := self._parts.get(name):
                crossed[row, part] = sign * self._basis.j_omega[part]
        wave = shack.voltage + self._reference_ohm * shack.current
        residual = self._readings - shack.reflection(self._reference_ohm)
        gain = 2 * self._reference_ohm * weight / wave**2
        return crossed * gain, residual * weight

    def cost(self, values: Floats, weight: Floats | Flags | None = None) -> float:
        weight = self._kept if weight is None else weight
        cost = float(np.sum(squared_magnitude(self._residual(values) * weight)))
        return cost if math.isfinite(cost) else math.inf

    def descend(
        self, values: Floats, free: Flags, *, precision: float, robust: bool = False
    ) -> Floats:
        """Levenberg-Marquardt within the bounds; `robust` weighs outliers down, after Cauchy."""
        damping = 0.0
        for _ in range(40):
            weight: Floats | Flags = self._kept
            if robust:
                sizes = squared_magnitude(self._residual(values))
                weight = 1 / np.sqrt(1 + sizes / (16 * np.median(sizes) + _QUIETEST**2))
            equations, cost = self._linearised(values, weight), self.cost(values, weight)
            while True:
                trial, predicted = equations.solve(free, _UPPER, self._held, damping)
                if cost - predicted <= precision * cost + _QUIETEST**2 or damping > 1e6:
                    return trial if self._is_better(trial, values, weight, cost) else values
                if self._is_better(trial, values, weight, cost):
                    break
                damping = max(10 * damping, 1e-6)
            values, damping = trial, damping / 100
        return values

    def _is_better(self, trial: Floats, now: Floats, weight: Floats | Flags, cost: float) -> bool:
        return bool(np.all(trial[_VITAL] > now[_VITAL] / 4)) and self.cost(trial, weight) < cost

    def _noise_and_misfit(self, residual: Complexes) -> tuple[float, float]:
        """Splits the residual's RMS into what changes from point to point and what is smooth."""
        total = np.mean(squared_magnitude(residual[self._kept])) / 2
        bends = [np.diff(residual[part][self._kept[part]], 2) for part in self._parts.values()]
        white = min(total, np.mean(squared_magnitude(np.concatenate(bends))) / 12)
        # Two estimates of the same noise differ by chance, by about this much.
        smooth = total - white * (1 + 3 / math.sqrt(np.count_nonzero(self._kept)))
        return (math.sqrt(white), math.sqrt(smooth)) if smooth > 0 else (math.sqrt(total), 0.0)

    def find_spikes(self, values: Floats, gamma_error: float) -> bool:
        """Set aside points that stand far out from their neighbours; True if the set changed."""
        residual = self._residual(values)
        z0_ohm = _z0_ohm(values)
        kept = np.ones_like(self._kept)
        for name, part in self._parts.items():
            spikes = _far_out(np.abs(residual[part]), 8, max(6 * gamma_error, 1e-3))
            if spikes.any():
                # Against 50 Ω, a smooth misfit on ladder line peaks sharply at each resonance.
                left = Residual.of(self._sweeps[name], residual[part], z0_ohm).trace.values
                spikes &= _far_out(np.abs(left), 4, 0.0)
            kept[part] = ~spikes
        changed = not np.array_equal(kept, self._kept)
        self._kept = kept
        return changed

    def choose_terms(
        self, values: Floats, optional: Flags, gamma_error: float
    ) -> tuple[Flags, Floats]:
        """Stepwise selection on the linearised problem: the terms to fit, and their values."""
        equations = self._linearised(values, self._kept)
        count = 2 * np.count_nonzero(self._kept)
        least = max(equations.solve(optional | _mask(*_ALWAYS), _UPPER, self._held)[1], 0.0)
        white = min(self._noise_and_misfit(self._residual(values))[0] ** 2, least / count)
        price = _SIGNIFICANT * (white + _QUIETEST**2) + _SHARE_OF_MISFIT * (least - count * white)

        def score(free: Flags) -> float:
            # Strays at both ends of the open and the short are just a longer line.
            if np.all((free & optional)[_ENDS]):
                return math.inf
            best, cost = equations.solve(free, _UPPER, self._held)
            doubt = _doubt(dict(zip(UNKNOWNS, best.tolist(), strict=True)), gamma_error)
            return cost + price * int(np.sum(free)) + int(count) * doubt

        free = _mask(*_ALWAYS)
        best = score(free)
        toggles = np.eye(len(UNKNOWNS), dtype=bool)[optional]
        while True:
            scores = [score(free ^ toggle) for toggle in toggles]
            if min(scores) >= best:
                return free, equations.solve(free, _UPPER, self._held)[0]
            free, best = free ^ toggles[np.argmin(scores)], min(scores)

    def outcome(self, values: Floats, free: Flags) -> Fit:
        jacobian, weighed = self._jacobian(values, self._kept)
        equations, residual = NormalEquations(jacobian, weighed, values), self._residual(values)
        noise, misfit = self._noise_and_misfit(residual)
        count = 2 * np.count_nonzero(self._kept)
        errors = systematic_errors(self._readings) * self._kept
        # An inductance across the port acts as a capacitance that is negative and goes as 1/f².
        winding = jacobian[UNKNOWNS.index("port_capacitance_f")] / self._basis.j_omega**2
        per_henry = amount_needed(weighed, np.vstack([jacobian, errors]), winding, noise)
        return Fit(
            sweeps=self._sweeps,
            values=dict(zip(UNKNOWNS, values.tolist(), strict=True)),
            noise_steps=equations.noise_steps(free)[:, : len(TERMS)],
            systematic_steps=equations.steps_for(free, errors)[:, : len(TERMS)],
            residuals={name: residual[part] for name, part in self._parts.items()},
            spikes={name: ~self._kept[part] for name, part in self._parts.items()},
            noise=noise * math.sqrt(count / (count - np.count_nonzero(free))),
            misfit=misfit,
            winding=per_henry * _z0_ohm(values) / np.abs(self._basis.j_omega).min(),
        )
