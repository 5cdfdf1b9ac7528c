"""Sweeps from files, from sessions' folders and from typed impedances."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from hfmeas.calibration.overshoot import trimmed_to_calibration
from hfmeas.core.arrays import within
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.sweep import Sweep
from hfmeas.core.units import format_span
from hfmeas.files.feeds.entries import folder_named

from .frequencies import At
from .frequencies import nearest_point as nearest_point
from .sources import Source

if TYPE_CHECKING:
    from hfmeas.calibration.sol import Calibration

    from .folders import SessionFolder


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
        if folder := folder_named(self.calibration_file):
            from .folders import SessionFolder

            return SessionFolder(folder).calibration()
        from hfmeas.files.own.calibrations import read_calibration

        return read_calibration(self.calibration_file)

    def read(self, path: str, step: str = "antenna") -> Sweep:
        """`step` is the sweep that is meant, if `path` is a session's folder."""
        return self.read_with_notices(path, step)[0]

    def read_with_notices(self, path: str, step: str) -> tuple[Sweep, Sequence[Notice]]:
        """Only a calibration gives rise to any."""
        notices: list[Notice] = []
        if session := self.session(path, notices):
            return self.narrowed(session.sweep(step), path), notices
        from hfmeas.files.sweeps import read_sweep

        sweep = read_sweep(
            path, columns=self.columns, frequency_unit=self.frequency_unit, sheet=self.sheet
        )
        return self.corrected(self.narrowed(sweep, path))

    def session(self, path: str, notices: list[Notice] | None = None) -> SessionFolder | None:
        """Another calibration than its own takes that one's place, and never adds to it.

        What comes up in correcting its sweeps is added to `notices`.
        """
        if (folder := folder_named(path)) is None:
            return None
        from .folders import SessionFolder

        if self.calibration is None:
            return SessionFolder(folder)
        calibrated_by = folder_named(self.calibration_file or "")
        is_own = calibrated_by is not None and calibrated_by.samefile(folder)

        def recorrect(raw: Sweep) -> Sweep | None:
            # A sweep from before the session was calibrated again keeps the calibration of its day.
            if is_own and (
                raw.provenance.settings.get("calibration") or raw.provenance.calibration_id
            ):
                return None
            if (part := self.within_span(raw)) is None:
                return None
            corrected, found = self.corrected(part)
            if notices is not None:
                notices.extend(found)
            return corrected

        return SessionFolder(folder, recorrect)

    def narrowed(self, sweep: Sweep, path: str) -> Sweep:
        if (part := self.within_span(sweep)) is None:
            span = format_span(sweep.frequency_hz[0], sweep.frequency_hz[-1])
            raise InputError(f"{path} ({span}) has no point between --start and --stop.")
        return part

    def within_span(self, sweep: Sweep) -> Sweep | None:
        if not (self.start_hz or self.stop_hz):
            return sweep
        grid = sweep.frequency_hz
        kept = grid[within(grid, self.start_hz or 0, self.stop_hz or math.inf)]
        return sweep.between(kept[0], kept[-1]) if kept.size else None

    def corrected(self, sweep: Sweep) -> tuple[Sweep, Sequence[Notice]]:
        if self.calibration is None:
            return sweep, ()
        sweep, notices = trimmed_to_calibration(sweep, self.calibration)
        return self.calibration.apply(sweep), notices


def points_asked_for(sweep: Sweep, at_hz: At, notices: Sequence[Notice]) -> Sweep:
    """As `nearest_point`, whose refusal would puzzle if the point was there and was trimmed off."""
    try:
        return nearest_point(sweep, at_hz)
    except InputError as error:
        causes = [notice.message for notice in notices if notice.code == "sweep-trimmed"]
        raise InputError(" ".join([str(error), *causes]), code=error.code) from None


@dataclass(frozen=True)
class FromFile:
    """With `at_hz`, only the points for that. `step` is as for `Reader.read`."""

    path: str
    reader: Reader
    at_hz: At = None
    step: str = "antenna"

    def obtain(self) -> tuple[Sweep, Sequence[Notice]]:
        sweep, notices = self.reader.read_with_notices(self.path, self.step)
        return points_asked_for(sweep, self.at_hz, notices), notices

    def unbroken(self) -> Sweep | None:
        """What shows the line, if this is a session: its antenna's sweep is joined from several."""
        session = self.reader.session(self.path)
        if session is None or self.step != "antenna":
            return None
        return self.reader.within_span(session.unbroken_sweep())


@dataclass(frozen=True)
class AtFeedpoint:
    """The antenna itself. A session has swept the shack end, so its own line is taken off."""

    file: FromFile

    def obtain(self) -> tuple[Sweep, Sequence[Notice]]:
        sweep, notices = self.file.obtain()
        session = self.file.reader.session(self.file.path)
        if session is None:
            return sweep, notices
        antenna, found = session.at_feedpoint(sweep)
        return antenna, [*notices, *found]


@dataclass(frozen=True)
class PartOf:
    """Some points of a source whose whole sweep is needed too, to show the line."""

    whole: Source
    at_hz: At

    def obtain(self) -> tuple[Sweep, Sequence[Notice]]:
        sweep, notices = self.whole.obtain()
        return nearest_point(sweep, self.at_hz), notices


@dataclass(frozen=True)
class Typed:
    impedance_ohm: complex
    at_hz: float
    reader: Reader

    def obtain(self) -> tuple[Sweep, Sequence[Notice]]:
        return self.reader.corrected(Sweep.from_impedance(self.at_hz, self.impedance_ohm))
