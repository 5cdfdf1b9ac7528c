"""A VISA resource as a transport: through a vendor's library if there is one, else pyvisa-py."""

import contextlib
from typing import Any

from hfmeas.errors import InputError, InstrumentError

from .streams import connection_lost

_OPEN_TIMEOUT_MS = 3000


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


class VisaTransport:
    def __init__(self, resource: Any, name: str) -> None:
        self._resource, self._name = resource, name

    @classmethod
    def open(cls, address: str) -> "VisaTransport":
        from pyvisa import constants, rname

        try:
            rname.parse_resource_name(address)
        except (ValueError, IndexError):
            raise InputError(
                f"{address!r} is no VISA resource. Write it like TCPIP::192.168.1.5::5025::SOCKET."
            ) from None
        try:
            resource = resource_manager().open_resource(address, open_timeout=_OPEN_TIMEOUT_MS)
            # A raw socket has no end-of-message, so every read would time out without this.
            # Reads then also end at a line feed inside a block, which `Link` reads on from.
            resource.read_termination = "\n"
        except Exception as error:  # pyvisa-py raises bare exceptions for a refused connection.
            reason = " ".join(str(error).split())[:160]
            raise InstrumentError(
                f"Cannot open {address}: {reason}. Check the address and its remote settings.",
                code="port-missing",
            ) from None
        with contextlib.suppress(Exception):
            resource.set_visa_attribute(constants.ResourceAttribute.tcpip_nodelay, True)
        return cls(resource, address)

    def write(self, data: bytes) -> None:
        try:
            self._resource.timeout = _OPEN_TIMEOUT_MS
            self._resource.write_raw(data)
        except Exception:
            raise connection_lost(self._name) from None

    def read(self, most: int, timeout_s: float) -> bytes:
        from pyvisa import VisaIOError
        from pyvisa.constants import StatusCode

        resource = self._resource
        try:
            resource.timeout = max(1, round(1000 * timeout_s))
            with resource.ignore_warning(StatusCode.success_max_count_read):
                return bytes(resource.visalib.read(resource.session, most)[0])
        except Exception as error:
            if isinstance(error, VisaIOError) and error.error_code == StatusCode.error_timeout:
                return b""
            raise connection_lost(self._name) from None

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._resource.close()
