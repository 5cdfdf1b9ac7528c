"""The common-mode current, from readings of a current clamp."""

from __future__ import annotations

from hfmeas.calibration.balance import wire_currents
from hfmeas.core import units
from hfmeas.core.errors import InputError
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.jobs.origins import TYPED
from hfmeas.jobs.requests.fields import DefaultNumber, Number, option
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import POWER, SIGNED_DECIBELS, TOLERANCE, size
from hfmeas.jobs.result import Result
from hfmeas.station.guided.operator import Operator

from .view import current_symmetry_view

_READING = size("AMPS", units.CURRENT)


class CurrentSymmetryRequest(Reported[Table]):
    """Find the common-mode current from readings of a current clamp."""

    main_fields = ("a_current_a", "b_current_a", "both_current_a")

    a_current_a: Number = option(_READING, "--a", "The current in one wire.")
    b_current_a: Number = option(_READING, "--b", "The current in the other.")
    both_current_a: Number = option(_READING, "--both", "Around both wires together.")
    rejection_db: Number = option(SIGNED_DECIBELS, "--ratio", "The rejection, if known already.")
    power_w: Number = option(POWER, "--power", "For the textbook split only.")
    tolerance: DefaultNumber = option(TOLERANCE, "--tolerance", "Of each reading.", default="5%")

    def run(self, operator: Operator) -> Result:
        a, b = self.a_current_a, self.b_current_a
        if self.rejection_db is not None and not self.is_given(*self.main_fields):
            table = wire_currents.power_split(self.rejection_db, self.power_w)
        elif self.rejection_db is None and a is not None and b is not None:
            table = wire_currents.current_symmetry(
                a_current_a=a,
                b_current_a=b,
                both_current_a=self.both_current_a,
                power_w=self.power_w,
                tolerance=self.tolerance,
            )
        else:
            raise InputError(
                f"Give {ref('a_current_a')} and {ref('b_current_a')}, or else "
                f"{ref('rejection_db')} alone."
            )
        return Result(table, [current_symmetry_view(table)]).citing(TYPED)


current_symmetry = public_function(CurrentSymmetryRequest, "current_symmetry")
