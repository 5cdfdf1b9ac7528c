"""How often `tdr`, with default settings, is right about random lines. Prints a Markdown table.

The lines are chain matrices in plain numpy, with causal skin loss, and the antennas of the second
study come from nec2c. Nothing of hfmeas models them.

    uv run python benchmarks/tdr_study.py [LINES [SEED]]
    uv run python benchmarks/tdr_study.py antennas [tuning | held-out]
    uv run python benchmarks/tdr_study.py coarse
"""

import sys
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from stations.tdr_feeds import COAX, feedpoints, measured, random_run

from hfmeas import Sweep, tdr

C = 299_792_458.0
NOISE = 0.0005
HF_HZ = np.linspace(1.8e6, 30e6, 401)
# Z0, velocity factor, and dB per 100 m at 10 MHz.
CABLES = [(50, 0.66, 4.5), (50, 0.66, 2.0), (50, 0.85, 1.3), (75, 0.82, 2.2), (420, 0.91, 0.5)]
FAULTS = ("series R", "shunt R", "shunt C", "series L", "splice")
ENDS = ("open", "short", "matched", "antenna")
NOMINAL_FACTORS = {"RG-213": 0.66, "RG-58C/U": 0.66, "RG-8X": 0.82, "LMR-400": 0.85}


@dataclass
class Station:
    """A fault is (metres, kind, value). A splice's value is its (Z0, length)."""

    length_m: float = 30.0
    end: str = "open"
    faults: list = field(default_factory=list)
    z0_ohm: float = 50.0
    velocity_factor: float = 0.66
    db_per_100m: float = 4.5
    resonance_hz: float = 7.1e6
    antenna: str = "wire"

    def sweep(self, frequency_hz, rng):
        omega = 2 * np.pi * frequency_hz
        ohm, place_m = self.load_ohm(frequency_hz), self.length_m
        for at_m, kind, value in sorted(self.faults, reverse=True):
            width_m = value[1] if kind == "splice" else 0
            ohm = self._through(ohm, frequency_hz, self.z0_ohm, place_m - at_m - width_m)
            if kind == "splice":
                ohm = self._through(ohm, frequency_hz, *value)
            elif kind.startswith("series"):
                ohm = ohm + (value if kind == "series R" else 1j * omega * value)
            else:
                ohm = 1 / (1 / ohm + (1 / value if kind == "shunt R" else 1j * omega * value))
            place_m = at_m
        ohm = self._through(ohm, frequency_hz, self.z0_ohm, place_m)
        noise = NOISE * rng.normal(size=(2, len(omega)))
        return Sweep(frequency_hz, (ohm - 50) / (ohm + 50) + noise[0] + 1j * noise[1])

    def _through(self, ohm, frequency_hz, z0_ohm, length_m):
        omega, speed = 2 * np.pi * frequency_hz, self.velocity_factor * C
        skin = 2 * z0_ohm * self.db_per_100m / 868.6 * np.sqrt(frequency_hz / 10e6)
        series = skin * (1 + 1j) + 1j * omega * z0_ohm / speed
        shunt = omega / (z0_ohm * speed) * (2e-4 + 1j)
        z0, angle = np.sqrt(series / shunt), np.sqrt(series * shunt) * length_m
        a, b, c = np.cosh(angle), z0 * np.sinh(angle), np.sinh(angle) / z0
        return (a * ohm + b) / (c * ohm + a)

    def load_ohm(self, frequency_hz):
        if self.end != "antenna":
            return {"open": 1e9, "short": 1e-6, "matched": self.z0_ohm}[self.end]
        ratio = frequency_hz / self.resonance_hz
        if self.antenna == "resonator":
            return 60 + 700j * (ratio - 1 / ratio)
        # A dipole as an open stub that radiates: 73 Ω at resonance, and more at each harmonic.
        radiated = 0.08 * np.log1p(1.5 * ratio**2)
        return 950 / np.tanh(radiated + 0.5j * np.pi * ratio)


def random_fault(rng, z0_ohm, at_m, middle_hz):
    """It reflects 0.05 to 0.7 in the middle of the sweep; a splice 0.1 to 0.3."""
    kind, size = rng.choice(FAULTS), np.exp(rng.uniform(np.log(0.05), np.log(0.7)))
    resistive, reactive = 2 * size / (1 - size), 2 * size / np.sqrt(1 - size**2)
    values = {
        "series R": z0_ohm * resistive,
        "shunt R": z0_ohm / resistive,
        "series L": z0_ohm * reactive / (2 * np.pi * middle_hz),
        "shunt C": reactive / (z0_ohm * 2 * np.pi * middle_hz),
        "splice": (z0_ohm * rng.uniform(1.22, 1.86) ** rng.choice([-1, 1]), rng.uniform(0.3, 2)),
    }
    return at_m, str(kind), values[kind]


