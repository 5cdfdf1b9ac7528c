"""`session` and `run`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from hfmeas.cli.options.analyzers import Sources
from hfmeas.cli.options.errors import Errors
from hfmeas.cli.options.groups import option, parsed, required, with_groups
from hfmeas.cli.options.lines import LineOptions
from hfmeas.cli.output import JsonOption, Output, tell
from hfmeas.cli.terminal import operator
from hfmeas.core.units import LENGTH, POWER, RESISTANCE
from hfmeas.jobs.result import Result


def _unquoted(folder: Path) -> Path:
    """Windows hands on a quoted path that ends in a backslash with a quote in place of that."""
    return folder if folder.exists() else Path(str(folder).removesuffix('"'))


def _folder_argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False, callback=_unquoted)


FolderArgument = Annotated[Path, _folder_argument("DIR", "A session's folder.")]


@with_groups
def run_session(
    *,
    folder: FolderArgument,
    name: Annotated[str | None, option("--name", "TEXT", "Else the folder's name.")] = None,
    no_cal: Annotated[
        bool, option("--no-cal", None, "Rely on the analyzer's own calibration.")
    ] = False,
    load_z: Annotated[
        str | None, option("--load-z", "OHMS", "The load standard; 50 unless given.")
    ] = None,
    symmetry: Annotated[bool, option("--symmetry", None, "Also measure the balance.")] = False,
    balanced: Annotated[
        bool, option("--balanced", None, "Two-wire line with no choke: three sweeps for each.")
    ] = False,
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
    from hfmeas.jobs.station import sessions

    output.check()
    required(sources.vna, "Name the analyzer with --vna. To re-analyse only, use: session report")
    # A length alone belongs to the line that is about to be measured.
    is_named = replace(line_options, length=None).given
    result = sessions.run_session(
        folder,
        sources.port(output),
        sources.settings(),
        operator(),
        name=name,
        calibration=sources.reader.calibration,
        calibrate=not no_cal,
        load_r_ohm=parsed(load_z, RESISTANCE.parse),
        feed=line_options.feed() if is_named else None,
        length_m=parsed(line_options.length, LENGTH.parse),
        symmetry=symmetry,
        balanced=balanced,
        power_w=parsed(power, POWER.parse),
        errors=errors.stated(),
        retake=retake or (),
        may_widen=sources.is_span_open,
        stated_settings=_stated_settings(sources),
    )
    _emit_report(result, folder, output)


@with_groups
def report(
    *,
    folder: FolderArgument,
    load_z: Annotated[
        str | None, option("--load-z", "OHMS", "Corrects the load standard's value, for good.")
    ] = None,
    length: Annotated[
        str | None, option("--length", "LENGTH", "Corrects the (last) line's length, for good.")
    ] = None,
    power: Annotated[
        str | None, option("--power", "WATTS", "Corrects the power, for good.")
    ] = None,
    output: Output,
) -> None:
    """Analyse a session's or a plan's folder again, with no instrument, and rewrite its report."""
    from hfmeas.plans.jobs import report_folder

    output.check()
    result = report_folder(
        folder,
        load_ohm=parsed(load_z, RESISTANCE.parse),
        length_m=parsed(length, LENGTH.parse),
        power_w=parsed(power, POWER.parse),
        tell=tell,
    )
    _emit_report(result, folder, output)


@with_groups
def compare(
    first: FolderArgument,
    second: Annotated[Path, _folder_argument("OTHER", "A later one.")],
    output: Output,
) -> None:
    """Show what changed between two sessions: dry and wet, or before and after trimming."""
    from hfmeas.jobs.stations.run import compare_sessions

    output.check()
    output.emit(compare_sessions(first, second))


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
    from hfmeas.plans.jobs import describe_plan, run_plan

    result = describe_plan(plan, vna) if check else run_plan(plan, folder, vna, operator())
    Output(as_json=as_json).emit(result)


def _stated_settings(sources: Sources) -> list[str]:
    typed = {
        "start_hz": sources.start,
        "stop_hz": sources.stop,
        "points": sources.points,
        "spacing": sources.log,
        "average": sources.average,
        "bandwidth_hz": sources.bandwidth,
    }
    return [field for field, value in typed.items() if value]


def _emit_report(result: Result, folder: Path, output: Output) -> None:
    from hfmeas.files.locks import FOLDER_BUSY
    from hfmeas.jobs.stations.derived import was_rewritten
    from hfmeas.station.findings import REPORT

    is_busy = any(notice.code == FOLDER_BUSY for notice in result.table.warnings)
    if not is_busy and was_rewritten(folder / REPORT, result):
        tell(f"Wrote {folder / REPORT}")
    output.emit(result)
