"""How a real line departs from what its sweeps showed: it drifts, and it is not quite uniform."""

import math
from datetime import datetime
from typing import NamedTuple

import numpy as np

from hfmeas.arrays import Complexes, Floats
from hfmeas.line.base import Probe, Uniform
from hfmeas.uncertainty import COVERAGE_FACTOR, LINE_DRIFT, LINE_ENDS, LINE_MISFIT

from .quality import Quality

HIGHEST_COAX_OHM = 150.0


class Drift(NamedTuple):
    """Relative 95 % bounds."""

    loss: float
    delay: float
    z0: float


# For 20 to 30 K either way: copper's skin loss moves by 0.2 %/K, the delay by up to 100 ppm/K.
_COAX = Drift(loss=0.06, delay=0.002, z0=0.002)
# An open line also sags, and its dielectric takes up moisture. Rain is not covered.
_TWO_WIRE = Drift(loss=0.1, delay=0.002, z0=0.004)
# Noon and night differ by as much as two days do.
_FULL_DRIFT_S = 12 * 3600.0
# Open and short show two of a two-port's three unknowns, and the fit bends to hide part of those.
_HIDDEN = 1.5
# A model that fits well still misses this much, in an unevenness or ends that it has absorbed.
_UNSEEN_COAX, _UNSEEN_TWO_WIRE = 0.003, 0.006
# The open's C and the short's L together pass for more line: up to C·Z0 or L/Z0, whichever is less.
_ENDS_COAX_S, _ENDS_TWO_WIRE_S = 0.07e-9, 0.12e-9


def drift_between(first: str, second: str) -> float:
    """From two ISO times: a share of the full drift. If either is unknown, all of it."""
    try:
        apart = datetime.fromisoformat(first) - datetime.fromisoformat(second)
    except (ValueError, TypeError):
        return 1.0
    return math.sqrt(min(abs(apart.total_seconds()) / _FULL_DRIFT_S, 1.0))


class Departures:
    """Rows of errors, as of `Sensitivity`, for the uniform line that ends at the antenna."""

    def __init__(
        self, quality: Quality, frequency_hz: Floats, line: Uniform, *, is_model: bool
    ) -> None:
        self._line, self.sources = line, tuple[str, ...]()
        is_coax = abs(line.z0_ohm[len(frequency_hz) // 2]) < HIGHEST_COAX_OHM
        self._drift = self._misfit = None
        if quality.drift:
            bounds = _COAX if is_coax else _TWO_WIRE
            self._drift = Drift(*(quality.drift * b / COVERAGE_FACTOR for b in bounds))
            self.sources += (LINE_DRIFT,) * 3
        self._ends_rad = None
        if is_model and quality.doubts_ends:
            delay_s = _ENDS_COAX_S if is_coax else _ENDS_TWO_WIRE_S
            self._ends_rad = (2j * math.pi * delay_s / COVERAGE_FACTOR) * frequency_hz
            self.sources += (LINE_ENDS,)
        unseen = 0.0
        if is_model and not quality.gamma_error_is_stated:
            unseen = _UNSEEN_COAX if is_coax else _UNSEEN_TWO_WIRE
        if unseen or (quality.unexplained and quality.misfit_profile):
            knots_hz, lossy, reactive = np.array(quality.misfit_profile or [(1.0, 0.0, 0.0)]).T
            # On the chart's rim, the three rows of each kind add up to √8 times their size.
            scale = _HIDDEN * quality.unexplained / math.sqrt(8)
            self._misfit = [
                np.interp(frequency_hz, knots_hz, scale * size)
                for size in (lossy, np.hypot(reactive, unseen))
            ]
            self.sources += (LINE_MISFIT,) * 6

    def fill(self, rows: Complexes, probe: Probe, by_z0: Complexes, by_phase: Complexes) -> None:
        """`by_z0` and `by_phase` are as from `Uniform.slopes`."""
        propagation = self._line.propagation
        if (drift := self._drift) is not None:
            # More skin resistance brings as much internal reactance: dZ = 2 Z0 (1 + j) dα.
            per_neper = (1 + 1j) * (by_phase + by_z0 / propagation)
            rows[0] = per_neper * (drift.loss * propagation.real)
            rows[1] = by_phase * (1j * drift.delay * propagation.imag)
            rows[2] = by_z0 * drift.z0
        if self._ends_rad is not None:
            rows[self.sources.index(LINE_ENDS)] = by_phase * self._ends_rad
        if self._misfit is not None:
            # An unknown lump in the line changes γl, and scatters each wave into the other.
            lossy, reactive = self._misfit
            outward, returning = self._line.scattering_slopes(probe)
            both, opposed = outward + returning, outward - returning
            rows[-6], rows[-5], rows[-4] = by_phase * lossy, opposed * lossy, both * (1j * lossy)
            turning = 1j * reactive
            rows[-3], rows[-2], rows[-1] = by_phase * turning, opposed * turning, both * reactive
