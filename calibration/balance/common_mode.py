"""What a choke does between an unbalanced source and a balanced load.

The choke holds wire b at −Zc (Ia + Ib). For one volt between the wires, with Yt = Yag + Ybg:
Ia + Ib = Yag/(1 + Yt·Zc), and the input's admittance is Yd + Yag·(Ia + Ib)/Yt.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hfmeas.core.arrays import Complexes, Floats, Words, complexes
from hfmeas.core.checks.sweeps import where
from hfmeas.core.errors import InputError
from hfmeas.core.table import Table
from hfmeas.core.uncertainty import (
    COVERAGE_FACTOR,
    Interval,
    interval_columns,
    verdicts,
    worst_verdict,
)

from .network import WireNetwork, differential_admittance
from .ranking import badness

SMALLEST_CHOKE_OHM = 100.0

_CHOKES_OHM = np.geomspace(1e6, SMALLEST_CHOKE_OHM, 193)
# The 95 % bound of what the choke's output terminals and leads add across it.
_STRAY_F = 3e-12
_LEFT_OUT = "; the choke's own error, and its change with heat"


def with_choke(
    symmetry: Table, network: WireNetwork, choke_ohm: ArrayLike, power_w: float, limit: float
) -> Table:
    """The table with the choke's figures, and with a verdict that follows from those.

    `limit` is for the choke's share of the power. So that a choke with no resistance cannot pass
    by doing nothing, it is for |Ia + Ib|/(|Ia| + |Ib|) too.
    """
    choke = _checked(choke_ohm, network.frequency_hz, power_w)
    values, sigmas = network.with_sigmas(lambda branches: _per_volt(branches, choke))
    input_siemens, common = values
    branches = network.solve(network.readings)
    sigmas = np.hypot(sigmas, _by_stray(branches, choke, network.frequency_hz) / COVERAGE_FACTOR)
    with np.errstate(all="ignore"):
        size = Interval.around(np.abs(common), sigmas[1], least=0)
        conductance = Interval.around(input_siemens.real, sigmas[0], least=0)
        current = np.abs(common) * np.sqrt(power_w / input_siemens.real)
        bounds = Interval(
            size.low * np.sqrt(power_w / conductance.high),
            # The choke cannot take more than all of the power.
            np.fmin(size.high * np.sqrt(power_w / conductance.low), np.sqrt(power_w / choke.real)),
        )
        wires = np.abs(input_siemens) + np.abs(common - input_siemens)
        size_bounds = Interval(size.low, np.fmin(size.high, wires))
        figures = {
            "common_current_a": _scaled(current, bounds, 1),
            "choke_power_w": _scaled(
                current**2, Interval(bounds.low**2, bounds.high**2), choke.real
            ),
            "choke_voltage_v": _scaled(current, bounds, np.abs(choke)),
            "common_current_share": _scaled(np.abs(common), size_bounds, 1 / wires),
        }
        points = {key: value for key, (value, _) in figures.items()} | {
            "choked_input_r_ohm": (1 / input_siemens).real,
            "choked_input_x_ohm": (1 / input_siemens).imag,
            "least_choke_ohm": _least_choke_ohm(branches, limit),
        }
    intervals = {key: interval for key, (_, interval) in figures.items()}
    heat, share = intervals["choke_power_w"], intervals["common_current_share"]
    worse = Interval(
        np.fmax(heat.low / power_w, share.low), np.fmax(heat.high / power_w, share.high)
    )
    judged = verdicts(worse, most=limit)
    worst = int(np.argmax(choke_badness(judged, points, power_w)))
    summary = {
        **symmetry.summary,
        "imbalance_verdict": symmetry.summary["verdict"],
        "verdict": worst_verdict(judged),
        "power_w": power_w,
        "worst_hz": symmetry.points["frequency_hz"][worst],
        "worst_imbalance": symmetry.points["imbalance"][worst],
        "max_choke_power_w": np.fmax.reduce(points["choke_power_w"]),
        "least_choke_ohm": points["least_choke_ohm"].max(),
        "intervals_leave_out": symmetry.summary["intervals_leave_out"] + _LEFT_OUT,
    }
    summary["advice"] = _advice(summary["verdict"], summary["least_choke_ohm"])
    words = {"imbalance_verdict": symmetry.points["verdict"], "verdict": judged}
    columns = {**symmetry.points, **points, **interval_columns(intervals), **words}
    return replace(symmetry, summary=summary, points=columns)


def choke_badness(judged: Words, points: Mapping[str, Any], power_w: float) -> Floats:
    """Each point's rank: by its verdict, then by the greater of its two shares."""
    heat_share = points["choke_power_w"] / power_w
    return badness(judged, np.fmax(heat_share, points["common_current_share"]))


