"""Serving a simulated instrument to other programs: on loopback TCP, or on a pseudo-terminal."""

import contextlib
import os
import select
import socket
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Self

from hfmeas.core.errors import InputError, InstrumentError
from hfmeas.core.text.references import ref

from .port import SimulatedPort

_POLL_S = 0.002


class Server(ABC):
    """Serves from a thread, from `start` until `close`."""

    address: str

    def __init__(self, port: SimulatedPort) -> None:
        self.port = port
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def start(self) -> Self:
        self._thread.start()
        return self

    def close(self) -> None:
        self._stopping.set()
        self._thread.join(5)

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *details: object) -> None:
        self.close()

    @abstractmethod
    def _serve(self) -> None: ...

    def _relay(self, handle: int, take: Callable[[], bytes], give: Callable[[bytes], int]) -> None:
        """Pass bytes both ways until the client leaves or the instrument is unplugged."""
        with contextlib.suppress(OSError, InstrumentError):
            self.port.open()
            unsent = b""
            while not self._stopping.is_set():
                unsent = unsent or self.port.read(65_536, 0)
                readable, writable, _ = select.select(
                    [handle], [handle] if unsent else [], [], _POLL_S
                )
                if writable:
                    unsent = unsent[give(unsent) :]
                if readable:
                    if not (data := take()):
                        return
                    self.port.write(data)


class TcpServer(Server):
    """One client at a time. `tcp_port` 0 takes any free port."""

    def __init__(self, port: SimulatedPort, tcp_port: int = 0, *, visa: bool = False) -> None:
        super().__init__(port)
        try:
            self._listener = socket.create_server(("127.0.0.1", tcp_port))
        except (OSError, OverflowError):
            raise InputError(
                f"TCP port {tcp_port} is not free. Use another, or 0 for any."
            ) from None
        self.tcp_port: int = self._listener.getsockname()[1]
        self.address = (
            f"TCPIP::127.0.0.1::{self.tcp_port}::SOCKET"
            if visa
            else f"socket://127.0.0.1:{self.tcp_port}"
        )

    def _serve(self) -> None:
        with self._listener:
            while not self._stopping.is_set():
                if select.select([self._listener], [], [], 10 * _POLL_S)[0]:
                    with contextlib.suppress(OSError), self._listener.accept()[0] as client:
                        self._attend(client)

    def _attend(self, client: socket.socket) -> None:
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.setblocking(False)
        self._relay(client.fileno(), lambda: client.recv(65_536), client.send)


class PtyServer(Server):
    """Looks like a serial port. Not on Windows."""

    def __init__(self, port: SimulatedPort) -> None:
        super().__init__(port)
        if sys.platform == "win32":
            raise InputError(f"Windows has no pseudo-terminals. Use {ref(tcp=0)}.")
        import tty

        # Holding the client's end open keeps the terminal alive between clients.
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.address = os.ttyname(self._theirs)

    def _serve(self) -> None:
        ours = self._ours
        self._relay(ours, lambda: os.read(ours, 65_536), lambda data: os.write(ours, data))
        os.close(ours)
        os.close(self._theirs)
