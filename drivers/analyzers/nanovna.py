"""NanoVNA, -H, -H4, -F and SV4401A, through their text shell.

Reference: `main.c` of ttrftech/NanoVNA and of DiSlord/NanoVNA-D. `scan start stop points mask`
sweeps once and leaves the unit paused. Mask bits: 1 frequency, 2 S11, 4 S21; on firmware that has
`scan_bin` also 8 no correction, 16 no electrical delay, 32 no S21 offset, 128 binary.
"""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hfmeas.arrays import Floats
from hfmeas.errors import InstrumentError
from hfmeas.sweep import Correction

from ..transports.link import GarbledError, Link
from .base import Analyzer, AnalyzerInfo, Request, Setup, Trace
from .grid import Segment, rounded_steps, segments
from .nanovna_shell import PROMPT, Shell


@dataclass(frozen=True)
class _Model:
    name: str
    fewest_points: int
    most_points: int
    min_hz: float
    max_hz: float


# Longest name first, since each holds the next.
_MODELS = (
    _Model("NanoVNA-F_V3", 51, 801, 50e3, 6.3e9),
    _Model("NanoVNA-F_V2", 51, 101, 50e3, 3e9),
    _Model("NanoVNA-H 4", 2, 101, 1600, 2e9),
    _Model("NanoVNA-H", 2, 101, 1600, 2e9),
    _Model("NanoVNA-F", 2, 101, 50e3, 1.5e9),
    _Model("SV4401A", 101, 1001, 50e3, 4.4e9),
    _Model("NanoVNA", 2, 101, 50e3, 2.7e9),
)
_NO_CORRECTION_BITS = 0x38
_BINARY_BIT = 0x80
_CAL_FLAGS = {"load", "open", "short", "thru", "isoln", "Es", "Er", "Et", "cal'ed"}
_LARGEST_BANDWIDTH_CODE = 511
_SLOWEST_LISTED_HZ = 10.0


