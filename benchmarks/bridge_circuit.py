"""What ngspice makes of the worked bridge, and of others that `detector design` proposes.

The first run takes about two minutes. The tables of docs/bridge.md come from it.
"""

import cmath
import itertools
import math

import numpy as np
from stations import bridge

from hfmeas import design_bridge
from hfmeas.analysis.bridge_parts import CORES

FREQUENCIES_HZ = (1.9e6, 3.65e6, 7.1e6, 14.2e6, 21.2e6, 28.5e6)
CORE_H = {core.name: core.inductance_h for core in CORES}


def directivity_db(frequency_hz: float, null_ohm: float, parts: bridge.Parts) -> float:
    forward, reflected = bridge.rf_volts(frequency_hz, null_ohm, 100, parts=parts)[:2]
    return 20 * math.log10(abs(forward / reflected))


def worked_circuit() -> None:
    print("MHz   directivity dB  coupling dB  quadrature deg  input SWR  forward steps at 100 W")
    pairs = (("plus1", "vb"), ("turned1", "va"), ("va", "vb"), ("in_a", "in_b"), ("drive", "0"))
    for hz in FREQUENCIES_HZ:
        forward, turned, divided, line, drive = bridge.rf_volts(hz, bridge.NULL_OHM, 100, pairs)
        reflection = abs(2 * line / drive - 1)
        print(
            f"{hz / 1e6:<6g}{directivity_db(hz, bridge.NULL_OHM, bridge.WORKED):14.1f}"
            f"{20 * math.log10(abs(forward) / math.sqrt(2 * 100 * bridge.NULL_OHM)):13.2f}"
            f"{math.degrees(cmath.phase(turned / divided)):16.0f}"
            f"{(1 + reflection) / (1 - reflection):11.2f}"
            f"{bridge.levels(hz, bridge.NULL_OHM, 100)[0] * bridge.STEPS:24.1f}"
        )


def tables_against_transient_runs() -> None:
    rng, worst = np.random.default_rng(1), 0.0
    for _ in range(20):
        hz, swr, watts = 1.9e6 * 15 ** rng.uniform(), 30 ** rng.uniform(), 20 * 50 ** rng.uniform()
        gamma = cmath.rect((swr - 1) / (swr + 1), rng.uniform(0, 2 * math.pi))
        point = (hz, bridge.NULL_OHM * (1 + gamma) / (1 - gamma), watts)
        worst = max(worst, np.abs(bridge.levels(*point) - bridge.transient_levels(*point)).max())
    print(f"\nTables against 20 transient runs: within {worst * bridge.STEPS:.1f} steps")


def other_designs() -> None:
    print("\nnull ohm   watts  SWR  core       turns  least directivity dB  warnings")
    duties = itertools.product((50, 200, 450, 600), (5, 100, 1500), (3, 20))
    for null_ohm, power_w, swr in duties:
        table = design_bridge(
            null_ohm=null_ohm, power_w=power_w, max_swr=swr, start_hz=1.8e6, stop_hz=29.7e6
        )
        core = table.summary["core"]
        parts = bridge.proposed(table.summary, CORE_H[core])
        least_db = min(
            directivity_db(hz, null_ohm, parts) for hz in (1.8e6, *FREQUENCIES_HZ, 29.7e6)
        )
        codes = " ".join(sorted({notice.code for notice in table.warnings}))
        print(f"{null_ohm:8}{power_w:8}{swr:5}  {core:11}{parts.turns:5}{least_db:22.1f}  {codes}")


if __name__ == "__main__":
    worked_circuit()
    tables_against_transient_runs()
    other_designs()
