"""Reading a detector again and again: with a line, a frequency, alarms, and replugging."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime
from functools import lru_cache, partial
from typing import Any

from hfmeas.analysis.meters.scalar import FeedpointRange, feedpoint_range
from hfmeas.calibration.detector.calibration import DetectorCalibration, Response
from hfmeas.calibration.detector.corrected import corrected
from hfmeas.calibration.detector.impedance import Candidate, candidates_of
from hfmeas.calibration.detector.reading import PowerReading, power_reading
from hfmeas.calibration.detector.sign import SignFinder
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import InputError, InstrumentError, Notice
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.core.text.references import ref, task_ref
from hfmeas.core.units import format_span
from hfmeas.drivers.detectors.base import Detector
from hfmeas.line.base import Line

from .drift import DRIFT_COLUMNS, drift_keys
from .impedance_rows import (
    IMPEDANCE_COLUMNS,
    RESISTANCE_KEYS,
    feedpoint_keys,
    input_keys,
    no_impedance,
)

_RANGE_KEYS = [item.name for item in fields(FeedpointRange)][:4]
SCALAR_COLUMNS = (
    *("time", "frequency_hz"),
    # A log is appended to only if its heading is the same, so later fields stay out of it.
    *(item.name for item in fields(PowerReading) if not item.name.startswith("imbalance_")),
    *_RANGE_KEYS,
    *("max_voltage_v", "alarms"),
)
"""The heading of logs that were begun before there was an impedance."""
COLUMNS = (*SCALAR_COLUMNS, *IMPEDANCE_COLUMNS, *DRIFT_COLUMNS)

_RECONNECT_S = 1.0
_FREQUENCY_EVERY_S = 0.5
# |Γ| is rounded outward to this, so that the costly sweep over all phases can be reused.
_GAMMA_STEP = 0.002
# A day's warmth turns Γ by about this much on a long line at the top of HF.
_USUAL_DRIFT = 0.05


@dataclass(frozen=True, kw_only=True)
class Alarms:
    swr: float | None = None
    imbalance: float | None = None
    voltage_v: float | None = None
    drift: float = _USUAL_DRIFT

    def raised_by(self, row: dict[str, Any]) -> list[str]:
        """Total reflection has no SWR, and a level beyond the range no voltage: both count."""
        swr = math.inf if row["gamma"] >= 1 else row["swr"]
        volts = math.inf if row["state"] == "over-range" else row["max_voltage_v"]
        checks = (
            ("swr", swr, self.swr),
            ("imbalance", row["imbalance"], self.imbalance),
            ("voltage", volts, self.voltage_v),
            # It sounds through a whole day of readings, so only what is sure counts.
            ("drift", row["drift_low"], self.drift),
        )
        return [name for name, value, limit in checks if limit is not None and value > limit]


class Monitor:
    """`connect` opens the detector, at first and after each unplugging. Memory does not grow.

    `sweep` is an analyzer's, of what the detector's output is connected to.
    """

    def __init__(
        self,
        connect: Callable[[], Detector],
        *,
        calibration: DetectorCalibration | None = None,
        line: Line | None = None,
        frequency: Callable[[], float | None] = lambda: None,
        directivity: float | None = None,
        alarms: Alarms | None = None,
        sweep: Sweep | None = None,
    ) -> None:
        self._connect, self._calibration = connect, calibration
        self._frequency, self._directivity, self._alarms = (
            frequency,
            directivity,
            alarms or Alarms(),
        )
        self._frequency_hz: float | None = None
        self._asked_at = -math.inf
        self._response = lru_cache(4)(self._response_at)
        self._range = lru_cache(512)(partial(feedpoint_range, line)) if line else None
        self.line, self._sweep, self._signs = line, sweep, SignFinder(sweep)
        self.detector: Detector | None = None
        self.notices: dict[str, Notice] = {}
        self.origin = Provenance()
        """Of its readings, once it was opened; simulated also if anything that they rest on is."""

    def open(self) -> Detector:
        if self.detector is None:
            self.detector = self._connect()
            self._response.cache_clear()
            self.origin = self.detector.origin
            aids = {"calibration": self._calibration, "line": self.line, "baseline": self._sweep}
            for name, aid in aids.items():
                self.origin = self.origin.resting_on(kind_of(aid), name)
            self.notices |= {notice.code: notice for notice in self.origin.data_kind.notices}
        return self.detector

    def close(self) -> None:
        if self.detector is not None:
            self.detector.close()
        self.detector = None

    def read(self, duration_s: float) -> dict[str, Any]:
        """One row of COLUMNS. Raises InstrumentError if the detector is gone."""
        detector = self.open()
        lost_before = detector.lost_samples
        samples = detector.samples(duration_s)
        # One is usual at the start, when the port opens in mid-line.
        if detector.lost_samples > max(lost_before, 1):
            self._note(
                "samples-lost",
                "Samples were lost or damaged, so a peak may have been missed. "
                "RF may be getting into the cable: put a choke on it.",
            )
        response = self._response(self._current_frequency())
        reading, candidates = power_reading(samples, response), list[Candidate]()
        with self._refusal_noted():
            candidates = candidates_of(samples, response, reading, self._frequency_hz)
        if self._frequency_hz:
            with self._refusal_noted():
                candidates = self._signs.settled(candidates, self._frequency_hz, time.monotonic())
        return self._row(corrected(reading, candidates, response), candidates)

    def watch(self, interval_s: float) -> Iterator[dict[str, Any]]:
        """Rows without end. While the detector is gone, their state is `disconnected`."""
        while True:
            try:
                yield self.read(interval_s)
            except InstrumentError:
                self.close()
                yield self._row(PowerReading(state="disconnected"))
                time.sleep(_RECONNECT_S)

    def _current_frequency(self) -> float | None:
        if time.monotonic() - self._asked_at > _FREQUENCY_EVERY_S:
            self._frequency_hz, self._asked_at = None, time.monotonic()
            try:
                self._frequency_hz = self._frequency()
            except InstrumentError as error:
                self._note("no-frequency", str(error))
                # A rig that is gone must not stall every reading.
                self._asked_at = time.monotonic() + 5
        return self._frequency_hz

    def _note(self, code: str, message: str) -> None:
        self.notices.setdefault(code, Notice(code, message))

    def _response_at(self, frequency_hz: float | None) -> Response:
        info, calibration = self.open().info, self._calibration
        if calibration is None:
            response = Response.nominal(info)
            if info.law != "meter":
                self._note(
                    "uncalibrated-detector",
                    f"Without {ref('calibration')}, power and SWR read low at low power. See: "
                    f"{task_ref('calibrate_detector')}",
                )
        else:
            calibration.check_applies(info)
            response, (low_hz, high_hz) = calibration.response(frequency_hz), calibration.span_hz
            if frequency_hz and not low_hz / 1.1 <= frequency_hz <= high_hz * 1.1:
                message = f"The detector was calibrated for {format_span(low_hz, high_hz)} only."
                self._note("outside-calibration-span", message)
        return replace(response, directivity=self._directivity or response.directivity)

    def _row(self, reading: PowerReading, candidates: Sequence[Candidate] = ()) -> dict[str, Any]:
        frequency_hz = self._frequency_hz
        row: dict[str, Any] = dict.fromkeys(COLUMNS, math.nan) | vars(reading) | no_impedance()
        row["time"] = datetime.now().astimezone().isoformat(timespec="milliseconds")
        row["frequency_hz"] = frequency_hz or math.nan
        if candidates:
            row |= input_keys(candidates)
        if reading.state == "ok":
            # With no line given, it is taken to be of the bridge's own impedance.
            volts = math.sqrt(reading.null_ohm) * (1 + reading.gamma_high)
            row["max_voltage_v"] = volts * math.sqrt(reading.peak_forward_w)
            if frequency_hz:
                with self._refusal_noted():
                    row |= self._through_line(reading, candidates, frequency_hz)
            if frequency_hz and self._sweep is not None:
                with self._refusal_noted():
                    row |= drift_keys(self._sweep, frequency_hz, reading, candidates)
        if any(row[key] < 0 for key in RESISTANCE_KEYS):
            self._note(
                "negative-resistance",
                "A resistance came out below zero: the SWR is beyond what the detector can "
                "resolve, or the line is not as stated. Go by the intervals.",
            )
        row["alarms"] = " ".join(self._alarms.raised_by(row))
        return row

    def _through_line(
        self, reading: PowerReading, candidates: Sequence[Candidate], frequency_hz: float
    ) -> dict[str, float]:
        if self.line is None or self._range is None:
            return {}
        low = math.floor(reading.gamma_low / _GAMMA_STEP) * _GAMMA_STEP
        high = math.ceil(reading.gamma_high / _GAMMA_STEP) * _GAMMA_STEP
        found = self._range(frequency_hz, low, high, reading.null_ohm)
        keys = {key: getattr(found, key) for key in _RANGE_KEYS}
        root_w = math.sqrt(reading.peak_forward_w)
        keys["max_voltage_v"] = found.highest_volts_per_root_watt * root_w
        if candidates:
            keys |= feedpoint_keys(candidates, self.line, frequency_hz, reading, keys)
        return keys

    @contextlib.contextmanager
    def _refusal_noted(self) -> Iterator[None]:
        """What cannot be worked out becomes a warning, and the rest of the reading stands."""
        try:
            yield
        except InputError as error:
            self._note(error.code or "outside-line-span", str(error))
