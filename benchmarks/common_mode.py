"""hfmeas with its default settings on doublets whose feeders carry common mode, from nec2c.

The reference is what hfmeas reads behind a perfect choke, with no noise and no error.

Run: uv run benchmarks/common_mode.py [--verbose]
"""

import sys
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from stations.analyzer import Analyzer, log_uniform
from stations.doublets import GRID_HZ, Doublet, admittances, choke_watts

import hfmeas

DOUBLETS = (
    Doublet((13.5, 13.5), 12),  # on 10.5 m of feeder
    Doublet((20, 20), 14, spacing_m=0.06),
    Doublet((10, 10), 9),
    Doublet((27, 27), 16, spacing_m=0.15),
    Doublet((13.5, 12.5), 12),
    Doublet((20, 16), 14),
    Doublet((27, 14), 12),
    Doublet((13.5, 13.5), 12, askew_m=5),
    Doublet((20, 20), 11, askew_m=9),
    Doublet((17, 15), 10, askew_m=4, spacing_m=0.15),
)
_J_OMEGA, _PERFECT_OHM = 2j * np.pi * GRID_HZ, 1e15
CHOKES = {
    "none": 0.0,
    **{f"{ohm / 1000:g} kohm": ohm for ohm in (500, 1000, 2000, 5000, 10_000, 20_000)},
    "ferrite, 5 kohm at best": 1 / (1 / 5000 + 1 / (_J_OMEGA * 100e-6) + _J_OMEGA * 1.5e-12),
    "perfect": _PERFECT_OHM,
}
ENDS, KEYS = ("open", "short", "antenna"), ("r_ohm", "x_ohm", "total_loss_db")
_ANALYZERS, _LEAST_COVERAGE = 5, 0.8

Read = Callable[[np.ndarray], hfmeas.Sweep]


class Outcome(NamedTuple):
    codes: set[str]
    coverage: np.ndarray
    error: float
    half_width: float


def behind_choke(y: np.ndarray, choke_ohm: complex | np.ndarray) -> np.ndarray:
    """The choke lies in the return of both wires, and the source between a and b."""
    z = np.linalg.inv(y) + np.reshape(choke_ohm, (-1, 1, 1))
    if np.all(choke_ohm == _PERFECT_OHM):
        return y.sum(axis=(1, 2)) / np.linalg.det(y)
    return 1 / np.linalg.inv(z)[:, 0, 0]


def calibrated_analyzer(seed: int) -> Read:
    """With a load of 1 %, and some drift since. Floating standards carry no common mode."""
    rng = np.random.default_rng(seed)
    analyzer, load_ohm = Analyzer.drawn(rng), 50 * (1 + rng.uniform(-0.01, 0.01))
    standards = {
        name: hfmeas.Sweep(GRID_HZ, analyzer.read(rng, GRID_HZ, np.full(len(GRID_HZ), ohm)))
        for name, ohm in (("short", 0.0), ("open", 1e12), ("load", load_ohm))
    }
    calibration = hfmeas.Calibration(**standards)
    drifted = analyzer.drifted(rng, log_uniform(rng, 3e-4, 2e-3))
    return lambda ohm: calibration.apply(hfmeas.Sweep(GRID_HZ, drifted.read(rng, GRID_HZ, ohm)))


def analysed(sweeps: dict[str, hfmeas.Sweep]) -> tuple[hfmeas.Feedpoint, set[str]]:
    measured = hfmeas.measure_line(open=sweeps["open"], short=sweeps["short"])
    result = hfmeas.feedpoint(sweeps["antenna"], measured.line)
    return result, {notice.code for notice in (*measured.warnings, *result.warnings)}


@cache
def reference(doublet: Doublet) -> hfmeas.Feedpoint:
    exact = {end: behind_choke(admittances(doublet, end), _PERFECT_OHM) for end in ENDS}
    return analysed({end: hfmeas.Sweep.from_impedance(GRID_HZ, z) for end, z in exact.items()})[0]


def judged(doublet: Doublet, sweeps: dict[str, hfmeas.Sweep]) -> Outcome:
    (result, codes), true = analysed(sweeps), reference(doublet)
    size, bounds = np.abs(true.impedance_ohm), [result.intervals[key] for key in KEYS]
    truths = (true.impedance_ohm.real, true.impedance_ohm.imag, true.total_loss_db)
    held = [
        np.mean(((interval.low <= value) & (value <= interval.high))[np.isfinite(value)])
        for interval, value in zip(bounds, truths, strict=True)
    ]
    return Outcome(
        codes,
        np.array(held),
        np.median(np.abs(result.impedance_ohm - true.impedance_ohm) / size),
        np.median(
            np.nan_to_num((bounds[0].high - bounds[0].low) / 2 / size, nan=np.inf, posinf=np.inf)
        ),
    )


