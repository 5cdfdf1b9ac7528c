"""How a detector channel's output follows the RF, and the fit that finds that out."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.errors import InputError
from hfmeas.core.samples import DetectorInfo, LawName

FEWEST_LEVELS = 3
# An AD8307's 25 mV/dB into a 5 V converter.
_NOMINAL_LOG_SPAN_DB = 200.0
# A Schottky or germanium diode behind a 20 V scale, to steer what the levels leave open.
_USUAL_KNEE, _USUAL_LEAK = 0.0015, 0.003
# 25 W: about the middle of the levels at which a bridge is calibrated.
_MIDDLE_ROOT_W = 5.0


@dataclass(frozen=True, kw_only=True)
class Law:
    """From a channel's value x, less `zero`, to the wave's amplitude in √watts.

    diode: a peak detector obeys ln I0(a/knee) = x/knee + ln(1 + x/leak); the amplitude is gain·a.
           That is a square law for small signals, and linear less a drop for large ones.
    log:   gain·10^((x − 1)·span_db/20).
    meter: gain·x.
    """

    kind: LawName
    gain: float
    zero: float = 0.0
    knee: float = 0.0
    leak: float = 0.0
    span_db: float = 0.0
    misfit: float = 0.0
    """The largest relative error in amplitude at the levels that were fitted."""

    @classmethod
    def nominal(cls, info: DetectorInfo) -> "Law":
        """Without a full-scale power the gain is arbitrary, and only ratios mean anything."""
        gain = 1.0 if info.law == "meter" else math.sqrt(info.full_scale_w or 1000)
        span_db = _NOMINAL_LOG_SPAN_DB if info.law == "log" else 0.0
        return cls(kind=info.law, gain=gain, span_db=span_db)

    def amplitude(self, values: Floats) -> Floats:
        if self.kind == "log":
            return np.asarray(self.gain * 10 ** ((values - 1) * self.span_db / 20))
        x = np.maximum(values - self.zero, 0)
        if not self.knee:
            return np.asarray(self.gain * x)
        logarithm = np.log(x / self.knee + np.log1p(x / self.leak) + 1e-300)
        return np.asarray(self.gain * self.knee * np.exp(np.interp(logarithm, *_inverse_bessel())))

    def shapes(self, values: Floats) -> Floats:
        """The ways in which the law may be off, as changes of ln amplitude along a last axis.

        They are per unit of ln knee, of ln leak, and of an exponent of the amplitude.
        """
        values = np.maximum(values, self.zero + 1e-6) if self.kind != "log" else values
        level, step = np.log(self.amplitude(values)), 0.01
        knee, leak = (
            (np.log(law.amplitude(values)) - level) / step
            for law in (
                replace(self, knee=self.knee * (1 + step)),
                replace(self, leak=self.leak * (1 + step)),
            )
        )
        return np.stack([knee, leak, level - math.log(_MIDDLE_ROOT_W)], axis=-1)


@cache
def _inverse_bessel() -> tuple[Floats, Floats]:
    """ln ln I0(z) against ln z."""
    from scipy.special import i0e

    z = np.geomspace(1e-4, 1e7, 3000)
    return np.log(np.log(i0e(z)) + z), np.log(z)


def check_levels(amplitudes: Floats) -> None:
    if len(set(amplitudes.tolist())) < FEWEST_LEVELS or amplitudes.max() < 2 * amplitudes.min():
        raise InputError(f"Calibrate at {FEWEST_LEVELS} powers or more, spread over 6 dB or more.")


def fit_law(kind: LawName, values: Floats, amplitudes: Floats, zero: float, channel: str) -> Law:
    """From a channel's mean `values` at known `amplitudes`."""
    order = np.argsort(amplitudes)
    check_levels(amplitudes)
    if np.any(np.diff(values[order], prepend=zero) <= 0):
        raise InputError(
            f"The {channel} reading does not rise with each higher power. Check which way round "
            "the bridge was, and that the transmitter was keyed.",
            code="standards-mixed-up",
        )
    if kind == "log":
        span_db, top_db = np.polyfit(values - 1, 20 * np.log10(amplitudes), 1).tolist()
        law = Law(kind=kind, gain=10 ** (top_db / 20), zero=zero, span_db=span_db)
    elif kind == "meter":
        law = Law(kind=kind, gain=float(np.exp(np.mean(np.log(amplitudes / values)))))
    else:
        law = _fit_diode(values, amplitudes, zero)
    misfit = float(np.abs(law.amplitude(values) / amplitudes - 1).max())
    return replace(law, misfit=misfit)


def _fit_diode(values: Floats, amplitudes: Floats, zero: float) -> Law:
    from scipy.optimize import least_squares

    def law(logarithms: Floats) -> Law:
        gain, knee, leak = np.exp(logarithms).tolist()
        return Law(kind="diode", gain=gain, zero=zero, knee=knee, leak=leak)

    usual = np.log([amplitudes.max() / (values.max() - zero), _USUAL_KNEE, _USUAL_LEAK])

    def residuals(logarithms: Floats) -> Floats:
        # Powers are set to about 1 %; the diode's two constants are known to within a factor.
        errors = np.log(law(logarithms).amplitude(values) / amplitudes) / 0.005
        return np.concatenate([errors, (logarithms - usual)[1:] / [1.5, 3.0]])

    return law(least_squares(residuals, usual, bounds=(usual - 12, usual + 6)).x)
