"""What a serial port's USB identity tells, without opening it."""

import os
import re
from dataclasses import dataclass
from typing import Any

from hfmeas.core.errors import InstrumentError

from .transports.streams import Wake

# ST's default for any STM32 serial port. Every NanoVNA with a shell keeps it, the SV4401A, SV6301A
# and JNCRadio among them (NanoVNA-Saver's Hardware.py), and so do other devices.
ANY_STM32 = (0x0483, 0x5740)
NANOVNA_V2 = (0x04B4, 0x0008)
# Arduino (twice), SparkFun, Adafruit, Teensy, Raspberry Pi, Espressif, Seeed.
_BOARD_MAKERS = {0x2341, 0x2A03, 0x1B4F, 0x239A, 0x16C0, 0x2E8A, 0x303A, 0x2886}
# FTDI, Prolific, Silicon Labs, WCH. These pass data whatever the lines do, and most PTT cables
# are made of them.
_ADAPTER_MAKERS = {0x0403, 0x067B, 0x10C4, 0x1A86}
_DRIVERS_OF_NATIVE_USB = ("nanovna", "nanovna-v2", "bridge", "columns")

_ANALYZER_WORDS = re.compile(r"vna|sysjoint|chelegance|jncradio|sv\d{4}|sark", re.IGNORECASE)
_TRANSMITTER_WORDS = re.compile(r"transceiver|transmitter|trx|qrp|q[dm]x|mchf", re.IGNORECASE)
# What the sample code of ST and ChibiOS calls a device, and so tells nothing.
_DEFAULT_WORDS = re.compile(
    r"\b(stm\w*|[ag]\w{1,2}32|chibios|rt|usb|virtual|serial|com ?port|com\d*|port|device|vcp|cdc|"
    r"acm|in|[fh]s|mode|custom|human|interface|hid)\b|[\W\d]",
    re.IGNORECASE,
)


def is_another_product(product: str) -> bool:
    """Whether a USB product string names something, and no analyzer."""
    return not _ANALYZER_WORDS.search(product) and bool(_DEFAULT_WORDS.sub("", product))


@dataclass(frozen=True, kw_only=True)
class SerialPort:
    """On Windows `product` is empty, and `description` and `maker` are those of the driver."""

    address: str
    description: str = ""
    maker: str = ""
    product: str = ""
    ids: tuple[int, int] | None = None

    @property
    def is_named_as_analyzer(self) -> bool:
        return bool(_ANALYZER_WORDS.search(f"{self.maker} {self.product} {self.description}"))

    @property
    def is_named_as_transmitter(self) -> bool:
        return bool(_TRANSMITTER_WORDS.search(f"{self.maker} {self.product} {self.description}"))

    @property
    def driver(self) -> str | None:
        """None for a port that must not be opened unasked."""
        if self.ids is None:
            return None
        is_other = self.is_named_as_transmitter or (
            self.ids == ANY_STM32 and is_another_product(self.product)
        )
        if is_other and not self.is_named_as_analyzer:
            return None
        return {ANY_STM32: "nanovna", NANOVNA_V2: "nanovna-v2"}.get(self.ids)

    @property
    def is_doubtful(self) -> bool:
        """Whether it may be a NanoVNA, and may as well be anything else."""
        return self.driver == "nanovna" and not self.is_named_as_analyzer

    def wake(self, named_driver: str | None) -> Wake:
        """What may be raised if it stays silent: some USB firmware sends only with DTR high."""
        vendor = self.ids[0] if self.ids else None
        if vendor in _ADAPTER_MAKERS or self.is_named_as_transmitter:
            return Wake.NEVER
        if vendor in _BOARD_MAKERS:
            return Wake.DTR_AND_RTS
        is_identified = self.driver is not None and not self.is_doubtful
        return Wake.DTR if is_identified or named_driver in _DRIVERS_OF_NATIVE_USB else Wake.NEVER


def serial_ports() -> list[SerialPort]:
    """Raises InstrumentError if the system will not list them."""
    try:
        from serial.tools import list_ports

        listed = list_ports.comports()
    except Exception as error:  # A missing library or one odd driver may raise anything.
        raise InstrumentError(
            f"The serial ports cannot be listed ({error}). Name the analyzer's port, such as "
            "COM3 or /dev/ttyACM0.",
            code="port-missing",
        ) from None
    ports = [
        SerialPort(
            address=port.device,
            description=port.description,
            maker=getattr(port, "manufacturer", None) or "",
            product=getattr(port, "product", None) or "",
            ids=_ids(port),
        )
        for port in listed
    ]
    return sorted(ports, key=lambda port: port.address)


def listed_ports() -> list[SerialPort]:
    """None at all if the listing fails: what is named, or is on no serial port, must still open."""
    try:
        return serial_ports()
    except InstrumentError:
        return []


def serial_port(address: str) -> SerialPort:
    """With no identity, if the system does not list it."""
    same = (port for port in listed_ports() if _plain(port.address) == _plain(address))
    return next(same, SerialPort(address=address))


def _ids(port: Any) -> tuple[int, int] | None:
    if port.vid is not None:
        return port.vid, port.pid or 0
    # Cypress's driver for Windows lists a V2 as PORTS\VID_04B4&PID_0008\DEMO.
    hwid = getattr(port, "hwid", None) or ""
    found = re.search(r"VID_([0-9A-F]{4})&PID_([0-9A-F]{4})", hwid.upper())
    return (int(found[1], 16), int(found[2], 16)) if found else None


def _plain(address: str) -> str:
    """One spelling for com3 and \\\\.\\COM3, for links, and for macOS's two names of a port."""
    if address.startswith("/"):
        return os.path.realpath(address).replace("/dev/tty.", "/dev/cu.")
    return address.removeprefix("\\\\.\\").upper()
