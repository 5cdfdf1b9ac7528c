"""A sweep from the shack end together with its line, which the sweep may itself supply."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hfmeas.core.errors import Notice
from hfmeas.core.sweep import Sweep
from hfmeas.line.base import Line

from .feed import Feed, NamedFeed, line_of
from .files import FromFile, PartOf, points_asked_for
from .frequencies import At
from .overshoot import trimmed_to_feed
from .sources import UNSTATED, Source, StatedErrors

# A sweep of fewer points cannot show a line, so the means to look are not even loaded.
_FEWEST_TO_CHECK = 30


@dataclass(frozen=True)
class ShackEnd:
    sweep: Sweep
    line: Line
    notices: Sequence[Notice]
    facts: Sequence[tuple[str, str]] = ()
    """What to say of a line that was inferred."""


def obtain_with_line(
    source: Source, feed: Feed, errors: StatedErrors = UNSTATED, *, check: bool = True
) -> ShackEnd:
    """A line that is given is held against the sweep, unless that is not to be `check`ed."""
    if isinstance(feed, NamedFeed) and feed.is_inferred:
        from hfmeas.jobs.lines.infer import Surroundings

        surroundings = Surroundings.of(feed)
        whole, sweep, notices = _whole_and_used(source)
        return surroundings.completed(whole, sweep, errors, notices)
    line = line_of(feed)
    whole, sweep, notices = _whole_and_used(source, line)
    return ShackEnd(sweep, line, [*notices, *(differences(whole, line, errors) if check else ())])


def _whole_and_used(
    source: Source, line: Line | None = None
) -> tuple[Sweep, Sweep, Sequence[Notice]]:
    """The sweep that shows the line, and the points that were asked for."""
    at_hz: At = None
    unbroken = None
    if isinstance(source, FromFile):
        at_hz, unbroken, source = source.at_hz, source.unbroken(), replace(source, at_hz=None)
    elif isinstance(source, PartOf):
        at_hz, source = source.at_hz, source.whole
    whole, notices = source.obtain()
    whole, trimming = trimmed_to_feed(whole, line)
    notices = [*notices, *trimming]
    return unbroken or whole, points_asked_for(whole, at_hz, notices), notices


def obtain_either_end(
    source: Source, feed: Feed, errors: StatedErrors, *, at_antenna: bool
) -> ShackEnd:
    """The antenna's own sweep says nothing of the line."""
    if not at_antenna:
        return obtain_with_line(source, feed, errors)
    line = line_of(feed)
    _, sweep, notices = _whole_and_used(source, line)
    return ShackEnd(sweep, line, notices)


def differences(sweep: Sweep, line: Line, errors: StatedErrors = UNSTATED) -> list[Notice]:
    if len(sweep) < _FEWEST_TO_CHECK:
        return []
    from hfmeas.calibration.inference import comparison

    return comparison.differences(sweep, line, errors.gamma_noise, errors.gamma_error)
