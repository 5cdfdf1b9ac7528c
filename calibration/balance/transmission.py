"""What S21 sweeps show: a choke's impedance, and the quality of a coupler."""

import math

import numpy as np

from hfmeas.core.arrays import Complexes, Floats, interpolate, same_grid, within
from hfmeas.core.checks.origins import RAW_S21, origin_notices
from hfmeas.core.checks.sweeps import errors_of
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import InputError, Notice, one_of_each
from hfmeas.core.reflection import swr_of
from hfmeas.core.sweep import Sweep, SweepLike, as_optional_sweep, as_sweep
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.core.uncertainty import (
    Interval,
    ReadingErrors,
    interval_columns,
    verdicts,
    worst_verdict,
)

from ..detector.reading import gamma_bounds
from .ranking import badness
from .series_check import contradiction_notices

# A through calibration leaves both ports' mismatch in S21, several times the error of S11.
_RELATIVE_TO_GAMMA_ERROR = 5
_CHOKE_LEFT_OUT = "the fixture's delay and stray capacitance, and the core's change with heat"
_COUPLER_LEFT_OUT = "the reflection of the main line's load, and leakage between the ports"
_RAW = Notice(
    "uncorrected-data",
    "S21 is raw, so the results are wrong. Sweep the bare fixture too, and give it as "
    f"{ref('through')}.",
)


def choke_impedance(
    sweep: SweepLike,
    *,
    through: SweepLike | None = None,
    target_ohm: float = 1000.0,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
) -> Table:
    """A choke in series between the ports: Z = 2 Z0 (1 − S21)/S21. The target is for |Z|."""
    sweep = as_sweep(sweep)
    through = as_optional_sweep(through, "through")
    s21, errors = _normalised(sweep, through), errors_of(sweep, gamma_noise, gamma_error)
    sigma = _sigma(s21, errors)
    with np.errstate(all="ignore"):
        impedance = 2 * sweep.reference_ohm * (1 / s21 - 1)
        # The disc of likely S21 maps to a disc of Z, unless it holds zero.
        reach = Interval.around(0 * sigma, sigma).high
        room = np.abs(s21) ** 2 - reach**2
        centre = 2 * sweep.reference_ohm * (s21.conj() / room - 1)
        radius = np.where(room > 0, 2 * sweep.reference_ohm * reach / room, np.inf)
        least = (
            2 * sweep.reference_ohm * np.maximum(np.abs(1 - s21) - reach, 0) / (np.abs(s21) + reach)
        )
    intervals = {
        "r_ohm": Interval(centre.real - radius, centre.real + radius),
        "x_ohm": Interval(centre.imag - radius, centre.imag + radius),
        "magnitude_ohm": Interval(np.fmax(np.abs(centre) - radius, least), np.abs(centre) + radius),
    }
    judged = verdicts(intervals["magnitude_ohm"], least=target_ohm)
    points = {
        "frequency_hz": sweep.frequency_hz,
        "r_ohm": impedance.real,
        "x_ohm": impedance.imag,
        "magnitude_ohm": np.abs(impedance),
        "verdict": judged,
    }
    worst = int(np.argmax(badness(judged, -np.abs(impedance))))
    summary = {
        "target_ohm": target_ohm,
        "verdict": worst_verdict(judged),
        "worst_hz": sweep.frequency_hz[worst],
        "worst_magnitude_ohm": abs(impedance[worst]),
        "intervals_leave_out": _CHOKE_LEFT_OUT,
    }
    return Table(
        summary,
        points | interval_columns(intervals),
        choke_notices(sweep, through, errors),
        kind="choke",
    ).resting_on(kind_of(sweep, through))


def choke_notices(sweep: Sweep, through: Sweep | None, errors: ReadingErrors) -> tuple[Notice, ...]:
    """All that is amiss with a choke's sweep, as far as the through spans it."""
    if through is not None:
        spanned = sweep.frequency_hz[within(sweep.frequency_hz, *through.frequency_hz[[0, -1]])]
        sweep = sweep.between(spanned[0], spanned[-1])
    if raw := _raw_notices(sweep, through):
        return (*origin_notices(sweep), *raw)
    s21 = _normalised(sweep, through)
    sigma = np.hypot(_sigma(s21, errors), errors.gamma_error)
    return (*origin_notices(sweep), *contradiction_notices(sweep, through, s21, sigma))


