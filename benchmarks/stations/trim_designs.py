"""The families of antenna in the trim study, each drawn as amateurs build it."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from stations.lines import CABLES, Pigtail, Run, Transformer
from stations.trim_layout import (
    UP,
    Arm,
    Design,
    Draw,
    heading,
    quarter_m,
    resonant_coil_ohm,
    resonant_tip_m,
    segment_m,
)
from stations.wire_model import Load, Model, Wire

_ALONG = heading(0)
_SHORTER = 0.5, 0.85  # of full size, with a coil


def _slope(drop_m: float, wire_m: float) -> float:
    """The steepest that a wire can fall, even when it is too long."""
    return float(np.arcsin(np.clip(drop_m / (1.18 * wire_m), 0, 0.9)))


def _centre_fed(draw: Draw, kind: str, arm: Arm, hz, lowest_hz, others=(), skew_m=0.0) -> Design:
    """`others` are a fan's other legs. An off-centre feed lies `skew_m` from the middle."""
    shape = draw.pick("shape", ("flat", "inverted V"), ("sloper", "bent V"))
    height_m = draw.size("height_m", *((11, 18) if kind == "g5rv" else (6, 18)))
    legs = sorted([arm, *others], key=lambda leg: -leg.inner_m)
    steepest = _slope(height_m - 2, legs[0].inner_m + legs[0].tip_m + skew_m)
    droop = 0.0 if shape == "flat" else min(np.radians(draw.size("", 15, 45)), steepest)
    draw.note("droop_deg", np.degrees(droop))
    bent = np.radians(draw.size("bend_deg", 20, 70)) if shape == "bent V" else 0.0
    spread = np.radians(draw.size("spread_deg", 12, 40)) if others else 0.0
    half_m = arm.step_m / 2
    axis = heading(-droop) if shape == "sloper" else _ALONG
    ends = {side: height_m * UP + side * half_m * axis for side in (-1, 1)}

    def wires(length_m: float) -> list[Wire]:
        found = [Wire(1, ends[-1], ends[1])]
        if others:  # NEC-2 misjudges a source that touches a junction of several wires.
            a, b, c, d = np.linspace(ends[-1], ends[1], 4)
            found = [Wire(1, b, c), Wire(1, a, b), Wire(1, c, d)]
        for rank, leg in enumerate(legs):
            for side, start in ends.items():
                rise = droop if shape == "sloper" and side < 0 else -droop
                ahead, aside = np.pi - bent if side < 0 else 0, (0, 1, -1)[rank]
                way = heading(rise, ahead + aside * spread)
                metres = (length_m if leg is arm else leg.cut_m) + side * skew_m
                sized = replace(leg, inner_m=leg.inner_m + side * skew_m)
                if aside:  # along a spreader at first, since NEC-2 errs at an acute junction
                    spreader = heading(0, ahead + aside * np.pi / 2)
                    bend = half_m + arm.step_m / 2, way
                    found += sized.wires(metres, start, half_m, spreader, bend)
                else:
                    found += sized.wires(metres, start, half_m, way)
        return found

    return Design(kind, draw.model(wires, hz, lowest_hz), hz, arm.cut_m, arm.cut, arm.rest_m)


def _plain(hz: float, quarters: float = 1, step_m: float | None = None) -> Arm:
    return Arm(0.955 * quarters * quarter_m(hz), step_m or segment_m(hz))


def _loaded(draw: Draw, hz: float, *, end_fed: bool = False) -> Arm:
    """Shortened by a coil anywhere along it."""
    place = draw.coil_place()
    # Little current flows near an end-fed's feedpoint, so a coil there saves little wire.
    least, most = (0.93 - 0.5 * place, 0.96 - 0.2 * place) if end_fed and place < 0.4 else _SHORTER
    whole_m = draw.size("", least, most) * quarter_m(hz) * (1 + end_fed)
    inner_m = place * whole_m
    load = draw.coil_of(resonant_coil_ohm(hz, inner_m, whole_m - inner_m, end_fed=end_fed), hz)
    tip_m = resonant_tip_m(hz, inner_m, load, end_fed=end_fed)
    return Arm(inner_m, segment_m(hz), load, tip_m, "tip")


