"""The NanoVNA's text shell, with the habits of each line of firmware."""

import math
import re
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from hfmeas.arrays import Complexes

from ..bench import SimulatedBench
from ..device import Device, Reply
from ..faults import Faults


@dataclass(frozen=True, kw_only=True)
class Firmware:
    line: Literal["original", "dislord", "f2"]
    info: tuple[str, ...]
    version: str
    most_points: int = 101
    min_hz: int = 50_000
    max_hz: int = 2_700_000_000
    has_mask: bool = True


def _dislord(board: str, points: int, screen: str) -> Firmware:
    version = f"Version: 1.2.43 [p:{points}, IF:12k, ADC:384k, Lcd:{screen}]"
    info = (f"Board: {board}", version, "Architecture: ARMv7E-M")
    return Firmware(line="dislord", info=info, version="1.2.43", most_points=points, min_hz=1600)


FIRMWARE = {
    "nanovna": Firmware(line="original", info=("NanoVNA", "Version: 0.8.0"), version="0.8.0"),
    "nanovna-0.2": Firmware(line="original", info=(), version="0.2.3", has_mask=False),
    "nanovna-h": _dislord("NanoVNA-H", 101, "320x240"),
    "nanovna-h4": _dislord("NanoVNA-H 4", 401, "480x320"),
    "nanovna-f": Firmware(
        line="original", info=("NanoVNA-F",), version="1.0.3", max_hz=1_500_000_000
    ),
    "nanovna-f-v2": Firmware(
        line="f2",
        info=("Model:        NanoVNA-F_V2", "Frequency:    50k ~ 3GHz"),
        version="0.3.0",
        most_points=201,
        max_hz=3_000_000_000,
    ),
}

_LISTED_BANDWIDTHS = (1000, 300, 100, 30, 10)


