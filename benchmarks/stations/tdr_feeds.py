"""The stations of the TDR study: nec2c's antennas on coax, sound or with one fault."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stations import wide_antennas
from stations.analyzer import Analyzer, gaussian
from stations.lines import CABLES, PIECES, Run, input_ohm, path_abcd
from stations.trim_designs import FAMILIES
from stations.trim_stations import stations
from stations.unclimbed import CALIBRATION_ERROR, NOISE

COAX = ("RG-213", "RG-58C/U", "RG-58C/U", "RG-8X", "LMR-400")
_WIDE_DRAWS = 8


@dataclass(frozen=True)
class Feedpoint:
    """What the coax sees at its far end, transformer included, and the span over which it holds."""

    family: str
    ohm: Callable[[np.ndarray], np.ndarray]
    span_hz: tuple[float, float]


def feedpoints(half: str, rng: np.random.Generator) -> list[Feedpoint]:
    """The trim study's antennas, to 30 MHz, and the wide ones, to 60 MHz."""
    found = [
        Feedpoint(family, _behind_matching(station), (1.8e6, 30e6))
        for family in FAMILIES
        for station in stations(family, half)
    ]
    wide = wide_antennas.TUNED_ON if half == "tuning" else wide_antennas.HELD_OUT
    for name, wires in wide.items():
        for _ in range(_WIDE_DRAWS):
            ohm = _behind_transformer(name, wires.ratio, int(rng.integers(2**31)))
            found.append(Feedpoint(name, ohm, (0.5e6, float(rng.choice([30e6, 60e6])))))
    return found


def _behind_matching(station):
    def ohm(hz):
        wire, matching = station.antenna_ohm(0.0, hz), list(station.design.matching)
        return input_ohm(path_abcd(matching, hz), wire) if matching else wire

    return ohm


def _behind_transformer(name, ratio, seed):
    def ohm(hz):
        wire, rng = wide_antennas.wire_ohm(name, hz), np.random.default_rng(seed)
        return wire if ratio == 1 else wide_antennas.behind_transformer(rng, ratio, hz, wire)

    return ohm


def random_run(rng: np.random.Generator, name: str, length_m: float) -> Run:
    """A cable of this type, as far off its data sheet as new ones are."""
    cable = replace(
        CABLES[name],
        z0_ohm=CABLES[name].z0_ohm * rng.normal(1, 0.018),
        velocity_factor=CABLES[name].velocity_factor * rng.normal(1, 0.008),
        copper_factor=rng.lognormal(0.05, 0.15),
    )
    return Run(cable, length_m, tuple(rng.normal(0, 0.002, PIECES)))


def measured(rng, hz, run: Run, load_ohm, fault=None) -> np.ndarray:
    """S11 from a calibrated hobby analyzer. `fault` is (metres, kind, value), as in the study."""

    def through(ohm, length_m, cable=run.cable):
        return input_ohm(replace(run, cable=cable, length_m=length_m).abcd(hz, 0.0), ohm)

    ohm, left_m = load_ohm, run.length_m
    if fault:
        left_m, kind, value = fault
        width_m = value[1] if kind == "splice" else 0
        ohm = through(ohm, run.length_m - left_m - width_m)
        if kind == "splice":
            ohm = through(ohm, width_m, replace(run.cable, z0_ohm=value[0]))
        elif kind.startswith("series"):
            ohm = ohm + (value if kind == "series R" else 2j * np.pi * hz * value)
        else:
            ohm = 1 / (1 / ohm + (1 / value if kind == "shunt R" else 2j * np.pi * hz * value))
    terms = gaussian(rng, CALIBRATION_ERROR * np.sqrt(2 / 3), 3) + np.array([0, 1, 0])
    analyzer = Analyzer(terms, rng.uniform(0, 3e-9, 3) * [1, 0, 1], NOISE * np.sqrt(2))
    return analyzer.read(rng, hz, through(ohm, left_m))
