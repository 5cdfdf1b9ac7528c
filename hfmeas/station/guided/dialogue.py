"""The wizard in questions and answers: for the terminal, for plans and for Python."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from hfmeas.calibration.sol import Standards
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.text.references import ref
from hfmeas.core.units import RESISTANCE
from hfmeas.instruments.sweeper import Sweeper

from .doubt import LOAD_DIFFERS, Doubt
from .operator import Operator
from .steps import JUDGED_STEPS, connection_of, instruction, on_bench
from .wizard import Course, Wizard

_BACK, _KEEP, _LEAVE = "b", "k", "q"


@dataclass
class Dialogue:
    """`is_attended` is false for a simulator or a transcript, where nobody connects anything."""

    wizard: Wizard[Course]
    sweeper_for: Callable[[str], Sweeper]
    operator: Operator
    is_attended: bool
    asks_scripts: bool = True
    """Whether a doubt is a question even when nobody sits at a terminal."""
    may_correct_load: bool = False
    _notices: list[Notice] = field(default_factory=list)

    def run(self) -> list[Notice]:
        """Returns the doubts that nobody was asked about, and that no result would show.

        Leaving raises KeyboardInterrupt, just as Ctrl-C does.
        """
        wizard = self.wizard
        if not wizard.pending:
            return []
        if self.is_attended and self.operator.is_present:
            self.operator.tell("At any step, b and Enter goes back one step, and q leaves.")
        step = last = wizard.pending[-1]
        while wizard.pending:
            answer = self._prompt(step := wizard.waiting())
            if answer == _BACK:
                self._go_back()
            elif answer == _KEEP and wizard.course.has(step):
                wizard.keep_earlier()
            else:
                self._sweep(step)
        if step != last and connection_of(last) == "antenna":
            self.operator.tell("Remember to connect the antenna again.")
        return self._notices

    def _ask(self, question: str) -> str:
        answer = self.operator.ask(question)
        if answer == _LEAVE:
            raise KeyboardInterrupt
        return answer

    def _instruction(self, step: str) -> str:
        standards = self.wizard.course.standards
        return instruction(step, standards.load_ohm if standards else None)

    def _prompt(self, step: str) -> str:
        if not self.is_attended:
            return ""
        text = f"{self._instruction(step)} Then press Enter."
        if self.operator.is_present and self.wizard.course.has(step):
            text += " Or k keeps its earlier sweep."
        return self._ask(text)

    def _go_back(self) -> None:
        if not self.wizard.go_back():
            self.operator.tell("This is the first step.")

    def _sweep(self, step: str) -> None:
        sweeper = self.sweeper_for(step)
        if sweeper.bench is not None:
            sweeper.bench.connect(on_bench(step))
        elif not self.is_attended:
            self.operator.tell(self._instruction(step))
        with self.operator.progress(f"Sweeping the {step}") as progress:
            taken = sweeper.take(progress)
        doubt = self.wizard.offer(taken)
        if doubt or self.asks_scripts or (self.operator.is_present and step in JUDGED_STEPS):
            self.operator.tell(f"{step}: {doubt.message if doubt else 'looks right.'}")
        if doubt is None:
            return
        answer = self._decision(step, doubt)
        if answer == _KEEP:
            self.wizard.accept()
        elif answer == _BACK and (doubt.step == step or doubt.code == LOAD_DIFFERS):
            self._go_back()
        elif answer == _BACK:
            self.wizard.go_to(doubt.step)

    def _decision(self, step: str, doubt: Doubt) -> str:
        """To keep the sweep, or to go back; any other answer takes it again."""
        is_present = self.is_attended and self.operator.is_present
        is_of_load = doubt.code == LOAD_DIFFERS
        if is_of_load and not is_present:
            message = f"{doubt.message} Give it with {ref('load_ohm')}."
            self._notices.append(Notice(doubt.code, message))
            return _KEEP
        if not (is_present or (self.is_attended and self.asks_scripts)):
            return _KEEP
        if is_of_load and self.may_correct_load and step == doubt.step:
            question = "Type the load's ohms; or Enter sweeps again, and k keeps all as it is."
            answer = ask_ohms(self._ask, self.operator.tell, question, ("", _KEEP, _BACK))
            if isinstance(answer, str):
                return answer
            self.wizard.course.standards = Standards(load_ohm=answer)
            return _KEEP
        if doubt.step == step or is_of_load:
            way_out = f"; q leaves, so that you can give {ref('load_ohm')}" if is_of_load else ""
            return self._ask(f"Enter sweeps again; k keeps this one{way_out}.")
        redo = f"keeps this one, and goes back to the {doubt.step}"
        if self.operator.is_present:
            return self._ask(f"Enter {redo}; a sweeps the {step} again; k keeps both.") or _BACK
        # For a script, Enter means the same at every doubt.
        return self._ask(f"Enter sweeps again; k keeps this one; b {redo}.")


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
    """For when the user has not said. A script is not asked."""
    if not operator.is_present:
        return 50.0
    question = "How many ohms has your LOAD standard? Type them, or press Enter for 50."
    answer = ask_ohms(operator.ask, operator.tell, question, ("", _LEAVE))
    if answer == _LEAVE:
        raise KeyboardInterrupt
    return 50.0 if isinstance(answer, str) else answer
