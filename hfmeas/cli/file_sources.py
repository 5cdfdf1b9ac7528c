"""Sweeps from files and from typed impedances."""

import contextlib
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hfmeas.arrays import within
from hfmeas.errors import InputError, Notice
from hfmeas.sweep import Sweep
from hfmeas.units import format_span, parse_frequency, parse_impedance

from .groups import option, parsed, required

if TYPE_CHECKING:
    from hfmeas.calibration.sol import Calibration

_FILES = "Files"

AtOption = Annotated[str | None, option("--at", "FREQ", "The frequency of a typed figure.")]
ImpedanceOption = Annotated[str | None, option("--z", "Z", "A typed impedance, such as 4.7-j347.")]


@dataclass
class Files:
    """Reads sweeps from files, and corrects them."""

    cal: Annotated[
        Path | None, option("--cal", "CAL.json", "Correct the sweeps with this calibration.")
    ] = None
    start: Annotated[str | None, option("--start", "FREQ", "The lowest frequency to use.")] = None
    stop: Annotated[str | None, option("--stop", "FREQ", "The highest frequency to use.")] = None
    columns: Annotated[
        str | None, option("--columns", "FORM", "re-im, r-x, db-deg, mag-deg ...", _FILES)
    ] = None
    frequency_unit: Annotated[
        str | None, option("--frequency-unit", "UNIT", "For tables that name none.", _FILES)
    ] = None
    sheet: Annotated[str | None, option("--sheet", "NAME", "Of a workbook.", _FILES)] = None

    def __post_init__(self) -> None:
        self.notices: list[Notice] = []

    @cached_property
    def calibration(self) -> "Calibration | None":
        if self.cal is None:
            return None
        from hfmeas.files.calibrations import read_calibration

        return read_calibration(self.cal)

    def read(self, path: str) -> Sweep:
        from hfmeas.files.sweeps import read_sweep

        sweep = read_sweep(
            path, columns=self.columns, frequency_unit=self.frequency_unit, sheet=self.sheet
        )
        if self.start or self.stop:
            start_hz, stop_hz = (
                parsed(self.start, parse_frequency),
                parsed(self.stop, parse_frequency),
            )
            grid = sweep.frequency_hz
            kept = grid[within(grid, start_hz or 0, stop_hz or math.inf)]
            if not kept.size:
                span = format_span(grid[0], grid[-1])
                raise InputError(f"{path} ({span}) has no point between --start and --stop.")
            sweep = sweep.between(kept[0], kept[-1])
        return self.corrected(sweep)

    def corrected(self, sweep: Sweep) -> Sweep:
        return self.calibration.apply(sweep) if self.calibration else sweep

    def read_or_typed(self, text: str, at: str | None) -> Sweep:
        """An existing file, else an impedance at the frequency `at`."""
        with contextlib.suppress(OSError):
            if Path(text).exists():
                return self.read(text)
        try:
            parse_impedance(text)
        except InputError as error:
            if "could mean" in str(error):
                raise
            raise InputError(
                f"{text!r} is neither a file nor an impedance like 4.7-j347."
            ) from None
        return self.typed(text, at)

    def typed(self, impedance: str, at: str | None) -> Sweep:
        frequency_hz = parse_frequency(required(at, "A typed impedance needs its frequency: --at."))
        return self.corrected(Sweep.from_impedance(frequency_hz, parse_impedance(impedance)))

    def file_or_typed(self, file: str | None, z: str | None, at: str | None) -> Sweep:
        if (file is None) == (z is None):
            raise InputError("Give one source: a FILE, or an impedance with --z and --at.")
        if file is None:
            return self.typed(z or "", at)
        return self.nearest(self.read(file), at)

    @staticmethod
    def nearest(sweep: Sweep, at: str | None) -> Sweep:
        """The one point nearest to `at`, if that is given."""
        if at is None:
            return sweep
        grid, at_hz = sweep.frequency_hz, parse_frequency(at)
        if not within(grid[:1] * 0 + at_hz, grid[0], grid[-1]).all():
            raise InputError(
                f"--at {at} lies outside the sweep ({format_span(grid[0], grid[-1])})."
            )
        nearest_hz = grid[abs(grid - at_hz).argmin()]
        return sweep.between(nearest_hz, nearest_hz)