def _choked(draw: Draw, low_hz: float, high_hz: float, *, end_fed: bool = False) -> Arm:
    """A full-size wire for the higher band, a coil that chokes it off, and a short tip."""
    usual_h = 110e-6 if low_hz < 5e6 else 34e-6
    load = draw.coil(usual_h * draw.size("", *((0.9, 1.1) if end_fed else (0.65, 1.2))), low_hz)
    inner_m = draw.size("", 0.94, 0.99) * quarter_m(high_hz) * (1 + end_fed)
    tip_m = resonant_tip_m(low_hz, inner_m, load, end_fed=end_fed)
    return Arm(inner_m, segment_m(high_hz), load, tip_m, "tip")


def _balun(draw: Draw, design: Design, ratio: int) -> Design:
    sizes = ("balun_uh", 15, 100), ("core_ohm", 1500, 8000), ("leak_nh", 20, 150), ("", 2, 8)
    micro_h, ohm, nano_h, pico_f = (draw.size(*size) for size in sizes)
    balun = Transformer(ratio, micro_h * 1e-6, ohm, nano_h * 1e-9, pico_f * 1e-12)
    return replace(design, matching=(balun,), named=(f"balun:{ratio}",))


def dipole(draw: Draw) -> Design:
    hz = draw.in_band_hz(draw.pick("band", (80, 40, 40, 20, 10), (60, 30, 17, 15)))
    return _centre_fed(draw, "dipole", _plain(hz), hz, hz)


