"""Warnings that travel with a sweep, in its provenance, to whatever is worked out from it."""

from hfmeas.errors import Notice
from hfmeas.sweep import Provenance, Sweep

OVER_PERFECT_GROUND = Provenance(settings={"ground": "perfect"})

_PERFECT_GROUND = Notice(
    "perfect-ground",
    "MININEC takes the ground as perfect, which understates a low dipole's resistance and so "
    "overstates the losses: 2 x 27 m at 10 m gives 4.7 ohm on 160 m, against 11 ohm over real "
    "ground. The intervals do not cover that. Measure the antenna once it is up.",
)


def origin_notices(sweep: Sweep) -> list[Notice]:
    notices = []
    if sweep.provenance.settings.get("ground") == "perfect":
        notices.append(_PERFECT_GROUND)
    return notices
