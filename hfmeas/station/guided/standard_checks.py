"""Whether raw sweeps look like a short, an open and the stated load, and if not, which is wrong."""

from collections.abc import Mapping

import numpy as np

from hfmeas.calibration.sol import REFERENCE_OHM, Calibration, Standards
from hfmeas.calibration.spikes import standard_spikes
from hfmeas.core.arrays import same_grid
from hfmeas.core.checks.sweeps import where
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep

from .doubt import LOAD_DIFFERS, SPIKES, Doubt, alike
from .steps import CALIBRATION_STEPS

_SHORT, _OPEN, _LOAD = CALIBRATION_STEPS
# The short and the open both reflect everything, so their raw sizes differ by less than this.
_SIZE_RATIO = 3
# What a 50 ohm port may show through a transformer: up to 1:64, and seldom a step down.
_USUAL_PORT_OHM = (25, 3600)


def against_standard(
    step: str, sweep: Sweep, earlier: Mapping[str, Sweep], standards: Standards
) -> Doubt | None:
    others = {
        name: earlier[name]
        for name in CALIBRATION_STEPS
        if name != step
        and name in earlier
        and same_grid(earlier[name].frequency_hz, sweep.frequency_hz)
    }
    return (
        _against_twin(step, sweep, others)
        or _against_sign(step, sweep)
        or _against_size(step, {**others, step: sweep})
        or _against_all(step, {**others, step: sweep}, standards)
        or _against_spikes(step, sweep, others)
    )


def _size(sweep: Sweep) -> float:
    return float(np.median(np.abs(sweep.s11)))


def _against_twin(step: str, sweep: Sweep, others: Mapping[str, Sweep]) -> Doubt | None:
    """Of two that read alike, the wrong one is that which the reading does not suit."""
    twin = next((name for name in others if alike(sweep, others[name])), None)
    if twin is None:
        return None
    # A cable turns the raw phase, but least at the lowest frequency.
    lowest = sweep.s11[0]
    if _size(sweep) < max(map(_size, others.values())) / _SIZE_RATIO:
        seems: str | None = _LOAD
    elif abs(lowest.real) > 0.7 * abs(lowest):
        seems = _OPEN if lowest.real > 0 else _SHORT
    else:
        seems = None
    same = f"This reads just like the {twin[4:]}"
    if seems == step:
        return Doubt(
            twin, f"{same}, and both look like the {step[4:]}. Was the {twin[4:]} on then?"
        )
    return Doubt(step, f"{same}. Was the standard changed?")


def _against_sign(step: str, sweep: Sweep) -> Doubt | None:
    """Raw phases are arbitrary behind a cable, but at the port even raw data keeps its sign."""
    wanted, other = (-1, "an open") if step == _SHORT else (1, "a short")
    if step != _LOAD and np.all(wanted * sweep.s11.real < -0.7 * np.abs(sweep.s11)):
        return Doubt(step, f"This looks like {other}, or like the load.")
    return None


def _against_size(step: str, sweeps: Mapping[str, Sweep]) -> Doubt | None:
    if step == _LOAD or _SHORT not in sweeps or _OPEN not in sweeps:
        return None
    smaller, larger = sorted((_SHORT, _OPEN), key=lambda name: _size(sweeps[name]))
    if _size(sweeps[smaller]) > _size(sweeps[larger]) / _SIZE_RATIO:
        return None
    return Doubt(
        smaller,
        f"The open and the short differ greatly in size. Was the load on for the {smaller[4:]}?",
    )


def _against_all(step: str, sweeps: Mapping[str, Sweep], standards: Standards) -> Doubt | None:
    if len(sweeps) < len(CALIBRATION_STEPS):
        return None
    short, open_end, load = (sweeps[name] for name in CALIBRATION_STEPS)
    try:
        calibration = Calibration(short=short, open=open_end, load=load, standards=standards)
    except InputError as error:
        smallest = min(sweeps, key=lambda name: _size(sweeps[name]))
        if error.code == "standards-mixed-up" and smallest != _LOAD:
            return Doubt(smallest, f"The sweep of the {smallest[4:]} looks like that of the load.")
        return Doubt(step, str(error))
    return _against_load(calibration)


def _against_load(calibration: Calibration) -> Doubt | None:
    """A wrong value scales every impedance, and so also that which the analyzer seems to have."""
    port_ohm = calibration.apply(calibration.load).provenance.port_ohm
    least, most = _USUAL_PORT_OHM
    if port_ohm is None or least < port_ohm < most:
        return None
    stated_ohm = calibration.standards.load_ohm.real
    read_ohm = float(f"{stated_ohm * REFERENCE_OHM / port_ohm:.1g}")
    return Doubt(
        _LOAD,
        f"The load is taken as {stated_ohm:g} ohm, but reads like roughly {read_ohm:g}. Unless a "
        "transformer explains that, its value is wrong, and every impedance will be.",
        LOAD_DIFFERS,
    )


def _against_spikes(step: str, sweep: Sweep, others: Mapping[str, Sweep]) -> Doubt | None:
    """A spike of an earlier standard may show only beside the later ones."""
    grid, before = sweep.frequency_hz, {name: other.s11 for name, other in others.items()}
    found = standard_spikes(grid, {**before, step: sweep.s11})
    if step in found:
        message = f"This has a spike {where(grid, found[step])}. Is the standard on tight?"
        return Doubt(step, message, SPIKES)
    known = standard_spikes(grid, before) if found else {}
    for name in sorted(found.keys() - known.keys()):
        message = f"The {name[4:]} has a spike {where(grid, found[name])}. Was it on tight?"
        return Doubt(name, message, SPIKES)
    return None
