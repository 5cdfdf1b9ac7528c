"""The heat that a uniform line makes: R|I|² in its copper and G|U|² in its dielectric."""

import math
from typing import NamedTuple

import numpy as np

from hfmeas.core.arrays import Floats, squared_magnitude

from .base import Run, State
from .standing_wave import crest_position


class Losses(NamedTuple):
    """R and G, for the whole of a run unless said otherwise."""

    series_ohm: Floats
    shunt_siemens: Floats

    @classmethod
    def of(cls, run: Run) -> "Losses":
        """R + jωL = γ·Z0 and G + jωC = γ/Z0, whatever the kind of line."""
        z0_ohm, propagation = run.response.z0_ohm, run.response.propagation
        shunt = propagation / z0_ohm
        # Where a model has no G, the division leaves a rounding error of either sign.
        is_rounding = np.abs(shunt.real) < 1e-14 * np.abs(shunt)
        return cls((propagation * z0_ohm).real, np.where(is_rounding, 0.0, shunt.real))

    @classmethod
    def per_metre(cls, run: Run) -> "Losses":
        """NaN if the run's length is not known."""
        return cls(*(whole / (run.line.length_m or math.nan) for whole in cls.of(run)))

    def heat(self, state: State) -> "Heat":
        return Heat(
            self.series_ohm * squared_magnitude(state.current),
            self.shunt_siemens * squared_magnitude(state.voltage),
        )


class Heat(NamedTuple):
    """In watts, or in watts per metre."""

    copper: Floats
    dielectric: Floats

    @property
    def total(self) -> Floats:
        return self.copper + self.dielectric


def hottest_position(run: Run, antenna: State, losses: Losses) -> Floats:
    """From 0 at the run's antenna end to 1 at its other. Only the ratio of R to G matters."""
    z0_ohm = run.response.z0_ohm
    by_current = losses.series_ohm / squared_magnitude(z0_ohm)
    both = by_current + losses.shunt_siemens
    # The copper's ripple is opposite to the dielectric's. Without loss, follow the current.
    ripple = np.divide(
        losses.shunt_siemens - by_current, both, out=np.full(both.shape, -1.0), where=both > 0
    )
    return crest_position(run.end_state(antenna), z0_ohm, run.response.propagation, ripple)


def whole_heat(run: Run, antenna: State) -> Heat:
    """With waves a and b, the means of |a e^{γx} ± b e^{−γx}|² over the run, times G and R."""
    z0_ohm, propagation = run.response.z0_ohm, run.response.propagation
    voltage, current = run.end_state(antenna)
    forward, backward = (voltage + z0_ohm * current) / 2, (voltage - z0_ohm * current) / 2
    alpha, beta = propagation.real, propagation.imag
    # The mean of e^{2αx} is e^α sinh(α)/α, and that of e^{2jβx} is e^{jβ} sin(β)/β.
    growth = np.exp(alpha)
    envelope = np.sinc(1j * alpha / math.pi).real * (
        squared_magnitude(forward) * growth + squared_magnitude(backward) / growth
    )
    ripple = 2 * np.sinc(beta / math.pi) * (forward * backward.conj() * np.exp(1j * beta)).real
    losses = Losses.of(run)
    return Heat(
        losses.series_ohm * (envelope - ripple) / squared_magnitude(z0_ohm),
        losses.shunt_siemens * (envelope + ripple),
    )
