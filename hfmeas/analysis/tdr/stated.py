"""What the user knows of the line before the sweep, and so where its end should be."""

import math
from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.errors import InputError
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.text.lengths import length_as
from hfmeas.core.text.references import ref
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.line.nominal.datasheet import DatasheetLine, NominalLine, require_positive

SOLID_COAX_VELOCITY_FACTOR = 0.66
# From solid polyethylene to the lightest foam; and from twin lead to bare wire.
COAX_VELOCITY_FACTORS = (SOLID_COAX_VELOCITY_FACTOR, 0.88)
TWO_WIRE_VELOCITY_FACTORS = (0.8, 1.0)

# A length is paced out, and a velocity factor is nominal.
_LENGTH_SHARE, _LENGTH_SLACK_M, _VELOCITY_SHARE = 0.03, 0.5, 0.02
# Where a line's delay and Z0 are read: above the worst of its dispersion.
_TYPICAL_HZ = 30e6


@dataclass(frozen=True, kw_only=True)
class Stated:
    """`delay_s` is that of a measured line. Of `sample`, only the loss per delay is used."""

    velocity_factor: float | None = None
    length_m: float | None = None
    z0_ohm: float | None = None
    delay_s: float | None = None
    sample: Line | None = None

    def end_delays_s(self, velocity_factors: tuple[float, float]) -> tuple[float, float] | None:
        """The least and greatest delay of a sound line. `velocity_factors` bound an unknown one."""
        if self.delay_s:
            return self.delay_s * (1 - _VELOCITY_SHARE), self.delay_s * (1 + _VELOCITY_SHARE)
        if self.length_m is None:
            return None
        slowest, fastest = velocity_factors
        if self.velocity_factor:
            slowest = fastest = self.velocity_factor
        share = _VELOCITY_SHARE
        if isinstance(self.sample, NominalLine):
            share = max(share, self.sample.tolerances.velocity_factor)
        slack_m = _LENGTH_SHARE * self.length_m + _LENGTH_SLACK_M
        return (
            (self.length_m - slack_m) * (1 - share) / (fastest * SPEED_OF_LIGHT),
            (self.length_m + slack_m) * (1 + share) / (slowest * SPEED_OF_LIGHT),
        )

    def loss_np_per_s(self, frequency_hz: Floats) -> Floats | None:
        """There and back, per second of one-way delay. Beyond a measured span it goes as √f."""
        if self.sample is None:
            return None
        known_hz = _known_hz(self.sample, frequency_hz)
        loss_np = self.sample.propagation_at(known_hz).real * np.sqrt(frequency_hz / known_hz)
        return np.asarray(2 * np.maximum(loss_np, 0) / _delay_s(self.sample))

    @property
    def length_to_sweep_m(self) -> float | None:
        if self.length_m or not self.delay_s:
            return self.length_m
        return self.delay_s * SPEED_OF_LIGHT * (self.velocity_factor or SOLID_COAX_VELOCITY_FACTOR)


def stated_of(
    *,
    line: Line | None = None,
    velocity_factor: float | None = None,
    length_m: float | None = None,
    z0_ohm: float | None = None,
) -> Stated:
    """Refuses a figure that the line has already."""
    given = {"velocity_factor": velocity_factor, "length_m": length_m, "z0_ohm": z0_ohm}
    require_positive(**{name: value for name, value in given.items() if value is not None})
    if line is None:
        return Stated(velocity_factor=velocity_factor, length_m=length_m, z0_ohm=z0_ohm)
    if isinstance(line, Chain):
        raise InputError("TDR takes one line, not a chain. Name the one at the analyzer.")
    if z0_ohm:
        raise InputError(f"The line has an impedance of its own: leave out {ref('z0_ohm')}.")
    if length_m and line.length_m and not math.isclose(length_m, line.length_m, rel_tol=1e-3):
        raise InputError(
            f"The line is {length_as(line.length_m)} long: leave out {ref('length_m')}."
        )
    length_m = line.length_m or length_m
    if length_m and velocity_factor:
        raise InputError(
            f"The line has a velocity factor of its own: leave out {ref('velocity_factor')}."
        )
    delay_s = _delay_s(line)
    if isinstance(line, DatasheetLine):
        velocity_factor, z0_ohm = line.velocity_factor, line.z0_ohm
    else:
        z0_ohm = float(line.z0_at(_known_hz(line, np.array([_TYPICAL_HZ])))[0].real)
        if length_m:
            velocity_factor = length_m / (delay_s * SPEED_OF_LIGHT)
    return Stated(
        velocity_factor=velocity_factor,
        length_m=length_m,
        z0_ohm=z0_ohm,
        delay_s=None if isinstance(line, NominalLine) else delay_s,
        sample=line,
    )


def _known_hz(line: Line, frequency_hz: Floats) -> Floats:
    return np.asarray(np.clip(frequency_hz, *getattr(line, "span_hz", (1.0, math.inf))))


def _delay_s(line: Line) -> float:
    at_hz = _known_hz(line, np.array([_TYPICAL_HZ]))
    delay_s = float(line.propagation_at(at_hz)[0].imag / (2 * math.pi * at_hz[0]))
    if not delay_s > 0:
        raise InputError("The line has no known delay. Measure it over a wider sweep.")
    return delay_s
