"""Symmetry, chokes and couplers."""

import math
from dataclasses import replace
from typing import Any

from hfmeas.arrays import floats
from hfmeas.calibration.balance.symmetry import impedance_symmetry, two_port_symmetry
from hfmeas.calibration.balance.transmission import choke_impedance, choke_notices, coupler_quality
from hfmeas.calibration.balance.wire_currents import current_symmetry, power_split
from hfmeas.errors import Notice, one_of_each
from hfmeas.files.sweeps import read_network
from hfmeas.report.views.symmetry import (
    choke_view,
    coupler_view,
    current_symmetry_view,
    describe_worst,
    impedance_symmetry_view,
)
from hfmeas.sweep_checks import errors_of, where
from hfmeas.table import Table

from .inputs.files import FromFile, nearest_point
from .inputs.sources import UNSTATED, StatedErrors, Steps
from .result import Result

ANY_FREQUENCY_HZ = 1.0
"""For typed impedances, which give the same network at any frequency, and so need none."""

_USUAL_LIMIT = 0.1
_USUAL_TARGET_OHM = 1000.0


def find_symmetry(
    wires: Steps,
    *,
    at_hz: float | None = None,
    limit: float | None = None,
    reference_ohm: float = 50.0,
    errors: StatedErrors = UNSTATED,
) -> Result:
    """From the steps `wire-a`, `wire-b`, and `wires-tied` or `wires-between`."""
    whole, notices = wires.obtain()
    sweeps = {step: nearest_point(sweep, at_hz) for step, sweep in whole.items()}
    table = impedance_symmetry(
        a=sweeps["wire-a"],
        b=sweeps["wire-b"],
        tied=sweeps.get("wires-tied"),
        between=sweeps.get("wires-between"),
        limit=_USUAL_LIMIT if limit is None else limit,
        reference_ohm=reference_ohm,
        **vars(errors),
    )
    if table.points["frequency_hz"][-1] == ANY_FREQUENCY_HZ:
        table = replace(
            table,
            summary={**table.summary, "worst_hz": math.nan},
            points={**table.points, "frequency_hz": floats(math.nan)},
        )
    return _judged_symmetry(table, limit).after(notices)


def find_two_port_symmetry(
    file: FromFile,
    *,
    limit: float | None = None,
    reference_ohm: float = 50.0,
    errors: StatedErrors = UNSTATED,
) -> Result:
    """From all four S-parameters, with each wire on one port."""
    network = read_network(file.path)
    sweep, notices = file.obtain()
    first = int(network.frequency_hz.searchsorted(sweep.frequency_hz[0]))
    table = two_port_symmetry(
        sweep.frequency_hz,
        network.s[first : first + len(sweep)],
        network.reference_ohm,
        errors_of(sweep, errors.gamma_noise, errors.gamma_error),
        _USUAL_LIMIT if limit is None else limit,
        reference_ohm,
    )
    return _judged_symmetry(table, limit).after(notices)


def find_common_current(**readings: Any) -> Result:
    """`readings` is as for `current_symmetry`."""
    table = current_symmetry(**readings)
    return Result(table, [current_symmetry_view(table)])


def split_power(rejection_db: float, power_w: float | None) -> Result:
    table = power_split(rejection_db, power_w)
    return Result(table, [current_symmetry_view(table)])


def measure_choke(
    steps: Steps,
    *,
    at_hz: float | None = None,
    target_ohm: float | None = None,
    errors: StatedErrors = UNSTATED,
) -> Result:
    """From the steps `choke` and perhaps `through`. Only a target that is given can fail."""
    sweeps, notices = steps.obtain()
    table = choke_impedance(
        nearest_point(sweeps["choke"], at_hz),
        through=sweeps.get("through"),
        target_ohm=target_ohm or _USUAL_TARGET_OHM,
        **vars(errors),
    )
    if at_hz is not None:
        # A wrong fixture spoils this point too, though it may show only at others.
        whole = sweeps["choke"]
        whole_errors = errors_of(whole, errors.gamma_noise, errors.gamma_error)
        found = choke_notices(whole, sweeps.get("through"), whole_errors)
        table = replace(table, warnings=one_of_each([*found, *table.warnings]))
    passed = target_ohm is None or table.summary["verdict"] == "pass"
    if not passed:
        table = _with_failure(table, f"The target of {target_ohm:g} ohm", "fail")
    return Result(table, [choke_view(table)], passed=passed).after(notices)


def measure_coupler(steps: Steps, *, swr: float = 2.0, errors: StatedErrors = UNSTATED) -> Result:
    """From `coupler-forward`, `coupler-reverse`, and perhaps `coupler-main` and `through`."""
    sweeps, notices = steps.obtain()
    table = coupler_quality(
        forward=sweeps["coupler-forward"],
        reverse=sweeps["coupler-reverse"],
        main=sweeps.get("coupler-main"),
        through=sweeps.get("through"),
        swr=swr,
        **vars(errors),
    )
    return Result(table, [coupler_view(table)]).after(notices)


def _judged_symmetry(table: Table, limit: float | None) -> Result:
    """Only a limit that is given can fail."""
    passed = limit is None or table.summary["verdict"] == "balanced"
    if not passed:
        table = _with_failure(
            table, f"The limit of {100 * table.summary['limit']:g}%", "unbalanced"
        )
    return Result(table, [impedance_symmetry_view(table)], passed=passed)


def _with_failure(table: Table, limit: str, failing_verdict: str) -> Table:
    """With a warning that names the points: they may lie between the rows that are shown."""
    grid, verdict = table.points["frequency_hz"], table.summary["verdict"]
    outcome = "is missed" if verdict == failing_verdict else "cannot be shown to hold"
    places = f" {where(grid, table.points['verdict'] == verdict)}" if len(grid) > 1 else ""
    message = f"{limit} {outcome}{places}. The worst point: {describe_worst(table)}."
    return replace(table, warnings=(*table.warnings, Notice("limit-not-met", message)))
