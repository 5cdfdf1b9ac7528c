"""Showing a sweep, and making a calibration."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hfmeas.analysis.reading import own_reading_table
from hfmeas.core.checks.sweeps import where
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.jobs.inputs.sources import UNSTATED, Source, StatedErrors, Steps
from hfmeas.jobs.result import Made, Result, touchstone_writers

from .view import calibration_view, sweep_view

if TYPE_CHECKING:
    from hfmeas.calibration.sol import Calibration


def show_sweep(source: Source, errors: StatedErrors = UNSTATED) -> Result:
    sweep, notices = source.obtain()
    table = own_reading_table(sweep, errors.gamma_noise, errors.gamma_error)
    result = Result(table, [sweep_view(sweep, table)], touchstone_writers(lambda: sweep))
    return result.citing(sweep, line=None).after(notices)


def against(sweep: Sweep, reference_ohm: float) -> Sweep:
    """Renormalised. Its errors keep the size that they have at the analyzer's own impedance."""
    if reference_ohm == sweep.reference_ohm:
        return sweep
    origin = replace(sweep.provenance, port_ohm=sweep.provenance.port_ohm or sweep.reference_ohm)
    return replace(sweep, provenance=origin).renormalized(reference_ohm)


def calibrate(standards: Steps, *, via_bridge: bool = False, **kit: Any) -> Made[Calibration]:
    """From raw sweeps of `cal-short`, `cal-open` and `cal-load`. `kit` is as for `Standards`."""
    from hfmeas.calibration.sol import Calibration, Standards

    described = Standards(**kit)

    def made_from(sweeps: Mapping[str, Sweep]) -> Calibration:
        if via_bridge:
            for sweep in sweeps.values():
                sweep.required_s21()
        return Calibration(
            short=sweeps["cal-short"],
            open=sweeps["cal-open"],
            load=sweeps["cal-load"],
            standards=described,
            via_bridge=via_bridge,
        )

    sweeps, notices = standards.obtain()
    calibration = made_from(sweeps)
    while again := _steps_to_repeat(standards, calibration):
        sweeps = {**sweeps, **again.obtain()[0]}
        calibration = made_from(sweeps)
    return _shown(calibration).after(notices)


def show_calibration(path: str | Path) -> Result:
    from hfmeas.files.own.calibrations import read_calibration

    return _shown(read_calibration(path))


def is_calibration(error: InputError) -> bool:
    """Whether a file was refused as a sweep because `show_calibration` is for it."""
    from hfmeas.files.sweeps import IS_CALIBRATION

    return error.code == IS_CALIBRATION


def _steps_to_repeat(standards: Steps, calibration: Calibration) -> Steps | None:
    """The standards that have spikes, if somebody is there who wants to sweep them again."""
    if not calibration.spikes:
        return None
    from hfmeas.jobs.inputs.analyzer import Guided

    if not isinstance(standards, Guided):
        return None
    port, operator = standards.analyzer.port, standards.analyzer.operator
    # A transcript holds one connection, and sweeping again opens another.
    if port.bench is not None or port.is_replay or port.record is not None:
        return None
    steps = []
    for name, spikes in calibration.spikes.items():
        operator.tell(f"The {name} has a spike {where(calibration.frequency_hz, spikes)}.")
        if operator.ask("Enter sweeps it again; k keeps this one.") != "k":
            steps.append(f"cal-{name}")
    return replace(standards, steps=steps) if steps else None


def _shown(calibration: Calibration) -> Made[Calibration]:
    from hfmeas.files.own.calibrations import write_calibration

    table, writer = calibration.to_table(), partial(write_calibration, calibration)
    made = Made(table, [calibration_view(table)], {".json": writer}, product=calibration)
    return made.citing(*calibration.sweeps.values())
