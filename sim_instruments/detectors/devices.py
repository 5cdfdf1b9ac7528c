"""Simulated forward/reflected detectors: our bridge, a home-built sketch, and two meters."""

import cmath
import math
from collections.abc import Iterator
from typing import ClassVar

from hfmeas.core.arrays import Floats

from ..bench import SimulatedBench
from ..device import Device, Reply
from ..faults import Faults
from .bridge_circuit import QUADRATURE_HZ, Detectors, channel_amplitudes, envelope, true_reflection

_CONVERSIONS = 16
_BOOT_S = 1.8
_QUADRATURE_CHANNEL = 5
_LP_IDLE_IMPEDANCE = cmath.rect(46.3, math.radians(88.5))  # as a real meter shows without RF


class SimulatedDetector(Device):
    def __init__(self, bench: SimulatedBench, faults: Faults) -> None:
        super().__init__(bench, faults)
        self.time_s = 0.0

    def next_envelope(self, step_s: float) -> float:
        self.time_s += step_s
        level = envelope(self.bench.transmitter.envelope, self.time_s)
        self.bench.pass_time(step_s, level)
        return level


class _Sketch(SimulatedDetector):
    FAULTS: ClassVar = {
        "resets-on-open": "the board reboots when its port is opened",
        "partial-line": "the port is opened in mid-line",
    }
    STREAMS = True

    def __init__(self, bench: SimulatedBench, faults: Faults) -> None:
        super().__init__(bench, faults)
        self.detectors = Detectors(bench.description.bridge, bench.random)
        self.boot_s = _BOOT_S * faults.holds("resets-on-open")
        self.period_s = 1 / bench.description.bridge.rate_hz
        self.channels = list(range(bench.description.bridge.channels))
        self._amplitudes: tuple[object, Floats] | None = None

    def connected(self) -> Iterator[Reply]:
        if self.faults.strikes("partial-line"):
            yield Reply(next(self.idle()).data[2:])
        yield Reply(b"", self.boot_s)

    @property
    def is_struck_sample(self) -> bool:
        """The faults of the wire strike one sample in eight, so that a stream gets going first."""
        return round(self.time_s / self.period_s) % 8 == 0

    def counts(self, conversions: int) -> list[int]:
        bench = self.bench
        # The line is worked out again only when something on the bench has changed.
        state = (bench.connected, bench.transmitter, bench.balun_rise_k)
        if self._amplitudes is None or self._amplitudes[0] != state:
            self._amplitudes = state, channel_amplitudes(bench)[self.channels]
        return self.detectors.counts(
            self._amplitudes[1] * self.next_envelope(self.period_s), conversions
        )


class SimulatedBridge(_Sketch):
    _sequence = 0

    def receive(self, data: bytes) -> Iterator[Reply]:
        bridge, detectors = self.bench.description.bridge, self.detectors
        scale = f"{detectors.steps * _CONVERSIONS},{detectors.full_scale_w:.0f},{bridge.null_ohm:g}"
        name = "simulated bridge" if self.is_marked else "bridge"
        for _ in range(data.count(b"?")):
            yield Reply(_framed(f"HFB,1,{name},{bridge.law},{scale},{bridge.rate_hz}"))

    def idle(self) -> Iterator[Reply]:
        self._sequence = (self._sequence + 1) % 65536
        yield Reply(self._lines(self.counts(_CONVERSIONS)), self.period_s, self.is_struck_sample)

    def _lines(self, counts: list[int]) -> bytes:
        return _framed(",".join(map(str, ("HFR", self._sequence, *counts))))


class SimulatedQuadratureBridge(SimulatedBridge):
    def __init__(self, bench: SimulatedBench, faults: Faults) -> None:
        super().__init__(bench, faults)
        self.channels.append(_QUADRATURE_CHANNEL)

    def _lines(self, counts: list[int]) -> bytes:
        quadrature = _framed(f"HFQ,{self._sequence},{counts[-1]},{QUADRATURE_HZ}")
        return quadrature + super()._lines(counts[:-1])


