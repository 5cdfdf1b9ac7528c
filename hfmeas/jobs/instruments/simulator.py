"""Serving a simulated instrument to other programs."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from hfmeas.core import units
from hfmeas.core.errors import InputError, InstrumentError, Notice, one_of_each
from hfmeas.core.networks import wrong_kind
from hfmeas.core.sweep import Provenance, Sweep, SweepLike, as_sweep
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref, task_ref
from hfmeas.files.atomic import PathLike
from hfmeas.jobs.inputs.antenna import Antenna, EitherEnd
from hfmeas.jobs.inputs.connection import ADDRESS, AnalyzerAddress, Sources, Sweeping, Wire
from hfmeas.jobs.inputs.feed import PART, Catalogue, Feed, LineField
from hfmeas.jobs.inputs.files import CALIBRATION, SWEEP, SWEEP_OR_IMPEDANCE, Files, NamedSweep, ReadingField, SweepArgument, SweepField, TableFormat, station_named, sweep_argument
from hfmeas.jobs.inputs.frequencies import At, Frequencies, Span, TypedImpedance, nearest_point, one_frequency, wanted_rows
from hfmeas.jobs.inputs.shack import ShackEnd, ThroughFeed
from hfmeas.jobs.inputs.shared import Power, SwrReference, UsualPower, VoltageLimit
from hfmeas.jobs.inputs.sources import EachStep, Errors, GivenSweep, Source, Steps
from hfmeas.jobs.origins import TYPED, as_of_now
from hfmeas.jobs.requests.fields import PYTHON_ONLY, Absent, Count, DefaultCount, DefaultNumber, DefaultText, Field, Fields, File, Impedance, Number, Numbers, Switch, Text, option, positional, required, switch
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import OUTPUT, Output, Overwriting, Reported, Request
from hfmeas.jobs.requests.syntax import BAND, COUNT, CURRENT, DECIBELS, DIAMETER, DURATION, FOLDER, FREQUENCY, IMPEDANCE, LENGTH, POWER, RATIO, RESISTANCE, TOLERANCE, VELOCITY_FACTOR, VOLTAGE, Syntax, choice, instance_of, number, path, python_object, quantity, size, text
from hfmeas.jobs.result import TOUCHSTONE_SUFFIXES, Result, touchstone_writers
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.report.view import View
from hfmeas.station.guided.operator import NOBODY, Operator
import time


class _ModelArgument(Fields):
    model: DefaultText = positional(option(text("MODEL"), "MODEL", "Such as nanovna-h4.", required=True), kw_only=False, default=None)


class ServeSimulatorRequest(Request[None], _ModelArgument):
    """Serve a simulated instrument until stopped. The first line printed is its address."""

    main_fields = ("tcp", "bench", "connect", "fault", "timing")
    has_result = False

    tcp: Count = option(COUNT.shown_as("PORT"), "--tcp", "Serve on loopback TCP; 0 takes any free port.")
    bench: File = option(path("BENCH.toml"), "--bench", "What is on the bench.")
    connect: Text = option(text("WHAT"), "--connect", "antenna, open, short ...")
    fault: Field[Any, tuple[str, ...]] = option(text("NAME").repeated(), "--fault", "Inject a fault.")
    timing: Switch = switch("--timing", "Take as long as the real one.")

    def run(self, operator: Operator) -> Result:
        from hfmeas.sim_instruments.bench import SimulatedBench
        from hfmeas.sim_instruments.models import Simulation

        simulation = Simulation(self.model.lower(), SimulatedBench(self.bench), self.fault, self.timing)
        if self.connect:
            simulation.bench.connect(self.connect)
        with simulation.server(self.tcp, marked=True) as server, contextlib.suppress(KeyboardInterrupt):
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