def random_case(rng):
    """The station, its sweep, what its owner states, and how the end compares with that."""
    z0_ohm, factor, loss = CABLES[rng.integers(len(CABLES))]
    length_m, stop_hz = rng.uniform(15, 60), rng.choice([100e6, 160e6, 300e6])
    station = Station(
        length_m=length_m,
        end=str(rng.choice(ENDS)),
        z0_ohm=z0_ohm * rng.uniform(0.97, 1.03),
        velocity_factor=factor * rng.uniform(0.985, 1.015),
        db_per_100m=loss * rng.uniform(0.9, 1.3),
        resonance_hz=rng.choice([3.65e6, 7.1e6, 14.2e6]),
        antenna=str(rng.choice(["wire", "resonator"])),
    )
    # Faults keep clear of each other and of the ends: closer ones merge, as the manual says.
    gap_m = 2 + 1.5 * factor * C / stop_hz
    for _ in range(rng.integers(3)):
        at_m = rng.uniform(gap_m - 2, length_m - gap_m)
        if all(abs(at_m - other[0]) > gap_m for other in station.faults):
            station.faults.append(random_fault(rng, station.z0_ohm, at_m, stop_hz / 2))
    stated_m, truth = length_m * rng.uniform(0.97, 1.03) + rng.uniform(-0.5, 0.5), "as stated"
    if station.end in ("open", "short") and rng.random() < 0.4:
        truth = "cut or shorted early" if rng.random() < 0.65 else "longer than stated"
        stated_m = length_m * (rng.uniform(1.2, 2) if "early" in truth else rng.uniform(0.6, 0.8))
    points = 801 if stop_hz > 200e6 else 401
    sweep = station.sweep(np.linspace(stop_hz / points, stop_hz, points), rng)
    return station, sweep, {"velocity_factor": factor, "length_m": stated_m}, truth


def judged(station, result, truth, *, is_checked):
    """What went wrong, as a set of words."""
    summary, wrong = result.summary, set()
    scale = station.velocity_factor / summary["velocity_factor"]
    reach_m = summary["resolution_m"]

    def is_at(found, fault):
        width_m = fault[2][1] if fault[1] == "splice" else 0
        return -reach_m < scale * found["distance_m"] - fault[0] < reach_m + width_m

    if any(not any(is_at(e, fault) for fault in station.faults) for e in summary["faults"]):
        wrong.add("false fault")
    if any(not any(is_at(e, fault) for e in summary["faults"]) for fault in station.faults):
        wrong.add("missed fault")
    if summary["length_m"] is None:
        is_right = station.end == "matched"
    else:
        is_right = abs(scale * summary["length_m"] - station.length_m) < reach_m
    if not is_right:
        wrong.add("wrong end")
    warned = any(notice.code == "end-disagrees" for notice in result.warnings)
    if is_checked and warned != (truth != "as stated"):
        wrong.add("wrong warning")
    return wrong


def study(count=600, seed=3):
    rng, rows = np.random.default_rng(seed), {}
    for _ in range(count):
        station, sweep, stated, truth = random_case(rng)
        name = truth if truth != "as stated" else f"{station.end} end"
        wrong = judged(station, tdr(sweep, **stated), truth, is_checked=True)
        outcomes = {name: wrong, "all": wrong}
        if not station.faults and truth == "as stated":
            outcomes["of these, sound lines"] = wrong
        if station.z0_ohm > 150:
            outcomes["of these, ladder line"] = wrong
        unstated = tdr(sweep, velocity_factor=stated["velocity_factor"])
        if station.end != "matched":
            name = "antenna" if station.end == "antenna" else "open or short"
            outcomes[f"with no length: {name}"] = judged(station, unstated, truth, is_checked=False)
        if not station.faults and truth == "as stated":
            # Its end may merge with an antenna's ringing, but no fault may be made up.
            narrow = tdr(station.sweep(HF_HZ, np.random.default_rng(seed)), **stated)
            wrong = judged(station, narrow, truth, is_checked=True)
            outcomes["with a sweep of 1.8 to 30 MHz: sound lines"] = wrong
        for name, words in outcomes.items():
            rows.setdefault(name, Counter()).update(["lines", *(words or ["all right"])])
    return rows


def ways_to_state(name, stated_m):
    factor = NOMINAL_FACTORS[name]
    return {
        "name and length": {"line": f"{name}:{stated_m:.1f}m"},
        "velocity factor and length": {"velocity_factor": factor, "length_m": stated_m},
        "name": {"line": name},
        "velocity factor": {"velocity_factor": factor},
    }


