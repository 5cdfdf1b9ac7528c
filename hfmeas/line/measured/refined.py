"""A cable of the catalogue, as its antenna's sweep shows it."""

from dataclasses import dataclass

from hfmeas.line.base import Line
from hfmeas.line.nominal.datasheet import DatasheetLine

from .fitted import FittedLine


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class RefinedLine(FittedLine):
    """Its Z0, length and loss are the sweep's, and its ratings those of the `named` cable."""

    named: DatasheetLine

    def __post_init__(self) -> None:
        for rating in ("voltage_limit_v", "power_ratings", "conductor_diameter_m"):
            object.__setattr__(self, rating, getattr(self.named, rating))

    @property
    def as_rated(self) -> Line:
        return self.named
