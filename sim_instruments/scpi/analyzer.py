"""What all SCPI analyzers do alike: span, triggering, and a trace that is stale until swept."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from hfmeas.core.arrays import Complexes, Floats

from ..bench import SimulatedBench
from ..device import Reply
from ..faults import Faults
from .parser import Choice, Number, ScpiDevice, ScpiError, Switch

_SPAN_KEYS = ("start", "stop", "points", "spacing", "correction")
# Without a calibration in the bench, the panel has a point at least every 2 MHz.
_PANEL_STOP_HZ, _PANEL_POINTS = 1.5e9, 751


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
    LEAST_SPAN_HZ = 0.0
    EXTRAPOLATES = True
    """Otherwise, outside its calibration, the correction is not applied though its switch is on."""

    def __init__(self, bench: SimulatedBench, faults: Faults) -> None:
        super().__init__(bench, faults)
        self.state |= {
            "spacing": "LOG" if faults.holds("panel-log-sweep") else "LIN",
            "averaging": faults.holds("panel-averaging"),
            "average_count": 64 if faults.holds("panel-averaging") else 1,
            "correction": bench.description.analyzer.calibrated,
            "parameter": "S21",
            "bandwidth": 1000.0,
            "system_ohm": 50.0,
            **self._panel(),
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

    def _panel(self) -> dict[str, float]:
        span = self.bench.description.analyzer.calibration
        if span is None:
            return {"start": self.RANGE_HZ[0], "stop": _PANEL_STOP_HZ, "points": _PANEL_POINTS}
        start_hz, stop_hz = np.clip([span.start_hz, span.stop_hz], *self.RANGE_HZ).tolist()
        points = int(np.clip(span.points, *self.POINTS))
        return {"start": start_hz, "stop": stop_hz, "points": points}

    def add_span(self, sense: str, style: str = "{:+.11E}", whole: str = "{:+.0f}") -> None:
        hertz = Number(*self.RANGE_HZ, style)
        self.setting(f"{sense}FREQuency:STARt", "start", hertz)
        self.setting(f"{sense}FREQuency:STOP", "stop", hertz)
        self.setting(f"{sense}SWEep:POINts", "points", Number(*self.POINTS, whole))
        self.setting("SOURce#:POWer[:LEVel][:IMMediate][:AMPLitude]", "dbm", Number(-85, 10), -10)

    def add_port_extension(self, sense: str) -> None:
        self.setting(f"{sense}CORRection:EXTension[:STATe]", "extension", Switch())
        self.setting(f"{sense}CORRection:EXTension:PORT#[:TIME]", "extension_s", Number(-10, 10))

    def add_system_impedance(self, sense: str) -> None:
        header = f"{sense}CORRection:IMPedance[:INPut][:MAGNitude]"
        self.setting(header, "system_ohm", Number(1e-3, 1e3))

    def add_receiver(self, sense: str) -> None:
        self.add_error_queue()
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
        self.setting("OUTPut#[:STATe]", "output", Switch(), 1)

    def number(self, key: str) -> float:
        return float(self.state[key])

    def changed(self, key: str) -> None:
        if key == "start":
            self.state["stop"] = max(self.number("stop"), self.number(key) + self.LEAST_SPAN_HZ)
        if key == "stop":
            self.state["start"] = min(self.number("start"), self.number(key) - self.LEAST_SPAN_HZ)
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
    def is_corrected(self) -> bool:
        span = self.bench.description.analyzer.calibration
        is_covered = span is None or (
            span.start_hz <= self.number("start") and self.number("stop") <= span.stop_hz
        )
        return bool(self.state["correction"]) and (is_covered or self.EXTRAPOLATES)

    @property
    def is_interpolated(self) -> bool:
        if (span := self.bench.description.analyzer.calibration) is None:
            return False
        step_hz = (span.stop_hz - span.start_hz) / (span.points - 1)
        steps = (self.frequencies() - span.start_hz) / step_hz
        return bool(np.abs(steps - steps.round()).max() * step_hz > 1)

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
        hz, state = self.frequencies(), self.state
        # Less power raises the noise as a wider bandwidth does. The bench's holds at -10 dBm.
        bandwidth_hz = self.number("bandwidth") / self._averages
        bandwidth_hz *= 10 ** (-(self.number("dbm") + 10) / 10)
        values = self.bench.read(hz, corrected=self.is_corrected, bandwidth_hz=bandwidth_hz)
        if not state.get("output", 1):
            return np.asarray(self.bench.random.standard_normal((*values.shape, 2)) @ [1, 1j])
        if self.is_corrected:
            values[0] = _against(values[0], 50, self.number("system_ohm"))
        if state.get("extension"):
            one_way = np.exp(2j * np.pi * hz * self.number("extension_s"))
            values *= [one_way**2, one_way]
        if state.get("fixture"):
            values[0] = _against(values[0], self.number("system_ohm"), self.number("fixture_ohm"))
        return values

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


def _against(gamma: Complexes, old_ohm: float, new_ohm: float) -> Complexes:
    step = (new_ohm - old_ohm) / (new_ohm + old_ohm)
    return (gamma - step) / (1 - step * gamma)
