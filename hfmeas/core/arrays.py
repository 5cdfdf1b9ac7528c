"""Array types and the conversions that dataclasses share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
# numpy's own stubs cannot follow mixed real and complex arithmetic, so this stays open.
Complexes: TypeAlias = NDArray[Any]
Flags: TypeAlias = NDArray[np.bool_]
Words: TypeAlias = NDArray[np.str_]

GRID_TOLERANCE = 1e-6
FEW_POINTS = 12
"""Up to this many points, each is judged alone: there is no trend to judge it against."""
_BLOCK = 4096


def floats(values: ArrayLike) -> Floats:
    """`values` as a real array of at least one dimension."""
    return np.atleast_1d(np.asarray(values, dtype=np.float64))


def complexes(values: ArrayLike) -> Complexes:
    """`values` as a complex array of at least one dimension."""
    return np.atleast_1d(np.asarray(values, dtype=np.complex128))


def squared_magnitude(values: Complexes) -> Floats:
    """|z|², without the square root that `abs` would take."""
    return np.asarray(values.real**2 + values.imag**2)


def weighted(weights: Floats, rows: Complexes) -> Complexes:
    """weights @ rows, as one real product: numpy would first make the weights complex."""
    real = rows.real.dtype
    return np.asarray(weights.astype(real, copy=False) @ rows.view(real)).view(rows.dtype)


def single(values: Any) -> Complexes:
    """In single precision, which is enough for the size of an error, and far quicker."""
    return np.asarray(values, np.complex64 if np.iscomplexobj(values) else np.float32)


def same_grid(first_hz: Floats, second_hz: Floats) -> bool:
    """Whether two lists of frequencies agree, but for the rounding of a text file."""
    return first_hz.shape == second_hz.shape and bool(
        np.all(np.abs(first_hz - second_hz) <= GRID_TOLERANCE * first_hz)
    )


def within(frequency_hz: Floats, start_hz: float, stop_hz: float) -> Flags:
    """Which frequencies lie in a span, but for the rounding of a text file."""
    return (frequency_hz >= start_hz * (1 - GRID_TOLERANCE)) & (
        frequency_hz <= stop_hz * (1 + GRID_TOLERANCE)
    )


def gaps(frequency_hz: Floats) -> Flags:
    """Which steps leap from one swept band to the next, so that nothing is known in between."""
    steps = np.diff(frequency_hz)
    if len(frequency_hz) <= FEW_POINTS and steps.size and np.ptp(steps) > 0.01 * steps.max():
        return np.asarray(steps > 0.1 * frequency_hz[:-1])
    neighbours = np.pad(steps, 1, mode="reflect") if len(steps) > 1 else np.full(3, np.inf)
    longer = steps > 5 * np.maximum(neighbours[:-2], neighbours[2:])[: len(steps)]
    return np.asarray(longer & (steps > 0.02 * frequency_hz[:-1]))


def amid_even_steps(frequency_hz: Floats) -> Flags:
    """Which points have two neighbours on either side, with no leap to another band among them."""
    if len(frequency_hz) < 5:
        return np.zeros(len(frequency_hz), dtype=bool)
    steps = sliding_window_view(np.diff(frequency_hz), 4)
    return np.pad(steps.max(axis=1) <= 5 * steps.min(axis=1), 2)


def covered(wanted_hz: Floats, known_hz: Floats) -> Flags:
    """Which frequencies lie within the known ones' span, and in none of their gaps."""
    inside = within(wanted_hz, known_hz[0], known_hz[-1])
    for at in np.flatnonzero(gaps(known_hz)):
        inside &= within(wanted_hz, 0, known_hz[at]) | within(wanted_hz, known_hz[at + 1], np.inf)
    return inside


def interpolate(wanted_hz: Floats, known_hz: Floats, values: Complexes) -> Complexes:
    """The cubic through the four nearest known points; exact at the known points."""
    if same_grid(wanted_hz, known_hz):
        return values
    order = min(4, len(known_hz))
    first = np.clip(np.searchsorted(known_hz, wanted_hz) - 2, 0, len(known_hz) - order)
    nodes = [known_hz[first + offset] for offset in range(order)]
    result = np.zeros(len(wanted_hz), dtype=complex)
    for offset, node in enumerate(nodes):
        weight = np.ones(len(wanted_hz))
        for other in nodes[:offset] + nodes[offset + 1 :]:
            weight *= (wanted_hz - other) / (node - other)
        result += weight * values[first + offset]
    return result


def running_median(values: Floats, reach: int) -> Floats:
    """The median of each value and `reach` neighbours on either side."""
    padded = np.pad(values, reach, mode="reflect")
    return np.asarray(np.median(sliding_window_view(padded, 2 * reach + 1), axis=1))


def blocks(points: int) -> list[slice]:
    """A long sweep is worked in parts that fit the processor's cache, which also bounds memory."""
    return [slice(first, first + _BLOCK) for first in range(0, points, _BLOCK)]
