"""One station: what its owner has, believes and sweeps."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from stations import antennas, flaws
from stations.analyzer import log_uniform
from stations.lines import (
    CABLES,
    PIECES,
    Cable,
    Part,
    Pigtail,
    Run,
    Transformer,
    coax_pair,
    on_wall,
)

GROUPS = ("measured coax", "measured two-wire", "three sweeps", "catalogue")
VHF = "50 m of coax at VHF"

_COAX = ("RG-213", "RG-213", "RG-58C/U", "RG-58C/U", "RG-8X", "LMR-400", "RG-174")
_TWO_WIRE = ("Wireman-551", "window-450", "open-600")
_BANDS_MHZ = ((3.5, 4.0), (7.0, 7.3), (14.0, 14.35), (21.0, 21.45), (28.0, 29.7))
_VHF_SPANS_MHZ = ((140, 150), (100, 200), (50, 150))


def stream(seed: int, purpose: str) -> np.random.Generator:
    """Random numbers for one purpose, so that a flaw can be taken away and the rest stay."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


@dataclass(frozen=True)
class Station:
    seed: int
    group: str
    cable: Cable
    length_m: float
    layout: str  # "one line", or what makes the path need three sweeps
    line_hz: np.ndarray
    antenna_hz: np.ndarray
    antenna_name: str
    antenna: antennas.Antenna
    stepped_up: bool  # calibrated behind a 1:9 with 470 ohm, as the manual advises
    has_times: bool
    states_length: bool
    flaws: flaws.Flaws

    @property
    def resistor_ohm(self) -> float:
        """The third sweep's resistor, as marked."""
        return {"second cable": 100, "1:4 at the antenna": 200}.get(self.layout, 470)

    @property
    def believed_length_m(self) -> float:
        taped = stream(self.seed, "tape").normal(0, 0.002)
        return self.length_m * (1 + self.size("paced length", "share", taped))

    def size(self, flaw: str, name: str, otherwise: float = 0.0) -> float:
        return self.flaws[flaw][name] if flaw in self.flaws else otherwise

    def without(self, names: set[str]) -> "Station":
        return replace(self, flaws={k: v for k, v in self.flaws.items() if k not in names})

    def describe(self) -> str:
        grid = self.antenna_hz
        words = [self.group, f"{self.length_m:.1f} m of {self.cable.name}", self.layout]
        words += [self.antenna_name, f"{grid[0] / 1e6:g}-{grid[-1] / 1e6:g} MHz x {len(grid)}"]
        if self.stepped_up:
            words.append("calibrated behind 1:9")
        if self.has_times:
            words.append("with times")
        return f"{self.seed}: {', '.join(words)}"


def drawn(seed: int, group: str, *, flawed: bool, wires: bool = True) -> Station:
    """`wires` allows the antennas that need nec2c."""
    rng = stream(seed, "station")
    layout, two_wire = "one line", group == "measured two-wire"
    if group == "catalogue":
        two_wire = rng.random() < 0.3
    if group == "three sweeps":
        layouts = ["second cable", "1:4 at the antenna", "1:9 at the antenna", "1:4 to window line"]
        layout = str(rng.choice([*layouts, "coax pair"]))
        two_wire = layout in ("1:4 to window line", "coax pair")
    names = _TWO_WIRE if two_wire else _COAX
    if two_wire and group == "catalogue" and not flawed:
        names = ("Wireman-551",)  # the others are families, of which a warning is no false alarm
    cable, length_m = CABLES[str(rng.choice(names))], rng.uniform(5, 50)
    if cable.name == "RG-174":
        length_m = rng.uniform(5, 15)  # nobody runs it further

    points = rng.choice([101, 201, 401, 801], p=[0.3, 0.25, 0.35, 0.1])
    line_hz = np.linspace(1.8e6, 54e6 if rng.random() < 0.15 else 30e6, points)
    antenna_hz = line_hz
    if rng.random() < 0.15:
        antenna_hz = 1e6 * np.linspace(*rng.choice(_BANDS_MHZ), rng.choice([101, 201]))
    choice = rng.uniform(0 if wires else 0.75, 1)
    if choice < 0.75:
        antenna = antennas.wire_antenna(rng)
    elif choice < 0.87:
        antenna = antennas.resonant_load(rng, log_uniform(rng, antenna_hz[0], antenna_hz[-1]))
    else:
        antenna = antennas.broadband_load(rng)
    if group == VHF:
        cable, length_m = CABLES[str(rng.choice(["RG-213", "LMR-400", "RG-58C/U"]))], 50.0
        line_hz = 1e6 * np.linspace(*rng.choice(_VHF_SPANS_MHZ), rng.choice([401, 801]))
        antenna_hz, antenna = line_hz, antennas.resonant_load(rng, 145e6)

    stepped_up = two_wire and layout != "1:4 to window line" and rng.random() < 1 / 3
    traits = {group, "catalogue" if group == "catalogue" else "measured"}
    if layout == "one line":  # three sweeps are the remedy for walls and transformers
        traits.add("two-wire" if two_wire else "coax")
    if not stepped_up:
        traits.add("direct")
    return Station(
        seed,
        group,
        cable,
        length_m,
        layout,
        line_hz,
        antenna_hz,
        *antenna,
        stepped_up=stepped_up,
        has_times=rng.random() < 0.3,
        states_length=layout == "one line" and rng.random() < 0.5,
        flaws=flaws.drawn(stream(seed, "flaws"), traits) if flawed else {},
    )


