"""What a session's files show, worked out afresh and with no instrument."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from hfmeas.calibration.line.measurement import LineMeasurement
from hfmeas.errors import one_of_each
from hfmeas.files.own.sessions import Session
from hfmeas.jobs.balance import find_symmetry
from hfmeas.jobs.feedpoint import show_antenna
from hfmeas.jobs.inputs.sources import EachStep, InHand, StatedErrors
from hfmeas.jobs.lines import measure_line
from hfmeas.jobs.result import Made, Result
from hfmeas.line.base import Line
from hfmeas.sessions.steps import LINE_STEPS, SYMMETRY_STEPS
from hfmeas.sweep import Sweep
from hfmeas.table import Table

REPORT = "report.html"


class Findings:
    def __init__(self, session: Session) -> None:
        self.session, self._manifest = session, session.manifest
        self._errors = StatedErrors(self._manifest.gamma_noise, self._manifest.gamma_error)

    @cached_property
    def measured_line(self) -> Made[LineMeasurement] | None:
        if (ends := self._taken(LINE_STEPS)) is None:
            return None
        return measure_line(ends, length_m=self._manifest.length_m, errors=self._errors)

    @cached_property
    def line(self) -> Line | None:
        return self.measured_line.product.line if self.measured_line else self.session.given_line()

    @cached_property
    def symmetry(self) -> Result | None:
        if (wires := self._taken(SYMMETRY_STEPS)) is None:
            return None
        return find_symmetry(wires, errors=self._errors)

    def antenna(self, sweep: Sweep) -> Result:
        return show_antenna(
            InHand(sweep),
            self.line,
            power_w=self._manifest.power_w,
            errors=self._errors,
            origin=[("Session", self._manifest.name)],
        )

    def latest_sweep(self) -> Sweep:
        """The latest antenna sweeps, joined into one."""
        steps = [step for step in self._manifest.antenna_steps if self.session.count(step)]
        parts = [self.session.corrected(step) for step in steps or ["antenna"]]
        grid, first = np.unique(
            np.concatenate([part.frequency_hz for part in parts]), return_index=True
        )
        return replace(
            parts[0], frequency_hz=grid, s11=np.concatenate([p.s11 for p in parts])[first], s21=None
        )

    def report(self) -> Result:
        antenna = self.antenna(self.latest_sweep())
        parts = [part for part in (antenna, self.measured_line, self.symmetry) if part is not None]
        summary = {"name": self._manifest.name, **antenna.table.summary}
        notices = one_of_each(notice for part in parts for notice in part.table.warnings)
        views = [view for part in parts for view in part.views]
        return Result(Table(summary, antenna.table.points, notices), views)

    def write(self, report: Result) -> None:
        """These files follow from the sweeps, so they are replaced freely."""
        if self.measured_line is not None:
            self.measured_line.write(self.session.folder / "line.json", overwrite=True)
        report.write(self.session.folder / REPORT, overwrite=True)

    def _taken(self, steps: tuple[str, ...]) -> EachStep | None:
        if not all(map(self.session.count, steps)):
            return None
        return EachStep.in_hand({step: self.session.corrected(step) for step in steps})
