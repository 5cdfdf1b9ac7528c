"""From a sweep to its response against delay."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hfmeas.core.arrays import Complexes, Floats, interpolate
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref

from .extrapolation import continued_downward

# Cosine-series coefficients, and the width of the main lobe at half its height, in bins.
WINDOWS = {
    "rectangular": ((1.0,), 1.21),
    "hamming": ((0.54, 0.46), 1.82),
    "hann": ((0.5, 0.5), 2.0),
    "blackman": ((0.42, 0.5, 0.08), 2.3),
}

_OVERSAMPLING = 16
# -60 dB: below this, a calibration's own ripple makes peaks.
_FAINTEST_PEAK = 0.001
# Nine times the lower quartile of Rayleigh noise is passed once in 1e10 samples.
_NOISE_MARGIN = 9
# An echo that is twice its mean at one end of the sweep has side lobes twice as high.
_LOBE_MARGIN = 2.2
# Bounds the work on a sweep that rings without end. The strongest are kept.
_MOST_PEAKS = 60


class Transform:
    """Delays are one way: half the echo's. The response repeats after `period_s`."""

    def __init__(self, sweep: Sweep, window: str) -> None:
        grid = sweep.frequency_hz
        even_hz = np.linspace(grid[0], grid[-1], len(grid))
        self._start_hz, self._step_hz = float(grid[0]), float(even_hz[1] - even_hz[0])
        self.gamma = interpolate(even_hz, grid, sweep.s11)
        self.frequency_hz = even_hz
        self._coefficients, width = WINDOWS[window]
        self._size = 2 ** math.ceil(math.log2(_OVERSAMPLING * len(grid)))
        self.resolution_s = width / (2 * float(grid[-1] - grid[0]))
        self.period_s = 1 / (2 * self._step_hz)
        self.range_s = 1 / (2 * float(np.diff(grid).max())) - 2 * self.resolution_s
        if self.range_s < self.resolution_s:
            raise InputError(
                f"TDR needs evenly spaced frequencies. Sweep again without {ref('log')}."
            )
        self.delay_s = np.arange(self._size) / (2 * self._size * self._step_hz)
        self.weights = self._window(np.linspace(-1, 1, len(grid)))
        self.weights /= self.weights.sum()
        self.response = self._summed(self.weights * self.gamma, self._start_hz, self.delay_s)

    def _window(self, places: Floats) -> Floats:
        terms = (c * np.cos(n * math.pi * places) for n, c in enumerate(self._coefficients))
        return np.asarray(sum(terms))

    def _summed(self, spectrum: Complexes, first_hz: float, delay_s: Floats) -> Complexes:
        """Σ spectrum·e^{+j4πf·delay}, for delays that run on evenly from `delay_s[0]`."""
        shift = np.exp(4j * math.pi * self._step_hz * delay_s[0] * np.arange(len(spectrum)))
        summed = np.fft.ifft(spectrum * shift, self._size, norm="forward")
        return np.asarray(summed * np.exp(4j * math.pi * first_hz * delay_s))

    def peak_delays(self) -> Floats:
        """Peaks of the envelope that are neither noise nor the side lobes of a stronger one."""
        level = np.abs(self.response)
        reach = math.ceil(self.resolution_s / self.delay_s[1])
        kernel = np.abs(np.fft.ifft(self.weights, self._size, norm="forward"))
        lobes = sliding_window_view(np.pad(kernel, reach // 2, "wrap"), reach // 2 * 2 + 1).max(1)
        first_null = int(np.argmax(np.diff(kernel) > 0))
        side_lobe = kernel[first_null : self._size // 2].max()
        # Echoes may fill half of a short range, so the noise is read from its quietest quarter.
        floor = max(_FAINTEST_PEAK, _NOISE_MARGIN * float(np.quantile(level, 0.25)))
        peaks = np.flatnonzero((level > np.roll(level, 1)) & (level >= np.roll(level, -1)))
        found: list[int] = []
        for peak in sorted(peaks[level[peaks] > floor], key=lambda index: -level[index]):
            leakage = sum(level[other] * lobes[peak - other] for other in found)
            # Echoes that merge into one peak each keep their side lobes.
            nearby = level.take(np.arange(peak - 2 * reach, peak + 2 * reach + 1), mode="wrap")
            leakage = max(leakage, side_lobe * nearby.max())
            around = nearby[reach:-reach]
            # A ripple on the tail of a lossy or ringing echo has no valley beside it.
            stands_out = level[peak] > 1.5 * around.min()
            if level[peak] > _LOBE_MARGIN * leakage and stands_out and len(found) < _MOST_PEAKS:
                found.append(int(peak))
        return np.sort([self._summit_s(level, peak) for peak in found])

    def _summit_s(self, level: Floats, peak: int) -> float:
        before, top, after = np.log(level[[peak - 1, peak, (peak + 1) % self._size]])
        delay_s = self.delay_s[1] * (peak + (before - after) / (2 * (before - 2 * top + after)))
        # A mismatch at the port itself peaks around zero, and so may wrap to the far end.
        return 0.0 if delay_s > self.delay_s[-1] - self.resolution_s else max(float(delay_s), 0.0)

    def probes(self, delay_s: Floats) -> Complexes:
        """A row for each delay: times a spectrum, it gives that spectrum's response there."""
        return np.asarray(
            self.weights * np.exp(4j * math.pi * np.outer(delay_s, self.frequency_hz))
        )

    def low_pass(self) -> tuple[Floats, Floats]:
        """The impulse response, scaled so that a full echo peaks at 1, and the step response."""
        missing = int(self._start_hz / self._step_hz)
        if missing > len(self.gamma) / 3:
            return np.full(self._size, np.nan), np.full(self._size, np.nan)
        gamma = np.concatenate([continued_downward(self.gamma, missing), self.gamma])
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
