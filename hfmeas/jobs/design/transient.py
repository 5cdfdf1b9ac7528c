"""A lossless line's response to a step."""

from __future__ import annotations

import math
from functools import partial

from hfmeas.core import units
from hfmeas.core.errors import InputError
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.jobs.inputs.shared import line_length, line_velocity_factor
from hfmeas.jobs.requests.fields import DefaultCount, DefaultNumber, Number, option, required
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import COUNT, DURATION, RESISTANCE, number
from hfmeas.jobs.result import Result
from hfmeas.line import transient as analysis
from hfmeas.station.guided.operator import Operator

from .view import transient_view


def _parse_end(typed: str) -> float:
    named = {"open": math.inf, "short": 0.0}.get(typed.lower())
    return units.RESISTANCE.parse(typed, allow_zero=True) if named is None else named


_END = number("OHMS", _parse_end, least=0, unbounded=True)


class TransientRequest(Reported[Table]):
    """Show the step response of a lossless line between resistive ends."""

    main_fields = ("delay_s", "z0_ohm", "step_v", "source_ohm", "load_ohm")

    step_v: DefaultNumber = option(
        number("VOLTS", units.VOLTAGE.parse_signed, least=-math.inf),
        "--source",
        "The step.",
        default="1V",
    )
    source_ohm: DefaultNumber = option(
        number("OHMS", partial(units.RESISTANCE.parse, allow_zero=True), least=0, unbounded=True),
        "--source-z",
        "Behind it.",
        default="50",
    )
    z0_ohm: DefaultNumber = option(RESISTANCE, "--z0", "The line's.", default="50")
    delay_s: Number = option(
        DURATION, "--delay", "One way; or give the length and the velocity factor."
    )
    length_m: Number = line_length()
    velocity_factor: Number = line_velocity_factor()
    load_ohm: DefaultNumber = option(
        _END, "--load-z", "A resistance, short, or open.", default="open"
    )
    periods: DefaultCount = option(COUNT, "--periods", "Round trips.", default="10")

    def run(self, operator: Operator) -> Result:
        missing = (
            f"Give the line's {ref('delay_s')}, or else its {ref('length_m')} and "
            f"{ref('velocity_factor')}."
        )
        if self.delay_s is None:
            delay_s = required(self.length_m, missing) / (
                required(self.velocity_factor, missing) * SPEED_OF_LIGHT
            )
        elif self.is_given("length_m", "velocity_factor"):
            raise InputError(missing)
        else:
            delay_s = self.delay_s
        table = analysis.transient(
            step_v=self.step_v,
            source_ohm=self.source_ohm,
            z0_ohm=self.z0_ohm,
            delay_s=delay_s,
            load_ohm=self.load_ohm,
            periods=self.periods,
        )
        return Result(table, [transient_view(table)])


transient = public_function(TransientRequest, "transient")
