"""The load's reflection from magnitudes alone.

Each channel over the forward one puts Γ on a circle. Those of the reflected wave and of the wire's
current meet twice, at R ± jX. For an ideal bridge that is R = (Pf − Pr)/I² and
|Z|² = 2 Rb (Pf + Pr)/I² − Rb². A quadrature channel's circle passes through only one of the two.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.errors import InputError
from hfmeas.core.reflection import impedance_of, reflection_of
from hfmeas.core.samples import Sample, quadrature_turn
from hfmeas.core.uncertainty import COVERAGE_FACTOR

from .calibration import Response
from .channels import (
    DRAWS,
    FORWARD,
    QUADRATURE,
    REFLECTED,
    WIRE,
    Channels,
    coefficients,
    normal_draws,
)
from .reading import WIRE_SLACK, PowerReading

# Of a changing envelope only the top is used, where a diode is nearly linear.
_STRONG = 0.7
# Circles that miss each other by so many standard deviations are not of one load.
_MOST_MISS = 4.0
# The current through the bridge's own picofarad, against the load's; and the quadrature RC's parts.
_WIRE_LEAK, _NETWORK_TOLERANCE = 0.02, 0.05
# What a meter's own |Z| and phase are taken to hold.
_POLAR_TOLERANCE, _POLAR_TOLERANCE_DEG = 0.05, 5.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """A load that would give the reading."""

    gamma: Complexes
    """Against `null_ohm`: the best estimate, then draws of what else it might be."""
    null_ohm: float
    resolution: float
    """The change of Γ that the detector's steps alone could feign."""

    @property
    def impedance_ohm(self) -> Complexes:
        return impedance_of(self.gamma, self.null_ohm)


def candidates_of(
    samples: Sequence[Sample], response: Response, reading: PowerReading, frequency_hz: float | None
) -> list[Candidate]:
    """None, one, or the inductive and the capacitive one."""
    if reading.state != "ok":
        return []
    forward = response.forward.amplitude(np.array([sample.channels[0] for sample in samples]))
    strong = list(itertools.compress(samples, forward >= _STRONG * forward.max()))
    if polar := [sample.polar for sample in strong if sample.polar]:
        return _from_polar(np.array(polar), response.null_ohm)
    if any(len(sample.channels) <= WIRE for sample in strong):
        return []
    values, turn = np.array([sample.channels[:QUADRATURE] for sample in strong]), None
    # Without the frequency, nobody knows by how much the quadrature network turns the current.
    if frequency_hz and (turned := [sample for sample in strong if sample.quadrature_hz]):
        turn = quadrature_turn(frequency_hz, turned[0].quadrature_hz or math.inf)
        values = np.array([(*sample.channels[:QUADRATURE], sample.quadrature) for sample in turned])
    channels = response.fitted or _bounded_channels(response, turn or 1j)
    values = values[:, : len(channels.laws)]
    with np.errstate(all="ignore"):
        circles = _Circles(channels, _amplitudes(values, channels, response))
        found = [circles.common_point()] if circles.has_quadrature else circles.crossings()
        if not circles.miss(found[0][0]) < _MOST_MISS:
            raise InputError(
                "No load gives these readings of forward power, reflected power and wire current "
                "together, so there is no impedance. Check the wire's channel, and calibrate.",
                code="channels-disagree",
            )
    # A step of the converter, against the forward wave, moves each circle by about twice as much.
    steps = response.forward.amplitude(
        values[:, FORWARD].mean() + np.array([0, response.level_error])
    )
    resolution = 2 * float(steps[1] / steps[0] - 1)
    return [
        Candidate(_with_common_mode(gamma, reading), response.null_ohm, resolution)
        for gamma in found
    ]


def _from_polar(polar: Floats, null_ohm: float) -> list[Candidate]:
    (size_ohm, phase_deg), scatter = np.median(polar, axis=0), polar.std(axis=0)
    # It shows tenths of an ohm.
    tolerances = np.array([_POLAR_TOLERANCE * size_ohm + 0.05, _POLAR_TOLERANCE_DEG])
    errors = normal_draws(1, 2) * np.hypot(tolerances / COVERAGE_FACTOR, scatter)
    phase = np.radians(np.maximum(phase_deg + errors[:, 1], 0))
    impedance_ohm = (size_ohm + errors[:, 0]) * np.exp(1j * phase)
    gamma = reflection_of(impedance_ohm, null_ohm)
    return [Candidate(side, null_ohm, resolution=0.002) for side in (gamma, gamma.conj())]


def _bounded_channels(response: Response, turn: complex) -> Channels:
    """An ideal bridge, with errors as large as the response's bounds."""
    ratio, leak = response.ratio_tolerance, response.directivity
    wire = ratio + WIRE_SLACK - 1
    gains = np.exp(
        normal_draws(2, 4) * [0, ratio, wire, wire + _NETWORK_TOLERANCE] / COVERAGE_FACTOR
    )
    gains[:, REFLECTED] /= response.tracking
    # A leak of the bound's full size may lie along either axis.
    sizes = np.array([leak, leak, _WIRE_LEAK, leak + _NETWORK_TOLERANCE])
    a, b = coefficients(gains, normal_draws(3, 4, 2) @ [1, 1j] * sizes / COVERAGE_FACTOR, turn)
    laws = (response.forward, response.reflected, response.forward, response.forward)
    return Channels(laws=laws, a=a, b=b, bends=np.zeros((DRAWS, 4, 3)))