def choked(doublet: Doublet, choke_ohm: complex | np.ndarray, read: Read) -> Outcome:
    return judged(
        doublet, {e: read(behind_choke(admittances(doublet, e), choke_ohm)) for e in ENDS}
    )


def three_sweeps(y: np.ndarray, read: Read) -> dict[str, hfmeas.Sweep]:
    wired = {"a": y[:, 0, 0], "b": y[:, 1, 1], "tied": y.sum(axis=(1, 2))}
    return {name: read(1 / admittance) for name, admittance in wired.items()}


def balanced(doublet: Doublet, read: Read) -> Outcome:
    sweeps = {
        end: hfmeas.differential_sweep(**three_sweeps(admittances(doublet, end), read))
        for end in ENDS
    }
    return judged(doublet, sweeps)


def predicted_heat(doublet: Doublet, choke_ohm: complex | np.ndarray, read: Read) -> np.ndarray:
    """The median error of the choke's watts, and the share of nec2c's that the intervals hold."""
    choke, some = np.broadcast_to(choke_ohm, GRID_HZ.shape) + 0j, slice(None, None, 3)
    sweeps = three_sweeps(admittances(doublet, "antenna", with_foot=True), read)
    points = hfmeas.impedance_symmetry(**sweeps, choke_ohm=choke, power_w=100).points
    found, low, high = (points[f"choke_power{end}_w"][some] for end in ("", "_low", "_high"))
    true = choke_watts(doublet, choke[some], GRID_HZ[some], 100)
    error = np.nan_to_num(np.abs(found / true - 1), nan=np.inf)
    return np.array([np.median(error), np.mean((low <= true) & (true <= high))])


def _print_row(name: str, outcomes: list[Outcome]) -> None:
    wrong = [o for o in outcomes if o.coverage.min() < _LEAST_COVERAGE]
    coverage = ", ".join(f"{100 * c:.0f}" for c in np.mean([o.coverage for o in outcomes], axis=0))
    cells = [
        name,
        f"{100 * np.median([o.error for o in outcomes]):.1f} %",
        f"{100 * np.median([o.half_width for o in outcomes]):.0f} %",
        f"{coverage} %",
        str(sum("weak-choke" in o.codes for o in outcomes)),
        str(sum(bool(o.codes) for o in outcomes)),
        str(sum("weak-choke" not in o.codes for o in wrong)),
    ]
    print(f"| {' | '.join(cells)} |")
    for index, found in enumerate(outcomes if "--verbose" in sys.argv else ()):
        if found.coverage.min() < _LEAST_COVERAGE:
            print("   ", DOUBLETS[index // _ANALYZERS], found.coverage.round(2), found.codes)


def main() -> None:
    stations = list(enumerate(d for d in DOUBLETS for _ in range(_ANALYZERS)))
    print(f"Of {len(stations)} stations in each row:\n")
    head = "Choke | Median error | Half-width of R | Coverage of R, X, loss | `weak-choke`"
    print(f"| {head} | Any warning | Silently wrong |\n{'|---' * 7}|")
    for name, ohm in CHOKES.items():
        _print_row(name, [choked(d, ohm, calibrated_analyzer(seed)) for seed, d in stations])
    _print_row("none, balanced method", [balanced(d, calibrated_analyzer(s)) for s, d in stations])
    print("\n| Doublets | Median error of the choke's watts | Coverage |\n|---|---|---|")
    for name, is_symmetric in (("symmetric", True), ("unequal or askew", False)):
        found = [
            predicted_heat(doublet, CHOKES[choke], calibrated_analyzer(seed))
            for seed, doublet in enumerate(DOUBLETS)
            if doublet.is_symmetric == is_symmetric
            for choke in ("1 kohm", "5 kohm", "ferrite, 5 kohm at best")
        ]
        error, coverage = np.median(found, axis=0)[0], np.mean(found, axis=0)[1]
        print(f"| {name} | {100 * error:.1f} % | {100 * coverage:.0f} % |")


if __name__ == "__main__":
    main()
