"""The heat along a whole feed, and the limit that each of its lines sets to it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hfmeas.core.arrays import Flags, Floats
from hfmeas.core.errors import InputError
from hfmeas.core.text.references import ref
from hfmeas.core.uncertainty import Interval
from hfmeas.line.base import Run, State
from hfmeas.line.heat import Heat, Losses, hottest_position, whole_heat
from hfmeas.line.heat_limit import HeatLimit, conductor_limit, like_cables_limit, rated_limit
from hfmeas.line.nominal.datasheet import DatasheetLine, require_positive


def heat_columns(runs: Sequence[Run], antenna: State) -> dict[str, Any]:
    """At the hottest place and in all, while the power is on. Lumped parts are not counted."""
    hottest, places_m = [], []
    for run in runs:
        position = hottest_position(run, antenna, Losses.of(run))
        hottest.append(Losses.per_metre(run).heat(run.to_place(position).toward_shack(antenna)))
        places_m.append(run.from_antenna_m + position * (run.line.length_m or np.nan))
    # argmax takes NaN for the greatest, so one run of unknown length leaves the whole unknown.
    which = np.argmax([heat.total for heat in hottest], axis=0)
    points = np.arange(len(which))
    most = Heat(*np.array(hottest)[which, :, points].T)
    whole = Heat(*np.sum([whole_heat(run, antenna) for run in runs], axis=0))
    is_physical = np.all([_is_physical(run) for run in runs], axis=0)
    split = {
        "max_heat_copper_w_per_m": most.copper,
        "max_heat_dielectric_w_per_m": most.dielectric,
        "copper_heat_w": whole.copper,
        "dielectric_heat_w": whole.dielectric,
    }
    return {
        "max_heat_w_per_m": most.total,
        "max_heat_from_antenna_m": np.array(places_m)[which, points],
        "line_heat_w": whole.total,
        **{key: np.where(is_physical, watts, np.nan) for key, watts in split.items()},
        "heat_split_known": is_physical & all(map(_models_dielectric, runs)),
    }


def _is_physical(run: Run) -> Flags:
    """A measured Z0 whose angle is a little off gives the right loss, but a negative R or G."""
    return np.asarray(np.min(Losses.of(run), axis=0) >= 0)


def _models_dielectric(run: Run) -> bool:
    """The published model of a line puts all of its loss into R."""
    return not isinstance(run.line, DatasheetLine) or run.line.causal


def heat_spread(points: Mapping[str, Any], intervals: Mapping[str, Interval]) -> Interval:
    """The bounds of R|I|² + G|U|² over its value, from those of the highest I and U."""
    share = np.nan_to_num(points["max_heat_dielectric_w_per_m"] / points["max_heat_w_per_m"])
    current, voltage = (spread(points, intervals, k) for k in ("max_current_a", "max_voltage_v"))
    return Interval(
        (1 - share) * current.low + np.where(share > 0, share * voltage.low, 0),
        (1 - share) * current.high + np.where(share > 0, share * voltage.high, 0),
    )


def spread(points: Mapping[str, Any], intervals: Mapping[str, Interval], key: str) -> Interval:
    """The bounds of a level's square, over that square."""
    bounds = intervals[key]
    return Interval((bounds.low / points[key]) ** 2, (bounds.high / points[key]) ** 2)


def with_loss_error(
    by_level: Interval, points: Mapping[str, Any], intervals: Mapping[str, Interval]
) -> Interval:
    """A heat's spread, widened by that of the line's loss as an independent factor."""
    loss_db, bounds = points["total_loss_db"], intervals["total_loss_db"]
    is_lossy = points["matched_loss_db"] > 0

    def factor(level: Floats, bound_db: Floats) -> Floats:
        by_loss = np.where(is_lossy, np.maximum(bound_db / loss_db, 0), 1)
        return np.asarray(np.exp(np.hypot(np.log(level), np.log(by_loss))))

    return Interval(1 / factor(by_level.low, bounds.low), factor(by_level.high, bounds.high))


def heat_limits(
    runs: Sequence[Run], frequency_hz: Floats, conductor_diameter_m: float | None
) -> list[HeatLimit | None]:
    """One for each run. A stated conductor is for those of unknown size, or the one unrated."""
    limits = [rated_limit(run, frequency_hz) for run in runs]
    sizes = {
        index: run.line.conductor_diameter_m
        for index, run in enumerate(runs)
        if limits[index] is None
    }
    if conductor_diameter_m is not None:
        require_positive(conductor_diameter_m=conductor_diameter_m)
        meant = [index for index, size in sizes.items() if size is None or len(sizes) == 1]
        if not meant:
            raise InputError(
                "Each line of this feed has its maker's power rating or its own conductor's size. "
                f"Leave out {ref('conductor_diameter_m')}."
            )
        sizes |= dict.fromkeys(meant, conductor_diameter_m)
    for index, size in sizes.items():
        if size is not None:
            run = runs[index]
            is_own = size == run.line.conductor_diameter_m
            like = like_cables_limit(run, frequency_hz) if is_own else None
            limits[index] = like or conductor_limit(run, frequency_hz, size)
    return limits
