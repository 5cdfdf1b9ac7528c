"""Opening a detector, and reading it once."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hfmeas.calibration.detector.calibration import (
    DetectorCalibration,
    Response,
)
from hfmeas.calibration.detector.corrected import corrected
from hfmeas.calibration.detector.impedance import candidates_of
from hfmeas.calibration.detector.reading import PowerReading, power_reading
from hfmeas.core.errors import InputError, InstrumentError
from hfmeas.core.text.references import ref, task_ref
from hfmeas.drivers.detectors.base import Detector
from hfmeas.drivers.detectors.bridge import Bridge
from hfmeas.drivers.detectors.columns import ColumnFormat, ColumnReader
from hfmeas.drivers.detectors.meters import ElecraftW2, Lp100a
from hfmeas.drivers.discovery import probe_detector
from hfmeas.drivers.transports.link import Link
from hfmeas.files.atomic import PathLike

from .addresses import Port, is_serial_port, open_link

if TYPE_CHECKING:
    from hfmeas.sim_instruments.bench import SimulatedBench

DETECTOR_DRIVERS: dict[str, tuple[Callable[[Link], Detector], int]] = {
    "bridge": (Bridge, 115_200),
    "columns": (ColumnReader, 9600),
    "lp100a": (Lp100a, 115_200),
    "w2": (ElecraftW2, 9600),
}


def open_detector(
    address: str,
    *,
    driver: str | None = None,
    baud: int | None = None,
    columns: ColumnFormat | None = None,
    bench: SimulatedBench | None = None,
    record: PathLike | None = None,
    timeout_s: float | None = None,
) -> Detector:
    """Open and identify the detector at an ADDRESS. `columns` describes a home-built sketch."""
    driver = "columns" if columns else driver
    if driver is not None and driver not in DETECTOR_DRIVERS:
        raise InputError(f"There is no driver {driver!r}, only {', '.join(DETECTOR_DRIVERS)}.")
    if address.lower() == "auto":
        raise InputError(
            "Name the detector's port: searching would open ports that may key a transmitter. For "
            f"a list, see {task_ref('devices')}."
        )
    link, driver = open_link(
        address, driver, baud or DETECTOR_DRIVERS[driver or "bridge"][1], bench, record, timeout_s
    )
    try:
        driver = driver or probe_detector(link, may_be_lp100a=baud != DETECTOR_DRIVERS["w2"][1])
        if driver in DETECTOR_DRIVERS:
            detector = ColumnReader(link, columns) if columns else DETECTOR_DRIVERS[driver][0](link)
            return detector.identify()
    except BaseException:
        link.close()
        raise
    link.close()
    if driver is not None:
        raise InputError(
            f"{address} is an analyzer, not a detector. Use: {task_ref('sweep', vna=str(address))}"
        )
    if is_serial_port(address) and baud is None and record is None:
        return open_detector(address, baud=9600, timeout_s=timeout_s)
    raise InstrumentError(
        f"No detector answers at {address}. Give {ref('baud')} and {ref('driver')}. Some boards "
        f"send only with DTR high, which {ref(driver='bridge')} or {ref(driver='columns')} allows.",
        code="no-reply",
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
    samples = detector.samples(duration_s)
    reading = power_reading(samples, response)
    if response.is_swept:
        # Channels that fit no load leave the reading as it is, within its wider bounds.
        with contextlib.suppress(InputError):
            candidates = candidates_of(samples, response, reading, frequency_hz)
            return corrected(reading, candidates, response)
    return reading


@dataclass(kw_only=True)
class DetectorPort(Port):
    columns: ColumnFormat | None = None

    def open(self) -> Detector:
        return open_detector(
            self.address,
            driver=self.driver,
            baud=self.baud,
            timeout_s=self.timeout_s,
            columns=self.columns,
            bench=self.bench,
            record=self.fresh_record(),
        )
