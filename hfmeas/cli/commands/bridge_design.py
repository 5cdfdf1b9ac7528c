"""`detector design`."""

from typing import Annotated

from hfmeas.cli.options.groups import option, with_groups
from hfmeas.cli.output import Output
from hfmeas.core.units import POWER, RATIO, RESISTANCE, parse_frequency


@with_groups
def design(
    *,
    null: Annotated[str, option("--null", "OHMS", "The load that reflects nothing; 450.")] = "450",
    power: Annotated[str, option("--power", "WATTS", "Net, into the line; 100 W.")] = "100W",
    max_swr: Annotated[str, option("--max-swr", "SWR", "Against --null; 10.")] = "10",
    start: Annotated[str, option("--start", "FREQ", "The lowest; 1.8 MHz.")] = "1.8MHz",
    stop: Annotated[str, option("--stop", "FREQ", "The highest; 29.7 MHz.")] = "29.7MHz",
    output: Output,
) -> None:
    """Find the parts of a two-wire bridge, and what they must stand."""
    from hfmeas.jobs.detector.design import propose_bridge

    output.check()
    result = propose_bridge(
        null_ohm=RESISTANCE.parse(null),
        power_w=POWER.parse(power),
        max_swr=RATIO.parse(max_swr),
        start_hz=parse_frequency(start),
        stop_hz=parse_frequency(stop),
    )
    output.emit(result)
