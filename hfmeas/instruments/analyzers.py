"""Opening an analyzer, and finding out which are attached."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from hfmeas.drivers import discovery
from hfmeas.drivers.analyzers.base import Analyzer
from hfmeas.drivers.analyzers.nanovna import NanoVna
from hfmeas.drivers.analyzers.nanovna_v2 import NanoVnaV2
from hfmeas.drivers.analyzers.rigexpert import RigExpert
from hfmeas.drivers.scpi.analyzer import ScpiAnalyzer
from hfmeas.drivers.scpi.dialects import DIALECTS
from hfmeas.drivers.transports.link import Link
from hfmeas.errors import InputError, InstrumentError
from hfmeas.files.atomic import PathLike

from .addresses import Port, is_serial_port, open_link

if TYPE_CHECKING:
    from hfmeas.sim_instruments.bench import SimulatedBench

ANALYZER_DRIVERS: dict[str, Callable[[Link], Analyzer]] = {
    "nanovna": NanoVna,
    "nanovna-v2": NanoVnaV2,
    "rigexpert": RigExpert,
    "scpi": ScpiAnalyzer,
    **{name: partial(ScpiAnalyzer, dialect=name) for name in DIALECTS},
}
# USB units ignore the speed. RigExperts use one of these two.
_BAUDS = (38_400, 115_200)


def open_analyzer(
    address: str,
    *,
    driver: str | None = None,
    baud: int | None = None,
    bench: SimulatedBench | None = None,
    record: PathLike | None = None,
    timeout_s: float | None = None,
) -> Analyzer:
    """Open and identify the analyzer at an ADDRESS.

    `bench` stands behind a `sim:` address. `record` names a new file for a transcript of all bytes.
    `timeout_s` is the wait for a reply, beyond the time that a sweep should take.
    """
    if driver is not None and driver not in ANALYZER_DRIVERS:
        raise InputError(f"There is no driver {driver!r}, only {', '.join(ANALYZER_DRIVERS)}.")
    if address.lower() == "auto":
        only = _only_analyzer()
        address, driver = only.address, driver or only.driver
    link, driver = open_link(address, driver, baud or _BAUDS[0], bench, record, timeout_s)
    try:
        driver = driver or discovery.probe(link)
        if driver in ANALYZER_DRIVERS:
            return ANALYZER_DRIVERS[driver](link).identify()
    except BaseException:
        link.close()
        raise
    link.close()
    if driver is not None:
        raise InputError(f"{address} is a power meter, not an analyzer. Give it as --detector.")
    if is_serial_port(address) and baud is None and record is None:
        return open_analyzer(address, baud=_BAUDS[1], timeout_s=timeout_s)
    raise InstrumentError(
        f"No analyzer answers at {address}. Check that it is switched on (a RigExpert in PC "
        "mode), or give --baud and --driver.",
        code="no-reply",
    )


class AnalyzerPort(Port):
    def open(self) -> Analyzer:
        return open_analyzer(
            self.address,
            driver=self.driver,
            baud=self.baud,
            timeout_s=self.timeout_s,
            bench=self.bench,
            record=self.fresh_record(),
        )


@dataclass(frozen=True)
class Found:
    """`analyzer` is the name that the device gave; `remark` says why there is none."""

    device: discovery.Attached
    analyzer: str = ""
    remark: str = ""


def find_devices() -> list[Found]:
    """Everything attached. Only what has an analyzer's own USB identity is opened."""
    found = []
    for device in discovery.attached():
        if device.driver is None:
            found.append(Found(device, remark="not opened: it might key a transmitter"))
            continue
        try:
            with open_analyzer(device.address, driver=device.driver) as analyzer:
                found.append(Found(device, f"{analyzer.info.name} {analyzer.info.firmware}"))
        except InstrumentError as error:
            found.append(Found(device, remark=str(error)))
    return found


def _only_analyzer() -> discovery.Attached:
    likely = [device for device in discovery.attached() if device.driver]
    if len(likely) > 1:
        answering = [found for found in find_devices() if found.analyzer]
        if len(answering) > 1:
            choices = ", ".join(f"{f.device.address} ({f.analyzer})" for f in answering)
            raise InputError(f"Several analyzers are attached. Choose one with --vna: {choices}.")
        likely = [found.device for found in answering] or likely
    if not likely:
        raise InstrumentError(
            "No analyzer was found. Check its cable and power. A RigExpert or a LAN instrument "
            "must be named: see `hfmeas devices`.",
            code="port-missing",
        )
    return likely[0]
