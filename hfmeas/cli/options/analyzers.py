"""The options that name an analyzer, for commands that take sweeps there or from files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hfmeas.cli.output import Output
from hfmeas.cli.terminal import operator
from hfmeas.core.errors import InputError
from hfmeas.core.units import DURATION, FREQUENCY
from hfmeas.jobs.inputs.files import PartOf
from hfmeas.jobs.inputs.frequencies import At, Wanted
from hfmeas.jobs.inputs.sources import EachStep, Source, Steps

from .files import Files
from .groups import option, parsed, required

if TYPE_CHECKING:
    from hfmeas.instruments.analyzers import AnalyzerPort
    from hfmeas.instruments.sweeper import Settings
    from hfmeas.jobs.inputs.analyzer import FromAnalyzer

_ANALYZER = "Analyzer"
_POINTS_PER_BAND = 101


@dataclass
class Wire:
    driver: Annotated[
        str | None,
        option("--driver", "NAME", "The protocol if not detected, or FILE.toml.", _ANALYZER),
    ] = None
    baud: Annotated[int | None, option("--baud", "N", "For a true serial port.", _ANALYZER)] = None
    timeout: Annotated[
        str | None, option("--timeout", "TIME", "The wait for a reply; 2s unless given.", _ANALYZER)
    ] = None
    record: Annotated[
        Path | None, option("--record", "FILE", "Log all bytes, for replay:FILE.", _ANALYZER)
    ] = None

    @property
    def timeout_s(self) -> float | None:
        return parsed(self.timeout, DURATION.parse)


@dataclass
class Connection(Wire):
    vna: Annotated[
        str | None,
        option("--vna", "ADDRESS", "auto, COM3, a VISA resource, or sim:nanovna-h4.", _ANALYZER),
    ] = None

    def port(self, output: Output) -> "AnalyzerPort":
        from hfmeas.instruments.analyzers import AnalyzerPort

        return AnalyzerPort(
            address=required(
                self.vna, "Name the analyzer with --vna, such as auto or sim:nanovna."
            ),
            driver=self.driver,
            baud=self.baud,
            timeout_s=self.timeout_s,
            record=self.record,
            overwrite=output.force,
        )


@dataclass
class Sources(Connection, Files):
    points: Annotated[
        int | None, option("--points", "N", "401, or 101 for each --band.", _ANALYZER)
    ] = None
    log: Annotated[bool, option("--log", None, "Space points logarithmically.", _ANALYZER)] = False
    average: Annotated[int | None, option("--average", "N", "Sweeps to average.", _ANALYZER)] = None
    bandwidth: Annotated[str | None, option("--bandwidth", "HZ", "IF bandwidth.", _ANALYZER)] = None

    def settings(self, *, raw: bool = False, s21: bool = False) -> "Settings":
        """A calibration brings its own, which the options then change."""
        from hfmeas.instruments.sweeper import Settings

        base = Settings.suiting(self.reader.calibration)
        return replace(base, raw=raw, s21=s21 or base.s21).changed(
            start_hz=self.reader.start_hz,
            stop_hz=self.reader.stop_hz,
            points=self.points,
            spacing="log" if self.log else None,
            average=self.average,
            bandwidth_hz=parsed(self.bandwidth, FREQUENCY.parse),
        )

    @property
    def is_span_open(self) -> bool:
        """Whether neither an option nor a calibration says what to sweep."""
        return not (self.start or self.stop or self.points or self.cal)

    def analyzer(
        self, settings: "Settings", output: Output, *, keep_raw: bool = True, at_hz: At = None
    ) -> "FromAnalyzer":
        """With `at_hz`, that is swept in place of the settings' span."""
        from hfmeas.jobs.inputs.analyzer import FromAnalyzer

        if isinstance(at_hz, Wanted):
            from hfmeas.jobs.inputs.spans import in_spans

            settings = replace(settings, points=self.points or _POINTS_PER_BAND)
            return in_spans(self.analyzer(settings, output, keep_raw=keep_raw), self._spans(at_hz))
        if at_hz is not None:
            settings = replace(settings, start_hz=at_hz, stop_hz=at_hz, points=1)
        return FromAnalyzer(
            port=self.port(output),
            settings=settings,
            operator=operator(),
            calibration=self.reader.calibration,
            beside=output.paths[0] if keep_raw and output.paths else None,
            overwrite=output.force,
        )

    def _spans(self, wanted: Wanted) -> list[tuple[float, float]]:
        """A band is cut to the calibration. One that lies outside it is refused when swept."""
        spans = wanted.spans(self.reader.start_hz, self.reader.stop_hz)
        if calibration := self.reader.calibration:
            lowest_hz, highest_hz = map(float, calibration.frequency_hz[[0, -1]])
            spans = [
                (max(start_hz, lowest_hz), min(stop_hz, highest_hz))
                if start_hz < highest_hz and stop_hz > lowest_hz
                else (start_hz, stop_hz)
                for start_hz, stop_hz in spans
            ]
        return spans + [(at_hz, at_hz) for at_hz in wanted.frequencies_hz]

    def guided(
        self,
        steps: Sequence[str],
        settings: "Settings",
        output: Output,
        *,
        keep_raw: bool = True,
        at_hz: At = None,
    ) -> Steps:
        from hfmeas.jobs.inputs.analyzer import Guided

        return Guided(steps, self.analyzer(settings, output, keep_raw=keep_raw, at_hz=at_hz))

    def files_or_guided(
        self,
        given: dict[str, str | None],
        at_hz: At,
        output: Output,
        *,
        s21: bool = False,
        whole: bool = False,
    ) -> Steps:
        """`given` maps each step to its option's value. Bands are swept alone, unless `whole`."""
        names = " and ".join(f"--{step.rpartition('-')[2]}" for step in given)
        if self.vna is not None:
            if any(given.values()):
                raise InputError(f"Give either --vna or {names}, not both.")
            bands = at_hz if Wanted.of(at_hz).bands and not whole else None
            return self.guided(list(given), self.settings(s21=s21), output, at_hz=bands)
        missing = f"Give {names}, or --vna to be guided."
        texts = {step: required(text, missing) for step, text in given.items()}
        return EachStep({step: self.either(text, at_hz, step) for step, text in texts.items()})

    def any_source(
        self,
        file: str | None,
        z: str | None,
        at_hz: At,
        output: Output,
        *,
        to_show_line: bool = False,
    ) -> Source:
        if (file, z, self.vna).count(None) != 2:
            raise InputError("Give one source: a FILE, an analyzer with --vna, or --z with --at.")
        if self.vna is None:
            return self.file_or_typed(file, z, at_hz)
        if not to_show_line:
            return self.analyzer(self.settings(), output, at_hz=at_hz)
        wide = replace(self.analyzer(self.settings(), output), may_widen=self.is_span_open)
        return wide if at_hz is None else PartOf(wide, at_hz)
