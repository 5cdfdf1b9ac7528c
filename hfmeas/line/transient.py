"""The step response of a lossless line between resistive ends."""

import math

import numpy as np

from hfmeas.core.errors import InputError
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref

from .nominal.datasheet import require_positive

_MOST_PERIODS = 100_000


def transient(
    *,
    step_v: float,
    source_ohm: float,
    z0_ohm: float,
    delay_s: float,
    load_ohm: float = math.inf,
    periods: int = 10,
) -> Table:
    """A row per round trip: `input_v` holds from `time_s` on, and `far_v` one delay later.

    So do the currents, which count toward the load. A returning wave's is −U/Z0.
    """
    require_positive(z0_ohm=z0_ohm, delay_s=delay_s)
    if not (source_ohm >= 0 and load_ohm >= 0 and 1 <= periods <= _MOST_PERIODS):
        raise InputError(
            f"Resistances cannot be negative, and {ref('periods')} is 1 to {_MOST_PERIODS}."
        )
    at_source, at_load = (1 - 2 * z0_ohm / (ohms + z0_ohm) for ohms in (source_ohm, load_ohm))
    outward = step_v * z0_ohm / (source_ohm + z0_ohm) * (at_source * at_load) ** np.arange(periods)
    far_v = np.cumsum(outward * (1 + at_load))
    time_s = 2 * delay_s * np.arange(periods)
    outward_a = outward / z0_ohm
    far_a = np.cumsum(outward_a * (1 - at_load))
    final_v = final_a = math.nan
    if abs(at_source * at_load) < 1:
        final_v = step_v if math.isinf(load_ohm) else step_v * load_ohm / (source_ohm + load_ohm)
        final_a = step_v / (source_ohm + load_ohm)
    summary = {
        "source_reflection": at_source,
        "load_reflection": at_load,
        "delay_s": delay_s,
        "final_v": final_v,
        "final_a": final_a,
    }
    points = {
        "time_s": time_s,
        "input_v": far_v - outward * at_load,
        "far_time_s": time_s + delay_s,
        "far_v": far_v,
        "outward_wave_v": outward,
        "returning_wave_v": outward * at_load + 0.0,
        "input_a": far_a + outward_a * at_load,
        "far_a": far_a,
        "outward_wave_a": outward_a,
        "returning_wave_a": 0.0 - outward_a * at_load,
    }
    return Table(summary, points, kind="transient")
