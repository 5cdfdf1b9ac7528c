"""How a real line departs from what its sweeps showed: it drifts, and it is not quite uniform."""

import math
from datetime import datetime
from typing import NamedTuple

import numpy as np

from hfmeas.arrays import Complexes, Floats
from hfmeas.line.base import HIGHEST_COAX_OHM, Probe, Uniform
from hfmeas.uncertainty import COVERAGE_FACTOR, LINE_DRIFT, LINE_ENDS, LINE_MISFIT

from .quality import Quality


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
# 95 % bounds for crude ends: a link of 7 cm, and splayed wires or an open plug. The sweeps show
# their difference. L/Z0 or C·Z0, whichever is less, passes for more line.
_END_H, _END_F = 70e-9, 2e-12
_STRAY_MARGIN = 1.5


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
        self, quality: Quality, frequency_hz: Floats, line: Uniform, stray_s: float | None = None
    ) -> None:
        """`stray_s` is the net stray of the ends, which a model drops but a table keeps."""
        self._line, self.sources = line, tuple[str, ...]()
        z0_ohm = abs(line.z0_ohm[len(frequency_hz) // 2])
        is_coax, is_model = z0_ohm < HIGHEST_COAX_OHM, stray_s is None
        self._drift = self._misfit = None
        if quality.drift:
            bounds = _COAX if is_coax else _TWO_WIRE
            self._drift = Drift(*(quality.drift * b / COVERAGE_FACTOR for b in bounds))
            self.sources += (LINE_DRIFT,) * 3
        self._ends_s = self._stray_h = self._stray_f = 0.0
        self._j_omega = 2j * math.pi * frequency_hz / COVERAGE_FACTOR
        if quality.doubts_ends:
            self._ends_s = min(_END_H / z0_ohm, _END_F * z0_ohm)
            self.sources += (LINE_ENDS,)
            if stray_s:
                self._stray_h = min(_END_H, _STRAY_MARGIN * stray_s * z0_ohm)
                self._stray_f = min(_END_F, _STRAY_MARGIN * stray_s / z0_ohm)
                self.sources += (LINE_ENDS,) * 2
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
        ends = 3 if drift else 0
        if self._ends_s:
            rows[ends] = by_phase * (self._j_omega * self._ends_s)
        if self._stray_h:
            voltage, current = self._line.abcd.toward_antenna(self._line.start)
            rows[ends + 1] = probe.voltage * current * (self._j_omega * self._stray_h)
            rows[ends + 2] = probe.current * voltage * (self._j_omega * self._stray_f)
        if self._misfit is not None:
            # An unknown lump in the line changes γl, and scatters each wave into the other.
            lossy, reactive = self._misfit
            outward, returning = self._line.scattering_slopes(probe)
            both, opposed = outward + returning, outward - returning
            rows[-6], rows[-5], rows[-4] = by_phase * lossy, opposed * lossy, both * (1j * lossy)
            turning = 1j * reactive
            rows[-3], rows[-2], rows[-1] = by_phase * turning, opposed * turning, both * reactive
