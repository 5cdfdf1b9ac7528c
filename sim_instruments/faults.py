"""Faults that a simulated instrument can be told to have, by name."""

from collections.abc import Iterable

from hfmeas.core.errors import InputError

WIRE_FAULTS = {
    "unplug": "the connection drops in mid-sweep",
    "silence": "replies stop in mid-sweep",
    "late-reply": "a reply comes after the client has given up on it",
    "stray-byte": "a 0xFF byte comes on connecting",
    "busy": "the port is in use",
    "lossy-wire": "bytes are lost, and replies cut short or delayed, at random",
}


class Faults:
    """`name` strikes once; `name:always` every time. Some are states, which always hold."""

    def __init__(self, names: Iterable[str], known: Iterable[str], struck: set[str]) -> None:
        self._always: dict[str, bool] = {}
        self.struck = struck
        known = list(known)
        for name in names:
            plain = name.removesuffix(":always")
            if plain not in known:
                raise InputError(f"This simulator has no fault {name!r}, only {', '.join(known)}.")
            self._always[plain] = plain != name

    def holds(self, name: str) -> bool:
        if name in self._always:
            self.struck.add(name)
        return name in self._always

    def strikes(self, name: str) -> bool:
        return (name not in self.struck or self._always[name]) and self.holds(name)
