"""A two-wire bridge on paper."""

from hfmeas.analysis.bridge_design import Duty, design_bridge
from hfmeas.jobs.result import Result

from .design_view import bridge_design_view


def propose_bridge(
    *, null_ohm: float, power_w: float, max_swr: float, start_hz: float, stop_hz: float
) -> Result:
    """`power_w` is net; `max_swr` is against `null_ohm`."""
    table = design_bridge(
        Duty(
            null_ohm=null_ohm, power_w=power_w, max_swr=max_swr, start_hz=start_hz, stop_hz=stop_hz
        )
    )
    return Result(table, [bridge_design_view(table)])
