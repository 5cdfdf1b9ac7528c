"""A line's matched loss from the reflection of its shorted or its open end.

Half the return loss is the matched loss only against the line's own complex Z0. Against 50 Ω it can
be wrong several times over, and even against the real R0 by half.
"""

import math
from dataclasses import replace

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.checks.sweeps import errors_of, reading_notices, spike_notice, where
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import DB_PER_NEPER, impedance_of, typical_magnitude
from hfmeas.core.sweep import Sweep, SweepLike, as_optional_sweep
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.core.uncertainty import (
    COVERAGE_FACTOR,
    Interval,
    ReadingErrors,
    combined,
    first_known,
    interval_columns,
)
from hfmeas.line.base import State, line_frequencies
from hfmeas.line.measured.quality import Quality
from hfmeas.line.measured.tabulated import resampled
from hfmeas.line.nominal.datasheet import Tolerances, require_positive

from .checks import mistakes as checks
from .figures import line_figures
from .fit import fit_line
from .guess import Guess, likeliest_turn, line_guesses
from .open_short import FEWEST_POINTS_TO_FIT, measure_line

# One end alone shows Z0 once its phase βl changes by this much across the sweep.
_PHASE_TO_FIT_RAD = 1.5
_STEP = 1e-7
# The standard uncertainty of the dielectric's share of the loss, which is taken as none.
_DIELECTRIC_SHARE = 0.05
_OTHER_END = {"short": "open", "open": "short"}
_SWAPPED = {
    "short": "The short behaves as an open, and was used as one. Check the file.",
    "open": "The open behaves as a short, and was used as one. Check the file.",
}
_LEFT_OUT = {
    "short": "common-mode current; the short's own inductance and loss",
    "open": "common-mode current; the open end's own capacitance, leakage and radiation",
}


def line_loss(
    *,
    short: SweepLike | None = None,
    open: SweepLike | None = None,
    z0_ohm: float | None = None,
    length_m: float | None = None,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
) -> Table:
    """Matched loss and complex Z0, from either end's sweep or from both.

    `z0_ohm`, the nominal R0, is needed for one narrow sweep alone.
    """
    short, open = as_optional_sweep(short, "short"), as_optional_sweep(open, "open")
    require_positive(z0_ohm=first_known(z0_ohm, 1.0), length_m=first_known(length_m, 1.0))
    end, sweep = ("open", open) if short is None else ("short", short)
    if sweep is None:
        raise InputError("Give the sweep of the shorted line, of the open line, or both.")
    if open is None or short is None:
        errors = errors_of(sweep, gamma_noise, gamma_error)
        stated = Quality(
            gamma_noise=errors.gamma_noise,
            gamma_error=errors.gamma_error,
            gamma_noise_is_stated=gamma_noise is not None,
            gamma_error_is_stated=gamma_error is not None,
            load_tolerance=errors.load_tolerance,
        )
        table = _from_one_end(sweep.as_read(), end, z0_ohm, length_m, errors, stated)
    else:
        table = measure_line(
            open=open,
            short=short,
            length_m=length_m,
            gamma_noise=gamma_noise,
            gamma_error=gamma_error,
        ).to_table()
    frequency_hz = table.points["frequency_hz"]
    with np.errstate(divide="ignore"):
        naive_db = -10 * np.log10(np.abs(resampled(sweep, frequency_hz)))
    table = replace(table, points={**table.points, "half_return_loss_db": naive_db})
    return table.resting_on(kind_of(short, open)).of_kind("line loss")


