"""Walking the operator through steps, which may be doubted, gone back to, and left."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from hfmeas.core.errors import InputError, Notice
from hfmeas.core.units import RESISTANCE
from hfmeas.instruments.sweeper import Acquisition, Sweeper

from .doubt import LOAD_DIFFERS, Doubt
from .steps import JUDGED_STEPS, Operator, connection_of

_BACK, _KEEP, _LEAVE = "b", "k", "q"


class Course(Protocol):
    """The steps of a procedure, and where their sweeps go."""

    @property
    def order(self) -> Sequence[str]: ...

    def instruction(self, step: str) -> str: ...

    def sweeper(self, step: str) -> Sweeper: ...

    def review(self, step: str, taken: Acquisition, pending: Collection[str]) -> Doubt | None:
        """Against the sweeps that are kept, but for those `pending`, which will be replaced."""

    def has(self, step: str) -> bool: ...

    def keep(self, step: str, taken: Acquisition) -> None: ...


@dataclass
class Wizard:
    """`is_attended` is false for a simulator or a transcript, where nobody connects anything."""

    course: Course
    operator: Operator
    is_attended: bool
    asks_scripts: bool = True
    """Whether a doubt is a question even when nobody sits at a terminal."""
    set_load: Callable[[float], None] | None = None
    _notices: list[Notice] = field(default_factory=list)

    def through(self, steps: Sequence[str]) -> list[Notice]:
        """Returns the doubts that nobody was asked about, and that no result would show.

        Leaving raises KeyboardInterrupt, just as Ctrl-C does.
        """
        pending, step = list(steps), ""
        if pending and self.is_attended and self.operator.is_present:
            self.operator.tell("At any step, b and Enter goes back one step, and q leaves.")
        while pending:
            step = pending[0]
            answer = self._prompt(step)
            if answer == _BACK:
                pending = self._gone_back(pending)
            elif answer == _KEEP and self.course.has(step):
                pending = pending[1:]
            else:
                pending = self._swept(pending)
        if step and step != steps[-1] and connection_of(steps[-1]) == "antenna":
            self.operator.tell("Remember to connect the antenna again.")
        return self._notices

    def _ask(self, question: str) -> str:
        answer = self.operator.ask(question)
        if answer == _LEAVE:
            raise KeyboardInterrupt
        return answer

    def _prompt(self, step: str) -> str:
        if not self.is_attended:
            return ""
        text = f"{self.course.instruction(step)} Then press Enter."
        if self.operator.is_present and self.course.has(step):
            text += " Or k keeps its earlier sweep."
        return self._ask(text)

    def _gone_back(self, pending: list[str]) -> list[str]:
        place = self.course.order.index(pending[0])
        if place == 0:
            self.operator.tell("This is the first step.")
            return pending
        return _with_first(self.course.order[place - 1], pending)

    def _swept(self, pending: list[str]) -> list[str]:
        """Sweeps the first, and returns what is pending then."""
        step, sweeper = pending[0], self.course.sweeper(pending[0])
        if sweeper.bench is not None:
            sweeper.bench.connect("antenna" if step == "tdr" else connection_of(step))
        elif not self.is_attended:
            self.operator.tell(self.course.instruction(step))
        with self.operator.progress(f"Sweeping the {step}") as progress:
            taken = sweeper.take(progress)
        doubt = self.course.review(step, taken, pending)
        if doubt or self.asks_scripts or (self.operator.is_present and step in JUDGED_STEPS):
            self.operator.tell(f"{step}: {doubt.message if doubt else 'looks right.'}")
        after = pending[1:] if doubt is None else self._decided(doubt, pending)
        if step not in after:
            self.course.keep(step, taken)
        return after

    def _decided(self, doubt: Doubt, pending: list[str]) -> list[str]:
        step, rest = pending[0], pending[1:]
        is_present = self.is_attended and self.operator.is_present
        is_of_load = doubt.code == LOAD_DIFFERS
        if is_of_load and not is_present:
            self._notices.append(Notice(doubt.code, f"{doubt.message} Give it with --load-z."))
            return rest
        if not (is_present or (self.is_attended and self.asks_scripts)):
            return rest
        if is_of_load and self.set_load is not None and step == doubt.step:
            question = "Type the load's ohms; or Enter sweeps again, and k keeps all as it is."
            answer = ask_ohms(self._ask, self.operator.tell, question, ("", _KEEP, _BACK))
            if not isinstance(answer, str):
                self.set_load(answer)
                return rest
        elif doubt.step == step or is_of_load:
            way_out = "; q leaves, so that you can give --load-z" if is_of_load else ""
            answer = self._ask(f"Enter sweeps again; k keeps this one{way_out}.")
        else:
            return self._decided_on_other(doubt.step, pending)
        if answer == _BACK:
            return self._gone_back(pending)
        return rest if answer == _KEEP else pending

    def _decided_on_other(self, suspect: str, pending: list[str]) -> list[str]:
        step, rest = pending[0], pending[1:]
        redo = f"keeps this one, and goes back to the {suspect}"
        # For a script, Enter means the same at every doubt.
        if self.operator.is_present:
            answer = self._ask(f"Enter {redo}; a sweeps the {step} again; k keeps both.")
            goes_back = answer in ("", _BACK)
        else:
            answer = self._ask(f"Enter sweeps again; k keeps this one; b {redo}.")
            goes_back = answer == _BACK
        if goes_back:
            return _with_first(suspect, rest)
        return rest if answer == _KEEP else pending


def _with_first(step: str, pending: list[str]) -> list[str]:
    return [step, *(other for other in pending if other != step)]


def ask_ohms(
    ask: Callable[[str], str], tell: Callable[[str], None], question: str, others: Sequence[str]
) -> float | str:
    """A resistance, or one of the `others`."""
    while (answer := ask(question)) not in others:
        try:
            return RESISTANCE.parse(answer)
        except InputError as error:
            tell(str(error))
    return answer


def ask_load_ohm(operator: Operator) -> float:
    """For when --load-z was not given. A script is not asked."""
    if not operator.is_present:
        return 50.0
    question = "How many ohms has your LOAD standard? Type them, or press Enter for 50."
    answer = ask_ohms(operator.ask, operator.tell, question, ("", _LEAVE))
    if answer == _LEAVE:
        raise KeyboardInterrupt
    return 50.0 if isinstance(answer, str) else answer
