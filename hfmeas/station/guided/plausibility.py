"""Whether a fresh sweep looks like what the user was asked to connect."""

from collections.abc import Mapping

import numpy as np

from hfmeas.calibration.inference.suitability import is_wide
from hfmeas.calibration.line.checks.far_end import (
    MISFITS,
    End,
    blame,
    end_at_fault,
    is_other_end,
    shows_antenna,
)
from hfmeas.calibration.line.open_short import measure_line
from hfmeas.calibration.sol import Standards
from hfmeas.core.checks.origins import origin_notices
from hfmeas.core.checks.sweeps import errors_of, reading_notices
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep

from .doubt import ALIKE, Doubt, alike
from .standard_checks import against_standard
from .steps import BALANCED_ORDER, LINE_STEPS, connection_of

_MISTAKES = ("open-short-swapped", "uncorrected-data", "reflection-above-one", "corrected-twice")
_OR_THE_OPEN = "If the antenna was on for the open, go back to that step."


def objection(
    step: str, sweep: Sweep, earlier: Mapping[str, Sweep], standards: Standards
) -> Doubt | None:
    """Why the sweep, or one of those before it, seems wrong; or None.

    Standards come raw, and all other sweeps corrected. For a step that is taken again, `earlier`
    should hold the later steps that are kept, too.
    """
    try:
        if step.startswith("cal-"):
            return against_standard(step, sweep, earlier, standards)
        if message := _against_reading(step, sweep) or _against_balanced_step(step, sweep, earlier):
            return Doubt(step, message)
        if step in LINE_STEPS:
            return _against_end(step, {**earlier, step: sweep})
        if connection_of(step) == "antenna":
            return _against_antenna(step, sweep, earlier)
    except InputError as error:
        return Doubt(step, str(error))
    return None


def _against_reading(step: str, sweep: Sweep) -> str | None:
    # Sweeping this step again would not mend a flaw of the calibration.
    inherited = origin_notices(sweep)
    notices = [
        n for n in reading_notices(sweep, errors_of(sweep, None, None), step) if n not in inherited
    ]
    if notices:
        return notices[0].message
    is_of_line = connection_of(step) in (*LINE_STEPS, "antenna")
    for name, gamma in (("nothing", 1), ("the short standard", -1), ("the load standard", 0)):
        if is_of_line and np.abs(sweep.s11 - gamma).max() < ALIKE / 3:
            return f"This looks as if {name} were on the analyzer's port, and no line."
    return None


def _against_end(step: str, sweeps: Mapping[str, Sweep]) -> Doubt | None:
    if step == "open" and (doubt := _against_open(sweeps["open"])):
        return doubt
    if not all(end in sweeps for end in LINE_STEPS):
        return None
    open_end, short = sweeps["open"], sweeps["short"]
    if alike(short, open_end):
        if doubt := _against_open(open_end):
            return Doubt("open", f"The open and the short read alike. {doubt.message}")
        return Doubt("short", "The open and the short read alike. Is the far end shorted?")
    try:
        found = {
            notice.code: notice for notice in measure_line(open=open_end, short=short).warnings
        }
    except InputError as error:
        return _blamed(end_at_fault(open=open_end, short=short)) or Doubt(step, str(error))
    disagree = found.keys() & {*_MISTAKES, *MISFITS} and "open-short-swapped" not in found
    if disagree and (doubt := _blamed(end_at_fault(open=open_end, short=short))):
        return doubt
    if mistake := next((code for code in found if code in _MISTAKES), None):
        return Doubt(step, found[mistake].message)
    if uneven := found.get("non-uniform-line"):
        return Doubt(step, f"{uneven.message} {_OR_THE_OPEN}")
    return None


def _blamed(end: End | None) -> Doubt | None:
    return Doubt(end, blame(end)) if end else None


def _against_open(sweep: Sweep) -> Doubt | None:
    if shows_antenna(sweep):
        return Doubt(
            "open",
            "The antenna, or its balun, seems to be still on the line. Take it off the far end.",
        )
    if is_other_end(sweep, "open"):
        return Doubt("open", "The line seems to be shorted at its far end, not open.")
    return None


def _against_antenna(step: str, sweep: Sweep, earlier: Mapping[str, Sweep]) -> Doubt | None:
    twin = next((end for end in LINE_STEPS if alike(sweep, earlier.get(end))), None)
    if twin is None:
        return None
    is_twin_wrong = twin == "open" and shows_antenna(sweep)
    if not is_twin_wrong and all(end in earlier for end in LINE_STEPS):
        is_twin_wrong = end_at_fault(open=earlier["open"], short=earlier["short"]) == twin
    same = f"This reads just like the line's {twin}"
    if is_twin_wrong:
        return Doubt(twin, f"{same}, and both look like an antenna. Was it on for the {twin} too?")
    # One band cannot tell an open line from an antenna.
    is_unsure = twin == "open" and not is_wide(sweep.frequency_hz)
    message = f"{same}. Is the antenna connected?"
    return Doubt(step, f"{message} {_OR_THE_OPEN}" if is_unsure else message)


def _against_balanced_step(step: str, sweep: Sweep, earlier: Mapping[str, Sweep]) -> str | None:
    """On a balanced line a reads like b, and tied is the same whether open or shorted."""
    if step not in BALANCED_ORDER:
        return None
    state, _, wiring = step.partition("-")
    for other in (name for name in BALANCED_ORDER if alike(sweep, earlier.get(name))):
        other_state, _, other_wiring = other.partition("-")
        if (wiring == "tied") != (other_wiring == "tied"):
            return f"This reads just like {other}. Were the wires changed at the port?"
        if state != other_state and wiring != "tied":
            return f"This reads just like {other}. Was the far end changed?"
    return None
