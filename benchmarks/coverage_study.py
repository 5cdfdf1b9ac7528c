"""How often the 95 % intervals hold the truth. Run: uv run benchmarks/coverage_study.py"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from random_benches import draw, log_uniform, random_line

import hfmeas

CLASSES = ((1, 3), (3, 30), (30, 300))
QUANTITIES = ("r_ohm", "x_ohm", "total_loss_db")


@dataclass(frozen=True)
class Outcome:
    covered: dict[str, float]
    codes: set[str]


def analyse(trial, **errors):
    length_m = trial.bench.description.line[0].length_m
    sweeps = trial.sweeps
    line = hfmeas.measure_line(
        open=sweeps["open"], short=sweeps["short"], length_m=length_m, **errors
    )
    # These loads turn about the chart as if behind more line, so no line can be checked by them.
    return line, hfmeas.feedpoint(sweeps["antenna"], line.line, check_line=False, **errors)


def truths(trial):
    values = (trial.antenna_ohm.real, trial.antenna_ohm.imag, trial.total_loss_db)
    return dict(zip(QUANTITIES, values, strict=True))


def outcome(swr_class: tuple[int, int], seed: int) -> Outcome:
    """One bench. hfmeas is told the size of the calibration error, and finds the noise itself."""
    rng = np.random.default_rng([2, swr_class[0], seed])
    error = log_uniform(rng, 3e-4, 3e-3)
    trial = draw(
        rng,
        swr=log_uniform(rng, *swr_class),
        noise=log_uniform(rng, 1e-4, 1e-3),
        error=error,
        one_calibration=seed % 2 == 0,
        offset_only=seed % 4 >= 2,
    )
    line, result = analyse(trial, gamma_error=error)
    covered = {
        key: np.mean((result.intervals[key].low <= true) & (true <= result.intervals[key].high))
        for key, true in truths(trial).items()
    }
    return Outcome(covered, {notice.code for notice in line.warnings + result.warnings})


def width_ratios(swr_class: tuple[int, int], seed: int, repeats: int = 40) -> dict[str, float]:
    """With noise alone: the median interval, over the width that the repeats' scatter warrants."""
    rng = np.random.default_rng([3, swr_class[0], seed])
    line, swr, noise = random_line(rng), log_uniform(rng, *swr_class), log_uniform(rng, 1e-4, 1e-3)
    antenna_seed, tables = rng.integers(2**32), []
    for _ in range(repeats):
        trial = draw(np.random.default_rng(antenna_seed), swr=swr, noise=0, line=line)
        for name, sweep in trial.sweeps.items():
            added = noise * (rng.standard_normal((len(sweep), 2)) @ [1, 1j])
            trial.sweeps[name] = hfmeas.Sweep(sweep.frequency_hz, sweep.s11 + added)
        result = analyse(trial, gamma_error=0)[1]
        points, intervals = result.to_table().points, result.intervals
        tables.append([(points[k], intervals[k].high - intervals[k].low) for k in QUANTITIES])
    values, widths = np.nan_to_num(tables, nan=1e300, posinf=1e300).transpose(2, 0, 1, 3)
    # A normal distribution's 95 % width is 2.9 times its interquartile range.
    warranted = 2.906 * np.subtract(*np.quantile(values, [0.75, 0.25], axis=0, method="hazen"))
    with np.errstate(all="ignore"):
        ratios = np.nanmedian(np.median(widths, axis=0) / warranted, axis=1)
    return dict(zip(QUANTITIES, ratios, strict=True))


def coverage_cell(outcomes: list[Outcome], key: str) -> str:
    """Over all benches, then over those with a three-term error and those with an offset."""
    shares = 100 * np.array([item.covered[key] for item in outcomes])
    offset = np.arange(len(shares)) % 4 >= 2
    return f"{shares.mean():.1f} % ({shares[~offset].mean():.1f}, {shares[offset].mean():.1f})"


def main(benches_per_class: int = 1000) -> None:
    print(
        "| SWR | Benches | R | X | Total loss | With a warning | Width, noise alone (R, X, loss) |"
    )
    print("|---|---|---|---|---|---|---|")
    codes = Counter()
    for swr_class in CLASSES:
        outcomes = [outcome(swr_class, seed) for seed in range(benches_per_class)]
        ratios = [width_ratios(swr_class, seed) for seed in range(10)]
        codes.update(code for item in outcomes for code in item.codes)
        cells = [
            f"{swr_class[0]}-{swr_class[1]}",
            len(outcomes),
            *(coverage_cell(outcomes, key) for key in QUANTITIES),
            f"{100 * np.mean([bool(o.codes) for o in outcomes]):.1f} %",
            ", ".join(f"{np.median([ratio[key] for ratio in ratios]):.2f}" for key in QUANTITIES),
        ]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    print("Warnings raised:", dict(codes))


if __name__ == "__main__":
    main()
