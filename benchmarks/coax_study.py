"""A study of `feedpoint` on coax-fed antennas, given one wide sweep, a name and a paced length.

The stations are in stations/coax_*.py, and use none of hfmeas's models. All settings are the
defaults. The first run takes some minutes more, for nec2c.

Run: uv run benchmarks/coax_study.py [--half held-out] [--kind fan] [--count 10] [--verbose]
"""

import argparse
import os
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from stations.analyzer import reflection
from stations.coax_antennas import KINDS
from stations.coax_stations import PER_KIND, POINTS, Station, stations
from stations.trim_layout import HALVES

import hfmeas

MOST_SWR = 3
LEAST_HELD = 0.5
LOSSY = "line-lossy"


@dataclass(frozen=True)
class Scores:
    """For each point: the error, the interval's half-width, and whether it holds the truth."""

    error: np.ndarray
    half_width: np.ndarray
    held: np.ndarray

    @classmethod
    def pooled(cls, scores: list["Scores"]) -> "Scores":
        return cls(*map(np.concatenate, zip(*(vars(s).values() for s in scores), strict=True)))

    @property
    def wrong(self) -> bool:
        return bool(self.held.size and self.held.mean() < LEAST_HELD)

    def cells(self, scale: float, unit: str) -> list[str]:
        if not self.held.size:
            return ["-"] * 3
        sizes = [np.median(np.where(np.isnan(v), np.inf, v)) for v in (self.error, self.half_width)]
        return [*(f"{scale * size:.3g} {unit}" for size in sizes), _share(self.held)]


@dataclass(frozen=True)
class Outcome:
    """One call. `impedance` is over |Z| and below `MOST_SWR`; `loss` is in dB and at all points."""

    station: Station
    impedance: Scores
    loss: Scores
    codes: set[str]
    seconds: float
    cable: dict = field(default_factory=dict)

    @property
    def silently_wrong(self) -> bool:
        return not self.codes and (self.impedance.wrong or self.loss.wrong)

    def bounds_hold(self, truth: float, low: str, high: str) -> bool | None:
        """None if the summary gives no such bounds."""
        bounds = self.cable.get(low), self.cable.get(high)
        return None if None in bounds else bool(bounds[0] <= truth <= bounds[1])

    def cells(self) -> list[str]:
        return [*self.impedance.cells(100, "%"), *self.loss.cells(1, "dB")]


def outcome(station: Station, points: int) -> Outcome:
    """A refusal counts as a warning, with endless errors and intervals that hold nothing."""
    sweep, (ohm, loss_db) = hfmeas.Sweep(*station.sweep(points)), station.truth(points)
    used = np.abs(reflection(ohm)) < (MOST_SWR - 1) / (MOST_SWR + 1)
    start = time.perf_counter()
    try:
        result = hfmeas.feedpoint(sweep, station.name)
        intervals = [result.intervals[key] for key in ("r_ohm", "x_ohm", "total_loss_db")]
    except hfmeas.HfmeasError as refusal:
        lost = [Scores(*np.full((2, n), np.inf), np.zeros(n, bool)) for n in (used.sum(), points)]
        return Outcome(station, *lost, {f"refused: {refusal.code}"}, time.perf_counter() - start)
    seconds = time.perf_counter() - start
    low, high = np.array([i.low for i in intervals]), np.array([i.high for i in intervals])
    true = np.array([ohm.real, ohm.imag, loss_db])
    held, half = (low <= true) & (true <= high), (high - low) / 2
    impedance = Scores(
        np.abs(result.impedance_ohm / ohm - 1)[used],
        (np.hypot(half[0], half[1]) / np.abs(ohm))[used],
        (held[0] & held[1])[used],
    )
    loss = Scores(np.abs(result.total_loss_db - loss_db), half[2], held[2])
    codes = {notice.code for notice in result.warnings} - {"unresolved"}
    cable = result.to_table().summary.get("cable") or {}
    return Outcome(station, impedance, loss, codes, seconds, cable)


