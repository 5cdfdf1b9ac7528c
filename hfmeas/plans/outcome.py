"""The files that sum a plan up: its report, and the verdicts as JUnit XML."""

import csv
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from xml.etree import ElementTree

from hfmeas.core.errors import Notice, one_of_each
from hfmeas.core.table import Table
from hfmeas.core.uncertainty import worst_verdict
from hfmeas.core.version import VERSION
from hfmeas.files.atomic import write_atomically
from hfmeas.files.own.sessions import Session
from hfmeas.files.tables import printable
from hfmeas.files.text import read_text
from hfmeas.jobs.result import Result
from hfmeas.jobs.stations.derived import rewrite
from hfmeas.jobs.stations.view import describe_limit, describe_worst, plan_view

from .judging import Judge, Judgement
from .runner import EVENTS

JUNIT = "junit.xml"


def report_plan(judge: Judge) -> Result:
    """Also rewrites the report and the JUnit file in the plan's folder."""
    report = sum_up(judge)
    left = write_junit(report.table, judge.findings.session)
    return report.after(left + judge.report.write(report))


def sum_up(judge: Judge) -> Result:
    session, latest = judge.findings.session, judge.report.whole()
    runs = min(map(session.count, session.manifest.antenna_steps))
    summary = plan_summary(session, judge.judgements, runs)
    notices = one_of_each([*judge.notices.values(), *latest.table.warnings])
    trends = {name: (trend.times, trend.values) for name, trend in judge.trends.items()}
    return Result(
        replace(latest.table, summary=summary, warnings=notices),
        [plan_view(summary, trends, judge.history.rows()), *latest.views],
        passed=summary["verdict"] == "pass",
    ).resting_on(judge.data_kind | latest.table.data_kind)


def plan_summary(session: Session, judgements: Sequence[Judgement], runs: int) -> dict[str, Any]:
    verdict = worst_verdict(judgement.verdict for judgement in judgements)
    is_complete = runs >= session.manifest.repeats
    return {
        "name": session.manifest.name,
        "verdict": verdict if is_complete or verdict == "fail" else "inconclusive",
        "runs": runs,
        "planned_runs": session.manifest.repeats,
        "limits": [
            {**j.limit.model_dump(), **{k: v for k, v in vars(j).items() if k != "limit"}}
            for j in judgements
        ],
        "events": _events(session),
    }


def write_junit(table: Table, session: Session) -> list[Notice]:
    return rewrite(session.folder / JUNIT, partial(write_atomically, content=_junit(table)))


def _events(session: Session) -> list[dict[str, str]]:
    path = session.folder / EVENTS
    if not path.is_file() or not path.stat().st_size:
        return []
    rows = csv.reader(read_text(path).split("\n")[1:-1])
    return [
        dict(zip(("time", "event", "detail"), row, strict=True)) for row in rows if len(row) == 3
    ]


def _junit(table: Table) -> bytes:
    summary = table.summary
    name = printable(summary["name"])
    cases = [(describe_limit(j), j["verdict"], describe_worst(j)) for j in summary["limits"]]
    complete = "pass" if summary["runs"] >= summary["planned_runs"] else "error"
    cases.append(
        ("all runs were measured", complete, f"{summary['runs']} of {summary['planned_runs']}")
    )
    counts = {
        "tests": len(cases),
        "failures": sum(verdict in ("fail", "inconclusive") for _, verdict, _ in cases),
        "errors": complete == "error",
    }
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root, "testsuite", {k: str(int(n)) for k, n in counts.items()}, name=name
    )
    properties = ElementTree.SubElement(suite, "properties")
    mark = "true" if summary["simulated"] else "false"
    ElementTree.SubElement(properties, "property", name="simulated", value=mark)
    ElementTree.SubElement(properties, "property", name="hfmeas_version", value=VERSION)
    for title, verdict, detail in cases:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=printable(title))
        if verdict != "pass":
            tag = "error" if verdict == "error" else "failure"
            ElementTree.SubElement(case, tag, type=verdict, message=f"{verdict}: {detail}")
        ElementTree.SubElement(case, "system-out").text = detail
    log = (" ".join(event.values()) for event in summary["events"])
    ElementTree.SubElement(suite, "system-out").text = printable("\n".join(log))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))
