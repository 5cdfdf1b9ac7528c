"""A picture of each kind of antenna, which shows its arm and where it is cut."""

from collections.abc import Callable
from functools import partial

from hfmeas.antenna.kinds import KINDS

from .svg import CHANGE, GREY, METAL, box, drawing, new_wire, text, wire

_TOP, _GROUND = 78, 160


def _coax(x: int, top: int = _TOP) -> str:
    return wire(f"M{x} {top}V{_GROUND}", GREY, 6)


def _ladder(x: int, bottom: int) -> str:
    rungs = "".join(f"M{x - 6} {y}h12" for y in range(_TOP + 12, bottom, 14))
    return wire(f"M{x - 6} {_TOP}V{bottom}M{x + 6} {_TOP}V{bottom}{rungs}", width=2)


def _span(start: int, end: int, label: str, y: int = 56) -> str:
    return wire(f"M{start} {y - 5}v10m0 -5H{end}m0 -5v10", GREY, 1.5) + text(
        (start + end) / 2, y - 7, label, GREY
    )


def _cut(x: int, y: int = _TOP) -> str:
    return new_wire(f"M{x - 8} {y - 10}l16 20m0 -20l-16 20")


def _cut_here(x: int, y: int = _TOP) -> str:
    return _cut(x, y) + text(x, y + 32, "cut", CHANGE)


def _load(x: int, is_trap: bool) -> str:
    """36 wide, about x."""
    if is_trap:
        return box(x - 18, _TOP - 9, 36, 18, METAL)
    return box(x - 18, _TOP - 4, 36, 8, edge="none") + wire(
        f"M{x - 18} {_TOP}" + "a4.5 10 0 0 1 9 0" * 4
    )


def _arm(feed: int, end: int, place: str, is_trap: bool = False, *, labelled: bool = True) -> str:
    """To either side of the feedpoint."""
    way = 1 if end > feed else -1
    load = round(feed + 0.66 * (end - feed))
    shapes = wire(f"M{feed + 6 * way} {_TOP}H{end}") + (
        _load(load, is_trap) if place != "end" else ""
    )
    shapes += _cut_here(load - 42 * way if place == "inner" else end - 14 * way)
    if labelled:
        shapes += _span(feed, end, "arm" if feed > 200 else "wire")
    if labelled and place != "end":
        shapes += _span(load + 18, end, "tip", 140)
    return shapes


def _dipole(place: str, feeder: str = _coax(260), is_trap: bool = False) -> str:
    return feeder + _arm(260, 30, place, is_trap, labelled=False) + _arm(260, 490, place, is_trap)


def _fan(place: str) -> str:
    legs = wire(f"M254 {_TOP}L120 128M266 {_TOP}L400 128")
    return _dipole("end") + legs + text(400, 150, "one leg for each band", GREY)


def _off_centre(place: str) -> str:
    shapes = (
        _coax(180)
        + wire(f"M30 {_TOP}H490")
        + box(158, _TOP - 12, 44, 24)
        + text(180, _TOP + 6, "4:1")
    )
    return shapes + _cut_here(44) + _cut_here(476) + _span(260, 490, "arm: half of it all")


def _end_fed(place: str, ratio: str = "1:49") -> str:
    is_cut = ratio == "1:49"
    shapes = _arm(70, 490, place) if is_cut else wire(f"M70 {_TOP}H490")
    return _coax(46) + shapes + box(20, _TOP - 13, 52, 26) + text(46, _TOP + 6, ratio)


def _vertical(place: str, verb: str = "cut") -> str:
    shapes = wire("M260 146V34") + wire("M150 152H370", GREY) + wire("M260 156H440", GREY, 6)
    if place != "end":
        shapes += (
            box(256, 84, 8, 36, edge="none")
            + wire("M260 84" + "a10 4.5 0 0 1 0 9" * 4)
            + text(284, 76, "tip", GREY, "start")
        )
    y = 134 if place == "inner" else 46
    return shapes + _cut(260, y) + text(240, y + 6, verb, CHANGE, "end")


def _loop(place: str) -> str:
    shapes = wire("M254 132H150V46H370V132H266") + _coax(260, 132)
    return (
        shapes
        + _cut(330, 132)
        + text(330, 162, "cut", CHANGE)
        + text(260, 94, "wire: all round", GREY)
    )


def _magnetic_loop(place: str) -> str:
    rings = (
        wire("M254 42a54 54 0 1 0 12 0", width=5)
        + wire("M260 120a13 13 0 1 0 1 0")
        + _coax(260, 146)
    )
    return (
        rings + new_wire("M254 30v24M266 30v24") + text(318, 48, "turn; never cut", CHANGE, "start")
    )


def _beam(place: str) -> str:
    return wire("M150 96H370", GREY, 5) + wire("M160 36V156M260 42V92m0 8V150M360 48V144", width=4)


_DRAW: dict[str, Callable[[str], str]] = {
    "dipole": _dipole,
    "doublet": partial(_dipole, feeder=_ladder(260, _GROUND)),
    "fan": _fan,
    "trap": lambda place: _dipole("tip" if place == "end" else place, is_trap=True),
    "off-centre": _off_centre,
    "end-fed": _end_fed,
    "random-wire": partial(_end_fed, ratio="1:9"),
    "vertical": _vertical,
    "g5rv": partial(_dipole, feeder=_ladder(260, 132) + _coax(260, 132)),
    "loop": _loop,
    "magnetic-loop": _magnetic_loop,
    "beam": _beam,
    "whip": partial(_vertical, verb="slide"),
}


def antenna_picture(kind: str, place: str = "end") -> str:
    """`place` is that of the cut: end, tip or inner."""
    title = KINDS[kind].title
    return drawing("Antenna", title[0].upper() + title[1:], _DRAW[kind](place))
