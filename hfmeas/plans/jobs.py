"""What a user asks of a plan: to check it, to run it, and to report on its folder."""

from datetime import datetime
from pathlib import Path

from hfmeas.errors import InstrumentError
from hfmeas.files.own.sessions import Session
from hfmeas.jobs.result import Result
from hfmeas.jobs.station.findings import REPORT, Findings
from hfmeas.jobs.station.sessions import report_session
from hfmeas.report.view import View
from hfmeas.sessions.steps import Operator
from hfmeas.table import Table

from .checking import check_plan
from .judging import Judge
from .outcome import report_plan
from .runner import Runner


def describe_plan(path: Path, address: str | None = None) -> Result:
    checked = check_plan(path, address)
    summary = {
        "name": checked.name,
        "steps": {step: vars(settings) for step, settings in checked.steps.items()},
        "limits": [limit.model_dump() for limit in checked.limits],
        "planned_runs": checked.plan.repeat.count,
    }
    counts = f"{len(checked.steps)} sweeps and {len(checked.limits)} limits"
    return Result(Table(summary), [View(f"{checked.name} is sound: {counts}.")])


def run_plan(path: Path, folder: Path | None, address: str | None, operator: Operator) -> Result:
    """A run that is cut short still leaves a report of what it has measured."""
    folder = folder or Path(f"{path.stem}-{datetime.now():%Y%m%d-%H%M%S}")
    runner = Runner(check_plan(path, address), folder, operator)
    try:
        runner.run()
    except (InstrumentError, KeyboardInterrupt):
        if runner.judge is not None and runner.judge.trends:
            report_plan(runner.judge)
            operator.tell(f"Wrote {folder / REPORT}")
            operator.tell(f"To go on: hfmeas run {path} -o {folder}")
        raise
    assert runner.judge is not None
    report = report_plan(runner.judge)
    operator.tell(f"Wrote {folder / REPORT}")
    return report


def report_folder(folder: Path) -> Result:
    """A plan's folder, or any other session's."""
    session = Session.open(folder)
    if session.manifest.plan_hash is None:
        return report_session(session)
    judge = Judge(Findings(session))
    for _ in judge.all_rows():
        pass
    return report_plan(judge)
