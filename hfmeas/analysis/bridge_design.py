"""The parts of the two-wire bridge in docs/bridge.md, and what they must stand.

A transformer of N turns with a burden R on each side of its midpoint gives ±(R/N) I. Dividers C1,
C2 from both wires give k U, with k = C1/(C1 + C2). The difference vanishes at Rb = R/(N k).
"""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hfmeas.core.bands import BANDS
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.samples import quadrature_turn
from hfmeas.core.table import Table
from hfmeas.core.units import format_frequency

from .bridge_parts import (
    CORES,
    DIODE_REVERSE_V,
    E12,
    E24,
    SLEEVES,
    WIRE_M,
    Core,
    Sleeve,
    nearest_value,
    value_below,
)

# The quadrature channel can be √2 times this, and its diode sees twice that: 57 V of its 70.
_FORWARD_PEAK_V = 20.0
_CONVERTER_V, _CONVERTER_USED = 5.0, 0.9
# Each of the two in a detector's DC path; and beyond the most, a converter's leakage would show.
_SERIES_OHM, _MOST_OUTPUT_OHM = 110e3, 1e6
_WEAK_PEAK_V = 2.0  # a reflection of 0.1 is then below the diode's drop

# More burden lets the winding's capacitance turn the phase, and the RC network load it.
_MOST_BURDEN_OHM = 51.0
_WINDING_F = 3.5e-12
_WIRE_IN_WAVELENGTHS = 1 / 20  # a longer winding acts as a line
_FEWEST_TURNS, _MOST_TURNS = 15, 40
_MOST_LEAD_RAD = 0.1  # the bleed resistor cancels it only as well as the core's 20 % tolerance
_MOST_FLUX_T = 0.02  # under a tenth of saturation, where the small-signal loss still holds
_MOST_CORE_W_PER_M2 = 400.0  # warms it by about 30 K in still air
_TURN_OHM = 1500.0  # light on the burden, yet stiff against the detector

_DIVIDER_OVER_NULL = 10  # its reactance across the line, at the highest frequency
_LEAST_UPPER_F = 1e-12  # below this, strays decide
_LEAST_LOWER_F = 200e-12  # ten times the strays of windings and diodes
_LEAD_H, _MOST_LEAD_EFFECT = 1e-9, 0.05  # a chip capacitor's inductance, and its ω²LC
# Two wires of 4 cm through the cores, and their reflection: 32 dB, before any other flaw.
_WIRES_H, _MOST_WIRE_REFLECTION = 60e-9, 0.025
_DETECTORS_OHM = 23e3  # the detectors' DC paths, as each divider sees them on average
_MOST_BLEED_OHM = 100e3  # it also drains the dividers of static

# Half the ratings of a heat-sunk thick-film resistor, and of a small transmitting capacitor.
_MOST_BURDEN_W, _MOST_CAPACITOR_PEAK_V, _MOST_CAPACITOR_A = 10.0, 3750.0, 2.0


@dataclass(frozen=True, kw_only=True)
class Duty:
    """`power_w` is net, as a tuner delivers it; `max_swr` is against `null_ohm`."""

    null_ohm: float
    power_w: float
    max_swr: float
    start_hz: float
    stop_hz: float

    def __post_init__(self) -> None:
        if self.max_swr < 1:
            raise InputError(f"An SWR is 1 or more, not {self.max_swr:g}.")
        if self.start_hz > self.stop_hz:
            raise InputError(
                f"The lowest frequency, {format_frequency(self.start_hz)}, is above the highest, "
                f"{format_frequency(self.stop_hz)}."
            )

    @property
    def reflection(self) -> float:
        return (self.max_swr - 1) / (self.max_swr + 1)

    @property
    def forward_w(self) -> float:
        return self.power_w * (self.max_swr + 1) ** 2 / (4 * self.max_swr)

    @property
    def voltage_v(self) -> float:
        """RMS, with the bridge at a maximum of voltage."""
        return math.sqrt(self.power_w * self.null_ohm * self.max_swr)

    @property
    def current_a(self) -> float:
        """RMS, with the bridge at a maximum of current."""
        return self.voltage_v / self.null_ohm

    def forward_peak_v(self, forward_w: float, ratio: float) -> float:
        """At the forward detector, k |U + Rb I|, behind dividers of that ratio."""
        return 2 * ratio * math.sqrt(2 * forward_w * self.null_ohm)


