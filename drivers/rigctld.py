"""The transceiver's frequency from Hamlib's rigctld. Only `f` is sent: nothing is set or keyed.

Reference: the rigctld(1) manual page. `f` is answered by hertz, or by `RPRT` and an error number.
"""

import re

from hfmeas.errors import InstrumentError

from .transports.link import Link
from .transports.streams import SocketTransport

DEFAULT_PORT = 4532
_TIMEOUT_S = 0.5


class Rigctld:
    """`address` is HOST or HOST:PORT. The connection is made, and remade, as needed."""

    def __init__(self, address: str) -> None:
        self._address = address if re.search(r":\d+$", address) else f"{address}:{DEFAULT_PORT}"
        self._link: Link | None = None

    def frequency_hz(self) -> float:
        try:
            if self._link is None:
                self._link = Link(SocketTransport.open(f"socket://{self._address}"), self._address)
            self._link.write(b"f\n")
            reply = self._link.read_until(b"\n", _TIMEOUT_S).decode("latin-1").strip()
            if not re.fullmatch(r"[1-9]\d{0,11}(\.\d*)?", reply):
                raise InstrumentError(f"it answers {reply[:30]!a}")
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
