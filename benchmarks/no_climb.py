"""How well does `infer_line` find the line and the antenna in one sweep from the shack?

The antennas are nec2c's, and the lines are built from their conductors, with none of hfmeas's
models. All settings are the defaults. The first run takes some minutes more, for nec2c.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The stations share the cores instead.

import numpy as np
from stations import doublets, unclimbed
from stations.lines import on_wall
from stations.wide_antennas import HELD_OUT, TUNED_ON, WIDE, wire_ohm

import hfmeas
from hfmeas.calibration.inference.refining import check_line

_SETS = {"tuned on": list(TUNED_ON), "held out": list(HELD_OUT)}


@dataclass(frozen=True)
class Case:
    label: str
    ladder: bool
    stop_hz: float = 60e6
    rough_ends: bool = False
    named: bool = False


CASES = (
    Case("ladder, to 60 MHz", ladder=True),
    Case("ladder, to 30 MHz", ladder=True, stop_hz=30e6),
    Case("coax, to 60 MHz", ladder=False),
    Case("coax, to 30 MHz", ladder=False, stop_hz=30e6),
    Case("ladder, name and length given", ladder=True, named=True),
    Case("ladder, rough ends", ladder=True, rough_ends=True),
    Case("coax, rough ends", ladder=False, rough_ends=True),
)


def _catalogue(station: unclimbed.Unclimbed, length_m: float | None = None) -> hfmeas.DatasheetLine:
    return hfmeas.catalogue_line(station.nominal.name, length_m=length_m or station.run.length_m)


def _error(found_ohm: np.ndarray, true_ohm: np.ndarray) -> float:
    return float(np.median(np.abs(found_ohm / true_ohm - 1)))


def _inside(interval: hfmeas.Interval, truth: np.ndarray) -> float:
    return float(np.mean((interval.low <= truth) & (truth <= interval.high)))


def outcome(case: Case, station: unclimbed.Unclimbed) -> dict[str, float]:
    """A refusal counts as an endless error, with nothing inside its intervals."""
    grid = np.linspace(0.5e6, case.stop_hz, 601)
    station = station.with_rough_ends() if case.rough_ends else station
    sweep, true_ohm = hfmeas.Sweep(grid, station.s11(grid)), station.antenna_ohm(grid)
    listed = _catalogue(station)
    found = {"catalogue": _error(hfmeas.deembed(sweep, listed).impedance_ohm, true_ohm)}
    keys = ("length_m", "z0_ohm", "velocity_factor", "loss", "tolerances") if case.named else ()
    try:
        inference = hfmeas.infer_line(sweep, **{key: getattr(listed, key) for key in keys})
    except hfmeas.InputError:
        nothing = dict.fromkeys(("r", "x", "loss inside"), 0.0)
        return (
            found
            | nothing
            | dict.fromkeys(("error", "z0", "delay", "loss"), np.inf)
            | {"warned": 1}
        )
    result, summary = hfmeas.feedpoint(sweep, inference.line), inference.to_table().summary
    z0_ohm, delay_s, loss_db = station.line_at(summary["centre_hz"])
    return found | {
        "error": _error(result.impedance_ohm, true_ohm),
        "r": _inside(result.intervals["r_ohm"], true_ohm.real),
        "x": _inside(result.intervals["x_ohm"], true_ohm.imag),
        "z0": abs(summary["z0_ohm"] / z0_ohm - 1),
        "delay": abs(summary["delay_s"] - delay_s),
        "loss": abs(summary["matched_loss_db"] / loss_db - 1),
        "loss inside": summary["matched_loss_low_db"] <= loss_db <= summary["matched_loss_high_db"],
        "warned": bool(inference.warnings),
    }


def _row(label: str, outcomes: list[dict[str, float]]) -> str:
    median, mean = (
        {key: 100 * average([o[key] for o in outcomes]) for key in outcomes[0]}
        for average in (np.median, np.mean)
    )
    silent = np.mean([min(o["r"], o["x"]) < 0.8 and not o["warned"] for o in outcomes])
    cells = (
        label,
        f"{median['error']:.1f} %",
        f"{median['catalogue']:.0f} %",
        f"{mean['r']:.1f}, {mean['x']:.1f} %",
        f"{100 * silent:.1f} %",
        f"{mean['warned']:.0f} %",
        f"{median['z0']:.1f} %, {median['delay'] * 1e7:.2f} ns, {median['loss']:.0f} %",
        f"{mean['loss inside']:.0f} %",
    )
    return f"| {' | '.join(cells)} |"


def _head(*names: str) -> None:
    print(f"\n| {' | '.join(names)} |\n|{'---|' * len(names)}")


def report_accuracy(pool: ProcessPoolExecutor, seeds: range, *, verbose: bool) -> None:
    errors = ("Feedpoint error", "With the catalogue", "R, X inside", "Silently wrong", "Warned")
    _head("Stations", *errors, "Error of Z0, delay, loss", "Loss inside")
    for case in CASES:
        stations = [
            unclimbed.drawn(seed, names, ladder=case.ladder)
            for half, names in enumerate(_SETS.values())
            for seed in np.array_split(seeds, 2)[half].tolist()
        ]
        outcomes = list(pool.map(outcome, [case] * len(stations), stations))
        print(_row(case.label, outcomes))
        parts = {name: [name] for name in WIDE} if verbose else {}
        for label, names in ((_SETS if case is CASES[0] or verbose else {}) | parts).items():
            if own := [o for o, s in zip(outcomes, stations, strict=True) if s.antenna in names]:
                print(_row(f"- {label}", own))


def is_flagged(station: unclimbed.Unclimbed, flaw: str) -> bool:
    """Whether a sweep of the usual span says that the line which was named is not there."""
    grid, cable = np.linspace(1.8e6, 30e6, 401), station.run.cable
    line = _catalogue(station, station.run.length_m * (1.3 if "30 %" in flaw else 1))
    if flaw.startswith("measured"):
        ends = {
            end: hfmeas.Sweep(grid, station.s11(grid, ohm))
            for end, ohm in (("open", 1e9), ("short", 0))
        }
        line = hfmeas.measure_line(**ends).line
    if "foam" in flaw:
        cable = replace(cable, velocity_factor=0.66 if cable.velocity_factor > 0.7 else 0.82)
    if "wet" in flaw:
        cable = on_wall(cable, 0.08, 0.006)
    station = replace(station, run=replace(station.run, cable=cable))
    return bool(check_line(hfmeas.Sweep(grid, station.s11(grid)), line).notices)


def report_checks(pool: ProcessPoolExecutor, seeds: range) -> None:
    _head("The line that is given", "A warning on ladder line", "on coax")
    flaws = {
        "from the catalogue, and right": (True, False),
        "measured, and right": (True, False),
        "from the catalogue, 30 % too long": (True, False),
        "from the catalogue, foam for solid or the reverse": (False,),
        "measured dry; now wet, and 4 % slower": (True,),
    }
    for flaw, kinds in flaws.items():
        shares = {}
        for ladder in kinds:
            stations = [unclimbed.drawn(s, list(WIDE), ladder=ladder) for s in seeds]
            shares[ladder] = (
                f"{100 * np.mean(list(pool.map(is_flagged, stations, [flaw] * len(seeds)))):.0f} %"
            )
        print(f"| {flaw} | {shares.get(True, '')} | {shares.get(False, '')} |")


def against_open_and_short(doublet: doublets.Doublet) -> tuple[float, float, float]:
    """The feeder is of wires in nec2c too, so nothing is assumed of how it joins the antenna."""
    sweeps = {}
    for end in ("open", "short", "antenna"):
        z = np.linalg.inv(doublets.admittances(doublet, end))
        sweeps[end] = hfmeas.Sweep.from_impedance(
            doublets.GRID_HZ, z[:, 0, 0] + z[:, 1, 1] - 2 * z[:, 0, 1]
        )
    antenna = sweeps.pop("antenna")
    true_ohm = hfmeas.deembed(antenna, hfmeas.measure_line(**sweeps).line).impedance_ohm
    result = hfmeas.feedpoint(antenna, hfmeas.infer_line(antenna).line)
    return (
        _error(result.impedance_ohm, true_ohm),
        _inside(result.intervals["r_ohm"], true_ohm.real),
        _inside(result.intervals["x_ohm"], true_ohm.imag),
    )


def report_wire_feeders(pool: ProcessPoolExecutor) -> None:
    sizes = ((13.5, 12, 0.1), (10, 10, 0.04), (20, 15, 0.15), (7, 9, 0.06))
    stations = [doublets.Doublet((arm, arm), high, spacing_m=apart) for arm, high, apart in sizes]
    errors, r, x = 100 * np.array(list(pool.map(against_open_and_short, stations))).T
    print(
        f"\nFeeders of wires, against open and short: errors of {np.round(np.sort(errors), 1)} %; "
        f"R and X inside at {r.mean():.0f} and {x.mean():.0f} %."
    )


def choke_codes(seed: int, choked: bool) -> set[str]:
    """Of a doublet on the simulator's two-wire line, which has both modes."""
    rng = np.random.default_rng(seed)
    line = {
        "z0_ohm": float(rng.choice([300, 400, 450, 600])),
        "velocity_factor": rng.uniform(0.86, 0.96),
        "length_m": rng.uniform(8, 35),
    }
    common = {"unbalance": float(rng.choice([0, 0.05, 0.2])), "choked": choked}
    bench = hfmeas.SimulatedBench(
        {"line": [line], "antenna": {"arm_length_m": rng.uniform(7, 28)}, "common_mode": common}
    )
    bench.connect("antenna")
    grid = np.linspace(0.5e6, 60e6, 601) if seed % 2 else np.linspace(1.8e6, 30e6, 401)
    try:
        found = hfmeas.infer_line(hfmeas.Sweep(grid, bench.read(grid, corrected=True)[0]))
    except hfmeas.InputError as error:
        return {error.code}
    return {notice.code for notice in found.warnings}


