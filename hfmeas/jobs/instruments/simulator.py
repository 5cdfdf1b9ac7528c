"""Serving a simulated instrument to other programs."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable
from typing import Any

from hfmeas.core.errors import InputError
from hfmeas.core.table import Table
from hfmeas.jobs.requests.fields import (
    Count,
    DefaultText,
    Field,
    Fields,
    File,
    Switch,
    Text,
    option,
    positional,
    switch,
)
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Request
from hfmeas.jobs.requests.syntax import COUNT, path, text
from hfmeas.jobs.result import Result
from hfmeas.station.guided.operator import Operator


class _ModelArgument(Fields):
    model: DefaultText = positional(
        option(text("MODEL"), "MODEL", "Such as nanovna-h4.", required=True),
        kw_only=False,
        default=None,
    )


class ServeSimulatorRequest(Request[None], _ModelArgument):
    """Serve a simulated instrument until stopped. The first line printed is its address."""

    main_fields = ("tcp", "bench", "connect", "fault", "timing")
    has_result = False

    tcp: Count = option(
        COUNT.shown_as("PORT"), "--tcp", "Serve on loopback TCP; 0 takes any free port."
    )
    bench: File = option(path("BENCH.toml"), "--bench", "What is on the bench.")
    connect: Text = option(text("WHAT"), "--connect", "antenna, open, short ...")
    fault: Field[Any, tuple[str, ...]] = option(
        text("NAME").repeated(), "--fault", "Inject a fault."
    )
    timing: Switch = switch("--timing", "Take as long as the real one.")

    def run(self, operator: Operator) -> Result:
        from hfmeas.sim_instruments.bench import SimulatedBench
        from hfmeas.sim_instruments.models import Simulation

        simulation = Simulation(
            self.model.lower(), SimulatedBench(self.bench), self.fault, self.timing
        )
        if self.connect:
            simulation.bench.connect(self.connect)
        with (
            simulation.server(self.tcp, marked=True) as server,
            contextlib.suppress(KeyboardInterrupt),
        ):
            operator.announce(server.address)
            _follow_typing(simulation.bench.connect, operator)
            while True:
                time.sleep(1)
        return Result(Table(), [])


serve_simulator = public_function(ServeSimulatorRequest, "serve_simulator")


def _follow_typing(connect: Callable[[str], None], operator: Operator) -> None:
    """Until the input ends."""
    prompt = "Type what to connect (antenna, open, short, cal-load ...). Ctrl-C stops."
    while True:
        try:
            wanted = operator.ask(prompt)
        except InputError:
            return
        try:
            connect(wanted)
            prompt = f"Connected: {wanted}"
        except InputError as error:
            prompt = str(error)