class NanoVna(Analyzer):
    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self._shell = Shell(link)
        self._model = _MODELS[-1]
        self._commands: set[str] = set()
        self._scan_prints = True
        self._bandwidth_hz = _SLOWEST_LISTED_HZ
        self._found: dict[str, list[str]] = {}
        self._undo: dict[str, str] = {}

    def _resynchronise(self) -> None:
        self._shell.resynchronise()

    def _identify(self) -> AnalyzerInfo:
        self._shell.resynchronise()
        self._commands = set(re.findall(r"[a-z_]+", " ".join(self._shell.ask_twice("help"))))
        about = "\n".join(self._shell.ask("info"))
        firmware = " ".join(self._shell.ask_twice("version"))
        if "tinysa" in (about + firmware).lower():
            raise InstrumentError(f"{self._link.name} is a tinySA, which cannot measure S11.")
        if "scan" not in self._commands:
            raise InstrumentError(
                f"The firmware of {self._link.name} ({firmware!a}) has no scan command. Update it."
            )
        model = next((model for model in _MODELS if model.name in about), _MODELS[-1])
        version = tuple(map(int, re.findall(r"\d+", firmware)[:2]))
        most = model.most_points
        if stated := re.search(r"\[p:([1-9]\d\d\d?),", about):
            most = int(stated[1])
        elif model.name == "NanoVNA-F_V2" and version >= (0, 2):
            most = 301 if version >= (0, 5) else 201
        self._model = _Model(model.name, model.fewest_points, most, model.min_hz, model.max_hz)
        self._scan_prints = model.name != "SV4401A"
        return AnalyzerInfo(
            name=model.name,
            firmware=firmware.encode("ascii", "replace").decode(),
            min_hz=1600 if self._is_binary else model.min_hz,
            max_hz=model.max_hz,
        )

    @property
    def _is_binary(self) -> bool:
        return "scan_bin" in self._commands

    def _remember(self, request: Request) -> None:
        self._undo = {}
        self._found = {
            command: self._shell.ask_twice(command) if command in self._commands else ["?"]
            for command in ("sweep", "cal", "edelay", "bandwidth")
        }

    def _prepare(self, request: Request) -> Setup:
        if span := re.fullmatch(r"(\d+) (\d+) (\d+)", " ".join(self._found["sweep"])):
            # Only DiSlord's line of firmware lets a scan change the panel's number of points.
            self._undo["sweep"] = f"sweep {span[1]} {span[2]}" + (
                f" {span[3]}" if self._is_binary else ""
            )
        settings: dict[str, str | float] = {}
        if bandwidth_hz := self._set_bandwidth(request.bandwidth_hz):
            settings["bandwidth_hz"] = bandwidth_hz
        self._bandwidth_hz = bandwidth_hz or _SLOWEST_LISTED_HZ
        correction = _correction_of(self._found["cal"])
        settings["own_correction"] = {"instrument": "on", "none": "off"}.get(correction, "unknown")
        delay = re.fullmatch(r"-?\d+(?:[.,]\d+)?", " ".join(self._found["edelay"]))
        delay_ps = float(delay[0].replace(",", ".")) if delay else 0.0
        if not request.raw:
            return Setup(
                correction, settings | ({"edelay_s": delay_ps * 1e-12} if delay_ps else {})
            )
        if not self._is_binary:
            if delay_ps:
                self._change("edelay", "0", back=f"{delay_ps:.3f}")
            if correction == "unknown":
                raise InstrumentError(
                    f"The {self.info.name} does not say whether its own correction is on, so it "
                    "cannot give raw data. Sweep the standards and all else without --raw."
                )
            if correction == "instrument":
                self._change("cal", "off", back="on")
                if _correction_of(self._shell.ask_twice("cal")) != "none":
                    raise GarbledError("its own correction will not switch off")
        return Setup("none", settings)

    def _change(self, command: str, value: object, *, back: object) -> list[str]:
        self._undo[command] = f"{command} {back}"
        return self._shell.ask(f"{command} {value}")

    def _set_bandwidth(self, wanted_hz: float | None) -> float | None:
        """The bandwidth now in force, if known: the widest on offer that is not above the wish."""
        found = " ".join(self._found["bandwidth"])
        if coded := _coded_bandwidth(found):
            if wanted_hz is None:
                return coded[1]
            # Here the setting is a divisor of a base that differs between builds.
            self._change("bandwidth", 0, back=coded[0])
            code = math.ceil(self._coded_now(0) / wanted_hz - 1e-9) - 1
            code = min(max(code, 0), _LARGEST_BANDWIDTH_CODE)
            self._shell.ask(f"bandwidth {code}")
            return self._coded_now(code)
        listed = re.search(r"\{([\d|]+)\}", found)
        if listed is None or wanted_hz is None:
            return None
        choices = [int(choice) for choice in listed[1].split("|") if choice]
        chosen = max((choice for choice in choices if choice <= wanted_hz), default=min(choices))
        # This firmware cannot report its bandwidth, so it gets its power-on value back.
        self._change("bandwidth", chosen, back=1000 if 1000 in choices else max(choices))
        return float(chosen)

    def _coded_now(self, code: int) -> float:
        coded = _coded_bandwidth(" ".join(self._shell.ask_twice("bandwidth")))
        if coded is None or coded[0] != code:
            raise GarbledError("it does not take the bandwidth")
        return coded[1]

    def _restore(self) -> None:
        for command in self._undo.values():
            self._shell.ask(command)
        self._shell.ask("resume")

    def _segments(self, request: Request) -> Iterator[Segment]:
        model = self._model
        return segments(request.grid, model.fewest_points, model.most_points, rounded_steps)

    def _measure(self, segment: Segment, request: Request) -> Trace:
        command = f"scan {segment.start_hz} {segment.stop_hz} {segment.points}"
        mask, channels = (7, 2) if request.s21 else (3, 1)
        grid = rounded_steps(segment.start_hz, segment.stop_hz, segment.points)
        timeout_s = self._link.timeout_s + segment.points * (0.015 + 2.5 / self._bandwidth_hz)
        self._shell.busy_for_s = timeout_s
        if self._is_binary:
            mask |= _BINARY_BIT | _NO_CORRECTION_BITS * request.raw
            rows = self._scan_binary(command, mask, segment.points, channels, timeout_s)
        else:
            rows = self._scan_text(command, mask, segment.points, channels, timeout_s)
        self._shell.busy_for_s = 0.0
        # One NanoVNA-F V2 is on record as printing its frequencies in kHz.
        if not (np.array_equal(rows[:, 0], grid) or np.abs(rows[:, 0] - grid / 1e3).max() < 1):
            raise GarbledError("it measured other frequencies than those asked for")
        return Trace(grid.astype(float), (rows[:, 1::2] + 1j * rows[:, 2::2]).T)

    def _scan_binary(
        self, command: str, mask: int, points: int, channels: int, timeout_s: float
    ) -> Floats:
        self._shell.send(f"{command} {mask}")
        head = self._link.read_exactly(4, timeout_s)
        if head != struct.pack("<HH", mask, points):
            self._link.unread(head)
            raise GarbledError(f"the scan was answered by {' '.join(self._shell.lines())[:60]!a}")
        record = np.dtype([("hz", "<u4"), ("values", "<f4", 2 * channels)])
        body = np.frombuffer(self._link.read_exactly(points * record.itemsize), record)
        if self._link.read_exactly(len(PROMPT)) != PROMPT:
            raise GarbledError("the scan's length is wrong")
        with np.errstate(invalid="ignore"):
            return np.column_stack([body["hz"].astype(float), body["values"].astype(float)])

    def _scan_text(
        self, command: str, mask: int, points: int, channels: int, timeout_s: float
    ) -> Floats:
        self._shell.send(f"{command} {mask}" if self._scan_prints else command)
        lines = self._shell.lines(timeout_s, 200 * points + 1000)
        if self._scan_prints and (not lines or lines[0].startswith("usage")):
            # Firmware before 0.7.1 has no mask.
            self._scan_prints = False
            return self._scan_text(command, mask, points, channels, timeout_s)
        if self._scan_prints:
            rows = _numbers(lines, points, 1 + 2 * channels)
        elif lines:
            raise GarbledError(f"the scan was answered by {lines[0][:60]!a}")
        else:
            rows = np.hstack([self._array("frequencies", points, 1), self._data(points, channels)])
        # Fixed decimals reveal any lost character but a minus sign. A second read reveals that.
        if "data" in self._commands:
            again = self._data(points, channels)
            if np.any((again == -rows[:, 1:]) & (again != 0)):
                raise GarbledError("a sign was lost")
        return rows

    def _data(self, points: int, channels: int) -> Floats:
        return np.hstack([self._array(f"data {channel}", points, 2) for channel in range(channels)])

    def _array(self, command: str, points: int, columns: int) -> Floats:
        """After a short scan, the original firmware still lists its stale tail."""
        self._shell.send(command)
        lines = self._shell.lines(most=100 * self._model.most_points + 1000)
        return _numbers(lines[:points], points, columns)


