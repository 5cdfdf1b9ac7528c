"""Guiding the user through the steps that a session still lacks."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hfmeas.calibration.sol import Standards
from hfmeas.core.errors import Notice
from hfmeas.drivers.analyzers.base import Analyzer
from hfmeas.files.own.sessions import Session
from hfmeas.instruments.sweeper import Acquisition, Sweeper

from .corrections import correct
from .doubt import Doubt
from .guide import review, sweeper_for
from .steps import Operator, instruction
from .walk import Wizard

if TYPE_CHECKING:
    from hfmeas.sim_instruments.bench import SimulatedBench


def fill(
    session: Session,
    steps: Sequence[str],
    analyzer: Analyzer,
    bench: SimulatedBench | None,
    operator: Operator,
    new_load_ohm: float | None = None,
) -> list[Notice]:
    """Each accepted sweep is on disk before the next is asked for.

    `new_load_ohm` is of the load that is about to be swept, which may be another resistor.
    """
    course = _SessionCourse(session, analyzer, bench, operator, new_load_ohm)
    return Wizard(course, operator, bench is None, set_load=course.set_load).through(steps)


@dataclass
class _SessionCourse:
    session: Session
    analyzer: Analyzer
    bench: SimulatedBench | None
    operator: Operator
    new_load_ohm: float | None

    @property
    def order(self) -> Sequence[str]:
        return list(self.session.manifest.steps)

    @property
    def _load_ohm(self) -> float:
        return self.new_load_ohm or self.session.manifest.load_r_ohm

    def set_load(self, load_ohm: float) -> None:
        self.new_load_ohm = load_ohm

    def instruction(self, step: str) -> str:
        return instruction(step, self._load_ohm)

    def sweeper(self, step: str) -> Sweeper:
        return sweeper_for(self.session, step, self.analyzer, self.bench)

    def review(self, step: str, taken: Acquisition, pending: Collection[str]) -> Doubt | None:
        standards = Standards(load_ohm=self._load_ohm)
        return review(self.session, step, taken, pending, standards)

    def has(self, step: str) -> bool:
        return self.session.has(step)

    def keep(self, step: str, taken: Acquisition) -> None:
        self.session.add(step, taken.raw)
        if step == "cal-load" and self.new_load_ohm is not None:
            for sentence in correct(self.session, load_ohm=self.new_load_ohm):
                self.operator.tell(sentence)
