"""The command shell of the NanoVNA: echo, reply, prompt."""

import time

from hfmeas.core.errors import InstrumentError
from hfmeas.core.text.references import ref, task_ref

from ..transports.link import GarbledError, Link

PROMPT = b"ch> "
# More than the longest sweep that an earlier program can have left unread.
_MOST_STALE_BYTES = 200_000


class Shell:
    def __init__(self, link: Link) -> None:
        self.link = link
        self._marks_sent = 0
        self.busy_for_s = 0.0
        """How long the unit may still be occupied with a command whose reply was not read."""

    def has_prompt(self) -> bool:
        """Its USB identity is that of any STM32, so it gets only empty lines until it prompts."""
        for _ in range(2):
            self.link.write(b"\r")
            if self._prompts_within(self.link.timeout_s / 2):
                return True
        return False

    def expect_prompt(self) -> None:
        if self.has_prompt():
            return
        raise InstrumentError(
            f"{self.link.name} is no NanoVNA, or is busy: it gives no prompt "
            f"({self.link.last_exchange}). See {task_ref('devices')}, and name the analyzer's port "
            f"with {ref('vna')}. If this is it, switch it off and on, or give a longer "
            f"{ref('timeout_s')}.",
            code="no-reply",
        )

    def _prompts_within(self, timeout_s: float) -> bool:
        heard, deadline = bytearray(), time.monotonic() + timeout_s
        while len(heard) < _MOST_STALE_BYTES and (more := self.link.read_available(timeout_s)):
            heard += more
            if PROMPT in heard[-len(more) - len(PROMPT) :]:
                return True
            if time.monotonic() > deadline:
                break
        return False

    def send(self, command: str, timeout_s: float | None = None) -> None:
        """Send, and read past the echo, which discards banners, stray bytes and spare prompts."""
        self.link.write(command.encode("ascii") + b"\r")
        self.link.read_until(command.encode("ascii") + b"\r\n", timeout_s)

    def lines(self, timeout_s: float | None = None, most: int = 20_000) -> list[str]:
        reply = self.link.read_until(PROMPT, timeout_s, most).decode("latin-1")
        if reply and not reply.endswith("\n"):
            raise GarbledError("a line of the reply is cut short")
        return [line.strip() for line in reply.split("\n") if line.strip()]

    def ask(self, command: str, wait_s: float = 0.0) -> list[str]:
        """`wait_s` is how long the unit's own sweep may hold the reply up."""
        self.busy_for_s = wait_s
        self.send(command, self.link.timeout_s + wait_s)
        reply = self.lines(self.link.timeout_s + wait_s)
        self.busy_for_s = 0.0
        return reply

    def ask_twice(self, command: str, wait_s: float = 0.0) -> list[str]:
        """For replies with no check of their own, in which a lost character would go unseen."""
        reply = self.ask(command, wait_s)
        if self.ask(command, wait_s) != reply:
            raise GarbledError(f"the reply to '{command}' changes")
        return reply

    def resynchronise(self) -> None:
        """The echo of a word never sent before marks the end of all that is stale."""
        self._marks_sent += 1
        mark = f"hfmeas{self._marks_sent}".encode()
        self.link.forget()
        self.link.write(b"\r" + mark + b"\r")
        busy_for_s, self.busy_for_s = self.busy_for_s, 0.0
        self.link.read_until(mark + b"\r\n", self.link.timeout_s + busy_for_s, _MOST_STALE_BYTES)
        self.lines()
