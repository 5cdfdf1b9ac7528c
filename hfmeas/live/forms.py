"""What a request carries: a few short texts, and whether it comes from this machine."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from hfmeas.core.errors import InputError

_T = TypeVar("_T")

# Ports and network addresses only: `replay:`, a bench and some pyserial URLs would open files.
_ADDRESS = re.compile(
    r"auto|COM\d{1,3}|/dev/(tty|cu\.|rfcomm|pts/|serial/by-(id|path)/)[\w.:+-]+"
    r"|socket://[\w.:\[\]-]+|hid:[\w:-]*|sim:[\w-]+|(TCPIP|USB|GPIB|ASRL)\d*::[\w.:,\[\]-]+",
    re.IGNORECASE | re.ASCII,
)


@dataclass(frozen=True)
class Form:
    fields: Mapping[str, str]
    is_local: bool = False

    @property
    def value(self) -> str:
        return self.text("value")

    def text(self, name: str) -> str:
        return self.fields.get(name, "").strip()

    def parsed(self, name: str, parse: Callable[[str], _T]) -> _T | None:
        return parse(text) if (text := self.text(name)) else None

    def count(self, name: str) -> int | None:
        if not re.fullmatch(r"[0-9]{0,9}", text := self.text(name)):
            raise InputError(f"The {name} must be a whole number, not {text!r}.")
        return int(text) if text else None

    def address(self) -> str:
        if not self.is_local:
            raise InputError("Only a browser on the computer that runs hfmeas may name a port.")
        if not _ADDRESS.fullmatch(address := self.text("address")):
            raise InputError(
                f"{address!r} is no port or address. Write it like COM3, /dev/ttyACM0 or "
                "TCPIP::192.168.1.20::INSTR."
            )
        return address