def report_chokes(pool: ProcessPoolExecutor, seeds: range) -> None:
    _head("Ladder line", "`weak-choke`", "No warning")
    for label, choked in (("with no choke", False), ("with a choke of 6 kΩ", True)):
        codes = list(pool.map(choke_codes, seeds, [choked] * len(seeds)))
        named, silent = sum("weak-choke" in one for one in codes), codes.count(set())
        print(f"| {label} | {named} of {len(codes)} | {silent} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=240, help="lines for each row")
    parser.add_argument("--offset", type=int, default=1000, help="the first seed")
    parser.add_argument(
        "--only", choices=["accuracy", "checks", "chokes", "wires"], help="one part"
    )
    parser.add_argument("--verbose", action="store_true", help="a row for each antenna")
    parser.add_argument("--jobs", type=int, help="processes; by default, one for each core")
    args = parser.parse_args()
    seeds = range(args.offset, args.offset + args.count)
    with ProcessPoolExecutor(args.jobs) as pool:
        list(pool.map(wire_ohm, WIDE, [np.array([1e6])] * len(WIDE)))  # Each is solved once.
        if args.only in (None, "accuracy"):
            report_accuracy(pool, seeds, verbose=args.verbose)
        if args.only in (None, "checks"):
            report_checks(pool, seeds[: args.count // 2])
        if args.only in (None, "chokes"):
            report_chokes(pool, seeds[: args.count // 4])
        if args.only in (None, "wires"):
            report_wire_feeders(pool)


if __name__ == "__main__":
    main()
