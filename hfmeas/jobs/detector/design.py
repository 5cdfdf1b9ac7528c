"""A two-wire bridge on paper."""

from __future__ import annotations

from hfmeas.analysis import bridge_design
from hfmeas.core.table import Table
from hfmeas.jobs.requests.fields import DefaultNumber, option
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import FREQUENCY, POWER, RATIO, RESISTANCE
from hfmeas.jobs.result import Result
from hfmeas.station.guided.operator import Operator

from .design_view import bridge_design_view


class DesignBridgeRequest(Reported[Table]):
    """Find the parts of a two-wire bridge, and what they must stand."""

    main_fields = ("null_ohm", "power_w", "max_swr", "start_hz", "stop_hz")

    null_ohm: DefaultNumber = option(
        RESISTANCE, "--null", "The load that reflects nothing.", default="450"
    )
    power_w: DefaultNumber = option(POWER, "--power", "Net, into the line.", default="100W")
    max_swr: DefaultNumber = option(
        RATIO.shown_as("SWR"), "--max-swr", "Against that load.", default="10"
    )
    start_hz: DefaultNumber = option(FREQUENCY, "--start", "The lowest.", default="1.8MHz")
    stop_hz: DefaultNumber = option(FREQUENCY, "--stop", "The highest.", default="29.7MHz")

    def run(self, operator: Operator) -> Result:
        duty = bridge_design.Duty(
            null_ohm=self.null_ohm,
            power_w=self.power_w,
            max_swr=self.max_swr,
            start_hz=self.start_hz,
            stop_hz=self.stop_hz,
        )
        table = bridge_design.design_bridge(duty)
        return Result(table, [bridge_design_view(table)])


design_bridge = public_function(DesignBridgeRequest, "design_bridge")
