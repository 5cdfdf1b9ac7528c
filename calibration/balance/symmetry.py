"""A balanced load as a π network: each wire to ground, and one to the other."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hfmeas.arrays import Complexes, Flags, Floats, same_grid
from hfmeas.errors import InputError, Notice, one_of_each
from hfmeas.sweep import Sweep
from hfmeas.sweep_checks import errors_of, reading_notices, where
from hfmeas.table import Table
from hfmeas.uncertainty import (
    Interval,
    ReadingErrors,
    combined,
    interval_columns,
    systematic_errors,
    verdicts,
    worst_verdict,
)

from .ranking import badness

_LEFT_OUT = "the test leads, and any change of the ground or of the common-mode path between sweeps"
_STEP = 1e-7
_IMPEDANCES = ("a_ground", "b_ground", "across", "differential", "common")

# From readings to the admittances of wire a to ground, wire b to ground, and a to b.
_Solver = Callable[[Sequence[Complexes]], Complexes]


def impedance_symmetry(
    *,
    a: Sweep,
    b: Sweep,
    tied: Sweep | None = None,
    between: Sweep | None = None,
    limit: float = 0.1,
    reference_ohm: float = 50.0,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
) -> Table:
    """From each wire with the other grounded, and both `tied` to ground or floating `between`.

    Ya = Yag + Yab and Yb = Ybg + Yab. Tied, Yt = Yag + Ybg. Floating, Yf = Yab + Yag·Ybg/Yt, which
    gives Yt = (√(Ya − Yf) ± √(Yb − Yf))². The verdict compares the imbalance with `limit`.
    """
    third = tied or between
    if third is None or (tied and between):
        raise InputError("Give a third measurement: either --tied or --between.")
    sweeps = [sweep.renormalized(a.as_read().reference_ohm) for sweep in (a, b, third)]
    if not all(same_grid(sweep.frequency_hz, a.frequency_hz) for sweep in sweeps):
        raise InputError("The three sweeps must have the same frequencies.")
    errors, port_ohm = errors_of(a, gamma_noise, gamma_error), sweeps[0].reference_ohm

    def admittances(readings: Sequence[Complexes]) -> Complexes:
        return np.asarray((1 - np.array(readings)) / (1 + np.array(readings)) / port_ohm)

    readings = [sweep.s11 for sweep in sweeps]
    notices = [
        n
        for name, s in zip(("a", "b", "third"), sweeps, strict=True)
        for n in reading_notices(s, errors, name)
    ]
    with np.errstate(all="ignore"):
        nominal = admittances(readings)
        if tied is None:
            nominal[2], unsure = _tied_from_floating(nominal)
            if unsure.any():
                notices.append(_ambiguous(a.frequency_hz, unsure))

    def solve(readings: Sequence[Complexes]) -> Complexes:
        y_a, y_b, y_third = admittances(readings)
        if tied is None:
            first, second = _roots(y_a, y_b, y_third)
            y_third = np.where(abs(first - nominal[2]) <= abs(second - nominal[2]), first, second)
        return _network(y_a, y_b, y_third)

    table = _table(a.frequency_hz, readings, solve, errors, limit, reference_ohm, shared=True)
    return replace(table, warnings=one_of_each((*notices, *table.warnings)))


def two_port_symmetry(
    frequency_hz: Floats,
    s: Complexes,
    port_ohm: Sequence[float],
    errors: ReadingErrors,
    limit: float,
    reference_ohm: float,
) -> Table:
    """From a full S-matrix, with each wire on one port: y = (1 + S)⁻¹(1 − S)."""
    if s.shape[1] != 2 or not (s[:, 1, 1].any() and s[:, 0, 1].any()):
        raise InputError("This file lacks S22 and S12. Measure --a, --b and --tied instead.")

    def solve(readings: Sequence[Complexes]) -> Complexes:
        s11, s12, s21, s22 = readings
        determinant = (1 + s11) * (1 + s22) - s12 * s21
        y_a = ((1 - s11) * (1 + s22) + s12 * s21) / determinant / port_ohm[0]
        y_b = ((1 + s11) * (1 - s22) + s12 * s21) / determinant / port_ohm[1]
        across = (s12 + s21) / determinant / np.sqrt(port_ohm[0] * port_ohm[1])
        return np.array([y_a - across, y_b - across, across])

    readings = list(s.reshape(-1, 4).T)
    return _table(frequency_hz, readings, solve, errors, limit, reference_ohm, shared=False)


def _network(y_a: Complexes, y_b: Complexes, y_tied: Complexes) -> Complexes:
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
    passive = [
        np.all(network.real >= -0.02 * np.abs(network), axis=0)
        for network in (_network(y_a, y_b, root) for root in (larger, smaller))
    ]
    rival = passive[1] & (abs(smaller) > 0.2 * abs(larger))
    return np.where(rival & ~passive[0], smaller, larger), rival & passive[0]


def _ambiguous(frequency_hz: Floats, unsure: Flags) -> Notice:
    return Notice(
        "symmetry-ambiguous",
        f"Two networks fit these readings {where(frequency_hz, unsure)}; the more symmetric one is "
        "shown. Measure --tied instead of --between to settle it.",
    )


def _figures(network: Complexes, reference_ohm: float) -> Complexes:
    """The five impedances, the imbalance, and Scd against `reference_ohm` on each wire."""
    a, b, across = network
    y_a, y_b, y_across = (
        (a + across) * reference_ohm,
        (b + across) * reference_ohm,
        across * reference_ohm,
    )
    conversion = (y_b - y_a) / ((1 + y_a) * (1 + y_b) - y_across**2)
    floating = across + a * b / (a + b)
    return np.array(
        [1 / a, 1 / b, 1 / across, 1 / floating, 1 / (a + b), (a - b) / (a + b), conversion]
    )


def _table(
    frequency_hz: Floats,
    readings: Sequence[Complexes],
    solve: _Solver,
    errors: ReadingErrors,
    limit: float,
    reference_ohm: float,
    *,
    shared: bool,
) -> Table:
    """`shared` says that the readings come from one port, and so share its systematic error."""
    with np.errstate(all="ignore"):
        values = _figures(solve(readings), reference_ohm)
        slopes = [
            (
                _figures(solve([g + _STEP if g is moved else g for g in readings]), reference_ohm)
                - values
            )
            / _STEP
            for moved in readings
        ]
        random = errors.gamma_noise if shared else np.hypot(errors.gamma_noise, errors.gamma_error)
        changes = [slope * random for slope in slopes]
        if shared:
            # Each error is round, so the real parts' three rows stand for all six.
            rows = (
                systematic_errors(g)[:3, np.newaxis] * s
                for g, s in zip(readings, slopes, strict=True)
            )
            changes += list(errors.gamma_error * np.sum(list(rows), axis=0))
        sigmas = [combined(rows) for rows in np.abs(changes).swapaxes(0, 1)]
        points: dict[str, Floats] = {"frequency_hz": frequency_hz}
        intervals = {}
        for name, value, sigma in zip(_IMPEDANCES, values, sigmas, strict=False):
            for key, part in ((f"{name}_r_ohm", value.real), (f"{name}_x_ohm", value.imag)):
                points[key], intervals[key] = part, Interval.around(part, sigma)
        points["imbalance"] = np.abs(values[5])
        intervals["imbalance"] = Interval.around(points["imbalance"], sigmas[5], least=0)
        conversion = Interval.around(np.abs(values[6]), sigmas[6], least=0)
        points["mode_conversion_db"] = 20 * np.log10(np.abs(values[6]))
        intervals["mode_conversion_db"] = Interval(
            *20 * np.log10([conversion.low, conversion.high])
        )
    judged = verdicts(intervals["imbalance"], most=limit)
    words = {"pass": "balanced", "fail": "unbalanced", "inconclusive": "inconclusive"}
    worst = int(np.argmax(badness(judged, points["imbalance"])))
    summary = {
        "limit": limit,
        "reference_ohm": reference_ohm,
        "verdict": words[worst_verdict(judged)],
        "worst_hz": frequency_hz[worst],
        "worst_imbalance": points["imbalance"][worst],
        "intervals_leave_out": _LEFT_OUT,
    }
    negative = intervals["differential_r_ohm"].high < 0
    negative |= intervals["common_r_ohm"].high + np.abs(points["common_r_ohm"]) / 2 < 0
    notices = []
    if negative.any():
        message = (
            f"A mode's resistance comes out negative {where(frequency_hz, negative)}. Check which "
            "sweep is which, and that the ground stayed the same for all."
        )
        notices.append(Notice("negative-resistance", message))
    named = {"verdict": np.array([words[verdict] for verdict in judged])}
    return Table(summary, points | named | interval_columns(intervals), tuple(notices))
