"""The keys of a monitor's row that hold the impedance under power.

While the sign of X is open, every interval spans both candidates, and each candidate has its own
keys as well. `input_x_ohm` is then the inductive one's, and the feedpoint has no single value.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hfmeas.analysis.meters.drawn import Estimate, drawn_feedpoint, drawn_impedance
from hfmeas.calibration.detector.impedance import Candidate
from hfmeas.calibration.detector.reading import PowerReading
from hfmeas.core.uncertainty import bound_keys, with_bounds
from hfmeas.line.base import Line

_SIDES = ("inductive_", "capacitive_")
_OF_EACH_SIDE = ("input_r_ohm", "input_x_ohm", "r_ohm", "x_ohm", "total_loss_db")


IMPEDANCE_COLUMNS = (
    *with_bounds("input_r_ohm", "input_x_ohm"),
    "x_sign_known",
    *with_bounds("r_ohm", "x_ohm", "line_voltage_v"),
    *("swr_line", "total_loss_db"),
)
_SIDE_KEYS = with_bounds(*(side + key for side in _SIDES for key in _OF_EACH_SIDE))
RESISTANCE_KEYS = ("input_r_ohm", "r_ohm", *(f"{side}r_ohm" for side in _SIDES))


def no_impedance() -> dict[str, Any]:
    return dict.fromkeys((*IMPEDANCE_COLUMNS, *_SIDE_KEYS), math.nan) | {"x_sign_known": False}


def input_keys(candidates: Sequence[Candidate]) -> dict[str, Any]:
    found = [drawn_impedance(candidate.gamma, candidate.null_ohm) for candidate in candidates]
    found = [{f"input_{key}": figure for key, figure in each.items()} for each in found]
    keys = _flat(_spanning(found)) | {"x_sign_known": len(candidates) == 1}
    return keys | _of_each_side(found) if _are_apart(candidates) else keys


def feedpoint_keys(
    candidates: Sequence[Candidate],
    line: Line,
    frequency_hz: float,
    reading: PowerReading,
    scalar: Mapping[str, float],
) -> dict[str, float]:
    """`scalar` holds the ranges that the magnitude alone leaves, which these can only narrow."""
    found = [drawn_feedpoint(line, frequency_hz, c.gamma, c.null_ohm) for c in candidates]
    figures = _spanning(found)
    for key in ("swr_line", "total_loss_db"):
        figures[key] = _narrowed(figures[key], *(scalar[bound] for bound in bound_keys(key)))
    per_root_watt = figures.pop("volts_per_root_watt")
    watts = np.array([reading.forward_w, reading.forward_low_w, reading.forward_high_w])
    root_w = np.sqrt(watts * reading.peak_forward_w / reading.forward_w)
    figures["line_voltage_v"] = Estimate(*(root_w * per_root_watt).tolist())
    keys = _flat(figures)
    keys["max_voltage_v"] = min(scalar["max_voltage_v"], keys["line_voltage_high_v"])
    if _are_apart(candidates):
        keys |= dict.fromkeys(figures, math.nan) | _of_each_side(found)
    return keys


def _are_apart(candidates: Sequence[Candidate]) -> bool:
    """Those of a nearly resistive load run into each other, and are one answer."""
    if len(candidates) < 2:
        return False
    return bool(np.mean(candidates[0].gamma == candidates[1].gamma) < 0.025)


def _spanning(found: Sequence[Mapping[str, Estimate]]) -> dict[str, Estimate]:
    return {
        key: Estimate(
            first.value,
            float(np.fmin.reduce([each[key].low for each in found])),
            float(np.fmax.reduce([each[key].high for each in found])),
        )
        for key, first in found[0].items()
    }


def _narrowed(figure: Estimate, low: float, high: float) -> Estimate:
    low, high = np.fmax(figure.low, low), np.fmin(figure.high, high)
    if low > high or figure.value < low or figure.value > high:
        return figure
    return Estimate(figure.value, float(low), float(high))


def _of_each_side(found: Sequence[Mapping[str, Estimate]]) -> dict[str, float]:
    sides = zip(_SIDES, found, strict=True)
    return _flat({s + key: each[key] for s, each in sides for key in each if key in _OF_EACH_SIDE})


def _flat(figures: Mapping[str, Estimate]) -> dict[str, Any]:
    return {
        name: number
        for key, figure in figures.items()
        for name, number in zip(with_bounds(key), figure, strict=True)
    }
