"""What is attached, and which protocol a port speaks.

Opening a serial port can key a transmitter through DTR or RTS. So nothing here opens one: ports are
judged by their USB identity, and `probe` is only for a port that the user has named.
"""

import re
from dataclasses import dataclass

from .analyzers.rigexpert import IDENTITY
from .detectors.base import BOOT_TIMEOUT_S
from .transports.link import Link
from .transports.visa import usb_resources

_ANALYZER_PORTS = {(0x0483, 0x5740): "nanovna", (0x04B4, 0x0008): "nanovna-v2"}
_ANALYZER_MAKERS = {0x0957, 0x2A8D, 0x0AAD, 0xF4EC}
_PROBE_TIMEOUT_S = 0.7
_DETECTOR_SIGNS = {
    "bridge": rb"\$HF[BR],",
    "lp100a": rb";\d{4}\.\d\d,",
    "w2": rb"[Vv]\d\.\d\d;",
    "columns": rb"(?:\n[ -#%-~\t]*\d\r?[ -#%-~\t\r]*(?=\n)){2}",
}


@dataclass(frozen=True)
class Attached:
    """`driver` is None for a port that must not be opened unasked."""

    address: str
    description: str
    usb_id: str
    driver: str | None


def attached() -> list[Attached]:
    from serial.tools import list_ports

    found = [
        Attached(
            port.device,
            port.description,
            f"{port.vid:04X}:{port.pid:04X}" if port.vid is not None else "",
            _ANALYZER_PORTS.get((port.vid or 0, port.pid or 0)),
        )
        for port in sorted(list_ports.comports(), key=lambda port: port.device)
    ]
    for resource in usb_resources():
        if ids := re.match(
            r"USB\d*::(0x[0-9A-Fa-f]+|[1-9]\d*)::(0x[0-9A-Fa-f]+|[1-9]\d*)", resource
        ):
            maker, product = int(ids[1], 0), int(ids[2], 0)
            driver = "scpi" if maker in _ANALYZER_MAKERS else None
            found.append(Attached(resource, "VISA", f"{maker:04X}:{product:04X}", driver))
    return found


def probe(link: Link) -> str | None:
    """The driver for what answers. A V2 takes text for opcodes, so a bare CR comes first."""
    for question in (b"\r", bytes(8) + b"\r", b"\rVER\r", b"VER\r", b"\n*IDN?\n"):
        link.write(question)
        heard = b""
        for _ in range(10_000):
            heard += (more := link.read_available(0.15 if heard else _PROBE_TIMEOUT_S))
            if b"ch> " in heard:
                return "nanovna"
            if not more:
                break
        if IDENTITY.search(heard):
            return "rigexpert"
        if b"IDN" in question and heard.count(b",") >= 3:
            return "scpi"
        if heard.endswith(b"2") and b"\n" not in heard[-4:]:
            return "nanovna-v2"
    return None


def probe_detector(link: Link) -> str | None:
    """Listens first. Of the letters that it then sends, none changes a meter's settings."""
    for question, timeout_s in ((b"", BOOT_TIMEOUT_S), (b"P", 0.5), (b"V", 0.5)):
        link.write(question)
        heard = b""
        while len(heard) < 4000 and (more := link.read_available(0.5 if heard else timeout_s)):
            heard += more
            for driver, pattern in _DETECTOR_SIGNS.items():
                if re.search(pattern, heard):
                    link.unread(heard if driver == "columns" else b"")
                    return driver
    return None
