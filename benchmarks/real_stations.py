"""hfmeas with its default settings, on random stations that were built without its models.

The stations, their flaws and the warnings that are apt for each are in stations/. It needs nec2c.

Run: uv run benchmarks/real_stations.py [--count 400] [--offset 0] [--scale 1 1.5] [--verbose]
"""

import argparse
import os
from collections import Counter
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from scipy.stats import chi2
from stations import flaws, sweeps
from stations.analyzer import gaussian, reflection
from stations.lines import Run, input_ohm, path_abcd
from stations.station import GROUPS, VHF, Station, drawn, path, stream

import hfmeas

KEYS = ("r_ohm", "x_ohm", "total_loss_db")
LEAST_COVERAGE = 0.8
WIDEST_FACTOR = 3  # between the ends of an interval of R that still decides something
# These say that an interval is wide, and blame nothing. They are counted, and also shown apart.
WIDTH_CODES = {"unresolved", "line-too-long"}
_FIRST_SWEEP = datetime(2025, 3, 1, 10, tzinfo=UTC)
_SOUND_SEEDS = 1_000_000
# Of a flaw's figures, these say where or what it is, and not how bad.
_NOT_SIZES = {
    ("wall", "metres"),
    ("wall", "place"),
    ("feed-through", "after_m"),
    ("transformer", "ratio"),
}


@dataclass(frozen=True)
class Outcome:
    """One station's result. Arrays are in the order of KEYS, and None if hfmeas refused it."""

    station: Station
    codes: set[str]
    coverage: np.ndarray | None = None
    half_width: np.ndarray | None = None
    error: np.ndarray | None = None
    undecided: float = 1.0
    """The share of points whose interval of R is unbounded or spans over `WIDEST_FACTOR`."""

    @property
    def wrong(self) -> bool:
        return self.coverage is not None and self.coverage.min() < LEAST_COVERAGE

    @property
    def named(self) -> set[str]:
        return flaws.named_by(self.station.flaws, self.alarms)

    @property
    def silently_wrong(self) -> bool:
        return self.wrong and not self.named

    @property
    def alarms(self) -> set[str]:
        """To one who took three sweeps, it is no news that the path is not uniform."""
        if self.station.group == "three sweeps":
            return self.codes - {"non-uniform-line"}
        return self.codes


def _as_its_owner(station: Station, notices: list[hfmeas.Notice]) -> hfmeas.Feedpoint:
    taken = sweeps.taken(station)

    def sweep(frequency_hz: np.ndarray, s11: np.ndarray, **later: int) -> hfmeas.Sweep:
        if not station.has_times:
            return hfmeas.Sweep(frequency_hz, s11)
        time = (_FIRST_SWEEP + timedelta(**later)).isoformat()
        return hfmeas.Sweep(frequency_hz, s11, provenance=hfmeas.Provenance(time=time))

    def calibrated(frequency_hz: np.ndarray, raw: sweeps.Readings, days: int) -> hfmeas.Calibration:
        given = {name: sweep(frequency_hz, s11, days=days) for name, s11 in raw.items()}
        if station.stepped_up:
            given["standards"] = hfmeas.Standards(load_ohm=taken.load_ohm)
        calibration = hfmeas.Calibration(**given)
        notices.extend(calibration.to_table().warnings)
        return calibration

    calibration = calibrated(station.line_hz, taken.standards, days=0)
    if station.group == "catalogue":
        line = hfmeas.catalogue_line(station.cable.name, length_m=station.believed_length_m)
    else:
        given = {
            name: calibration.apply(sweep(station.line_hz, s11, minutes=10))
            for name, s11 in taken.line.items()
        }
        if station.group == "three sweeps":
            given["load_ohm"] = station.resistor_ohm
        else:
            del given["load"]
        if station.states_length:
            given["length_m"] = station.believed_length_m
        measured = hfmeas.measure_line(**given)
        notices.extend(measured.warnings)
        line = measured.line
    if taken.second_standards:
        calibration = calibrated(station.antenna_hz, taken.second_standards, taken.days_later)
    raw = sweep(station.antenna_hz, taken.antenna, days=taken.days_later, minutes=25)
    result = hfmeas.feedpoint(calibration.apply(raw), line)
    notices.extend(result.warnings)
    return result


def _values(result: hfmeas.Feedpoint) -> np.ndarray:
    return np.array([result.impedance_ohm.real, result.impedance_ohm.imag, result.total_loss_db])


def _bounds(result: hfmeas.Feedpoint) -> tuple[np.ndarray, np.ndarray]:
    intervals = [result.intervals[key] for key in KEYS]
    return np.array([i.low for i in intervals]), np.array([i.high for i in intervals])