def _correction_of(reply: list[str]) -> Correction:
    flags = set(" ".join(reply).split())
    return "instrument" if "cal'ed" in flags else "none" if flags <= _CAL_FLAGS else "unknown"


def _coded_bandwidth(reply: str) -> tuple[int, float] | None:
    match = re.search(r"(\d+) \(([1-9]\d*) ?Hz\)", reply)
    return (int(match[1]), float(match[2])) if match else None


def _numbers(lines: list[str], points: int, columns: int) -> Floats:
    """Rows of an optional frequency, then values that all have the same number of decimals."""
    while len(lines) > points and not lines[-1].strip("0., -"):
        lines.pop()
    if len(lines) != points:
        problem = f"{len(lines)} rows came for {points} points"
        raise GarbledError(
            f"the scan was answered by {lines[0][:60]!a}" if len(lines) == 1 else problem
        )
    # A setting of some firmware makes the decimal mark a comma, and infinity is byte 0x19.
    text = "\n".join(lines).replace(",", ".")
    if "\x19" in text:
        raise GarbledError("a reading is infinite (if that repeats, reset its own calibration)")
    decimals = re.search(r"\.(\d+)", text)
    value = rf"-?\d+\.\d{{{len(decimals[1]) if decimals else 1}}}"
    row = re.compile(" +".join([r"\d+"] * (columns % 2) + [value] * (columns - columns % 2)), re.A)
    if not all(row.fullmatch(line) for line in text.split("\n")):
        raise GarbledError("a row of the reply is damaged")
    return np.array(text.split(), dtype=float).reshape(points, columns)
