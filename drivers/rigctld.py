"""The transmit frequency from Hamlib's rigctld. It is only asked: nothing is set or keyed.

Reference: the rigctld(1) manual page. `s` gives two lines: whether split is on, and a VFO. `f`
gives the receive frequency, and `i` the transmit frequency in split. An error starts with `RPRT`.
If `\\chk_vfo` gives 1, the server was started with --vfo, and each of them needs a VFO.
"""

import re

from hfmeas.core.errors import InstrumentError

from .transports.link import GarbledError, Link
from .transports.streams import SocketTransport

DEFAULT_PORT = 4532
_TIMEOUT_S = 0.5
# A timeout and an I/O error: the rig may well be in split. Other errors mean that it cannot be.
_RIG_DID_NOT_ANSWER = ("RPRT -5", "RPRT -6")


class Rigctld:
    """`address` is HOST or HOST:PORT. The connection is made, and remade, as needed."""

    def __init__(self, address: str) -> None:
        self._address = address if re.search(r":\d+$", address) else f"{address}:{DEFAULT_PORT}"
        self._link: Link | None = None
        self._vfo = ""
        self._answers_split = True

    def frequency_hz(self) -> float:
        try:
            link = self._link or self._connect()
            command = ("i" if self._is_split(link) else "f") + self._vfo
            reply = _ask(link, command)
            # Four digits at least, so that a late 1 for an earlier question cannot pass.
            if not re.fullmatch(r"[1-9]\d{3,11}(\.\d*)?", reply):
                raise InstrumentError(f"it answers {command!a} with {reply[:30]!a}")
        except InstrumentError as error:
            self.close()
            raise InstrumentError(
                f"rigctld at {self._address} gives no frequency: {str(error).rstrip('.')}.",
                code="no-frequency",
            ) from None
        return float(reply)

    def close(self) -> None:
        if self._link is not None:
            self._link.close()
        self._link = None

    def _connect(self) -> Link:
        link = self._link = Link(SocketTransport.open(f"socket://{self._address}"), self._address)
        self._vfo = " currVFO" if _ask_optional(link, "\\chk_vfo") in ("1", "CHKVFO 1") else ""
        self._answers_split = True
        return link

    def _is_split(self, link: Link) -> bool:
        # Programs that imitate rigctld may ignore the question. Waiting for them once is enough.
        reply = _ask_optional(link, f"s{self._vfo}") if self._answers_split else None
        self._answers_split = reply is not None
        if reply is None or (reply.startswith("RPRT") and reply not in _RIG_DID_NOT_ANSWER):
            return False
        if reply not in ("0", "1") or _line(link).isdecimal():
            raise InstrumentError(f"asked about split, it answers {reply[:30]!a}")
        return reply == "1"


def _line(link: Link) -> str:
    return link.read_until(b"\n", _TIMEOUT_S).decode("latin-1").strip()


def _ask(link: Link, command: str) -> str:
    link.write(f"{command}\n".encode())
    return _line(link)


def _ask_optional(link: Link, command: str) -> str | None:
    try:
        return _ask(link, command)
    except GarbledError:
        return None
