"""`demo` and `sim`."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from hfmeas.cli.options.groups import option
from hfmeas.cli.output import ForceOption, JsonOption, Output, tell
from hfmeas.core.errors import InputError


def demo(
    folder: Annotated[
        Path, option("--output -o", "DIR", "Where the files go; hfmeas-demo unless given.")
    ] = Path("hfmeas-demo"),
    as_json: JsonOption = False,
    force: ForceOption = False,
) -> None:
    """Run the whole job on a simulated NanoVNA: calibration, feedline, antenna, report."""
    from hfmeas.jobs.instruments.demo import REPORT, run_demo

    tell("Calibrating a simulated NanoVNA-H4, then sweeping its line open, shorted and loaded ...")
    Output([folder / REPORT], as_json, force=True).emit(run_demo(folder, overwrite=force))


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
    with simulation.server(tcp, marked=True) as server:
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