def antenna_cases(half):
    """Each antenna on sound coax, behind a fault, and on coax that is longer than stated."""
    rng = np.random.default_rng(["tuning", "held-out"].index(half))
    for feedpoint in feedpoints(half, rng):
        hz = np.linspace(*feedpoint.span_hz, rng.choice([101, 201, 401]))
        load_ohm = feedpoint.ohm(hz)
        for case in ("sound", "one fault", "longer than stated"):
            name = str(rng.choice(COAX))
            gap_m = 1.5 * NOMINAL_FACTORS[name] * C / (hz[-1] - hz[0])
            shortest_m = 5 if case == "sound" else gap_m + 10
            run, faults = random_run(rng, name, rng.uniform(shortest_m, 40)), []
            stated_m = run.length_m * rng.uniform(0.96, 1.04)
            if case == "one fault":
                at_m = rng.uniform(gap_m / 2, run.length_m - gap_m - 2)
                faults = [random_fault(rng, 50, at_m, hz.mean())]
            elif case == "longer than stated":
                stated_m = rng.uniform(0.6, 0.85) * (run.length_m - gap_m)
            station = Station(run.length_m, "antenna", faults, 50, run.cable.velocity_factor)
            sweep = Sweep(hz, measured(rng, hz, run, load_ohm, *faults))
            for way, stated in ways_to_state(name, stated_m).items():
                if case != "longer than stated" or way == "name and length":
                    yield feedpoint.family, case, way, station, sweep, stated


def antenna_study(half="tuning"):
    rows = {}
    for _, case, way, station, sweep, stated in antenna_cases(half):
        truth = case if case == "longer than stated" else "as stated"
        result = tdr(sweep, **stated)
        wrong = judged(station, result, truth, is_checked="length" in way)
        if any(notice.code == "step-too-coarse" for notice in result.warnings):
            wrong.add("wrong warning")
        rows.setdefault(f"{case}; {way}", Counter()).update(["lines", *(wrong or ["all right"])])
    return rows


def coarse_cases(count, seed):
    """Sound coax of 1 to 100 m, swept to VHF or UHF with few points."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        name = str(rng.choice(COAX))
        run = random_run(rng, name, np.exp(rng.uniform(0, np.log(100))))
        stop_hz, points = rng.choice([100e6, 150e6, 300e6, 900e6]), rng.choice([51, 101, 101, 201])
        hz = np.linspace(rng.choice([50e3, 1e6, stop_hz / points]), stop_hz, points)
        end = Station(end=str(rng.choice(["open", "short", "antenna"])))
        sweep = Sweep(hz, measured(rng, hz, run, end.load_ohm(hz)))
        is_folded = run.length_m > run.cable.velocity_factor * C / (2 * (hz[1] - hz[0]))
        ways = ways_to_state(name, run.length_m * rng.uniform(0.97, 1.03))
        del ways["velocity factor and length"]
        for way, stated in ways.items():
            yield f"{'folded' if is_folded else 'within range'}; {way}", run, end, sweep, stated


def coarse_study(count=300, seed=3):
    rows = {}
    for name, run, _, sweep, stated in coarse_cases(count, seed):
        result = tdr(sweep, **stated)
        found_m, reach_m = result.summary["length_m"], result.summary["resolution_m"]
        is_right = abs((found_m or np.inf) - run.length_m) < reach_m + 0.03 * run.length_m
        is_warned = any(notice.code == "step-too-coarse" for notice in result.warnings)
        words = ["warned"] * is_warned + ["right end"] * bool(is_right)
        rows.setdefault(name, Counter()).update(["lines", *(words or ["silently wrong"])])
    return rows


def main(*arguments):
    columns = ["lines", "all right", "false fault", "missed fault", "wrong end", "wrong warning"]
    if arguments[:1] == ("antennas",):
        rows = antenna_study(*arguments[1:])
    elif arguments[:1] == ("coarse",):
        rows = coarse_study(*map(int, arguments[1:]))
        columns = ["lines", "warned", "right end", "silently wrong"]
    else:
        rows = study(*map(int, arguments))
    print("| Case | " + " | ".join(name.capitalize() for name in columns) + " |")
    print("|---" * (1 + len(columns)) + "|")
    for name in sorted(rows, key=lambda n: (n.startswith(("all", "of ", "with")), n)):
        print(f"| {name} | " + " | ".join(str(rows[name][key]) for key in columns) + " |")


if __name__ == "__main__":
    main(*sys.argv[1:])
