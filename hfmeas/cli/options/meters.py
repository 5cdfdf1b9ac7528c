"""The options that describe a meter which shows no phase."""

import math
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, NamedTuple

from hfmeas.core.errors import InputError
from hfmeas.core.units import DECIBELS, RESISTANCE, Kind, parse_tolerance

from .groups import option, parsed

if TYPE_CHECKING:
    from hfmeas.jobs.meter.task import Meter

_PANEL = "Meter"
_SWR = Kind("standing wave ratio", "6.5 or 6.5:1", {"": 1.0})


@dataclass
class MeterOptions:
    meter_z: Annotated[
        str | None, option("--meter-z", "OHMS", "The load at which it shows an SWR of 1.", _PANEL)
    ] = None
    meter_tolerance: Annotated[
        str | None,
        option("--meter-tolerance", "PERCENT", "95 % bound of a reading; else 5 %.", _PANEL),
    ] = None
    directivity: Annotated[
        str | None, option("--directivity", "DB", "If known; else 25 dB.", _PANEL)
    ] = None

    @property
    def given(self) -> bool:
        return any(vars(self).values())

    def meter(self) -> "Meter":
        from hfmeas.jobs.meter.task import Meter

        return Meter(
            impedance_ohm=parsed(self.meter_z, RESISTANCE.parse),
            tolerance=parsed(self.meter_tolerance, parse_tolerance),
            directivity_db=parsed(self.directivity, DECIBELS.parse),
        )


def parse_swr(text: str) -> float:
    """From `6.5`, `6.5:1` or `1:6.5`."""
    swr = _SWR.parse(re.sub(r"^\s*1\s*:|:\s*1\s*$", "", text, count=1))
    if swr < 1:
        raise InputError(f"An SWR cannot be below 1, but is {text!r}.")
    return swr


class Scalar(NamedTuple):
    return_loss_db: float
    is_swr: bool


def parse_scalar(text: str) -> Scalar | None:
    """From `0.78dB`, `22:1` or `SWR22`. None for other text: a bare number is an impedance."""
    if re.fullmatch(r"(?i)[-+\d.,e ]+db", text):
        return Scalar(DECIBELS.parse(text, allow_zero=True), is_swr=False)
    if not re.fullmatch(r"(?i)v?swr[-+\d.,: =]+|[-+\d., ]+:[\d., ]+", text):
        return None
    swr = parse_swr(re.sub(r"(?i)v?swr[ :=]*", "", text))
    if swr == 1:
        raise InputError("An open or shorted line cannot show an SWR of 1. Check its far end.")
    return Scalar(20 * math.log10((swr + 1) / (swr - 1)), is_swr=True)
