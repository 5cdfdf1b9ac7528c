"""Where else an echo may lie: a sweep cannot tell delays apart that differ by 1/(2 · step).

Two things can. A longer line loses more, and turns the phase of the sweep's first point further.
"""

import cmath
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hfmeas.core.arrays import Floats

from .ends import End
from .loss import LossShapes
from .peeling import Echo, kind_of_phase
from .transform import Transform

# A drum of 500 ft of solid coax; and 600 m, thought of only if nothing shorter fits.
_LONGEST_USUAL_S, _LONGEST_S = 0.8e-6, 3e-6
# Nobody misjudges a length by more than this factor.
_MOST_MISJUDGED = 2
# At 300 MHz: a fifth below LMR-400, and open-wire line.
_LEAST_OF_COAX_NP_PER_S, _LEAST_OF_TWO_WIRE_NP_PER_S = 3.5e6, 0.5e6
# What a hobby analyzer's calibration leaves in a reflection's size, and in its phase at low HF.
_SIZE_ERROR, _PHASE_ERROR = 0.02, 0.012
# A cable's Z0 is off by up to this share, which turns the phase by as much.
_Z0_ERROR = 0.06
# The port's own echo, from a cable of the right Z0.
_USUAL_AT_PORT = 0.05
# Beside a lone echo, the others come to less than this share of it.
_LONE = 0.1
# An open or a short reflects at least this at the first point, or its phase says too little.
_LEAST_AT_START = 0.5
# An open behind 100 m of RG-58 still reflects this at 20 MHz. A matched load does not.
_LEAST_AT_BOTTOM = 0.2


class Fold(NamedTuple):
    """`delays_s` are where the echo may truly lie, apart from where it shows, nearest first."""

    echo: Echo
    delays_s: list[float]
    is_settled: bool
    """Whether it lies at the first of them, and nowhere else."""


def suspected_echo(end: End, echoes: list[Echo]) -> Echo | None:
    """The echo that could be the far end, folded back. None if the end is where it should be."""
    if end.check == "agrees":
        return None
    clear = [e for e in echoes if e.size and (e.delay_s or e.reflection > _USUAL_AT_PORT)]
    return end.echo or max(clear, key=lambda echo: echo.reflection, default=None)


def possible_fold(
    transform: Transform,
    echo: Echo,
    direct: list[Echo],
    stated_s: tuple[float, float] | None,
    losses: LossShapes,
    *,
    is_coax: bool,
) -> Fold | None:
    """`echo` is the one of `direct` that is taken for the end. `stated_s` bounds its delay."""
    delays_s = np.arange(echo.delay_s, _LONGEST_S, transform.period_s).tolist()
    others = [other for other in direct if other is not echo]
    is_strongest = all(other.reflection < echo.reflection for other in others)
    if stated_s:
        low_s, high_s = stated_s[0] - transform.resolution_s, stated_s[1] + transform.resolution_s
        if as_stated := [delay_s for delay_s in delays_s[1:] if low_s <= delay_s <= high_s]:
            return Fold(echo, as_stated, is_strongest and len(as_stated) == 1)

    if not _falls_off(transform):
        return None
    least = _least_loss(transform, losses, is_coax=is_coax)
    nearer = sum(other.reflection for other in others if other.delay_s < echo.delay_s)
    fitting = [
        delay_s for delay_s in delays_s if _is_weak_enough(transform, least * delay_s, nearer)
    ]
    is_lone = sum(other.reflection for other in others if other.delay_s) < _LONE * echo.reflection
    is_doubted = is_lone and _is_too_dull(transform, echo, losses)
    if is_lone and abs(transform.gamma[0]) > _LEAST_AT_START:
        in_phase = [delay_s for delay_s in fitting if _suits_first_point(transform, delay_s)]
        if len(in_phase) == 1 and in_phase[0] != echo.delay_s:
            return Fold(echo, in_phase, is_settled=True)
        is_doubted |= bool(in_phase) and echo.delay_s not in in_phase
        fitting = in_phase or fitting
    longest_s = _MOST_MISJUDGED * stated_s[1] if stated_s else _LONGEST_USUAL_S
    further = [d for d in fitting if d > echo.delay_s and (is_doubted or d <= longest_s)]
    return Fold(echo, further, is_settled=False) if further else None


