"""A line from its sweeps with the far end open and shorted."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from hfmeas.core.arrays import Floats, floats, within
from hfmeas.core.checks.sweeps import (
    load_tolerance_of,
    noise_of,
    reading_notices,
    spike_notice,
    usual_errors,
)
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import InputError, Notice, one_of_each
from hfmeas.core.reflection import SPEED_OF_LIGHT, typical_magnitude
from hfmeas.core.sweep import Sweep, SweepLike, as_optional_sweep, as_sweep
from hfmeas.core.text.references import ref
from hfmeas.core.uncertainty import ReadingErrors, check_reading_errors, combined, first_known
from hfmeas.line.base import State, line_frequencies
from hfmeas.line.measured.far_end import looking_back, near_impedance
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.quality import Quality
from hfmeas.line.measured.tabulated import TabulatedLine, common_span, resampled
from hfmeas.line.measured.terminations import Terminations
from hfmeas.line.nominal.datasheet import require_positive

from .checks import mistakes as checks
from .checks.choke import choke_notices, shunt_conductance
from .checks.path import gain_notices, transformer_notices
from .fit import END_TERMS, Fit, fit_line
from .guess import Guess, likeliest_turn, line_guesses
from .measurement import LineMeasurement

Method: TypeAlias = Literal["auto", "fit", "tabulate"]

FEWEST_POINTS_TO_FIT = 8
# These have been dealt with, do not bear on the antenna, or are raised anew where they apply.
_HARMLESS_LATER = (
    *("open-short-swapped", "spikes", "delay-ambiguous", "impossible-velocity-factor"),
    *("step-too-coarse", "non-uniform-line"),
)


def measure_line(
    *,
    open: SweepLike,
    short: SweepLike,
    load: SweepLike | None = None,
    load_ohm: complex | None = None,
    length_m: float | None = None,
    open_capacitance_f: float | None = None,
    short_inductance_h: float | None = None,
    method: Method = "auto",
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
    expected_z0_ohm: float | None = None,
) -> LineMeasurement:
    """Find a line from corrected sweeps of it, open and shorted, and optionally into `load_ohm`.

    The strays of the open and the short are fitted unless given. `method` "auto" fits a uniform
    line, and keeps the sweeps themselves where none fits; "fit" and "tabulate" insist on one.
    `expected_z0_ohm` shows up a transformer in the path, which open and short alone cannot see.
    """
    open, short = as_sweep(open, "open"), as_sweep(short, "short")
    load = as_optional_sweep(load, "load")
    check_reading_errors(gamma_noise, gamma_error)
    if method not in ("auto", "fit", "tabulate"):
        raise InputError(f"The method must be auto, fit or tabulate, not {method!r}.")
    if (load is None) != (load_ohm is None):
        raise InputError(
            f"A third sweep needs its impedance: give both {ref('load')} and {ref('load_ohm')}."
        )
    if load_ohm is not None:
        require_positive(load_ohm=load_ohm.real)
    require_positive(
        length_m=first_known(length_m, 1.0), expected_z0_ohm=first_known(expected_z0_ohm, 1.0)
    )
    reference_ohm = open.as_read().reference_ohm
    given = {"open": open, "short": short, "load": load}
    sweeps = {name: s.renormalized(reference_ohm) for name, s in given.items() if s is not None}
    known_ends = {
        name: value
        for name, value in zip(END_TERMS, (open_capacitance_f, short_inductance_h), strict=True)
        if value is not None
    }
    ends = Terminations(load_ohm=load_ohm or 50.0, **known_ends)

    typical = max(
        (usual_errors(s.provenance) for s in sweeps.values()), key=lambda e: e.gamma_error
    )
    calibrations = {sweep.provenance.calibration_id for sweep in sweeps.values()}
    quality = Quality(
        gamma_noise=first_known(gamma_noise, open.provenance.gamma_noise, typical.gamma_noise),
        gamma_error=first_known(gamma_error, typical.gamma_error),
        gamma_noise_is_stated=gamma_noise is not None,
        gamma_error_is_stated=gamma_error is not None,
        ends_are_stated=bool(known_ends),
        calibration_id=calibrations.pop() if len(calibrations) == 1 else "",
        load_tolerance=load_tolerance_of(open.provenance, is_error_stated=gamma_error is not None),
        time=open.provenance.time,
        data_kind=kind_of(*sweeps.values()),
    )
    frequency_hz = _shared_frequencies(sweeps)
    pair = [resampled(sweeps[name], frequency_hz) for name in ("open", "short")]
    checks.require_different(*pair)
    plain = TabulatedLine(
        sweeps=sweeps, terminations=ends, quality=quality, delay_s=0.0, length_m=length_m
    )

    fit = None
    line: FittedLine | TabulatedLine
    if len(frequency_hz) >= FEWEST_POINTS_TO_FIT:
        states = [State.from_reflection(gamma, reference_ohm) for gamma in pair]
        guesses = line_guesses(frequency_hz, states[0], states[1], length_m)
        guess, fit, plain = _best_fit(plain, guesses, known_ends)
        line, notices = _choose_line(plain, fit, method, frequency_hz)
        shunt_siemens = shunt_conductance(plain.sweeps, frequency_hz, fit.z0_ohm)
        line = replace(line, quality=replace(line.quality, shunt_siemens=shunt_siemens))
        notices = choke_notices(line.quality, reference_ohm, notices) + notices
        if guess.swapped:
            notices.append(checks.SWAPPED)
        if guess.turns_unsure and length_m is None:
            notices.append(checks.TURNS_UNSURE)
    elif method == "fit":
        raise InputError(f"A fit needs at least {FEWEST_POINTS_TO_FIT} frequencies.")
    else:
        line, notices = _at_few_points(plain, frequency_hz)

    errors = ReadingErrors(line.quality.gamma_noise, line.quality.gamma_error)
    for name, sweep in plain.sweeps.items():
        notices += reading_notices(
            sweep, errors, name, noise_of(sweep, gamma_noise, errors.gamma_noise)
        )
    measurement = LineMeasurement(line, plain.sweeps, plain.terminations, frequency_hz, fit)
    notices += checks.length_notices(length_m, measurement.delay_s, _delay_margin(measurement))
    if fit is not None:
        least_s = (length_m or 0) / SPEED_OF_LIGHT
        notices += checks.step_notices(frequency_hz, max(measurement.delay_s, least_s))
    # Without a load, unlike ends make a path seem to have gain, and that has its own warning.
    if isinstance(line, TabulatedLine) and (load is not None or line.z0_ohm is None):
        notices += gain_notices(line, frequency_hz)
    if load is None and (fit is not None or expected_z0_ohm is not None):
        winding = fit.winding if fit else 0.0
        notices += transformer_notices(measurement.z0_ohm, expected_z0_ohm, winding)
    warnings = one_of_each(notices)
    doubts = tuple(notice for notice in warnings if notice.code not in _HARMLESS_LATER)
    line = replace(line, quality=replace(line.quality, doubts=doubts))
    return replace(measurement, line=line, warnings=warnings)


def _shared_frequencies(sweeps: dict[str, Sweep]) -> Floats:
    for sweep in sweeps.values():
        line_frequencies(sweep.frequency_hz)
    grid = sweeps["open"].frequency_hz
    shared = grid[within(grid, *common_span(sweeps))]
    if not shared.size:
        raise InputError("The sweeps share no frequencies. Sweep each with the same settings.")
    return shared


def _delay_margin(measurement: LineMeasurement) -> float:
    """Three standard deviations, which on a short line include mistaking line for strays."""
    if not isinstance(measurement.line, FittedLine):
        return 0.0
    change = measurement.line.constant_deviations(floats(measurement.centre_hz))[1]
    return float(3 * combined(change.imag)[0] / (2 * math.pi * measurement.centre_hz))


def _usual_misfit(line: TabulatedLine) -> float:
    return checks.usual_misfit(line.span_hz[1], line.quality.gamma_error)


def _best_fit(
    plain: TabulatedLine, guesses: list[Guess], known_ends: dict[str, float]
) -> tuple[Guess, Fit, TabulatedLine]:
    """The first guess's fit, unless another fits well and far better."""
    best = None
    for guess in guesses:
        sweeps = dict(plain.sweeps)
        if guess.swapped:
            sweeps["open"], sweeps["short"] = sweeps["short"], sweeps["open"]
        fit = fit_line(
            sweeps,
            guess,
            load_ohm=plain.terminations.load_ohm,
            known_ends=known_ends,
            gamma_error=plain.quality.gamma_error,
        )
        if best is None or (fit.rms < best[1].rms / 2 and fit.misfit < 4 * _usual_misfit(plain)):
            best = guess, fit, replace(plain, sweeps=sweeps)
    assert best is not None
    return best


