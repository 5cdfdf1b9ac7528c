"""What the formats that hold impedances share."""

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.reflection import reflection_of
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.files.foreign.rows import Lines, rising


def impedance_sweep(
    lines: Lines, frequency_hz: Floats, impedance_ohm: Complexes, provenance: Provenance
) -> Sweep:
    """Against 50 Ω. `lines` has an entry for each point."""
    with np.errstate(all="ignore"):
        s11 = reflection_of(impedance_ohm, 50.0)
    if not (usable := np.isfinite(s11) & np.isfinite(frequency_hz)).all():
        raise lines.error(int(np.argmin(usable)), "a value is missing, or is no usable number.")
    return Sweep(*rising(lines, frequency_hz, s11), provenance=provenance)