def outcome(station: Station) -> Outcome:
    """An undefined interval holds nothing; an undefined width or error is infinite."""
    notices: list[hfmeas.Notice] = []
    try:
        result = _as_its_owner(station, notices)
    except hfmeas.HfmeasError as refusal:
        return Outcome(station, {refusal.code, *(notice.code for notice in notices)})
    truth = sweeps.truth(station)
    true = np.array([truth[key] for key in KEYS])
    magnitude_ohm = np.hypot(truth["r_ohm"], truth["x_ohm"])
    scale = np.array([magnitude_ohm, magnitude_ohm, np.ones_like(magnitude_ohm)])

    def typical(values: np.ndarray) -> np.ndarray:
        return np.median(np.where(np.isnan(values), np.inf, values / scale), axis=1)

    low, high = _bounds(result)
    return Outcome(
        station,
        {notice.code for notice in notices},
        coverage=np.mean((low <= true) & (true <= high), axis=1),
        half_width=typical((high - low) / 2),
        error=typical(np.abs(_values(result) - true)),
        undecided=1 - np.mean(np.isfinite(high[0]) & (high[0] <= WIDEST_FACTOR * low[0])),
    )


def scaled(station: Station, scale: float) -> Station:
    """The station with each of its flaws `scale` times as large."""

    def sized(flaw: str, name: str, size: float) -> float:
        if (flaw, name) in _NOT_SIZES:
            return size
        return size**scale if name == "copper" else size * scale  # copper is a factor

    grown = {
        flaw: {name: sized(flaw, name, size) for name, size in sizes.items()}
        for flaw, sizes in station.flaws.items()
    }
    return replace(station, flaws=grown)


def flawed_outcomes(
    count: int, offset: int = 0, *, wires: bool = True, scale: float = 1.0
) -> list[Outcome]:
    return [
        outcome(scaled(drawn(seed, GROUPS[seed % 4], flawed=True, wires=wires), scale))
        for seed in range(offset, offset + count)
    ]


def sound_outcomes(count: int, offset: int = 0, *, wires: bool = True) -> list[Outcome]:
    groups = (VHF, *GROUPS * 3)
    seeds = range(_SOUND_SEEDS + offset, _SOUND_SEEDS + offset + count)
    return [
        outcome(drawn(seed, groups[seed % len(groups)], flawed=False, wires=wires))
        for seed in seeds
    ]


def wrong_for_another_cause(found: Outcome) -> bool:
    """Whether it is silently wrong once the flaws that its warnings named are put right."""
    while found.wrong and found.named:
        found = outcome(found.station.without(found.named))
    return found.wrong


def width_over_scatter(station: Station, *, noise_stated: bool, repeats: int = 10) -> np.ndarray:
    """With noise alone: the median half-width over 1.96 deviations of repeats, for KEYS."""
    noise, grid = 5e-4, np.linspace(1.8e6, 30e6, 201)  # noise of each component
    parts = [replace(p, wander=(0.0,)) if isinstance(p, Run) else p for p in path(station)]
    abcd, rng = path_abcd(parts, grid), stream(station.seed, "repeats")
    stated = {"gamma_error": 0.0, "gamma_noise": noise if noise_stated else None}

    def swept(end_ohm: float | np.ndarray) -> hfmeas.Sweep:
        true = reflection(input_ohm(abcd, end_ohm))
        return hfmeas.Sweep(grid, true + gaussian(rng, noise * np.sqrt(2), len(grid)))

    values, half_widths = [], []
    for _ in range(repeats):
        ends = {"open": swept(1e12), "short": swept(0.0)}
        if station.group == "three sweeps":
            ends |= {"load": swept(station.resistor_ohm), "load_ohm": station.resistor_ohm}
        line = hfmeas.measure_line(**ends, **stated).line
        result = hfmeas.feedpoint(swept(station.antenna(grid)), line, **stated)
        low, high = _bounds(result)
        values.append(_values(result))
        half_widths.append((high - low) / 2)
    # The median of a few repeats' deviations falls short of the true one by a known factor.
    deviation = np.std(values, axis=0, ddof=1) / np.sqrt(chi2.median(repeats - 1) / (repeats - 1))
    return np.nanmedian(np.median(half_widths, axis=0) / (1.96 * deviation), axis=1)


def _print_table(head: list[str], rows: list[list[str]]) -> None:
    for row in (head, ["---"] * len(head), *rows):
        print(f"| {' | '.join(row)} |")
    print()


def _share(flags: list[bool]) -> str:
    return f"{100 * np.mean(flags):.1f} % ({sum(flags)})"


def _sizes(values: list[np.ndarray]) -> str:
    r, x, loss_db = np.median(values, axis=0)
    return f"{100 * r:.2f} %, {100 * x:.2f} %, {loss_db:.3f} dB"


