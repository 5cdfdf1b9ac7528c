"""What is attached, and which protocol a port speaks.

A serial port may be a transmitter's. So nothing here opens one: ports are judged by their USB
identity, and the probes are only for a port that the user has named.
"""

import contextlib
import re
from dataclasses import dataclass

from hfmeas.core.errors import InputError, InstrumentError
from hfmeas.core.text.references import task_ref

from .analyzers.rigexpert import IDENTITY
from .detectors.base import BOOT_TIMEOUT_S
from .transports.hid import HidDevice, hid_devices
from .transports.link import Link
from .transports.visa import usb_resources
from .usb_identity import is_another_product, listed_ports, serial_ports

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
    """`driver` is None for a port that must not be opened unasked.

    One that `is_doubtful` has an identity that other devices share: see `Shell.has_prompt`.
    """

    address: str
    description: str
    usb_id: str
    driver: str | None
    is_doubtful: bool = False


def attached() -> list[Attached]:
    found = [
        Attached(
            port.address,
            port.description,
            "{:04X}:{:04X}".format(*port.ids) if port.ids else "",
            port.driver,
            port.is_doubtful,
        )
        for port in listed_ports()
    ]
    # Without hidapi, everything else must still be found.
    with contextlib.suppress(InstrumentError):
        found += [
            Attached(d.address, d.name or "USB HID", d.kind.usb_id, _hid_driver(d))
            for d in hid_devices()
        ]
    for resource in usb_resources():
        if ids := re.match(
            r"USB\d*::(0x[0-9A-Fa-f]+|[1-9]\d*)::(0x[0-9A-Fa-f]+|[1-9]\d*)", resource
        ):
            maker, product = int(ids[1], 0), int(ids[2], 0)
            driver = "scpi" if maker in _ANALYZER_MAKERS else None
            found.append(Attached(resource, "VISA", f"{maker:04X}:{product:04X}", driver))
    return found


def blind_spots() -> list[str]:
    """Why `attached` may have missed something."""
    reasons = []
    for listing in (serial_ports, hid_devices):
        try:
            listing()
        except InstrumentError as error:
            reasons.append(str(error))
    return reasons


def _hid_driver(device: HidDevice) -> str | None:
    # The SARK-110's id is ST's default for any HID device. RigExpert's is its own.
    is_other = device.kind.driver == "sark" and is_another_product(device.name)
    return None if is_other else device.kind.driver


def hid_device(address: str) -> HidDevice:
    """The one at `hid:`, `hid:SERIAL` or `hid:VENDOR:PRODUCT`."""
    wanted, devices = address.partition(":")[2].strip().upper(), hid_devices()
    matching = [d for d in devices if d.address.upper() == f"HID:{wanted}"] or [
        d for d in devices if _hid_driver(d) and wanted in ("", d.kind.usb_id)
    ]
    if len(matching) > 1:
        choices = ", ".join(f"{d.address} ({d.name or d.kind.usb_id})" for d in matching)
        raise InputError(f"{address} fits several analyzers. Choose one, or unplug one: {choices}.")
    if not matching:
        raise InstrumentError(
            f"No RigExpert or SARK-110 is at {address}. Check its cable, and that it is switched "
            f"on. For what is attached, see {task_ref('devices')}.",
            code="port-missing",
        )
    return matching[0]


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
        # A W2 has answered the V of VER. The N of *IDN? would switch it between average and PEP.
        if b"VER" in question and heard.endswith(b";") and not link.is_first_dialogue:
            return "w2" if re.search(_DETECTOR_SIGNS["w2"], heard) else None
        if b"IDN" in question and heard.count(b",") >= 3:
            return "scpi"
        if heard.endswith(b"2") and b"\n" not in heard[-4:]:
            return "nanovna-v2"
    return None


def probe_detector(link: Link, *, may_be_lp100a: bool = True) -> str | None:
    """Listens first, and changes no meter's settings.

    The LP-100A answers only P, which toggles a W2's peak hold. So a W2 gets two chances to answer
    V, and P is never sent to something that has answered as a W2 does.
    """
    letters = [b"V", b"V", b"P"] if may_be_lp100a else [b"V", b"V"]
    has_answered = False
    for question in (b"", *([b"P", b"V"] if link.is_first_dialogue else letters)):
        if question == b"P" and has_answered:
            break
        timeout_s = 0.5 if question else BOOT_TIMEOUT_S
        link.write(question)
        heard = b""
        while len(heard) < 4000 and (more := link.read_available(0.5 if heard else timeout_s)):
            heard += more
            for driver, pattern in _DETECTOR_SIGNS.items():
                if re.search(pattern, heard):
                    link.unread(heard if driver == "columns" else b"")
                    return driver
        has_answered |= question == b"V" and b";" in heard
    return None
