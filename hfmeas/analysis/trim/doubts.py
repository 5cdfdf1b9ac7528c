"""What is missing or amiss, for advice that could be better."""

import math
from collections.abc import Sequence

from hfmeas.core.errors import Notice
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.text.lengths import format_length
from hfmeas.core.text.references import ref

from .candidates import Candidate, Known, likeliest, shares_by
from .cut import metres_per_shift
from .locating import Located
from .resonance import Tuning, rounded

_LONG_WAY = 0.1
# The bounds of a cut are this far apart, as a logarithm, when it is not known what it acts on.
_VAGUE = math.log(1.6)
_WORTH_NAMING = 0.02
# The braid's dips are looked for up to this harmonic. Higher up, the transformer adds its own.
_BRAID_HARMONIC, _BRAID_DEPTH = 3.4, 0.25


def what_is_missing(found: Sequence[Candidate], known: Known, tuning: Tuning) -> list[Notice]:
    """At most one thing: that which would sharpen the advice most."""
    best, is_vague = likeliest(found), metres_per_shift(found)[1] > _VAGUE
    if known.arm_m and shares_by(found, lambda each: each.uses_length).get(False, 0) > 0.5:
        return [_misfit(known.arm_m, best, tuning)]
    if not is_vague:
        return []
    if known.arm_m is None:
        message = (
            f"Give the wire's length with {ref('arm_m')}. The sweep cannot tell it for sure: the "
            "antenna may be loaded, end-fed or on a harmonic."
        )
        return [Notice("arm-needed", message)]
    if known.tip_m is None and shares_by(found, lambda each: each.place).get("tip", 0) > 0.25:
        full_m = _full_size_m(best, tuning)
        message = (
            f"A plain wire would be about {format_length(full_m)} long for this resonance, so a "
            "coil or a trap seems to load it. A cut at its tip may then do ten times as much. "
            f"Give the wire beyond the coil with {ref('tip_m')}; if there is no coil, measure the "
            "wire again."
        )
        if known.arm_m < 0.15 * full_m:
            message += f" A magnetic loop is never cut: give {ref(kind='magnetic-loop')}."
        return [Notice("loaded-antenna", message)]
    kinds = shares_by(found, lambda each: each.kind)
    named = [kind.title for kind, share in kinds.items() if share > _WORTH_NAMING]
    if known.kind is None and len(named) > 1:
        message = (
            f"This may be {either(named[:3])}, and they answer a cut differently. Say which "
            f"with {ref('kind')}. On a trap's own band, the wire to cut is that inside the trap."
        )
        return [Notice("kind-unsure", message)]
    return []


def either(names: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _full_size_m(best: Candidate, tuning: Tuning) -> float:
    quarters = max(best.quarters, best.kind.first_quarters) - best.kind.end_effect.mean
    return 0.99 * quarters * SPEED_OF_LIGHT / tuning.frequency_hz / 4


def _misfit(arm_m: float, best: Candidate, tuning: Tuning) -> Notice:
    return Notice(
        "arm-does-not-fit",
        f"A length of {format_length(arm_m)} does not suit a resonance at "
        f"{rounded(tuning.frequency_hz)}, and was not used: {best.kind.title} would have about "
        f"{format_length(_full_size_m(best, tuning))}. Give one arm, not the whole dipole, and "
        f"name the antenna with {ref('kind')}. With a coil or a trap, give {ref('tip_m')} too.",
    )


def about_the_dip(located: Located, found: Sequence[Candidate]) -> list[Notice]:
    notices, best, at_hz = [], likeliest(found), located.match.frequency_hz
    if located.rival is not None:
        message = (
            f"The dip at {rounded(located.rival.frequency_hz)} could be the antenna's own too. "
            "Sweep all of HF, so that the harmonics tell; or fold back some wire, see which dip "
            f"moves, and name it with {ref('resonance_hz')}."
        )
        notices.append(Notice("dip-unsure", message))
    if best.kind.name != "end-fed":
        return notices
    plain = located.dips.harmonics(best.kind, best.quarters, at_hz, 40)
    lowest_hz = at_hz * best.kind.first_quarters / best.quarters
    # A coil moves the overtones, but leaves none close above the lowest dip.
    highest_hz = lowest_hz * (_BRAID_HARMONIC if best.place == "end" else 1.5)
    strays = [
        rounded(dip.frequency_hz)
        for dip in located.dips.found
        if best.place != "inner"
        and 0.6 * lowest_hz < dip.frequency_hz < highest_hz
        and abs(dip.frequency_hz / at_hz - 1) > 0.01
        and dip.depth > _BRAID_DEPTH
        and dip not in plain.values()
    ]
    if strays:
        message = (
            f"The wire does not explain the dip at {' and '.join(strays)}. The coax's braid seems "
            "to be part of the antenna, so its length and route move the tuning, and other "
            "bands' dips may not move as foretold. Fit a choke, "
            "about a twentieth of a wave from the transformer, before the last cut."
        )
        notices.append(Notice("braid-radiates", message))
    return notices


def cautions(offset: float, tuning: Tuning) -> list[Notice]:
    notices = []
    if abs(offset) > _LONG_WAY:
        message = (
            f"The target is {abs(math.expm1(-offset)):.0%} away, which is a long way. Make sure "
            "that this is the resonance that you mean, and go there in steps."
        )
        notices.append(Notice("long-trim", message))
    if tuning.spread > 0.01 and not tuning.is_beyond_edge:
        message = (
            f"The resonance is known only to {tuning.spread:.1%}, and further cuts cannot better "
            "that. Measure the line, or give its exact length, and sweep a narrower span."
        )
        notices.append(Notice("resonance-unsure", message))
    return notices
