"""USB HID through hidapi, for analyzers that have no serial port.

Reference: hidapi.h, and hid.pyx of its Python binding. What is written starts with the report's
number, or with a zero that is not sent. What is read starts with that number only if it has one.
"""

import re
import sys
import time
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from hfmeas.core.errors import InstrumentError

from .streams import connection_lost

# Short waits, because Ctrl-C is not delivered during one.
_POLL_S = 0.05


@dataclass(frozen=True, kw_only=True)
class HidKind:
    driver: str
    vendor: int
    product: int
    report_bytes: int
    is_numbered: bool

    @property
    def usb_id(self) -> str:
        return f"{self.vendor:04X}:{self.product:04X}"


KINDS = (
    HidKind(
        driver="rigexpert-hid", vendor=0x0483, product=0xA1DE, report_bytes=64, is_numbered=True
    ),
    HidKind(driver="sark", vendor=0x0483, product=0x5750, report_bytes=18, is_numbered=False),
)


@dataclass(frozen=True, kw_only=True)
class HidDevice:
    """`serial` and `name` are empty if it has none, and on Linux without the permission."""

    kind: HidKind
    path: bytes
    serial: str
    name: str

    @property
    def address(self) -> str:
        is_typable = re.fullmatch(r"[\w.-]+", self.serial, re.ASCII)
        return f"hid:{self.serial if is_typable else self.kind.usb_id}"


def is_hid_address(address: str) -> bool:
    return address.lower().startswith("hid:")


def hid_devices() -> list[HidDevice]:
    """Those with an analyzer's USB id. Nothing is sent to them."""
    found: dict[object, HidDevice] = {}
    for kind in KINDS:
        for entry in _library().enumerate(kind.vendor, kind.product):
            device = HidDevice(
                kind=kind,
                path=entry["path"],
                serial=(entry.get("serial_number") or "").strip(),
                name=entry.get("product_string") or "",
            )
            # One unit is listed once for each of its usages.
            found.setdefault((kind, device.serial or device.path), device)
    return list(found.values())


def _library() -> Any:
    try:
        library = import_module("hid")
    except (ImportError, OSError):
        library = None
    # Another package, called hid, installs a module of the same name.
    if not hasattr(library, "device"):
        raise InstrumentError(
            "USB analyzers without a serial port need the hidapi package, which does not load. "
            "Run `pip uninstall hid` if need be, then `pip install --force-reinstall hidapi`.",
            code="hid-missing",
        )
    return library


def open_error(device: HidDevice, platform: str = sys.platform) -> InstrumentError:
    """hidapi does not say why opening failed, so this gives the usual cause on each system."""
    busy = "Close any program that has it open, such as AntScope or SARK Plots."
    if platform != "linux":
        return InstrumentError(f"Cannot open {device.address}. {busy}", code="port-busy")
    rule = (
        f'ATTRS{{idVendor}}=="{device.kind.vendor:04x}", '
        f'ATTRS{{idProduct}}=="{device.kind.product:04x}", MODE="0660", GROUP="dialout"'
    )
    return InstrumentError(
        f"Cannot open {device.address}, most likely for want of permission. Put the line `{rule}` "
        "into /etc/udev/rules.d/70-hfmeas.rules, join that group (uucp on Arch), and plug it in "
        f"again. {busy}",
        code="port-denied",
    )


class HidTransport:
    """Each write is one report. Each report is read at its full size."""

    def __init__(self, handle: Any, device: HidDevice) -> None:
        self._handle, self._kind, self._name = handle, device.kind, device.address
        self._unread = b""

    @classmethod
    def open(cls, device: HidDevice) -> "HidTransport":
        handle = _library().device()
        try:
            handle.open_path(device.path)
        except OSError:
            raise open_error(device) from None
        return cls(handle, device)

    def write(self, data: bytes) -> None:
        try:
            # The count is no check: Windows counts its own padding too.
            written = self._handle.write(data if self._kind.is_numbered else b"\0" + data)
        except OSError:
            written = -1
        if written < 0:
            raise connection_lost(self._name)

    def read(self, most: int, timeout_s: float) -> bytes:
        self._unread = self._unread or self._report(timeout_s)
        data, self._unread = self._unread[:most], self._unread[most:]
        return data

    def close(self) -> None:
        self._handle.close()

    def _report(self, timeout_s: float) -> bytes:
        size, deadline = self._kind.report_bytes, time.monotonic() + timeout_s
        # A timeout of zero would wait for ever.
        wait_ms = max(1, round(1000 * min(timeout_s, _POLL_S)))
        try:
            while not (report := self._handle.read(size, wait_ms)):
                if time.monotonic() >= deadline:
                    return b""
        except OSError:
            raise connection_lost(self._name) from None
        return bytes(report).ljust(size, b"\0")
