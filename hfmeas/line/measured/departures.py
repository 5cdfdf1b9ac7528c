"""How a real line departs from what its sweeps showed: it drifts, and it is not quite uniform."""

import math
from datetime import datetime
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from hfmeas.core.arrays import Complexes, Floats, single
from hfmeas.core.uncertainty import (
    COMMON_MODE,
    COVERAGE_FACTOR,
    LINE_DRIFT,
    LINE_ENDS,
    LINE_MISFIT,
    LINE_PLANE,
)
from hfmeas.line.base import HIGHEST_COAX_OHM, Probe, State, Uniform

from .quality import Quality

# Of Z0 (relative) and γl; the two of `Uniform.scattering_jacobian`; a Z and a Y at the antenna's
# end; a Y across the shack end.
_Change: TypeAlias = Literal["z0", "propagation", "alike", "opposed", "series", "shunt", "port"]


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
_END_H, _END_F = 70e-9, 2.5e-12
# Other echoes hide part of that difference. So it counts as a sign of crude ends, not as a bound.
_STRAY_MARGIN = 4.0
# The model leaves a choke's shunt in, and the antenna changes it: one deviation, over its size.
_SHUNT_CHANGE = 1.0
# 95 % bounds for a sample that stands for another length: where its ends lie, to a tape; and how
# the delay per metre and Z0 vary along a reel.
_SAMPLE_ENDS_M, _REEL_DELAY, _REEL_Z0 = 0.01, 0.005, 0.01

LINE_SAMPLE = "line-sample"


def drift_between(first: str, second: str) -> float:
    """From two ISO times: a share of the full drift. If either is unknown, all of it."""
    try:
        apart = datetime.fromisoformat(first) - datetime.fromisoformat(second)
    except (ValueError, TypeError):
        return 1.0
    return math.sqrt(min(abs(apart.total_seconds()) / _FULL_DRIFT_S, 1.0))


def ends_delay_s(z0_ohm: float) -> float:
    """The 95 % bound of the delay that the open and the short add to the line's own."""
    return min(_END_H / z0_ohm, _END_F * z0_ohm)


def plane_phases(quality: Quality, frequency_hz: Floats) -> tuple[Floats, Floats] | None:
    """As for `LineResponse.phase_sigmas`."""
    if quality.plane_sigmas_s is None:
        return None
    nearer_s, farther_s = quality.plane_sigmas_s
    return 2 * math.pi * nearer_s * frequency_hz, 2 * math.pi * farther_s * frequency_hz


