"""The fields that name an analyzer and say how it sweeps; and from those or from files, sources."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from hfmeas.core import units
from hfmeas.core.errors import InputError
from hfmeas.core.text.references import ref
from hfmeas.jobs.requests.fields import (
    Absent,
    Count,
    Fields,
    File,
    Number,
    Switch,
    Text,
    option,
    required,
    switch,
)
from hfmeas.jobs.requests.request import Output
from hfmeas.jobs.requests.syntax import COUNT, DURATION, path, quantity, text

from .files import Files, NamedSweep, PartOf
from .frequencies import At, Wanted
from .sources import EachStep, Source, Steps

if TYPE_CHECKING:
    from hfmeas.instruments.analyzers import AnalyzerPort
    from hfmeas.instruments.sweeper import Settings
    from hfmeas.station.guided.operator import Operator

    from .analyzer import FromAnalyzer

_POINTS_PER_BAND = 101
_RECONNECTS = Absent("It reconnects, and a transcript holds one connection.")
ADDRESS = text("ADDRESS", opens_files=True)
# Ports and network addresses only: `replay:`, a bench and some pyserial URLs would open files.
_PLAIN_ADDRESS = re.compile(
    r"auto|COM\d{1,3}|/dev/(tty|cu\.|rfcomm|pts/|serial/by-(id|path)/)[\w.:+-]+"
    r"|socket://[\w.:\[\]-]+|hid:[\w:-]*|sim:[\w-]+|(TCPIP|USB|GPIB|ASRL)\d*::[\w.:,\[\]-]+",
    re.IGNORECASE | re.ASCII,
)


def plain_address(typed: str) -> str:
    if not _PLAIN_ADDRESS.fullmatch(typed):
        raise InputError(
            f"{typed!r} is no port or address. Write it like COM3, /dev/ttyACM0 or "
            "TCPIP::192.168.1.20::INSTR."
        )
    return typed


def _built_in_driver(typed: str) -> str:
    from hfmeas.instruments.analyzers import ANALYZER_DRIVERS
    from hfmeas.instruments.detectors import DETECTOR_DRIVERS

    if typed not in (*ANALYZER_DRIVERS, *DETECTOR_DRIVERS):
        raise InputError("Choose one of the protocols on offer.")
    return typed


class Wire(Fields, heading="Connection"):
    """How to talk to an instrument."""

    driver: Text = option(
        text("NAME", opens_files=True),
        "--driver",
        "The protocol if not detected, or FILE.toml.",
        label="Protocol",
        page_syntax=text("NAME", _built_in_driver),
    )
    baud: Count = option(COUNT, "--baud", "For a true serial port.")
    timeout_s: Number = option(
        DURATION, "--timeout", "The wait for a reply; 2s unless given.", hint="2"
    )
    record: File = option(
        path("FILE"),
        "--record",
        "Log all bytes, for replay:FILE.",
        label=_RECONNECTS,
        key=_RECONNECTS,
    )

    @property
    def wire(self) -> dict[str, Any]:
        """As the keywords of a `Port`."""
        given = {name: getattr(self, name) for name in Wire.declared}
        return given | {"overwrite": self.is_given("overwrite")}


class AnalyzerAddress(Wire, heading="Connection"):
    vna: Text = option(
        ADDRESS,
        "--vna",
        "The analyzer: auto, COM3, a VISA resource, or sim:nanovna-h4.",
        label="Port",
        page_syntax=text("ADDRESS", plain_address),
        key="address",
        form_name="address",
    )

    def analyzer_port(self) -> AnalyzerPort:
        from hfmeas.instruments.analyzers import AnalyzerPort

        missing = f"Name the analyzer with {ref('vna')}, such as auto or sim:nanovna."
        return AnalyzerPort(address=required(self.vna, missing), **self.wire)


class Sweeping(Files, heading="Sweep"):
    """What an analyzer sweeps."""

    points: Count = option(COUNT, "--points", "401, or 101 for each band.")
    log: Switch = switch(
        "--log",
        "Space points logarithmically.",
        label="Logarithmic",
        key=Absent('A [[sweep]] says spacing = "log".'),
    )
    average: Count = option(COUNT, "--average", "Sweeps to average.")
    bandwidth_hz: Number = option(
        quantity("HZ", units.FREQUENCY, "Hz"), "--bandwidth", "IF bandwidth.", label="IF bandwidth"
    )

    @property
    def stated_settings(self) -> dict[str, Any]:
        """The fields of `Settings` that were given."""
        names = ("start_hz", "stop_hz", "points", "average", "bandwidth_hz")
        stated = {name: getattr(self, name) for name in names if self.is_given(name)}
        return stated | ({"spacing": "log"} if self.log else {})

    def settings(self, *, raw: bool = False, s21: bool = False) -> Settings:
        """A calibration brings its own, which the fields then change."""
        from hfmeas.instruments.sweeper import Settings

        base = Settings.suiting(self.correction)
        return replace(base, raw=raw, s21=s21 or base.s21, **self.stated_settings)

    @property
    def is_span_open(self) -> bool:
        """Whether neither a field nor a calibration says what to sweep."""
        return not self.is_given("start_hz", "stop_hz", "points", "calibration")


class Sources(Output, AnalyzerAddress, Sweeping):
    """For a task that takes its sweeps from files, or else from an analyzer."""

    def analyzer(
        self, settings: Settings, operator: Operator, *, keep_raw: bool = True, at: At = None
    ) -> FromAnalyzer:
        """With `at`, that is swept in place of the settings' span."""
        from .analyzer import FromAnalyzer

        if isinstance(at, Wanted):
            from .spans import in_spans

            each = replace(settings, points=self.points or _POINTS_PER_BAND)
            return in_spans(self.analyzer(each, operator, keep_raw=keep_raw), self._spans(at))
        if at is not None:
            settings = replace(settings, start_hz=at, stop_hz=at, points=1)
        return FromAnalyzer(
            port=self.analyzer_port(),
            settings=settings,
            operator=operator,
            calibration=self.correction,
            beside=self.output[0] if keep_raw and self.output else None,
            overwrite=self.overwrite,
        )

    def _spans(self, wanted: Wanted) -> list[tuple[float, float]]:
        """A band is cut to the calibration. One that lies outside it is refused when swept."""
        spans = wanted.spans(self.start_hz, self.stop_hz)
        if calibration := self.correction:
            lowest_hz, highest_hz = map(float, calibration.frequency_hz[[0, -1]])
            spans = [
                (max(start_hz, lowest_hz), min(stop_hz, highest_hz))
                if start_hz < highest_hz and stop_hz > lowest_hz
                else (start_hz, stop_hz)
                for start_hz, stop_hz in spans
            ]
        return spans + [(at_hz, at_hz) for at_hz in wanted.frequencies_hz]

    def guided(
        self, steps: Sequence[str], operator: Operator, *, at: At = None, s21: bool = False
    ) -> Steps:
        """Of what is wanted `at`, only bands are swept alone."""
        from .analyzer import Guided

        bands = at if Wanted.of(at).bands else None
        return Guided(steps, self.analyzer(self.settings(s21=s21), operator, at=bands))

    def files_or_guided(
        self,
        fields: Mapping[str, str],
        at: At,
        operator: Operator,
        *,
        s21: bool = False,
        whole: bool = False,
    ) -> Steps:
        """`fields` names the one that holds each step. Bands are swept alone, unless `whole`."""
        names = " and ".join(map(ref, fields.values()))
        if self.vna is not None:
            if self.is_given(*fields.values()):
                raise InputError(f"Give either {ref('vna')} or {names}, not both.")
            return self.guided(list(fields), operator, at=None if whole else at, s21=s21)
        missing = f"Give {names}, or {ref('vna')} to be guided."
        given = {step: required(getattr(self, name), missing) for step, name in fields.items()}
        return EachStep({step: self.file_or_typed(each, at, step) for step, each in given.items()})

    def file_or_analyzer(
        self,
        sweep: NamedSweep | None,
        operator: Operator,
        at: At = None,
        *,
        to_show_line: bool = False,
    ) -> Source:
        if (sweep is None) == (self.vna is None) or self.is_given("impedance_ohm"):
            typed = f", or {ref('impedance_ohm')} with {ref('at_hz')}" * (
                "impedance_ohm" in self.declared
            )
            raise InputError(
                f"Give one source: {ref('sweep')}, or an analyzer with {ref('vna')}{typed}."
            )
        if sweep is not None:
            return self.file(sweep, at)
        if not to_show_line:
            return self.analyzer(self.settings(), operator, at=at)
        wide = replace(self.analyzer(self.settings(), operator), may_widen=self.is_span_open)
        return wide if at is None else PartOf(wide, at)
