"""Sweeps from an analyzer, for commands that can take them there or from files."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hfmeas.errors import InputError
from hfmeas.files.atomic import check_writable
from hfmeas.sweep import Sweep
from hfmeas.units import FREQUENCY, parse_frequency

from .file_sources import Files
from .groups import option, parsed, required
from .output import Output, tell
from .terminal import confirm, progress_bar

if TYPE_CHECKING:
    from hfmeas.bench.station import Settings, Station, Taken
    from hfmeas.drivers.analyzer import Analyzer
    from hfmeas.sim_instruments.bench import SimulatedBench

_ANALYZER = "Analyzer"


@dataclass
class Wire:
    driver: Annotated[
        str | None, option("--driver", "NAME", "The protocol, if it is not detected.", _ANALYZER)
    ] = None
    baud: Annotated[int | None, option("--baud", "N", "For a true serial port.", _ANALYZER)] = None
    record: Annotated[
        Path | None, option("--record", "FILE", "Log all bytes, for replay:FILE.", _ANALYZER)
    ] = None

    def make_room_for_record(self, output: Output) -> None:
        if self.record is not None:
            check_writable(self.record, overwrite=output.force)
            self.record.unlink(missing_ok=True)


@dataclass
class Connection(Wire):
    vna: Annotated[
        str | None,
        option("--vna", "ADDRESS", "auto, COM3, a VISA resource, or sim:nanovna-h4.", _ANALYZER),
    ] = None

    @cached_property
    def bench(self) -> "SimulatedBench | None":
        from hfmeas.bench.wires import simulated_bench

        return simulated_bench(self.vna or "")

    def open(self, output: Output) -> "Analyzer":
        from hfmeas.bench.connect import open_analyzer

        address = required(self.vna, "Name the analyzer with --vna, such as auto or sim:nanovna.")
        self.make_room_for_record(output)
        return open_analyzer(
            address, driver=self.driver, baud=self.baud, bench=self.bench, record=self.record
        )


@dataclass
class Sources(Connection, Files):
    """Also takes sweeps from an analyzer, and keeps their raw data beside the output."""

    points: Annotated[int | None, option("--points", "N", "401 unless given.", _ANALYZER)] = None
    log: Annotated[bool, option("--log", None, "Space points logarithmically.", _ANALYZER)] = False
    average: Annotated[int | None, option("--average", "N", "Sweeps to average.", _ANALYZER)] = None
    bandwidth: Annotated[str | None, option("--bandwidth", "HZ", "IF bandwidth.", _ANALYZER)] = None

    def settings(self, *, raw: bool = False, s21: bool = False) -> "Settings":
        """A calibration brings its own, which the options then change."""
        from hfmeas.bench.station import Settings

        base = Settings.of(self.calibration.short) if self.calibration else Settings()
        s21 = s21 or (self.calibration is not None and self.calibration.via_bridge)
        return replace(base, raw=raw, s21=s21).changed(
            start_hz=parsed(self.start, parse_frequency),
            stop_hz=parsed(self.stop, parse_frequency),
            points=self.points,
            spacing="log" if self.log else None,
            average=self.average,
            bandwidth_hz=parsed(self.bandwidth, FREQUENCY.parse),
        )

    @contextlib.contextmanager
    def station(self, settings: "Settings", output: Output) -> Iterator["Station"]:
        from hfmeas.bench.station import Station

        with self.open(output) as analyzer:
            yield Station(analyzer, settings, self.calibration, self.bench)

    def take(self, settings: "Settings", output: Output, *, keep_raw: bool = True) -> Sweep:
        """Sweep whatever is connected."""
        path = self._raw_path(output, "", settings) if keep_raw else None
        with self.station(settings, output) as station, progress_bar("Sweeping") as progress:
            return self._kept(station.take(progress), path, output)

    def guide(
        self, steps: Sequence[str], settings: "Settings", output: Output, *, keep_raw: bool = True
    ) -> list[Sweep]:
        """Walk the user through connecting each of `steps`."""
        from hfmeas.bench.steps import NEVER_TRANSMIT, guided

        paths = [self._raw_path(output, f".{s}", settings) if keep_raw else None for s in steps]
        sweeps, replayed = [], (self.vna or "").lower().startswith("replay:")
        with self.station(settings, output) as station:
            tell(NEVER_TRANSMIT if station.bench is None else "The simulator connects each step.")
            for step, path in zip(steps, paths, strict=True):
                with progress_bar(f"Sweeping the {step}") as progress:
                    taken = guided(station, step, tell if replayed else confirm, progress)
                sweeps.append(self._kept(taken, path, output))
        return sweeps

    def files_or_guide(
        self, given: dict[str, str | None], at: str | None, output: Output, *, s21: bool = False
    ) -> list[Sweep]:
        """The sweeps of `given`, which maps each step to its option's value, or else of --vna."""
        names = " and ".join(f"--{step.rpartition('-')[2]}" for step in given)
        if self.vna is not None:
            if any(given.values()):
                raise InputError(f"Give either --vna or {names}, not both.")
            return self.guide(list(given), self.settings(s21=s21), output)
        texts = [required(text, f"Give {names}, or --vna to be guided.") for text in given.values()]
        return [self.read_or_typed(text, at) for text in texts]

    def any_sweep(self, file: str | None, z: str | None, at: str | None, output: Output) -> Sweep:
        if (file, z, self.vna).count(None) != 2:
            raise InputError("Give one source: a FILE, an analyzer with --vna, or --z with --at.")
        if self.vna is None:
            return self.file_or_typed(file, z, at)
        settings = self.settings()
        if at_hz := parsed(at, parse_frequency):
            settings = replace(settings, start_hz=at_hz, stop_hz=at_hz, points=1)
        return self.take(settings, output)

    def _raw_path(self, output: Output, step: str, settings: "Settings") -> Path | None:
        if not output.paths:
            return None
        first = output.paths[0]
        path = first.with_name(f"{first.stem}{step}.raw.s{2 if settings.s21 else 1}p")
        check_writable(path, overwrite=output.force)
        return path

    def _kept(self, taken: "Taken", path: Path | None, output: Output) -> Sweep:
        from hfmeas.files.sweeps import write_sweep

        self.notices += taken.warnings
        if path is not None:
            write_sweep(taken.raw, path, overwrite=output.force)
            tell(f"Wrote {path}")
        return taken.corrected
