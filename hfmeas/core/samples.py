"""What a forward/reflected detector is, and what it delivers."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

# How a channel's value follows the RF: as a diode's DC, an AD8307's, or as √watts already.
LawName: TypeAlias = Literal["diode", "log", "meter"]

SIMULATED_BRIDGE = "simulated bridge"
"""The name that the simulator's bridge gives itself."""


@dataclass(frozen=True, kw_only=True)
class DetectorInfo:
    name: str
    law: LawName
    null_ohm: float = 50.0
    """The load at which the reflected channel reads nothing."""
    full_scale_w: float | None = None
    """The forward power that reads 1.0, as far as the maker knows."""
    rate_hz: float | None = None
    step: float = 1 / 1023
    """The smallest change that a channel can show."""
    simulated: bool = False


class Sample(NamedTuple):
    """One instant. Values are fractions of full scale or, from a meter, √watts."""

    channels: tuple[float, ...]
    """Forward, reflected, and as far as they exist: wire a, wire b, and the sum of both."""
    over_range: bool = False
    quadrature: float | None = None
    """A bridge's optional channel k |U + t Rb I|, which is the greater for an inductive load.

    t is `quadrature_turn`: j at one frequency only. None if the channel is beyond full scale.
    """
    polar: tuple[float, float] | None = None
    """A meter's own |Z| in ohms, and the size of its phase in degrees, which has no sign."""
    quadrature_hz: float | None = None
    """Comes with `quadrature`: the frequency at which its network turns the current by 90°."""


def quadrature_turn(frequency_hz: float, quadrature_hz: float) -> complex:
    """What an RC all-pass multiplies the current by: (jωRC − 1)/(jωRC + 1).

    Its size is 1, and its angle falls from 180° through 90° at `quadrature_hz` towards 0°.
    """
    j_omega_rc = 1j * frequency_hz / quadrature_hz
    return (j_omega_rc - 1) / (j_omega_rc + 1)