def coupler_quality(
    *,
    forward: SweepLike,
    reverse: SweepLike,
    main: SweepLike | None = None,
    through: SweepLike | None = None,
    swr: float = 2.0,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
) -> Table:
    """`forward` and `reverse` go to one coupled port, with the main line fed each way and loaded.

    `main` is the main line's own sweep. The SWR columns are what the coupler may read for `swr`.
    """
    forward, reverse = as_sweep(forward, "forward"), as_sweep(reverse, "reverse")
    main, through = as_optional_sweep(main, "main"), as_optional_sweep(through, "through")
    if not 1 <= swr < math.inf:
        raise InputError(f"An SWR is 1 or more, not {swr:g}.")
    sweeps = {"coupling": forward, "isolation": reverse, "insertion_loss": main}
    if not all(same_grid(s.frequency_hz, forward.frequency_hz) for s in sweeps.values() if s):
        raise InputError("The coupler's sweeps must have the same frequencies.")
    errors = errors_of(forward, gamma_noise, gamma_error)
    sizes, bounds = {}, {}
    for name, sweep in sweeps.items():
        if sweep is not None:
            s21 = _normalised(sweep, through)
            sizes[name], bounds[name] = (
                np.abs(s21),
                Interval.around(np.abs(s21), _sigma(s21, errors), least=0),
            )
    with np.errstate(all="ignore"):
        leak = sizes["directivity"] = sizes["isolation"] / sizes["coupling"]
        if np.median(leak) > 0.9:
            raise InputError(
                "The reverse sweep couples as strongly as the forward one, or more so. "
                "Check which file is which, and that the main line was loaded."
            )
        coupled, isolated = bounds["coupling"], bounds["isolation"]
        bounds["directivity"] = Interval(isolated.low / coupled.high, isolated.high / coupled.low)
        sizes["return_loss"] = np.abs((main or forward).s11)
        size = np.full(len(forward), math.hypot(errors.gamma_noise, errors.gamma_error))
        bounds["return_loss"] = Interval.around(sizes["return_loss"], size, least=0)
        points = {f"{name}_db": -20 * np.log10(size) for name, size in sizes.items()}
        intervals = {
            f"{n}_db": Interval(*-20 * np.log10([b.high, b.low])) for n, b in bounds.items()
        }
    gamma = (swr - 1) / (swr + 1)
    lowest, highest = swr_of(np.array([gamma_bounds(gamma, min(d, 1)) for d in leak.tolist()]).T)
    points |= {
        "matched_reads_swr": swr_of(leak),
        "lowest_read_swr": lowest,
        "highest_read_swr": highest,
    }
    summary = {
        "true_swr": swr,
        "least_directivity_db": np.min(points["directivity_db"]),
        "worst_hz": forward.frequency_hz[np.argmin(points["directivity_db"])],
        "intervals_leave_out": _COUPLER_LEFT_OUT,
    }
    inherited = [n for sweep in sweeps.values() if sweep is not None for n in origin_notices(sweep)]
    return Table(
        summary,
        {"frequency_hz": forward.frequency_hz} | points | interval_columns(intervals),
        one_of_each([*inherited, *_raw_notices(forward, through)]),
        kind="coupler",
    ).resting_on(kind_of(forward, reverse, main, through))


def _raw_notices(sweep: Sweep, through: Sweep | None) -> tuple[Notice, ...]:
    is_raw = sweep.provenance.correction == "none" or RAW_S21 in sweep.provenance.settings
    return (_RAW,) if through is None and is_raw else ()


def _normalised(sweep: Sweep, through: Sweep | None) -> Complexes:
    if through is None:
        return sweep.required_s21()
    if not within(sweep.frequency_hz, *through.frequency_hz[[0, -1]]).all():
        raise InputError(
            "The through sweep does not span this one.", code="outside-calibration-span"
        )
    if np.abs(through.required_s21()).min() < 1e-3:
        raise InputError("Almost nothing passes in the through sweep. Check its connections.")
    return np.asarray(
        sweep.required_s21()
        / interpolate(sweep.frequency_hz, through.frequency_hz, through.required_s21())
    )


def _sigma(s21: Complexes, errors: ReadingErrors) -> Floats:
    return np.asarray(
        np.hypot(errors.gamma_noise, _RELATIVE_TO_GAMMA_ERROR * errors.gamma_error * np.abs(s21))
    )
