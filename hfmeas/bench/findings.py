"""What a session's files show, worked out afresh and with no instrument."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from hfmeas.analysis.feedpoint import feedpoint
from hfmeas.analysis.reading import errors_of, reading_table
from hfmeas.arrays import covered
from hfmeas.calibration.line_measurement import LineMeasurement
from hfmeas.calibration.open_short import measure_line
from hfmeas.calibration.symmetry import impedance_symmetry
from hfmeas.errors import InputError, Notice, one_of_each
from hfmeas.files.sessions import Session
from hfmeas.line.base import Line
from hfmeas.line.tabulated import resampled
from hfmeas.report.feedpoint_view import feedpoint_view
from hfmeas.report.line_view import line_view
from hfmeas.report.sweep_view import sweep_facts, sweep_view
from hfmeas.report.symmetry_view import impedance_symmetry_view
from hfmeas.report.view import View
from hfmeas.sweep import Sweep
from hfmeas.table import Table
from hfmeas.uncertainty import COVERAGE_FACTOR, Interval, bound_keys, interval_columns

from .steps import SYMMETRY_STEPS

COMPARED = ("r_ohm", "x_ohm", "swr", "swr_line", "total_loss_db")


def antenna_table(
    sweep: Sweep,
    line: Line | None,
    power_w: float | None,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
) -> Table:
    """The feedpoint or, with no line, the reading itself."""
    if line is None:
        return reading_table(sweep, errors_of(sweep, gamma_noise, gamma_error))
    return feedpoint(
        sweep, line, power_w=power_w, gamma_noise=gamma_noise, gamma_error=gamma_error
    ).to_table()


class Findings:
    def __init__(self, session: Session) -> None:
        self.session, self._manifest = session, session.manifest

    @cached_property
    def measured_line(self) -> LineMeasurement | None:
        session, manifest = self.session, self._manifest
        if not (session.count("open") and session.count("short")):
            return None
        return measure_line(
            open=session.corrected("open"),
            short=session.corrected("short"),
            length_m=manifest.length_m,
            gamma_noise=manifest.gamma_noise,
            gamma_error=manifest.gamma_error,
        )

    @cached_property
    def line(self) -> Line | None:
        return self.measured_line.line if self.measured_line else self.session.given_line()

    @cached_property
    def symmetry(self) -> Table | None:
        if not all(map(self.session.count, SYMMETRY_STEPS)):
            return None
        a, b, tied = map(self.session.corrected, SYMMETRY_STEPS)
        noise, error = self._manifest.gamma_noise, self._manifest.gamma_error
        return impedance_symmetry(a=a, b=b, tied=tied, gamma_noise=noise, gamma_error=error)

    def table_of(self, sweep: Sweep) -> Table:
        manifest = self._manifest
        return antenna_table(
            sweep, self.line, manifest.power_w, manifest.gamma_noise, manifest.gamma_error
        )

    def latest_sweep(self) -> Sweep:
        """The latest antenna sweeps, joined into one."""
        steps = [step for step in self._manifest.antenna_steps if self.session.count(step)] or [
            "antenna"
        ]
        parts = [self.session.corrected(step) for step in steps]
        grid, first = np.unique(
            np.concatenate([part.frequency_hz for part in parts]), return_index=True
        )
        return replace(
            parts[0], frequency_hz=grid, s11=np.concatenate([p.s11 for p in parts])[first], s21=None
        )

    def report(self) -> tuple[Table, list[View]]:
        sweep = self.latest_sweep()
        table = self.table_of(sweep)
        facts = [("Session", self._manifest.name), *sweep_facts(sweep)[1:]]
        views = [feedpoint_view(table, facts) if self.line else sweep_view(sweep, table)]
        notices = [*table.warnings]
        if self.measured_line is not None:
            views.append(line_view(self.measured_line.to_table()))
            notices += self.measured_line.warnings
        if self.symmetry is not None:
            views.append(impedance_symmetry_view(self.symmetry))
            notices += self.symmetry.warnings
        summary = {"name": self._manifest.name, **table.summary}
        return Table(summary, table.points, one_of_each(notices)), views


def compare(first: Findings, second: Findings) -> Table:
    """Second minus first, at the first's frequencies. Their errors are taken as independent."""
    if (first.line is None) != (second.line is None):
        raise InputError(
            "One session knows its line and the other does not, so they do not compare."
        )
    before, after = first.latest_sweep(), second.latest_sweep()
    kept = covered(before.frequency_hz, after.frequency_hz)
    shared = before.frequency_hz[kept]
    if not shared.size:
        raise InputError("The two sessions share no frequencies.")
    after = replace(after, frequency_hz=shared, s11=resampled(after, shared))
    before = replace(before, frequency_hz=shared, s11=before.s11[kept])
    tables = first.table_of(before), second.table_of(after)
    points, intervals = {"frequency_hz": shared}, {}
    differs = np.zeros(len(shared), dtype=bool)
    for key in (key for key in COMPARED if key in tables[0].points):
        low_key, high_key = bound_keys(key)
        with np.errstate(invalid="ignore"):
            (one, below_1, above_1), (two, below_2, above_2) = (
                (p[key], p[key] - p.get(low_key, np.nan), p.get(high_key, np.nan) - p[key])
                for p in (table.points for table in tables)
            )
            change = two - one
            interval = Interval(
                change - np.hypot(below_2, above_1), change + np.hypot(above_2, below_1)
            )
            # Three standard deviations, or one of several quantities would often differ by chance.
            reach = np.where(change > 0, change - interval.low, interval.high - change)
            differs |= np.abs(change) > reach * 3 / COVERAGE_FACTOR
        points |= {f"first_{key}": one, f"second_{key}": two, f"change_{key}": change}
        for name, table in zip(("first", "second"), tables, strict=True):
            points |= {
                f"{name}_{k}": table.points[k] for k in (low_key, high_key) if k in table.points
            }
        intervals[f"change_{key}"] = interval
    summary: dict[str, object] = {}
    notices: list[Notice] = []
    for name, findings, table in zip(("first", "second"), (first, second), tables, strict=True):
        measured = findings.measured_line
        summary[name] = {
            "name": findings.session.manifest.name,
            "resonances": table.summary.get("resonances", []),
            "line": measured.to_table().summary if measured else None,
        }
        notices += table.warnings
    return Table(
        summary, {**points, **interval_columns(intervals), "differs": differs}, one_of_each(notices)
    )
