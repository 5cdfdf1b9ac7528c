"""SCPI messages: queries, number arrays, the error queue, and getting back in step."""

import re

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.errors import InstrumentError

from ..transports.link import GarbledError, Link
from .replies import agrees

_EVENT_STATUS = "*ESR?"
_MOST_ERRORS = 50
_ERROR_BITS = 0x3C
# A read with no query pending, as while waiting, or a query given up on. Neither harms the data.
_QUERY_ERROR_BIT = 0x04
_QUERY_ERRORS = ("-410", "-420")
_INTERRUPTED = "-410"
# The LibreVNA's GUI up to 1.5.1 answers every command: with this, or with an empty line.
_REFUSAL = "ERROR"
_MOST_EMPTY_LINES = 50
_BYTES_PER_NUMBER = 40
# Of the timeout. A reply that takes longer is still noticed, so a short wait loses nothing.
_OPTIONAL_WAIT = 0.15


class ScpiSession:
    def __init__(self, link: Link) -> None:
        self.link = link
        self.identity = ""
        self.error_query: str | None = "SYST:ERR?"
        self.busy_for_s = 0.0
        self._unknown_queries: set[str] = set()
        self._last_replies: dict[str, str] = {}
        self._error_query_is_found = False
        self._unchecked: list[str] = []

    def write(self, *commands: str) -> None:
        for command in commands:
            if "?" not in command:
                self._unchecked.append(command)
            self.link.write(command.encode("ascii") + b"\n")

    def query(self, command: str, timeout_s: float | None = None, most: int = 2000) -> str:
        self.write(command)
        return self._line(timeout_s, most, skip="" if command == "*IDN?" else self.identity)

    def query_twice(self, command: str, most: int = 2000) -> str:
        """Text has no check of its own: a lost digit would go unseen."""
        reply = self.query(command, most=most)
        if self.query(command, most=most) != reply:
            raise GarbledError(f"the reply to {command} changes")
        return reply

    def query_expecting(self, command: str, likely: str) -> str:
        """A reply that is as foreseen needs no second asking."""
        if self.link.is_first_dialogue:
            return self.query_twice(command)
        reply = self.query(command)
        if not agrees(reply, likely) and self.query(command) != reply:
            raise GarbledError(f"the reply to {command} changes")
        return reply

    def optional(self, command: str) -> str | None:
        """None if this model refuses or ignores the query. It is then never asked again."""
        return self._if_known(command, [_OPTIONAL_WAIT])

    def expected(self, command: str) -> str | None:
        """As `optional`, for a query that matters: silence may be a reply that was lost."""
        return self._if_known(command, [_OPTIONAL_WAIT, 1.0])

    def _if_known(self, command: str, waits: list[float]) -> str | None:
        if command in self._unknown_queries:
            return None
        if self.link.is_first_dialogue:
            return self._unless_rejected(command)
        if command not in self._last_replies:
            if (reply := self._first_reply(command, waits)) is None:
                self._unknown_queries.add(command)
                return None
            self._last_replies[command] = reply
        self._last_replies[command] = self.query_expecting(command, self._last_replies[command])
        return self._last_replies[command]

    def _first_reply(self, command: str, waits: list[float]) -> str | None:
        for wait in waits:
            if reply := self._reply_if_any(command, wait * self.link.timeout_s):
                return reply
            errors = self._all_errors()
            # Over USB or VXI-11, a unit that is only slow drops its reply at the next query.
            if any(error.startswith(_INTERRUPTED) for error in errors):
                return self._reply_if_any(command, self.link.timeout_s) or None
            if _serious(errors):
                break
        return None

    def _reply_if_any(self, command: str, timeout_s: float) -> str:
        """Even a late one; empty if there is none."""
        try:
            reply = self.query(command, timeout_s)
        except GarbledError:
            begun = self.link.read_available(0)
            reply = (begun + self.resynchronise()).decode("ascii", errors="ignore").strip()
        return "" if reply == _REFUSAL else reply

    def _unless_rejected(self, command: str) -> str | None:
        try:
            return self.query_twice(command)
        except GarbledError:
            self.resynchronise()
            if not self._all_errors():
                raise
        self._unknown_queries.add(command)
        return None

    def text(self, command: str, count: int) -> str:
        """The reply as it comes, for up to `count` numbers."""
        return self.query(command, most=_BYTES_PER_NUMBER * count + 1000)

    def numbers(self, command: str, count: int, *, binary: bool) -> Floats:
        if binary:
            self.write(command)
            return self._block(8 * count)
        text = self.query_twice(command, _BYTES_PER_NUMBER * count + 1000)
        try:
            values = np.array(re.sub(r"[\[\]]", "", text).rstrip(",").split(","), dtype=float)
        except ValueError:
            raise GarbledError(f"{command} was answered by {text[:40]!a}") from None
        if len(values) != count:
            raise GarbledError(f"{len(values)} numbers came where {count} were due")
        return values

    def find_error_query(self) -> None:
        """Falls back on the event status, and then on none: settings are read back anyway."""
        if self.link.is_first_dialogue or self._error_query_is_found:
            return
        queries = dict.fromkeys((self.error_query or _EVENT_STATUS, _EVENT_STATUS))
        answered = (query for query in queries if self._reply_if_any(query, self.link.timeout_s))
        self.error_query, self._error_query_is_found = next(answered, None), True

    def errors(self) -> list[str]:
        """Empties the instrument's error queue."""
        errors = self._all_errors()
        return errors if self.link.is_first_dialogue else _serious(errors)

    def _all_errors(self) -> list[str]:
        self._unchecked = []
        if self.error_query is None:
            self.write("*IDN?")
            return [_REFUSAL] if _REFUSAL.encode() in self._up_to_identity(0) else []
        found: list[str] = []
        for _ in range(_MOST_ERRORS):
            reply = self.query(self.error_query)
            code = re.fullmatch(r"([+-]?\d{1,6})(?:,.*)?", reply)
            if code is None:
                raise GarbledError(f"{self.error_query} was answered by {reply[:40]!a}")
            if self.error_query == _EVENT_STATUS:
                bits = int(code[1]) & _ERROR_BITS
                return [f"event status {bits}"] if bits else []
            if int(code[1]) == 0:
                break
            found.append(reply)
        return found

    def check(self, doing: str) -> None:
        sent = "; ".join(self._unchecked)
        if errors := self.errors():
            raise InstrumentError(
                f"{self.link.name} reported {'; '.join(errors[:3])!a} while {doing} "
                f"(sent {sent!a}). Check its mode and options, or preset it.",
                code="instrument-error",
            )

    def resynchronise(self) -> bytes:
        """A reply that comes late would answer the next query; the identity marks their end.

        Returns what came late.
        """
        self.link.forget()
        busy_for_s, self.busy_for_s = self.busy_for_s, 0.0
        if not self.identity:
            self.link.drain(0.2)
            return b""
        self.write("*IDN?")
        return self._up_to_identity(busy_for_s)

    def _up_to_identity(self, busy_for_s: float) -> bytes:
        timeout_s = self.link.timeout_s + busy_for_s
        # Maker and model: a LibreVNA's serial number comes and goes with the unit.
        marker = ",".join(self.identity.split(",")[:2])
        if self.link.is_first_dialogue:
            marker = self.identity
        before = self.link.read_until(marker.encode(), timeout_s, most=10**6)
        self.link.read_until(b"\n")
        return before

    def _line(self, timeout_s: float | None, most: int, skip: str) -> str:
        for _ in range(10 if self.link.is_first_dialogue else _MOST_EMPTY_LINES):
            data = self.link.read_until(b"\n", timeout_s, most)
            line = data.decode("ascii", errors="ignore").strip()
            if line and line != skip:
                return line
        raise GarbledError("only empty lines come")

    def _block(self, size: int) -> Floats:
        """#, the number of digits, the length, the bytes, and a line feed."""
        if self.link.read_until(b"#", most=1000).strip() not in (b"", self.identity.encode()):
            raise GarbledError("the data is not a binary block")
        digits = self.link.read_exactly(1)
        length = self.link.read_exactly(int(digits)) if digits.isdigit() else b""
        if not length.isdigit() or int(length) != size:
            raise GarbledError("the data block has the wrong length")
        data = self.link.read_exactly(size)
        # If a byte was lost, the line feed has taken its place, and none follows.
        if self.link.read_until(b"\n").strip():
            raise GarbledError("the data block is too long")
        return np.frombuffer(data, "<f8")


def _serious(errors: list[str]) -> list[str]:
    harmless = (*_QUERY_ERRORS, f"event status {_QUERY_ERROR_BIT}")
    return [error for error in errors if error.partition(",")[0] not in harmless]