def _amplitudes(values: Floats, channels: Channels, response: Response) -> Floats:
    """By draw and channel, from the values by sample and channel."""
    count = values.shape[1]
    shifts = normal_draws(4, count) * response.level_error / COVERAGE_FACTOR
    # The diodes are of one kind, so a drop that nobody has measured is about the same in all.
    drops = np.abs(normal_draws(5, 1)) * response.hidden_drop / COVERAGE_FACTOR
    shifts = shifts + drops * (1 + 0.1 * normal_draws(6, count))
    amplitudes = channels.amplitudes(values.mean(axis=0), shifts)
    # The channels are read in turn, so a moving envelope scatters their ratios.
    each = np.array([law.amplitude(x) for law, x in zip(channels.laws, values.T, strict=False)])
    scatter = np.std(each / each[FORWARD], axis=1) / math.sqrt(len(values))
    return np.asarray(np.abs(amplitudes + normal_draws(7, count) * scatter * amplitudes[:, :1]))


def _with_common_mode(gamma: Complexes, reading: PowerReading) -> Complexes:
    """The bridge sees U/(Id + Ic), with Ic of any phase. What no channel shows is not counted."""
    if math.isinf(reading.imbalance_high):
        # Two wires alone show only the part that is in phase, which is typically half of it.
        imbalance = 2 * reading.imbalance
    elif reading.imbalance_low > 0:
        imbalance = reading.imbalance
    else:
        return gamma
    turns = np.exp(1j * np.angle(normal_draws(8, 2) @ [1, 1j]))
    turns[0] = 0
    return reflection_of(impedance_of(gamma, 1) * (1 + imbalance * turns), 1)


class _Circles:
    """Against the bridge's own reflection w, reflected over forward, each is |w − centre|."""

    def __init__(self, channels: Channels, amplitudes: Floats) -> None:
        count = amplitudes.shape[1]
        self.has_quadrature = count > QUADRATURE
        a, b = channels.a[:, :count], channels.b[:, :count]
        self._forward = a[:, :1], b[:, :1]
        self._reflected = a[:, 1:2], b[:, 1:2]
        (a_f, b_f), (a_r, b_r), a, b = self._forward, self._reflected, a[:, 1:], b[:, 1:]
        gradients = a * b_f - a_f * b
        self._centres = (a * b_r - a_r * b) / gradients
        self._radii = amplitudes[:, 1:] / amplitudes[:, :1] * np.abs(gradients[:, :1] / gradients)

    def crossings(self) -> list[Complexes]:
        """Of the reflected wave's circle with the wire's: the inductive one first."""
        distance, axis = np.abs(self._centres[:, 1]), np.exp(1j * np.angle(self._centres[:, 1]))
        reflected, wire = self._radii[:, 0], self._radii[:, 1]
        along = (reflected**2 - wire**2 + distance**2) / (2 * distance)
        across = np.sqrt(np.maximum(reflected**2 - along**2, 0))
        # Errors part the circles of a resistive load. The gap is shared by their sizes.
        on_reflected = np.copysign(reflected, along)
        on_wire = distance + np.copysign(wire, along - distance)
        variances = self._misses(self._gamma(on_reflected * axis)[0]).var(axis=0)
        between = on_reflected + (on_wire - on_reflected) * variances[0] / variances.sum()
        along = np.where(across > 0, along, between)
        return [self._gamma((along + side * across) * axis) for side in (1j, -1j)]

    def common_point(self) -> Complexes:
        """Of three circles: where their chords meet, then by weighted least squares."""
        centres, radii = self._centres, self._radii
        chords = (radii[:, :1] ** 2 - radii[:, 1:] ** 2 + np.abs(centres[:, 1:]) ** 2) / 2
        first, second = centres[:, 1], centres[:, 2]
        own = 1j * (chords[:, 1] * first - chords[:, 0] * second) / (first.conj() * second).imag
        weights = np.linalg.pinv(np.cov(self._misses(self._gamma(own)[0]).T))
        for _ in range(4):
            spokes = own[:, np.newaxis] - centres
            gradients = np.exp(1j * np.angle(spokes))
            jacobian = np.stack([gradients.real, gradients.imag], axis=1)
            weighted, misses = jacobian @ weights, (np.abs(spokes) - radii)[..., np.newaxis]
            step = np.linalg.solve(weighted @ jacobian.swapaxes(1, 2), weighted @ misses)
            own = own - step[..., 0] @ [1, 1j]
        return self._gamma(own)

    def miss(self, gamma: complex) -> float:
        """By how many standard deviations the circles fail to pass through `gamma`."""
        misses = self._misses(gamma)
        return float(np.max(np.abs(misses[0]) / misses.std(axis=0)))

    def _misses(self, gamma: complex) -> Floats:
        (a_f, b_f), (a_r, b_r) = self._forward, self._reflected
        own = (a_r * gamma + b_r) / (a_f * gamma + b_f)
        return np.asarray(np.abs(own - self._centres) - self._radii)

    def _gamma(self, own: Complexes) -> Complexes:
        (a_f, b_f), (a_r, b_r), own = self._forward, self._reflected, own[:, np.newaxis]
        return np.asarray((b_f * own - b_r) / (a_r - a_f * own))[:, 0]
