"""The options that name files and typed impedances."""

import contextlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated

from hfmeas.core.errors import InputError
from hfmeas.core.units import AMBIGUOUS, parse_frequency, parse_impedance
from hfmeas.files.feeds.entries import folder_named
from hfmeas.jobs.inputs.files import FromFile, Reader, Typed
from hfmeas.jobs.inputs.frequencies import At, one_frequency
from hfmeas.jobs.inputs.sources import GivenSweep, Source

from .groups import option, parsed, required

_FILES = "Files"

ImpedanceOption = Annotated[str | None, option("--z", "Z", "A typed impedance, such as 4.7-j347.")]


@dataclass
class Files:
    cal: Annotated[
        Path | None, option("--cal", "CAL.json", "Correct the sweeps with this, or a session's.")
    ] = None
    start: Annotated[str | None, option("--start", "FREQ", "The lowest frequency to use.")] = None
    stop: Annotated[str | None, option("--stop", "FREQ", "The highest frequency to use.")] = None
    columns: Annotated[
        str | None, option("--columns", "FORM", "re-im, r-x, db-deg, mag-deg ...", _FILES)
    ] = None
    frequency_unit: Annotated[
        str | None, option("--frequency-unit", "UNIT", "For tables that name none.", _FILES)
    ] = None
    sheet: Annotated[
        str | None, option("--sheet", "NAME", "Of a workbook; or which source.", _FILES)
    ] = None

    @cached_property
    def reader(self) -> Reader:
        return Reader(
            calibration_file=self.cal,
            start_hz=parsed(self.start, parse_frequency),
            stop_hz=parsed(self.stop, parse_frequency),
            columns=self.columns,
            frequency_unit=self.frequency_unit,
            sheet=self.sheet,
        )

    def file(self, path: str, at_hz: At = None, step: str = "antenna") -> FromFile:
        return FromFile(path, self.reader, at_hz, step)

    def showing_line(self, path: str) -> Source:
        """The file, or the one sweep of a session's antenna that shows its line best."""
        unbroken = self.file(path).unbroken()
        return self.file(path) if unbroken is None else GivenSweep(unbroken)

    def file_or_typed(self, file: str | None, z: str | None, at_hz: At) -> Source:
        if file is not None and z is None:
            return self.file(file, at_hz)
        if z is not None and file is None:
            return self._typed(parse_impedance(z), at_hz)
        raise InputError("Give one source: a FILE, or an impedance with --z and --at.")

    def either(self, text: str, at_hz: At, step: str = "antenna") -> Source:
        """An existing file or that step of a session, else an impedance at that frequency."""
        given = file_or_impedance(text)
        return self.file(text, step=step) if isinstance(given, Path) else self._typed(given, at_hz)

    def _typed(self, impedance_ohm: complex, at_hz: At) -> Typed:
        only_hz = one_frequency(at_hz, "A typed impedance")
        missing = "A typed impedance needs its frequency: --at, or --band."
        return Typed(impedance_ohm, required(only_hz, missing), self.reader)


def file_or_impedance(text: str) -> Path | complex:
    if folder := folder_named(text):
        return _folder_or_impedance(text, folder)
    with contextlib.suppress(OSError):
        if Path(text).exists():
            return Path(text)
    try:
        return parse_impedance(text)
    except InputError as error:
        if error.code == AMBIGUOUS:
            raise
        raise InputError(f"{text!r} is neither a file nor an impedance like 4.7-j347.") from None


def _folder_or_impedance(text: str, folder: Path) -> Path | complex:
    try:
        impedance_ohm = parse_impedance(text)
    except InputError:
        return folder
    if (folder / "session.json").is_file():
        raise InputError(
            f"{text!r} is both a session and an impedance. Write ./{text} or {text}ohm.",
            code=AMBIGUOUS,
        )
    return impedance_ohm
