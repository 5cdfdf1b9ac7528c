"""Opening a detector, and the guided steps of its calibration."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hfmeas.calibration.detector import DetectorCalibration, Observation, Response, StepKind
from hfmeas.calibration.detector_reading import PowerReading, power_reading
from hfmeas.drivers.bridge import Bridge
from hfmeas.drivers.columns import ColumnFormat, ColumnReader
from hfmeas.drivers.detector import Detector
from hfmeas.drivers.discovery import probe_detector
from hfmeas.drivers.link import Link
from hfmeas.drivers.meters import ElecraftW2, Lp100a
from hfmeas.errors import InputError, InstrumentError
from hfmeas.files.atomic import PathLike
from hfmeas.units import POWER, format_frequency

from .wires import is_serial_port, open_link

if TYPE_CHECKING:
    from hfmeas.sim_instruments.bench import SimulatedBench

DETECTOR_DRIVERS: dict[str, tuple[Callable[[Link], Detector], int]] = {
    "bridge": (Bridge, 115_200),
    "columns": (ColumnReader, 9600),
    "lp100a": (Lp100a, 115_200),
    "w2": (ElecraftW2, 9600),
}
DEFAULT_POWERS_W = (0.5, 2.0, 5.0, 20.0, 100.0)
DEFAULT_FREQUENCIES_HZ = (7.1e6, 1.9e6, 28.5e6)

_OBSERVE_S = 0.4
_MOST_ATTEMPTS = 5
_MOST_W_UNMATCHED = 20.0
_STEPS: dict[StepKind, tuple[str, str]] = {
    "zero": ("dummy", "Connect the {ohm:g} ohm dummy load to the bridge's output."),
    "matched": ("dummy", "With the {ohm:g} ohm dummy load on the output,"),
    "reversed": (
        "dummy-reversed",
        "With the bridge turned ROUND, and the dummy load on its input,",
    ),
    "mismatched": ("dummy-mismatched", "With the bridge as usual, and a {ohm:g} ohm load,"),
    "reflecting": ("cal-open", "With the output OPEN or shorted, if the transmitter can bear it,"),
}


def open_detector(
    address: str,
    *,
    driver: str | None = None,
    baud: int | None = None,
    columns: ColumnFormat | None = None,
    bench: SimulatedBench | None = None,
    record: PathLike | None = None,
) -> Detector:
    """Open and identify the detector at an ADDRESS. `columns` describes a home-built sketch."""
    driver = "columns" if columns else driver
    if driver is not None and driver not in DETECTOR_DRIVERS:
        raise InputError(f"There is no driver {driver!r}, only {', '.join(DETECTOR_DRIVERS)}.")
    if address.lower() == "auto":
        raise InputError(
            "Name the detector's port: searching would open ports that may key a transmitter. "
            "`hfmeas devices` lists them."
        )
    link, driver = open_link(
        address, driver, baud or DETECTOR_DRIVERS[driver or "bridge"][1], bench, record
    )
    try:
        driver = driver or probe_detector(link)
        if driver in DETECTOR_DRIVERS:
            detector = ColumnReader(link, columns) if columns else DETECTOR_DRIVERS[driver][0](link)
            return detector.identify()
    except BaseException:
        link.close()
        raise
    link.close()
    if driver is not None:
        raise InputError(f"{address} is an analyzer, not a detector. Give it as --vna.")
    if is_serial_port(address) and baud is None and record is None:
        return open_detector(address, baud=9600)
    raise InstrumentError(
        f"No detector answers at {address}. Give --baud and --driver.", code="no-reply"
    )


def read_power(
    detector: Detector,
    *,
    duration_s: float = 0.5,
    calibration: DetectorCalibration | None = None,
    frequency_hz: float | None = None,
) -> PowerReading:
    """Power and SWR over the next `duration_s`."""
    if calibration is not None:
        calibration.check_applies(detector.info)
    detector.catch_up()
    response = (
        calibration.response(frequency_hz) if calibration else Response.nominal(detector.info)
    )
    return power_reading(detector.samples(duration_s), response)


def calibration_steps(
    powers_w: Sequence[float], frequencies_hz: Sequence[float], load_ohm: float, other_ohm: float
) -> list[Observation]:
    """Ordered for the fewest changes of connection. The first frequency gets every power."""
    main_hz, top_w = frequencies_hz[0], max(powers_w)
    gentle_w = min(top_w, _MOST_W_UNMATCHED)
    plan: list[tuple[StepKind, float, float]] = [("zero", 0.0, 0.0)]
    plan += [("matched", main_hz, watts) for watts in sorted(set(powers_w))]
    plan += [("matched", hz, top_w) for hz in frequencies_hz[1:]]
    plan += [("reversed", main_hz, watts) for watts in sorted(set(powers_w))]
    plan += [("mismatched", main_hz, gentle_w)]
    plan += [("reflecting", hz, gentle_w) for hz in frequencies_hz]
    return [
        Observation(
            kind=kind,
            forward=0.0,
            reflected=0.0,
            frequency_hz=hz,
            power_w=watts,
            load_ohm=other_ohm if kind == "mismatched" else load_ohm,
        )
        for kind, hz, watts in plan
    ]


def observe(
    detector: Detector,
    step: Observation,
    ask: Callable[[str], str],
    bench: SimulatedBench | None,
) -> Observation | None:
    """The user keys the transmitter; the program never does. None if the step is skipped."""
    connection, setting = _STEPS[step.kind]
    question = setting.format(ohm=step.load_ohm) + (
        " Do not transmit. Press Enter."
        if step.kind == "zero"
        else f" send a carrier of {step.power_w:g} W on {format_frequency(step.frequency_hz)}. "
        "Press Enter, or type the watts you measure, or s to skip. Unkey before changing anything."
    )
    problem = ""
    for _ in range(_MOST_ATTEMPTS):
        answer = ""
        if bench is None:
            answer = ask(problem + question)
        else:
            bench.connect(connection)
            bench.transmit(step.power_w, step.frequency_hz)
        if answer == "s" and step.kind != "zero":
            return None
        try:
            power_w = POWER.parse(answer) if answer and step.kind != "zero" else step.power_w
        except InputError as error:
            problem = f"{error} "
            continue
        detector.catch_up()
        samples = detector.samples(_OBSERVE_S)
        values = np.array([sample.channels[:2] for sample in samples])
        strongest = values[:, values.mean(axis=0).argmax()]
        if any(sample.over_range for sample in samples):
            problem = "That was over the detector's range. "
        elif np.ptp(strongest) > 0.05 * strongest.mean() + 0.005:
            problem = "The level was not steady. "
        else:
            forward, reflected = values.mean(axis=0).tolist()
            return replace(step, forward=forward, reflected=reflected, power_w=power_w)
    raise InputError(f"{problem}The step {step.kind!r} could not be measured.")
