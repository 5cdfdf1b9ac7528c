"""A first estimate of a line from its open and short sweeps, with no help from the user."""

import math
from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.line.base import State

SLOWEST_VELOCITY_FACTOR = 0.45
_USUAL_VELOCITY_FACTOR = 0.8
_LONGEST_DELAY_S = 10e-6
_OVERSAMPLING = 8
_LARGEST_FFT = 2**20
# Skin effect bends the phase, so that it misses zero at 0 Hz by a radian for each neper. That is
# half a turn on 50 m of thin coax at VHF. The rest of the loss is the dielectric's, and bends none.
_SKIN_SHARE = 0.6
# Strays, and another share than that, leave up to about this much.
_PLAUSIBLE_OFFSET_RAD = 0.7


@dataclass(frozen=True)
class Guess:
    z0_ohm: float
    delay_s: float
    skin_loss_np: float
    """One way, at 1 MHz."""
    swapped: bool = False
    turns_unsure: bool = False
    offset_rad: float = 0.0
    """By how much the phase misses zero at 0 Hz, beyond what its loss explains."""


def line_guesses(
    frequency_hz: Floats, open_end: State, short_end: State, length_m: float | None
) -> list[Guess]:
    """The likeliest line first; then others, if its phase does not start from zero at 0 Hz.

    Against Z0, the open reads e^{−2γl} and the short −e^{−2γl}. The slope of that phase gives the
    delay roughly, which settles the number of whole turns; the phase itself then gives it finely.
    """
    z0_ohm = _z0_magnitude(open_end, short_end)
    echo = np.nan_to_num((open_end.reflection(z0_ohm) - short_end.reflection(z0_ohm)) / 2)
    size = np.clip(np.abs(echo), 1e-6, 1)
    echo = size * np.exp(1j * np.angle(echo))
    skin_loss_np = max(float(np.median(-np.log(size) / 2 / np.sqrt(frequency_hz / 1e6))), 1e-7)

    step_hz = float(np.quantile(np.diff(frequency_hz), 0.1))
    rough_s = _strongest_delay(frequency_hz, echo, min(0.5 / step_hz, _LONGEST_DELAY_S))
    centre_hz = float(np.average(frequency_hz, weights=size**2))
    slope_s, slope_sigma_s = _refined_delay(frequency_hz, echo, rough_s, centre_hz)
    turn_s = 0.5 / centre_hz
    by_skin_rad = _SKIN_SHARE * skin_loss_np * math.sqrt(centre_hz / 1e6)

    def guess(delay_s: float, *, swapped: bool = False) -> Guess:
        mean = np.sum(echo * np.exp(4j * math.pi * frequency_hz * delay_s))
        unexpected = float(np.angle((-mean if swapped else mean) * np.exp(1j * by_skin_rad)))
        offset = unexpected - by_skin_rad
        delay_s -= offset / (4 * math.pi * centre_hz)
        unsure = slope_sigma_s > turn_s / 6
        if unsure:
            reach_s = 3 * slope_sigma_s + turn_s / 2
            delay_s = likeliest_turn(delay_s, turn_s, length_m, reach_s)
        if delay_s <= 0:
            delay_s = max(delay_s + turn_s, 1e-12) if offset > 1 else 1e-12
        return Guess(z0_ohm, delay_s, skin_loss_np, swapped, unsure, abs(unexpected))

    first = guess(slope_s)
    if first.turns_unsure:
        return [first]
    # An even grid cannot tell delays apart that differ by a whole turn per step.
    aliases = [guess(slope_s + turns * 0.5 / step_hz) for turns in range(1, 9)]
    others = [
        alias
        for alias in aliases
        if alias.offset_rad < _PLAUSIBLE_OFFSET_RAD and alias.delay_s < _LONGEST_DELAY_S
    ]
    if length_m is not None and not _suits(first, length_m):
        suited = [alias for alias in others if _suits(alias, length_m)]
        return [*suited[:1], first, guess(slope_s, swapped=True)]
    if first.offset_rad < _PLAUSIBLE_OFFSET_RAD:
        return [first]
    return [first, guess(slope_s, swapped=True), *others[:2]]