class SimulatedColumns(_Sketch):
    def receive(self, data: bytes) -> Iterator[Reply]:
        return iter(())

    def idle(self) -> Iterator[Reply]:
        forward, reflected = self.counts(1)[:2]
        ending = " \t \t \r\n" if self.is_marked else "\r\n"
        yield Reply(
            f"{forward}\t{reflected}{ending}".encode(), self.period_s, self.is_struck_sample
        )


class _Meter(SimulatedDetector):
    """In 50 Ω coax, and exact but for the digits that it shows."""

    def measure(self, step_s: float) -> tuple[float, complex]:
        """Forward watts and Γ."""
        forward_w = self.bench.transmitter.power_w * self.next_envelope(step_s) ** 2
        return forward_w, true_reflection(self.bench, 50)


class SimulatedLp100a(_Meter):
    FAULTS: ClassVar = {"peak-hold": "it is in peak mode, and holds the power after unkeying"}

    def __init__(self, bench: SimulatedBench, faults: Faults) -> None:
        super().__init__(bench, faults)
        self.settings = {"A": 0, "M": int(faults.holds("peak-hold")), "F": 0}
        self._held = (0.0, 0.0)

    def receive(self, data: bytes) -> Iterator[Reply]:
        for letter in data.decode("latin-1"):
            if letter in self.settings:
                self.settings[letter] = (self.settings[letter] + 1) % 3
            elif letter == "P":
                yield Reply(self._frame().encode(), 0.01, is_measurement=True)

    def _frame(self) -> str:
        watts, gamma = self.measure(0.1)
        gamma *= watts > 0
        size = min(abs(gamma), 0.98)
        impedance = 50 * (1 + gamma) / (1 - gamma) if watts > 0 else _LP_IDLE_IMPEDANCE
        if self.settings["M"] == 1:
            if watts >= self._held[0] or self.time_s - self._held[1] > 1.7:
                self._held = (watts, self.time_s)
            watts = self._held[0]
        phase = abs(math.degrees(math.atan2(impedance.imag, impedance.real)))
        call = "SIMULA" if self.is_marked else "N0CALL"
        return (
            f";{min(watts, 9999):07.2f},{min(abs(impedance), 999):05.1f},{phase:05.1f},0,{call},0,"
            f"{self.settings['M']},{10 * math.log10(watts + 1e-3) + 30:04.1f},"
            f"{(1 + size) / (1 - size):.2f}"
        )


class SimulatedW2(_Meter):
    FAULTS: ClassVar = {"lower-case": "replies are in lower case"}
    # Command sheet, revision D: these set, step or toggle something. P is the peak hold.
    SETTING_LETTERS = "ACLMNOPWXYZ0123456789[]+-<>"

    def __init__(self, bench: SimulatedBench, faults: Faults) -> None:
        super().__init__(bench, faults)
        self.changed_by = ""
        """The letters that have changed a setting so far."""

    def receive(self, data: bytes) -> Iterator[Reply]:
        for letter in data.upper().decode("latin-1"):
            if letter in self.SETTING_LETTERS:
                self.changed_by += letter
            if letter == "P":
                yield Reply(f"P{self.changed_by.count('P') % 2};".encode(), 0.01)
            watts, gamma = self.measure(0.01)
            watts *= abs(gamma) ** 2 if letter == "R" else 1
            decimals = 2 if watts < 200 else 1
            size = min(abs(gamma), 0.98) if watts > 0 else 0.0
            replies = dict.fromkeys(
                "FR", f"{min(round(watts * 10**decimals), 99999):05d}D{decimals}"
            )
            replies |= {"S": f"{round(100 * (1 + size) / (1 - size)):04d}"}
            replies["V"] = "0.00" if self.is_marked else "1.00"
            if letter in replies:
                text = f"{letter}{replies[letter]};"
                text = text.lower() if self.faults.holds("lower-case") else text
                yield Reply(text.encode(), 0.01, is_measurement=letter == "R")


def _framed(body: str) -> bytes:
    crc = 0xFFFF
    for byte in body.encode():
        top = (crc >> 8) ^ byte
        top ^= top >> 4
        crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xFFFF
    return f"${body}*{crc:04X}\r\n".encode()


DETECTORS: dict[str, type[SimulatedDetector]] = {
    "bridge": SimulatedBridge,
    "columns": SimulatedColumns,
    "lp100a": SimulatedLp100a,
    "w2": SimulatedW2,
}
