"""Running a guided session, reporting on it, and comparing two."""

import contextlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from hfmeas.analysis.comparison import change_columns
from hfmeas.calibration.sol import Calibration
from hfmeas.core.arrays import covered
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import InputError, Notice, one_of_each
from hfmeas.core.table import Table
from hfmeas.drivers.analyzers.base import Analyzer
from hfmeas.drivers.analyzers.grid import frequency_grid
from hfmeas.files.feeds.entries import AUTO
from hfmeas.files.locks import sole_writer
from hfmeas.files.own.sessions import Session
from hfmeas.instruments.addresses import is_simulated
from hfmeas.instruments.analyzers import AnalyzerPort
from hfmeas.instruments.sweeper import Settings
from hfmeas.jobs.inputs.feed import Feed, NamedFeed, line_of
from hfmeas.jobs.inputs.sources import UNSTATED, StatedErrors
from hfmeas.jobs.lines.infer import Surroundings
from hfmeas.jobs.result import Result
from hfmeas.line.description import describe_line
from hfmeas.line.measured.tabulated import resampled
from hfmeas.sessions import continuity
from hfmeas.sessions.corrections import correct, has_load
from hfmeas.sessions.filling import fill
from hfmeas.sessions.guide import create_session
from hfmeas.sessions.steps import (
    BALANCED_ORDER,
    BALANCED_STEPS,
    CALIBRATION_STEPS,
    LINE_STEPS,
    NEVER_TRANSMIT,
    SYMMETRY_STEPS,
    Operator,
)
from hfmeas.sessions.walk import ask_load_ohm

from . import resuming
from .findings import Findings
from .view import comparison_view

_NO_LOAD = Notice(
    resuming.NOT_USED,
    "Not used: --load-z. This session relies on the analyzer's own calibration.",
)


def run_session(
    folder: Path,
    port: AnalyzerPort,
    settings: Settings,
    operator: Operator,
    *,
    name: str | None = None,
    calibration: Calibration | None = None,
    calibrate: bool = True,
    load_r_ohm: float | None = None,
    feed: Feed | None = None,
    length_m: float | None = None,
    symmetry: bool = False,
    balanced: bool = False,
    power_w: float | None = None,
    errors: StatedErrors = UNSTATED,
    retake: Sequence[str] = (),
    may_widen: bool = False,
    stated_settings: Collection[str] = (),
) -> Result:
    """What is not given is measured. An existing folder goes on with its own settings.

    There, a load, length or power that is given corrects the stored one. `stated_settings` names
    the fields of `settings` that the user chose. If it `may_widen`, a sweep that is to show the
    line gets the span that suits that.
    """
    if feed is None and not Session.exists(folder) and _prefers_no_climb(operator):
        feed = NamedFeed(parts=[AUTO], length_m=length_m)
    inferred: Sequence[str] = ()
    if isinstance(feed, NamedFeed) and feed.is_inferred:
        inferred, length_m = _inferred_parts(feed)
    line = line_of(feed) if feed and not inferred else None
    frequency_grid(settings.start_hz, settings.stop_hz, settings.points, settings.spacing)
    with contextlib.ExitStack() as held:
        if Session.exists(folder):
            # The lock comes first, since the other writer may well have this analyzer too.
            held.enter_context(sole_writer(folder))
            session = Session.open(folder)
            resuming.check_resumable(session, retake)
            continuity.require_same_kind(session, is_simulated=is_simulated(port.address))
            analyzer = held.enter_context(port.open())
            notices = _resume(session, analyzer, operator, settings, retake)
            if is_other_line := resuming.is_other_line(session, line, inferred, length_m):
                length_m = None  # It is that other line's.
            _tell(operator, correct(session, length_m=length_m, power_w=power_w))
            notices += resuming.unused_options(
                session,
                settings,
                stated_settings,
                name=name,
                calibration=calibration,
                calibrate=calibrate,
                is_other_line=is_other_line,
                symmetry=symmetry,
                balanced=balanced,
                errors=errors,
            )
        else:
            calibrate = calibrate and calibration is None
            steps = _steps(
                calibrate=calibrate, measure=feed is None, symmetry=symmetry, balanced=balanced
            )
            resuming.check_retake(steps, retake)
            # An analyzer that is not there should leave no folder behind.
            analyzer = held.enter_context(port.open())
            continuity.require_real_calibration(calibration, analyzer)
            if inferred and may_widen:
                settings = settings.widened(analyzer.info)
            if load_r_ohm is None and calibrate and port.bench is None:
                load_r_ohm = ask_load_ohm(operator)
            held.enter_context(starting_in(folder))
            session = create_session(
                folder,
                dict.fromkeys(steps, settings),
                calibration=calibration,
                line=line,
                feed=inferred,
                name=name or folder.resolve().name,
                simulated=analyzer.origin.simulated,
                load_r_ohm=load_r_ohm or 50.0,
                length_m=length_m,
                power_w=power_w,
                **vars(errors),
            )
            notices = []
        if load_r_ohm is not None and not has_load(session):
            notices.append(_NO_LOAD)
        elif "cal-load" not in retake:  # Else it may be another resistor, as its sweep will show.
            _tell(operator, correct(session, load_ohm=load_r_ohm))
        lacking = resuming.lacking_steps(session, retake)
        if lacking:
            _tell(operator, [notice.message for notice in notices])
            notices += _measure(session, lacking, analyzer, port, operator, load_r_ohm)
        return report_session(session).after(notices)


