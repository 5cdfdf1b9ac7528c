"""Amateur bands, for tables and plots."""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Flags, Floats
from .errors import InputError

REGION_VARIABLE = "HFMEAS_REGION"
_REGION: ContextVar[int | None] = ContextVar("region", default=None)


@contextlib.contextmanager
def in_region(region: int | None) -> Iterator[None]:
    """For every band's edges within it, in this thread. None changes nothing."""
    token = _REGION.set(region or _REGION.get())
    try:
        yield
    finally:
        _REGION.reset(token)


def parse_region(typed: str) -> int:
    if typed.strip() not in ("1", "2", "3"):
        raise InputError(
            "The IARU region is 1 (Europe and Africa), 2 (the Americas) or 3 (Asia and the "
            f"Pacific), not {typed!r}."
        )
    return int(typed)


def present_region() -> int | None:
    """Outside `in_region`, the environment decides."""
    if (region := _REGION.get()) or not (typed := os.environ.get(REGION_VARIABLE)):
        return region
    try:
        return parse_region(typed)
    except InputError as error:
        raise InputError(f"{REGION_VARIABLE}: {error}") from None


@dataclass(frozen=True)
class Band:
    """Its edges are those of the present region, or else the widest of any.

    `typical_hz` lies in the band in every region.
    """

    name: str
    widest_start_hz: float
    widest_stop_hz: float
    typical_hz: float

    def edges_in(self, region: int | None) -> tuple[float, float]:
        """A country's own rules may be narrower."""
        widest = self.widest_start_hz, self.widest_stop_hz
        return _REGIONAL_EDGES.get((self.name, region or 0), widest)

    @property
    def start_hz(self) -> float:
        return self.edges_in(present_region())[0]

    @property
    def stop_hz(self) -> float:
        return self.edges_in(present_region())[1]

    @property
    def middle_hz(self) -> float:
        """Where to tune an antenna for it. Few use the upper part of 10 m or 6 m."""
        is_regional = present_region() is not None and self.name in ("80 m", "40 m")
        return (self.start_hz + self.stop_hz) / 2 if is_regional else self.typical_hz


BANDS = (
    Band("160 m", 1.8e6, 2.0e6, 1.9e6),
    Band("80 m", 3.5e6, 4.0e6, 3.65e6),
    Band("60 m", 5.3515e6, 5.3665e6, 5.36e6),
    Band("40 m", 7.0e6, 7.3e6, 7.1e6),
    Band("30 m", 10.1e6, 10.15e6, 10.125e6),
    Band("20 m", 14.0e6, 14.35e6, 14.175e6),
    Band("17 m", 18.068e6, 18.168e6, 18.118e6),
    Band("15 m", 21.0e6, 21.45e6, 21.225e6),
    Band("12 m", 24.89e6, 24.99e6, 24.94e6),
    Band("10 m", 28.0e6, 29.7e6, 28.5e6),
    Band("6 m", 50.0e6, 54.0e6, 50.2e6),
    Band("2 m", 144e6, 148e6, 145e6),
    Band("70 cm", 420e6, 450e6, 435e6),
)

_REGIONAL_EDGES = {
    ("160 m", 1): (1.81e6, 2.0e6),
    ("80 m", 1): (3.5e6, 3.8e6),
    ("80 m", 3): (3.5e6, 3.9e6),
    ("40 m", 1): (7.0e6, 7.2e6),
    ("40 m", 3): (7.0e6, 7.2e6),
    ("2 m", 1): (144e6, 146e6),
    ("70 cm", 1): (430e6, 440e6),
    ("70 cm", 3): (430e6, 440e6),
}
HF_BANDS = tuple(band for band in BANDS if band.widest_stop_hz < 30e6)

_MOST_PLAIN_ROWS = 12
_FEWEST_BAND_ROWS = 3
# A sweep's grid often steps over a narrow band; a point this close still stands for it.
BAND_MARGIN = 0.01


def band_named(name: str) -> Band:
    """From `80m`, `80 m`, `80` or `70cm`."""
    plain = name.lower().replace(" ", "")
    for band in BANDS:
        if band.name.replace(" ", "") in (plain, plain + "m", plain + "cm"):
            return band
    known = ", ".join(band.name.replace(" ", "") for band in BANDS)
    raise InputError(f"There is no band {name!r}, only {known}.")


