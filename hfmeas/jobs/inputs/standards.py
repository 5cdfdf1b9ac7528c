"""The fields that describe an open, a short and a load."""

from __future__ import annotations

from typing import Any

from hfmeas.core import units
from hfmeas.jobs.inputs.files import SWEEP
from hfmeas.jobs.requests.fields import Absent, Fields, Impedance, Number, option
from hfmeas.jobs.requests.syntax import IMPEDANCE, Syntax, size

GUIDED = Absent("The page guides you to each sweep, and takes a file that is dropped on that step.")
USUAL_ENDS = Absent(
    "A station takes the usual ends. Work it out apart, and drop in the result's file."
)


def step_file(flag: str, help: str, syntax: Syntax = SWEEP) -> Any:
    """The field for one step's sweep, where the analyzer does not guide to it."""
    return option(syntax, flag, help, label=GUIDED)


class Ends(Fields, heading="Standards", page=USUAL_ENDS):
    load_ohm: Impedance = option(
        IMPEDANCE.shown_as("OHMS"), "--load-z", "The load's measured impedance."
    )
    open_capacitance_f: Number = option(
        size("C", units.CAPACITANCE), "--open-capacitance", "Such as 50fF."
    )
    short_inductance_h: Number = option(
        size("L", units.INDUCTANCE), "--short-inductance", "Such as 20nH."
    )
