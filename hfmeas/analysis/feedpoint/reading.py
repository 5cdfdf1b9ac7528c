"""Settles how large the errors of one use of a line are: as stated, as measured, or as is usual."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hfmeas.core.arrays import squared_magnitude
from hfmeas.core.checks.noise import Noise, SmoothTrace
from hfmeas.core.checks.sweeps import load_tolerance_of, noise_of, usual_errors
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.core.uncertainty import ReadingErrors, check_reading_errors, first_known
from hfmeas.line.base import Line, State, line_frequencies
from hfmeas.line.chain import Chain
from hfmeas.line.measured.departures import drift_between
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.quality import Quality
from hfmeas.line.measured.tabulated import TabulatedLine
from hfmeas.line.parallel import ParallelLines

# A longer sweep follows the line's turns closely, and is smooth without taking them off.
_MOST_POINTS_UNWOUND = 5000


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a sweep was read, and from which end of the line."""

    reference_ohm: float
    errors: ReadingErrors
    noise: Noise
    at_shack: bool
    shares_calibration: bool = False
    """The line was measured on the same calibration, so their systematic errors are the same."""
    shares_load: bool = False
    """Both calibrations, if they are two, were made with the same load standard."""
    is_error_stated: bool = True


def shack_reading(
    sweep: Sweep,
    line: Line,
    gamma_noise: float | None,
    gamma_error: float | None,
    same_calibration: bool | None,
) -> tuple[Sweep, Line, Reading]:
    """The sweep as the analyzer read it, and the line with the errors that apply to this use."""
    check_reading_errors(gamma_noise, gamma_error)
    origin, typical = sweep.provenance, usual_errors(sweep.provenance)
    sweep_id, read = sweep.fingerprint, sweep.as_read()
    line = _in_use(line, origin, gamma_error, sweep_id)
    quality = next(iter(measured_qualities(line)), None)
    is_stated, usual_noise, usual_error = gamma_error is not None, typical.gamma_noise, None
    if quality is not None:
        is_stated, usual_noise = quality.gamma_error_is_stated, quality.gamma_noise
        usual_error = max(quality.systematic, 0.0 if is_stated else typical.gamma_error)
        if same_calibration is None:
            same_calibration = origin.calibration_id == quality.calibration_id != ""
            same_calibration |= quality.sweep_id == sweep_id
    forms = []
    if gamma_noise is None and len(read) <= _MOST_POINTS_UNWOUND:
        forms.append(_at_antenna(read, line))
    noise = noise_of(read, gamma_noise, usual_noise, forms)
    errors = ReadingErrors(
        noise.typical,
        first_known(gamma_error, usual_error, typical.gamma_error),
        load_tolerance_of(origin, is_error_stated=is_stated),
    )
    shares_calibration = quality is not None and bool(same_calibration)
    # People own one kit. Only another tolerance shows that the load was another one.
    is_same_kit = quality is not None and quality.load_bound == errors.load_tolerance
    reading = Reading(
        reference_ohm=read.reference_ohm,
        errors=errors,
        noise=noise,
        at_shack=True,
        shares_calibration=shares_calibration,
        shares_load=shares_calibration or is_same_kit,
        is_error_stated=is_stated,
    )
    return read, line, reading


def antenna_reading(
    antenna: Sweep, line: Line, gamma_noise: float, gamma_error: float
) -> tuple[Sweep, Line, Reading]:
    """Likewise for a known antenna, whose errors say nothing about the line's."""
    check_reading_errors(gamma_noise, gamma_error)
    read = antenna.as_read()
    reading = Reading(
        reference_ohm=read.reference_ohm,
        errors=ReadingErrors(gamma_noise, gamma_error, read.provenance.load_tolerance),
        noise=Noise.even(gamma_noise, len(read)),
        at_shack=False,
    )
    return read, _in_use(line, Provenance(), None), reading


def measured_qualities(line: Line) -> list[Quality]:
    if isinstance(line, Chain):
        return [quality for part in line.lines for quality in measured_qualities(part)]
    if isinstance(line, ParallelLines):
        return measured_qualities(line.line)
    return [line.quality] if isinstance(line, FittedLine | TabulatedLine) else []


def _in_use(
    line: Line, origin: Provenance, gamma_error: float | None, sweep_id: str | None = None
) -> Line:
    if isinstance(line, Chain):
        joined = _with_exact_joints(line)
        return joined.with_lines(lambda part: _in_use(part, origin, gamma_error, sweep_id))
    if isinstance(line, ParallelLines):
        return replace(line, line=_in_use(line.line, origin, gamma_error, sweep_id))
    if not isinstance(line, FittedLine | TabulatedLine):
        return line
    quality = line.quality
    if gamma_error == 0 or (gamma_error is not None and not quality.gamma_error_is_stated):
        quality = replace(
            quality,
            gamma_error=gamma_error,
            gamma_error_is_stated=True,
            load_tolerance=origin.load_tolerance,
        )
    if not quality.gamma_error_is_stated and quality.sweep_id != sweep_id:
        quality = replace(quality, drift=drift_between(quality.time, origin.time))
    return replace(line, quality=quality)


def _with_exact_joints(chain: Chain) -> Chain:
    """A line that was inferred behind another starts just where that one was taken to end."""
    parts = list(chain.parts)
    for place, (first, second) in enumerate(pairwise(chain.parts)):
        if not (isinstance(first, FittedLine) and isinstance(second, FittedLine)):
            continue
        if first.quality.sweep_id == second.quality.sweep_id != "":
            parts[place] = replace(first, quality=replace(first.quality, plane_sigmas_s=(0.0, 0.0)))
    return Chain(parts)


def _at_antenna(read: Sweep, line: Line) -> SmoothTrace:
    response = line.evaluate(line_frequencies(read.frequency_hz))
    antenna = response.abcd.toward_antenna(State.from_reflection(read.s11, read.reference_ohm))
    z0_ohm = response.z0_ohm.real
    with np.errstate(all="ignore"):
        slope = 4 * z0_ohm / read.reference_ohm / (antenna.voltage + z0_ohm * antenna.current) ** 2
        return SmoothTrace(antenna.reflection(z0_ohm), squared_magnitude(slope))
