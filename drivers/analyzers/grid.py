"""The frequencies of a sweep, and the even segments in which an instrument can measure them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hfmeas.core.errors import InputError
from hfmeas.core.units import format_frequency

Hertz: TypeAlias = NDArray[np.int64]
Spacing: TypeAlias = Literal["linear", "log"]

MAX_SWEEP_POINTS = 1_000_001


def frequency_grid(start_hz: float, stop_hz: float, points: int, spacing: Spacing) -> Hertz:
    """Rounded to whole hertz, which is what instruments take."""
    if spacing not in ("linear", "log"):
        raise InputError(f"The spacing must be linear or log, not {spacing!r}.")
    if not 1 <= points <= MAX_SWEEP_POINTS:
        raise InputError(f"A sweep takes 1 to {MAX_SWEEP_POINTS} points, not {points}.")
    if not 1 <= start_hz <= stop_hz < 1e13:
        raise InputError(
            f"The start ({format_frequency(start_hz)}) must be above zero, and not above the stop "
            f"({format_frequency(stop_hz)})."
        )
    if points == 1 and start_hz != stop_hz:
        raise InputError("A sweep of one point needs the same start and stop.")
    if spacing == "log":
        grid = np.round(np.geomspace(start_hz, stop_hz, points)).astype(np.int64)
    else:
        grid = rounded_steps(round(start_hz), round(stop_hz), points)
    if np.any(np.diff(grid) <= 0):
        raise InputError(f"{points} points would lie less than 1 Hz apart. Use fewer.")
    return grid


def rounded_steps(start_hz: int, stop_hz: int, points: int) -> Hertz:
    """f[i] = start + (i·span + n//2)//n for n steps, as NanoVNA firmware computes it."""
    steps = max(points - 1, 1)
    return start_hz + (np.arange(points) * (stop_hz - start_hz) + steps // 2) // steps


def equal_steps(start_hz: int, stop_hz: int, points: int) -> Hertz:
    """For instruments that take a whole number of hertz as the step."""
    return start_hz + np.arange(points) * ((stop_hz - start_hz) // max(points - 1, 1))


@dataclass(frozen=True)
class Segment:
    """One even sweep of the instrument. Every `stride`-th point is wanted, `wanted` in all."""

    start_hz: int
    stop_hz: int
    points: int
    stride: int
    wanted: int

    @property
    def kept(self) -> slice:
        return slice(0, self.wanted * self.stride, self.stride)


def segments(
    grid: Hertz, fewest: int, most: int, steps: Callable[[int, int, int], Hertz], slack_hz: int = 0
) -> Iterator[Segment]:
    """Long runs for which the instrument's own `steps` land on `grid`, give or take `slack_hz`."""
    first = 0
    while first < len(grid):
        run = grid[first : first + most]
        bends = np.flatnonzero(np.abs(np.diff(run) - np.diff(run[:2])) > 1)
        for wanted in range(bends[0] + 1 if bends.size else len(run), 0, -1):
            stride = math.ceil((fewest - 1) / (wanted - 1)) or 1 if wanted > 1 else 1
            points = max((wanted - 1) * stride + 1, fewest)
            segment = Segment(int(run[0]), int(run[wanted - 1]), points, stride, wanted)
            reached = steps(segment.start_hz, segment.stop_hz, points)[segment.kept]
            if points <= most and np.abs(reached - run[:wanted]).max() <= slack_hz:
                break
        yield segment
        first += segment.wanted
