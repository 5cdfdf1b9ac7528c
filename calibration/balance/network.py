"""A balanced load as a π network: each wire to ground, and one to the other."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hfmeas.core.arrays import Complexes, Flags, Floats, same_grid
from hfmeas.core.checks.noise import Noise
from hfmeas.core.checks.sweeps import errors_of, isolated_spikes, noise_of, reading_notices, where
from hfmeas.core.errors import InputError, Notice, one_of_each
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref
from hfmeas.core.uncertainty import COVERAGE_FACTOR, ReadingErrors, systematic_errors

_STEP = 1e-7
# A reading's errors can leave a lossless path with this much negative conductance.
_SLACK = 0.02
# Two roots this far apart mean an imbalance of 10 %. Nearer symmetry, the smaller is only noise.
_LEAST_ROOT_RATIO = 0.01
# A second network that is less unbalanced than this is as likely as the first.
_RIVAL_ROOT_RATIO = 0.2


@dataclass(frozen=True, eq=False)
class WireNetwork:
    """`solve` gives the admittances of wire a to ground, wire b to ground, and a to b."""

    frequency_hz: Floats
    readings: Complexes
    """A row for each."""
    solve: Callable[[Complexes], Complexes]
    noises: Sequence[Floats | float]
    errors: ReadingErrors
    shares_port: bool
    """Whether the readings come from one port, and so share its systematic error."""
    warnings: tuple[Notice, ...] = ()

    def jacobian(self, figures: Callable[[Complexes], Complexes]) -> tuple[Complexes, Complexes]:
        """Analytic figures of the admittances, and their Jacobian against each reading."""
        with np.errstate(all="ignore"):
            values = figures(self.solve(self.readings))
            moved = [
                figures(self.solve(self.readings + nudge[:, np.newaxis]))
                for nudge in _STEP * np.eye(len(self.readings))
            ]
            return values, (np.array(moved) - values) / _STEP

    def with_sigmas(self, figures: Callable[[Complexes], Complexes]) -> tuple[Complexes, Floats]:
        """The figures, with the standard deviation of each of their components."""
        values, jacobian = self.jacobian(figures)
        with np.errstate(all="ignore"):
            variance = sum(
                abs(s * noise) ** 2 for s, noise in zip(jacobian, self.noises, strict=True)
            )
            variance += (self.errors.gamma_error * self.systematic_gain(jacobian)) ** 2
            if self.shares_port:
                by_load = sum(s * (1 - g * g) for s, g in zip(jacobian, self.readings, strict=True))
                variance += abs(by_load * self.errors.load_tolerance / (2 * COVERAGE_FACTOR)) ** 2
        return values, np.sqrt(variance)

    def systematic_gain(self, jacobian: Complexes) -> Floats:
        """How far the analyzer's systematic error, if it were 1, would move each figure."""
        changes = jacobian
        if self.shares_port:
            # Each error is round, so the real parts' three rows stand for all six.
            rows = np.array([systematic_errors(gamma)[:3] for gamma in self.readings])
            changes = np.einsum("rkn,r...n->k...n", rows, jacobian)
        return np.asarray(np.linalg.norm(changes, axis=0))


def differential_admittance(admittances: Complexes) -> Complexes:
    """Between the wires, when no current may leave them to ground."""
    a, b, across = admittances
    return np.asarray(across + a * b / (a + b))


def measured_network(
    a: Sweep,
    b: Sweep,
    tied: Sweep | None,
    between: Sweep | None,
    gamma_noise: float | None,
    gamma_error: float | None,
) -> WireNetwork:
    """From each wire with the other grounded, and both `tied` to ground or floating `between`.

    Ya = Yag + Yab and Yb = Ybg + Yab. Tied, Yt = Yag + Ybg. Floating, Yf = Yab + Yag·Ybg/Yt, which
    gives Yt = (√(Ya − Yf) ± √(Yb − Yf))².
    """
    third = tied or between
    if third is None or (tied and between):
        raise InputError(f"Give a third measurement: either {ref('tied')} or {ref('between')}.")
    sweeps = [sweep.renormalized(a.as_read().reference_ohm) for sweep in (a, b, third)]
    if not all(same_grid(sweep.frequency_hz, a.frequency_hz) for sweep in sweeps):
        raise InputError("The three sweeps must have the same frequencies.")
    errors, port_ohm = errors_of(a, gamma_noise, gamma_error), sweeps[0].reference_ohm

    def admittances(readings: Complexes) -> Complexes:
        return np.asarray((1 - readings) / (1 + readings) / port_ohm)

    readings = np.array([sweep.s11 for sweep in sweeps])
    noises = [_noise(sweep, gamma_noise, errors.gamma_noise) for sweep in sweeps]
    notices = [
        notice
        for name, sweep, noise in zip(("a", "b", "third"), sweeps, noises, strict=True)
        for notice in reading_notices(sweep, errors, name, noise)
    ]
    with np.errstate(all="ignore"):
        nominal = admittances(readings)
        if tied is None:
            nominal[2], unsure = _tied_from_floating(nominal)
            if unsure.any():
                notices.append(_ambiguous(a.frequency_hz, unsure))

    def solve(readings: Complexes) -> Complexes:
        y_a, y_b, y_third = admittances(readings)
        if tied is None:
            first, second = _roots(y_a, y_b, y_third)
            y_third = np.where(abs(first - nominal[2]) <= abs(second - nominal[2]), first, second)
        return _branches(y_a, y_b, y_third)

    local = [noise.local for noise in noises]
    return WireNetwork(
        a.frequency_hz,
        readings,
        solve,
        local,
        errors,
        shares_port=True,
        warnings=one_of_each(notices),
    )


