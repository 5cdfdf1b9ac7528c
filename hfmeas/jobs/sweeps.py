"""Showing a sweep, and making a calibration."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hfmeas.analysis.reading import own_reading_table
from hfmeas.errors import InputError
from hfmeas.report.views.sweep import calibration_view, sweep_view

from .inputs.sources import UNSTATED, Source, StatedErrors, Steps
from .result import Made, Result, touchstone_writers

if TYPE_CHECKING:
    from hfmeas.calibration.sol import Calibration


def show_sweep(source: Source, errors: StatedErrors = UNSTATED) -> Result:
    sweep, notices = source.obtain()
    table = own_reading_table(sweep, errors.gamma_noise, errors.gamma_error)
    return Result(table, [sweep_view(sweep, table)], touchstone_writers(lambda: sweep)).after(
        notices
    )


def calibrate(standards: Steps, *, via_bridge: bool = False, **kit: Any) -> Made[Calibration]:
    """From raw sweeps of `cal-short`, `cal-open` and `cal-load`. `kit` is as for `Standards`."""
    from hfmeas.calibration.sol import Calibration, Standards

    described = Standards(**kit)
    sweeps, notices = standards.obtain()
    if via_bridge:
        for sweep in sweeps.values():
            sweep.required_s21()
    calibration = Calibration(
        short=sweeps["cal-short"],
        open=sweeps["cal-open"],
        load=sweeps["cal-load"],
        standards=described,
        via_bridge=via_bridge,
    )
    return _shown(calibration).after(notices)


def show_calibration(path: str | Path) -> Result:
    from hfmeas.files.own.calibrations import read_calibration

    return _shown(read_calibration(path))


def is_calibration(error: InputError) -> bool:
    """Whether a file was refused as a sweep because `show_calibration` is for it."""
    from hfmeas.files.sweeps import IS_CALIBRATION

    return error.code == IS_CALIBRATION


def _shown(calibration: Calibration) -> Made[Calibration]:
    from hfmeas.files.own.calibrations import write_calibration

    table, writer = calibration.to_table(), partial(write_calibration, calibration)
    return Made(table, [calibration_view(table)], {".json": writer}, product=calibration)
