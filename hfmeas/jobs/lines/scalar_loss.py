"""A line's matched loss from readings that have no phase: typed, or taken with a detector."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hfmeas.calibration.line.scalar_loss import KnownLine, ReadEnds, ScalarLoss
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.sweep import Provenance
from hfmeas.core.text.references import ref, task_ref
from hfmeas.core.uncertainty import (
    COVERAGE_FACTOR,
    check_reading_errors,
    first_known,
    typical_errors,
)
from hfmeas.core.units import format_frequency, format_span
from hfmeas.jobs.inputs.sources import Errors
from hfmeas.jobs.meter.needles import Meter
from hfmeas.jobs.origins import TYPED, as_of_now
from hfmeas.jobs.result import Result

from .figures import LineFigures
from .view import loss_view

if TYPE_CHECKING:
    from hfmeas.calibration.detector.calibration import DetectorCalibration, Response
    from hfmeas.calibration.detector.reading import PowerReading
    from hfmeas.drivers.detectors.base import Detector
    from hfmeas.instruments.detectors import DetectorPort

# Most of a needle's error is that of its scale, and is the same for two like readings.
_OWN_SHARE = 0.3
_READ_S, _MOST_ATTEMPTS = 0.5, 5
# Enough for a diode, and little enough for most transmitters to bear with no load.
_CARRIER_W = 10.0
_PROBLEMS = {"no-rf": "No carrier was seen. ", "over-range": "That was over the detector's range. "}
_UNCALIBRATED = Notice(
    "uncalibrated-detector",
    f"Without {ref('calibration')}, the SWR reads low, and so the loss high. See: "
    f"{task_ref('calibrate_detector')}",
)


class Obtained(NamedTuple):
    read: ReadEnds
    meter: str
    """In words, with the errors that it is taken to have."""
    notices: tuple[Notice, ...] = ()
    origin: Provenance = TYPED


@dataclass(frozen=True, kw_only=True)
class TypedEnds:
    """Unless errors are stated, an SWR is taken as a needle's, and decibels as an analyzer's."""

    return_loss_db: Mapping[str, float]
    is_from_needle: bool
    meter: Meter
    errors: Errors

    def obtain(self, line: KnownLine) -> Obtained:
        read = ReadEnds(return_loss_db=self.return_loss_db, meter_ohm=self.meter.meter_ohm)
        reference = f"{read.meter_ohm:g} ohm" if read.meter_ohm else "taken as the line's Z0"
        needle, noise, error = (
            self.meter.meter_errors,
            self.errors.gamma_noise,
            self.errors.gamma_error,
        )
        is_analyzer_stated = noise is not None or error is not None
        if needle.is_stated and is_analyzer_stated:
            raise InputError(
                f"State the errors with either {ref('meter_tolerance')} and "
                f"{ref('directivity_db')}, or "
                f"{ref('gamma_noise')} and {ref('gamma_error')}."
            )
        if needle.is_stated or (self.is_from_needle and not is_analyzer_stated):
            read = replace(
                read,
                common_error=needle.tolerance,
                own_error=_OWN_SHARE * needle.tolerance,
                directivity=needle.directivity,
            )
            return Obtained(read, f"{reference}, {_described(read)}")
        check_reading_errors(noise, error)
        usual = typical_errors("")
        sigma = math.hypot(
            first_known(noise, usual.gamma_noise), first_known(error, usual.gamma_error)
        )
        read = replace(read, own_error=COVERAGE_FACTOR * sigma)
        return Obtained(
            read, f"{reference}, an analyzer that reads S11 within {read.own_error:.2g}"
        )


@dataclass(frozen=True)
class FromDetector:
    """The user keys the transmitter; the program never does."""

    port: "DetectorPort"
    calibration: "DetectorCalibration | None"
    meter: Meter
    ask: Callable[[str], str]

    def obtain(self, line: KnownLine) -> Obtained:
        if line.at_hz is None:
            raise InputError(f"Give the transmitter's frequency: {ref('at_hz')}.")
        if self.meter.meter_ohm is not None or self.meter.meter_tolerance is not None:
            raise InputError(
                f"A detector knows its own {ref('meter_ohm')} and {ref('meter_tolerance')}."
            )
        calibration = self.calibration
        with self.port.open() as detector:
            response, notices = self._response(detector, calibration, line.at_hz)
            line.require_enough_for(response.null_ohm)
            # The leak is allowed for when the loss is solved, where it cancels between the ends.
            leakless = replace(response, directivity=0.0)
            taken = {
                end: self._read(detector, leakless, end, line.at_hz) for end in ("short", "open")
            }
        readings = {end: reading for end, reading in taken.items() if reading is not None}
        if not readings:
            raise InputError("Both ends were skipped, so nothing was measured.")
        reach = max(max(r.gamma - r.gamma_low, r.gamma_high - r.gamma) for r in readings.values())
        is_stated = self.meter.directivity_db is not None
        read = ReadEnds(
            return_loss_db={
                end: -20 * math.log10(max(reading.gamma, 1e-6)) for end, reading in readings.items()
            },
            meter_ohm=response.null_ohm,
            common_error=reach,
            own_error=_OWN_SHARE * reach,
            directivity=self.meter.meter_errors.directivity if is_stated else response.directivity,
        )
        words = f"{detector.info.name}, {response.null_ohm:.0f} ohm, {_described(read)}"
        origin = as_of_now(detector.origin).resting_on(kind_of(calibration), "calibration")
        return Obtained(read, words, notices, origin)

    def _response(
        self, detector: "Detector", calibration: "DetectorCalibration | None", at_hz: float
    ) -> tuple["Response", tuple[Notice, ...]]:
        from hfmeas.calibration.detector.calibration import Response

        if calibration is None:
            return Response.nominal(detector.info), (
                () if detector.info.law == "meter" else (_UNCALIBRATED,)
            )
        calibration.check_applies(detector.info)
        low_hz, high_hz = calibration.span_hz
        # As for a reading: a calibration serves for a tenth beyond its span.
        if low_hz / 1.1 <= at_hz <= high_hz * 1.1:
            return calibration.response(at_hz), ()
        message = f"The detector was calibrated for {format_span(low_hz, high_hz)} only."
        return calibration.response(at_hz), (Notice("outside-calibration-span", message),)

    def _read(
        self, detector: "Detector", response: "Response", end: str, at_hz: float
    ) -> "PowerReading | None":
        """None if the end is skipped."""
        from hfmeas.calibration.detector.reading import power_reading

        question = (
            f"With the transmitter OFF, take the antenna off the line and "
            f"{'short the far end' if end == 'short' else 'leave the far end open'}. Keep everyone "
            f"clear of the line. If the transmitter can bear total reflection, send a carrier of "
            f"at most {_CARRIER_W:g} W on {format_frequency(at_hz)}. Press Enter, or s to skip. "
            "Unkey after a second."
        )
        problem = ""
        for _ in range(_MOST_ATTEMPTS):
            if (bench := self.port.bench) is not None:
                bench.connect(end)
                bench.transmit(_CARRIER_W, at_hz)
            elif self.ask(problem + question) == "s":
                return None
            detector.catch_up()
            reading = power_reading(detector.samples(_READ_S), response)
            if reading.state == "ok":
                return reading
            problem = _PROBLEMS[reading.state]
        raise InputError(f"{problem}The {end} could not be measured.")


def find_scalar_loss(
    ends: TypedEnds | FromDetector, figures: LineFigures, *, is_to_be_stored: bool = False
) -> Result:
    """A `.json` file receives the line."""
    z0_ohm, notices = figures.impedance(is_at_shared=True)
    is_in_air = figures.capacitance_f is not None and figures.velocity_factor is None
    line = KnownLine(
        at_hz=figures.at_hz,
        z0_ohm=z0_ohm,
        velocity_factor=1.0 if is_in_air else figures.velocity_factor,
        length_m=figures.length_m,
    )
    if is_to_be_stored and line.missing():
        raise InputError(f"To be stored as a line, it needs {line.missing()} too.")
    obtained = ends.obtain(line)
    if is_to_be_stored and obtained.read.meter_ohm is None:
        raise InputError(
            f"To be stored as a line, the loss must not rest on a guess: give {ref('meter_ohm')}."
        )
    found = ScalarLoss(obtained.read, line)

    def store(path: Path, *, overwrite: bool) -> None:
        from hfmeas.files.own.lines import write_line

        write_line(
            replace(found.line(), simulated=obtained.origin.simulated), path, overwrite=overwrite
        )

    table = found.to_table()
    table = replace(table, summary={**table.summary, "meter": obtained.meter})
    result = Result(table, [loss_view(table)], {".json": store})
    return result.citing(obtained.origin, line=figures.words).after([*notices, *obtained.notices])


def _described(read: ReadEnds) -> str:
    words = f"readings within {100 * read.common_error:.2g} %"
    if read.directivity:
        words += f", directivity {-20 * math.log10(read.directivity):.0f} dB"
    return words
