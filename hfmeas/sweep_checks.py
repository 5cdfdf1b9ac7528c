"""Checks that a sweep is believable. Each notice names the likely cause and the remedy."""

import math

import numpy as np

from hfmeas.arrays import FEW_POINTS, Complexes, Flags, Floats, running_median
from hfmeas.errors import Notice
from hfmeas.origin_checks import origin_notices
from hfmeas.sweep import Sweep
from hfmeas.uncertainty import ReadingErrors, check_reading_errors, first_known, typical_errors
from hfmeas.units import format_frequency, format_span


def errors_of(sweep: Sweep, gamma_noise: float | None, gamma_error: float | None) -> ReadingErrors:
    """As stated, else as measured, else as is typical of the instrument."""
    check_reading_errors(gamma_noise, gamma_error)
    typical = typical_errors(sweep.provenance.instrument)
    return ReadingErrors(
        first_known(gamma_noise, sweep.provenance.gamma_noise, typical.gamma_noise),
        first_known(gamma_error, typical.gamma_error),
    )


def where(frequency_hz: Floats, flagged: Flags) -> str:
    """`at 3.6 MHz`, or `at 14 of 401 points (1.8 MHz to 3 MHz)`."""
    hits = frequency_hz[flagged]
    if len(hits) <= 3:
        return "at " + ", ".join(map(format_frequency, hits))
    return f"at {len(hits)} of {len(flagged)} points ({format_span(hits[0], hits[-1])})"


def reading_notices(sweep: Sweep, errors: ReadingErrors, role: str) -> list[Notice]:
    """All that is amiss with a sweep by itself. `role` is such as `antenna`."""
    return origin_notices(sweep) + _level_notices(sweep, errors, role)


def _level_notices(sweep: Sweep, errors: ReadingErrors, role: str) -> list[Notice]:
    """Raw data, and reflections that no passive load can give."""
    if sweep.provenance.correction == "none":
        message = (
            f"The {role} sweep is raw: no calibration has been applied, so the results are wrong. "
            "Give --cal, or calibrate the analyzer itself."
        )
        return [Notice("uncorrected-data", message)]
    size = np.abs(sweep.as_read().s11)
    above = size > 1 + math.hypot(5 * errors.gamma_noise, 3.5 * errors.gamma_error, 1e-6)
    if np.count_nonzero(above) < (1 if len(sweep) <= FEW_POINTS else 3):
        return []
    found = f"The {role} sweep has |S11| up to {size.max():.3f} {where(sweep.frequency_hz, above)}"
    if sweep.provenance.correction == "hfmeas" and np.mean(size > 1.03) > 0.1:
        message = (
            f"{found}. Most likely it was corrected before this calibration was applied. "
            "Leave out --cal, or sweep with the analyzer's own correction off."
        )
        return [Notice("corrected-twice", message)]
    message = (
        f"{found}, more than a passive load can reflect. The calibration is missing, stale or "
        "made at another connector, or a strong station is coming in. Calibrate again."
    )
    return [Notice("reflection-above-one", message)]


def isolated_spikes(trace: Complexes, noise: Floats) -> Flags:
    """Points that stand far off a smooth trace, while their neighbours stay on it."""
    spikes = np.zeros(len(trace), dtype=bool)
    if len(trace) <= FEW_POINTS:
        return spikes
    # The fourth difference over six: how far a point lies off the cubic through its neighbours.
    off = np.pad(np.diff(trace, 4) / 6, 2)
    size = np.abs(off)
    suspects = np.flatnonzero(size > np.maximum(10 * noise, 0.003))
    suspects = suspects[(suspects >= 4) & (suspects < len(trace) - 4)]
    if suspects.size:
        # A lone spike leaves the pattern (1, −4, 6, −4, 1) in `off`; a resonance does not.
        nearby = off[suspects[:, np.newaxis] + np.arange(-2, 3)]
        pattern = off[suspects, np.newaxis] * np.array([1, -4, 6, -4, 1]) / 6
        alone = np.abs(nearby - pattern).max(axis=1) < 0.15 * size[suspects] + 3 * noise[suspects]
        spikes[suspects] = alone & (size[suspects] > 10 * running_median(size, 8)[suspects])
    return spikes


def spike_notice(frequency_hz: Floats, spikes: Flags, role: str, consequence: str) -> Notice:
    return Notice(
        "spikes",
        f"The {role} sweep has isolated spikes {where(frequency_hz, spikes)}, most likely from "
        f"broadcast stations. {consequence} A narrower --bandwidth or --average reduces them.",
    )