@dataclass(frozen=True)
class _Transformer:
    core: Core
    turns: int
    burden_ohm: float

    def winding_v(self, duty: Duty) -> float:
        return 2 * self.burden_ohm * duty.current_a / self.turns

    def flux_t(self, duty: Duty, frequency_hz: float) -> float:
        """Peak."""
        volt_seconds = math.sqrt(2) * self.winding_v(duty) / (2 * math.pi * frequency_hz)
        return volt_seconds / (self.turns * self.core.section_m2)

    def core_w(self, duty: Duty) -> float:
        return self.winding_v(duty) ** 2 / (self.core.loss_ohm * self.turns**2)

    def lead_rad(self, frequency_hz: float) -> float:
        """What the magnetising current does to the phase."""
        return self.burden_ohm / (math.pi * frequency_hz * self.core.inductance_h * self.turns**2)

    def stays_cool(self, duty: Duty) -> bool:
        return (
            self.flux_t(duty, duty.start_hz) <= _MOST_FLUX_T
            and self.core_w(duty) <= _MOST_CORE_W_PER_M2 * self.core.surface_m2
        )

    def transfer_ohm(self, frequency_hz: float, turn_f: float) -> complex:
        """Volts on one burden for an ampere in the wire, with all that shunts the winding."""
        j_omega = 2j * math.pi * frequency_hz
        core_siemens = 1 / self.core.loss_ohm + 1 / (j_omega * self.core.inductance_h)
        network_siemens = 1 / (_TURN_OHM + 1 / (j_omega * turn_f))
        shunt_siemens = core_siemens / self.turns**2 + network_siemens + j_omega * _WINDING_F
        return self.burden_ohm / self.turns / (1 + 2 * self.burden_ohm * shunt_siemens)


def _wound(core: Core, wanted_ohm: float, duty: Duty) -> _Transformer:
    """More turns heat the burden less. Where the burden would be too high, the signal gives way."""
    short_enough = _WIRE_IN_WAVELENGTHS * SPEED_OF_LIGHT / duty.stop_hz / core.turn_m
    for_burden = max(_MOST_BURDEN_OHM / wanted_ohm, _FEWEST_TURNS)
    turns = max(int(min(short_enough, for_burden, core.single_layer_turns, _MOST_TURNS)), 1)
    return _Transformer(core, turns, nearest_value(min(wanted_ohm * turns, _MOST_BURDEN_OHM), E24))


def _transformer(duty: Duty, sleeve: Sleeve, highest_ratio: float) -> _Transformer:
    """On the smallest core that takes the sleeve, stays cool and reaches the lowest frequency."""
    ratio = min(_FORWARD_PEAK_V / duty.forward_peak_v(duty.forward_w, 1), highest_ratio)
    fitting = [core for core in CORES if core.inner_m >= sleeve.diameter_m + 2 * WIRE_M]
    wound = [_wound(core, ratio * duty.null_ohm, duty) for core in fitting]
    cool = [candidate for candidate in wound if candidate.stays_cool(duty)] or wound[-1:]
    for candidate in cool:
        if candidate.lead_rad(duty.start_hz) <= _MOST_LEAD_RAD:
            return candidate
    return min(cool, key=lambda candidate: candidate.lead_rad(duty.start_hz))


def _divider(duty: Duty, ratio: float, most_upper_f: float) -> tuple[float, float]:
    most_lower_f = _MOST_LEAD_EFFECT / ((2 * math.pi * duty.stop_hz) ** 2 * _LEAD_H)
    upper_f = min(most_upper_f, value_below(max(most_lower_f * ratio, _LEAST_UPPER_F), E12))
    return upper_f, upper_f * (1 / ratio - 1)


