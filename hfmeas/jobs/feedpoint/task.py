"""The main task: from the shack end of a feed to its antenna."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from hfmeas.analysis.feedpoint import ends
from hfmeas.analysis.feedpoint.deembed import deembed
from hfmeas.analysis.feedpoint.result import Feedpoint
from hfmeas.core.errors import Notice
from hfmeas.core.sweep import Sweep
from hfmeas.jobs.inputs.connection import Sources
from hfmeas.jobs.inputs.files import SweepArgument
from hfmeas.jobs.inputs.frequencies import TypedImpedance
from hfmeas.jobs.inputs.shack import ShackEnd, ThroughFeed
from hfmeas.jobs.inputs.shared import Power, SwrReference
from hfmeas.jobs.inputs.sources import GivenSweep
from hfmeas.jobs.requests.fields import Absent, Field, switch
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.result import Result, touchstone_writers
from hfmeas.jobs.sweeps.view import sweep_facts
from hfmeas.station.guided.operator import Operator

from .view import feedpoint_view

_RECORDED = Absent("A station records the calibration of each sweep and line.")


class FeedpointRequest(
    Reported[Feedpoint], Sources, ThroughFeed, SwrReference, Power, TypedImpedance, SweepArgument
):
    """Infer the antenna's impedance, SWR and losses from a measurement at the shack end."""

    main_fields = ("line", "length_m", "power_w", "band", "vna", "calibration", "output")
    more_suffixes = (".s1p",)

    same_calibration: Field[bool | None, bool | None] = switch(
        "--same-cal",
        "The line was measured on this sweep's calibration. Else their own records decide.",
        default=None,
        heading="Uncertainty",
        label=_RECORDED,
        key=_RECORDED,
    )

    def run(self, operator: Operator) -> Result:
        asked = self.at_station(self.sweep)
        at = asked.wanted
        if asked.impedance_ohm is not None and not asked.is_given("sweep", "vna"):
            source = asked.file_or_typed(asked.impedance_ohm, at)
        else:
            source = asked.file_or_analyzer(
                asked.sweep, operator, at, to_show_line=asked.is_inferred
            )
        return asked.result_of(asked.through_feed(source, at))

    def result_of(self, given: ShackEnd) -> Result:
        sweep, line = given.sweep, given.line
        found = ends.feedpoint(
            sweep,
            line,
            power_w=self.power_w,
            reference_ohm=self.reference_ohm,
            same_calibration=self.same_calibration,
            is_line_checked=given.is_wide or bool(given.cable),
            **self.errors,
        )
        found = replace(found, cable=given.cable)
        table = found.to_table()
        view = feedpoint_view(table, [*given.facts, *sweep_facts(sweep)])
        writers = touchstone_writers(lambda: deembed(sweep, line).renormalized(50.0))
        result = Result(table, [view], writers, product=found)
        return result.citing(sweep, line=line).after(given.notices)

    def in_hand(
        self,
        sweep: Sweep,
        notices: Sequence[Notice] = (),
        facts: Sequence[tuple[str, str]] = (),
        cable: Mapping[str, Any] | None = None,
    ) -> Result:
        """For a sweep that the caller holds. `facts` say more of where it is from."""
        given = self.through_feed(GivenSweep(sweep, notices))
        return self.result_of(replace(given, facts=facts, cable=cable or given.cable))


feedpoint = public_function(FeedpointRequest, "feedpoint")
