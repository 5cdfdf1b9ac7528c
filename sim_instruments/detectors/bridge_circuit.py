"""The two-wire bridge as a circuit: current transformers, a capacitive divider, and detectors."""

import cmath
import math

import numpy as np
from scipy.special import i0e

from hfmeas.core.arrays import Floats

from ..bench import SimulatedBench
from ..description import BridgeTable

# Full scale is 20 V at the diode, which a resistive divider brings down to the converter's range.
_FULL_SCALE_V = 20.0
_THERMAL_V = 1.1 * 0.0259
_SATURATION_TIMES_LOAD_V = 0.09
_LOG_VOLTS_PER_DB, _CONVERTER_V, _LOG_TOP_V = 0.0243, 5.0, 2.5
# The quadrature network as marked, 1.5 kΩ and 15 pF; its parts are 4 % off, and it loses 3 %.
QUADRATURE_HZ = 7_074_000
_TRUE_QUADRATURE_HZ, _QUADRATURE_GAIN = 0.96 * QUADRATURE_HZ, 0.97


def true_null_ohm(bridge: BridgeTable) -> float:
    return bridge.null_ohm / (1 + bridge.divider_imbalance)


def true_reflection(bench: SimulatedBench, reference_ohm: float) -> complex:
    load_ohm = complex(bench.load_impedance(bench.transmitter.frequency_hz)[0])
    return (load_ohm - reference_ohm) / (load_ohm + reference_ohm)


def channel_amplitudes(bench: SimulatedBench) -> Floats:
    """Forward, reflected, wire a, wire b, their sum and quadrature; ideally 1 is full scale."""
    bridge, transmitter = bench.description.bridge, bench.transmitter
    null_ohm = true_null_ohm(bridge)
    gamma, wave = true_reflection(bench, null_ohm), math.sqrt(transmitter.power_w * null_ohm)
    voltage, current = wave * (1 + gamma), wave * (1 - gamma) / null_ohm
    common = 0j
    if bench.connected == "antenna":
        common = current * cmath.rect(bridge.common_mode, math.radians(bridge.common_mode_deg))
    if bench.connected == "dummy-reversed":
        current = -current
    # The transformer's leakage turns the current's phase as frequency rises: finite directivity.
    lag = 2 * 10 ** (-bridge.directivity_db / 20) * transmitter.frequency_hz / 30e6
    burden = bridge.null_ohm * cmath.exp(-1j * lag)
    a, b, divided = (
        burden * (common + current),
        burden * (common - current),
        voltage * (1 + bridge.divider_imbalance),
    )
    # The divider's bleed resistor is trimmed to the transformer's own low-frequency roll-off.
    coupling = 1 / math.hypot(1, bridge.low_cutoff_hz / transmitter.frequency_hz)
    turn = cmath.rect(1, math.pi - 2 * math.atan(transmitter.frequency_hz / _TRUE_QUADRATURE_HZ))
    quadrature = (divided + turn * a) * _QUADRATURE_GAIN
    outputs = np.abs([divided + a, (divided - a) * bridge.reflected_gain, a, b, a + b, quadrature])
    return np.asarray(outputs * coupling / (2 * math.sqrt(bridge.full_scale_w * bridge.null_ohm)))


class Detectors:
    """From RF amplitudes to converter counts."""

    def __init__(self, bridge: BridgeTable, random: np.random.Generator) -> None:
        self._bridge, self._random = bridge, random
        self.steps = 2**bridge.adc_bits - 1
        # The mean diode current must equal the load's: Is·(e^(−V/nVt)·I0(Vp/nVt) − 1) = V/R.
        self._peak_v = np.geomspace(1e-4, 3 * _FULL_SCALE_V, 2000)
        drive_v = self._peak_v + _THERMAL_V * np.log(i0e(self._peak_v / _THERMAL_V))
        self._dc_v = np.zeros_like(drive_v)
        for _ in range(60):
            back_v = _THERMAL_V * np.log1p(self._dc_v / _SATURATION_TIMES_LOAD_V)
            self._dc_v = (self._dc_v + drive_v - back_v) / 2
        # The diode's series resistance costs a little more at high levels.
        self._dc_v -= 0.003 * self._dc_v ** (2 / 3) * np.tanh(self._dc_v)

    def counts(self, amplitudes: Floats, conversions: int) -> list[int]:
        if self._bridge.law == "diode":
            level = np.interp(amplitudes * _FULL_SCALE_V, self._peak_v, self._dc_v) / _FULL_SCALE_V
        else:
            level_db = 20 * np.log10(np.hypot(amplitudes, 3e-5))
            ripple_db = 0.05 * np.sin(level_db * 2 * math.pi / 14.3)
            level = (_LOG_TOP_V + _LOG_VOLTS_PER_DB * (level_db + ripple_db)) / _CONVERTER_V
        noise = self._bridge.noise_steps * self._random.standard_normal((conversions, len(level)))
        summed = np.rint(level * self.steps + noise).clip(0, self.steps).sum(axis=0)
        return [int(count) for count in summed.tolist()]

    @property
    def full_scale_w(self) -> float:
        """As its builder would state it, from the data sheet's 25 mV/dB for a log detector."""
        headroom_db = (_CONVERTER_V - _LOG_TOP_V) / 0.025 if self._bridge.law == "log" else 0
        return float(self._bridge.full_scale_w * 10 ** (headroom_db / 10))


def envelope(kind: str, time_s: float) -> float:
    """Amplitude from 0 to 1: Morse dots at 20 words a minute, or the syllables of speech."""
    if kind == "keyed":
        return float(time_s % 0.12 < 0.06)
    if kind == "ssb":
        return max(math.sin(2 * math.pi * 1.7 * time_s), 0) * abs(
            math.cos(2 * math.pi * 5.3 * time_s)
        )
    return 1.0
