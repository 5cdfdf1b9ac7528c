"""`session` and `run`."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hfmeas.errors import InputError, InstrumentError
from hfmeas.report.view import View
from hfmeas.table import Table
from hfmeas.units import LENGTH, POWER, RESISTANCE

from .error_options import Errors
from .groups import option, parsed, required, with_groups
from .line_options import LineOptions
from .output import LIMIT_FAILED, JsonOption, Output, tell
from .sources import Sources
from .terminal import ask, progress_bar

if TYPE_CHECKING:
    from hfmeas.bench.judging import Judge
    from hfmeas.files.sessions import Session

FolderArgument = Annotated[
    Path, typer.Argument(metavar="DIR", help="A session's folder.", show_default=False)
]


@with_groups
def run_session(
    *,
    folder: FolderArgument,
    name: Annotated[str | None, option("--name", "TEXT", "Else the folder's name.")] = None,
    no_cal: Annotated[
        bool, option("--no-cal", None, "Rely on the analyzer's own calibration.")
    ] = False,
    load_z: Annotated[
        str, option("--load-z", "OHMS", "The load standard; 50 unless given.")
    ] = "50",
    symmetry: Annotated[bool, option("--symmetry", None, "Also measure the balance.")] = False,
    power: Annotated[str | None, option("--power", "WATTS", "For voltages and currents.")] = None,
    retake: Annotated[
        list[str] | None, option("--retake", "STEP", "Sweep it again; repeat.")
    ] = None,
    line_options: LineOptions,
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Be guided from calibration to report. An existing DIR goes on where it stopped."""
    from hfmeas.bench.session import Operator, create_session, guide
    from hfmeas.bench.steps import CALIBRATION_STEPS, NEVER_TRANSMIT, SYMMETRY_STEPS
    from hfmeas.drivers.grid import frequency_grid
    from hfmeas.files.sessions import Session

    output.check()
    required(sources.vna, "Name the analyzer with --vna. To re-analyse only, use: session report")
    # A length alone belongs to the line that is about to be measured.
    is_named = replace(line_options, length=None).given
    line = line_options.build() if is_named else None
    details = {
        "name": name or folder.resolve().name,
        "load_r_ohm": RESISTANCE.parse(load_z),
        "length_m": parsed(line_options.length, LENGTH.parse),
        "power_w": parsed(power, POWER.parse),
        "gamma_noise": errors.noise,
        "gamma_error": errors.systematic,
    }
    settings = sources.settings()
    frequency_grid(settings.start_hz, settings.stop_hz, settings.points, settings.spacing)
    steps = [
        *CALIBRATION_STEPS * (not no_cal and not sources.cal),
        *("open", "short") * (line is None),
    ]
    steps += ["antenna", *SYMMETRY_STEPS * symmetry]
    with sources.open(output) as analyzer:
        if Session.exists(folder):
            session = Session.open(folder)
            tell(f"Going on with {session.manifest.name}, with the settings that it began with.")
        else:
            planned = dict.fromkeys(steps, settings)
            session = create_session(
                folder, planned, calibration=sources.calibration, line=line, given=None, **details
            )
        steps = list(session.manifest.steps)
        if session.manifest.plan_hash or not set(retake or ()) <= set(steps):
            raise InputError(
                "A plan's folder goes on with: hfmeas run"
                if session.manifest.plan_hash
                else f"--retake takes {', '.join(steps)}."
            )
        lacking = [step for step in steps if not session.count(step) or step in (retake or ())]
        if lacking and sources.bench is None:
            tell(NEVER_TRANSMIT)
        guide(session, lacking, analyzer, sources.bench, Operator(ask, tell, progress_bar))
    _finish(session, output)


@with_groups
def report(folder: FolderArgument, output: Output) -> None:
    """Analyse a session's or a plan's folder again, with no instrument, and rewrite its report."""
    from hfmeas.files.sessions import Session

    output.check()
    _finish(Session.open(folder), output)


@with_groups
def compare(
    first: FolderArgument,
    second: Annotated[
        Path, typer.Argument(metavar="OTHER", help="A later one.", show_default=False)
    ],
    output: Output,
) -> None:
    """Show what changed between two sessions: dry and wet, or before and after trimming."""
    from hfmeas.bench import findings
    from hfmeas.files.sessions import Session
    from hfmeas.report.plan_view import comparison_view

    output.check()
    table = findings.compare(*(findings.Findings(Session.open(path)) for path in (first, second)))
    output.emit(table, comparison_view(table))


def run(
    plan: Annotated[Path, typer.Argument(metavar="PLAN.toml", show_default=False)],
    folder: Annotated[
        Path | None, option("--output -o", "DIR", "Else a new one. An unfinished one is resumed.")
    ] = None,
    vna: Annotated[str | None, option("--vna", "ADDRESS", "In place of the plan's own.")] = None,
    check: Annotated[bool, option("--check", None, "Only check the plan.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Measure unattended by a plan, and judge the results by its limits."""
    from hfmeas.bench.plan import check_plan
    from hfmeas.bench.runner import Runner
    from hfmeas.bench.session import Operator

    checked, output = check_plan(plan, vna), Output(as_json=as_json)
    if check:
        summary = {
            "name": checked.name,
            "steps": {step: vars(settings) for step, settings in checked.steps.items()},
            "limits": [limit.model_dump() for limit in checked.limits],
            "planned_runs": checked.plan.repeat.count,
        }
        counts = f"{len(checked.steps)} sweeps and {len(checked.limits)} limits"
        output.emit(Table(summary), View(f"{checked.name} is sound: {counts}."))
        return
    folder = folder or Path(f"{plan.stem}-{datetime.now():%Y%m%d-%H%M%S}")
    runner = Runner(checked, folder, Operator(ask, tell, progress_bar))
    try:
        runner.run()
    except (InstrumentError, KeyboardInterrupt):
        if runner.judge is not None and runner.judge.trends:
            _write(runner.judge.findings.session, runner.judge)
            tell(f"To go on: hfmeas run {plan} -o {folder}")
        raise
    assert runner.judge is not None
    _finish(runner.judge.findings.session, output, runner.judge)


def _write(session: "Session", judge: "Judge | None") -> tuple[Table, list[View]]:
    from hfmeas.bench.outcome import REPORT, write_outcome

    table, views = write_outcome(session, judge)
    tell(f"Wrote {session.folder / REPORT}")
    return table, views


def _finish(session: "Session", output: Output, judge: "Judge | None" = None) -> None:
    table, views = _write(session, judge)
    output.emit(table, *views)
    if table.summary.get("verdict", "pass") != "pass":
        raise typer.Exit(LIMIT_FAILED)
