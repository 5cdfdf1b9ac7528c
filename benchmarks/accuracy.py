"""How closely `measure_line` finds simulated lines. Run: uv run benchmarks/accuracy.py"""

import numpy as np
from random_benches import FREQUENCY_HZ, draw, log_uniform

import hfmeas

NOISE = 0.001


def errors(seed: int) -> dict[str, float]:
    """For one random line, each error as a multiple of its target, worst over the sweep."""
    rng = np.random.default_rng([1, seed])
    trial = draw(rng, swr=log_uniform(rng, 1, 30), noise=NOISE)
    line = hfmeas.measure_line(open=trial.sweeps["open"], short=trial.sweeps["short"]).line
    z0_ohm, propagation = trial.bench.line_constants(FREQUENCY_HZ)
    loss_db = propagation.real * 20 / np.log(10)

    shack_ohm, tanh = trial.sweeps["antenna"].impedance_ohm, np.tanh(propagation)
    ideal_ohm = z0_ohm * (shack_ohm - z0_ohm * tanh) / (z0_ohm - shack_ohm * tanh)
    found_ohm = hfmeas.feedpoint(trial.sweeps["antenna"], line).impedance_ohm
    ideal, found = (np.median(np.abs(z / trial.antenna_ohm - 1)) for z in (ideal_ohm, found_ohm))
    loss_error_db = np.abs(line.matched_loss_db_at(FREQUENCY_HZ) - loss_db)
    return {
        "Z0, of 0.2 %": np.max(np.abs(line.z0_at(FREQUENCY_HZ) / z0_ohm - 1)) / 0.002,
        "matched loss, of 3 % or 0.002 dB": np.max(
            loss_error_db / np.maximum(0.03 * loss_db, 0.002)
        ),
        "feedpoint, of 1.2 x the error with the true line": found / ideal / 1.2,
    }


if __name__ == "__main__":
    results = [errors(seed) for seed in range(500)]
    print("| Error | Median | Worst | Lines over target |\n|---|---|---|---|")
    for name in results[0]:
        values = np.array([result[name] for result in results])
        over = f"{np.sum(values > 1)} of {len(values)}"
        print(f"| {name} | {np.median(values):.2f} | {values.max():.2f} | {over} |")
