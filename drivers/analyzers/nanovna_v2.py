"""NanoVNA V2, S-A-A-2 and LiteVNA, through their binary register protocol.

Reference: the V2 user manual UG1101, and `command_parser.cpp` of nanovna-v2/NanoVNA2-firmware.
Little-endian, with no echo and no error reply. The unit sweeps freely and queues 32-byte records,
which start at any index. They are raw, unless a LiteVNA is in mode 3. That mode is not used:
nothing tells whether the unit holds a calibration, or for which span.
"""

import struct
from collections.abc import Iterator

import numpy as np

from hfmeas.core.arrays import Complexes
from hfmeas.core.errors import InstrumentError

from ..transports.link import GarbledError, Link
from .base import Analyzer, AnalyzerInfo, Request, Setup, Trace
from .grid import Segment, equal_steps, segments

_INDICATE, _READ, _READ_FIFO, _WRITE, _WRITE_2, _WRITE_8 = 0x0D, 0x10, 0x18, 0x20, 0x21, 0x23
_START, _STEP, _POINTS, _VALUES_PER_POINT, _MODE, _FIFO = 0x00, 0x10, 0x20, 0x22, 0x26, 0x30
_VERSION_REGISTERS = range(0xF0, 0xF5)
_USB_MODE, _PANEL_MODE, _CORRECTING_MODE = 0, 2, 3

_RECORD = np.dtype([("waves", "<i4", 6), ("index", "<u2"), ("spare", "u1", 5), ("sum", "u1")])
_MOST_POINTS = 1024
_MOST_RECORDS = 255
# Averaging that was set on the panel can slow each point down this far.
_SLOWEST_POINT_S = 1.0
# The protocol has no text, so the simulator adds 200 to its firmware's minor number.
_SIMULATORS_MINOR = range(200, 210)
_HARDWARE = {2: ("NanoVNA V2", 3e9), 3: ("NanoVNA V2 Plus", 3e9), 4: ("NanoVNA V2 Plus4", 4.4e9)}


class NanoVnaV2(Analyzer):
    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self._first_point_is_unsettled = False
        self._has_checksums = False
        self._may_be_litevna = False
        self._reading = False

    def _resynchronise(self) -> None:
        """NULs complete any half-sent command; the run of replies to INDICATE marks the present."""
        self._link.forget()
        self._link.write(bytes(8) + bytes([_INDICATE]) * 12)
        timeout_s = self._link.timeout_s + 5 * _SLOWEST_POINT_S * self._reading
        self._reading = False
        self._link.read_until(b"2" * 12, timeout_s, most=100_000)
        self._link.drain(0.02)

    def _identify(self) -> AnalyzerInfo:
        self._resynchronise()
        # Some units answer for their version only in USB mode.
        self._write(_MODE, _USB_MODE)
        self._link.write(b"".join(bytes([_READ, register]) for register in _VERSION_REGISTERS) * 2)
        reply = self._link.read_exactly(2 * len(_VERSION_REGISTERS))
        self._restore()
        variant, _, hardware, major, minor = reply[:5]
        if reply[:5] != reply[5:] or variant != 2:
            raise GarbledError("its version registers make no sense")
        if major == 0xFF:
            raise InstrumentError(
                f"{self._link.name} is in firmware-update mode. Switch it off and on again."
            )
        if simulated := minor in _SIMULATORS_MINOR:
            minor -= _SIMULATORS_MINOR.start
        self._first_point_is_unsettled = (major, minor) <= (1, 1)
        # Whatever its firmware, a LiteVNA does not call itself a Plus or Plus4.
        self._may_be_litevna = hardware not in (3, 4)
        name, max_hz = _HARDWARE.get(hardware, ("NanoVNA V2", 6.3e9))
        if (hardware, major, minor) == (2, 2, 2):
            name, max_hz = "LiteVNA", 6.3e9
        return AnalyzerInfo(
            name=name, firmware=f"{major}.{minor}", min_hz=50e3, max_hz=max_hz, simulated=simulated
        )

    def _write(self, register: int, value: int) -> None:
        self._link.write(bytes([_WRITE, register, value]))

    def _prepare(self, request: Request) -> Setup:
        self._write(_MODE, _USB_MODE)
        if self._may_be_litevna and not self._link.is_first_dialogue and self._is_correcting():
            raise GarbledError("it keeps applying its own calibration, as another program told it")
        return Setup("none")

    def _is_correcting(self) -> bool:
        """INDICATE ends the reply, so a unit that does not answer for its mode costs no wait."""
        self._link.write(bytes([_READ, _MODE, _INDICATE]))
        return self._link.read_until(b"2", most=1) == bytes([_CORRECTING_MODE])

    def _restore(self) -> None:
        self._write(_MODE, _PANEL_MODE)

    def _segments(self, request: Request) -> Iterator[Segment]:
        return segments(request.grid, 1, _MOST_POINTS, equal_steps)

    def _measure(self, segment: Segment, request: Request) -> Trace:
        grid = equal_steps(segment.start_hz, segment.stop_hz, segment.points)
        step_hz = int(grid[1] - grid[0]) if segment.points > 1 else 0
        values = self._sweep(segment.start_hz, step_hz, segment.points)
        if self._first_point_is_unsettled:
            values[:, 0] = self._sweep(segment.start_hz, 0, 2)[:, 1]
        return Trace(grid.astype(float), values[: 1 + request.s21])

    def _sweep(self, start_hz: int, step_hz: int, points: int) -> Complexes:
        self._link.write(
            struct.pack("<BBQBBQ", _WRITE_8, _START, start_hz, _WRITE_8, _STEP, step_hz)
            + struct.pack("<BBHBBH", _WRITE_2, _POINTS, points, _WRITE_2, _VALUES_PER_POINT, 1)
        )
        # The queue still holds records of the sweep before.
        self._write(_FIFO, 0)
        values, seen = np.zeros((2, points), dtype=complex), np.zeros(points, dtype=bool)
        # A full queue drops records, so a slow reader may need to go round more than once.
        budget = 3 * points
        while missing := int(np.count_nonzero(~seen)):
            if budget <= 0:
                raise GarbledError(f"{missing} of {points} points never came")
            count = min(_MOST_RECORDS, missing if budget > 2 * points else points)
            records, budget = self._records(count), budget - count
            if records["index"].max() >= points:
                raise GarbledError("a point's index is out of range")
            waves = records["waves"].astype(float).view(complex).T
            with np.errstate(all="ignore"):
                values[:, records["index"]] = waves[1:] / waves[0]
            seen[records["index"]] = True
        return values

    def _records(self, count: int) -> Complexes:
        self._link.write(bytes([_READ_FIFO, _FIFO, count]))
        self._reading = True
        # Record by record, so that the wait allows for slow points but not for a dead unit.
        data = b"".join(
            self._link.read_exactly(_RECORD.itemsize, self._link.timeout_s + _SLOWEST_POINT_S)
            for _ in range(count)
        )
        self._reading = False
        columns = np.frombuffer(data, np.uint8).reshape(count, -1).T
        checksum = np.full(count, 0x46, np.uint8)
        for column in columns[:-1]:
            checksum ^= (checksum << 1 | 1) ^ column
        # Firmware that sends no checksum leaves its byte at zero.
        self._has_checksums |= bool(columns[-1].any())
        if self._has_checksums and not np.array_equal(checksum, columns[-1]):
            raise GarbledError("a record's checksum is wrong")
        return np.frombuffer(data, _RECORD)
