"""Byte streams to an instrument. A driver is handed one and never opens a port itself."""

import contextlib
import enum
import errno
import select
import socket
import sys
import time
from typing import TYPE_CHECKING, Protocol
from urllib.parse import urlsplit

from hfmeas.core.errors import InputError, InstrumentError
from hfmeas.core.text.references import task_ref

if TYPE_CHECKING:
    from serial import Serial

_BUSY_RETRIES = 4
_BUSY_PAUSE_S = 0.25
_WRITE_TIMEOUT_S = 3.0
# Changing a port's timeout reconfigures it, which upsets some USB serial drivers; so it is fixed.
_POLL_S = 0.05
# A unit that does not need DTR has answered by then. It is less than the wait of any probe.
_WAKE_AFTER_S = 0.45


class Transport(Protocol):
    """Every method but `close` raises InstrumentError if the connection is lost."""

    def write(self, data: bytes) -> None: ...

    def read(self, most: int, timeout_s: float) -> bytes:
        """Up to `most` bytes, as soon as there are any; empty if none came in time."""
        ...

    def close(self) -> None: ...


def connection_lost(name: str) -> InstrumentError:
    return InstrumentError(
        f"The connection to {name} was lost. Check its cable and power, and try again.",
        code="disconnected",
    )


def port_error(name: str, error: Exception, platform: str = sys.platform) -> InstrumentError:
    """Why a port would not open, and what to do about it on this operating system."""
    if is_busy(error, platform):
        remedy = {
            "win32": "Close the program that has it open, such as NanoVNA-Saver or a logger.",
            "darwin": "Close the program that has it open (`lsof` finds it); use /dev/cu.*.",
        }.get(platform, "Close the program that has it open (`fuser` finds it); stop ModemManager.")
        return InstrumentError(f"{name} is in use. {remedy}", code="port-busy")
    if getattr(error, "errno", None) in (errno.EACCES, errno.EPERM):
        remedy = (
            "Allow the accessory under System Settings > Privacy & Security."
            if platform == "darwin"
            else "Run `sudo usermod -aG dialout $USER` (uucp on Arch), then log in again."
        )
        return InstrumentError(f"No permission to open {name}. {remedy}", code="port-denied")
    if "://" in name:
        message = f"Nothing answers at {name}. Check the address, and that the server is running."
    else:
        message = (
            f"Cannot open {name}. Check the cable. For what is attached, see {task_ref('devices')}."
        )
    return InstrumentError(message, code="port-missing")


def is_busy(error: Exception, platform: str = sys.platform) -> bool:
    # Windows reports a port that is in use as "access denied", and pyserial only quotes that.
    return getattr(error, "errno", None) in (errno.EBUSY, errno.EAGAIN) or (
        platform == "win32" and "PermissionError" in str(error)
    )


class Wake(enum.Enum):
    """The lines that are raised for a device that has sent nothing while they were low."""

    NEVER = enum.auto()
    DTR = enum.auto()
    DTR_AND_RTS = enum.auto()


class SerialTransport:
    """A serial port or a pyserial URL. It is opened with DTR and RTS low: either may key a rig.

    Linux and macOS raise both on opening, whatever is asked, until pyserial lowers them.
    """

    def __init__(self, port: "Serial", name: str, wake: Wake = Wake.NEVER) -> None:
        self._port, self._name, self._wake = port, name, wake
        self._wake_at = time.monotonic() + _WAKE_AFTER_S

    @classmethod
    def open(cls, address: str, baud: int, wake: Wake = Wake.NEVER) -> "SerialTransport":
        import serial

        for retries_left in reversed(range(_BUSY_RETRIES + 1)):
            try:
                port = serial.serial_for_url(
                    address,
                    baud,
                    timeout=_POLL_S,
                    write_timeout=_WRITE_TIMEOUT_S,
                    exclusive=True,
                    do_not_open=True,
                )
                port.dtr = port.rts = False
                port.open()
                break
            except OSError as error:
                # Just after plugging in, the operating system may be probing the port itself.
                if not (retries_left and is_busy(error)):
                    raise port_error(address, error) from None
                time.sleep(_BUSY_PAUSE_S)
            except (ValueError, TypeError, KeyError) as error:
                raise InputError(f"Cannot use the address {address!r}: {error}.") from None
        return cls(port, address, wake)

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError:
            raise connection_lost(self._name) from None

    def read(self, most: int, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        try:
            while not (data := self._port.read(1)):
                if self._wake is not Wake.NEVER and time.monotonic() >= self._wake_at:
                    self._raise_lines()
                    # That resets some boards, which then need the whole wait.
                    deadline = time.monotonic() + timeout_s
                if time.monotonic() >= deadline:
                    return b""
            self._wake = Wake.NEVER
            while len(data) < most and (waiting := self._port.in_waiting):
                data += self._port.read(min(waiting, most - len(data)))
        except OSError:
            raise connection_lost(self._name) from None
        return data

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._port.close()

    def _raise_lines(self) -> None:
        # A pseudo-terminal has no lines.
        with contextlib.suppress(OSError):
            self._port.dtr = True
            if self._wake is Wake.DTR_AND_RTS:
                self._port.rts = True
        self._wake = Wake.NEVER


class SocketTransport:
    """TCP. pyserial's own `socket://` reads a byte at a time, and sleeps on closing."""

    def __init__(self, connection: socket.socket, name: str) -> None:
        self._connection, self._name = connection, name

    @classmethod
    def open(cls, address: str) -> "SocketTransport":
        """`address` is `socket://HOST:PORT`."""
        try:
            parts = urlsplit(address)
            if not parts.hostname or not parts.port:
                raise ValueError
            connection = socket.create_connection((parts.hostname, parts.port), _WRITE_TIMEOUT_S)
        except ValueError:
            raise InputError(f"{address!r} needs a host and a port: socket://HOST:PORT.") from None
        except OSError as error:
            raise port_error(address, error) from None
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return cls(connection, address)

    def write(self, data: bytes) -> None:
        try:
            self._connection.settimeout(_WRITE_TIMEOUT_S)
            self._connection.sendall(data)
        except OSError:
            raise connection_lost(self._name) from None

    def read(self, most: int, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        try:
            # Short waits, because Windows does not deliver Ctrl-C during one.
            while not select.select([self._connection], [], [], min(timeout_s, _POLL_S))[0]:
                if time.monotonic() >= deadline:
                    return b""
            data = self._connection.recv(most)
        except OSError:
            data = b""
        if not data:
            raise connection_lost(self._name)
        return data

    def close(self) -> None:
        self._connection.close()
