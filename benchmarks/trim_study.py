"""Does `trim` land an antenna on a target 5 % away in two cuts, and does its interval hold?

The antennas are nec2c's, over Sommerfeld ground, and are solved afresh after each cut. The lines
are built from their conductors and are off their nominal figures, and the analyzer has a
NanoVNA's errors. The sweep is the default one, and all settings are the defaults. A cut is made to
the nearest centimetre (millimetre above 10 MHz), and the wire then hangs 0.05 % out of tune.
"""

import argparse
import os
import timeit
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The stations share the cores instead.

import numpy as np
from scipy.interpolate import CubicSpline
from stations import unclimbed
from stations.antennas import solved
from stations.lines import input_ohm, path_abcd
from stations.station import stream
from stations.wide_antennas import WIDE, behind_transformer

import hfmeas
from hfmeas.jobs.trim.task import advise_trim

GRID_HZ = np.linspace(1.8e6, 30e6, 401)
TOLERANCE = 15e3 / 3.65e6
_GROUNDS = ("5 0.001", "13 0.005", "20 0.03")


@dataclass(frozen=True)
class Case:
    label: str
    line: str = "measured"  # or "inferred", "catalogue", "unnamed", "absent"
    shape: str = "dipole"  # or "V", "loaded", "vertical", "end-fed"
    target_hz: float = 3.65e6
    quarters: int = 1
    insulated: bool = False
    ladder: bool = False
    knows_arm: bool = True


CASES = (
    Case("80 m dipole, measured coax"),
    Case("- inferred coax", line="inferred"),
    Case("- coax from the catalogue", line="catalogue"),
    Case("- coax not named", line="unnamed"),
    Case("- at the feedpoint", line="absent"),
    Case("- measured ladder line", ladder=True),
    Case("- inferred ladder line", ladder=True, line="inferred"),
    Case("- ladder line from the catalogue", ladder=True, line="catalogue"),
    Case("- arm's length not given", knows_arm=False),
    Case("- insulated wire", insulated=True),
    Case("- inverted V", shape="V"),
    Case("- shortened by coils", shape="loaded"),
    Case("40 m dipole", target_hz=7.1e6),
    Case("40 m dipole on 15 m", target_hz=21.2e6, quarters=3),
    Case("20 m dipole, catalogue coax", target_hz=14.2e6, line="catalogue"),
    Case("40 m vertical, raised radials", shape="vertical", target_hz=7.1e6),
    Case("40 m end-fed, 1:49", shape="end-fed", target_hz=7.1e6, quarters=2, line="catalogue"),
)


