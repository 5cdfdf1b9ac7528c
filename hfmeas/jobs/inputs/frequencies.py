"""The frequencies that the user asks about: single ones, and bands."""

import math
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from hfmeas.core.arrays import FEW_POINTS, Flags, Floats, covered, floats, within
from hfmeas.core.bands import BAND_MARGIN, Band, band_name
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.core.units import format_frequency, format_span


@dataclass(frozen=True)
class Wanted:
    """All of these together."""

    frequencies_hz: tuple[float, ...] = ()
    bands: tuple[Band, ...] = ()

    @classmethod
    def of(cls, at: "At") -> "Wanted":
        return at if isinstance(at, Wanted) else cls(() if at is None else (at,))

    @property
    def typical_hz(self) -> list[float]:
        """With one frequency for each band."""
        return sorted({*self.frequencies_hz, *(band.typical_hz for band in self.bands)})

    def spans(self, start_hz: float | None, stop_hz: float | None) -> list[tuple[float, float]]:
        """Of each band, the part between these limits."""
        lowest_hz, highest_hz = start_hz or 0.0, stop_hz or math.inf
        for band in self.bands:
            if band.stop_hz < lowest_hz or band.start_hz > highest_hz:
                raise InputError(f"{_described(band)} lies outside --start and --stop.")
        return [(max(b.start_hz, lowest_hz), min(b.stop_hz, highest_hz)) for b in self.bands]


At: TypeAlias = float | Wanted | None
"""One frequency, several, or whatever there is."""


def one_frequency(at: At, what: str) -> float | None:
    """For something that holds at one frequency only, such as `A typed impedance`."""
    typical_hz = Wanted.of(at).typical_hz
    if len(typical_hz) > 1:
        raise InputError(f"{what} is for one frequency: give one --at, or one --band.")
    return typical_hz[0] if typical_hz else None


def wanted_points(grid: Floats, at: At) -> Flags:
    """The point nearest to each frequency, and the points in each band."""
    wanted, kept = Wanted.of(at), np.full(len(grid), at is None)
    for at_hz in wanted.frequencies_hz:
        kept[_nearest(grid, at_hz)] = True
    for band in wanted.bands:
        kept |= _in_band(grid, band)
    return kept


def nearest_point(sweep: Sweep, at_hz: At) -> Sweep:
    """Or points, if several are wanted. The whole sweep, if no frequency is given."""
    if at_hz is None:
        return sweep
    kept = wanted_points(sweep.frequency_hz, at_hz)
    s21 = None if sweep.s21 is None else sweep.s21[kept]
    return replace(sweep, frequency_hz=sweep.frequency_hz[kept], s11=sweep.s11[kept], s21=s21)


def wanted_rows(table: Table, at: At) -> Table:
    """For a result that needs the whole sweep. Its summary stays that of the whole."""
    if at is None:
        return table
    kept = wanted_points(table.points["frequency_hz"], at)
    return replace(table, points={key: column[kept] for key, column in table.points.items()})


def _nearest(grid: Floats, at_hz: float) -> int:
    option = f"--at {format_frequency(at_hz).replace(' ', '')}"
    if not within(floats(at_hz), grid[0], grid[-1]).all():
        raise InputError(f"{option} lies outside the sweep ({format_span(grid[0], grid[-1])}).")
    nearest = int(abs(grid - at_hz).argmin())
    is_near = abs(grid[nearest] - at_hz) <= BAND_MARGIN * at_hz
    shares_band = band_name(at_hz) == band_name(grid[nearest]) != ""
    if len(grid) > FEW_POINTS and not (is_near or shares_band or covered(floats(at_hz), grid)[0]):
        raise InputError(
            f"{option} lies in a gap of the sweep: the nearest point is at "
            f"{format_frequency(grid[nearest])}."
        )
    return nearest


def _in_band(grid: Floats, band: Band) -> Flags:
    inside = within(grid, band.start_hz, band.stop_hz)
    if inside.any():
        return inside
    shares_off = np.maximum(1 - grid / band.start_hz, grid / band.stop_hz - 1)
    nearest = int(shares_off.argmin())
    if shares_off[nearest] > BAND_MARGIN:
        raise InputError(
            f"{_described(band)} has no point in the sweep ({format_span(grid[0], grid[-1])}): "
            f"the nearest is at {format_frequency(grid[nearest])}. Sweep that band."
        )
    inside[nearest] = True
    return inside


def _described(band: Band) -> str:
    return f"The {band.name} band ({format_span(band.start_hz, band.stop_hz)})"
