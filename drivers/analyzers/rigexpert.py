"""RigExpert AA analyzers in PC mode, through their text protocol.

Reference: RigExpert's "Data exchange with RigExpert antenna analyzers". `FQ` and `SW` set centre
and span in Hz; `FRX n` sends n + 1 lines of MHz,R,X and then OK. Any byte aborts a running command,
so a command ends in CR alone.
"""

import re
from collections.abc import Iterator

import numpy as np

from hfmeas.arrays import Complexes
from hfmeas.reflection import reflection_of

from ..transports.link import GarbledError
from .base import Analyzer, AnalyzerInfo, Request, Setup, Trace
from .grid import Segment, rounded_steps, segments

IDENTITY = re.compile(rb"(?:AA-|Stick ?)\w+[ \w.]* \d+\s*\n")

_MOST_POINTS = 101
_LINE_TIMEOUT_S = 3.0
_ROW = re.compile(r"(\d+\.(\d+)), ?(-?\d+\.\d+|-?nan), ?(-?\d+\.\d+|-?nan)", re.IGNORECASE)
# Two readings of a point that differ by more than this in S11 call for a third.
_AGREEMENT = 0.01


class RigExpert(Analyzer):
    def _resynchronise(self) -> None:
        self._link.forget()
        self._link.write(b"\r")
        self._link.drain(0.05)
        self._version()

    def _version(self) -> str:
        self._link.write(b"VER\r")
        for _ in range(2 * _MOST_POINTS):
            if found := IDENTITY.search(self._link.read_until(b"\n", _LINE_TIMEOUT_S) + b"\n"):
                return found[0].decode().strip()
        raise GarbledError("it does not state its version")

    def _identify(self) -> AnalyzerInfo:
        version = self._version()
        if self._version() != version:
            raise GarbledError("its version changes")
        model, _, firmware = version.rpartition(" ")
        # A model's number is its highest frequency in MHz.
        highest = re.search(r"\d+", model)
        return AnalyzerInfo(
            name=f"RigExpert {model}",
            firmware=firmware,
            min_hz=60e3,
            max_hz=float(highest[0]) * 1e6 if highest else 1e9,
            has_s21=False,
        )

    def _line(self) -> str:
        for _ in range(10):
            line = self._link.read_until(b"\n", _LINE_TIMEOUT_S).strip()
            if line and not IDENTITY.search(line + b"\n"):
                return line.decode("latin-1")
        raise GarbledError("only empty lines come")

    def _command(self, command: str) -> None:
        self._link.write(command.encode() + b"\r")
        if (reply := self._line()) != "OK":
            raise GarbledError(f"{command} was answered by {reply[:40]!a}")

    def _prepare(self, request: Request) -> Setup:
        self._command("ON")
        return Setup("instrument")

    def _restore(self) -> None:
        self._command("OFF")

    def _segments(self, request: Request) -> Iterator[Segment]:
        return segments(request.grid, 1, _MOST_POINTS, rounded_steps, slack_hz=1)

    def _measure(self, segment: Segment, request: Request) -> Trace:
        """A plain serial line can drop a digit or a sign unseen, so each point is read twice."""
        self._command(f"FQ{(segment.start_hz + segment.stop_hz) // 2}")
        self._command(f"SW{segment.stop_hz - segment.start_hz}")
        first, second = self._read(segment), self._read(segment)
        s11, gap = (first + second) / 2, np.abs(first - second)
        if not np.all(gap < _AGREEMENT):
            third = self._read(segment)
            for other in (first, second):
                closer = np.abs(third - other) < np.nan_to_num(gap, nan=np.inf)
                s11 = np.where(closer, (third + other) / 2, s11)
                gap = np.where(closer, np.abs(third - other), gap)
            if np.any(gap > 5 * _AGREEMENT):
                raise GarbledError("three readings of one point all differ")
        grid = rounded_steps(segment.start_hz, segment.stop_hz, segment.points)
        return Trace(grid.astype(float), s11[np.newaxis])

    def _read(self, segment: Segment) -> Complexes:
        self._link.write(f"FRX{segment.points - 1}\r".encode())
        impedances = []
        for hz in rounded_steps(segment.start_hz, segment.stop_hz, segment.points):
            line = self._line()
            row = _ROW.fullmatch(line)
            # The unit steps in whole hertz, and prints only so many decimals.
            if row is None or abs(float(row[1]) * 1e6 - hz) > segment.points + 10 ** (
                6 - len(row[2])
            ):
                raise GarbledError(f"{line[:40]!a} is not the point that was asked for")
            impedances.append(complex(float(row[3]), float(row[4])))
        if self._line() != "OK":
            raise GarbledError("the sweep has too many points")
        return reflection_of(np.array(impedances), 50.0)
