"""`devices` and `selftest`."""

from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from hfmeas.errors import InstrumentError
from hfmeas.report.view import View
from hfmeas.table import Table

from .groups import with_groups
from .output import Output, tell
from .sources import Connection


@with_groups
def devices(output: Output) -> None:
    """List attached analyzers and serial ports. Generic serial ports are never opened."""
    from hfmeas.bench.connect import find_devices

    output.check()
    found = find_devices()
    records = [
        asdict(f.device) | {"analyzer": f.analyzer or None, "remark": f.remark} for f in found
    ]
    rows = [[f.device.address, f.device.usb_id, f.analyzer or f.device.description] for f in found]
    notes = [f"{f.device.address}: {f.remark}" for f in found if f.remark]
    notes.append("Name a LAN analyzer as TCPIP::HOST::5025::SOCKET, or try --vna sim:nanovna-h4.")
    title = "Attached devices" if found else "No serial port or USB analyzer is attached."
    view = View(title, tables=[[["Address", "USB id", "Device"], *rows]] * bool(rows), notes=notes)
    output.emit(Table({"devices": records}), view)


@with_groups
def selftest(connection: Connection, output: Output) -> None:
    """Check an analyzer in about a minute, and write the transcript for a bug report."""
    from hfmeas.bench.selftest import selftest as run_checks

    output.check()
    stamped = Path(f"selftest-{datetime.now():%Y%m%d-%H%M%S}.jsonl")
    connection.record = connection.record or stamped
    outcomes = []
    with connection.open(output) as analyzer:
        for outcome in run_checks(analyzer):
            tell(f"{outcome.check}: {'passed' if outcome.passed else 'FAILED'}")
            outcomes.append(outcome)
    passed = all(outcome.passed for outcome in outcomes)
    facts = {
        "instrument": f"{analyzer.info.name} {analyzer.info.firmware}",
        "transcript": str(connection.record),
    }
    rows = [[o.check, "passed" if o.passed else "FAILED", o.detail] for o in outcomes]
    output.emit(
        Table(facts | {"passed": passed, "checks": [asdict(outcome) for outcome in outcomes]}),
        View(
            "Self-test",
            [(key.title(), value) for key, value in facts.items()],
            [[["Check", "Result", "Detail"], *rows]],
        ),
    )
    if not passed:
        raise InstrumentError(f"The self-test failed. Attach {connection.record} to a bug report.")
