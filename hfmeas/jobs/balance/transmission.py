"""Chokes and couplers, from their S21."""

from dataclasses import replace

from hfmeas.calibration.balance.transmission import choke_impedance, choke_notices, coupler_quality
from hfmeas.calibration.overshoot import trimmed
from hfmeas.core.checks.sweeps import errors_of
from hfmeas.core.errors import one_of_each
from hfmeas.jobs.inputs.frequencies import At, nearest_point
from hfmeas.jobs.inputs.sources import UNSTATED, StatedErrors, Steps
from hfmeas.jobs.result import Result

from .impedance import with_failure
from .view import choke_view, coupler_view

_USUAL_TARGET_OHM = 1000.0


def measure_choke(
    steps: Steps,
    *,
    at_hz: At = None,
    target_ohm: float | None = None,
    errors: StatedErrors = UNSTATED,
) -> Result:
    """From the steps `choke` and perhaps `through`. Only a target that is given can fail."""
    sweeps, notices = steps.obtain()
    if "through" in sweeps:
        grid = sweeps["through"].frequency_hz
        choke, trimming = trimmed(sweeps["choke"], (grid[0], grid[-1]), "the through")
        sweeps, notices = {**sweeps, "choke": choke}, [*notices, *trimming]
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
        table = with_failure(table, f"The target of {target_ohm:g} ohm", "fail")
    return Result(table, [choke_view(table)], passed=passed).citing(*sweeps.values()).after(notices)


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
    return Result(table, [coupler_view(table)]).citing(*sweeps.values()).after(notices)
