"""The frequencies that the user asks about: single ones, and bands."""

import math
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from hfmeas.core.arrays import FEW_POINTS, Flags, Floats, covered, floats, within
from hfmeas.core.bands import BAND_MARGIN, Band, band_name
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.core.units import format_frequency, format_span
from hfmeas.jobs.requests.fields import Absent, Field, Fields, Impedance, Number, Numbers, option
from hfmeas.jobs.requests.syntax import BAND, FREQUENCY, IMPEDANCE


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
                raise InputError(
                    f"{_described(band)} lies outside {ref('start_hz')} and {ref('stop_hz')}."
                )
        return [(max(b.start_hz, lowest_hz), min(b.stop_hz, highest_hz)) for b in self.bands]


At: TypeAlias = float | Wanted | None
"""One frequency, several, or whatever there is."""


_SWEEP_ON_SHOW = Absent("The page works on the sweep on show, in the band that is chosen.")


class Span(Fields, heading="Frequencies"):
    start_hz: Number = option(FREQUENCY, "--start", "The lowest frequency to use.", label="From")
    stop_hz: Number = option(FREQUENCY, "--stop", "The highest frequency to use.", label="To")


class Frequencies(Fields, heading="Frequencies", page=_SWEEP_ON_SHOW):
    at_hz: Numbers = option(
        FREQUENCY.repeated(),
        "--at",
        "Only this frequency.",
        key=Absent("A [[sweep]] of one frequency has it as both start and stop."),
    )
    band: Field[Any, tuple[Band, ...]] = option(
        BAND.repeated(), "--band", "Only this band, such as 80m.", key="bands"
    )

    @property
    def wanted(self) -> At:
        """A lone frequency is a number."""
        wanted = Wanted(tuple(sorted(set(self.at_hz))), tuple(dict.fromkeys(self.band)))
        if wanted.bands or len(wanted.frequencies_hz) > 1:
            return wanted
        return wanted.frequencies_hz[0] if wanted.frequencies_hz else None

    @property
    def typical_hz(self) -> list[float]:
        return Wanted.of(self.wanted).typical_hz


class TypedImpedance(Frequencies):
    impedance_ohm: Impedance = option(
        IMPEDANCE,
        "--z",
        "A typed impedance, such as 4.7-j347, in place of a sweep.",
        label=_SWEEP_ON_SHOW,
        key=Absent("A plan measures."),
    )

    @property
    def wanted(self) -> At:
        at = super().wanted
        return at if self.impedance_ohm is None else one_frequency(at, "A typed impedance")


def one_frequency(at: At, what: str) -> float | None:
    """For something that holds at one frequency only, such as `A typed impedance`."""
    typical_hz = Wanted.of(at).typical_hz
    if len(typical_hz) > 1:
        raise InputError(
            f"{what} is for one frequency: give one {ref('at_hz')}, or one {ref('band')}."
        )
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
    asked = ref(at_hz=format_frequency(at_hz).replace(" ", ""))
    if not within(floats(at_hz), grid[0], grid[-1]).all():
        raise InputError(f"{asked} lies outside the sweep ({format_span(grid[0], grid[-1])}).")
    nearest = int(abs(grid - at_hz).argmin())
    is_near = abs(grid[nearest] - at_hz) <= BAND_MARGIN * at_hz
    shares_band = band_name(at_hz) == band_name(grid[nearest]) != ""
    if len(grid) > FEW_POINTS and not (is_near or shares_band or covered(floats(at_hz), grid)[0]):
        raise InputError(
            f"{asked} lies in a gap of the sweep: the nearest point is at "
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
