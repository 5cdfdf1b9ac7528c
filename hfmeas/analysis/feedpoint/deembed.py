"""Taking the line out of a sweep, and nothing more."""

from dataclasses import replace

import numpy as np

from hfmeas.core.arrays import blocks
from hfmeas.core.sweep import Sweep, SweepLike, as_sweep
from hfmeas.line.base import State, line_frequencies
from hfmeas.line.given import LineLike, as_line


def deembed(sweep: SweepLike, line: LineLike) -> Sweep:
    """The sweep as it would read at the antenna. It has no intervals or checks: see `feedpoint`."""
    sweep, line = as_sweep(sweep), as_line(line)
    frequency_hz, s11 = line_frequencies(sweep.frequency_hz), np.empty(len(sweep), complex)
    for part in blocks(len(sweep)):
        shack = State.from_reflection(sweep.s11[part], sweep.reference_ohm)
        antenna = line.evaluate(frequency_hz[part]).abcd.toward_antenna(shack)
        s11[part] = antenna.reflection(sweep.reference_ohm)
    provenance = replace(sweep.provenance, gamma_noise=None, port_ohm=None)
    provenance = provenance.resting_on(line.data_kind, "line")
    return Sweep(frequency_hz, s11, reference_ohm=sweep.reference_ohm, provenance=provenance)