def _checked(choke_ohm: ArrayLike, frequency_hz: Floats, power_w: float) -> Complexes:
    choke = complexes(choke_ohm)
    if len(choke) not in (1, len(frequency_hz)):
        raise InputError("Give one impedance for the choke, or one for each frequency.")
    if (impossible := ~(np.isfinite(choke) & (choke.real >= 0))).any():
        message = "A choke's impedance must be finite, and its resistance not negative."
        if len(choke) > 1:
            places = where(frequency_hz, impossible)
            message += f" This one's is not {places}: measure it again, or narrow the span."
        raise InputError(message)
    if not 0 < power_w < math.inf:
        raise InputError(f"The power must be above zero, but is {power_w:g} W.")
    return choke


def _scaled(value: Floats, bounds: Interval, factor: Floats | float) -> tuple[Floats, Interval]:
    # A factor of zero gives zero, even with an open bound.
    high = np.where(factor == 0, 0.0, bounds.high * factor)
    return value * factor, Interval(bounds.low * factor, high)


def _per_volt(branches: Complexes, choke_ohm: Complexes | float) -> Complexes:
    """Ia, which is the input's admittance, and Ia + Ib."""
    a, b, _ = branches
    common = a / (1 + (a + b) * choke_ohm)
    return np.array([differential_admittance(branches) + a * common / (a + b), common])


def _by_stray(branches: Complexes, choke_ohm: Complexes, frequency_hz: Floats) -> Floats:
    """How far a stray across the choke moves the input's conductance and the choke's current."""
    share = 1 / (1 + 2j * math.pi * frequency_hz * _STRAY_F * choke_ohm)
    with np.errstate(all="ignore"):
        fed, common = _per_volt(branches, choke_ohm)
        fed_then, common_then = _per_volt(branches, choke_ohm * share)
    return np.abs([(fed_then - fed).real, np.abs(common_then * share) - np.abs(common)])


def _least_choke_ohm(branches: Complexes, limit: float) -> Floats:
    """The resistance from which on all chokes keep the limit. A smaller one may, by chance."""
    least = np.full(branches.shape[1], np.inf)
    holds = np.ones(len(least), dtype=bool)
    for choke_ohm in _CHOKES_OHM.tolist():
        fed, common = _per_volt(branches, choke_ohm)
        holds &= choke_ohm * np.abs(common) ** 2 <= limit * fed.real
        holds &= np.abs(common) <= limit * (np.abs(fed) + np.abs(common - fed))
        least[holds] = choke_ohm
    return least


def _advice(verdict: str, least_ohm: float) -> str:
    if verdict == "pass":
        return "This choke will do, if its core can shed the watts shown."
    # Ferrite chokes of a few turns reach 5 to 10 kohm, and only over a part of HF.
    if least_ohm <= 8000:
        return f"Use a choke with at least {least_ohm:.0f} ohm of resistance."
    return (
        "No single choke is enough at every point. The line's impedance is high there, or its R "
        "is low beside its X: change the feeder's length, use two chokes in series, or use a "
        "link-coupled tuner."
    )
