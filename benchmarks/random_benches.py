"""Random feedlines, antennas and analyzer errors, with the truth from the simulated bench."""

from dataclasses import dataclass

import numpy as np

from hfmeas import Provenance, SimulatedBench, Sweep

FREQUENCY_HZ = np.linspace(1.8e6, 30e6, 401)


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_line(rng: np.random.Generator) -> dict[str, float]:
    """Coax or ladder line, equally often, 3 to 100 m long."""
    if rng.random() < 0.5:
        line = {
            "z0_ohm": rng.choice([50, 50, 75, 93]) * rng.uniform(0.97, 1.03),
            "velocity_factor": rng.uniform(0.66, 0.86),
            "loss_db_per_100m": rng.uniform(1.1, 5),
            "loss_tangent": rng.uniform(0, 4e-4),
            "dc_resistance_ohm_per_m": rng.uniform(0, 0.02),
        }
    else:
        line = {
            "z0_ohm": rng.uniform(280, 600),
            "velocity_factor": rng.uniform(0.85, 0.98),
            "loss_db_per_100m": rng.uniform(0.17, 0.6),
            "loss_tangent": rng.uniform(0, 1e-4),
            "dc_resistance_ohm_per_m": rng.uniform(0, 0.01),
        }
    return line | {"length_m": log_uniform(rng, 3, 100)}


def gaussian(rng: np.random.Generator, sigma: float, count: int) -> np.ndarray:
    return sigma * (rng.standard_normal(count) + 1j * rng.standard_normal(count))


@dataclass(frozen=True)
class Trial:
    bench: SimulatedBench
    sweeps: dict[str, Sweep]
    antenna_ohm: np.ndarray
    total_loss_db: np.ndarray


def draw(
    rng: np.random.Generator,
    *,
    swr: float,
    noise: float,
    error: float = 0.0,
    one_calibration: bool = True,
    offset_only: bool = False,
    line: dict[str, float] | None = None,
) -> Trial:
    """Open, short and antenna sweeps. The antenna keeps its SWR and circles the chart.

    A calibration leaves a residual error box, m = d + (1 + t) g/(1 - s g), whose three terms
    together move a full reflection by `error` in each component. With `offset_only` it is all
    in d, and so moves every reflection by that much.
    """
    bench = SimulatedBench({"line": line or random_line(rng)})
    z0_ohm = bench.line_constants(FREQUENCY_HZ)[0].real
    turn = rng.uniform(0, 2 * np.pi) - 2 * np.pi * FREQUENCY_HZ / rng.uniform(5e6, 20e6)
    gamma = (swr - 1) / (swr + 1) * np.exp(1j * turn)
    antenna_ohm = z0_ohm * (1 + gamma) / (1 - gamma)
    input_ohm, total_loss_db = bench.line_input(FREQUENCY_HZ, antenna_ohm)

    shares = np.array([1, 0, 0]) if offset_only else np.full(3, 1 / np.sqrt(3))
    boxes = {name: shares * gaussian(rng, error, 3) for name in ("first", "second")}
    sweeps = {}
    for name in ("open", "short", "antenna"):
        bench.connect(name)
        true = bench.scattering(FREQUENCY_HZ)[0]
        box = "first"
        if name == "antenna":
            true = (input_ohm - 50) / (input_ohm + 50)
            box = "first" if one_calibration else "second"
        directivity, tracking, match = boxes[box]
        read = directivity + (1 + tracking) * true / (1 - match * true)
        origin = Provenance(correction="hfmeas", calibration_id=box)
        sweeps[name] = Sweep(
            FREQUENCY_HZ, read + gaussian(rng, noise, len(read)), provenance=origin
        )
    return Trial(bench, sweeps, antenna_ohm, total_loss_db)
