"""Running a guided session, reporting on it, and comparing two."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hfmeas.analysis.comparison import change_columns
from hfmeas.arrays import covered
from hfmeas.calibration.sol import Calibration
from hfmeas.drivers.analyzers.grid import frequency_grid
from hfmeas.errors import InputError, one_of_each
from hfmeas.files.own.sessions import Session
from hfmeas.instruments.analyzers import AnalyzerPort
from hfmeas.instruments.sweeper import Settings
from hfmeas.jobs.inputs.feed import Feed, line_of
from hfmeas.jobs.inputs.sources import UNSTATED, StatedErrors
from hfmeas.jobs.result import Result
from hfmeas.line.measured.tabulated import resampled
from hfmeas.report.views.plan import comparison_view
from hfmeas.sessions.guide import create_session, guide
from hfmeas.sessions.steps import (
    BALANCED_ORDER,
    BALANCED_STEPS,
    CALIBRATION_STEPS,
    LINE_STEPS,
    NEVER_TRANSMIT,
    SYMMETRY_STEPS,
    Operator,
)
from hfmeas.table import Table

from .findings import Findings


def run_session(
    folder: Path,
    port: AnalyzerPort,
    settings: Settings,
    operator: Operator,
    *,
    name: str | None = None,
    calibration: Calibration | None = None,
    calibrate: bool = True,
    load_r_ohm: float = 50.0,
    feed: Feed | None = None,
    length_m: float | None = None,
    symmetry: bool = False,
    balanced: bool = False,
    power_w: float | None = None,
    errors: StatedErrors = UNSTATED,
    retake: Sequence[str] = (),
) -> Result:
    """What is not given is measured. An existing folder goes on with its own settings."""
    line = line_of(feed) if feed else None
    frequency_grid(settings.start_hz, settings.stop_hz, settings.points, settings.spacing)
    steps: list[str] = []
    if calibrate and calibration is None:
        steps += CALIBRATION_STEPS
    if balanced:
        # Its sweeps of the antenna give the symmetry too.
        steps += BALANCED_ORDER if line is None else BALANCED_STEPS["antenna"]
    else:
        steps += [*LINE_STEPS, "antenna"] if line is None else ["antenna"]
        if symmetry:
            steps += SYMMETRY_STEPS
    with port.open() as analyzer:
        if Session.exists(folder):
            session = Session.open(folder)
            operator.tell(
                f"Going on with {session.manifest.name}, with the settings that it began with."
            )
        else:
            session = create_session(
                folder,
                dict.fromkeys(steps, settings),
                calibration=calibration,
                line=line,
                name=name or folder.resolve().name,
                load_r_ohm=load_r_ohm,
                length_m=length_m,
                power_w=power_w,
                **vars(errors),
            )
        lacking = _lacking(session, retake)
        if lacking and port.bench is None:
            operator.tell(NEVER_TRANSMIT)
        if lacking:
            operator.forewarn(analyzer.warnings)
        guide(session, lacking, analyzer, port.bench, operator)
    return report_session(session)


def report_session(session: Session) -> Result:
    """Also rewrites the files in its folder that follow from its sweeps."""
    findings = Findings(session)
    report = findings.report()
    report.write(session.folder / "feedpoint.csv", overwrite=True)
    findings.write(report)
    return report


def compare_sessions(first_folder: Path, second_folder: Path) -> Result:
    """Second minus first, at those of the first's frequencies that both have swept."""
    first, second = Findings(Session.open(first_folder)), Findings(Session.open(second_folder))
    if (first.line is None) != (second.line is None):
        raise InputError(
            "One session knows its line and the other does not, so they do not compare."
        )
    before, after = first.latest_sweep(), second.latest_sweep()
    kept = covered(before.frequency_hz, after.frequency_hz)
    shared = before.frequency_hz[kept]
    if not shared.size:
        raise InputError("The two sessions share no frequencies.")
    earlier = first.antenna(replace(before, frequency_hz=shared, s11=before.s11[kept])).table
    later = second.antenna(replace(after, frequency_hz=shared, s11=resampled(after, shared))).table
    table = Table(
        {"first": _about(first, earlier), "second": _about(second, later)},
        change_columns(earlier, later),
        one_of_each((*earlier.warnings, *later.warnings)),
    )
    return Result(table, [comparison_view(table)])


def _lacking(session: Session, retake: Sequence[str]) -> list[str]:
    steps = list(session.manifest.steps)
    if session.manifest.plan_hash:
        raise InputError("A plan's folder goes on with: hfmeas run")
    if not set(retake) <= set(steps):
        raise InputError(f"--retake takes {', '.join(steps)}.")
    return [step for step in steps if not session.count(step) or step in retake]


def _about(findings: Findings, table: Table) -> dict[str, object]:
    measured = findings.measured_line
    return {
        "name": findings.session.manifest.name,
        "resonances": table.summary.get("resonances", []),
        "line": measured.table.summary if measured else None,
    }
