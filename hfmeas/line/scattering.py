"""A line or a part as a `skrf.Network`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hfmeas.core.arrays import Floats
from hfmeas.core.errors import InputError
from hfmeas.core.networks import Frequency, is_frequency, new_network, wrong_kind
from hfmeas.core.sweep import checked_frequencies

from .base import Abcd, line_frequencies


def two_port(
    abcd_at: Callable[[Floats], Abcd],
    frequency_hz: ArrayLike | Frequency | None,
    reference_ohm: float,
    *,
    simulated: bool,
) -> Any:
    """S11 = (A + B/R − CR − D)/Σ and S21 = 2/Σ, where Σ = A + B/R + CR + D."""
    if frequency_hz is None:
        raise InputError("Give the frequencies, as an array in Hz or as a skrf.Frequency.")
    if not 0 < reference_ohm < np.inf:
        raise InputError(f"The reference impedance must be positive, not {reference_ohm} ohm.")
    given = np.asarray(frequency_hz.f if is_frequency(frequency_hz) else _plain(frequency_hz))
    grid = line_frequencies(checked_frequencies(given))
    a, b, c, d = abcd_at(grid)
    series, shunt = b / reference_ohm, c * reference_ohm
    through = np.full(len(grid), 2)
    rows = [[a + series - shunt - d, through], [through, d + series - shunt - a]]
    s = np.moveaxis(np.array(rows) / (a + series + shunt + d), -1, 0)
    return new_network(grid, s, reference_ohm, simulated=simulated)


def _plain(given: Any) -> Any:
    is_numbers = isinstance(given, int | float | list | tuple | range) or hasattr(given, "dtype")
    if not is_numbers or np.asarray(given).dtype.kind not in "iuf":
        raise wrong_kind(given, "frequency_hz", "numbers in Hz or a skrf.Frequency")
    return given