def transformer(rng: np.random.Generator, ratio: float) -> Transformer:
    """Some turns on a ferrite toroid."""
    return Transformer(
        ratio,
        magnetizing_h=log_uniform(rng, 15e-6, 100e-6),
        core_ohm=log_uniform(rng, 1500, 8000),
        leakage_h=log_uniform(rng, 20e-9, 150e-9),
        capacitance_f=rng.uniform(2e-12, 8e-12),
    )


def path(station: Station) -> list[Part]:
    """All that lies between the calibration plane and the antenna."""
    rng, size = stream(station.seed, "path"), station.size
    parts: list[Part] = list(_main_line(station))
    other = CABLES[str(rng.choice(_COAX[:-1]))]
    match station.layout:
        case "second cable":
            parts.append(Run(CABLES["RG-11"], rng.uniform(2, 10)))
        case "1:4 at the antenna":
            parts.append(transformer(rng, 4))
        case "1:9 at the antenna":
            parts.append(transformer(rng, 9))
        case "1:4 to window line":
            parts = [Run(other, rng.uniform(1, 8)), transformer(rng, 4), *parts]
        case "coax pair":
            parts = _spliced(parts, rng.uniform(0, 2), Run(coax_pair(other), rng.uniform(0.2, 0.6)))
    if "feed-through" in station.flaws:
        pair = Run(coax_pair(other), size("feed-through", "metres"))
        parts = _spliced(parts, size("feed-through", "after_m"), pair)
    if "jumper" in station.flaws:
        parts.insert(0, Run(CABLES["RG-58C/U"], size("jumper", "metres")))
    if "transformer" in station.flaws:
        parts.insert(0, transformer(rng, size("transformer", "ratio")))
    if "pigtail" in station.flaws:
        parts.insert(0, Pigtail(size("pigtail", "nh") * 1e-9, size("pigtail", "pf") * 1e-12))
    return parts


def _main_line(station: Station) -> list[Run]:
    size, nominal = station.size, station.cable
    cable = replace(
        nominal,
        z0_ohm=nominal.z0_ohm * (1 + size("off nominal", "z0")),
        velocity_factor=min(nominal.velocity_factor * (1 + size("off nominal", "velocity")), 0.995),
        copper_factor=size("off nominal", "copper", 1.0),
    )
    # Extruded coax keeps its Z0 to about 0.2 %; two-wire line twists and sags.
    wander = stream(station.seed, "wander").normal(0, 0.004 if cable.two_wire else 0.002, PIECES)
    runs = [Run(cable, station.length_m, tuple(wander))]
    if "wall" not in station.flaws:
        return runs
    wall_m = size("wall", "metres")
    walled = Run(on_wall(cable, size("wall", "capacitance"), size("wall", "loss_tangent")), wall_m)
    return _spliced(runs, size("wall", "place") * (station.length_m - wall_m), walled)


def _spliced(runs: list[Run], at_m: float, piece: Run) -> list[Run]:
    """The same length of line, with `piece` in place of what lay there."""
    before, after, start_m = [], [], 0.0
    for run in runs:
        step_m = run.length_m / len(run.wander)
        for share in run.wander:
            before_m = np.clip(at_m - start_m, 0, step_m)
            after_m = np.clip(start_m + step_m - at_m - piece.length_m, 0, step_m)
            before.append(Run(run.cable, before_m, (share,)))
            after.append(Run(run.cable, after_m, (share,)))
            start_m += step_m
    return [run for run in (*before, piece, *after) if run.length_m > 0]
