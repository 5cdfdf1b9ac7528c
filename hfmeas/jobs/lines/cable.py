"""The verdict on a line's loss, from one wide sweep."""

from __future__ import annotations

import numpy as np

from hfmeas.core.errors import InputError
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.jobs.inputs.connection import Sources
from hfmeas.jobs.inputs.feed import Feed
from hfmeas.jobs.inputs.files import SweepField, sweep_argument
from hfmeas.jobs.inputs.sources import Errors
from hfmeas.jobs.result import Result
from hfmeas.line.base import Line
from hfmeas.report.view import View
from hfmeas.station.guided.operator import Operator

from .cable_view import cable_facts, cost_tables, verdict


class CableLoss(Errors, Sources, Feed):
    sweep: SweepField = sweep_argument(
        "A wide sweep with the antenna on or off, or a station's folder."
    )

    def verdict_on(self, line: Line, operator: Operator) -> Result:
        from hfmeas.calibration.inference.refining import check_line
        from hfmeas.calibration.inference.suitability import USUAL_SWEEP

        if self.sweep is not None and self.vna is None:
            station = self.station(self.sweep)
            is_unplugged = station is not None and station.has("unplugged")
            source = (
                self.file(self.sweep, step="unplugged")
                if is_unplugged
                else self.showing_line(self.sweep)
            )
        else:
            source = self.file_or_analyzer(self.sweep, operator, to_show_line=True)
        sweep, notices = source.obtain()
        check = check_line(sweep, line, may_refine=True, **self.errors)
        cable = check.cable
        if not cable or "verdict" not in cable:
            reasons = " ".join(notice.message for notice in check.notices)
            usual = (
                "This sweep does not show the line's loss. That takes a calibrated one over an "
                f"octave or more, and a line whose due is known: name it with {ref('line')}. "
                f"{USUAL_SWEEP}"
            )
            raise InputError(reasons or usual, code="no-line-found")
        keys = ("band", "matched_loss_db", "due_loss_db", "power_lost")
        points = {key: np.array([row[key] for row in cable["bands"]]) for key in keys}
        summary = {"method": "verdict", "cable": cable}
        facts = [fact for fact in cable_facts(cable) if fact[1] != verdict(cable)]
        view = View("The line's loss", facts, cost_tables(cable), lead=[verdict(cable)])
        result = Result(Table(summary, points, tuple(check.notices)), [view])
        return result.citing(sweep, line=check.line).after(notices)
