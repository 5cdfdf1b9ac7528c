"""What a user asks of a plan: to check it, to run it, and to report on its folder."""

import contextlib
from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path

from hfmeas.core.errors import InputError, InstrumentError, Notice
from hfmeas.core.table import Table
from hfmeas.files.locks import FOLDER_BUSY, sole_writer
from hfmeas.files.own.plans import read_plan
from hfmeas.files.own.sessions import Limit, Session
from hfmeas.instruments.sweeper import Settings
from hfmeas.jobs.result import Result
from hfmeas.jobs.stations.derived import was_rewritten
from hfmeas.station.findings import REPORT, Findings
from hfmeas.jobs.stations.run import quoted, report_session
from hfmeas.report.view import View
from hfmeas.station.corrections import correct
from hfmeas.station.guided.operator import Operator

from .checking import check_plan
from .judging import Judge
from .outcome import report_plan, sum_up
from .runner import Runner, write_results
from .watching import check_watch, is_watch, report_watch, run_watch, sum_up_watch

_NOT_REWRITTEN = Notice(
    FOLDER_BUSY, "Another hfmeas is writing to this folder, so its files were not rewritten."
)


def describe_plan(path: Path, address: str | None = None) -> Result:
    plan = read_plan(path)
    if plan.detector is not None:
        watch = check_watch(plan, path, address)
        return _described(watch.name, {}, watch.limits, plan.repeat.count)
    checked = check_plan(plan, path, address)
    return _described(checked.name, checked.steps, checked.limits, plan.repeat.count)


def _described(name: str, steps: Mapping[str, Settings], limits: list[Limit], runs: int) -> Result:
    summary = {
        "name": name,
        "steps": {step: vars(settings) for step, settings in steps.items()},
        "limits": [limit.model_dump() for limit in limits],
        "planned_runs": runs,
    }
    counts = f"{len(steps)} sweeps and {len(limits)} limits"
    return Result(Table(summary), [View(f"{name} is sound: {counts}.")])


def run_plan(path: Path, folder: Path | None, address: str | None, operator: Operator) -> Result:
    """A run that is cut short still leaves a report of what it has measured."""
    folder = folder or Path(f"{path.stem}-{datetime.now():%Y%m%d-%H%M%S}")
    plan = read_plan(path)
    if plan.detector is not None:
        report = run_watch(check_watch(plan, path, address), folder, operator)
        _tell_of(report, folder, operator)
        return report
    runner = Runner(check_plan(plan, path, address), folder, operator)
    with contextlib.ExitStack() as held:
        try:
            runner.run(held)
        except (InstrumentError, KeyboardInterrupt):
            if runner.judge is not None and runner.judge.trends:
                _tell_of(report_plan(runner.judge), folder, operator)
            if Session.exists(folder):
                vna = f" --vna {quoted(address)}" if address else ""
                operator.tell(f"To go on: hfmeas run {quoted(path)} -o {quoted(folder)}{vna}")
            raise
        assert runner.judge is not None
        report = report_plan(runner.judge)
    _tell_of(report, folder, operator)
    return report


def _tell_of(report: Result, folder: Path, operator: Operator) -> None:
    if was_rewritten(folder / REPORT, report):
        operator.tell(f"Wrote {folder / REPORT}")


def report_folder(
    folder: Path,
    *,
    load_ohm: float | None = None,
    length_m: float | None = None,
    power_w: float | None = None,
    tell: Callable[[str], None] = lambda sentence: None,
) -> Result:
    """A plan's folder, or any other session's. What is given corrects the stored value first.

    While another program writes to the folder, it can be read, but not corrected.
    """
    is_correcting = (load_ohm, length_m, power_w) != (None, None, None)
    session = Session.open(folder)
    if is_correcting and session.manifest.plan_hash and is_watch(session):
        raise InputError(f"{folder} holds a detector's readings, and no raw sweeps to correct.")
    with contextlib.ExitStack() as held:
        try:
            held.enter_context(sole_writer(folder))
        except InputError as error:
            if error.code != FOLDER_BUSY or is_correcting:
                raise
            return _only_read(session).after([_NOT_REWRITTEN])
        session = Session.open(folder)  # It may have changed before the lock was had.
        for sentence in correct(session, load_ohm=load_ohm, length_m=length_m, power_w=power_w):
            tell(sentence)
        if session.manifest.plan_hash is None:
            return report_session(session)
        if is_watch(session):
            return report_watch(session)
        judge = Judge(Findings(session))
        left = write_results(judge)
        return report_plan(judge).after(left)


def _only_read(session: Session) -> Result:
    if session.manifest.plan_hash is None:
        return Findings(session).report()
    if is_watch(session):
        return sum_up_watch(session)
    return sum_up(_judged(session))


def _judged(session: Session) -> Judge:
    judge = Judge(Findings(session))
    for _ in judge.all_rows():
        pass
    return judge
