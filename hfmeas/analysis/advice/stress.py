"""Voltage, current and power along a feed, and how much it can safely carry."""

import math
from typing import Any

import numpy as np

from hfmeas.analysis.feedpoint.result import Feedpoint
from hfmeas.arrays import Complexes, Floats
from hfmeas.errors import InputError, Notice
from hfmeas.line.base import Line, Run, State
from hfmeas.line.standing_wave import peak
from hfmeas.reflection import swr_of
from hfmeas.rounding import significant
from hfmeas.sweep_checks import where
from hfmeas.table import Table
from hfmeas.uncertainty import Interval, interval_columns
from hfmeas.units import format_frequency

_PROFILE_POINTS = 801
_LEFT_OUT = "the error of the power and of the ratings"
_EXCEEDED = {"voltage": "voltage-limit-exceeded", "current": "current-limit-exceeded"}
_PER_WATT = ("antenna_power_w",)
_PER_ROOT_WATT = ("max_voltage_v", "max_current_a")


def stress(
    result: Feedpoint,
    line: Line,
    *,
    source_v: float | None = None,
    source_ohm: complex = 50.0,
    max_voltage_v: float | None = None,
    max_current_a: float | None = None,
    loss_budget_db: float | None = None,
) -> Table:
    """More about a result of `feedpoint` or `predict` for `line`, which was given a power.

    With `source_v`, the open-circuit voltage behind `source_ohm`, that source sets the power
    instead. The voltage limit is each line's own unless given. The summary has the profile along
    the feed at the frequency of the highest voltage.
    """
    if result.power_w is None:
        raise InputError("Stress needs a result that was worked out with `power_w`.")
    frequency_hz, table = result.frequency_hz, result.to_table()
    response = line.evaluate(frequency_hz)
    runs = list(line.runs(response))
    with np.errstate(all="ignore"):
        input_w = np.full(len(frequency_hz), result.power_w)
        if source_v is not None:
            shack_ohm = result.input_impedance_ohm
            input_w = np.abs(source_v / (source_ohm + shack_ohm)) ** 2 * shack_ohm.real
        per_ampere = State(result.impedance_ohm, np.ones(len(frequency_hz), dtype=complex))
        amperes = np.sqrt(input_w / response.abcd.toward_shack(per_ampere).power())
        antenna = State(per_ampere.voltage * amperes, per_ampere.current * amperes)

        points = dict(table.points) | {"input_power_w": input_w}
        intervals = {}
        for key in (*_PER_WATT, *_PER_ROOT_WATT):
            scale = (input_w / result.power_w) ** (1 if key in _PER_WATT else 0.5)
            points[key], known = points[key] * scale, result.intervals[key]
            intervals[key] = Interval(known.low * scale, known.high * scale)
        points |= _waves(runs[0].end_state(antenna), runs[0].response.z0_ohm)
        points |= {
            "antenna_voltage_v": np.abs(antenna.voltage),
            "antenna_current_a": np.abs(antenna.current),
        }

        headrooms = {
            "voltage": [
                limit / np.abs(peak([run], antenna, "voltage").level)
                for run in runs
                if (limit := max_voltage_v or run.line.voltage_limit_v)
            ],
            "current": [max_current_a / points["max_current_a"]] if max_current_a else [],
        }
        notices = list(result.warnings)
        weakest: dict[str, float] = {}
        for (name, headroom), key in zip(headrooms.items(), _PER_ROOT_WATT, strict=True):
            if headroom:
                safe = f"safe_power_by_{name}_w"
                points[safe] = input_w * np.min(headroom, axis=0) ** 2
                bounds = (
                    points[safe] * (points[key] / end) ** 2
                    for end in (intervals[key].high, intervals[key].low)
                )
                intervals[safe] = Interval(*bounds)
                least = int(np.argmin(np.nan_to_num(points[safe], nan=np.inf)))
                least_w, least_hz = points[safe][least], frequency_hz[least]
                weakest |= {f"least_{safe}": least_w, f"least_safe_power_by_{name}_hz": least_hz}
                if (over := points[safe] < input_w).any():
                    message = (
                        f"The line's {name} limit is exceeded {where(frequency_hz, over)}. Use "
                        f"less power: at {format_frequency(least_hz)}, the worst point, it is "
                        f"reached with {significant(least_w)} W."
                    )
                    notices.append(Notice(_EXCEEDED[name], message))
        if loss_budget_db is not None:
            points["highest_swr_for_budget"] = highest_swr(result.matched_loss_db, loss_budget_db)
        worst = int(np.argmax(np.nan_to_num(points["max_voltage_v"])))
        profile = _profile(line, frequency_hz[worst], State(*(part[[worst]] for part in antenna)))
    inherited = table.summary.get("intervals_leave_out")
    summary = {
        "loss_budget_db": loss_budget_db,
        **weakest,
        "intervals_leave_out": f"{inherited}; {_LEFT_OUT}" if inherited else _LEFT_OUT,
        "profile_hz": frequency_hz[worst],
        **profile,
    }
    return Table(summary, points | interval_columns(intervals), tuple(notices))