def _choose_line(
    plain: TabulatedLine, fit: Fit, method: Method, frequency_hz: Floats
) -> tuple[FittedLine | TabulatedLine, list[Notice]]:
    excess, with_load = checks.excess_misfit(fit, plain.quality.gamma_error), "load" in plain.sweeps
    poor, misfit = excess > 1, max(fit.close_misfit.as_read, fit.misfit) or fit.rms
    # Without a load the table rests on an assumption of its own, so the model is kept for longer.
    unfit = poor if with_load else excess > 2
    fitted = fit.as_line(plain.quality, plain.span_hz, plain.length_m)
    raw = (poor or _has_flat_loss(fitted)) and checks.looks_uncorrected(plain.sweeps, frequency_hz)
    notices = [checks.UNCORRECTED] if raw else []
    # A stated error leaves the misfit out of the intervals, and with a load the table has none.
    inexact = fitted.quality.exceeds_stated_errors
    if method == "tabulate" or (method == "auto" and (unfit or (with_load and inexact))):
        if unfit:
            notices.append(checks.non_uniform_notice(misfit, with_load))
        # The sweeps hold what the model missed. Only an assumed symmetry leaves some of it unknown.
        profile = () if with_load else fitted.quality.misfit_profile
        plain = replace(plain, quality=replace(fitted.quality, misfit=0.0, misfit_profile=profile))
        return _as_non_uniform(plain, frequency_hz), notices
    if poor and not raw:
        notices.append(checks.poor_fit_notice(misfit))
    for name, spikes in fit.spikes.items():
        if spikes.any():
            grid = plain.sweeps[name].frequency_hz
            notices.append(spike_notice(grid, spikes, name, "They were left out of the fit."))
    return fitted, notices