@contextlib.contextmanager
def starting_in(folder: Path) -> Iterator[None]:
    """Holds a folder for a new session. One that has other files is left untouched."""
    if not Session.exists(folder):
        Session.make_room(folder)
    with sole_writer(folder):
        yield


def _steps(*, calibrate: bool, measure: bool, symmetry: bool, balanced: bool) -> list[str]:
    steps = list(CALIBRATION_STEPS) if calibrate else []
    if balanced:
        # Its sweeps of the antenna give the symmetry too.
        return [*steps, *(BALANCED_ORDER if measure else BALANCED_STEPS["antenna"])]
    steps += [*LINE_STEPS, "antenna"] if measure else ["antenna"]
    return [*steps, *SYMMETRY_STEPS] if symmetry else steps


def _resume(
    session: Session,
    analyzer: Analyzer,
    operator: Operator,
    settings: Settings,
    retake: Sequence[str],
) -> list[Notice]:
    # With nothing left to measure, there is nothing to agree to.
    may_ask = operator if resuming.lacking_steps(session, retake) else None
    continuity.require_same_instrument(session, analyzer, may_ask)
    if analyzer.origin.simulated and continuity.last_origin(session) is None:
        session.change(simulated=True)
    resuming.ensure_antenna_step(session, settings)
    if not resuming.lacking_steps(session, retake):
        remedy = "To measure, name a new folder, or add --retake STEP."
        return [continuity.nothing_measured(session, remedy)]
    operator.tell(f"Going on with {session.manifest.name}, with the settings that it began with.")
    return continuity.unmarked_notices(session)


def _tell(operator: Operator, sentences: Sequence[str]) -> None:
    for sentence in sentences:
        operator.tell(sentence)


def _measure(
    session: Session,
    steps: Sequence[str],
    analyzer: Analyzer,
    port: AnalyzerPort,
    operator: Operator,
    load_ohm: float | None,
) -> list[Notice]:
    if port.bench is None:
        operator.tell(NEVER_TRANSMIT)
    try:
        operator.forewarn(analyzer.warnings)
        return fill(session, steps, analyzer, port.bench, operator, load_ohm)
    except KeyboardInterrupt:
        command = f"hfmeas session run {quoted(session.folder)} --vna {quoted(port.address)}"
        operator.tell(f"Every accepted sweep is kept. To go on: {command}")
        raise


def quoted(argument: object) -> str:
    """Double quotes serve in every shell, those of Windows included."""
    text = str(argument)
    return f'"{text}"' if set(text) & set(" &?;()") else text


def _prefers_no_climb(operator: Operator) -> bool:
    """A script is not asked, and measures the line unless it says `--line auto`."""
    if not operator.is_present:
        operator.tell("If you cannot reach the line's far end, start again with --line auto.")
        return False
    question = (
        "How shall the line be found?\n"
        "  Enter: from the antenna's own sweep. Calibrate, connect, read; no climb.\n"
        "  m:     measured with its far end open and shorted, which is more exact."
    )
    while (answer := operator.ask(question)) not in ("", "m"):
        operator.tell("Press Enter alone, or m and then Enter.")
    return answer == ""


def _inferred_parts(feed: NamedFeed) -> tuple[list[str], float | None]:
    """As the manifest holds them, and the length."""
    surroundings = Surroundings.of(feed)
    if surroundings.before or surroundings.after:
        raise InputError("A session takes --line auto alone. Other parts go with: hfmeas feedpoint")
    return [AUTO] * surroundings.count, surroundings.known.length_m


def report_session(session: Session) -> Result:
    """Also rewrites the files in its folder that follow from its sweeps."""
    findings = Findings(session)
    report = findings.report()
    return report.after(findings.write_with_table(report))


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
    result = Result(table, [comparison_view(table)])
    lines = " against ".join(describe_line(each.line) for each in (first, second) if each.line)
    return result.citing(before, after, line=lines or None).resting_on(kind_of(earlier, later))


def _about(findings: Findings, table: Table) -> dict[str, object]:
    measured = findings.found_line
    return {
        "name": findings.session.manifest.name,
        "resonances": table.summary.get("resonances", []),
        "line": measured.table.summary if measured else None,
    }
