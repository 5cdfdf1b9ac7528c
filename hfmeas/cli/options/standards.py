"""The options that describe an open, a short and a load."""

from dataclasses import dataclass
from typing import Annotated, Any

from hfmeas.core.units import CAPACITANCE, DURATION, INDUCTANCE, parse_impedance, parse_tolerance

from .groups import option, size

_PANEL = "Standards"

OpenOption = Annotated[str | None, option("--open", "FILE", "The sweep of the open.")]
ShortOption = Annotated[str | None, option("--short", "FILE", "The sweep of the short.")]
LoadOption = Annotated[str | None, option("--load", "FILE", "The sweep of the known load.")]


@dataclass
class Ends:
    load_z: Annotated[
        str | None, option("--load-z", "OHMS", "The load's measured impedance.", _PANEL)
    ] = None
    open_capacitance: Annotated[
        str | None, option("--open-capacitance", "C", "Such as 50fF.", _PANEL)
    ] = None
    short_inductance: Annotated[
        str | None, option("--short-inductance", "L", "Such as 20nH.", _PANEL)
    ] = None


@dataclass
class Kit(Ends):
    load_tolerance: Annotated[
        str | None, option("--load-tolerance", "PERCENT", "95 % bound of --load-z.", _PANEL)
    ] = None
    open_delay: Annotated[str | None, option("--open-delay", "TIME", "One way.", _PANEL)] = None
    short_delay: Annotated[str | None, option("--short-delay", "TIME", "One way.", _PANEL)] = None
    load_delay: Annotated[str | None, option("--load-delay", "TIME", "One way.", _PANEL)] = None

    def described(self) -> dict[str, Any]:
        """The arguments of `Standards`."""
        described = {
            "load_ohm": parse_impedance(self.load_z or "50"),
            "open_capacitance_f": size(self.open_capacitance, CAPACITANCE) or 0.0,
            "short_inductance_h": size(self.short_inductance, INDUCTANCE) or 0.0,
            "open_delay_s": size(self.open_delay, DURATION) or 0.0,
            "short_delay_s": size(self.short_delay, DURATION) or 0.0,
            "load_delay_s": size(self.load_delay, DURATION) or 0.0,
        }
        if self.load_tolerance is not None:
            described["load_tolerance"] = parse_tolerance(self.load_tolerance)
        return described
