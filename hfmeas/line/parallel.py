"""Equal lines, joined at both ends."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.data_kind import DataKind
from hfmeas.core.errors import InputError, Notice

from .base import Abcd, Line, LineResponse, Probe, Sensitivity, State
from .chain import Chain
from .given import LineLike, as_line


@dataclass(frozen=True, repr=False)
class ParallelLines(Line):
    """`count` lines that do not couple: one line of Z0/count, whose current is that of them all."""

    line: Line
    count: int = 2

    if TYPE_CHECKING:

        def __init__(self, line: LineLike, count: int = 2) -> None: ...

    def __post_init__(self) -> None:
        vars(self)["line"] = as_line(self.line)
        if not isinstance(self.count, int) or self.count < 2:
            raise InputError(f"It takes 2 or more lines to be in parallel, not {self.count}.")
        if isinstance(self.line, Chain):
            raise InputError("Only plain lines can be put in parallel.")
        self.line.require_uniform()
        one, count = self.line, self.count
        vars(self).update(
            length_m=one.length_m,
            voltage_limit_v=one.voltage_limit_v,
            # They share the heat: so many times the power, and so many times the conductor's girth.
            power_ratings=one.power_ratings
            and tuple((hz, count * w) for hz, w in one.power_ratings),
            conductor_diameter_m=one.conductor_diameter_m and count * one.conductor_diameter_m,
        )

    @property
    def name(self) -> str:
        return f"{self.count} x {getattr(self.line, 'name', '') or 'line'}"

    @property
    def data_kind(self) -> DataKind:
        return self.line.data_kind

    @property
    def own_frequency_hz(self) -> Floats | None:
        return self.line.own_frequency_hz

    def _constants(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        z0_ohm, propagation = self.line._constants(frequency_hz)
        return z0_ohm / self.count, propagation

    def evaluate(self, frequency_hz: Floats) -> LineResponse:
        one, count = self.line.evaluate(frequency_hz), self.count
        a, b, c, d = one.abcd
        abcd = Abcd(a, b / count, c * count, d)
        return _Response(one.z0_ohm / count, one.propagation, abcd, one, count)

    def notices(self, frequency_hz: Floats) -> list[Notice]:
        return self.line.notices(frequency_hz)


@dataclass(frozen=True, eq=False)
class _Response(LineResponse):
    """The lines are taken to be off one reel, and so to share their errors."""

    one: LineResponse
    count: int

    def deviations(self, shack: State) -> Sensitivity:
        share = State(shack.voltage, shack.current / self.count)
        return _Sensitivity(self.one.deviations(share), self.count)

    def phase_sigmas(self, at_antenna: bool) -> tuple[Floats, Floats] | None:
        return self.one.phase_sigmas(at_antenna)


@dataclass(frozen=True, eq=False)
class _Sensitivity:
    one: Sensitivity
    count: int

    @property
    def sources(self) -> tuple[str, ...]:
        return self.one.sources

    def fill(self, rows: Complexes, probe: Probe) -> None:
        self.one.fill(rows, probe._replace(current=probe.current * self.count))
