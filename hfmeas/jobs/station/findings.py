"""What a session's files show, worked out afresh and with no instrument."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from hfmeas.calibration.balance.differential import differential_sweep
from hfmeas.calibration.inference.doubts import SECOND_LINE
from hfmeas.calibration.inference.result import LineInference
from hfmeas.calibration.line.measurement import LineMeasurement
from hfmeas.core.arrays import within
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import InputError, Notice, one_of_each
from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.files.own.sessions import Manifest, Session
from hfmeas.files.sweeps import write_sweep
from hfmeas.jobs.balance.impedance import find_symmetry
from hfmeas.jobs.feedpoint.feedpoint import show_antenna
from hfmeas.jobs.inputs.sources import EachStep, GivenSweep, StatedErrors
from hfmeas.jobs.lines.infer import Hints, infer_line
from hfmeas.jobs.lines.measure import measure_line
from hfmeas.jobs.origins import joined_origin
from hfmeas.jobs.result import Made, Result
from hfmeas.line.base import Line
from hfmeas.report.view import View
from hfmeas.sessions.guide import instant
from hfmeas.sessions.steps import BALANCED_STEPS, LINE_STEPS, NO_CLIMB_STEP, SYMMETRY_STEPS

from .derived import rewrite

REPORT = "report.html"

_NO_ANTENNA = "no-antenna-sweep"


class Findings:
    def __init__(self, session: Session) -> None:
        self.session = session
        self._errors = StatedErrors(self._manifest.gamma_noise, self._manifest.gamma_error)
        self._is_balanced = BALANCED_STEPS["antenna"][0] in self._manifest.steps

    @property
    def has_antenna(self) -> bool:
        """Whether there is a sweep of it in use."""
        if self._is_balanced:
            return self._has_wires("antenna")
        return bool(self._antenna_steps)

    @property
    def _manifest(self) -> Manifest:
        return self.session.manifest

    @cached_property
    def measured_line(self) -> Made[LineMeasurement] | None:
        ends = self._taken(LINE_STEPS)
        if all(map(self._has_wires, LINE_STEPS)):
            ends = EachStep(
                {end: GivenSweep(_differential(self._wires(end))) for end in LINE_STEPS}
            )
        if ends is None:
            return None
        return measure_line(ends, length_m=self._manifest.length_m, errors=self._errors)

    @cached_property
    def inferred_line(self) -> Made[LineInference] | Notice | None:
        """A sweep that cannot show its line is still a sweep, so the reason is only a notice."""
        if not self._manifest.infers_line:
            return None
        if not (self.has_antenna or self.session.has(NO_CLIMB_STEP)):
            return None
        try:
            hints = Hints(length_m=self._manifest.length_m)
            return infer_line(GivenSweep(self._sweep_of_line()), hints, self._errors)
        except InputError as error:
            if error.code is None:
                raise
            return Notice(error.code, f"{error} The results are those at the shack end.")

    @cached_property
    def found_line(self) -> Made[LineMeasurement] | Made[LineInference] | None:
        inferred = self.inferred_line
        return inferred if isinstance(inferred, Made) else self.measured_line

    @cached_property
    def line(self) -> Line | None:
        if isinstance(inferred := self.inferred_line, Made):
            return inferred.product.whole if len(self._manifest.feed) > 1 else inferred.product.line
        if self.measured_line is not None:
            return self.measured_line.product.line
        return None if self._manifest.infers_line else self.session.given_line()

    @cached_property
    def symmetry(self) -> Result | None:
        wires = self._taken(SYMMETRY_STEPS)
        if self._has_wires("antenna"):
            wires = EachStep.in_hand(dict(zip(SYMMETRY_STEPS, self._fed_wires, strict=True)))
        if wires is None:
            return None
        return find_symmetry(wires, errors=self._errors)

    def antenna(self, sweep: Sweep, *, check: bool = True) -> Result:
        return show_antenna(
            GivenSweep(
                sweep, [self.inferred_line] if isinstance(self.inferred_line, Notice) else []
            ),
            self.line,
            power_w=self._manifest.power_w,
            errors=self._errors,
            origin=[("Session", self._manifest.name)],
            check=check,
        )

    def latest_sweep(self) -> Sweep:
        """The latest antenna sweeps, joined into one."""
        if not self.has_antenna:
            raise InputError(self._no_antenna.message, code=_NO_ANTENNA)
        if self._is_balanced:
            return self._fed_differential
        parts = [self.session.corrected(step) for step in self._antenna_steps]
        if not self._manifest.plan_hash:
            parts = _newest_first(parts)
        grid, first = np.unique(
            np.concatenate([part.frequency_hz for part in parts]), return_index=True
        )
        joined = replace(parts[0], provenance=joined_origin(parts))
        return replace(
            joined, frequency_hz=grid, s11=np.concatenate([p.s11 for p in parts])[first], s21=None
        )

    def report(self) -> Result:
        # A guided run that lacks its antenna is unfinished. A station of the page need have none.
        is_due = self.has_antenna or self._is_balanced or "antenna" in self._manifest.steps
        antenna = self.antenna(self.latest_sweep()) if is_due else self._so_far()
        parts = [part for part in (antenna, self.found_line, self.symmetry) if part is not None]
        summary = {"name": self._manifest.name, **antenna.table.summary}
        notices = one_of_each(notice for part in parts for notice in part.table.warnings)
        if len(self._manifest.feed) > 1:  # A second line was asked for, and is no surprise.
            notices = tuple(notice for notice in notices if notice.code != SECOND_LINE)
        views = [view for part in parts for view in part.views]
        kind = kind_of(*(part.table for part in parts))
        return Result(Table(summary, antenna.table.points, notices), views).resting_on(kind)

    def write(self, report: Result) -> list[Notice]:
        """These files follow from the sweeps, so they are replaced freely. Warns of any left."""
        folder, left = self.session.folder, list[Notice]()
        if self.found_line is not None:
            left += rewrite(folder / "line.json", self.found_line.write)
        if self._has_wires("antenna"):
            # For `symmetry impedance --choke`, and for every command that takes a sweep.
            names = ("a", "b", "tied", "differential")
            for name, sweep in zip(names, (*self._fed_wires, self._fed_differential), strict=True):
                left += rewrite(folder / f"{name}.s1p", partial(write_sweep, sweep))
        return left + rewrite(folder / REPORT, report.write)

    def write_with_table(self, report: Result) -> list[Notice]:
        table = self.session.folder / "feedpoint.csv"
        return (rewrite(table, report.write) if self.has_antenna else []) + self.write(report)

    @property
    def _antenna_steps(self) -> list[str]:
        """The sweep that shows the line is of the antenna too, and serves if no other does."""
        has = self.session.has
        return [*filter(has, self._manifest.antenna_steps)] or [*filter(has, [NO_CLIMB_STEP])]

    @property
    def _no_antenna(self) -> Notice:
        message = f"{self.session.folder} has no sweep of the antenna yet. Go on with the session."
        return Notice(_NO_ANTENNA, message)

    def _so_far(self) -> Result:
        swept = list(filter(self.session.has, self._manifest.steps))
        view = View(f"{self._manifest.name}, swept so far: {', '.join(swept) or 'nothing'}.")
        return Result(Table({"steps": swept}, warnings=(self._no_antenna,)), [view])

    def _has_wires(self, state: str) -> bool:
        return all(map(self.session.has, BALANCED_STEPS[state]))

    def _sweep_of_line(self) -> Sweep:
        if self.session.has(NO_CLIMB_STEP):
            return self.session.corrected(NO_CLIMB_STEP)
        return self.latest_sweep()

    def _wires(self, state: str) -> list[Sweep]:
        return [self.session.corrected(step) for step in BALANCED_STEPS[state]]

    @cached_property
    def _fed_wires(self) -> list[Sweep]:
        return self._wires("antenna")

    @cached_property
    def _fed_differential(self) -> Sweep:
        return _differential(self._fed_wires)

    def _taken(self, steps: tuple[str, ...]) -> EachStep | None:
        if not all(map(self.session.has, steps)):
            return None
        return EachStep.in_hand({step: self.session.corrected(step) for step in steps})


def _newest_first(sweeps: list[Sweep]) -> list[Sweep]:
    """Each without the points that a newer one covers: the antenna may have changed between."""
    kept: list[Sweep] = []
    spans: list[tuple[float, float]] = []
    for sweep in sorted(sweeps, key=lambda s: instant(s.provenance.time))[::-1]:
        grid = sweep.frequency_hz
        free = np.ones(len(grid), dtype=bool)
        for span in spans:
            free &= ~within(grid, *span)
        if free.any():
            kept.append(replace(sweep, frequency_hz=grid[free], s11=sweep.s11[free], s21=None))
        spans.append((grid[0], grid[-1]))
    return kept


def _differential(wires: list[Sweep]) -> Sweep:
    a, b, tied = wires
    return differential_sweep(a=a, b=b, tied=tied)