def _noise(sweep: Sweep, stated: float | None, otherwise: float) -> Noise:
    """A lone point off the trace may be a sharp resonance, and must not excuse itself as noise."""
    noise = noise_of(sweep, stated, otherwise)
    lone = np.flatnonzero(isolated_spikes(sweep.s11, noise.floor))
    if not lone.size:
        return noise
    s11 = sweep.s11.copy()
    s11[lone] = (4 * (s11[lone - 1] + s11[lone + 1]) - s11[lone - 2] - s11[lone + 2]) / 6
    return noise_of(replace(sweep, s11=s11), stated, otherwise)


def two_port_network(
    frequency_hz: Floats, s: Complexes, port_ohm: Sequence[float], errors: ReadingErrors
) -> WireNetwork:
    """From a full S-matrix, with each wire on one port: y = (1 + S)⁻¹(1 − S)."""
    if s.shape[1] != 2 or not (s[:, 1, 1].any() and s[:, 0, 1].any()):
        raise InputError(
            f"This file lacks S22 and S12. Measure {ref('a')}, {ref('b')} and {ref('tied')} "
            "instead."
        )

    def solve(readings: Complexes) -> Complexes:
        s11, s12, s21, s22 = readings
        determinant = (1 + s11) * (1 + s22) - s12 * s21
        y_a = ((1 - s11) * (1 + s22) + s12 * s21) / determinant / port_ohm[0]
        y_b = ((1 + s11) * (1 - s22) + s12 * s21) / determinant / port_ohm[1]
        across = (s12 + s21) / determinant / np.sqrt(port_ohm[0] * port_ohm[1])
        return np.array([y_a - across, y_b - across, across])

    readings = s.reshape(-1, 4).T
    noises = [errors.gamma_noise] * len(readings)
    return WireNetwork(frequency_hz, readings, solve, noises, errors, shares_port=False)


def _branches(y_a: Complexes, y_b: Complexes, y_tied: Complexes) -> Complexes:
    across = (y_a + y_b - y_tied) / 2
    return np.array([y_a - across, y_b - across, across])


def _roots(y_a: Complexes, y_b: Complexes, y_floating: Complexes) -> tuple[Complexes, Complexes]:
    p, q = np.sqrt(y_a - y_floating), np.sqrt(y_b - y_floating)
    return (p + q) ** 2, (p - q) ** 2


def _tied_from_floating(admittances: Complexes) -> tuple[Complexes, Flags]:
    """The larger root has the two grounds alike in kind. The other wins only by being passive."""
    y_a, y_b, y_floating = admittances
    first, second = _roots(y_a, y_b, y_floating)
    larger, smaller = np.where(abs(first) >= abs(second), [first, second], [second, first])
    ratio = abs(smaller / larger)
    usual, other = _branches(y_a, y_b, larger), _branches(y_a, y_b, smaller)
    is_rival = _has_passive_branches(other) & (ratio > _RIVAL_ROOT_RATIO)
    is_only = _is_passive(other) & ~_is_passive(usual) & (ratio > _LEAST_ROOT_RATIO)
    is_better = is_only | (is_rival & ~_has_passive_branches(usual))
    return np.where(is_better, smaller, larger), is_rival & ~is_better


def _has_passive_branches(network: Complexes) -> Flags:
    return np.asarray(np.all(network.real >= -_SLACK * np.abs(network), axis=0))


def _is_passive(network: Complexes) -> Flags:
    """As a whole. An antenna radiates, and so may well have one branch that is not."""
    a, b, across = network.real + _SLACK * np.abs(network)
    return np.asarray((a + across >= 0) & (a * b + (a + b) * across >= 0) & (a + b >= 0))


def _ambiguous(frequency_hz: Floats, unsure: Flags) -> Notice:
    return Notice(
        "symmetry-ambiguous",
        f"Two networks fit these readings {where(frequency_hz, unsure)}; the more symmetric one is "
        f"shown. Measure {ref('tied')} instead of {ref('between')} to settle it.",
    )