def highest_swr(matched_loss_db: Floats, budget_db: float) -> Floats:
    """The textbook formula turned round: |Γ|² = a(L − a)/(La − 1). NaN if SWR 1 is too much."""
    matched, allowed = 10 ** (matched_loss_db / 10), 10 ** (min(budget_db, 1000) / 10)
    return swr_of(np.sqrt(matched * (allowed - matched) / (allowed * matched - 1)))


def _waves(end: State, z0_ohm: Complexes) -> dict[str, Floats]:
    """At the line's antenna end. With a complex Z0, they differ by only nearly the net power."""
    conductance = (1 / z0_ohm).real
    forward, backward = (np.abs(end.voltage + sign * z0_ohm * end.current) / 2 for sign in (1, -1))
    return {
        "forward_w": forward**2 * conductance,
        "reflected_w": backward**2 * conductance,
        "peak_reactive_power_var": 2 * forward * backward * conductance,
    }


def _profile(line: Line, frequency_hz: float, antenna: State) -> dict[str, Any]:
    runs = list(line.runs(line.evaluate(np.array([frequency_hz]))))
    places, voltages, currents, real_points = [], [], [], []
    for run in runs:
        phase = float(run.response.propagation[0].imag)
        count = min(max(_PROFILE_POINTS, math.ceil(20 * phase)), 20_001)
        real = _real_positions(run, antenna, count)
        position = np.union1d(np.linspace(0, 1, count), real)
        state, length_m = (
            run.to_place(position).toward_shack(antenna),
            run.line.length_m or math.nan,
        )
        places.append(run.from_antenna_m + position * length_m)
        voltages.append(state.voltage)
        currents.append(state.current)
        real_points += [
            {"from_antenna_m": places[-1][at], "r_ohm": state.impedance()[at].real}
            for at in position.searchsorted(real)
        ]
    along = State(np.concatenate(voltages), np.concatenate(currents))
    return {
        "min_voltage_v": np.abs(along.voltage).min(),
        "min_current_a": np.abs(along.current).min(),
        "real_impedance_points": real_points,
        "profile": {
            "from_antenna_m": np.concatenate(places),
            "voltage_v": np.abs(along.voltage),
            "current_a": np.abs(along.current),
            "r_ohm": along.impedance().real,
            "x_ohm": along.impedance().imag,
            "reactive_power_var": (along.voltage * along.current.conj()).imag,
        },
    }


def _real_positions(run: Run, antenna: State, count: int) -> Floats:
    """Where the reactive power, which unlike X is smooth, passes through zero."""
    position = np.linspace(0, 1, count)
    state = run.to_place(position).toward_shack(antenna)
    power = state.voltage * state.current.conj()
    reactive = np.where(np.abs(power.imag) < 1e-9 * np.abs(power), 0, power.imag)
    if np.count_nonzero(reactive) < count / 2:
        return np.zeros(0)
    at = np.flatnonzero(reactive[:-1] * reactive[1:] < 0)
    between = position[at] + position[1] * reactive[at] / (reactive[at] - reactive[at + 1])
    return np.union1d(between, position[reactive == 0])
