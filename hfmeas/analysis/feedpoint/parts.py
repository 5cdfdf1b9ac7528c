"""What each part of a chain loses."""

from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.text.display import described, range_words
from hfmeas.line.base import Line, State
from hfmeas.line.chain import Chain
from hfmeas.line.parts.baluns import Balun
from hfmeas.line.parts.reactive import line_name


@dataclass(frozen=True, eq=False)
class PartLoss:
    """`loss_db` is 10 log of the power into the part over the power out of it."""

    name: str
    loss_db: Floats
    swr_line: Floats | None
    """Of a line: at its own antenna end, against its own Z0."""
    is_loss_known: bool = True
    """False for a transformer whose core is left out."""

    def __repr__(self) -> str:
        return described(self, self.name, range_words(self.loss_db, "dB"))


def part_losses(line: Line, frequency_hz: Floats, antenna_ohm: Complexes) -> tuple[PartLoss, ...]:
    """Shack first. They add up to the total loss. A feed of one part has none."""
    if not isinstance(line, Chain) or len(line.parts) == 1:
        return ()
    beyond, losses = State(antenna_ohm, np.ones_like(antenna_ohm)), []
    for part in reversed(line.parts):
        if isinstance(part, Line):
            response = part.evaluate(frequency_hz)
            name, abcd, swr = line_name(part), response.abcd, beyond.swr(response.z0_ohm)
        else:
            name, abcd, swr = part.name, part.abcd_at(frequency_hz), None
        before = abcd.toward_shack(beyond)
        into, out = before.power(), beyond.power()
        with np.errstate(all="ignore"):
            loss_db = np.where((into > 0) & (out > 0), 10 * np.log10(into / out), np.nan)
        is_known = not isinstance(part, Balun) or part.is_loss_known
        losses.append(PartLoss(name, loss_db, swr, is_known))
        beyond = before
    return tuple(reversed(losses))
