"""SCPI messages: queries, number arrays, the error queue, and getting back in step."""

import re

import numpy as np

from hfmeas.arrays import Floats
from hfmeas.errors import InstrumentError

from ..transports.link import GarbledError, Link

_MOST_ERRORS = 50
_ERROR_BITS = 0x3C
_BYTES_PER_NUMBER = 40


class ScpiSession:
    def __init__(self, link: Link) -> None:
        self.link = link
        self.identity = ""
        self.error_query = "SYST:ERR?"
        self.busy_for_s = 0.0
        self._unknown_queries: set[str] = set()

    def write(self, *commands: str) -> None:
        for command in commands:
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

    def query_if_known(self, command: str) -> str | None:
        """None if this model rejects the query, which shows as silence and an error."""
        if command in self._unknown_queries:
            return None
        try:
            return self.query_twice(command)
        except GarbledError:
            self.resynchronise()
            if not self.errors():
                raise
        self._unknown_queries.add(command)
        return None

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

    def errors(self) -> list[str]:
        """Empties the instrument's error queue."""
        found: list[str] = []
        for _ in range(_MOST_ERRORS):
            reply = self.query(self.error_query)
            code = re.fullmatch(r"([+-]?\d{1,6})(?:,.*)?", reply)
            if code is None:
                raise GarbledError(f"{self.error_query} was answered by {reply[:40]!a}")
            if self.error_query == "*ESR?":
                return [f"event status {reply}"] if int(code[1]) & _ERROR_BITS else []
            if int(code[1]) == 0:
                break
            found.append(reply)
        return found

    def check(self, doing: str) -> None:
        if errors := self.errors():
            raise InstrumentError(
                f"{self.link.name} reported {'; '.join(errors[:3])!a} while {doing}. "
                "Check its mode and options, or preset it.",
                code="instrument-error",
            )

    def resynchronise(self) -> None:
        """A reply that comes late would answer the next query; the identity marks their end."""
        self.link.forget()
        busy_for_s, self.busy_for_s = self.busy_for_s, 0.0
        if not self.identity:
            self.link.drain(0.2)
            return
        self.write("*IDN?")
        self.link.read_until(self.identity.encode(), self.link.timeout_s + busy_for_s, most=10**6)
        self.link.read_until(b"\n")

    def _line(self, timeout_s: float | None, most: int, skip: str) -> str:
        for _ in range(10):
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