def loss_from_figure(
    return_loss_db: float, z0_ohm: float | None, length_m: float | None, at_hz: float | None
) -> Table:
    """From one typed return loss, which has no phase to correct it with."""
    loss_db = return_loss_db / 2
    values = {
        "frequency_hz": at_hz,
        "z0_r_ohm": z0_ohm,
        "z0_x_ohm": None,
        "matched_loss_db": loss_db,
        "matched_loss_db_per_100m": length_m and loss_db * 100 / length_m,
    }
    notice = Notice(
        "half-return-loss",
        "Half the return loss is the matched loss only if the meter's reference is the line's own "
        f"Z0. A 50 ohm meter on ladder line can be wrong fourfold: give {ref('meter_ohm')} and the "
        "line's figures, or the sweep.",
    )
    points = {key: np.array([value], dtype=float) for key, value in values.items()}
    summary = {
        "method": "figure",
        "z0_ohm": z0_ohm,
        "matched_loss_db": loss_db,
        "length_m": length_m,
    }
    return Table(summary, points, (notice,))


def _from_one_end(
    sweep: Sweep,
    end: str,
    z0_ohm: float | None,
    length_m: float | None,
    errors: ReadingErrors,
    quality: Quality,
) -> Table:
    frequency_hz = line_frequencies(sweep.frequency_hz)
    guesses: list[Guess] = []
    if len(sweep) >= FEWEST_POINTS_TO_FIT:
        rough_ohm = z0_ohm or typical_magnitude(sweep.impedance_ohm)
        seen = State.from_reflection(sweep.s11, sweep.reference_ohm)
        states = {end: seen, _OTHER_END[end]: seen.inverted(rough_ohm)}
        guesses = line_guesses(frequency_hz, states["open"], states["short"], length_m)
    span_hz = frequency_hz[-1] - frequency_hz[0]
    if guesses and 2 * math.pi * span_hz * guesses[0].delay_s > _PHASE_TO_FIT_RAD:
        method, (points, notices) = "fit", _fitted(sweep, end, guesses, length_m, errors, quality)
    elif z0_ohm is None:
        raise InputError(
            f"This {end} alone cannot show the line's Z0. Give {ref('z0_ohm')}, or "
            f"{ref(_OTHER_END[end])} as well."
        )
    else:
        method, (points, notices) = (
            "tabulate",
            _pointwise(sweep, end, z0_ohm, guesses, length_m, errors),
        )
    centre = len(sweep) // 2
    summary = {"method": method, "centre_hz": frequency_hz[centre], "length_m": length_m}
    summary["intervals_leave_out"] = _LEFT_OUT[end]
    for bound in ("", "_low", "_high"):
        summary[f"z0{bound}_ohm"] = points[f"z0_r{bound}_ohm"][centre]
        summary[f"matched_loss{bound}_db"] = points[f"matched_loss{bound}_db"][centre]
    notices += reading_notices(sweep, errors, end)
    return Table(summary, {"frequency_hz": frequency_hz, **points}, tuple(notices))


