"""Whether a line's far end was what its sweep is said to show, and if not, which sweep is wrong.

An open or shorted line returns one echo, and the model of a uniform line fits that sweep alone.
An antenna rings on, and no such model comes near.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

from hfmeas.core.checks.sweeps import errors_of
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import typical_magnitude
from hfmeas.core.sweep import Sweep
from hfmeas.line.base import HIGHEST_COAX_OHM, State

from ...inference.suitability import is_wide
from ..fit import fit_line
from ..guess import Guess, line_guesses
from ..open_short import FEWEST_POINTS_TO_FIT

End: TypeAlias = Literal["open", "short"]

MISFITS = ("non-uniform-line", "poor-fit")

# In Γ against the line's Z0. Uneven two-wire line with loose leads leaves half of this.
_MOST_OF_A_BARE_END = 0.05
_FAR_WORSE = 3.0
_MOST_POINTS = 400


def is_other_end(sweep: Sweep, end: End) -> bool:
    """Whether the echo has the wrong sign: shorted for open, or open for shorted."""
    # The sign is that at 0 Hz, which one band is too far from to show.
    if len(sweep) < FEWEST_POINTS_TO_FIT or sweep.frequency_hz[-1] < 1.5 * sweep.frequency_hz[0]:
        return False
    guess = _guess(sweep, end)
    return guess.offset_rad > 0.8 * math.pi and not guess.turns_unsure


def shows_antenna(sweep: Sweep) -> bool:
    """Whether a sweep that should be of an open line plainly has something on the line's end."""
    if not is_wide(sweep.frequency_hz):
        return False
    if any(_misfit(sweep, end) < _MOST_OF_A_BARE_END for end in ("open", "short")):
        return False
    # A second cable misfits too. Only the slower search for the line's end tells the two apart.
    from ...inference.infer import infer_line

    try:
        found = infer_line(sweep)
    except InputError:
        return False
    plane = (found.beyond or found).plane
    # At the end of coax, two-wire line passes for a resistance. Little else follows two-wire line.
    is_telling = found.z0_ohm > HIGHEST_COAX_OHM and plane in ("resistance", "unknown")
    return is_telling or plane in ("wire", "network")


def end_at_fault(*, open: Sweep, short: Sweep) -> End | None:
    """Of two sweeps that do not describe one uniform line. None if neither stands out."""
    # Over one band, a line can be found to fit nearly anything.
    if not (is_wide(open.frequency_hz) and is_wide(short.frequency_hz)):
        return None
    misfits: dict[End, float] = {"open": _misfit(open, "open"), "short": _misfit(short, "short")}
    better, worse = sorted(misfits, key=misfits.__getitem__)
    # A balun or a second cable in the path spoils the fit of both.
    is_other_sound = misfits[better] < _MOST_OF_A_BARE_END
    stands_out = misfits[worse] > max(_FAR_WORSE * misfits[better], _MOST_OF_A_BARE_END)
    return worse if is_other_sound and stands_out else None


def blame(end: End) -> str:
    if end == "open":
        return (
            "The short looks right, but the open does not. Was the antenna still on the line "
            "when the open was swept?"
        )
    return (
        "The open looks right, but the short does not. Is the link across the far end short and "
        "tight?"
    )


def with_suspect(warnings: Sequence[Notice], sweeps: Mapping[str, Sweep]) -> tuple[Notice, ...]:
    """A line's warnings, with the sweep at fault named in that of a misfit."""
    # A third sweep is taken for a balun or a second cable, and then neither end is a plain line's.
    if "load" in sweeps or not any(notice.code in MISFITS for notice in warnings):
        return tuple(warnings)
    end = end_at_fault(open=sweeps["open"], short=sweeps["short"])
    return tuple(
        Notice(n.code, f"{blame(end)} {n.message}") if end and n.code in MISFITS else n
        for n in warnings
    )


def _guess(sweep: Sweep, end: End) -> Guess:
    seen = State.from_reflection(sweep.s11, sweep.reference_ohm)
    other = seen.inverted(typical_magnitude(sweep.impedance_ohm))
    pair = (seen, other) if end == "open" else (other, seen)
    return line_guesses(sweep.frequency_hz, *pair, None)[0]


def _misfit(sweep: Sweep, end: End) -> float:
    """What the best uniform line with that end leaves."""
    guess, gamma_error = _guess(sweep, end), errors_of(sweep, None, None).gamma_error
    stride = max(len(sweep) // _MOST_POINTS, 1)
    fewer = Sweep(
        sweep.frequency_hz[::stride], sweep.s11[::stride], reference_ohm=sweep.reference_ohm
    )
    try:
        fit = fit_line({end: fewer}, guess, load_ohm=50, known_ends={}, gamma_error=gamma_error)
    except InputError:
        return math.inf
    return fit.close_misfit.on_line
