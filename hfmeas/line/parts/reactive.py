"""Coils, capacitors and stubs, in series with a feed or across it."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.data_kind import DataKind
from hfmeas.core.errors import InputError
from hfmeas.core.text.display import described
from hfmeas.line.base import Abcd, Line, Part
from hfmeas.line.given import LineLike, as_line
from hfmeas.line.nominal.datasheet import require_positive

Connection: TypeAlias = Literal["series", "shunt"]


@dataclass(frozen=True, kw_only=True)
class OnePort(Part):
    """A part with two terminals."""

    connection: Connection

    def __post_init__(self) -> None:
        if self.connection not in get_args(Connection):
            raise InputError(f"A part's connection is series or shunt, not {self.connection!r}.")

    @property
    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def impedance_at(self, frequency_hz: Floats) -> Complexes: ...

    def abcd_at(self, frequency_hz: Floats) -> Abcd:
        impedance = self.impedance_at(frequency_hz)
        one, zero = np.ones_like(impedance), np.zeros_like(impedance)
        if self.connection == "series":
            return Abcd(one, impedance, zero, one)
        return Abcd(one, zero, 1 / impedance, one)


@dataclass(frozen=True, kw_only=True)
class Coil(OnePort):
    """Z = ωL (1/Q + j), with the same Q at every frequency."""

    inductance_h: float
    q: float = 100.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(inductance_h=self.inductance_h, q=self.q)

    @property
    def name(self) -> str:
        return f"{self.connection} {self.inductance_h * 1e6:g} uH, Q {self.q:g}"

    def impedance_at(self, frequency_hz: Floats) -> Complexes:
        return np.asarray(2 * math.pi * frequency_hz * self.inductance_h * (1 / self.q + 1j))


@dataclass(frozen=True, kw_only=True)
class Capacitor(OnePort):
    """Z = (1/Q − j)/ωC, with the same Q at every frequency."""

    capacitance_f: float
    q: float = 500.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(capacitance_f=self.capacitance_f, q=self.q)

    @property
    def name(self) -> str:
        return f"{self.connection} {self.capacitance_f * 1e12:g} pF, Q {self.q:g}"

    def impedance_at(self, frequency_hz: Floats) -> Complexes:
        return np.asarray((1 / self.q - 1j) / (2 * math.pi * frequency_hz * self.capacitance_f))


@dataclass(frozen=True, kw_only=True)
class Stub(OnePort):
    """A line whose far `end` is open, Z = Z0 coth γl, or shorted, Z = Z0 tanh γl."""

    line: Line
    end: Literal["open", "short"]

    if TYPE_CHECKING:

        def __init__(
            self, *, connection: Connection, line: LineLike, end: Literal["open", "short"]
        ) -> None: ...

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["line"] = as_line(self.line)
        if self.end not in ("open", "short"):
            raise InputError(f"A stub's end is open or short, not {self.end!r}.")

    def __repr__(self) -> str:
        return described(self, self.name)

    @property
    def data_kind(self) -> DataKind:
        return self.line.data_kind

    @property
    def name(self) -> str:
        return f"{self.connection} {self.end} stub, {line_name(self.line)}"

    def impedance_at(self, frequency_hz: Floats) -> Complexes:
        a, b, c, d = self.line.evaluate(frequency_hz).abcd
        return a / c if self.end == "open" else b / d


def line_name(line: Line) -> str:
    name = getattr(line, "name", "") or "line"
    return f"{line.length_m:.4g} m of {name}" if line.length_m else name
