"""The wire to a simulated instrument: its timing, and the faults of wires."""

import random
import time
from collections import deque
from collections.abc import Iterable

from hfmeas.core.errors import InstrumentError

from .device import Device, Reply

_LATE_S = 3.0
_LOSS_CHANCE = 0.02
# Measurements are few among the replies, and are what matters, so they are hit more often.
_MEASUREMENT_LOSS_CHANCE = 0.25


class SimulatedPort:
    """A transport, as drivers know it.

    With `timing`, replies take as long as a real instrument's. Unless the port is `real_time`,
    waiting only moves a clock of its own, so that timeouts cost a test nothing.
    """

    def __init__(self, device: Device, *, timing: bool = False, real_time: bool = False) -> None:
        self.device = device
        self._timing, self._real_time = timing, real_time
        self._random = random.Random(int(device.bench.random.integers(2**32)))
        self._skipped_s = 0.0
        self._queue: deque[tuple[float, bytes | None]] = deque()
        self._free_at = self._opened_at = 0.0
        self._silent = self._unplugged = False
        self.measuring_s = 0.0
        """The time that a real instrument would have spent measuring so far."""

    def open(self) -> None:
        """Also plugs the instrument back in."""
        if self.device.faults.strikes("busy"):
            raise InstrumentError(
                "The simulated port is in use. Close the program that has it open.",
                code="port-busy",
            )
        self._queue.clear()
        self._silent = self._unplugged = False
        self._free_at = self._opened_at = self._now()
        if self.device.faults.strikes("stray-byte"):
            self._send([Reply(b"\xff")], self._now())
        self._send(self.device.connected(), self._now())

    def write(self, data: bytes) -> None:
        self._check_plugged()
        now = self._now()
        if self.device.STREAMS:
            # What it has not sent yet must show the bench as it is from now on.
            self._queue = deque(item for item in self._queue if item[0] <= now or item[1] is None)
            self._free_at = min(self._free_at, max(now, self.device.boot_s + self._opened_at))
            data *= now >= self._opened_at + self.device.boot_s
        if self.device.ABORTS_ON_INPUT:
            self._queue = deque(item for item in self._queue if item[0] <= now)
            self._free_at = now
        self._send(self.device.receive(data), now)

    def read(self, most: int, timeout_s: float) -> bytes:
        self._check_plugged()
        if not self._queue:
            # A stream keeps its own pace, but of a long pause only the last moment is made up.
            self._send(self.device.idle(), max(self._free_at, self._now() - 0.2))
        wait_s = self._queue[0][0] - self._now() if self._queue else timeout_s + 1
        if wait_s > 0:
            self._wait(min(wait_s, timeout_s))
        if wait_s > timeout_s:
            return b""
        due, data = self._queue.popleft()
        if data is None:
            self._unplugged = True
            raise self._lost()
        if len(data) > most:
            self._queue.appendleft((due, data[most:]))
        return data[:most]

    def close(self) -> None:
        self._queue.clear()

    def _now(self) -> float:
        return time.monotonic() if self._real_time else self._skipped_s

    def _wait(self, seconds: float) -> None:
        if self._real_time:
            time.sleep(seconds)
        self._skipped_s += seconds

    def _send(self, replies: Iterable[Reply], now: float) -> None:
        faults = self.device.faults
        self._free_at = max(self._free_at, now)
        for reply in replies:
            self.measuring_s += reply.work_s
            self._free_at += reply.work_s * self._timing
            data = self._worn(reply) if faults.holds("lossy-wire") else reply.data
            if reply.is_measurement and faults.strikes("late-reply"):
                self._free_at += _LATE_S + 2 * reply.work_s
            unplugs = reply.is_measurement and faults.strikes("unplug")
            falls_silent = reply.is_measurement and faults.strikes("silence")
            if unplugs or falls_silent:
                data = data[: len(data) // 2]
            if data and not self._silent:
                self._queue.append((self._free_at, data))
            if unplugs:
                self._queue.append((self._free_at, None))
            self._silent |= falls_silent

    def _worn(self, reply: Reply) -> bytes:
        data = reply.data
        chance = _MEASUREMENT_LOSS_CHANCE if reply.is_measurement else _LOSS_CHANCE
        if not data or reply.is_quiet or self._random.random() > chance:
            return data
        at, kind = self._random.randrange(len(data)), self._random.randrange(5)
        if kind == 0:
            self._free_at += self._random.uniform(0, 3 * _LATE_S)
            return data
        if self.device.REPORT_BYTES:
            # USB checks each report, so only a whole one can be lost.
            return data[self.device.REPORT_BYTES :]
        if kind == 1:
            return data[:at]
        return data[:at] + data[at + (self._random.randint(2, 64) if kind == 2 else 1) :]

    def _check_plugged(self) -> None:
        if self._unplugged:
            raise self._lost()

    @staticmethod
    def _lost() -> InstrumentError:
        return InstrumentError(
            "The connection to the simulated instrument was lost. Plug it in and try again.",
            code="disconnected",
        )