def _has_flat_loss(line: FittedLine) -> bool:
    """A wrong level passes for a line that leaks, which no dry cable does."""
    if line.span_hz[1] < 3 * line.span_hz[0]:
        return False  # So narrow a sweep cannot tell one law of loss from another.
    return bool(line.terms["leakage_siemens"] * abs(line.z0_at(line.span_hz[1])[0]) > 0.02)


def _as_non_uniform(plain: TabulatedLine, frequency_hz: Floats) -> TabulatedLine:
    """Z0 as seen from the antenna looking back, and the delay of the path as a whole."""
    a, b, c, d = path = replace(plain, z0_ohm=50.0).evaluate(frequency_hz).abcd
    near_ohm, z0_ohm = near_impedance(path), typical_magnitude(looking_back(path).impedance())
    # Squared, the transmission is free of the matrix's arbitrary sign.
    lag = np.unwrap(np.angle((a * z0_ohm + b + (c * z0_ohm + d) * near_ohm) ** 2))
    delay_s = np.polyfit(frequency_hz, np.nan_to_num(lag), 1)[0] / (4 * math.pi)
    return replace(plain, z0_ohm=z0_ohm, delay_s=max(float(delay_s), 1e-12))


def _at_few_points(
    plain: TabulatedLine, frequency_hz: Floats
) -> tuple[TabulatedLine, list[Notice]]:
    """Z0 = √(Z_open·Z_short) and tanh γl = √(Z_short/Z_open), at each point by itself."""
    phase = plain.propagation_at(frequency_hz).imag
    if not np.all(np.isfinite(phase)):
        raise InputError("These readings describe no line. Choose a frequency off its resonances.")
    turn_s = 0.5 / frequency_hz[0]
    delay_s = likeliest_turn(phase[0] / math.pi % 1 * turn_s or turn_s, turn_s, plain.length_m)
    notices = [checks.TURNS_UNSURE] if plain.length_m is None else []
    return replace(plain, delay_s=delay_s), notices
