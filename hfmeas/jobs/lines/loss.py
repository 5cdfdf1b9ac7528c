"""A line's matched loss from one or both ends, or its Z0 from its capacitance."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from hfmeas.calibration.line import return_loss
from hfmeas.core import units
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import SweepLike
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.files.atomic import PathLike
from hfmeas.jobs.inputs.connection import ADDRESS
from hfmeas.jobs.inputs.feed import Feed
from hfmeas.jobs.inputs.files import SWEEP_OR_IMPEDANCE, file_or_impedance, station_named
from hfmeas.jobs.inputs.frequencies import Frequencies, one_frequency, wanted_rows
from hfmeas.jobs.inputs.shared import line_length, line_velocity_factor
from hfmeas.jobs.meter.needles import Meter, parse_swr
from hfmeas.jobs.origins import TYPED
from hfmeas.jobs.requests.fields import Field, Number, Text, option
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import RESISTANCE, Syntax, quantity, size
from hfmeas.jobs.result import Result
from hfmeas.station.guided.operator import Operator

from .cable import CableLoss
from .figures import LineFigures
from .view import loss_view


class Scalar(NamedTuple):
    """A reading that has no phase."""

    return_loss_db: float
    is_swr: bool = False


class Capacitance(NamedTuple):
    farads: float
    at_hz: float | None = None


def _parse_end(typed: str) -> Scalar | str | complex:
    """`0.78dB`, `22:1` and `SWR22` have no phase. A bare number is an impedance."""
    if re.fullmatch(r"(?i)[-+\d.,e ]+db", typed):
        return Scalar(units.DECIBELS.parse(typed, allow_zero=True))
    if not re.fullmatch(r"(?i)v?swr[-+\d.,: =]+|[-+\d., ]+:[\d., ]+", typed):
        return file_or_impedance(typed)
    swr = parse_swr(re.sub(r"(?i)v?swr[ :=]*", "", typed))
    if swr == 1:
        raise InputError("An open or shorted line cannot show an SWR of 1. Check its far end.")
    return Scalar(20 * math.log10((swr + 1) / (swr - 1)), is_swr=True)


def _parse_capacitance(typed: str) -> Capacitance:
    farads, has_frequency, read_at = typed.partition("@")
    return Capacitance(
        units.CAPACITANCE.parse(farads), units.parse_frequency(read_at) if has_frequency else None
    )


def _take_capacitance(given: Any, name: str) -> Capacitance:
    return Capacitance(quantity("C", units.CAPACITANCE).take(given, name))


_FIGURES = ("z0_ohm", "length_m", "velocity_factor")
_END = replace(SWEEP_OR_IMPEDANCE, metavar="READING", parse=_parse_end)
_READINGS = "sweep, impedance, return loss (0.78dB) or SWR (22:1)"
EndField: TypeAlias = Field[SweepLike | PathLike | complex | None, Any]


class LineLossRequest(Reported[Table], CableLoss, Meter, Frequencies):
    """Find a line's matched loss, and whether that is more than its due.

    Give the line's name with a wide sweep; or readings of its shorted or open end. Its capacitance
    gives its Z0.
    """

    main_fields = ("line", "short", "open", "z0_ohm", "length_m", "vna", "output")

    short: EndField = option(_END, "--short", f"The short's {_READINGS}.")
    open: EndField = option(_END, "--open", f"The open's {_READINGS}.")
    z0_ohm: Number = option(RESISTANCE, "--z0", "The line's nominal impedance.")
    length_m: Number = line_length()
    velocity_factor: Number = line_velocity_factor()
    return_loss_db: Number = option(
        size("DB", units.DECIBELS), "--return-loss", "One typed figure for the shorted line."
    )
    capacitance_f: Field[float | str | None, Capacitance | None] = option(
        Syntax("C", _parse_capacitance, _take_capacitance, "float | str"),
        "--capacitance",
        "Of the open line, as 55pF or 55pF@1kHz: gives Z0.",
    )
    detector: Text = option(
        ADDRESS, "--detector", "Be guided with a bridge or power meter.", heading="Meter"
    )

    def run(self, operator: Operator) -> Result:
        if not (self.is_given("sweep", "line", "loss", "rlgc")):
            if others := [name for name in self.given_of(Feed) if name not in _FIGURES]:
                raise InputError(f"Leave out {ref(*others)}, or name the line with {ref('line')}.")
            return self._from_ends(operator)
        if others := [
            *filter(self.is_given, ("return_loss_db", "capacitance_f", "detector")),
            *self.given_of(Meter),
        ]:
            raise InputError(f"A verdict rests on a wide sweep: leave out {ref(*others)}.")
        readings = [each for each in (self.sweep, self.open or self.short) if each is not None]
        if len(readings) > 1 or any(isinstance(each, Scalar | complex) for each in readings):
            raise InputError("A verdict rests on one wide sweep, with the antenna on or off.")
        asked = self.changed(sweep=readings[0]) if readings else self
        if not asked.has_feed and (station := station_named(asked.sweep)):
            return asked.verdict_on(station.line(as_stated=True), operator)
        return asked.verdict_on(asked.built_line(), operator)

    def _from_ends(self, operator: Operator) -> Result:
        if self.capacitance_f is not None and self.z0_ohm is not None:
            raise InputError(
                f"Give either {ref('z0_ohm')} or {ref('capacitance_f')}, which gives Z0."
            )
        if self.is_given("return_loss_db") and self.is_given("short"):
            raise InputError(f"Give either a typed {ref('return_loss_db')} or sweeps, not both.")
        given = {end: getattr(self, end) for end in ("short", "open") if self.is_given(end)}
        typed = {end: reading for end, reading in given.items() if isinstance(reading, Scalar)}
        has_sweeps = len(given) > len(typed) or self.vna is not None
        if self.return_loss_db is not None:
            typed["short"] = Scalar(self.return_loss_db)
        figures, has_meter = self._figures(has_sweeps), bool(self.given_of(Meter))
        if [bool(typed), has_sweeps, self.detector is not None].count(True) > 1:
            raise InputError(f"Give either typed figures, or sweeps, or a {ref('detector')}.")
        if has_meter and not (typed or self.detector):
            raise InputError(
                f"{ref('meter_ohm')}, {ref('meter_tolerance')} and {ref('directivity_db')} are "
                "for readings such as "
                f"{ref(short='0.78dB')} or {ref(short='22:1')}, and for a {ref('detector')}."
            )
        if has_sweeps:
            return self._from_sweeps(list(given) or ["short"], figures, operator)
        is_one_level = list(typed) == ["short"] and not typed["short"].is_swr
        if self.detector is not None or (typed and (has_meter or not is_one_level)):
            return self._from_scalars(typed, figures, operator)
        if not typed and self.capacitance_f is None:
            raise InputError(
                f"Give {ref('short')}, {ref('open')} or both, or {ref('vna')} to be guided."
            )
        z0_ohm, notices = figures.impedance(is_at_shared=bool(typed))
        if typed:
            table = return_loss.loss_from_figure(
                typed["short"].return_loss_db, z0_ohm, self.length_m, figures.at_hz
            )
        else:
            table = Table({"method": "capacitance", "z0_ohm": z0_ohm, "length_m": self.length_m})
        return Result(table, [loss_view(table)]).citing(TYPED, line=figures.words).after(notices)

    def _figures(self, has_sweeps: bool) -> LineFigures:
        farads, read_at_hz = self.capacitance_f or (None, None)
        # Beside a capacitance, a frequency may be the one at which that was read.
        is_of_reading = not has_sweeps or (farads is not None and read_at_hz is None)
        return LineFigures(
            at_hz=one_frequency(self.wanted, "A reading") if is_of_reading else None,
            z0_ohm=self.z0_ohm,
            velocity_factor=self.velocity_factor,
            length_m=self.with_own(self.short or self.open, "length_m").length_m,
            capacitance_f=farads,
            capacitance_at_hz=read_at_hz,
        )

    def _from_sweeps(self, ends: Sequence[str], figures: LineFigures, operator: Operator) -> Result:
        steps = self.files_or_guided({end: end for end in ends}, self.wanted, operator, whole=True)
        z0_ohm, notices = figures.impedance(is_at_shared=True)
        sweeps, found = steps.obtain()
        table = return_loss.line_loss(
            short=sweeps.get("short"),
            open=sweeps.get("open"),
            z0_ohm=z0_ohm,
            length_m=figures.length_m,
            **self.errors,
        )
        table = wanted_rows(table, self.wanted if figures.at_hz is None else None)
        result = Result(table, [loss_view(table)])
        return result.citing(*sweeps.values(), line=figures.words).after([*notices, *found])

    def _from_scalars(
        self, typed: Mapping[str, Scalar], figures: LineFigures, operator: Operator
    ) -> Result:
        from hfmeas.instruments.detectors import DetectorPort
        from hfmeas.jobs.detector.watch import detector_calibration

        from .scalar_loss import FromDetector, TypedEnds, find_scalar_loss

        ends: TypedEnds | FromDetector
        if self.detector is not None:
            port = DetectorPort(address=self.detector, **self.wire)
            ends = FromDetector(port, detector_calibration(self.calibration), self, operator.ask)
        elif self.calibration is not None:
            raise InputError("A calibration cannot correct a figure that has no phase.")
        else:
            ends = TypedEnds(
                return_loss_db={end: reading.return_loss_db for end, reading in typed.items()},
                is_from_needle=any(reading.is_swr for reading in typed.values()),
                meter=self,
                errors=self,
            )
        return find_scalar_loss(ends, figures, is_to_be_stored=self.writes(".json"))


line_loss = public_function(LineLossRequest, "line_loss")
