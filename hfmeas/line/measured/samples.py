"""A measured sample, used for another length of the same line."""

from dataclasses import replace

import numpy as np

from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.text.lengths import length_as

from .fitted import FittedLine
from .model import STRAY_TERMS, TERMS
from .tabulated import TabulatedLine

# These doubts say that the sweeps were not those of one even line.
_UNEVEN = ("poor-fit", "transformer-suspected")
# Velocity factors of real feedlines, from solid dielectric to air.
_SLOWEST, _FASTEST = 0.6, 1.0
_TURNS_UNSURE = Notice(
    "delay-ambiguous",
    "The sample may be half a wave longer or shorter than was assumed, and at another length "
    "that changes every result. Sweep it over a wide span, or measure it at a lower frequency.",
)


def _may_be_half_a_wave_off(sample: TabulatedLine, sample_m: float) -> bool:
    turn_s, light_s = 0.5 / sample.span_hz[0], sample_m / SPEED_OF_LIGHT
    others_s = (sample.delay_s - turn_s, sample.delay_s + turn_s)
    return any(light_s / _FASTEST <= other_s <= light_s / _SLOWEST for other_s in others_s)


def stretched(
    sample: FittedLine | TabulatedLine, sample_m: float, length_m: float
) -> FittedLine | TabulatedLine:
    """Z0 stays; γl, and every error of it, goes with the length. Strays at the port stay."""
    is_path = isinstance(sample, TabulatedLine) and sample.z0_ohm is not None
    if is_path or any(doubt.code in _UNEVEN for doubt in sample.quality.doubts):
        raise InputError(
            f"What was measured is not known to be a uniform line, so it holds only for its own "
            f"{length_as(sample_m)}. Measure a plain piece, with no balun, adapter or other cable.",
            code="non-uniform-line",
        )
    ratio = length_m / sample_m
    quality = replace(
        sample.quality,
        stretch=sample.quality.stretch * ratio,
        sample_m=(sample.quality.sample_m or sample_m),
    )
    if quality.plane_sigmas_s is not None:
        nearer_s, farther_s = quality.plane_sigmas_s
        quality = replace(quality, plane_sigmas_s=(ratio * nearer_s, ratio * farther_s))
    if isinstance(sample, TabulatedLine):
        if quality.stretch == ratio and _may_be_half_a_wave_off(sample, sample_m):
            quality = replace(quality, doubts=(*quality.doubts, _TURNS_UNSURE))
        return replace(sample, quality=quality, delay_s=ratio * sample.delay_s, length_m=length_m)
    scales = {term: 1.0 if term in STRAY_TERMS else ratio for term in TERMS}
    columns = np.array(list(scales.values()))
    return replace(
        sample,
        terms={term: value * scales[term] for term, value in sample.terms.items()},
        noise_steps=sample.noise_steps * columns,
        systematic_steps=sample.systematic_steps * columns,
        quality=quality,
        length_m=length_m,
    )
