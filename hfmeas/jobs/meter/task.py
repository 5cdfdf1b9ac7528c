"""The antenna from a needle instrument, from a file that has no phase, or from an ammeter."""

import math
from dataclasses import dataclass

import numpy as np

from hfmeas.analysis.meters.ammeter import Currents
from hfmeas.analysis.meters.meter import MeterReadings, from_ammeter, from_meter
from hfmeas.analysis.meters.needles import USUAL_DIRECTIVITY_DB, USUAL_TOLERANCE, MeterErrors
from hfmeas.core.arrays import floats, within
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Provenance
from hfmeas.core.uncertainty import first_known
from hfmeas.core.units import format_span
from hfmeas.jobs.inputs.feed import Feed, line_of
from hfmeas.jobs.inputs.files import Reader
from hfmeas.jobs.inputs.frequencies import At, wanted_points
from hfmeas.jobs.origins import TYPED
from hfmeas.jobs.result import Result

from .view import meter_view


@dataclass(frozen=True, kw_only=True)
class Meter:
    """What the user has said of it. `tolerance` is the 95 % bound of each reading."""

    impedance_ohm: float | None = None
    tolerance: float | None = None
    directivity_db: float | None = None

    def __post_init__(self) -> None:
        if self.tolerance is not None and self.tolerance > 0.5:
            raise InputError("A meter's tolerance cannot exceed 50 %.")

    @property
    def ohm(self) -> float:
        return first_known(self.impedance_ohm, 50.0)

    @property
    def errors(self) -> MeterErrors:
        """A meter that is called exact has no leak either, unless one is stated."""
        usual_db = math.inf if self.tolerance == 0 else USUAL_DIRECTIVITY_DB
        return MeterErrors(
            tolerance=first_known(self.tolerance, USUAL_TOLERANCE),
            directivity=10 ** (-first_known(self.directivity_db, usual_db) / 20),
            is_stated=self.tolerance is not None or self.directivity_db is not None,
        )


@dataclass(frozen=True, kw_only=True)
class Swr:
    swr: float
    at_hz: float | None

    def readings(self, meter_ohm: float, net_w: float | None) -> MeterReadings:
        return MeterReadings(
            frequency_hz=floats(self.at_hz or math.nan),
            size=floats((self.swr - 1) / (self.swr + 1)),
            meter_ohm=meter_ohm,
            net_w=net_w,
        )


@dataclass(frozen=True, kw_only=True)
class Powers:
    forward_w: float
    reflected_w: float
    current_a: float | None
    at_hz: float | None

    def readings(self, meter_ohm: float, net_w: float | None) -> MeterReadings:
        if net_w is not None:
            raise InputError("Leave out --power: it is forward less reflected.")
        if self.reflected_w >= self.forward_w:
            raise InputError(
                "The reflected power must be below the forward power. Are they exchanged, or is "
                "the meter connected backward?"
            )
        wave_a = math.sqrt(self.forward_w / meter_ohm)
        return MeterReadings(
            frequency_hz=floats(self.at_hz or math.nan),
            size=floats(math.sqrt(self.reflected_w / self.forward_w)),
            gap=None if self.current_a is None else floats(self.current_a / wave_a),
            meter_ohm=meter_ohm,
            forward_w=self.forward_w,
        )


@dataclass(frozen=True)
class MeterFile:
    """With `at_hz`, only the rows for that."""

    path: str
    reader: Reader
    at_hz: At

    def read(self, meter_ohm: float, net_w: float | None) -> tuple[MeterReadings, Provenance]:
        from hfmeas.files.sweeps import read_magnitudes

        reader = self.reader
        grid, size, gap, origin = read_magnitudes(
            self.path,
            meter_ohm,
            columns=reader.columns,
            frequency_unit=reader.frequency_unit,
            sheet=reader.sheet,
        )
        span = format_span(grid[0], grid[-1])
        kept = np.flatnonzero(within(grid, reader.start_hz or 0, reader.stop_hz or math.inf))
        if not kept.size:
            raise InputError(f"{self.path} ({span}) has no point between --start and --stop.")
        kept = kept[wanted_points(grid[kept], self.at_hz)]
        readings = MeterReadings(
            frequency_hz=grid[kept],
            size=size[kept],
            gap=None if gap is None else gap[kept],
            meter_ohm=meter_ohm,
            net_w=net_w,
        )
        return readings, origin


def read_meter(
    shown: Swr | Powers | MeterFile,
    meter: Meter,
    feed: Feed | None,
    *,
    power_w: float | None = None,
    reference_ohm: float = 50.0,
) -> Result:
    if isinstance(shown, MeterFile):
        readings, origin = shown.read(meter.ohm, power_w)
    else:
        readings, origin = shown.readings(meter.ohm, power_w), TYPED
    if feed is not None and np.isnan(readings.frequency_hz).any():
        raise InputError("To take the line off, the frequency is needed: give --at.")
    line = None if feed is None else line_of(feed)
    table = from_meter(readings, line, meter.errors, reference_ohm)
    return Result(table, [meter_view(table)]).citing(origin, line=line)


def read_ammeter(
    meter: Meter,
    feed: Feed,
    *,
    greatest_a: float,
    least_a: float,
    least_from_antenna_m: float,
    at_hz: float,
    reference_ohm: float = 50.0,
) -> Result:
    currents = Currents(
        greatest_a=greatest_a, least_a=least_a, least_from_antenna_m=least_from_antenna_m
    )
    line = line_of(feed)
    table = from_ammeter(currents, line, at_hz, meter.errors, reference_ohm)
    return Result(table, [meter_view(table)]).citing(TYPED, line=line)