def starting_terms(guess: Guess, frequency_hz: Floats) -> list[dict[str, float]]:
    """Values of the model's terms to start a fit from, the likeliest first."""
    centre_hz = float(np.median(frequency_hz))
    omega = 2 * math.pi * centre_hz

    def start(z0_ohm: float, less_s: float = 0.0, **strays: float) -> dict[str, float]:
        delay_s = max(guess.delay_s - less_s, guess.delay_s / 2)
        line = {"inductance_h": z0_ohm * delay_s, "capacitance_f": delay_s / z0_ohm}
        return line | {"skin_ohm": 2 * z0_ohm * guess.skin_loss_np} | strays

    # Skin effect turns the phase by a radian for each neper, and the guess has that in its delay.
    skin_s = guess.skin_loss_np * math.sqrt(centre_hz / 1e6) / omega
    # A stray as large as Z0 hides the line's impedance, and adds about an eighth of a turn.
    z0_ohm, stray_s = guess.z0_ohm, math.pi / 4 / omega
    return [
        start(z0_ohm, skin_s / 2),
        start(z0_ohm, skin_s),
        start(z0_ohm),
        start(2 * z0_ohm, stray_s, port_capacitance_f=min(0.5 / (omega * z0_ohm), 20e-12)),
        start(z0_ohm / 2, stray_s, port_inductance_h=min(0.5 * z0_ohm / omega, 200e-9)),
    ]


def likeliest_turn(
    delay_s: float, turn_s: float, length_m: float | None, reach_s: float = math.inf
) -> float:
    """Of the delays that differ by whole turns, the one that best suits the length; else the least.

    Only those within `reach_s` of `delay_s` count.
    """
    least = max(math.ceil(-min(reach_s, delay_s) / turn_s + 1e-9), -10_000)
    delays = delay_s + turn_s * np.arange(least, least + 1 + min(2 * reach_s / turn_s, 20_000))
    if length_m is None:
        return float(delays[0])
    usual_s = length_m / (_USUAL_VELOCITY_FACTOR * SPEED_OF_LIGHT)
    return float(delays[np.argmin(np.abs(np.log(delays / usual_s)))])


def _suits(guess: Guess, length_m: float) -> bool:
    return SLOWEST_VELOCITY_FACTOR < length_m / (guess.delay_s * SPEED_OF_LIGHT) < 1.1


def _z0_magnitude(open_end: State, short_end: State) -> float:
    """The median of |√(Z_open·Z_short)|, which the spikes at each quarter wave do not move."""
    with np.errstate(all="ignore"):
        sizes = np.sqrt(np.abs(open_end.impedance() * short_end.impedance()))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.clip(np.median(sizes), 1, 5000)) if sizes.size else 50.0


def _strongest_delay(frequency_hz: Floats, echo: Complexes, longest_s: float) -> float:
    """The peak of the echo's periodogram. Binning onto a fine grid serves uneven sweeps too."""
    span_hz = frequency_hz[-1] - frequency_hz[0]
    longest_s = min(longest_s, _LARGEST_FFT / (2 * span_hz * _OVERSAMPLING**2))
    bin_hz = 1 / (2 * longest_s * _OVERSAMPLING)
    bins = np.round((frequency_hz - frequency_hz[0]) / bin_hz).astype(int)
    size = 2 ** math.ceil(math.log2(_OVERSAMPLING * (bins[-1] + 1)))
    binned = np.bincount(bins, echo.real) + 1j * np.bincount(bins, echo.imag)
    # The last hundredth of the range is the alias of a very short line.
    searched = max(1, int(0.99 * size / _OVERSAMPLING))
    return float(np.argmax(np.abs(np.fft.ifft(binned, size)[:searched])) / (2 * size * bin_hz))


def _refined_delay(
    frequency_hz: Floats, echo: Complexes, rough_s: float, centre_hz: float
) -> tuple[float, float]:
    """The delay from a straight line through the remaining phase, and its standard error."""
    rest = echo * np.exp(4j * math.pi * frequency_hz * rough_s)
    weight, offset_hz = np.abs(echo) ** 2, frequency_hz - centre_hz
    phase = np.angle(rest * np.sum(rest).conjugate())
    leverage = float(np.sum(weight * offset_hz**2))
    slope = float(np.sum(weight * offset_hz * phase)) / leverage
    scatter = float(np.mean(weight * (phase - slope * offset_hz) ** 2))
    return rough_s - slope / (4 * math.pi), math.sqrt(scatter / leverage) / (4 * math.pi)
