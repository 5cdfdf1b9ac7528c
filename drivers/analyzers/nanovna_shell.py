"""The command shell of the NanoVNA: echo, reply, prompt."""

from ..transports.link import GarbledError, Link

PROMPT = b"ch> "


class Shell:
    def __init__(self, link: Link) -> None:
        self.link = link
        self._marks_sent = 0
        self.busy_for_s = 0.0
        """How long the unit may still be occupied with a command whose reply was not read."""

    def send(self, command: str) -> None:
        """Send, and read past the echo, which discards banners, stray bytes and spare prompts."""
        self.link.write(command.encode("ascii") + b"\r")
        self.link.read_until(command.encode("ascii") + b"\r\n")

    def lines(self, timeout_s: float | None = None, most: int = 20_000) -> list[str]:
        reply = self.link.read_until(PROMPT, timeout_s, most).decode("latin-1")
        if reply and not reply.endswith("\n"):
            raise GarbledError("a line of the reply is cut short")
        return [line.strip() for line in reply.split("\n") if line.strip()]

    def ask(self, command: str) -> list[str]:
        self.send(command)
        return self.lines()

    def ask_twice(self, command: str) -> list[str]:
        """For replies with no check of their own, in which a lost character would go unseen."""
        reply = self.ask(command)
        if self.ask(command) != reply:
            raise GarbledError(f"the reply to '{command}' changes")
        return reply

    def resynchronise(self) -> None:
        """The echo of a word never sent before marks the end of all that is stale."""
        self._marks_sent += 1
        mark = f"hfmeas{self._marks_sent}".encode()
        self.link.forget()
        self.link.write(b"\r" + mark + b"\r")
        busy_for_s, self.busy_for_s = self.busy_for_s, 0.0
        self.link.read_until(mark + b"\r\n", self.link.timeout_s + busy_for_s, most=200_000)
        self.lines()
