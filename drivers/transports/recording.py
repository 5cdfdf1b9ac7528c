"""Recording the bytes of a run, and playing them back in place of the instrument."""

import time
from collections import deque
from collections.abc import Iterable

from hfmeas.core.errors import InstrumentError
from hfmeas.files.own.transcripts import EventKind, TranscriptWriter

from .streams import Transport, connection_lost


class RecordingTransport:
    def __init__(self, transport: Transport, writer: TranscriptWriter) -> None:
        self._transport, self._writer, self._began = transport, writer, time.monotonic()

    def write(self, data: bytes) -> None:
        try:
            self._transport.write(data)
        except InstrumentError:
            self._note("lost", b"")
            raise
        self._note("write", data)

    def read(self, most: int, timeout_s: float) -> bytes:
        try:
            data = self._transport.read(most, timeout_s)
        except InstrumentError:
            self._note("lost", b"")
            raise
        self._note("read", data)
        return data

    def close(self) -> None:
        self._transport.close()
        self._writer.close()

    def _note(self, kind: EventKind, data: bytes) -> None:
        self._writer.add(time.monotonic() - self._began, kind, data)


class ReplayTransport:
    """Fails as soon as the driver sends anything but what was recorded."""

    def __init__(self, events: Iterable[tuple[EventKind, bytes]], name: str) -> None:
        self.left_over = deque(events)
        self._name = name

    def write(self, data: bytes) -> None:
        kind, recorded = self._next()
        if (kind, recorded) != ("write", data):
            raise InstrumentError(
                f"{self._name} differs from this run, which sends {data[:50]!r} where it has "
                f"{recorded[:50]!r}. Repeat the recorded command with the same options.",
                code="replay-differs",
            )

    def read(self, most: int, timeout_s: float) -> bytes:
        if self.left_over and self.left_over[0][0] == "write":
            return b""
        _, data = self._next()
        if len(data) > most:
            self.left_over.appendleft(("read", data[most:]))
        return data[:most]

    def close(self) -> None:
        pass

    def _next(self) -> tuple[EventKind, bytes]:
        if not self.left_over:
            raise InstrumentError(f"{self._name} ends here.", code="replay-ended")
        if self.left_over[0][0] == "lost":
            self.left_over.popleft()
            raise connection_lost(self._name)
        return self.left_over.popleft()