def band_at(frequency_hz: float, margin: float = 0.0) -> Band | None:
    """The one that holds the frequency, give or take a relative margin."""
    for band in BANDS:
        if (
            band.widest_start_hz * (1 - margin)
            <= frequency_hz
            <= band.widest_stop_hz * (1 + margin)
        ):
            is_within = band.start_hz * (1 - margin) <= frequency_hz <= band.stop_hz * (1 + margin)
            return band if is_within else None
    return None


def band_name(frequency_hz: float, margin: float = 0.0) -> str:
    """Empty outside the bands."""
    return band.name if (band := band_at(frequency_hz, margin)) else ""


def overview_rows(frequency_hz: Floats) -> list[tuple[str, int]]:
    """(band name, index) of the points for a short table: one per band, else evenly spread."""
    count = len(frequency_hz)
    if count > _MOST_PLAIN_ROWS and (rows := _band_rows(frequency_hz)):
        return _with_lone_points(rows, frequency_hz)
    shown = count if count <= _MOST_PLAIN_ROWS else _MOST_PLAIN_ROWS - 1
    indices = np.linspace(0, count - 1, shown).round().astype(int)
    return [
        (band_name(frequency_hz[index], BAND_MARGIN / 10), index) for index in map(int, indices)
    ]


def worst_rows(frequency_hz: Floats, badness: ArrayLike) -> list[tuple[str, int]]:
    """As `overview_rows`, but each row is the worst of the points that it stands for.

    NaN is worst of all. Among equals, the point nearest to the usual row's is taken.
    """
    usual = overview_rows(frequency_hz)
    if len(usual) == len(frequency_hz):
        return usual
    bad = np.nan_to_num(np.asarray(badness, dtype=float), nan=np.inf, posinf=np.inf)
    names = np.full(len(frequency_hz), "", dtype=object)
    for band in BANDS:
        names[(band.start_hz <= frequency_hz) & (frequency_hz <= band.stop_hz)] = band.name

    def worst_of(chosen: Flags, near_hz: float) -> int:
        equals = np.flatnonzero(chosen & np.isclose(bad, bad[chosen].max(), rtol=1e-9, atol=0))
        return int(equals[np.argmin(np.abs(frequency_hz[equals] - near_hz))])

    if _band_rows(frequency_hz):
        rows = dict(_band_rows(frequency_hz)) | {
            band.name: worst_of(names == band.name, band.typical_hz)
            for band in BANDS
            if band.name in names
        }
        return _with_lone_points(list(rows.items()), frequency_hz)
    # Evenly spread rows stand for the points around them, apart for each band among those.
    centres = np.array([index for _, index in usual])
    nearest = np.searchsorted((centres[1:] + centres[:-1]) / 2, np.arange(len(frequency_hz)))
    spread = [
        (name, worst_of((nearest == row) & (names == name), frequency_hz[centre]))
        for row, centre in enumerate(centres)
        for name in set(names[nearest == row])
    ]
    return sorted(spread, key=lambda row: row[1])


def _with_lone_points(rows: list[tuple[str, int]], frequency_hz: Floats) -> list[tuple[str, int]]:
    """A frequency that was asked for beside some bands has no band's row to stand for it."""
    steps, shown = np.diff(frequency_hz), {index for _, index in rows}
    shares = steps / frequency_hz[1:]
    leaps = (steps > 5 * np.median(steps)) & (shares > 5 * np.median(shares))
    lone = np.flatnonzero(np.r_[True, leaps] & np.r_[leaps, True]).tolist()
    more = [("", i) for i in lone if i not in shown and not band_name(frequency_hz[i])]
    return sorted([*rows, *more[:_MOST_PLAIN_ROWS]], key=lambda row: row[1])


def _band_rows(frequency_hz: Floats) -> list[tuple[str, int]]:
    """The typical point of each band; none if the sweep has too few bands to be shown so."""
    nearest = [(b.name, int(np.argmin(np.abs(frequency_hz - b.typical_hz)))) for b in BANDS]
    rows = [row for row in nearest if band_name(frequency_hz[row[1]], BAND_MARGIN) == row[0]]
    return rows if len(rows) >= _FEWEST_BAND_ROWS else []
