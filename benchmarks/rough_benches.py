"""Lines measured badly: strays, crude ends, and twice the calibration error that hfmeas assumes.

Run: uv run benchmarks/rough_benches.py
"""

import numpy as np
from random_benches import gaussian, log_uniform

import hfmeas


def errors(seed: int) -> dict[str, float] | None:
    """Relative errors for one line. None if it is under 0.08 waves long, or too coarsely swept."""
    rng = np.random.default_rng(seed)
    two_wire = rng.random() < 0.5
    z0_ohm = rng.uniform(100, 600) if two_wire else rng.choice([50, 75, 93])
    length_m, velocity_factor = log_uniform(rng, 0.5, 80), rng.uniform(0.66, 0.98)
    stop_hz = log_uniform(rng, 10e6, 300e6)
    start_hz = stop_hz * rng.choice([0.002, 0.03, 0.1, 0.5])
    grid = np.linspace(start_hz, stop_hz, rng.choice([101, 101, 201, 401]))
    j_omega, phase = 2j * np.pi * grid, 2 * np.pi * grid * length_m / velocity_factor / 3e8
    if phase[1] - phase[0] > 1 or phase[-1] < 0.5:
        return None
    line = {
        "z0_ohm": z0_ohm,
        "velocity_factor": velocity_factor,
        "length_m": length_m,
        "loss_db_per_100m": rng.uniform(0.2, 1) if two_wire else rng.uniform(1, 10),
        "loss_tangent": rng.uniform(0, 1e-3),
        "dc_resistance_ohm_per_m": rng.uniform(0, 0.1),
    }
    bench = hfmeas.SimulatedBench({"line": line})
    port_h = log_uniform(rng, *((1e-9, 80e-9) if two_wire else (0.1e-9, 5e-9)))
    port_f = log_uniform(rng, *((0.2e-12, 5e-12) if two_wire else (0.05e-12, 2e-12)))
    lead_h = log_uniform(rng, 1e-9, 60e-9) if two_wire else 0
    box = gaussian(rng, 0.004 / np.sqrt(3), 3)
    directivity, tracking, match = np.outer(box, np.exp(-j_omega * rng.uniform(0, 5e-9)))

    def swept(end_ohm: np.ndarray) -> hfmeas.Sweep:
        seen_ohm = bench.line_input(grid, end_ohm)[0] + j_omega * lead_h
        seen_ohm = 1 / (1 / seen_ohm + j_omega * port_f) + j_omega * port_h
        true = (seen_ohm - 50) / (seen_ohm + 50)
        read = directivity + (1 + tracking) * true / (1 - match * true)
        return hfmeas.Sweep(grid, read + gaussian(rng, 0.001, len(grid)))

    opened = swept(1 / (j_omega * log_uniform(rng, 0.02e-12, 1e-12)))
    shorted = swept(j_omega * log_uniform(rng, 0.5e-9, 30e-9 if two_wire else 8e-9))
    load_ohm, middle = np.full(len(grid), 1.5 * z0_ohm + 0j), len(grid) // 2
    found = hfmeas.measure_line(open=opened, short=shorted).line
    true_ohm, propagation = (values[middle] for values in bench.line_constants(grid))
    found_ohm = hfmeas.deembed(swept(load_ohm), found).impedance_ohm
    return {
        "Z0": abs(found.z0_at(grid)[middle].real / true_ohm.real - 1),
        "delay": abs(found.propagation_at(grid)[middle].imag / propagation.imag - 1),
        "a load of 1.5 Z0": np.median(np.abs(found_ohm / load_ohm - 1)),
    }


if __name__ == "__main__":
    results = list(filter(None, map(errors, range(5000, 6000))))
    print(
        f"| Error of {len(results)} lines | Median | 99th percentile | Worst |\n|---|---|---|---|"
    )
    for name in results[0]:
        shares = np.quantile([result[name] for result in results], [0.5, 0.99, 1])
        print(f"| {name} |", " | ".join(f"{100 * share:.2f} %" for share in shares), "|")
