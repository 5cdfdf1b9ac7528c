"""Differential and common-mode current on a two-wire line, from magnitudes alone."""

import itertools
import math

from hfmeas.core.errors import InputError, Notice
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref

_BOUND_ONLY = Notice(
    "lower-bound-only",
    "Two magnitudes miss any common-mode current that is out of phase with the differential one, "
    "so it may be far larger. Measure around both wires together as well "
    f"({ref('both_current_a')}).",
)
_NO_ANSWER = Notice(
    "equal-resistance-split",
    "The watts in each mode assume that both have the same resistance, which on a real station "
    "they have not. A choke may be taking far more.",
)


def mode_currents(a: float, b: float, both: float | None = None) -> tuple[float, float]:
    """(Id, Ic) per wire, where Ia = Ic + Id and Ib = Ic − Id, and `both` is |Ia + Ib|.

    |Ia|² + |Ib|² = 2(|Id|² + |Ic|²). Without `both`, Ic is the least that it can be.
    """
    common = (abs(a - b) if both is None else both) / 2
    return math.sqrt(max((a * a + b * b) / 2 - common * common, 0)), common


def current_symmetry(
    *,
    a_current_a: float,
    b_current_a: float,
    both_current_a: float | None = None,
    power_w: float | None = None,
    tolerance: float = 0.05,
) -> Table:
    """`tolerance` is each reading's. Powers are split as if both modes had equal resistance."""
    a, b, both = a_current_a, b_current_a, both_current_a
    if min(a, b, both or 0) < 0 or not 0 < a + b < math.inf or not 0 <= tolerance < 1:
        raise InputError("Currents cannot be negative, and at least one wire must carry some.")
    slack = tolerance * (a + b + (both or 0))
    if both is not None and not abs(a - b) - slack <= both <= a + b + slack:
        raise InputError(
            f"With {a:g} A and {b:g} A in the wires, the reading around both must lie between "
            f"{abs(a - b):g} A and {a + b:g} A, but is {both:g} A. Measure all three at one power."
        )
    differential, common = mode_currents(a, b, both)
    corners = [
        mode_currents(a * i, b * j, None if both is None else both * k)
        for i, j, k in itertools.product((1 - tolerance, 1 + tolerance), repeat=3)
    ]
    rejections = [_rejection_db(*corner) for corner in corners]
    least = 0.0 if both is None and abs(a - b) <= slack else min(corner[1] for corner in corners)
    summary = {
        "is_bound": both is None,
        "differential_current_a": differential,
        "common_current_a": common,
        "common_current_low_a": least,
        "common_current_high_a": math.inf if both is None else max(c[1] for c in corners),
        "rejection_low_db": -math.inf if both is None else min(rejections),
        "rejection_high_db": max(rejections) if least else math.inf,
    }
    # A choke carries the common-mode current of both wires.
    summary["choke_w_per_kohm"] = 1000 * (2 * common) ** 2
    split = power_split(_rejection_db(differential, common), power_w)
    bound = (_BOUND_ONLY,) if both is None else ()
    return Table(
        summary | dict(split.summary), warnings=(*bound, *split.warnings), kind="current symmetry"
    )


def power_split(rejection_db: float, power_w: float | None) -> Table:
    """The share of the power in each mode, if their resistances are equal."""
    share = 1 / (1 + 10 ** (max(min(rejection_db, 3000), -3000) / 10))
    summary = {"rejection_db": rejection_db, "common_power_share": share}
    if power_w is not None:
        summary |= {
            "differential_power_w": power_w * (1 - share),
            "common_power_w": power_w * share,
        }
    return Table(summary, warnings=() if power_w is None else (_NO_ANSWER,))


def _rejection_db(differential: float, common: float) -> float:
    if not (common and differential):
        return math.inf if differential else -math.inf
    return 20 * math.log10(differential / common)
