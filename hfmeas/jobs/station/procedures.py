"""Guided steps on the live page. They can be gone back to, and left, even over a restart."""

from hfmeas.calibration.sol import Standards
from hfmeas.core.errors import InputError
from hfmeas.instruments.sweeper import Acquisition
from hfmeas.sessions.plausibility import Doubt, objection
from hfmeas.sessions.steps import (
    CALIBRATION_STEPS,
    LINE_STEPS,
    NO_CLIMB_STEP,
    SYMMETRY_STEPS,
    TWO_PORT_STEPS,
)

from .drafts import discard_drafts, drafted_steps, drafts
from .station import Station

STEPS = {
    "calibration": CALIBRATION_STEPS,
    "line": LINE_STEPS,
    "antenna": (NO_CLIMB_STEP,),
    "tdr": ("tdr",),
    "symmetry": SYMMETRY_STEPS,
    "choke": TWO_PORT_STEPS,
}

# Nothing is known of what these should look like.
_UNCHECKED = ("tdr", *TWO_PORT_STEPS)


class Procedure:
    """`doubted` is a sweep that the user may keep or take again, with the objection to it."""

    def __init__(self, kind: str, station: Station, length_m: float | None = None) -> None:
        self.kind, self.steps, self.length_m, self._station = kind, STEPS[kind], length_m, station
        self.load_ohm = station.session.manifest.load_r_ohm
        self.doubted: tuple[Acquisition, Doubt] | None = None
        self.taken: dict[str, Acquisition] = {}
        self._returned_to: str | None = None
        for step, raw in drafts(station.session).items():
            if step in self.steps:
                self.taken[step] = station.corrected_again(Acquisition(raw, raw))
        if self.step is None:
            self.return_to(self.steps[-1])

    @property
    def step(self) -> str | None:
        return self._returned_to or next((s for s in self.steps if s not in self.taken), None)

    def return_to(self, step: str) -> None:
        """If the last sweep cast doubt on that step, it is kept itself."""
        if step not in self.steps:
            raise InputError("There is no such step.")
        if self.doubted and self.doubted[1].step == step and step != self.step:
            self.accept(self.doubted[0])
        self._returned_to, self.doubted = step, None

    def offer(self, taken: Acquisition) -> None:
        """It is accepted, unless it or another step then looks wrong."""
        step = self._waiting()
        others = {name: other.corrected for name, other in self.taken.items() if name != step}
        standards = Standards(load_ohm=self.load_ohm)
        doubt = None if step in _UNCHECKED else objection(step, taken.corrected, others, standards)
        if doubt is None:
            self.accept(taken)
        else:
            self.doubted = taken, doubt

    def accept(self, taken: Acquisition) -> None:
        step = self._waiting()
        self.taken[step], self.doubted, self._returned_to = taken, None, None
        self._station.draft(step, taken.raw)

    def discard(self) -> None:
        for step in self.steps:
            discard_drafts(self._station.session, step)

    def _waiting(self) -> str:
        if (step := self.step) is None:
            raise InputError("No guided step is waiting.")
        return step


def left_unfinished(station: Station) -> list[str]:
    drafted = drafted_steps(station.session)
    return [kind for kind, steps in STEPS.items() if drafted.intersection(steps)]
