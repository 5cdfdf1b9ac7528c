"""A VISA resource as a transport: through a vendor's library if there is one, else pyvisa-py."""

import contextlib
import importlib
import io
import socket
import sys
from typing import Any

from hfmeas.core.errors import InputError, InstrumentError

from .streams import connection_lost

_OPEN_TIMEOUT_MS = 3000
_WRITE_TIMEOUT_MS = 2000


def is_visa_resource(address: str) -> bool:
    return "::" in address and "://" not in address


def resource_manager() -> Any:
    import pyvisa

    try:
        return pyvisa.ResourceManager()
    except (OSError, ValueError):
        # A vendor's library that is installed but will not load, as of the wrong word size.
        return pyvisa.ResourceManager("@py")


def usb_resources() -> list[str]:
    """USB test and measurement devices. This never looks on the network."""
    # Backends raise anything at all when a driver is missing.
    with contextlib.suppress(Exception):
        manager = resource_manager()
        if manager.visalib.library_path != "py":
            return list(manager.list_resources("USB?*INSTR"))
        # pyvisa-py would broadcast on the LAN whatever the query, so its USB part is asked alone.
        from pyvisa_py.usb import USBInstrSession

        return list(USBInstrSession.list_resources())
    return []


def usb_problem(address: str, reason: str, platform: str = sys.platform) -> str:
    """Why pyvisa-py cannot open a USB instrument, and what to install."""
    try:
        importlib.import_module("pyvisa_py.usb")
    except Exception:  # Without pyusb it is an ImportError; without libusb, anything.
        return (
            f"Cannot open {address}: USB support is missing. Run `pip install pyusb "
            "libusb-package` where hfmeas is installed, or install the maker's VISA library."
        )
    remedy = {
        "win32": "Windows also needs a driver for it: install the maker's VISA library, or give "
        "it the WinUSB driver with Zadig.",
        "linux": 'If it is attached, allow it with a udev rule: SUBSYSTEM=="usb", '
        'ATTR{idVendor}=="xxxx", TAG+="uaccess", with the vendor that `lsusb` shows.',
    }.get(platform, "Close other programs that use it.")
    return f"Cannot open {address}: {reason.rstrip('.')}. Check the cable and the address. {remedy}"


def _uses_pyvisa_py() -> bool:
    with contextlib.suppress(Exception):
        return bool(resource_manager().visalib.library_path == "py")
    return False


def _send_at_once(resource: Any) -> None:
    """Without TCP_NODELAY, each query that follows a command waits some 40 ms."""
    from pyvisa.constants import ResourceAttribute

    with contextlib.suppress(Exception):
        resource.set_visa_attribute(ResourceAttribute.tcpip_nodelay, True)
    # pyvisa-py 0.8.1 refuses that attribute for a raw socket, so the socket is told directly.
    with contextlib.suppress(AttributeError, KeyError, OSError):
        connection = resource.visalib.sessions[resource.session].interface
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


class VisaTransport:
    def __init__(self, resource: Any, name: str) -> None:
        self._resource, self._name = resource, name
        self._timeout_ms = 0

    @classmethod
    def open(cls, address: str) -> "VisaTransport":
        from pyvisa import rname

        try:
            rname.parse_resource_name(address)
        except (ValueError, IndexError):
            raise InputError(
                f"{address!r} is no VISA resource. Write it like TCPIP::192.168.1.5::5025::SOCKET."
            ) from None
        try:
            # pyvisa-py prints a remark on some HiSLIP servers, which would spoil JSON output.
            with contextlib.redirect_stdout(io.StringIO()):
                resource = resource_manager().open_resource(address, open_timeout=_OPEN_TIMEOUT_MS)
            # A raw socket has no end-of-message, so every read would time out without this.
            # Reads then also end at a line feed inside a block, which `Link` reads on from.
            resource.read_termination = "\n"
        except Exception as error:  # pyvisa-py raises bare exceptions for a refused connection.
            reason = " ".join(str(error).split())[:160]
            message = f"Cannot open {address}: {reason}. Check the address and its remote settings."
            if address.upper().startswith("USB") and _uses_pyvisa_py():
                message = usb_problem(address, reason)
            raise InstrumentError(message, code="port-missing") from None
        _send_at_once(resource)
        return cls(resource, address)

    def write(self, data: bytes) -> None:
        try:
            self._allow(max(self._timeout_ms, _WRITE_TIMEOUT_MS))
            self._resource.write_raw(data)
        except Exception:
            raise connection_lost(self._name) from None

    def read(self, most: int, timeout_s: float) -> bytes:
        from pyvisa import VisaIOError
        from pyvisa.constants import StatusCode

        resource = self._resource
        try:
            self._allow(max(1, round(1000 * timeout_s)))
            with resource.ignore_warning(StatusCode.success_max_count_read):
                return bytes(resource.visalib.read(resource.session, most)[0])
        except Exception as error:
            if isinstance(error, VisaIOError) and error.error_code == StatusCode.error_timeout:
                return b""
            raise connection_lost(self._name) from None

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._resource.close()

    def _allow(self, timeout_ms: int) -> None:
        if timeout_ms != self._timeout_ms:
            self._resource.timeout = self._timeout_ms = timeout_ms
