"""A plan's figures against time."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from hfmeas.core.arrays import Floats

from .figures import Curve, Figure, line_figure


def seconds_of(times: Sequence[str]) -> Floats:
    """NaN for a time that cannot be read."""

    def seconds(time: str) -> float:
        try:
            return datetime.fromisoformat(time).timestamp()
        except ValueError:
            return math.nan

    return np.array([seconds(time) for time in times])


def time_figure(
    title: str, unit: str, curves: Sequence[Curve], *, limit: float | None = None, log: bool = False
) -> Figure | None:
    """Each curve's `x` is from `seconds_of`. None if there is nothing to draw."""
    places = [curve.x for curve in curves if curve.x is not None]
    times = np.concatenate([np.zeros(0), *places])
    figures = (each for c in curves for each in (c.values, c.low) if each is not None)
    if not (np.isfinite(times).any() and any(np.isfinite(each).any() for each in figures)):
        return None
    began, ended = float(np.nanmin(times)), float(np.nanmax(times))
    # Counted from the start, the seconds outlast the rounding of a figure's numbers.
    drawn = [
        Curve(c.name, c.values, c.low, c.high, c.as_dots, x - began)
        for c, x in zip(curves, places, strict=True)
    ]
    margin_s = max(1.0, 0.03 * (ended - began))
    ends = np.array([-margin_s, ended - began + margin_s])
    if limit is not None:
        drawn.append(Curve(f"Limit, {limit:g}", np.full(2, limit), x=ends))
    figure = line_figure(title, "Time, UTC", unit, np.zeros(0), drawn, log=log)

    def dates(seconds: Sequence[float | None]) -> list[str | None]:
        return [None if each is None else _date(began + each) for each in seconds]

    for trace in figure.data:
        trace["x"] = dates(trace["x"])
    figure.layout["xaxis"] |= {"type": "date", "range": dates(ends.tolist()), "nticks": 5}
    figure.layout["legend"]["y"] = -0.27
    return figure


def _date(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d %H:%M:%S.%f")[:-3]
