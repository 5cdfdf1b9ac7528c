"""The warnings of a time-domain result."""

from hfmeas.core.errors import Notice
from hfmeas.core.text.lengths import length_as
from hfmeas.core.text.references import ref

from .stated import SOLID_COAX_VELOCITY_FACTOR

ASSUMED = Notice(
    "velocity-factor-assumed",
    f"Distances assume solid coax (velocity factor {SOLID_COAX_VELOCITY_FACTOR}). Give "
    f"{ref('velocity_factor')}, or name the line with {ref('line')}.",
)
TOO_COARSE = Notice(
    "step-too-coarse",
    "The line is longer than this sweep's range, so its far echoes fold back to near ones. "
    "Use more points.",
)
HIDDEN_END = Notice(
    "step-too-coarse",
    "Only the first few points of this sweep reflect, as on a long or very lossy line, and they "
    "are too few to place its end. Use a lower stop frequency.",
)
NO_STEP = Notice(
    "no-step-response",
    "The sweep starts too high to give a step response or an impedance profile. "
    "Start below a quarter of the stop frequency.",
)


def impossible_velocity(factor: float | None) -> Notice:
    needs = f" (it would take a velocity factor of {factor:.2f})" if factor else ""
    return Notice(
        "impossible-velocity-factor",
        f"The end's echo does not suit the stated length{needs}. The line may be broken there, or "
        f"the length is wrong. Give {ref('velocity_factor')} or {ref('line')}.",
    )


def folded(shown_m: float, true_m: float) -> Notice:
    return Notice(
        "step-too-coarse",
        f"This sweep has too few points for the line. The end's echo shows at "
        f"{length_as(shown_m, '.1f')}, folded back from {length_as(true_m, '.1f')}, and a fault's "
        "would fold back too. Use more points, or a lower stop frequency.",
    )


def may_be_folded(shown_m: float, further_m: list[float]) -> Notice:
    places = " or ".join(length_as(place_m, ".1f") for place_m in further_m[:2])
    return Notice(
        "step-too-coarse",
        f"This sweep may have too few points for the line. The echo at {length_as(shown_m, '.1f')} "
        f"could be folded back from {places}{', or from further' * (len(further_m) > 2)}. "
        "Use more points, or a lower stop frequency.",
    )


def _ends_elsewhere(found_m: float, stated_m: float, why: str) -> Notice:
    place = f"The line ends at {length_as(found_m, '.1f')}, not at {length_as(stated_m, '.1f')}. "
    return Notice("end-disagrees", place + why)


def antenna_early(found_m: float, stated_m: float) -> Notice:
    return _ends_elsewhere(
        found_m,
        stated_m,
        "An antenna seems to begin there, so the line is shorter or faster than stated; or else it "
        "is damaged there. Check with the far end open or shorted.",
    )


def ends_early(found_m: float, stated_m: float, kind: str) -> Notice:
    cause = {"impedance rises": "cut", "impedance falls": "shorted"}.get(kind, "broken")
    return _ends_elsewhere(
        found_m,
        stated_m,
        f"It is {cause} there, unless its stated length or velocity factor is wrong.",
    )


def ends_late(found_m: float, stated_m: float) -> Notice:
    return _ends_elsewhere(
        found_m,
        stated_m,
        "It is longer or slower than stated (water slows it), or the echo comes from within the "
        "antenna. Check with the far end open or shorted.",
    )


def no_end_echo(last_m: float) -> Notice:
    return Notice(
        "no-end-echo",
        "No echo comes from the stated end. A matched load gives none, and is no fault; but the "
        f"line could also end at the last fault, at {length_as(last_m, '.1f')}. "
        "Check with the far end open or shorted.",
    )
