"""Sweeps from files and from typed impedances."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from hfmeas.arrays import floats, within
from hfmeas.errors import InputError, Notice
from hfmeas.sweep import Sweep
from hfmeas.units import format_frequency, format_span

if TYPE_CHECKING:
    from hfmeas.calibration.sol import Calibration


@dataclass(frozen=True, kw_only=True)
class Reader:
    """How files are read, narrowed and corrected."""

    calibration_file: Path | None = None
    start_hz: float | None = None
    stop_hz: float | None = None
    columns: str | None = None
    frequency_unit: str | None = None
    sheet: str | None = None

    @cached_property
    def calibration(self) -> Calibration | None:
        if self.calibration_file is None:
            return None
        from hfmeas.files.own.calibrations import read_calibration

        return read_calibration(self.calibration_file)

    def read(self, path: str) -> Sweep:
        from hfmeas.files.sweeps import read_sweep

        sweep = read_sweep(
            path, columns=self.columns, frequency_unit=self.frequency_unit, sheet=self.sheet
        )
        if self.start_hz or self.stop_hz:
            grid = sweep.frequency_hz
            kept = grid[within(grid, self.start_hz or 0, self.stop_hz or math.inf)]
            if not kept.size:
                span = format_span(grid[0], grid[-1])
                raise InputError(f"{path} ({span}) has no point between --start and --stop.")
            sweep = sweep.between(kept[0], kept[-1])
        return self.corrected(sweep)

    def corrected(self, sweep: Sweep) -> Sweep:
        return self.calibration.apply(sweep) if self.calibration else sweep


@dataclass(frozen=True)
class FromFile:
    """With `at_hz`, only the point nearest to that."""

    path: str
    reader: Reader
    at_hz: float | None = None

    def obtain(self) -> tuple[Sweep, Sequence[Notice]]:
        return nearest_point(self.reader.read(self.path), self.at_hz), ()


@dataclass(frozen=True)
class Typed:
    impedance_ohm: complex
    at_hz: float
    reader: Reader

    def obtain(self) -> tuple[Sweep, Sequence[Notice]]:
        return self.reader.corrected(Sweep.from_impedance(self.at_hz, self.impedance_ohm)), ()


def nearest_point(sweep: Sweep, at_hz: float | None) -> Sweep:
    """The whole sweep, if no frequency is given."""
    if at_hz is None:
        return sweep
    grid = sweep.frequency_hz
    if not within(floats(at_hz), grid[0], grid[-1]).all():
        raise InputError(
            f"--at {format_frequency(at_hz).replace(' ', '')} lies outside the sweep "
            f"({format_span(grid[0], grid[-1])})."
        )
    nearest_hz = grid[abs(grid - at_hz).argmin()]
    return sweep.between(nearest_hz, nearest_hz)
