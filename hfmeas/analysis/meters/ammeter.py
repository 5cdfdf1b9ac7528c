"""The antenna from an RF ammeter that is moved along its line.

At x from the line's end, I = a e^{γx} (1 − Γ e^{−2γx}). The current is least where the second term
is real and positive, which gives the phase of Γ; the greatest over the least gives its size.
"""

import math
from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Floats, floats
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.text.lengths import length_as
from hfmeas.core.text.references import ref
from hfmeas.line.base import Line, State
from hfmeas.line.nominal.datasheet import NominalLine, Tolerances

from .scalar import PHASES, TOTAL_REFLECTION, Region

# A needle's error does not vanish at the foot of its scale, but is as if it stood this far up.
_FOOT_OF_SCALE = 0.2
# By so much a tape measure and the leads to the antenna leave a place in doubt.
_PLACE_M = 0.15
# A measured line's Z0, and its wavelength along a tape measure.
_MEASURED = Tolerances(z0=0.01, velocity_factor=0.01)
# Points all over a unit sphere, whose axes are three independent errors.
_HEIGHTS = np.sin(np.linspace(-math.pi / 2, math.pi / 2, 13))
_AROUND = np.outer(np.sqrt(1 - _HEIGHTS**2), PHASES).ravel()
_SPHERE = np.array([_AROUND.real, _AROUND.imag, np.repeat(_HEIGHTS, len(PHASES))])


@dataclass(frozen=True, kw_only=True)
class Currents:
    """A trough of the current, and the crest next to it. RMS, in one wire."""

    greatest_a: float
    least_a: float
    least_from_antenna_m: float

    def __post_init__(self) -> None:
        if self.least_a > self.greatest_a:
            raise InputError("The least current exceeds the greatest. Are they exchanged?")


class StandingWave:
    """On the line that is nearest to the antenna."""

    def __init__(self, currents: Currents, line: Line, frequency_hz: float) -> None:
        self._currents, self._frequency_hz = currents, floats(frequency_hz)
        self._response = line.evaluate(self._frequency_hz)
        self._run = next(line.runs(self._response))
        length_m, place_m = self._run.line.length_m, currents.least_from_antenna_m
        if length_m is None:
            raise InputError(f"To place the ammeter on it, the line needs its {ref('length_m')}.")
        if place_m > length_m:
            raise InputError(
                f"The least current cannot lie {length_as(place_m)} along a line of "
                f"{length_as(length_m)}."
            )
        self._per_m = complex(self._run.response.propagation[0]) / length_m
        self._quarter_m = math.pi / 2 / self._per_m.imag
        self._holds_crest = max(place_m, length_m - place_m) >= self._quarter_m
        is_toward_antenna = self._holds_crest and place_m + self._quarter_m > length_m
        self._to_crest_m = -self._quarter_m if is_toward_antenna else self._quarter_m

    def notices(self) -> list[Notice]:
        if self._holds_crest:
            return []
        message = (
            f"The current's crest lies {length_as(self._quarter_m, '.3g')} from its trough, which "
            "is beyond either end of this line. If the greatest current was read at an end, the "
            "true SWR is higher than shown, and the impedance is wrong."
        )
        return [Notice("lower-bound-only", message)]

    def as_read(self) -> Region:
        return self._region(np.zeros((3, 1)), 0.0)

    def within(self, tolerance: float) -> Region:
        """With the errors of the needle, of the trough's place, and of Z0."""
        return self._region(np.hstack([np.zeros((3, 1)), _SPHERE]), tolerance)

    def _region(self, shares: Floats, tolerance: float) -> Region:
        currents, line = self._currents, self._run.line
        known = line.tolerances if isinstance(line, NominalLine) else _MEASURED
        least_reach_a = tolerance * (currents.least_a + _FOOT_OF_SCALE * currents.greatest_a)
        least_reach_a = math.hypot(least_reach_a, tolerance * currents.least_a)
        least_a = np.maximum(currents.least_a + least_reach_a * shares[0], 0)
        # The crest is e^{αs} + ρ e^{−αs} where the trough, s before it, is 1 − ρ.
        growth, ratio = math.exp(self._per_m.real * self._to_crest_m), least_a / currents.greatest_a
        size = np.minimum((1 - ratio * growth) / (1 + ratio / growth), TOTAL_REFLECTION)
        wave_a = currents.greatest_a / (growth + size / growth)
        z0_ohm = self._run.response.z0_ohm * (1 + known.z0 * shares[2])
        to_trough = self._per_m * currents.least_from_antenna_m
        blur = math.hypot(
            self._blur_rad(tolerance),
            known.velocity_factor * to_trough.imag,
            _PLACE_M * self._per_m.imag if tolerance else 0.0,
            # The skin effect adds as much phase as loss, which a line's figures may leave out.
            2 * to_trough.real,
        )
        to_trough_moved = np.exp(to_trough + 1j * blur * shares[1])
        forward, backward = wave_a / to_trough_moved, wave_a * size * to_trough_moved
        antenna = State(z0_ohm * (forward + backward), forward - backward)
        if self._run.beyond is not None:
            antenna = self._run.beyond.toward_antenna(antenna)
        reference_ohm = float(self._run.response.z0_ohm[0].real)
        return Region(
            frequency_hz=self._frequency_hz,
            gamma=antenna.reflection(reference_ohm)[np.newaxis],
            reference_ohm=reference_ohm,
            power_w=self._response.abcd.toward_shack(antenna).power()[np.newaxis],
            power_tolerance=2 * tolerance,
            at_shack=False,
        )

    def _blur_rad(self, tolerance: float) -> float:
        """A trough is flat: its place is lost until the current has risen by half the tolerance.

        I² = least² + (greatest² − least²) sin² βx.
        """
        least_a, greatest_a = self._currents.least_a, self._currents.greatest_a
        rise_a = tolerance / 2 * max(least_a, _FOOT_OF_SCALE * greatest_a)
        rise, swing = (least_a + rise_a) ** 2 - least_a**2, greatest_a**2 - least_a**2
        return math.asin(math.sqrt(rise / swing)) if rise < swing else math.pi / 2
