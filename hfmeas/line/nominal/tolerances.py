"""How far a real line may lie from its figures."""

from dataclasses import dataclass, fields

from hfmeas.core.errors import InputError
from hfmeas.core.text.display import as_call

# A jumper, or the way through a wall, is easily left out of a length, however long the line is.
_FORGOTTEN_M = 1.5
# But a patch lead is in plain view, and nobody overlooks a large part of it.
_MOST_FORGOTTEN_SHARE = 0.25


class _Unstated(float):
    """A default. It reads as any other number, but can be told from one that the user stated."""


PACED_OUT: float = _Unstated(0.05)


@dataclass(frozen=True, kw_only=True)
class Tolerances:
    """Relative tolerances, each taken as a 95 % interval.

    Unless `length` is stated, the line is taken as paced out, with a jumper perhaps forgotten.
    `loss_tangent` is absolute. It is for a dielectric whose loss is barely known, such as rain.
    """

    z0: float = 0.03
    velocity_factor: float = 0.01
    loss: float = 0.2
    length: float = PACED_OUT
    loss_tangent: float = 0.0

    def __post_init__(self) -> None:
        for item in fields(self):
            if not 0 <= getattr(self, item.name) <= 1:
                raise InputError(f"The tolerance of {item.name} must lie between 0 and 100 %.")

    def __repr__(self) -> str:
        return as_call(self, "z0", "velocity_factor", "loss", "length")

    @property
    def length_is_stated(self) -> bool:
        return not isinstance(self.length, _Unstated)

    def longer_than(self, length_m: float) -> float:
        """By how much the line may be longer. What was forgotten cannot make it shorter."""
        if self.length_is_stated:
            return self.length
        return self.length + min(_FORGOTTEN_M / length_m, _MOST_FORGOTTEN_SHARE)
