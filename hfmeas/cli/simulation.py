"""`demo` and `sim`."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from hfmeas.errors import InputError

from .groups import option
from .output import ForceOption, JsonOption, Output, tell


def demo(
    folder: Annotated[
        Path, option("--output -o", "DIR", "Where the files go; hfmeas-demo unless given.")
    ] = Path("hfmeas-demo"),
    as_json: JsonOption = False,
    force: ForceOption = False,
) -> None:
    """Run the whole job on a simulated NanoVNA: calibration, feedline, antenna, report."""
    from hfmeas.bench.demo import REPORT, run_demo
    from hfmeas.report.feedpoint_view import feedpoint_view
    from hfmeas.report.line_view import line_view

    tell("Calibrating a simulated NanoVNA-H4, then sweeping its line open, shorted and loaded ...")
    result = run_demo(folder, overwrite=force)
    summary = result.table.summary
    facts = [
        ("Simulated", "a 2 x 20 m doublet on 18 m of window line, measured from the shack end"),
        (
            "True line",
            f"Z0 {summary['true_z0_ohm']:.1f} ohm, {summary['true_delay_s'] * 1e9:.2f} ns",
        ),
        ("Files", str(folder)),
    ]
    views = feedpoint_view(result.table, facts), line_view(result.line.to_table())
    Output([folder / REPORT], as_json, force=True).emit(result.table, *views)


def sim(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="Such as nanovna-h4.")],
    tcp: Annotated[
        int | None, option("--tcp", "PORT", "Serve on loopback TCP; 0 takes any free port.")
    ] = None,
    bench: Annotated[Path | None, option("--bench", "BENCH.toml", "What is on the bench.")] = None,
    connect: Annotated[str | None, option("--connect", "WHAT", "antenna, open, short ...")] = None,
    fault: Annotated[list[str] | None, option("--fault", "NAME", "Inject a fault.")] = None,
    timing: Annotated[bool, option("--timing", None, "Take as long as the real one.")] = False,
) -> None:
    """Serve a simulated instrument until stopped. The first line printed is its ADDRESS."""
    from hfmeas.sim_instruments.bench import SimulatedBench
    from hfmeas.sim_instruments.models import Simulation

    simulation = Simulation(model.lower(), SimulatedBench(bench), tuple(fault or ()), timing)
    if connect:
        simulation.bench.connect(connect)
    with simulation.server(tcp) as server:
        print(server.address, flush=True)
        tell("Type what to connect (antenna, open, short, cal-load ...). Ctrl-C stops.")
        try:
            _follow_typing(simulation.bench.connect)
            while True:
                time.sleep(1)
        except KeyboardInterrupt:
            return


def _follow_typing(connect: Callable[[str], None]) -> None:
    for line in sys.stdin or ():
        try:
            connect(line.strip())
            tell(f"Connected: {line.strip()}")
        except InputError as error:
            tell(str(error))