def _bleed_ohm(lead_rad: float, frequency_hz: float, divider_f: float) -> float:
    """Gives the divider the phase that the transformer has at the lowest frequency."""
    siemens = math.tan(lead_rad) * 2 * math.pi * frequency_hz * divider_f - 1 / _DETECTORS_OHM
    return nearest_value(1 / max(siemens, 1 / _MOST_BLEED_OHM), E24)


def _output(peak_v: float) -> tuple[float, float]:
    """The resistor at the converter's pin, and the RF peak that then reads full scale."""
    # A Schottky diode behind this load, as ngspice has it between 2 and 20 V.
    drop_v, efficiency = 0.2, 0.982
    pin_v = _CONVERTER_USED * _CONVERTER_V
    spare_v = efficiency * peak_v - drop_v - pin_v
    output_ohm = _MOST_OUTPUT_OHM
    if spare_v > 0:
        output_ohm = nearest_value(min(2 * _SERIES_OHM * pin_v / spare_v, output_ohm), E24)
    return output_ohm, (_CONVERTER_V * (1 + 2 * _SERIES_OHM / output_ohm) + drop_v) / efficiency


def design_bridge(duty: Duty) -> Table:
    """Stress is for a steady carrier on a balanced line, at the worst phase of the reflection."""
    # An unbalanced line can put all of its voltage on one wire.
    sleeve = next((s for s in SLEEVES if s.voltage_limit_v >= duty.voltage_v), SLEEVES[-1])
    # The two upper capacitors are in series across the line.
    light_f = 2 / (2 * math.pi * duty.stop_hz * _DIVIDER_OVER_NULL * duty.null_ohm)
    most_upper_f = value_below(max(light_f, _LEAST_UPPER_F), E12)
    highest_ratio = min(most_upper_f / (most_upper_f + _LEAST_LOWER_F), 0.5)
    transformer = _transformer(duty, sleeve, highest_ratio)

    middle_hz = math.sqrt(duty.start_hz * duty.stop_hz)
    turn_f = nearest_value(1 / (2 * math.pi * middle_hz * _TURN_OHM), E12)
    quadrature_hz = 1 / (2 * math.pi * _TURN_OHM * turn_f)
    ratio = abs(transformer.transfer_ohm(middle_hz, turn_f)) / duty.null_ohm
    upper_f, lower_f = _divider(duty, ratio, most_upper_f)
    lead_rad = cmath.phase(transformer.transfer_ohm(duty.start_hz, turn_f))
    peak_v = duty.forward_peak_v(duty.forward_w, ratio)
    output_ohm, full_scale_v = _output(peak_v)

    inside_hz = [
        b.typical_hz for b in BANDS if duty.start_hz < b.start_hz < b.stop_hz < duty.stop_hz
    ]
    grid = np.unique([duty.start_hz, *inside_hz, duty.stop_hz])
    points = {
        "frequency_hz": grid,
        "flux_density_peak_t": np.array([transformer.flux_t(duty, hz) for hz in grid]),
        "capacitor_current_a": duty.voltage_v / 2 * 2 * math.pi * grid * upper_f * (1 - ratio),
        "quadrature_deg": np.angle([quadrature_turn(hz, quadrature_hz) for hz in grid], deg=True),
    }
    winding_v = transformer.winding_v(duty)
    turn_a = winding_v / (_TURN_OHM * math.hypot(1, quadrature_hz / duty.stop_hz))
    summary = {
        "null_ohm": duty.null_ohm,
        "power_w": duty.power_w,
        "max_swr": duty.max_swr,
        "forward_w": duty.forward_w,
        "line_voltage_v": duty.voltage_v,
        "line_current_a": duty.current_a,
        "core": transformer.core.name,
        "turns": transformer.turns,
        "sleeve": sleeve.name,
        "burden_ohm": transformer.burden_ohm,
        "upper_capacitor_f": upper_f,
        "lower_capacitor_f": lower_f,
        "bleed_ohm": _bleed_ohm(lead_rad, duty.start_hz, upper_f + lower_f),
        "quadrature_ohm": _TURN_OHM,
        "quadrature_capacitor_f": turn_f,
        "quadrature_hz": quadrature_hz,
        "series_ohm": _SERIES_OHM,
        "output_ohm": output_ohm,
        "full_scale_w": duty.forward_w * (full_scale_v / peak_v) ** 2,
        "forward_peak_v": peak_v,
        "burden_w": (winding_v / 2) ** 2 / transformer.burden_ohm,
        "quadrature_resistor_w": turn_a**2 * _TURN_OHM,
        "core_w": transformer.core_w(duty),
        "flux_density_peak_t": float(points["flux_density_peak_t"][0]),
        "capacitor_peak_v": duty.voltage_v / math.sqrt(2) * (1 - ratio),
        "capacitor_current_a": float(points["capacitor_current_a"][-1]),
        # The quadrature channel's, the highest of all.
        "diode_reverse_v": 2 * peak_v * math.hypot(1, duty.reflection),
    }
    notices = [Notice("bridge-part", text) for text in _overloads(duty, transformer, summary)]
    notices += _shortcomings(duty, transformer, light_f, duty.forward_peak_v(duty.power_w, ratio))
    return Table(summary, points, tuple(notices))