class SimulatedNanoVna(Device):
    FAULTS: ClassVar = {
        "huge-values": "readings come as 2147483647.147483647",
        "uncalibrated": "no correction, and magnitudes near 10",
        "missing-rows": "a scan returns two rows too few",
        "stale-input": "an earlier program's `info` is still in the pipe",
        "odd-version": "the version reads 0-2-1",
        "panel-points": "the panel is set to an unusual number of points",
        "bandwidth-base": "bandwidth codes divide 1000 Hz, not 4000",
        "decimal-comma": "the decimal mark is a comma",
    }

    def __init__(self, bench: SimulatedBench, faults: Faults, firmware: Firmware) -> None:
        super().__init__(bench, faults)
        self._firmware, self._modern = firmware, firmware.line == "dislord"
        self._typed = bytearray()
        self._has_calibration = bench.description.analyzer.calibrated
        self._has_calibration &= not faults.holds("uncalibrated")
        self._base_hz = 1000 if faults.holds("bandwidth-base") else 4000
        self._stored = np.zeros((2, firmware.most_points), dtype=complex)
        self._scanned: list[int] = []
        odd_points = faults.holds("panel-points") and firmware.line != "original"
        self.span_hz = (firmware.min_hz, 900_000_000)
        self.points = min(201, firmware.most_points - 50) if odd_points else 101
        self.paused = False
        self.correction_on = self._has_calibration
        self.edelay_ps = 0.0
        self.bandwidth = self._base_hz // 1000 - 1 if self._modern else 1000
        self._handlers: dict[str, Callable[[list[str]], Reply | list[str]]] = {
            "help": self._help,
            "version": lambda _: ["0-2-1" if faults.holds("odd-version") else firmware.version],
            "scan": self._scan,
            "sweep": self._sweep,
            "frequencies": lambda _: [str(hz) for hz in self._frequencies()],
            "data": self._data,
            "pause": lambda _: self._pause(True),
            "resume": lambda _: self._pause(False),
            "cal": self._cal,
            "edelay": self._edelay,
        }
        if firmware.info:
            self._handlers["info"] = lambda _: list(firmware.info)
        if firmware.line != "f2" and firmware.has_mask:
            self._handlers["bandwidth"] = self._bandwidth
        if self._modern:
            self._handlers["scan_bin"] = lambda words: self._scan(words, 0x80)

    def connected(self) -> Iterator[Reply]:
        self._typed.clear()
        yield Reply(b"\r\nNanoVNA Shell\r\nch> ")
        if self.faults.strikes("stale-input"):
            yield from self.receive(b"info\rversion\rinf")

    def receive(self, data: bytes) -> Iterator[Reply]:
        echo = bytearray()
        for byte in data:
            if byte == 0x0D:
                yield Reply(bytes(echo) + b"\r\n")
                echo.clear()
                words, self._typed = self._typed.decode("latin-1").split(), bytearray()
                yield self._run(words)
            elif byte in (0x08, 0x7F):
                echo += b"\x08 \x08" if self._typed else b""
                del self._typed[-1:]
            elif byte >= 0x20 and len(self._typed) < (63 if self._modern else 47):
                self._typed.append(byte)
                echo.append(byte)
        if echo:
            yield Reply(bytes(echo))

    def _run(self, words: list[str]) -> Reply:
        is_f2 = self._firmware.line == "f2"
        result: Reply | list[str] = []
        if len(words) > 5:
            result = ["too many arguments, max 4"]
        elif words and words[0] in self._handlers:
            result = self._handlers[words[0]](words[1:])
        elif words:
            result = ["Command not recognised." if is_f2 else f"{words[0]}?"]
        reply = result if isinstance(result, Reply) else Reply(_text(result))
        # The original firmware looks at its shell only between sweeps.
        lag_s = 0.05 if self._firmware.line == "original" and not self.paused else 0
        prompt = b"ch> \r\nch> " if is_f2 else b"ch> "
        return Reply(reply.data + prompt, reply.work_s + lag_s, reply.is_measurement)

    def _help(self, words: list[str]) -> list[str]:
        if self._firmware.line == "f2":
            return ["There are all commands", *(f"{name}:    usage" for name in self._handlers)]
        return [f"Commands: {' '.join(self._handlers)}"]

    def _pause(self, paused: bool) -> list[str]:
        self.paused, self._scanned = paused, self._scanned if paused else []
        return []

    def _frequencies(self) -> list[int]:
        return self._scanned or _grid(*self.span_hz, self.points)

    @property
    def _bandwidth_hz(self) -> float:
        return self._base_hz / (self.bandwidth + 1) if self._modern else self.bandwidth

    def _measure(self, frequencies: list[int], mask: int) -> Complexes:
        skipped = mask if self._modern else 0
        corrected = self.correction_on and not skipped & 0x08
        values = self.bench.read(frequencies, corrected=corrected, bandwidth_hz=self._bandwidth_hz)
        if not skipped & 0x10:
            values *= np.exp(2j * math.pi * 1e-12 * self.edelay_ps * np.array(frequencies))
        if self.faults.holds("uncalibrated"):
            values *= 10
        if self.faults.strikes("huge-values"):
            values[:, len(frequencies) // 2] = 2147483647.147483647 * (1 + 1j)
        values = values.astype(np.complex64)
        self._stored[:, : len(frequencies)] = values
        return values

    def _scan(self, words: list[str], forced: int = 0) -> Reply | list[str]:
        firmware = self._firmware
        if not 2 <= len(words) <= 3 + firmware.has_mask:
            return ["usage: scan {start(Hz)} {stop(Hz)} [points] [outmask]"]
        start, stop, points = (*map(_integer, words), self.points)[:3]
        mask = forced | (_integer(words[3]) & 0xFFFF if len(words) == 4 else 0)
        if not 0 < start <= stop:
            return ["frequency range is invalid"]
        if firmware.line == "f2" and not 51 <= points <= firmware.most_points:
            return [f"sweep points exceeds range 51 -{firmware.most_points}"]
        if not 0 < points <= firmware.most_points:
            return [f"sweep points exceeds range {firmware.most_points}"]
        # With one point the firmware divides by zero, and what it measures is anybody's guess.
        self._scanned = _grid(start, stop, points) if points > 1 else [0]
        self.paused = True
        if self._modern:
            self.points = points
        channels = [channel for channel in (0, 1) if mask & (2 << channel)]
        values = self._measure(self._scanned, mask)[channels].T
        rows = list(zip(self._scanned, values, strict=True))
        if self.faults.strikes("missing-rows"):
            del rows[-2:]
        if self._modern and mask & 0x80:
            data = struct.pack("<HH", mask, points) + b"".join(
                (struct.pack("<I", hz % 2**32) if mask & 1 else b"") + row.tobytes()
                for hz, row in rows
            )
        else:
            if firmware.line == "f2":
                rows.append((0, np.zeros(len(channels), dtype=complex)))
            lines = [(f"{hz} " if mask & 1 else "") + self._numbers(row, " ") for hz, row in rows]
            data = _text(lines if mask & 7 else [])
        if self._modern:
            point_s = (1 / self._bandwidth_hz + 1e-4) * (len(channels) or 2)
        else:
            point_s = 0.003 + 2 / self._bandwidth_hz + (0.002 if firmware.line == "f2" else 0)
        return Reply(data, points * point_s, is_measurement=True)

    def _numbers(self, values: Complexes, ending: str = "") -> str:
        decimals = 6 if self._firmware.line == "f2" else 9
        text = " ".join(f"{value.real:.{decimals}f} {value.imag:.{decimals}f}" for value in values)
        text += ending if text else ""
        return text.replace(".", ",") if self.faults.holds("decimal-comma") else text

    def _data(self, words: list[str]) -> list[str]:
        channel = _integer(words[0]) if words else 0
        if channel > 1:
            return ["usage: data [array]"]
        if not self.paused:
            self._measure(self._frequencies(), 0)
        count = 101 if self._firmware.line == "original" else len(self._frequencies())
        return [self._numbers(value) for value in self._stored[channel, :count, np.newaxis]]

    def _sweep(self, words: list[str]) -> list[str]:
        if not words:
            return [f"{self.span_hz[0]} {self.span_hz[1]} {self.points}"]
        start, stop = self.span_hz
        if words[0].isdigit():
            start, stop = (*map(_integer, words[:2]), stop)[:2]
            if len(words) > 2 and self._firmware.line != "original":
                self.points = min(max(_integer(words[2]), 21), self._firmware.most_points)
        elif len(words) == 2 and words[0] in ("start", "stop", "center", "span", "cw"):
            hz, centre, half = _integer(words[1]), (start + stop) // 2, (stop - start) // 2
            start, stop = {
                "start": (hz, max(hz, stop)),
                "stop": (min(hz, start), hz),
                "center": (hz - half, hz + half),
                "span": (centre - hz // 2, centre + hz // 2),
                "cw": (hz, hz),
            }[words[0]]
        else:
            return ["usage: sweep {start(Hz)} [stop(Hz)] [points]"]
        low, high = self._firmware.min_hz, self._firmware.max_hz
        self.span_hz, self._scanned = (min(max(start, low), high), min(max(stop, low), high)), []
        return []

    def _cal(self, words: list[str]) -> list[str]:
        if not words:
            return [
                ("Es Er Et " if self._has_calibration else "")
                + ("cal'ed " if self.correction_on else "")
            ]
        if words[0] not in ("on", "off", "reset"):
            return ["usage: cal [load|open|short|thru|isoln|done|reset|on|off]"]
        self._has_calibration &= words[0] != "reset"
        self.correction_on = words[0] == "on" and self._has_calibration
        return []

    def _edelay(self, words: list[str]) -> list[str]:
        if not words:
            return [self._numbers(np.array([complex(self.edelay_ps)])).split()[0]]
        number = re.match(r"-?\d+\.?\d*", words[0])
        self.edelay_ps = float(number[0]) if number else 0.0
        return []

    def _bandwidth(self, words: list[str]) -> list[str]:
        if self._modern:
            if words:
                self.bandwidth = _integer(words[0]) & 511
            return [f"bandwidth {self.bandwidth} ({int(self._bandwidth_hz)}Hz)"]
        if words and _integer(words[0]) in _LISTED_BANDWIDTHS:
            self.bandwidth = _integer(words[0])
            return []
        return [f"usage: bandwidth {{{'|'.join(map(str, _LISTED_BANDWIDTHS))}}}"]


def _grid(start: int, stop: int, points: int) -> list[int]:
    steps = max(points - 1, 1)
    return [start + (index * (stop - start) + steps // 2) // steps for index in range(points)]


def _integer(word: str) -> int:
    """As the firmware reads it: up to the first character that is no digit."""
    match = re.match(r"0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+", word)
    if match:
        return int(match[0], 0)
    digits = re.match(r"[0-9]+", word)
    return int(digits[0]) if digits else 0


def _text(lines: list[str]) -> bytes:
    return "".join(line + "\r\n" for line in lines).encode("latin-1")
