"""Sweeps of the simulated bench without an instrument, and results as arrays."""

import numpy as np

from hfmeas import SimulatedBench, Sweep, write_sweep

HF = np.linspace(1.8e6, 30e6, 401)
COAX = {"z0_ohm": 50, "velocity_factor": 0.66, "length_m": 15, "loss_db_per_100m": 4.5}
LADDER = {"z0_ohm": 450, "velocity_factor": 0.91, "length_m": 18, "loss_db_per_100m": 0.27}


def swept(bench, what, frequency_hz=HF, corrected=True):
    bench.connect(what)
    return Sweep(frequency_hz, bench.read(frequency_hz, corrected=corrected)[0])


def open_and_short(bench, frequency_hz=HF):
    return {name: swept(bench, name, frequency_hz) for name in ("open", "short")}


def write_bench_files(description=None, frequency_hz=HF, corrected=True):
    """open.s1p, short.s1p and so on, in the working folder, with no provenance."""
    bench = SimulatedBench(description)
    for what in ("open", "short", "load", "antenna", "cal-short", "cal-open", "cal-load"):
        write_sweep(swept(bench, what, frequency_hz, corrected), f"{what}.s1p", overwrite=True)
    return bench


def column(result, key):
    return np.array([np.nan if p[key] is None else p[key] for p in result["points"]])


def impedances(result, prefix=""):
    return column(result, f"{prefix}r_ohm") + 1j * column(result, f"{prefix}x_ohm")


def codes(result):
    if isinstance(result, dict):
        return {warning["code"] for warning in result["warnings"]}
    return {notice.code for notice in result.warnings}
