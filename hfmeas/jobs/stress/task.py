"""What a feed must stand."""

from typing import Any

from hfmeas.analysis.advice.stress import stress
from hfmeas.jobs.feedpoint.feedpoint import both_ends
from hfmeas.jobs.inputs.feed import Feed
from hfmeas.jobs.inputs.shack import obtain_either_end
from hfmeas.jobs.inputs.sources import UNSTATED, Source, StatedErrors
from hfmeas.jobs.result import Result

from .view import stress_view


def find_stress(
    source: Source,
    feed: Feed,
    *,
    at_antenna: bool = False,
    power_w: float = 100.0,
    errors: StatedErrors = UNSTATED,
    **limits: Any,
) -> Result:
    """`source` is the shack end, unless it is `at_antenna`. `limits` is as for `stress`."""
    given = obtain_either_end(source, feed, errors, at_antenna=at_antenna)
    ends = both_ends(given, errors, at_antenna=at_antenna, power_w=power_w)
    table = stress(ends, given.line, **limits)
    return (
        Result(table, [stress_view(table)])
        .citing(given.sweep, line=given.line)
        .after(given.notices)
    )
