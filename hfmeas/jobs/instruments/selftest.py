"""Listing and checking analyzers."""

from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path

from hfmeas.core.table import Table
from hfmeas.drivers.discovery import blind_spots
from hfmeas.instruments.analyzers import AnalyzerPort, find_devices
from hfmeas.instruments.selftest import Outcome, selftest
from hfmeas.jobs.origins import as_of_now
from hfmeas.jobs.result import Result
from hfmeas.report.view import View
from hfmeas.sessions.steps import Operator


def list_devices() -> Result:
    found = find_devices()
    records = [
        {key: getattr(f.device, key) for key in ("address", "description", "usb_id", "driver")}
        | {"analyzer": f.analyzer or None, "remark": f.remark}
        for f in found
    ]
    rows = [[f.device.address, f.device.usb_id, f.analyzer or f.device.description] for f in found]
    notes = [f"{f.device.address}: {f.remark}" for f in found if f.remark]
    notes += (unseen := blind_spots())
    notes.append("Name a LAN analyzer as TCPIP::HOST::5025::SOCKET, or try --vna sim:nanovna-h4.")
    if found:
        view = View("Attached devices", [], [[["Address", "USB id", "Device"], *rows]], notes)
    else:
        title = "Nothing was found." if unseen else "No serial port or USB analyzer is attached."
        view = View(title, notes=notes)
    return Result(Table({"devices": records}), [view])


def check_analyzer(port: AnalyzerPort, operator: Operator) -> Result:
    """A transcript is always kept, for a bug report."""
    if port.record is None:
        port = replace(port, record=Path(f"selftest-{datetime.now():%Y%m%d-%H%M%S}.jsonl"))
    outcomes = []
    with port.open() as analyzer:
        origin = as_of_now(analyzer.origin)
        operator.forewarn(analyzer.warnings)
        for outcome in selftest(analyzer):
            operator.tell(f"{outcome.check}: {_word(outcome)}")
            outcomes.append(outcome)
    passed = all(outcome.passed for outcome in outcomes)
    facts = {
        "instrument": f"{analyzer.info.name} {analyzer.info.firmware}",
        "transcript": str(port.record),
    }
    rows = [["Check", "Result", "Detail"], *([o.check, _word(o), o.detail] for o in outcomes)]
    return Result(
        Table(facts | {"passed": passed, "checks": [asdict(outcome) for outcome in outcomes]}),
        [View("Self-test", [("Transcript", facts["transcript"])], [rows])],
        passed=passed,
    ).citing(origin)


def _word(outcome: Outcome) -> str:
    return "passed" if outcome.passed else "FAILED"
