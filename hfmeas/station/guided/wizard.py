"""The one machine of guided steps. A sweep may be doubted, and a step gone back to."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import Generic, TypeVar

from hfmeas.calibration.sol import Standards
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.instruments.sweeper import Acquisition

from .doubt import Doubt
from .steps import TWO_PORT_STEPS

# Nothing is known of what these should look like.
_UNCHECKED = ("tdr", *TWO_PORT_STEPS)


class Course(ABC):
    """The steps of a procedure, and where their sweeps go."""

    order: Sequence[str]
    standards: Standards | None
    """What a calibration's standards are taken to be, if that is known."""

    @abstractmethod
    def has(self, step: str) -> bool: ...

    @abstractmethod
    def corrected(self, step: str) -> Sweep:
        """The sweep that is kept for it."""

    @abstractmethod
    def keep(self, step: str, taken: Acquisition) -> None: ...

    def review(self, step: str, taken: Acquisition, pending: Collection[str]) -> Doubt | None:
        """Against the sweeps that are kept, but for those `pending`, which will be replaced."""
        from .plausibility import objection

        if step in _UNCHECKED:
            return None
        kept = {s: self.corrected(s) for s in self.order if s not in pending and self.has(s)}
        return objection(step, taken.corrected, kept, self.standards or Standards())


_Course = TypeVar("_Course", bound=Course, covariant=True)


class Wizard(Generic[_Course]):
    """Which step is next. It neither asks nor sweeps: a dialogue or the page does both."""

    def __init__(self, course: _Course, steps: Sequence[str]) -> None:
        self.course, self.pending = course, list(steps)
        self.doubt: Doubt | None = None
        """Against the last sweep, which then waits to be accepted or taken again."""
        self._doubted: Acquisition | None = None

    @property
    def step(self) -> str | None:
        """None when all are done."""
        return self.pending[0] if self.pending else None

    def offer(self, taken: Acquisition) -> Doubt | None:
        """A sweep for the step. It is kept, unless it or another step then looks wrong."""
        self.doubt = self.course.review(self.waiting(), taken, self.pending)
        self._doubted = taken
        if self.doubt is None:
            self.accept()
        return self.doubt

    def accept(self) -> None:
        """Keeps the sweep that was doubted."""
        if self._doubted is not None:
            self.course.keep(self.waiting(), self._doubted)
            self._move(self.pending[1:])

    def keep_earlier(self) -> None:
        """Goes on with the sweep that the step has already."""
        self._move(self.pending[1:])

    def go_back(self) -> bool:
        """One step. False at the first."""
        place = self.course.order.index(self.waiting())
        self._put_first(self.course.order[max(place - 1, 0)])
        return place > 0

    def go_to(self, step: str) -> None:
        """If the last sweep cast doubt on that step, it is kept itself."""
        if step not in self.course.order:
            raise InputError("There is no such step.")
        if self.doubt is not None and self.doubt.step == step != self.step:
            self.accept()
        self._put_first(step)

    def redo(self, step: str) -> None:
        """As `go_to`, but no other step that has its sweep is asked for again."""
        self.go_to(step)
        self._move([step, *(other for other in self.pending[1:] if not self.course.has(other))])

    def waiting(self) -> str:
        if self.step is None:
            raise InputError("No guided step is waiting.")
        return self.step

    def _put_first(self, step: str) -> None:
        self._move([step, *(other for other in self.pending if other != step)])

    def _move(self, pending: list[str]) -> None:
        self.pending, self.doubt, self._doubted = pending, None, None
