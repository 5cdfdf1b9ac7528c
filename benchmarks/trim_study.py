"""Does `trim` land the antennas that amateurs have in two cuts, and never cut too much?

The antennas are nec2c's. The lines are built from their conductors and are off their nominal
figures, and the analyzer has a NanoVNA's errors. The sweep is the default one, and all settings are
the defaults. A cut is made to the nearest centimetre (millimetre above 10 MHz), and the wire then
hangs 0.05 % out of tune. Each family is trimmed with its kind stated, and without. `--rows` trims
simple antennas 5 % out of tune instead, through lines that are known in different ways.
"""

import argparse
import os
import timeit
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The stations share the cores instead.

import numpy as np
from stations import trim_checks, trim_cuts, trim_stations
from stations.station import stream
from stations.trim_designs import FAMILIES
from stations.trim_layout import HALVES
from stations.trim_rows import CASES, GRID_HZ, Case, Hung

import hfmeas
from hfmeas.jobs.trim.task import Aim, Known, advise_trim

TOLERANCE = 15e3 / 3.65e6


class Station(Hung):
    """A row's antenna, with the sweep and the line as hfmeas takes them."""

    def sweep(self, arm_m: float, detuning: float = 1.0, *, whole: bool = False) -> hfmeas.Sweep:
        """Its points within 15 % of the target, unless `whole`, which takes nec2c far longer."""
        grid_hz = GRID_HZ if whole else GRID_HZ[np.abs(GRID_HZ / self.case.target_hz - 1) < 0.15]
        ohm = self.antenna.impedance(arm_m, GRID_HZ if whole else self.near_hz)(grid_hz / detuning)
        return hfmeas.Sweep(grid_hz, self.feed.s11(grid_hz, ohm))

    def line(self, arm_m: float) -> hfmeas.Line | None:
        if self.case.line == "measured":
            ends = {"open": 1e9, "short": 0}
            sweeps = {k: hfmeas.Sweep(GRID_HZ, self.feed.s11(GRID_HZ, z)) for k, z in ends.items()}
            return hfmeas.measure_line(**sweeps).line
        if self.case.line == "inferred":
            return hfmeas.infer_line(self.sweep(arm_m, whole=True)).line
        if self.case.line != "catalogue":
            return None
        paced_m = self.feed.run.length_m * stream(self.seed, "paces").normal(1, 0.025)
        line = hfmeas.catalogue_line(self.feed.nominal.name, length_m=paced_m)
        return hfmeas.Chain([line, hfmeas.Unun(ratio=49)]) if self.case.shape == "end-fed" else line


def outcome(case: Case, seed: int) -> dict:
    """The relative miss after each cut, and whether each interval held the right change."""
    station, rng = Station(case, seed), stream(seed, "cuts")
    right_m = station.right_arm_m()
    offset = 0.05 if seed % 2 else -0.05
    arm_m = right_m * (1 + offset)
    arm_m = right_m * (1 + offset) ** (0.05 / abs(station.tuned_hz(arm_m) / case.target_hz - 1))
    found: dict = {"misses": [], "inside": [], "widths": [], "codes": set()}
    before, detuning, told_m = None, 1.0, arm_m if case.knows_arm else None
    first_m = arm_m
    for _ in range(2):
        sweep = station.sweep(arm_m, detuning)
        try:
            advice = hfmeas.trim(
                sweep,
                station.line(first_m),
                target_hz=case.target_hz,
                arm_m=told_m,
                before=before,
                one_wire=case.shape == "vertical",
            )
        except hfmeas.InputError as error:
            return found | {"misses": [np.inf] * 2, "codes": {f"refused: {error.code}"}}
        summary = advice.summary
        needed_m = right_m * detuning - arm_m
        found["inside"].append(summary["change_low_m"] <= needed_m <= summary["change_high_m"])
        found["widths"].append((summary["change_high_m"] - summary["change_low_m"]) / 2)
        found["codes"] |= {notice.code for notice in advice.warnings}
        before, cut_m = (summary["arm_m"], summary["resonance_hz"]), 0.0
        if not summary["on_target"]:
            cut_m = round(summary["change_m"], 2 if case.target_hz < 10e6 else 3)
            arm_m, detuning = arm_m + cut_m, rng.normal(1, 0.0005)
        told_m = summary["arm_m"] + cut_m
        found["misses"].append(abs(station.tuned_hz(arm_m) * detuning / case.target_hz - 1))
    return found