def outcomes(chosen: list[Station], points: int, *, verbose: bool) -> Iterator[Outcome]:
    for station in chosen:
        found = outcome(station, points)
        if verbose:
            cells = found.cells()
            cable = {k: round(v, 2) if isinstance(v, float) else v for k, v in found.cable.items()}
            print(
                f"- {station.describe()} => Z at {found.impedance.held.size} points: "
                f"{', '.join(cells[:3])}; loss: {', '.join(cells[3:])}; {sorted(found.codes)} "
                f"{cable or ''}{' SILENTLY WRONG' * found.silently_wrong}",
                flush=True,
            )
        yield found


def _share(flags) -> str:
    return f"{100 * np.mean(flags):.0f} %" if len(flags) else "-"


def _count(flags: list[bool]) -> str:
    return f"{_share(flags)} ({sum(flags)})" if any(flags) else "0"


def _cable_cells(found: list[Outcome]) -> list[str]:
    ratio = [
        o.bounds_hold(o.station.loss_ratio, "loss_ratio_low", "loss_ratio_high") for o in found
    ]
    length = [o.bounds_hold(o.station.length_m, "length_low_m", "length_high_m") for o in found]
    given = [[held for held in flags if held is not None] for flags in (ratio, length)]
    return [f"{_share(flags)} of {len(flags)}" if flags else "-" for flags in given]


def _row(found: list[Outcome], flagged: Callable[[Outcome], bool]) -> list[str]:
    return [
        str(len(found)),
        *Scores.pooled([o.impedance for o in found]).cells(100, "%"),
        *Scores.pooled([o.loss for o in found]).cells(1, "dB"),
        _count([flagged(o) for o in found]),
        _count([o.silently_wrong for o in found]),
        *_cable_cells(found),
        f"{np.mean([o.seconds for o in found]):.2f}",
    ]


def report(found: list[Outcome], flag: str, flagged: Callable[[Outcome], bool]) -> None:
    groups = {kind: [o for o in found if o.station.kind == kind] for kind in KINDS}
    for label, has in (("no transformer", False), ("a transformer", True)):
        groups[f"with {label}"] = [o for o in found if o.station.antenna.has_transformer == has]
    head = ["Kind", "Stations", "Error of Z", "Half-width", "Held", "Error of loss", "Half-width"]
    head += ["Held", flag, "Silently wrong", "Loss ratio held", "Length held", "Seconds"]
    rows = [[name, *_row(own, flagged)] for name, own in (groups | {"all": found}).items() if own]
    print()
    for row in (head, ["---"] * len(head), *rows):
        print(f"| {' | '.join(row)} |")
    own = [o.impedance for o in found if o.impedance.held.size]
    if own:
        medians = np.array([[np.median(s.error), np.median(s.half_width)] for s in own])
        error, width = 100 * np.median(np.where(np.isnan(medians), np.inf, medians), axis=0)
        print(
            f"\nThe table pools points. With equal weight for each of the {len(own)} stations that "
            f"have one below an SWR of {MOST_SWR}: error {error:.3g} %, half-width {width:.3g} %, "
            f"held {_share([s.held.mean() for s in own])}."
        )
    for title, counts in (
        ("Warnings", Counter(code for o in found for code in sorted(o.codes))),
        ("Verdicts", Counter(o.cable.get("verdict", "absent") for o in found)),
    ):
        print(f"{title}: {', '.join(f'{k} {n}' for k, n in counts.most_common()) or 'none'}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--half", choices=HALVES, default="tuning")
    parser.add_argument("--kind", choices=KINDS, nargs="+", action="extend", help="default: all")
    parser.add_argument("--count", type=int, default=PER_KIND, help="stations of each kind")
    parser.add_argument("--points", type=int, nargs="+", default=POINTS, help="of a sweep")
    parser.add_argument("--only", choices=["sound", "aged"], help="run one part")
    parser.add_argument("--verbose", action="store_true", help="a line for each station")
    args = parser.parse_args()
    sound = [s for kind in args.kind or KINDS for s in stations(kind, args.half, args.count)]
    for points in args.points:
        if args.only != "aged":
            print(f"\n## Sound stations, {points} points")
            found = list(outcomes(sound, points, verbose=args.verbose))
            report(found, "Warned", lambda o: bool(o.codes))
        if args.only != "sound":
            print(f"\n## Twice the due loss, {points} points")
            found = list(outcomes([s.aged() for s in sound], points, verbose=args.verbose))
            report(found, f"`{LOSSY}`", lambda o: LOSSY in o.codes)


if __name__ == "__main__":
    main()
