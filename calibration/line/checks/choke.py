"""A weak choke before two-wire line, as the line's open and short show it.

The common-mode path lies across the port as about 1/4(Zc + Zcm). Floating standards carry no such
current, so no calibration removes it.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.checks.sweeps import DIFFERENTIAL
from hfmeas.core.errors import Notice
from hfmeas.core.reflection import impedance_of
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import task_ref
from hfmeas.core.text.rounding import roughly
from hfmeas.line.base import HIGHEST_COAX_OHM
from hfmeas.line.measured.quality import Quality
from hfmeas.line.measured.tabulated import resampled

# Near a quarter wave, one end reads far above Z0 and shows the shunt alone. This is Y over Y0.
_APART = 3.0
_FEWEST_POINTS = 3
# That of a 10 kohm choke. Dry insulators and terminals lose far less.
_LEAST_SIEMENS = 25e-6
# A calibration's error reads as a shunt too. The default one is rather on the large side.
_DEFAULT_ERRORS, _STATED_ERRORS = 2.0, 4.0


def shunt_conductance(sweeps: Mapping[str, Sweep], frequency_hz: Floats, z0_ohm: float) -> float:
    """The median Re Y of what lies across the port: (Y_open − Y)(Y_short − Y) = 1/Z0²."""
    if z0_ohm < HIGHEST_COAX_OHM or DIFFERENTIAL in sweeps["open"].provenance.settings:
        return 0.0
    with np.errstate(all="ignore"):
        opened, shorted = (
            1 / impedance_of(resampled(sweeps[end], frequency_hz), sweeps[end].reference_ohm)
            for end in ("open", "short")
        )
        mean, root = (opened + shorted) / 2, np.sqrt((opened - shorted) ** 2 / 4 + z0_ohm**-2)
        shunt = np.where(abs(mean - root) < abs(mean + root), mean - root, mean + root)
        telling = (abs(opened - shorted) * z0_ohm > _APART) & np.isfinite(shunt)
    if np.count_nonzero(telling) < _FEWEST_POINTS:
        return 0.0
    # A true shunt shows at every frequency. A lump further along the line comes and goes.
    low, median = np.quantile(shunt.real[telling], [0.1, 0.5]).tolist()
    return max(min(median, 2 * low), 0.0)


def choke_notices(quality: Quality, port_ohm: float, others: Sequence[Notice]) -> list[Notice]:
    """Raw sweeps seem lossy too, and `others` has then said so."""
    errors = _STATED_ERRORS if quality.gamma_error_is_stated else _DEFAULT_ERRORS
    least = max(_LEAST_SIEMENS, errors * quality.gamma_error / (2 * port_ohm))
    if quality.shunt_siemens < least or any(n.code == "uncorrected-data" for n in others):
        return []
    choke_ohm = 1 / (4 * quality.shunt_siemens)
    message = (
        f"A loss of about {roughly(1 / quality.shunt_siemens)} ohm lies across the line's input. "
        f"Most likely it is common-mode current, through a choke of only {roughly(choke_ohm)} ohm "
        "or less; else a damp wall or a stale calibration. The intervals are widened for it. To "
        "check, sweep both wires joined on the choke's centre side: each reading Z is off by about "
        f"Z/4 over what that gives. To be rid of it: {task_ref('run_station', 'balanced')}"
    )
    return [Notice("weak-choke", message)]
