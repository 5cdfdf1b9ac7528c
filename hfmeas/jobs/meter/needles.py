"""The fields that describe a meter which shows no phase."""

from __future__ import annotations

import math
import re

from hfmeas.analysis.meters.needles import USUAL_DIRECTIVITY_DB, USUAL_TOLERANCE, MeterErrors
from hfmeas.core import units
from hfmeas.core.errors import InputError
from hfmeas.core.uncertainty import first_known
from hfmeas.jobs.requests.fields import Fields, Number, option
from hfmeas.jobs.requests.syntax import DECIBELS, RESISTANCE, TOLERANCE, number

_SWR = units.Kind("standing wave ratio", "6.5 or 6.5:1", {"": 1.0})
_MOST_TOLERANCE = 0.5


def parse_swr(text: str) -> float:
    """From `6.5`, `6.5:1` or `1:6.5`."""
    swr = _SWR.parse(re.sub(r"^\s*1\s*:|:\s*1\s*$", "", text, count=1))
    if swr < 1:
        raise InputError(f"An SWR cannot be below 1, but is {text!r}.")
    return swr


SWR = number("SWR", parse_swr, least=1)


class Meter(Fields, heading="Meter"):
    meter_ohm: Number = option(RESISTANCE, "--meter-z", "The load at which it shows an SWR of 1.")
    meter_tolerance: Number = option(
        TOLERANCE, "--meter-tolerance", "95 % bound of a reading; else 5 %."
    )
    directivity_db: Number = option(DECIBELS, "--directivity", "If known; else 25 dB.")

    @property
    def meter_errors(self) -> MeterErrors:
        """A meter that is called exact has no leak either, unless one is stated."""
        if (self.meter_tolerance or 0) > _MOST_TOLERANCE:
            raise InputError(f"A meter's tolerance cannot exceed {100 * _MOST_TOLERANCE:g} %.")
        usual_db = math.inf if self.meter_tolerance == 0 else USUAL_DIRECTIVITY_DB
        return MeterErrors(
            tolerance=first_known(self.meter_tolerance, USUAL_TOLERANCE),
            directivity=10 ** (-first_known(self.directivity_db, usual_db) / 20),
            is_stated=self.is_given("meter_tolerance", "directivity_db"),
        )
