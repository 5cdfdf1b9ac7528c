"""From what a meter's needles show to the reflections at its terminals that would show so.

Forward and reflected power fix |Γ|. The current fixes |1 − Γ| = I √(Rb/Pf). Those two circles cross
twice, at R = (Pf − Pr)/I² and |Z|² = 2 Rb (Pf + Pr)/I² − Rb², with either sign of X.
"""

from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Complexes, Flags, Floats, squared_magnitude
from hfmeas.line.base import Abcd, Line, State

from .scalar import PHASES, TOTAL_REFLECTION

# A needle is commonly sold as good to 5 %, and a bridge that nobody has trimmed nulls to 25 dB.
USUAL_TOLERANCE = 0.05
USUAL_DIRECTIVITY_DB = 25.0

_RINGS = np.concatenate([PHASES, PHASES[::4] * 2 / 3, PHASES[::8] / 3])
_AXIS_SHARES = np.linspace(-1, 1, 41)


@dataclass(frozen=True)
class MeterErrors:
    """95 % bounds. `tolerance` is relative, of each reading; `directivity` is a reflection."""

    tolerance: float = USUAL_TOLERANCE
    directivity: float = 10 ** (-USUAL_DIRECTIVITY_DB / 20)
    is_stated: bool = False

    def of_size(self, size: Floats) -> Floats:
        """Of |Γ|. A coupler reads |Γ + d₁|/|1 + d₂Γ|, with both d of unknown phase."""
        return self.tolerance * size + self.directivity * (1 + size * size)

    def of_forward(self, size: Floats) -> Floats:
        """Relative, of the forward wave's amplitude."""
        return self.tolerance / 2 + self.directivity * size


def circle(size: Floats, line: Line, frequency_hz: Floats, meter_ohm: float) -> Complexes:
    """Every phase of each |Γ|, with those at which R and X peak sharply at either end."""
    abcd, one = line.evaluate(frequency_hz).abcd, np.ones(len(size), complex)
    peaks = [_peaks(size, end, meter_ohm) for end in (abcd, Abcd(one, 0 * one, 0 * one, one))]
    return np.hstack([np.outer(size, PHASES), *peaks])


def annulus(
    size: Floats,
    errors: MeterErrors,
    line: Line,
    frequency_hz: Floats,
    meter_ohm: float,
    matches: Complexes,
) -> Complexes:
    """Likewise for each |Γ| that the errors allow. `matches` are where an SWR is least."""
    reach = errors.of_size(size)
    low, high = np.clip([size - reach, size + reach], 0, TOTAL_REFLECTION)
    nearest = np.clip(np.abs(matches).T, low, high).T * np.exp(1j * np.angle(matches))
    circles = [circle(each, line, frequency_hz, meter_ohm) for each in (low, size, high)]
    return np.hstack([*circles, nearest])


def matched_reflections(
    line: Line, frequency_hz: Floats, meter_ohm: float, reference_ohm: float
) -> Complexes:
    """What the meter sees if either end matches the line, or the reference."""
    response, one = line.evaluate(frequency_hz), np.ones(len(frequency_hz), complex)
    loads = [State(response.z0_ohm, one), State(reference_ohm * one, one)]
    at_meter = [*loads, *map(response.abcd.toward_shack, loads)]
    return np.array([state.reflection(meter_ohm) for state in at_meter]).T


def _peaks(size: Floats, abcd: Abcd, meter_ohm: float) -> Complexes:
    """Z = (aΓ + b)/(cΓ + d) maps the circle of |Γ| onto a circle. These are its four extremes."""
    one = np.ones(len(size), complex)
    a, c = abcd.toward_antenna(State(one, -one / meter_ohm))
    b, d = abcd.toward_antenna(State(one, one / meter_ohm))
    with np.errstate(all="ignore"):
        bottom = squared_magnitude(d) - squared_magnitude(c) * size**2
        centre = (b * d.conj() - a * c.conj() * size**2) / bottom
        extremes = centre + np.outer([1, 1j, -1, -1j], size * np.abs((a * d - b * c) / bottom))
        angles = np.nan_to_num(np.angle((d * extremes - b) / (a - c * extremes)))
    return np.asarray((size * np.exp(1j * angles)).T)


@dataclass(frozen=True, eq=False)
class Crossing:
    """Readings of |Γ| (`size`) and |1 − Γ| (`gap`), as columns. Results have X ≥ 0."""

    size: Floats
    gap: Floats
    errors: MeterErrors

    def closes(self) -> Flags:
        """Whether some load gives both readings as they stand, but for rounding."""
        return np.asarray(np.abs(self.gap - 1) <= self.size + 1e-6)

    def is_possible(self) -> Flags:
        """Whether one does within the errors."""
        return np.asarray(self._misfit(self.gamma()) <= 1)

    def gamma(self) -> Complexes:
        """Where the circles miss each other, the pure resistance that fits both best."""
        size_reach, gap_reach = self._reaches()
        on_axis = np.where(self.gap > 1, -self.size, self.size) / size_reach**2
        on_axis = (on_axis + (1 - self.gap) / gap_reach**2) / (size_reach**-2 + gap_reach**-2)
        return np.where(self.closes(), _crossed(self.size, self.gap), on_axis)

    def samples(self, matches: Complexes) -> Complexes:
        """The ellipse of both errors, as far as loads exist in it."""
        size_reach, gap_reach = self._reaches()
        sizes = np.clip(self.size + size_reach * _RINGS.real, 0, TOTAL_REFLECTION)
        on_axis = np.clip(self.size + size_reach * _AXIS_SHARES, 0, TOTAL_REFLECTION)
        tried = np.hstack(
            [
                _crossed(sizes, np.maximum(self.gap + gap_reach * _RINGS.imag, 0)),
                on_axis * np.where(self.gap > 1, -1, 1),
                matches.real + 1j * np.abs(matches.imag),
            ]
        )
        return np.where(self._misfit(tried) <= 1.001, tried, self.gamma())

    def _reaches(self) -> tuple[Floats, Floats]:
        of_gap = self.gap * (self.errors.tolerance + self.errors.of_forward(self.size))
        # Even readings that are called exact have been rounded.
        return self.errors.of_size(self.size) + 1e-5, of_gap + 1e-5

    def _misfit(self, gamma: Complexes) -> Floats:
        size_reach, gap_reach = self._reaches()
        of_size = (np.abs(gamma) - self.size) / size_reach
        return np.asarray(np.hypot(of_size, (np.abs(1 - gamma) - self.gap) / gap_reach))


def _crossed(size: Floats, gap: Floats) -> Complexes:
    """Or, if the circles miss each other, the point of the first that is nearest to the second."""
    real = np.clip((1 + size * size - gap * gap) / 2, -size, size)
    return np.asarray(real + 1j * np.sqrt(size * size - real * real))
