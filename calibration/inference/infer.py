"""The line, from one wide sweep of its antenna at the shack end."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hfmeas.core.checks.sweeps import errors_of, reading_notices
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.sweep import Sweep, SweepLike, as_sweep
from hfmeas.core.uncertainty import ReadingErrors
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.quality import Quality
from hfmeas.line.nominal.datasheet import LossCurve
from hfmeas.line.nominal.tolerances import Tolerances

from .doubts import doubts_about, plane_of, second_line_notice
from .fitting.search import Solutions, first_plane_behind_any_port, search_near
from .fitting.second import second_line
from .fitting.survey import Points, read_points
from .knowledge import Knowledge
from .result import LineInference
from .stored import as_line
from .suitability import no_line, working_points


def infer_line(
    sweep: SweepLike,
    *,
    length_m: float | None = None,
    z0_ohm: float | None = None,
    velocity_factor: float | None = None,
    loss: LossCurve | None = None,
    wire_diameter_m: float | None = None,
    tolerances: Tolerances | None = None,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
) -> LineInference:
    """Z0, delay and loss of the line in front of an antenna, from a corrected sweep of both.

    Whatever is known of the line narrows the result, within its `tolerances`; nothing is needed.
    """
    sweep = as_sweep(sweep)
    known = Knowledge(
        length_m=length_m,
        z0_ohm=z0_ohm,
        velocity_factor=velocity_factor,
        loss=loss,
        wire_diameter_m=wire_diameter_m,
        tolerances=tolerances or Tolerances(),
    )
    return infer_knowing(sweep, known, gamma_noise, gamma_error)


def infer_knowing(
    sweep: Sweep, known: Knowledge, gamma_noise: float | None, gamma_error: float | None
) -> LineInference:
    errors = errors_of(sweep, gamma_noise, gamma_error)
    everything = read_points(sweep, gamma_noise, errors)
    notices = reading_notices(sweep, errors, "antenna")
    quality = quality_of(sweep, everything, errors, gamma_noise, gamma_error)
    with np.errstate(all="ignore"):
        try:
            points = working_points(everything)
            priors = known.named_priors
            near = search_near(points, errors, priors) if priors else None
            if near and second_line(near, errors) is None:
                return _inference(sweep, near, known, quality, notices)
            if (found := first_plane_behind_any_port(points, errors)) is None:
                raise no_line(points)
        except InputError as error:
            # A sweep that is raw is the likelier cause, whatever it seems to show.
            causes = [notice.message for notice in notices]
            raise InputError(" ".join([*causes, str(error)]), code=error.code) from None
        second = second_line(found, errors)
        if second is None:
            found, known, contradicted = _knowing(found, known)
            return _inference(sweep, found, known, quality, [*notices, *contradicted])
        # A name or a length may be of either line, or of both.
        first = _inference(sweep, found, Knowledge(), quality, notices)
        beyond = _inference(sweep, second, Knowledge(), quality, [])
    told = second_line_notice(first, beyond)
    return replace(first, plane="second-line", beyond=beyond, warnings=(*first.warnings, told))


def quality_of(
    sweep: Sweep,
    everything: Points,
    errors: ReadingErrors,
    gamma_noise: float | None,
    gamma_error: float | None,
) -> Quality:
    """Of a line that is found in this sweep."""
    return Quality(
        gamma_noise=float(np.median(everything.noise)),
        gamma_error=errors.gamma_error,
        gamma_noise_is_stated=gamma_noise is not None,
        gamma_error_is_stated=gamma_error is not None,
        ends_are_stated=True,
        calibration_id=sweep.provenance.calibration_id,
        load_tolerance=errors.load_tolerance,
        time=sweep.provenance.time,
        data_kind=sweep.data_kind,
        sweep_id=sweep.fingerprint,
    )


def _knowing(found: Solutions, known: Knowledge) -> tuple[Solutions, Knowledge, list[Notice]]:
    """The solutions with what is known, what they rest on, and a notice of any contradiction."""
    settled = known.settling(found)
    priors, contradicted = known.checked(settled.best)
    if contradicted:
        return found, Knowledge(), contradicted
    return (settled.knowing(priors) if priors else settled), known, []


def _inference(
    sweep: Sweep, found: Solutions, known: Knowledge, quality: Quality, notices: list[Notice]
) -> LineInference:
    doubts = tuple(doubts_about(found, is_z0_expected=known.z0_ohm is not None))
    line: FittedLine = as_line(found, replace(quality, doubts=doubts), known.length_m)
    grid = sweep.frequency_hz[sweep.frequency_hz > 0]
    return LineInference(
        line=replace(line, span_hz=(float(grid[0]), float(grid[-1]))),
        plane=plane_of(found.best),
        sweep=sweep,
        warnings=(*notices, *doubts),
    )