def _print_groups(outcomes: list[Outcome]) -> None:
    rows = []
    for group in (*GROUPS, VHF, "all"):
        members = [o for o in outcomes if group in (o.station.group, "all")]
        answered = [o for o in members if o.coverage is not None]
        if not answered:
            continue
        coverage = np.mean([o.coverage for o in answered], axis=0)
        rows.append(
            [
                group,
                str(len(members)),
                ", ".join(f"{100 * share:.0f}" for share in coverage) + " %",
                _share([bool(o.alarms) for o in members]),
                _share([bool(o.named) for o in members]),
                _share([o.silently_wrong for o in members]),
                f"{100 * np.mean([o.undecided for o in members]):.0f} %",
                _sizes([o.half_width for o in answered]),
                _sizes([o.error for o in answered]),
            ]
        )
    head = ["Line", "Stations", "Coverage of R, X, loss", "Warned", "Aptly", "Silently wrong"]
    _print_table([*head, "Undecided", "Median half-width of R, X, loss", "Median error"], rows)
    refused = sum(o.coverage is None for o in outcomes)
    print(f"R and X are shares of |Z|. Refused, and counted as warned: {refused}.\n")


def _print_details(outcomes: list[Outcome]) -> None:
    for found in outcomes:
        coverage = "refused" if found.coverage is None else np.round(found.coverage, 2)
        print(f"- {found.station.describe()}; coverage {coverage}; {sorted(found.codes)}")
        for name, sizes in found.station.flaws.items():
            print(f"  - {name}: {', '.join(f'{key} {size:.3g}' for key, size in sizes.items())}")
    print()


def report_flawed(outcomes: list[Outcome], scale: float, *, verbose: bool) -> None:
    print(f"## Flawed stations, at {scale:g} times the sizes in flaws.py\n")
    _print_groups(outcomes)
    strictly = _share([wrong_for_another_cause(o) for o in outcomes])
    print(f"Silently wrong, or so once the flaws that were warned of are put right: {strictly}.\n")
    if not verbose:
        return
    rows = []
    for name in flaws.KINDS:
        if members := [o for o in outcomes if name in o.station.flaws]:
            named, silent = [name in o.named for o in members], [o.silently_wrong for o in members]
            rows.append([name, str(len(members)), _share(named), _share(silent)])
    _print_table(["Flaw", "Stations", "Warned of it", "Silently wrong"], rows)
    _print_details([o for o in outcomes if o.silently_wrong or o.coverage is None])


def report_sound(outcomes: list[Outcome], *, verbose: bool) -> None:
    print("## Sound stations\n")
    _print_groups(outcomes)
    counts = Counter(code for o in outcomes for code in sorted(o.alarms))
    rows = [[f"`{c}`", _share([c in o.alarms for o in outcomes])] for c, _ in counts.most_common()]
    rows.append(["any", _share([bool(o.alarms) for o in outcomes])])
    blamed = [bool(o.alarms - WIDTH_CODES) for o in outcomes]
    rows.append([f"any but {' and '.join(sorted(WIDTH_CODES))}", _share(blamed)])
    _print_table(["Warning", "Stations"], rows)
    if verbose:
        _print_details([o for o in outcomes if o.silently_wrong or o.alarms - WIDTH_CODES])


def report_widths(offset: int) -> None:
    print("## Width over scatter, with noise alone and `gamma_error=0`\n")
    rows = []
    for method, groups in (("two sweeps", GROUPS[:2] * 3), ("three sweeps", GROUPS[2:3] * 6)):
        stations = [drawn(offset + i, group, flawed=False) for i, group in enumerate(groups)]
        for noise in ("stated", "found"):
            ratios = [width_over_scatter(s, noise_stated=noise == "stated") for s in stations]
            medians = [f"{ratio:.2f}" for ratio in np.median(ratios, axis=0)]
            rows.append([method, noise, *medians, f"{np.min(ratios):.2f} to {np.max(ratios):.2f}"])
    _print_table(["Method", "Noise", "R", "X", "Loss", "Range over stations"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=400, help="flawed stations, and sound ones")
    parser.add_argument("--offset", type=int, default=0, help="the first seed")
    parser.add_argument("--scale", type=float, nargs="+", default=[1, 1.5], help="of the flaws")
    parser.add_argument("--only", choices=["flawed", "sound", "widths"], help="run one part")
    parser.add_argument("--verbose", action="store_true", help="list the stations that fail")
    args = parser.parse_args()
    if args.only in (None, "flawed"):
        for scale in args.scale:
            found = flawed_outcomes(args.count, args.offset, scale=scale)
            report_flawed(found, scale, verbose=args.verbose)
    if args.only in (None, "sound"):
        report_sound(sound_outcomes(args.count, args.offset), verbose=args.verbose)
    if args.only in (None, "widths"):
        report_widths(args.offset)


if __name__ == "__main__":
    main()
