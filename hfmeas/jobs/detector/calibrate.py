"""Calibrating a bridge or power meter."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from hfmeas.calibration.detector.calibration import DetectorCalibration
from hfmeas.calibration.detector.channels import WIRE
from hfmeas.calibration.detector.law import check_levels
from hfmeas.core.errors import InputError
from hfmeas.core.text.references import ref
from hfmeas.files.own.detector_calibrations import write_detector_calibration
from hfmeas.jobs.inputs.files import SWEEP, NamedSweep
from hfmeas.jobs.origins import as_of_now
from hfmeas.jobs.requests.fields import DefaultNumber, Field, Number, Numbers, option
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import BAND, FREQUENCY, POWER, RESISTANCE, TOLERANCE
from hfmeas.jobs.result import Result
from hfmeas.station.guided import detector_steps
from hfmeas.station.guided.operator import Operator

from .view import detector_calibration_view
from .watch import DetectorAddress, corrected_sweep


class CalibrateDetectorRequest(Reported[DetectorCalibration], DetectorAddress):
    """Calibrate a detector, step by step. You key the transmitter; hfmeas never does."""

    main_fields = ("detector", "power_w", "at_hz", "load_ohm", "output")

    power_w: Numbers = option(POWER.repeated(), "--power", "A level. Else 0.5 to 100 W.")
    at_hz: Numbers = option(
        FREQUENCY.repeated(), "--at", "A frequency. Else 7.1, 1.9 and 28.5 MHz."
    )
    band: Field[Any, Any] = option(BAND.repeated(), "--band", "Its usual frequency.")
    load_ohm: Number = option(RESISTANCE, "--load-z", "The dummy load; else the bridge's nominal.")
    other_ohm: Number = option(RESISTANCE, "--other-z", "A second load; else twice the first.")
    power_tolerance: DefaultNumber = option(
        TOLERANCE, "--power-tolerance", "Of the powers you set.", default="5%"
    )
    sweep: Field[Any, tuple[NamedSweep, ...]] = option(
        SWEEP.repeated(), "--sweep", "The analyzer's sweep of a load that you will connect."
    )

    def run(self, operator: Operator) -> Result:
        if not self.writes(".json"):
            raise InputError(
                f"Name the file that is to keep the calibration: {ref(output='CAL.json')}."
            )
        port, powers_w = self.detector_port(), self.power_w or detector_steps.DEFAULT_POWERS_W
        stated_hz = [*self.at_hz, *sorted({band.typical_hz for band in self.band})]
        frequencies_hz = stated_hz or detector_steps.DEFAULT_FREQUENCIES_HZ
        check_levels(np.sqrt(powers_w))
        sweeps = [corrected_sweep(source) for source in self.sweep]
        with port.open() as detector:
            if sweeps and len(detector.samples(0)[0].channels) <= WIRE:
                raise InputError(
                    f"{detector.info.name} has no channel for the wire's current, and without one "
                    "a "
                    f"reading has no phase to correct. Leave out {ref('sweep')}."
                )
            load_ohm = self.load_ohm or detector.info.null_ohm
            steps = detector_steps.calibration_steps(
                powers_w, frequencies_hz, load_ohm, self.other_ohm or 2 * load_ohm
            )
            steps += detector_steps.swept_steps(
                sweeps, frequencies_hz, max(powers_w), detector.info.null_ohm
            )
            observed = [
                detector_steps.observe(detector, step, operator.ask, port.bench) for step in steps
            ]
        calibration = DetectorCalibration(
            info=detector.info,
            observations=[step for step in observed if step is not None],
            power_tolerance=self.power_tolerance,
        )
        table, writer = calibration.to_table(), partial(write_detector_calibration, calibration)
        result = Result(
            table, [detector_calibration_view(table)], {".json": writer}, product=calibration
        )
        measured_loads = [] if detector.info.simulated else sweeps
        return result.citing(as_of_now(detector.origin), *measured_loads)


calibrate_detector = public_function(CalibrateDetectorRequest, "calibrate_detector")
