"""The fields of planning tasks that say what the antenna is: a sweep, an impedance or a model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from hfmeas.analysis.feedpoint.result import Feedpoint
from hfmeas.analysis.ground import PERFECT, Ground
from hfmeas.core.bands import HF_BANDS
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import SweepLike
from hfmeas.core.text.references import ref
from hfmeas.files.atomic import PathLike
from hfmeas.jobs.requests.fields import (
    Absent,
    Count,
    DefaultNumber,
    Field,
    Number,
    Switch,
    option,
    required,
    switch,
)
from hfmeas.jobs.requests.syntax import COUNT, DIAMETER, LENGTH, instance_of

from .dipole import Dipole
from .files import SWEEP, AtFeedpoint, Files, NamedSweep, sweep_argument, take_sweep
from .frequencies import TypedImpedance, Wanted
from .sources import GivenSweep, Source

_MEASURES = Absent("The page works on the station's own antenna, as swept from the shack end.")
_GROUND = replace(instance_of(lambda: Ground, "Ground"), metavar="SOIL", parse=str)
_MOST_MODELLED_POINTS = 2001


class Antenna(TypedImpedance, Files, heading="Modelled dipole", page=_MEASURES):
    dipole_arm_m: Number = option(
        LENGTH.shown_as("ARM"), "--dipole", "Model a dipole with arms of this length."
    )
    height_m: Number = option(LENGTH, "--height", "Of the dipole's centre.")
    end_height_m: Number = option(LENGTH, "--end-height", "Of its ends, for an inverted V.")
    ground: Field[Ground | str | None, Ground | str | None] = option(
        _GROUND, "--ground", "poor, average, good, or 13:5mS/m; else perfect."
    )
    wire_diameter_m: DefaultNumber = option(DIAMETER, "--wire", "Of its wire.", default="2mm")
    points: Count = option(COUNT, "--points", "Across the span, or in each band.")

    def antenna_source(self, sweep: NamedSweep | None, *, at_antenna: bool = False) -> Source:
        """If the sweep is wanted `at_antenna`, a station gives its feedpoint."""
        typed, arm_m = self.impedance_ohm, self.dipole_arm_m
        if arm_m is None and self.is_given("ground", "end_height_m"):
            raise InputError(
                f"{ref('ground')} and {ref('end_height_m')} describe a {ref('dipole_arm_m')}."
            )
        if [sweep, typed, arm_m].count(None) != 2 or (arm_m and self.calibration):
            raise InputError(
                f"Give one source: {ref('sweep')}, {ref('impedance_ohm')} with {ref('at_hz')}, or "
                f"{ref('dipole_arm_m')}."
            )
        if sweep is not None:
            file = self.file(sweep, self.wanted)
            return AtFeedpoint(file) if at_antenna else file
        if typed is not None:
            return self.file_or_typed(typed, self.wanted)
        assert arm_m is not None
        return self.modelled(arm_m, self._modelled_hz())

    def modelled(self, arm_m: float, frequencies_hz: Sequence[float]) -> Dipole:
        return Dipole(
            arm_length_m=arm_m,
            height_m=required(self.height_m, f"A dipole needs its {ref('height_m')}."),
            diameter_m=self.wire_diameter_m,
            frequencies_hz=frequencies_hz,
            ground=PERFECT if self.ground is None else self.ground,
            end_height_m=self.end_height_m,
        )

    def _modelled_hz(self) -> list[float]:
        """Unless `points` says otherwise, a band is modelled at its edges and its typical point."""
        at, start_hz, stop_hz = self.wanted, self.start_hz, self.stop_hz
        wanted, points = Wanted.of(at), self.points or 101
        if at is None and not (start_hz or stop_hz or self.points):
            return [band.typical_hz for band in HF_BANDS]
        if not 1 <= points * (len(wanted.bands) or 1) <= _MOST_MODELLED_POINTS:
            raise InputError(f"A dipole is modelled at 1 to {_MOST_MODELLED_POINTS} points.")
        if at is None:
            return list(np.linspace(start_hz or 1.8e6, stop_hz or 30e6, points))
        modelled_hz = set(wanted.frequencies_hz)
        for band, (low_hz, high_hz) in zip(
            wanted.bands, wanted.spans(start_hz, stop_hz), strict=True
        ):
            typical_hz = min(max(band.typical_hz, low_hz), high_hz)
            if self.points is None:
                modelled_hz |= {low_hz, typical_hz, high_hz}
            else:
                modelled_hz |= (
                    set(np.linspace(low_hz, high_hz, points)) if points > 1 else {typical_hz}
                )
        return sorted(modelled_hz)


def _take_load(given: Any, name: str) -> NamedSweep | Feedpoint:
    return given if isinstance(given, Feedpoint) else take_sweep(given, name)


LoadField: TypeAlias = Field[
    SweepLike | PathLike | GivenSweep | Feedpoint | None, NamedSweep | Feedpoint | None
]


def load_argument() -> Any:
    """A sweep or, in Python, both ends of a feed that are worked out already."""
    return sweep_argument().but(
        syntax=replace(SWEEP, take=_take_load, annotation=f"{SWEEP.annotation} | Feedpoint")
    )


class EitherEnd(Antenna, page=_MEASURES):
    """For a task that takes the shack end's sweep, or else the antenna's own."""

    at_antenna: Switch = switch(
        "--antenna", "The sweep is of the antenna itself, not the shack end."
    )

    def require_no_other_source(self, *more: str) -> None:
        """Beside a `Feedpoint`, which has been worked out from its own."""
        if others := [*self.given_of(Antenna), *filter(self.is_given, more)]:
            raise InputError(f"A result is used as it was worked out: leave out {ref(*others)}.")

    @property
    def is_at_antenna(self) -> bool:
        return self.at_antenna or self.dipole_arm_m is not None
