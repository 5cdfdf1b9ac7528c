"""Which tuner suits a feed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hfmeas.analysis.advice import tune as analysis
from hfmeas.analysis.feedpoint.result import Feedpoint
from hfmeas.calibration.feed_overshoot import trimmed_to_feed
from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.jobs.inputs.antenna import EitherEnd, LoadField, load_argument
from hfmeas.jobs.inputs.feed import Feed
from hfmeas.jobs.inputs.shack import ThroughFeed
from hfmeas.jobs.inputs.shared import UsualPower
from hfmeas.jobs.requests.fields import Fields, positional
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.result import Result
from hfmeas.station.guided.operator import Operator

from .tuners import WithTuner
from .view import tune_view


class _LoadArgument(Fields):
    load: LoadField = positional(load_argument(), kw_only=False, default=None)


class TuneRequest(Reported[Table], EitherEnd, ThroughFeed, WithTuner, UsualPower, _LoadArgument):
    """Find the tuner that loses least, its parts' values and stress, and where the watts go."""

    main_fields = ("line", "band", "power_w", "networks", "balun", "output")

    def run(self, operator: Operator) -> Result:
        if isinstance(self.load, Feedpoint):
            self.require_no_other_source("at_antenna", *Feed.declared)
            result = self._match(self.load, self.errors)
            return result.resting_on(result.table.data_kind)
        asked = self.at_station(self.load, needs_line=False)
        at_antenna = asked.is_at_antenna
        source = asked.antenna_source(self.load, at_antenna=at_antenna)
        given = (
            asked.through_feed(source, asked.wanted, at_antenna=at_antenna)
            if asked.has_feed
            else None
        )
        sweep, notices = (given.sweep, given.notices) if given else source.obtain()
        sweep, trimming = trimmed_to_feed(sweep, self.balun)
        load = (
            asked.both_ends(replace(given, sweep=sweep), at_antenna=at_antenna) if given else sweep
        )
        result = asked._match(load, asked.errors_or_exact if at_antenna else asked.errors)
        result = result.after(trimming)
        return (
            given.behind(result, sweep) if given else result.citing(sweep, line=None).after(notices)
        )

    def _match(self, load: Sweep | Feedpoint, errors: Mapping[str, Any]) -> Result:
        table = analysis.tune(
            load, tuner=self.built_tuner(), balun=self.balun, power_w=self.watts, **errors
        )
        return Result(table, [tune_view(table)])


tune = public_function(TuneRequest, "tune")
