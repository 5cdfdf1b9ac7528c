"""A load's symmetry, and the common-mode current that flows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hfmeas.calibration.balance.common_mode import with_choke
from hfmeas.calibration.balance.differential import sweep_of
from hfmeas.calibration.balance.network import WireNetwork, measured_network, two_port_network
from hfmeas.calibration.balance.symmetry import symmetry_table
from hfmeas.calibration.balance.transmission import choke_impedance
from hfmeas.calibration.balance.wire_currents import current_symmetry, power_split
from hfmeas.core.arrays import Complexes, Floats, complexes, floats, interpolate, within
from hfmeas.core.checks.sweeps import errors_of, where
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import InputError, Notice, one_of_each
from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.core.units import format_span
from hfmeas.files.sweeps import read_network
from hfmeas.jobs.inputs.files import FromFile, Reader
from hfmeas.jobs.inputs.frequencies import At, nearest_point
from hfmeas.jobs.inputs.sources import UNSTATED, StatedErrors, Steps
from hfmeas.jobs.origins import TYPED
from hfmeas.jobs.result import Result, touchstone_writers

from .common_mode_view import common_mode_view
from .view import current_symmetry_view, describe_worst, impedance_symmetry_view

ANY_FREQUENCY_HZ = 1.0
"""For typed impedances, which give the same network at any frequency, and so need none."""

_USUAL_LIMIT = 0.1


@dataclass(frozen=True, kw_only=True)
class Judging:
    """`choke` is an impedance, or a measured choke's file. Only a given `limit` can fail."""

    limit: float | None = None
    reference_ohm: float = 50.0
    choke: complex | Path | None = None
    power_w: float = 100.0


_BY_IMBALANCE = Judging()


def find_symmetry(
    wires: Steps,
    judging: Judging = _BY_IMBALANCE,
    *,
    at_hz: At = None,
    errors: StatedErrors = UNSTATED,
) -> Result:
    """From the steps `wire-a`, `wire-b`, and `wires-tied` or `wires-between`."""
    whole, notices = wires.obtain()
    sweeps = {step: nearest_point(sweep, at_hz) for step, sweep in whole.items()}
    a, third = sweeps["wire-a"], (sweeps.get("wires-tied"), sweeps.get("wires-between"))
    network = measured_network(a, sweeps["wire-b"], *third, errors.gamma_noise, errors.gamma_error)
    return _judged_symmetry(network, [a, *sweeps.values()], judging, errors).after(notices)


def find_two_port_symmetry(
    file: FromFile, judging: Judging = _BY_IMBALANCE, *, errors: StatedErrors = UNSTATED
) -> Result:
    """From all four S-parameters, with each wire on one port."""
    matrix = read_network(file.path)
    sweep, notices = file.obtain()
    network = two_port_network(
        sweep.frequency_hz,
        matrix.s[matrix.frequency_hz.searchsorted(sweep.frequency_hz)],
        matrix.reference_ohm,
        errors_of(sweep, errors.gamma_noise, errors.gamma_error),
    )
    return _judged_symmetry(network, [sweep], judging, errors).after(notices)


def find_common_current(**readings: Any) -> Result:
    """`readings` is as for `current_symmetry`."""
    table = current_symmetry(**readings)
    return Result(table, [current_symmetry_view(table)]).citing(TYPED)


def split_power(rejection_db: float, power_w: float | None) -> Result:
    table = power_split(rejection_db, power_w)
    return Result(table, [current_symmetry_view(table)]).citing(TYPED)


def _judged_symmetry(
    network: WireNetwork, sweeps: Sequence[Sweep], judging: Judging, errors: StatedErrors
) -> Result:
    """The differential sweep inherits the origin of the first of `sweeps`."""
    cited = list(sweeps)
    limit, has_frequency = judging.limit, network.frequency_hz[-1] != ANY_FREQUENCY_HZ
    most = _USUAL_LIMIT if limit is None else limit
    table = symmetry_table(network, most, judging.reference_ohm)
    if not has_frequency:
        table = replace(
            table,
            summary={**table.summary, "worst_hz": math.nan},
            points={**table.points, "frequency_hz": floats(math.nan)},
        )
    if judging.choke is not None:
        if isinstance(judging.choke, Path) and not has_frequency:
            raise InputError("A measured choke needs the frequency: give --at.")
        choke = (
            Reader().read(str(judging.choke), "choke")
            if isinstance(judging.choke, Path)
            else judging.choke
        )
        if isinstance(choke, Sweep):
            cited.append(choke)
        choke_ohm, notices = _choke_ohm(choke, network.frequency_hz)
        table = with_choke(table, network, choke_ohm, judging.power_w, most)
        table = replace(table, warnings=one_of_each((*table.warnings, *notices)))
    passed = limit is None or table.summary["verdict"] in ("balanced", "pass")
    if not passed:
        failing = "unbalanced" if judging.choke is None else "fail"
        table = with_failure(table, f"The limit of {100 * most:g}%", failing)

    def differential() -> Sweep:
        if not has_frequency:
            raise InputError("A sweep's file needs the frequency: give --at.")
        origin = sweeps[0].provenance.resting_on(kind_of(*sweeps), "other wire's sweep")
        first = replace(sweeps[0], provenance=origin)
        return sweep_of(network, first, is_noise_stated=errors.gamma_noise is not None)

    views = [impedance_symmetry_view(table)]
    if judging.choke is not None:
        views.insert(0, common_mode_view(table))
    return Result(table, views, touchstone_writers(differential), passed=passed).citing(*cited)


def _choke_ohm(choke: complex | Sweep, frequency_hz: Floats) -> tuple[Complexes, Sequence[Notice]]:
    """A sweep holds it in series between two ports, or as a one-port."""
    if not isinstance(choke, Sweep):
        return complexes(choke), ()
    sweep, notices = choke, tuple[Notice, ...]()
    grid, impedance_ohm = sweep.frequency_hz, sweep.impedance_ohm
    if not within(frequency_hz, grid[0], grid[-1]).all():
        raise InputError(
            f"{sweep.provenance.source} covers only {format_span(grid[0], grid[-1])}. "
            "Narrow the sweeps with --start and --stop, or measure the choke again."
        )
    if sweep.s21 is not None:
        found = choke_impedance(sweep)
        impedance_ohm, notices = found.points["r_ohm"] + 1j * found.points["x_ohm"], found.warnings
    # A choke is a parallel circuit, whose admittance is the smoother.
    return 1 / interpolate(frequency_hz, grid, 1 / impedance_ohm), notices


def with_failure(table: Table, limit: str, failing_verdict: str) -> Table:
    """With a warning that names the points: they may lie between the rows that are shown."""
    grid, verdict = table.points["frequency_hz"], table.summary["verdict"]
    outcome = "is missed" if verdict == failing_verdict else "cannot be shown to hold"
    places = f" {where(grid, table.points['verdict'] == verdict)}" if len(grid) > 1 else ""
    message = f"{limit} {outcome}{places}. The worst point: {describe_worst(table)}."
    return replace(table, warnings=(*table.warnings, Notice("limit-not-met", message)))
