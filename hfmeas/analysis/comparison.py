"""What changed between two results on the same frequencies."""

from typing import Any

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.table import Table
from hfmeas.core.uncertainty import COVERAGE_FACTOR, Interval, bound_keys, interval_columns

_COMPARED = ("r_ohm", "x_ohm", "swr", "swr_line", "total_loss_db")
# At two standard deviations, one of several quantities would often differ by chance.
_CLEAR_SIGMAS = 3


def change_columns(first: Table, second: Table) -> dict[str, Any]:
    """Second minus first. Their errors are taken as independent."""
    points = {"frequency_hz": first.points["frequency_hz"]}
    intervals, differs = {}, np.zeros(len(points["frequency_hz"]), dtype=bool)
    for key in (key for key in _COMPARED if key in first.points):
        with np.errstate(invalid="ignore"):
            (below_1, above_1), (below_2, above_2) = _reaches(first, key), _reaches(second, key)
            change = second.points[key] - first.points[key]
            below, above = np.hypot(below_2, above_1), np.hypot(above_2, below_1)
            toward_zero = np.where(change > 0, below, above)
            differs |= np.abs(change) > toward_zero * _CLEAR_SIGMAS / COVERAGE_FACTOR
            intervals[f"change_{key}"] = Interval(change - below, change + above)
        points |= {f"first_{key}": first.points[key], f"second_{key}": second.points[key]}
        points[f"change_{key}"] = change
        for name, table in (("first", first), ("second", second)):
            points |= {f"{name}_{k}": table.points[k] for k in bound_keys(key) if k in table.points}
    return {**points, **interval_columns(intervals), "differs": differs}


def _reaches(table: Table, key: str) -> tuple[Floats, Floats]:
    """How far the interval reaches below and above the value."""
    low, high = (table.points.get(bound, np.nan) for bound in bound_keys(key))
    return table.points[key] - low, high - table.points[key]