def hides_its_end(transform: Transform) -> bool:
    """Whether only the first few points reflect, as when a long line is swept far too high."""
    is_short = transform.period_s < _LONGEST_USUAL_S
    return is_short and abs(transform.gamma[0]) > _LEAST_AT_START and _falls_off(transform)


def unfolded(transform: Transform, fold: Fold, losses: LossShapes) -> Echo:
    """The echo at its true delay, where it has another phase and has passed more line."""
    delay_s = fold.delays_s[0]
    received = (transform.probes(np.array([delay_s])) @ transform.gamma)[0]
    size = fold.echo.size
    if losses.usual.any():
        size = float(abs(received) / (transform.weights @ np.exp(-losses.usual * delay_s)))
    lag = -math.log(abs(received) / (size or 1)) / 4
    kind = kind_of_phase(received * cmath.exp(1j * lag))
    return replace(fold.echo, delay_s=delay_s, kind=kind, size=size)


def moved(echoes: list[Echo], shown: Echo, true: Echo) -> list[Echo]:
    """With the end at its true delay, and all that follows it moved as far."""
    place, by_s = echoes.index(shown), true.delay_s - shown.delay_s
    behind = [replace(echo, delay_s=echo.delay_s + by_s) for echo in echoes[place + 1 :]]
    return [*echoes[:place], true, *behind]


def _least_loss(transform: Transform, losses: LossShapes, *, is_coax: bool) -> Floats:
    if losses.usual.any():
        return np.asarray(losses.possible[0])
    least = _LEAST_OF_COAX_NP_PER_S if is_coax else _LEAST_OF_TWO_WIRE_NP_PER_S
    return least * np.sqrt(transform.frequency_hz / 300e6)


def _falls_off(transform: Transform) -> bool:
    """Whether the sweep reflects much at its bottom and less higher up, as a far end makes it."""
    seen = np.abs(transform.gamma)
    bottom = seen[: len(seen) // 5].max()
    return bool(bottom > _LEAST_AT_BOTTOM and bottom > seen[len(seen) // 2 :].mean())


def _is_weak_enough(transform: Transform, loss_np: Floats, nearer: float) -> bool:
    """Whether nine tenths of the sweep could have come back through this loss."""
    excess = np.abs(transform.gamma) - np.exp(-loss_np)
    return bool(np.quantile(excess, 0.9) < nearer + _SIZE_ERROR)


def _is_too_dull(transform: Transform, echo: Echo, losses: LossShapes) -> bool:
    """Whether the echo falls off by more than the worst line could make it, where it shows."""
    third = len(transform.gamma) // 3
    seen, worst = np.abs(transform.gamma), np.exp(-losses.possible[-1] * echo.delay_s)
    allowed = seen[:third].mean() * worst[-third:].mean() / worst[:third].mean()
    return bool(seen[-third:].mean() < allowed - _SIZE_ERROR)


def _suits_first_point(transform: Transform, delay_s: float) -> bool:
    """Whether an open or a short at this delay would give the first point its phase."""
    first, turn = transform.gamma[0], 4 * math.pi * transform.frequency_hz[0] * delay_s
    # Copper delays by as many radians as it loses nepers. Squaring makes open and short alike.
    loss_np = abs(math.log(abs(first)))
    off = abs(cmath.phase((first * cmath.exp(1j * turn)) ** 2)) / 2
    return bool(off < _PHASE_ERROR + 1.5 * loss_np + _Z0_ERROR * min(turn, 1))