@dataclass(frozen=True)
class Antenna:
    case: Case
    seed: int

    def deck(self, arm_m: float, grid_mhz: np.ndarray) -> str:
        """The segments keep their number and the coils their place, whatever the arm's length."""
        case, rng = self.case, stream(self.seed, "wires")
        quarter_m = 75e6 / case.target_hz
        height_m, radius_m = rng.uniform(5, 20), rng.uniform(0.5e-3, 1.3e-3)
        ground, gap_m, count = rng.choice(_GROUNDS), quarter_m / 40, 10 * case.quarters + 4
        loads = []
        if case.shape == "vertical":
            base, above = (0, 0, 2.5), (0, 0, 2.5 + 2 * gap_m)
            turns = np.linspace(0, 2 * np.pi, rng.integers(2, 5), endpoint=False)
            wires = [(1, base, above), (count, above, (0, 0, 2.5 + arm_m))]
            wires += [(8, base, (quarter_m * np.cos(t), quarter_m * np.sin(t), 2.5)) for t in turns]
        elif case.shape == "end-fed":
            left, right = (-2 * gap_m, 0, height_m), (0, 0, height_m)
            wires = [(1, left, right), (count, right, (arm_m, 0, height_m))]
            wires.append((3, (-0.2 * quarter_m, 0, height_m), left))
        else:
            droop = np.radians(rng.uniform(20, 45)) if case.shape == "V" else 0.0
            height_m = max(height_m, 1.1 * quarter_m * np.sin(droop) + 2)
            joint_m = quarter_m * (rng.uniform(0.1, 0.45) if case.shape == "loaded" else 0.4)

            def along(metres: float) -> tuple[float, float, float]:
                return metres * np.cos(droop), 0, height_m - (abs(metres) - gap_m) * np.sin(droop)

            wires = [(1, along(-gap_m), along(gap_m))]
            for side in (1, -1):
                wires.append((5, along(side * gap_m), along(side * joint_m)))
                wires.append((count - 5, along(side * joint_m), along(side * arm_m)))
            if case.shape == "loaded":
                coil_h = rng.uniform(15e-6, 30e-6)
                loads = [f"LD 0 {tag} 5 5 {coil_h * 1e5:g} {coil_h:g} 0" for tag in (2, 4)]
        if case.insulated:
            # nec2c has no insulation. A sheath acts as an inductance: 0.2 uH/m (1 - 1/er) ln(b/a).
            per_metre_h = 2e-7 * (1 - 1 / 3.5) * np.log(rng.uniform(1.5, 2.5))
            loads.append(f"LD 2 0 0 0 0 {per_metre_h:g} 0")
        cards = ["CE"]
        for tag, (segments, start, end) in enumerate(wires, 1):
            ends = " ".join(f"{x:.4f}" for x in (*start, *end))
            cards.append(f"GW {tag} {segments} {ends} {radius_m:.5f}")
        cards += ["GE 0", "LD 5 0 0 0 5.8e7", *loads, f"GN 2 0 0 0 {ground}", "EX 0 1 1 0 1 0"]
        runs = [f"FR 0 1 0 0 {mhz:.5f} 0\nXQ" for mhz in grid_mhz]
        return "\n".join([*cards, "PT -1", *runs, "EN", ""])

    def impedance(self, arm_m: float, span_hz: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """At the end of the line."""
        ends = span_hz[0] * 0.99, span_hz[-1] * 1.01
        # Against `base_ohm` the reflection turns slowly enough to interpolate.
        grid_hz, base_ohm = np.geomspace(*ends, 11 if self.case.shape == "end-fed" else 5), 3000
        if ends[1] > 2 * ends[0]:
            grid_hz, base_ohm = np.linspace(*np.sqrt(ends), 80) ** 2, 400
        rows = solved(self.deck(arm_m, grid_hz / 1e6)).splitlines()
        fed = [rows[i + 3].split() for i, row in enumerate(rows) if "ANTENNA INPUT PARAM" in row]
        ohm = np.array([complex(float(fields[6]), float(fields[7])) for fields in fed])
        spline = CubicSpline(grid_hz, (ohm - base_ohm) / (ohm + base_ohm))

        def impedance_ohm(frequency_hz: np.ndarray) -> np.ndarray:
            gamma = spline(frequency_hz)
            ohm = base_ohm * (1 + gamma) / (1 - gamma)
            if self.case.shape != "end-fed":
                return ohm
            return behind_transformer(stream(self.seed, "unun"), 49, frequency_hz, ohm)

        return impedance_ohm


class Station:
    def __init__(self, case: Case, seed: int) -> None:
        self.case, self.seed, self.antenna = case, seed, Antenna(case, seed)
        self.feed = unclimbed.drawn(seed, list(WIDE), ladder=case.ladder)
        if case.line == "absent":
            self.feed = replace(self.feed, run=replace(self.feed.run, length_m=1e-6))
        self.near_hz = case.target_hz * np.array([0.85, 1.15])

    def tuned_hz(self, arm_m: float) -> float:
        """The truth: where X rises through zero or, for an end-fed, the shack's SWR is lowest."""
        grid = np.linspace(*self.near_hz, 3001)
        ohm = self.antenna.impedance(arm_m, grid)(grid)
        if self.case.shape == "end-fed":
            ohm = input_ohm(path_abcd([self.feed.run], grid), ohm)
            return grid[np.argmin(np.abs((ohm - 50) / (ohm + 50)))]
        return grid[np.argmin(np.abs(ohm.imag))]

    def right_arm_m(self) -> float:
        case = self.case
        arm_m = 72e6 / case.target_hz * case.quarters * (0.72 if case.shape == "loaded" else 1)
        tried = [(np.log(arm_m), np.log(self.tuned_hz(arm_m) / case.target_hz))]
        slope = -1.0
        while abs(tried[-1][1]) > 1.5e-4 and len(tried) < 9:
            length = tried[-1][0] - tried[-1][1] / slope
            tried.append((length, np.log(self.tuned_hz(np.exp(length)) / case.target_hz)))
            slope = min((tried[-1][1] - tried[-2][1]) / (tried[-1][0] - tried[-2][0]), -0.4)
        return float(np.exp(tried[-1][0] - tried[-1][1] / slope))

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

    advice_ms = best_ms(lambda: advise_trim(table, target_hz=3.65e6, arm_m=20.5))
    ratio = advice_ms / best_ms(lambda: hfmeas.feedpoint(sweep, line))
    print(f"\nThe advice on 401 points takes {advice_ms:.1f} ms, {ratio:.2f} of `feedpoint`.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=16, help="stations for each row")
    parser.add_argument("--offset", type=int, default=100, help="the first seed")
    parser.add_argument("--only", default="", help="the rows whose name holds this")
    parser.add_argument("--verbose", action="store_true", help="the codes of each row")
    args = parser.parse_args()
    seeds = range(args.offset, args.offset + args.count)
    names = ("Landed after 1, 2 cuts", "Median, worst miss", "Inside", "First half-width")
    print(f"| Station | {' | '.join(names)} | Refused |\n|{'---|' * 6}")
    with ProcessPoolExecutor() as pool:
        for case in (case for case in CASES if args.only in case.label):
            outcomes = list(pool.map(outcome, [case] * len(seeds), seeds))
            print(_row(case, outcomes), flush=True)
            if args.verbose:
                print(dict(Counter(code for o in outcomes for code in o["codes"])))
    report_speed()


if __name__ == "__main__":
    main()