class Departures:
    """Rows of errors, as of `Sensitivity`, for the uniform line that ends at the antenna."""

    def __init__(
        self, quality: Quality, frequency_hz: Floats, line: Uniform, stray_s: float | None = None
    ) -> None:
        """`stray_s` is the net stray of the ends, which a model drops but a table keeps."""
        self._line, self._frequency_hz = line, frequency_hz
        self._z0_ohm = float(abs(line.z0_ohm[len(frequency_hz) // 2]))
        self._rows: list[tuple[str, dict[_Change, Complexes | complex]]] = []
        self._stretch = quality.stretch
        if quality.sample_m and not (quality.gamma_error_is_stated and quality.gamma_error == 0):
            self._add_sample(quality.sample_m)
        if quality.drift:
            self._add_drift(quality.drift, quality.unchanged_within or (math.inf,) * 3)
        if quality.doubts_ends:
            self._add_ends(stray_s or 0.0)
        unseen = 0.0
        # An inferred line's unevenness is seen directly, as echoes ahead of the antenna's.
        if stray_s is None and not (quality.gamma_error_is_stated or quality.plane_sigmas_s):
            unseen = _UNSEEN_COAX if self._z0_ohm < HIGHEST_COAX_OHM else _UNSEEN_TWO_WIRE
        if unseen or (quality.unexplained and quality.misfit_profile):
            self._add_misfit(quality, unseen)
        if quality.doubts_shunt:
            size = _SHUNT_CHANGE * quality.shunt_siemens
            self._rows += [(COMMON_MODE, {"port": size}), (COMMON_MODE, {"port": 1j * size})]
        if (sigmas := plane_phases(quality, frequency_hz)) is not None:
            self._rows.append((LINE_PLANE, {"propagation": 1j * single(np.maximum(*sigmas))}))
        self.sources = tuple(source for source, _ in self._rows)

    def fill(self, rows: Complexes, probe: Probe, by_z0: Complexes, by_phase: Complexes) -> None:
        """`by_z0` and `by_phase` are as from `Uniform.jacobian`."""
        jacobian: dict[_Change, Complexes] = {"z0": by_z0, "propagation": by_phase}
        if LINE_MISFIT in self.sources:
            jacobian["alike"], jacobian["opposed"] = self._line.scattering_jacobian(probe)
        if self.sources.count(LINE_ENDS) > 1:
            voltage, current = self._line.end
            jacobian["series"], jacobian["shunt"] = probe.voltage * current, probe.current * voltage
        if COMMON_MODE in self.sources:
            voltage = self._line.start.voltage
            jacobian["port"] = probe.of(self._line.abcd.toward_antenna(State(0 * voltage, voltage)))
        for row, (_, sizes) in zip(rows, self._rows, strict=True):
            (change, size), *others = sizes.items()
            np.multiply(jacobian[change], size, out=row)
            for change, size in others:
                row += jacobian[change] * size

    def _add_drift(self, share: float, seen: tuple[float, ...]) -> None:
        bounds = _COAX if self._z0_ohm < HIGHEST_COAX_OHM else _TWO_WIRE
        loss, delay, z0 = (
            1 / math.hypot(1 / (share * bound), 1 / within) / COVERAGE_FACTOR
            for bound, within in zip(bounds, seen, strict=True)
        )
        propagation = self._line.propagation
        # More skin resistance brings as much internal reactance: dZ = 2 Z0 (1 + j) dα.
        by_skin = (1 + 1j) * loss * propagation.real
        self._rows += [
            (LINE_DRIFT, {"propagation": by_skin, "z0": by_skin / propagation}),
            (LINE_DRIFT, {"propagation": 1j * delay * propagation.imag}),
            (LINE_DRIFT, {"z0": z0}),
        ]

    def _add_sample(self, sample_m: float) -> None:
        share = math.hypot(_SAMPLE_ENDS_M / sample_m, _REEL_DELAY) / COVERAGE_FACTOR
        self._rows += [
            (LINE_SAMPLE, {"propagation": share * self._line.propagation}),
            (LINE_SAMPLE, {"z0": _REEL_Z0 / COVERAGE_FACTOR}),
        ]

    def _add_ends(self, stray_s: float) -> None:
        z0_ohm, j_omega = self._z0_ohm, 2j * math.pi / COVERAGE_FACTOR * single(self._frequency_hz)
        delay_s = self._stretch * ends_delay_s(z0_ohm)
        self._rows.append((LINE_ENDS, {"propagation": j_omega * delay_s}))
        if stray_s:
            self._rows += [
                (LINE_ENDS, {"series": j_omega * min(_END_H, _STRAY_MARGIN * stray_s * z0_ohm)}),
                (LINE_ENDS, {"shunt": j_omega * min(_END_F, _STRAY_MARGIN * stray_s / z0_ohm)}),
            ]

    def _add_misfit(self, quality: Quality, unseen: float) -> None:
        """An unknown lump in the line changes γl, and scatters each wave into the other."""
        knots_hz, lossy, reactive = np.array(quality.misfit_profile or [(1.0, 0.0, 0.0)]).T
        # On the chart's rim, the three rows of each kind add up to √8 times their size.
        scale = _HIDDEN * quality.unexplained / math.sqrt(8)
        # What a sample's fit took for line is repeated along a greater length.
        scale *= max(self._stretch, 1.0)
        for sizes, phase in ((lossy, 1 + 0j), (np.hypot(reactive, unseen), 1j)):
            if sizes.any():
                size = phase * single(np.interp(self._frequency_hz, knots_hz, scale * sizes))
                self._rows += [
                    (LINE_MISFIT, {"propagation": size}),
                    (LINE_MISFIT, {"opposed": size}),
                    (LINE_MISFIT, {"alike": 1j * size}),
                ]
