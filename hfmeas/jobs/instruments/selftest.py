"""Listing and checking analyzers."""

from __future__ import annotations

from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path

from hfmeas.core.errors import InstrumentError
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.drivers.discovery import blind_spots
from hfmeas.instruments import selftest as checks
from hfmeas.instruments.analyzers import find_devices
from hfmeas.jobs.inputs.connection import AnalyzerAddress
from hfmeas.jobs.origins import as_of_now
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.result import Result
from hfmeas.report.view import View
from hfmeas.station.guided.operator import Operator


class DevicesRequest(Reported[Table]):
    """List attached analyzers and serial ports. Generic serial ports are never opened."""

    def run(self, operator: Operator) -> Result:
        found = find_devices()
        records = [
            {key: getattr(f.device, key) for key in ("address", "description", "usb_id", "driver")}
            | {"analyzer": f.analyzer or None, "remark": f.remark}
            for f in found
        ]
        rows = [
            [f.device.address, f.device.usb_id, f.analyzer or f.device.description] for f in found
        ]
        notes = [f"{f.device.address}: {f.remark}" for f in found if f.remark]
        notes += (unseen := blind_spots())
        notes.append(
            f"Name a LAN analyzer as TCPIP::HOST::5025::SOCKET, or try {ref(vna='sim:nanovna-h4')}."
        )
        if found:
            view = View("Attached devices", [], [[["Address", "USB id", "Device"], *rows]], notes)
        else:
            title = (
                "Nothing was found." if unseen else "No serial port or USB analyzer is attached."
            )
            view = View(title, notes=notes)
        return Result(Table({"devices": records}), [view])


devices = public_function(DevicesRequest, "devices")


class SelftestRequest(Reported[Table], AnalyzerAddress):
    """Check an analyzer in about a minute, and write the transcript for a bug report."""

    main_fields = ("vna", "record")

    def run(self, operator: Operator) -> Result:
        port = self.analyzer_port()
        if port.record is None:
            port = replace(port, record=Path(f"selftest-{datetime.now():%Y%m%d-%H%M%S}.jsonl"))
        outcomes = []
        with port.open() as analyzer:
            origin = as_of_now(analyzer.origin)
            operator.forewarn(analyzer.warnings)
            for outcome in checks.selftest(analyzer):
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
            failure=None
            if passed
            else InstrumentError(f"The self-test failed. Attach {port.record} to a bug report."),
        ).citing(origin)


selftest = public_function(SelftestRequest, "selftest")


def _word(outcome: checks.Outcome) -> str:
    return "passed" if outcome.passed else "FAILED"
