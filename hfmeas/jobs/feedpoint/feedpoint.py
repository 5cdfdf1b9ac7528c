"""The main job: from one end of a feed to the other."""

from collections.abc import Sequence
from dataclasses import replace

from hfmeas.analysis.feedpoint.deembed import deembed
from hfmeas.analysis.feedpoint.ends import feedpoint, predict
from hfmeas.analysis.feedpoint.result import Feedpoint
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.jobs.inputs.dipole import Dipole
from hfmeas.jobs.inputs.feed import Feed, line_of
from hfmeas.jobs.inputs.shack import ShackEnd, obtain_either_end, obtain_with_line
from hfmeas.jobs.inputs.sources import UNSTATED, Source, StatedErrors
from hfmeas.jobs.result import Result, touchstone_writers
from hfmeas.jobs.sweeps.show import show_sweep
from hfmeas.jobs.sweeps.view import sweep_facts

from .radiation_view import radiation_view
from .view import feedpoint_view


def infer_feedpoint(
    shack_end: Source,
    feed: Feed,
    *,
    power_w: float | None = None,
    reference_ohm: float = 50.0,
    errors: StatedErrors = UNSTATED,
    same_calibration: bool | None = None,
    origin: Sequence[tuple[str, str]] = (),
    check: bool = True,
) -> Result:
    """`origin` holds further facts about where the sweep is from, such as its session."""
    given = obtain_with_line(shack_end, feed, errors, check=check)
    sweep, line = given.sweep, given.line
    table = feedpoint(
        sweep,
        line,
        power_w=power_w,
        reference_ohm=reference_ohm,
        gamma_noise=errors.gamma_noise,
        gamma_error=errors.gamma_error,
        same_calibration=same_calibration,
    ).to_table()
    view = feedpoint_view(table, [*given.facts, *origin, *sweep_facts(sweep)])
    writers = touchstone_writers(lambda: deembed(sweep, line).renormalized(50.0))
    return Result(table, [view], writers).citing(sweep, line=line).after(given.notices)


def predict_shack_end(
    antenna: Source,
    feed: Feed,
    *,
    power_w: float | None = None,
    reference_ohm: float = 50.0,
    errors: StatedErrors = UNSTATED,
) -> Result:
    line = line_of(feed)
    model = None
    if isinstance(antenna, Dipole):
        model = antenna.model()
        sweep, notices = model.sweep, antenna.notices
    else:
        given = obtain_either_end(antenna, line, errors, at_antenna=True)
        sweep, notices = given.sweep, given.notices
    result = predict(
        sweep,
        line,
        power_w=power_w,
        reference_ohm=reference_ohm,
        gamma_noise=errors.gamma_noise or 0,
        gamma_error=errors.gamma_error or 0,
    )
    table = result.to_table()
    views = [feedpoint_view(table, predicted=True)]
    if model is not None:
        from .radiation import with_radiation

        table = with_radiation(table, model)
        views.append(radiation_view(table))

    def shack_end() -> Sweep:
        predicted = Sweep.from_impedance(result.frequency_hz, result.input_impedance_ohm)
        name = "antenna" if sweep.provenance.simulated else "line"
        return replace(predicted, provenance=Provenance().resting_on(result.data_kind, name))

    writers = touchstone_writers(shack_end)
    return Result(table, views, writers).citing(sweep, line=line).after(notices)


def show_antenna(
    shack_end: Source,
    feed: Feed | None,
    *,
    power_w: float | None = None,
    errors: StatedErrors = UNSTATED,
    origin: Sequence[tuple[str, str]] = (),
    check: bool = True,
) -> Result:
    """The feedpoint or, with no feed, the reading itself."""
    if feed is None:
        return show_sweep(shack_end, errors)
    return infer_feedpoint(
        shack_end, feed, power_w=power_w, errors=errors, origin=origin, check=check
    )


def both_ends(
    given: ShackEnd,
    errors: StatedErrors,
    *,
    at_antenna: bool,
    power_w: float | None = None,
) -> Feedpoint:
    if at_antenna:
        return predict(given.sweep, given.line, power_w=power_w, **vars(errors.or_exact()))
    return feedpoint(given.sweep, given.line, power_w=power_w, **vars(errors))