def _overloads(duty: Duty, transformer: _Transformer, summary: Mapping[str, Any]) -> Iterator[str]:
    limits = [
        ("Each burden resistor", summary["burden_w"], _MOST_BURDEN_W, "W"),
        ("Each upper capacitor", summary["capacitor_peak_v"], _MOST_CAPACITOR_PEAK_V, "V peak"),
        ("Each upper capacitor", summary["capacitor_current_a"], _MOST_CAPACITOR_A, "A"),
        ("On an unbalanced line, a sleeve", duty.voltage_v, SLEEVES[-1].voltage_limit_v, "V rms"),
        ("The quadrature diode", summary["diode_reverse_v"], DIODE_REVERSE_V, "V"),
    ]
    remedy = "Lower the power or the SWR, or find a special part."
    for part, stress, limit, unit in limits:
        if stress > limit:
            yield (
                f"{part} takes {stress:.4g} {unit}; an ordinary one is good for {limit:g} {unit}. "
                f"{remedy}"
            )
    if not transformer.stays_cool(duty):
        yield (
            f"No single core stays cool: an {transformer.core.name} takes "
            f"{1e3 * summary['flux_density_peak_t']:.3g} mT and {summary['core_w']:.2g} W. "
            "Narrow the range of frequencies, or lower the power."
        )


def _shortcomings(
    duty: Duty, transformer: _Transformer, light_f: float, matched_peak_v: float
) -> Iterator[Notice]:
    if transformer.lead_rad(duty.start_hz) > _MOST_LEAD_RAD:
        yield Notice(
            "bridge-range",
            f"A winding that suits {format_frequency(duty.stop_hz)} has too little inductance at "
            f"{format_frequency(duty.start_hz)}, so the null will be poor there. Narrow the range.",
        )
    if light_f < _LEAST_UPPER_F:
        yield Notice(
            "bridge-range",
            f"At {format_frequency(duty.stop_hz)}, a picofarad of stray capacitance upsets a null "
            f"of {duty.null_ohm:g} ohm. Choose a lower null, or a lower highest frequency.",
        )
    wires_ohm = 2 * math.pi * duty.stop_hz * _WIRES_H
    if wires_ohm / (2 * duty.null_ohm) > _MOST_WIRE_REFLECTION:
        yield Notice(
            "bridge-range",
            f"At {format_frequency(duty.stop_hz)}, the wires through the cores add about "
            f"{wires_ohm:.3g} ohm of reactance, which spoils a null of {duty.null_ohm:g} ohm. "
            "Choose a higher null or a lower highest frequency, or calibrate against an analyzer.",
        )
    if matched_peak_v < _WEAK_PEAK_V:
        yield Notice(
            "bridge-weak-signal",
            f"{duty.power_w:g} W into a matched load gives only {matched_peak_v:.2g} V peak, so "
            "diodes will hide small reflections. Use logarithmic detectors.",
        )