def _fitted(
    sweep: Sweep,
    end: str,
    guesses: list[Guess],
    length_m: float | None,
    errors: ReadingErrors,
    quality: Quality,
) -> tuple[dict[str, Floats], list[Notice]]:
    # With one termination, its strays cannot be told from the line.
    ends = {"open_capacitance_f": 0.0, "short_inductance_h": 0.0}
    fits = [
        fit_line(
            {_OTHER_END[end] if guess.swapped else end: sweep},
            guess,
            load_ohm=50,
            known_ends=ends,
            gamma_error=errors.gamma_error,
        )
        for guess in guesses
    ]
    best = min(range(len(fits)), key=lambda index: fits[index].rms * (2 if index else 1))
    fit, grid = fits[best], sweep.frequency_hz
    points = line_figures(fit.as_line(quality, (grid[0], grid[-1]), length_m), grid)
    delay_s, longest_s = (float(points[key][len(grid) // 2]) for key in ("delay_s", "delay_high_s"))
    notices = [Notice("open-short-swapped", _SWAPPED[end])] if guesses[best].swapped else []
    notices += checks.step_notices(grid, delay_s)
    notices += checks.length_notices(length_m, delay_s, 1.5 * (longest_s - delay_s))
    if checks.excess_misfit(fit, errors.gamma_error) > 1:
        notices.append(checks.poor_fit_notice(fit.close_misfit.as_read))
    for spikes in fit.spikes.values():
        if spikes.any():
            notices.append(spike_notice(grid, spikes, end, "They were left out of the fit."))
    return points, notices


def _pointwise(
    sweep: Sweep,
    end: str,
    r0_ohm: float,
    guesses: list[Guess],
    length_m: float | None,
    errors: ReadingErrors,
) -> tuple[dict[str, Floats], list[Notice]]:
    frequency_hz, reference_ohm = sweep.frequency_hz, sweep.reference_ohm
    if guesses:
        delay_s = guesses[0].delay_s
    else:
        turn_s = 0.5 / frequency_hz[0]
        turns = math.atan(np.nan_to_num(sweep.impedance_ohm[0].imag) / r0_ohm) / math.pi
        # An open line reads as a shorted one that is a quarter wave longer.
        turns = (turns - 0.5 if end == "open" else turns) % 1
        delay_s = likeliest_turn((turns or 1) * turn_s, turn_s, length_m)
    phase = 2 * math.pi * frequency_hz * delay_s

    def solved(s11_change: complex, r0_change: float) -> Floats:
        impedance_ohm = impedance_of(sweep.s11 + s11_change, reference_ohm)
        z0_ohm, loss_np = _solve(impedance_ohm, end, r0_ohm * (1 + r0_change), phase)
        return np.array([z0_ohm.real, z0_ohm.imag, DB_PER_NEPER * loss_np])

    values, size = solved(0, 0), math.hypot(errors.gamma_noise, errors.gamma_error)
    changes = [
        (solved(_STEP, 0) - values) * size,
        (solved(1j * _STEP, 0) - values) * size,
        (solved(0, _STEP) - values) * Tolerances().z0 / COVERAGE_FACTOR,
    ]
    if end == "open":
        # A short open line carries little current, so its dielectric counts many times over.
        ripple = np.sinc(2 * phase / math.pi)
        excess_db = values[2] * _DIELECTRIC_SHARE * 2 * ripple / (1 - ripple)
        changes.append(np.outer([0, 0, _STEP], excess_db))
    points = dict(zip(("z0_r_ohm", "z0_x_ohm", "matched_loss_db"), values, strict=True))
    sigmas = map(combined, np.swapaxes(changes, 0, 1) / _STEP)
    points |= interval_columns(
        {key: Interval.around(points[key], s) for key, s in zip(points, sigmas, strict=True)}
    )
    if length_m is not None:
        points["matched_loss_db_per_100m"] = points["matched_loss_db"] * 100 / length_m
    notices = []
    if length_m is None and (not guesses or guesses[0].turns_unsure):
        notices.append(checks.TURNS_UNSURE_FOR_LOSS)
    if (negative := points["matched_loss_db"] < 0).any():
        message = (
            f"The loss comes out negative {where(frequency_hz, negative)}: the analyzer's error "
            "exceeds so small a loss. Calibrate afresh, or sweep a wider span."
        )
        notices.append(Notice("negative-resistance", message))
    return points, notices


def _solve(
    impedance_ohm: Complexes, end: str, r0_ohm: float, phase: Floats
) -> tuple[Complexes, Floats]:
    """Z0 and αl for Z = Z0 tanh γl, or coth γl if open, with Z0 = R0 (1 − jα/β).

    `phase` settles the whole turns.
    """
    sign = 1 if end == "short" else -1
    loss_np, z0_ohm = np.zeros(len(phase)), np.full(len(phase), complex(r0_ohm))
    with np.errstate(all="ignore"):
        for _ in range(12):
            propagation = np.arctanh((impedance_ohm / z0_ohm) ** sign)
            phase = propagation.imag + math.pi * np.round((phase - propagation.imag) / math.pi)
            # Newton's step: a wrong α in Z0 shifts the apparent α by sin(2βl)/(2βl) of it.
            loss_np += (propagation.real - loss_np) / (1 + sign * np.sinc(2 * phase / math.pi))
            z0_ohm = r0_ohm * (1 - 1j * loss_np / phase)
    return z0_ohm, loss_np
