"""`devices` and `selftest`."""

from hfmeas.cli.options.analyzers import Connection
from hfmeas.cli.options.groups import with_groups
from hfmeas.cli.output import Output
from hfmeas.cli.terminal import operator
from hfmeas.core.errors import InstrumentError


@with_groups
def devices(output: Output) -> None:
    """List attached analyzers and serial ports. Generic serial ports are never opened."""
    from hfmeas.jobs.instruments.selftest import list_devices

    output.check()
    output.emit(list_devices())


@with_groups
def selftest(connection: Connection, output: Output) -> None:
    """Check an analyzer in about a minute, and write the transcript for a bug report."""
    from hfmeas.jobs.instruments.selftest import check_analyzer

    output.check()
    result = check_analyzer(connection.port(output), operator())
    output.show(result)
    if not result.passed:
        transcript = result.table.summary["transcript"]
        raise InstrumentError(f"The self-test failed. Attach {transcript} to a bug report.")
