"""What all SCPI analyzers do alike: span, triggering, and a trace that is stale until swept."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from hfmeas.arrays import Complexes, Floats

from ..bench import SimulatedBench
from ..device import Reply
from ..faults import Faults
from .parser import Choice, Number, ScpiDevice, ScpiError, Switch

_SPAN_KEYS = ("start", "stop", "points", "spacing", "correction")


class SimulatedScpiAnalyzer(ScpiDevice):
    FAULTS: ClassVar[Mapping[str, str]] = {
        "panel-averaging": "the panel is set to average 64 sweeps",
        "panel-log-sweep": "the panel is set to a logarithmic sweep",
        "polar-format": "the trace is formatted as magnitude and angle",
        "linefeed-in-block": "a binary block holds line-feed bytes",
        "missing-rows": "a trace comes two points short",
        "missing-point": "a point reads 9.91E37",
        "old-errors": "the error queue is not empty",
        "sweep-error": "the instrument reports an error during the sweep",
    }
    RANGE_HZ = (9e3, 4.5e9)
    POINTS = (2, 100_001)

    def __init__(self, bench: SimulatedBench, faults: Faults) -> None:
        super().__init__(bench, faults)
        self.state |= {
            "spacing": "LOG" if faults.holds("panel-log-sweep") else "LIN",
            "averaging": faults.holds("panel-averaging"),
            "average_count": 64 if faults.holds("panel-averaging") else 1,
            "correction": bench.description.analyzer.calibrated,
            "parameter": "S21",
            "bandwidth": 1000.0,
        }
        if faults.holds("old-errors"):
            self.errors = [ScpiError(-113, "Undefined header")] * 3
        self._traces: Complexes | None = None
        self._sweeping_s: float | None = None
        self.on("*OPC?", lambda _: Reply(b"1", self._finish()))
        self.on("*WAI", self._wait)
        self.build()

    def build(self) -> None:
        """Add the family's own commands."""

    def add_span(self, sense: str, style: str = "{:+.11E}", whole: str = "{:+.0f}") -> None:
        hertz = Number(*self.RANGE_HZ, style)
        self.setting(f"{sense}FREQuency:STARt", "start", hertz, 100e6)
        self.setting(f"{sense}FREQuency:STOP", "stop", hertz, 1e9)
        self.setting(f"{sense}SWEep:POINts", "points", Number(*self.POINTS, whole), 201)
        self.add_error_queue()

    def add_receiver(self, sense: str) -> None:
        for word in ("BWIDth", "BANDwidth"):
            self.setting(f"{sense}{word}[:RESolution]", "bandwidth", Number(10, 1e5), 1000.0)
        self.setting(f"{sense}CORRection[:STATe]", "correction", Switch(), 1)
        self.setting(f"{sense}AVERage:COUNt", "average_count", Number(1, 999, "{:.0f}"), 1)
        self.on(f"{sense}SWEep:TIME?", lambda _: f"{self._sweep_s:.6E}")
        self.on(f"{sense}SWEep:TIME", lambda _: None)

    def add_bench_top(self) -> None:
        self.add_span("SENSe#:")
        self.add_receiver("SENSe#:")
        self.setting("SENSe#:SWEep:TYPE", "spacing", Choice("LINear LOGarithmic"), "LIN")
        self.setting("SENSe#:AVERage[:STATe]", "averaging", Switch(), 0)
        self.on("SENSe#:AVERage:CLEar", lambda _: None)

    def number(self, key: str) -> float:
        return float(self.state[key])

    def changed(self, key: str) -> None:
        if key in ("start", "stop") and self.number("start") > self.number("stop"):
            self.state["start"] = self.state["stop"] = self.state[key]
        if key == "correction":
            self.state[key] = self.state[key] and self.bench.description.analyzer.calibrated
        if key in _SPAN_KEYS:
            self._traces = None

    def frequencies(self) -> Floats:
        spaced = np.geomspace if self.state["spacing"] == "LOG" else np.linspace
        return np.asarray(
            spaced(self.number("start"), self.number("stop"), int(self.number("points")))
        )

    @property
    def _averages(self) -> float:
        return self.number("average_count") if self.state["averaging"] else 1

    @property
    def _sweep_s(self) -> float:
        return self.number("points") * (1 / self.number("bandwidth") + 2e-5)

    def trigger(self) -> None:
        """The new trace is there only once the client has waited for it."""
        self._sweeping_s = self._sweep_s * self._averages
        if self.faults.strikes("sweep-error"):
            self.errors.append(ScpiError(221, "Port 1 power trip"))

    def _wait(self, words: list[str]) -> None:
        self._finish()

    def _finish(self) -> float:
        seconds, self._sweeping_s = self._sweeping_s, None
        if seconds is not None:
            self._traces = self._read()
            if self.faults.strikes("missing-point"):
                self._traces[:, 1] = 9.91e37
        return seconds or 0.0

    def _read(self) -> Complexes:
        return self.bench.read(
            self.frequencies(),
            corrected=bool(self.state["correction"]),
            bandwidth_hz=self.number("bandwidth") / self._averages,
        )

    def trace(self, parameter: str | None = None) -> Complexes:
        row = {"S11": 0, "S21": 1}.get(parameter or str(self.state["parameter"]))
        if self._traces is None or row is None:
            return np.zeros(int(self.number("points")), dtype=complex)
        return np.array(self._traces[row][: -2 if self.faults.strikes("missing-rows") else None])

    def trace_reply(self, *, formatted: bool = False) -> Reply:
        values = self.trace()
        if formatted and self.state["format"] != "SCOM":
            level = 20 * np.log10(np.abs(values) + 1e-15)
            phase = np.degrees(np.angle(values)) if self.state["format"] == "SLOG" else 0
            values = level + 1j * phase
        return self.array_reply(values.view(float), is_measurement=True)

    def array_reply(self, values: Floats, *, is_measurement: bool = False) -> Reply:
        form = str(self.state.get("data_format", "ASC"))
        if form.startswith("ASC"):
            return Reply(",".join(f"{v:+.11E}" for v in values).encode(), 0, is_measurement)
        order = ">" if self.state.get("byte_order") == "NORM" else "<"
        size = 4 if form.endswith("32") else 8
        data = bytearray(values.astype(f"{order}f{size}").tobytes())
        if is_measurement and self.faults.holds("linefeed-in-block"):
            data[0 if order == "<" else size - 1 :: size] = b"\n" * len(values)
        return Reply(self.block_header(len(data)) + data, 0, is_measurement)

    def block_header(self, length: int) -> bytes:
        return f"#{len(str(length))}{length}".encode()
