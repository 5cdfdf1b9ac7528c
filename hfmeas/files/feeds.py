"""A feed as people name it: `RG-213:5m`, `balun:4`, `ladder.json`, `choke.s2p`."""

import re
from collections.abc import Sequence
from pathlib import Path

from hfmeas.errors import InputError
from hfmeas.line.baluns import Balun, Lumped, MeasuredTwoPort
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.units import INDUCTANCE, LENGTH, RATIO

from .atomic import PathLike


def parse_feed(
    parts: Sequence[str],
    length_m: float | None = None,
    *,
    wet: bool = False,
    catalogue: PathLike | None = None,
    folder: Path = Path(),
) -> Line:
    """`parts` run from the shack to the antenna. `length_m` is for the last line among them."""
    last = max((i for i, text in enumerate(parts) if not _is_lumped(text)), default=-1)
    built: list[Line | Lumped] = [
        parse_balun(text, folder)
        if _is_lumped(text)
        else _line(text, length_m if index == last else None, wet, catalogue, folder)
        for index, text in enumerate(parts)
    ]
    if wet and not any(getattr(part, "name", "").endswith("(wet)") for part in built):
        raise InputError("--wet is for window line from the catalogue, and this feed has none.")
    return built[0] if len(built) == 1 and isinstance(built[0], Line) else Chain(built)


def parse_balun(text: str, folder: Path = Path()) -> Lumped:
    """A two-port file; or a ratio, such as `4` or `1:4`, then any of `,l=20uH,k=0.998,q=500`."""
    if re.search(r"\.(s2p|ts)$", text, re.IGNORECASE):
        from .sweeps import read_network

        network = read_network(folder / text)
        return MeasuredTwoPort(
            frequency_hz=network.frequency_hz,
            s=network.s,
            reference_ohm=network.reference_ohm,
            name=text,
        )
    ratio, *settings = re.split(r",\s*(?=[a-zA-Z])", re.sub(r"(?i)^balun:?", "", text) or "1")
    # Makers write 1:4 and 4:1 alike for a balun whose antenna side is the high one.
    values = {"ratio": RATIO.parse(re.sub(r"^1:|:1$", "", ratio, count=1))}
    keys = {"l": ("inductance_h", INDUCTANCE), "k": ("coupling", RATIO), "q": ("q", RATIO)}
    for setting in settings:
        key, _, value = setting.partition("=")
        if key.lower() not in keys:
            raise InputError(f"Cannot read {text!r}. Write it like balun:4,l=20uH,k=0.998,q=500.")
        name, kind = keys[key.lower()]
        values[name] = kind.parse(value)
    return Balun(**values)


def _is_lumped(text: str) -> bool:
    return re.search(r"^balun(:|$)|\.(s2p|ts)$", text, re.IGNORECASE) is not None


def _line(
    text: str, length_m: float | None, wet: bool, catalogue: PathLike | None, folder: Path
) -> Line:
    if own := re.fullmatch(r"(.{2,}):\s*([\d.,]+\s*[a-zA-Z'\"]*)", text):
        if length_m is not None:
            raise InputError(f"{text!r} has a length of its own, so leave out --length.")
        text, length_m = own[1], LENGTH.parse(own[2])
    if text.lower().endswith(".json"):
        from .lines import read_line

        return read_line(folder / text, length_m=length_m)
    from .catalogue import find_entry

    entry = find_entry(text, catalogue)
    if length_m is None:
        raise InputError(f"How long is the {entry.name}? Give --length, or write {text}:20m.")
    return entry.line(length_m, wet=wet and entry.kind == "window")
