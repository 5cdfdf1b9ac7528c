"""Time-domain reflectometry: where along a line its echoes come from."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hfmeas.arrays import Complexes, Floats, interpolate
from hfmeas.errors import InputError, Notice
from hfmeas.line.nominal.datasheet import require_positive
from hfmeas.reflection import SPEED_OF_LIGHT, impedance_of, typical_magnitude
from hfmeas.sweep import Sweep
from hfmeas.sweep_checks import errors_of, reading_notices
from hfmeas.table import Table
from hfmeas.uncertainty import first_known

from .extrapolation import continued_downward

# Cosine-series coefficients, and the width of the main lobe at half its height, in bins.
WINDOWS = {
    "rectangular": ((1.0,), 1.21),
    "hamming": ((0.54, 0.46), 1.82),
    "hann": ((0.5, 0.5), 2.0),
    "blackman": ((0.42, 0.5, 0.08), 2.3),
}
SOLID_COAX_VELOCITY_FACTOR = 0.66

_FEWEST_POINTS = 16
_OVERSAMPLING = 16
_FAINTEST_ECHO = 0.01
_FAINTEST_END = 0.1
_KINDS = ("impedance rises", "inductive", "impedance falls", "capacitive")


@dataclass(frozen=True)
class Span:
    start_hz: float
    stop_hz: float
    points: int


def proposed_span(length_m: float, velocity_factor: float | None) -> Span:
    """Resolves a fiftieth of the length, if 300 MHz will do, with a range of eight lengths."""
    delay_s = length_m / ((velocity_factor or SOLID_COAX_VELOCITY_FACTOR) * SPEED_OF_LIGHT)
    stop_hz = float(f"{min(max(WINDOWS['hann'][1] * 25 / delay_s, 10e6), 300e6):.2g}")
    points = min(max(100 * math.ceil(16 * delay_s * stop_hz / 100), 100), 10_000)
    return Span(max(stop_hz / points, 50e3), stop_hz, points)


def tdr(
    sweep: Sweep,
    *,
    velocity_factor: float | None = None,
    length_m: float | None = None,
    z0_ohm: float | None = None,
    window: str = "hann",
) -> Table:
    """Impulse and step response, impedance against distance, the line's end, and its faults.

    Distances need `velocity_factor`, or the line's `length_m`, from which that follows.
    """
    if window not in WINDOWS:
        raise InputError(f"The window must be one of {', '.join(WINDOWS)}, not {window!r}.")
    if len(sweep) < _FEWEST_POINTS:
        raise InputError(f"TDR needs a wide sweep of at least {_FEWEST_POINTS} points.")
    given = {"velocity_factor": velocity_factor, "length_m": length_m, "z0_ohm": z0_ohm}
    require_positive(**{name: first_known(value, 1.0) for name, value in given.items()})
    notices = reading_notices(sweep, errors_of(sweep, None, None), "measured")
    reference_ohm = z0_ohm or _reference(sweep)
    transform = _Transform(sweep.renormalized(reference_ohm), window)

    echoes = transform.echoes()
    # No cable is exactly 50 Ω, and that is no fault.
    echoes = [
        e for e in echoes if e["delay_s"] > transform.resolution_s / 2 or e["reflection"] > 0.05
    ]
    strongest = max((echo["reflection"] for echo in echoes), default=0.0)
    ends = [echo for echo in echoes if echo["reflection"] >= max(strongest / 2, _FAINTEST_END)]
    delay_s = ends[-1]["delay_s"] if ends else None
    if velocity_factor is None and length_m and delay_s:
        velocity_factor = length_m / (delay_s * SPEED_OF_LIGHT)
        if not 0.45 < velocity_factor < 1.02:
            notices.append(_IMPOSSIBLE)
    elif velocity_factor is None:
        velocity_factor = SOLID_COAX_VELOCITY_FACTOR
        notices.append(_ASSUMED)
    speed = velocity_factor * SPEED_OF_LIGHT
    for echo in echoes:
        echo["distance_m"] = speed * echo["delay_s"]
    if length_m and length_m > speed * transform.range_s:
        notices.append(_TOO_COARSE)

    last_s = max([echo["delay_s"] for echo in echoes[-1:]] + [(length_m or 0) / speed])
    shown_s = 1.3 * last_s + 3 * transform.resolution_s if last_s else transform.range_s / 2
    shown = slice(0, int(np.searchsorted(transform.delay_s, min(shown_s, transform.range_s))), 2)
    impulse, step = transform.low_pass()
    if np.isnan(step[0]):
        notices.append(_NO_STEP)
    points = {
        "delay_s": transform.delay_s,
        "distance_m": speed * transform.delay_s,
        "reflection": np.abs(transform.response),
        "impulse": impulse,
        "step": step,
        "impedance_ohm": np.where(np.abs(step) < 1, impedance_of(step, reference_ohm), np.nan),
    }
    summary = {
        "length_m": None if delay_s is None else speed * delay_s,
        "delay_s": delay_s,
        "end": ends[-1]["kind"] if ends else None,
        "velocity_factor": velocity_factor,
        "resolution_m": speed * transform.resolution_s,
        "range_m": speed * transform.range_s,
        "reference_ohm": reference_ohm,
        "window": window,
        "faults": [echo for echo in echoes if delay_s is None or echo["delay_s"] < delay_s],
    }
    return Table(summary, {key: values[shown] for key, values in points.items()}, tuple(notices))


def _reference(sweep: Sweep) -> float:
    """50 Ω, or for two-wire line its own Z0: against 50 Ω it would echo back and forth."""
    reference_ohm = typical_magnitude(sweep.impedance_ohm)
    for _ in range(2):
        at_port = np.clip(
            _Transform(sweep.renormalized(reference_ohm), "hann").response[0].real, -0.5, 0.5
        )
        reference_ohm *= (1 + at_port) / (1 - at_port)
    return float(reference_ohm) if 150 < reference_ohm < 800 else 50.0


_ASSUMED = Notice(
    "velocity-factor-assumed",
    f"Distances assume solid coax (velocity factor {SOLID_COAX_VELOCITY_FACTOR}). "
    "Give --vf, or the line's --length.",
)
_IMPOSSIBLE = Notice(
    "impossible-velocity-factor",
    "The last echo does not suit the stated length. The line may be broken there; give --vf.",
)
_TOO_COARSE = Notice(
    "step-too-coarse",
    "The line is longer than this sweep's range, so its far echoes fold back to near ones. "
    "Use more points.",
)
_NO_STEP = Notice(
    "no-step-response",
    "The sweep starts too high to give a step response or an impedance profile. "
    "Start below a quarter of the stop frequency.",
)


class _Transform:
    """Delays are one way: half the echo's."""

    def __init__(self, sweep: Sweep, window: str) -> None:
        grid = sweep.frequency_hz
        even_hz = np.linspace(grid[0], grid[-1], len(grid))
        self._start_hz, self._step_hz = float(grid[0]), float(even_hz[1] - even_hz[0])
        self._gamma = interpolate(even_hz, grid, sweep.s11)
        self._coefficients, width = WINDOWS[window]
        self._size = 2 ** math.ceil(math.log2(_OVERSAMPLING * len(grid)))
        self.resolution_s = width / (2 * float(grid[-1] - grid[0]))
        self.range_s = 1 / (2 * float(np.diff(grid).max())) - 2 * self.resolution_s
        if self.range_s < self.resolution_s:
            raise InputError("TDR needs evenly spaced frequencies. Sweep again without --log.")
        self.delay_s = np.arange(self._size) / (2 * self._size * self._step_hz)
        self._weights = self._window(np.linspace(-1, 1, len(grid)))
        self._weights /= self._weights.sum()
        self.response = self._summed(self._weights * self._gamma, self._start_hz, self.delay_s)

    def _window(self, places: Floats) -> Floats:
        terms = (c * np.cos(n * math.pi * places) for n, c in enumerate(self._coefficients))
        return np.asarray(sum(terms))

    def _summed(self, spectrum: Complexes, first_hz: float, delay_s: Floats) -> Complexes:
        """Σ spectrum·e^{+j4πf·delay}, for delays that run on evenly from `delay_s[0]`."""
        shift = np.exp(4j * math.pi * self._step_hz * delay_s[0] * np.arange(len(spectrum)))
        summed = np.fft.ifft(spectrum * shift, self._size, norm="forward")
        return np.asarray(summed * np.exp(4j * math.pi * first_hz * delay_s))

    def echoes(self) -> list[dict[str, Any]]:
        """Peaks of the envelope that are neither noise nor the side lobes of a stronger one."""
        level = np.abs(self.response)
        reach = math.ceil(self.resolution_s / self.delay_s[1])
        kernel = np.abs(np.fft.ifft(self._weights, self._size, norm="forward"))
        lobes = sliding_window_view(np.pad(kernel, reach // 2, "wrap"), reach // 2 * 2 + 1).max(1)
        floor = max(_FAINTEST_ECHO, 6 * float(np.median(level)))
        peaks = np.flatnonzero((level > np.roll(level, 1)) & (level >= np.roll(level, -1)))
        found: list[int] = []
        for peak in sorted(peaks[level[peaks] > floor], key=lambda index: -level[index]):
            if level[peak] > 1.6 * sum(level[other] * lobes[peak - other] for other in found):
                found.append(int(peak))
        echoes = []
        for peak in found:
            before, top, after = np.log(level[[peak - 1, peak, (peak + 1) % self._size]])
            offset_s = self.delay_s[1] * (before - after) / (2 * (before - 2 * top + after))
            delay_s = self.delay_s[peak] + offset_s
            centre_hz = self._start_hz + self._step_hz * (len(self._gamma) - 1) / 2
            phase = np.angle(self.response[peak]) + 4 * math.pi * centre_hz * offset_s
            # A mismatch at the port itself peaks around zero, and so may wrap to the far end.
            delay_s = 0.0 if delay_s > self.delay_s[-1] - self.resolution_s else max(delay_s, 0.0)
            kind = _KINDS[round(phase / (math.pi / 2)) % 4]
            echoes.append(
                {"delay_s": float(delay_s), "reflection": float(level[peak]), "kind": kind}
            )
        return sorted(echoes, key=lambda echo: echo["delay_s"])

    def low_pass(self) -> tuple[Floats, Floats]:
        """The impulse response, scaled so that a full echo peaks at 1, and the step response."""
        missing = int(self._start_hz / self._step_hz)
        if missing > len(self._gamma) / 3:
            return np.full(self._size, np.nan), np.full(self._size, np.nan)
        gamma = np.concatenate([continued_downward(self._gamma, missing), self._gamma])
        first_hz = self._start_hz - missing * self._step_hz
        frequency_hz = first_hz + self._step_hz * np.arange(len(gamma))
        # The sum stands for an integral from 0 Hz, so the first point carries the gap below it.
        widths_hz = np.full(len(gamma), self._step_hz)
        widths_hz[0] = first_hz + self._step_hz / 2
        weights = widths_hz * self._window(frequency_hz / frequency_hz[-1])
        lead = math.ceil(2 * self.resolution_s / self.delay_s[1])
        density = (
            2 * self._summed(weights * gamma, first_hz, self.delay_s - self.delay_s[lead]).real
        )
        step = (np.cumsum(density) - density / 2) * 2 * self.delay_s[1]
        return np.roll(density, -lead) / (2 * weights.sum()), np.roll(step, -lead)
