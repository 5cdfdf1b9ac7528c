"""Whether a result rests on real measurements, on a simulator's, or on both."""

from enum import Flag
from typing import Protocol

from .errors import Notice

SIMULATED_FILE = "SIMULATED by hfmeas: these readings describe no real station."

MIXING = Notice(
    "simulated-and-real",
    "Simulated data is mixed with a measurement that is not marked as simulated, so the result "
    "describes no station. Take the calibration, the line and every sweep on your own instrument.",
)


class DataKind(Flag):
    """A measurement of unknown origin counts as real. Typed figures and models are neither."""

    NEITHER = 0
    REAL = 1
    SIMULATED = 2
    MIXED = REAL | SIMULATED

    @classmethod
    def measured(cls, *, simulated: bool, mixed: bool = False) -> "DataKind":
        if not simulated:
            return cls.REAL
        return cls.MIXED if mixed else cls.SIMULATED

    @property
    def is_simulated(self) -> bool:
        """Wholly or in part."""
        return DataKind.SIMULATED in self

    @property
    def notices(self) -> tuple[Notice, ...]:
        return (MIXING,) if self is DataKind.MIXED else ()


class HasDataKind(Protocol):
    @property
    def data_kind(self) -> DataKind: ...


def kind_of(*inputs: HasDataKind | None) -> DataKind:
    """Of what is worked out from these sweeps, lines, calibrations or results."""
    kind = DataKind.NEITHER
    for given in inputs:
        if given is not None:
            kind |= given.data_kind
    return kind