def _row(case: Case, outcomes: list[dict]) -> str:
    misses = np.array([o["misses"] for o in outcomes])
    first, second = np.sum(misses <= TOLERANCE, axis=0)
    inside = [held for o in outcomes for held in o["inside"]]
    khz = misses[:, 1] * case.target_hz / 1e3
    widths = [o["widths"][0] for o in outcomes if o["widths"]]
    cells = (
        case.label,
        f"{first}, {second} of {len(outcomes)}",
        f"{np.median(khz):.0f}, {khz[np.isfinite(khz)].max(initial=0):.0f} kHz",
        f"{sum(inside)} of {len(inside)}",
        f"{100 * np.median(widths or [np.nan]):.0f} cm",
        str(np.sum(np.isinf(khz))),
    )
    return f"| {' | '.join(cells)} |"


def report_speed() -> None:
    station = Station(CASES[0], 0)
    sweep, line = station.sweep(20.5, whole=True), station.line(20.5)
    table = hfmeas.feedpoint(sweep, line).to_table()

    def best_ms(work: Callable[[], object]) -> float:
        return 1e3 * min(timeit.repeat(work, number=1, repeat=50))

    advice_ms = best_ms(lambda: advise_trim(table, Aim(target_hz=3.65e6), Known(arm_m=20.5)))
    ratio = advice_ms / best_ms(lambda: hfmeas.feedpoint(sweep, line))
    print(f"\nThe advice on 401 points takes {advice_ms:.1f} ms, {ratio:.2f} of `feedpoint`.")


def report_rows(args: argparse.Namespace) -> None:
    seeds = range(args.offset, args.offset + (args.count or 16))
    names = ("Landed after 1, 2 cuts", "Median, worst miss", "Inside", "First half-width")
    print(f"| Station | {' | '.join(names)} | Refused |\n|{'---|' * 6}")
    with ProcessPoolExecutor() as pool:
        for case in (case for case in CASES if args.only in case.label):
            outcomes = list(pool.map(outcome, [case] * len(seeds), seeds))
            print(_row(case, outcomes), flush=True)
            if args.verbose:
                print(dict(Counter(code for o in outcomes for code in o["codes"])))
    report_speed()


def advise(reading: trim_stations.Reading, line: list[str], **told) -> trim_cuts.Advice | str:
    """The advice, or the code of its refusal."""
    try:
        table = hfmeas.trim(hfmeas.Sweep(*reading), line, **told)
    except hfmeas.InputError as error:
        return str(error.code)
    return trim_cuts.Advice(table.summary, [notice.code for notice in table.warnings])


def report_families(families: dict[str, list], mode: str, *, verbose: bool) -> None:
    trimmed = {
        name: [trim_cuts.trimmed(station, mode, advise) for station in stations]
        for name, stations in families.items()
    }
    every = [one for family in trimmed.values() for one in family]
    print(f"\nKind {mode}\n")
    if verbose:
        print(*(line for one in every for line in trim_cuts.story(one)), "", sep="\n")
    print(trim_cuts.table(trimmed | {"all": every}))
    print(f"\n{trim_cuts.other_bands(every)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--half", choices=HALVES, default=HALVES[0])
    parser.add_argument("--family", choices=FAMILIES, action="append", help="may be repeated")
    parser.add_argument("--mode", choices=trim_cuts.MODES, help="one mode instead of both")
    parser.add_argument("--count", type=int, help="stations for each family (12) or row (16)")
    parser.add_argument("--verbose", action="store_true", help="each cut, or each row's codes")
    parser.add_argument("--check", action="store_true", help="the interpolation against nec2c")
    parser.add_argument("--rows", action="store_true", help="the rows instead of the families")
    parser.add_argument("--offset", type=int, default=100, help="the rows' first seed")
    parser.add_argument("--only", default="", help="the rows whose name holds this")
    args = parser.parse_args()
    if args.rows or args.only:
        report_rows(args)
        return
    count = args.count or trim_stations.PER_FAMILY
    families = {
        name: trim_stations.stations(name, args.half, count) for name in args.family or FAMILIES
    }
    if args.check:
        print(trim_checks.table(families))
        return
    for mode in [args.mode] if args.mode else trim_cuts.MODES:
        report_families(families, mode, verbose=args.verbose)


if __name__ == "__main__":
    main()
