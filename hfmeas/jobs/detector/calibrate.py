"""Calibrating a bridge or power meter."""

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
from hfmeas.calibration.detector.calibration import DetectorCalibration
from hfmeas.calibration.detector.channels import WIRE
from hfmeas.calibration.detector.law import check_levels
from hfmeas.files.own.detector_calibrations import write_detector_calibration
from hfmeas.station.guided import detector_steps

from .view import detector_calibration_view
from .watch import DetectorAddress, corrected_sweep


class CalibrateDetectorRequest(Reported[DetectorCalibration], DetectorAddress):
    """Calibrate a detector, step by step. You key the transmitter; hfmeas never does."""

    main_fields = ("detector", "power_w", "at_hz", "load_ohm", "output")

    power_w: Numbers = option(POWER.repeated(), "--power", "A level. Else 0.5 to 100 W.")
    at_hz: Numbers = option(FREQUENCY.repeated(), "--at", "A frequency. Else 7.1, 1.9 and 28.5 MHz.")
    band: Field[Any, Any] = option(BAND.repeated(), "--band", "Its usual frequency.")
    load_ohm: Number = option(RESISTANCE, "--load-z", "The dummy load; else the bridge's nominal.")
    other_ohm: Number = option(RESISTANCE, "--other-z", "A second load; else twice the first.")
    power_tolerance: DefaultNumber = option(TOLERANCE, "--power-tolerance", "Of the powers you set.", default="5%")
    sweep: Field[Any, tuple[NamedSweep, ...]] = option(SWEEP.repeated(), "--sweep", "The analyzer's sweep of a load that you will connect.")

    def run(self, operator: Operator) -> Result:
        if not self.writes(".json"):
            raise InputError(f"Name the file that is to keep the calibration: {ref(output='CAL.json')}.")
        port, powers_w = self.detector_port(), self.power_w or detector_steps.DEFAULT_POWERS_W
        stated_hz = [*self.at_hz, *sorted({band.typical_hz for band in self.band})]
        frequencies_hz = stated_hz or detector_steps.DEFAULT_FREQUENCIES_HZ
        check_levels(np.sqrt(powers_w))
        sweeps = [corrected_sweep(source) for source in self.sweep]
        with port.open() as detector:
            if sweeps and len(detector.samples(0)[0].channels) <= WIRE:
                raise InputError(
                    f"{detector.info.name} has no channel for the wire's current, and without one a "
                    f"reading has no phase to correct. Leave out {ref('sweep')}."
                )
            load_ohm = self.load_ohm or detector.info.null_ohm
            steps = detector_steps.calibration_steps(
                powers_w, frequencies_hz, load_ohm, self.other_ohm or 2 * load_ohm
            )
            steps += detector_steps.swept_steps(
                sweeps, frequencies_hz, max(powers_w), detector.info.null_ohm
            )
            observed = [detector_steps.observe(detector, step, operator.ask, port.bench) for step in steps]
        calibration = DetectorCalibration(
            info=detector.info,
            observations=[step for step in observed if step is not None],
            power_tolerance=self.power_tolerance,
        )
        table, writer = calibration.to_table(), partial(write_detector_calibration, calibration)
        result = Result(table, [detector_calibration_view(table)], {".json": writer}, product=calibration)
        measured_loads = [] if detector.info.simulated else sweeps
        return result.citing(as_of_now(detector.origin), *measured_loads)


calibrate_detector = public_function(CalibrateDetectorRequest, "calibrate_detector")