def coil_dipole(draw: Draw) -> Design:
    band = draw.pick("band", (80, 80, 40), (160, 60, 30))
    hz = draw.in_band_hz(band)
    if band in (80, 40) and draw.index % 4 == 0:
        arm = _choked(draw, hz, draw.in_band_hz(band // 2))
    else:
        arm = _loaded(draw, hz)
    return _centre_fed(draw, "dipole", arm, hz, hz)


def coil_dipole_upper(draw: Draw) -> Design:
    bands = draw.pick("bands", ((80, 40), (40, 20)), ((80, 30), (40, 17)))
    low_hz, hz = map(draw.in_band_hz, bands)
    return _centre_fed(draw, "dipole", replace(_choked(draw, low_hz, hz), cut="inner"), hz, low_hz)


def trap_dipole(draw: Draw, *, upper: bool) -> Design:
    pairs = ((80, 40), (40, 20), (20, 15), (20, 10)), ((40, 30), (80, 20), (30, 17), (15, 10))
    low_hz, high_hz = map(draw.in_band_hz, draw.pick("bands", *pairs))
    # Traps are tuned in the band or somewhat below it.
    omega = 2 * np.pi * 1e6 * draw.note("trap_mhz", high_hz / 1e6 * draw.size("", 0.95, 1.005))
    ohm = draw.size("trap_x_ohm", 130, 500)
    trap = Load(ohm / omega, 1 / (ohm * omega), ohm * draw.size("trap_q", 80, 300))
    inner_m = draw.size("", 0.95, 1.0) * quarter_m(high_hz)
    tip_m = resonant_tip_m(low_hz, inner_m, trap)
    arm = Arm(inner_m, segment_m(high_hz), trap, tip_m, "inner" if upper else "tip")
    return _centre_fed(draw, "trap", arm, high_hz if upper else low_hz, low_hz)


def fan(draw: Draw) -> Design:
    usual = (80, 40), (40, 20), (40, 20, 10), (80, 40, 20), (20, 15, 10)
    bands = draw.pick("bands", usual, ((40, 30), (20, 17), (40, 30, 20), (80, 20)))
    hz = [draw.in_band_hz(band) for band in bands]
    legs = [_plain(f, draw.size("", 0.98, 1.04), segment_m(0.7 * hz[-1])) for f in hz]
    which = draw.index % len(bands)
    draw.note("band", bands[which])
    arm = legs.pop(which)
    return _centre_fed(draw, "fan", arm, hz[which], hz[0], legs)


def off_centre(draw: Draw) -> Design:
    hz = draw.in_band_hz(draw.pick("band", (80, 40, 40), (20, 60)))
    arm = _plain(hz)
    skew_m = arm.inner_m * (1 - 2 * draw.size("feed_place", 0.2, 0.4))
    return _balun(draw, _centre_fed(draw, "off-centre", arm, hz, hz, skew_m=skew_m), 4)


def g5rv(draw: Draw) -> Design:
    usual = ("G5RV", 20), ("G5RV", 80), ("ZS6BKW", 40), ("ZS6BKW", 20)
    name, band = draw.pick("type", usual, (("ZS6BKW", 17), ("half G5RV", 40)))
    arm_m, air_m = {"G5RV": (15.55, 10.45), "ZS6BKW": (14.0, 13.4), "half G5RV": (7.8, 5.2)}[name]
    cable = CABLES[draw.pick("window", ("window-450", "Wireman-551"))]
    section = Run(cable, draw.note("section_m", air_m * 0.905 * draw.size("", 0.98, 1.02)))
    hz = draw.in_band_hz(band)
    design = _centre_fed(draw, "g5rv", Arm(arm_m, 0.7), hz, 3.6e6 * 15.55 / max(arm_m, 7.8))
    return replace(design, matching=(section,))


def end_fed(draw: Draw, *, choked: bool | None = None, coil: bool = False) -> Design:
    bands = ((80, 40), (60,)) if coil else ((80, 40, 40, 20), (30, 60))
    band = draw.pick("band", *bands)
    hz = draw.in_band_hz(band)
    if not coil:
        arm = _plain(hz, 2, segment_m(2 * hz))
    elif band != 60 and draw.index % 4 < 2:
        arm = _choked(draw, hz, draw.in_band_hz(band // 2), end_fed=True)
    else:
        arm = _loaded(draw, hz, end_fed=True)
    choked = draw.note("choked", draw.index % 2 == 0 if choked is None else choked)
    shape = draw.pick("shape", ("flat", "sloper", "inverted L"), ("inverted V",))
    whole_m, bend = arm.inner_m + arm.tip_m, None
    top_m = draw.size("height_m", 6, 14)
    feed_m = top_m if shape == "flat" else draw.size("feed_m", 1.5, 4)
    direction = heading(_slope(top_m - feed_m, whole_m))
    if shape == "inverted L":
        direction, bend = heading(1.45), (min(top_m - feed_m, 0.7 * arm.inner_m), _ALONG)
    elif shape == "inverted V":
        up_m = min(0.45 * whole_m, 0.7 * arm.inner_m)
        direction = heading(_slope(top_m - feed_m, up_m))
        bend = up_m, heading(-_slope(feed_m + up_m * direction[2] - 2, whole_m - up_m))

    # The other side of the source: the coax down to a window, or as far as its choke.
    other_m = draw.truth["coax_m"]
    if choked:
        other_m = draw.note("counterpoise_m", draw.size("", 0.1, 0.28) * quarter_m(hz))
    away = heading(-_slope(feed_m - draw.size("", 1.2, 3), other_m), draw.size("", 1.6, np.pi))
    half_m = arm.step_m / 2
    near, far = (feed_m * UP + side * half_m * direction for side in (-1, 1))
    other = Wire(max(1, round(other_m / arm.step_m)), near, near + (other_m - half_m) * away)

    def wires(length_m: float) -> list[Wire]:
        return [Wire(1, near, far), other, *arm.wires(length_m, far, half_m, direction, bend)]

    sizes = ("unun_uh", 3, 10), ("core_ohm", 250, 900), ("leak_nh", 120, 400), ("", 1, 3)
    micro_h, ohm, nano_h, pico_f = (draw.size(*size) for size in sizes)
    unun = Transformer(49, micro_h * 1e-6, ohm, nano_h * 1e-9, pico_f * 1e-12)
    across = Pigtail(0, 1e-12 * draw.pick("across_pf", (100, 100, 100, 0), (120, 150)))
    model = draw.model(wires, hz, hz)
    return Design(
        "end-fed", model, hz, arm.cut_m, arm.cut, arm.rest_m, (across, unun), ("unun:49",)
    )


def vertical(draw: Draw) -> Design:
    """NEC-2 cannot join a wire to real ground, so the ground is perfect and its loss a resistor."""
    loading = draw.note("loading", ("none", "base", "none", "centre")[draw.index % 4])
    bands = ((80, 40, 40, 20), (160, 30, 17)) if loading == "none" else ((80, 40), (60, 30))
    band = draw.pick("band", *bands)
    hz = draw.in_band_hz(band)
    step_m, bend = segment_m(hz) / 2, None
    arm = _plain(hz, 1, step_m)
    if loading != "none":
        whole_m = draw.size("", 0.35, 0.7) * quarter_m(hz)
        inner_m = 1.25 * step_m if loading == "base" else draw.size("", 0.35, 0.65) * whole_m
        load = draw.coil_of(resonant_coil_ohm(hz, inner_m, whole_m - inner_m), hz)
        arm = Arm(inner_m, step_m, load, resonant_tip_m(hz, inner_m, load), "tip")
    elif band >= 80:
        bend = draw.size("inverted_l_m", 8, 14), _ALONG

    def wires(length_m: float) -> list[Wire]:
        return [Wire(1, 0 * UP, step_m * UP), *arm.wires(length_m, step_m * UP, step_m, UP, bend)]

    model = draw.model(wires, hz, hz)
    if not bend and draw.rng.random() < 0.35:
        draw.note("sheath", 1)
        model = Model(wires, draw.size("wire_mm", 10, 30) / 2000, 0, None, 0)
    draw.note("ground", "perfect")
    model = replace(model, ground=None, sommerfeld_below_hz=0)
    loss_ohm = draw.size("ground_ohm", 4, 30)
    return Design("vertical", model, hz, arm.cut_m, arm.cut, arm.rest_m, ground_ohm=loss_ohm)


def loop(draw: Draw) -> Design:
    usual = ("level", "square"), ("upright", "delta"), ("upright", "square")
    in_turn = [usual[draw.index // 4 % 3]]
    plane, form = draw.pick("shape", in_turn, (("level", "delta"), ("upright", "apex down")))
    bands = ((80, 40, 40), (60,)) if plane == "level" else ((40, 20, 20, 10), (30, 17, 15))
    hz = draw.in_band_hz(draw.pick("band", *bands))
    guess_m, step_m = 4.08 * quarter_m(hz), segment_m(hz)
    height_m = draw.size("height_m", *((6, 15) if plane == "level" else (2.5, 8)))
    across = heading(0, np.pi / 2) if plane == "level" else UP
    # From the source round to it again, for a circumference of 1.
    outline = {
        "square": [(1 / 8, 0), (1 / 8, 1 / 4), (-1 / 8, 1 / 4), (-1 / 8, 0)],
        "delta": [(1 / 6, 0), (0, 12**-0.5), (-1 / 6, 0)],
        "apex down": [(1 / 6, 0), (0, -(12**-0.5)), (-1 / 6, 0)],
    }[form]
    centre = (height_m + (0.33 * guess_m if form == "apex down" else 0)) * UP

    def corners(length_m: float) -> list[np.ndarray]:
        between = [centre + length_m * (x * _ALONG + y * across) for x, y in outline]
        left, right = (centre + side * step_m / 2 * _ALONG for side in (-1, 1))
        return [left, right, *between, left]

    counts = [max(1, round(np.linalg.norm(b - a) / step_m)) for a, b in pairwise(corners(guess_m))]

    def wires(length_m: float) -> list[Wire]:
        return [Wire(n, *ends) for n, ends in zip(counts, pairwise(corners(length_m)), strict=True)]

    design = Design("loop", draw.model(wires, hz, hz), hz, guess_m)
    ratio = draw.note("balun", (1, 2, 4)[draw.index % 3])
    return _balun(draw, design, ratio) if ratio > 1 else design


FAMILIES = {
    "dipole": dipole,
    "end-fed-choke": partial(end_fed, choked=True),
    "end-fed-braid": partial(end_fed, choked=False),
    "end-fed-coil": partial(end_fed, coil=True),
    "coil-dipole": coil_dipole,
    "coil-dipole-upper": coil_dipole_upper,
    "trap-upper": partial(trap_dipole, upper=True),
    "trap-lower": partial(trap_dipole, upper=False),
    "fan": fan,
    "off-centre": off_centre,
    "vertical": vertical,
    "loop": loop,
    "g5rv": g5rv,
}
PLAIN_END_FEDS = ("end-fed-choke", "end-fed-braid")
