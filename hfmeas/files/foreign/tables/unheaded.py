"""What the columns of a table with no headings hold, as far as their values prove it."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.errors import InputError

from .agreement import AGAINST_REFERENCE, EXACT, NEAR, ROWS_TO_FIT, SIZES, Load, worst
from .headings import FORMS
from .samples import Column, SampledRows
from .splitting import TextTable

LARGEST_REFLECTION = 1.5
# The order of an AIM's columns, from its manual. Its frequencies are in MHz.
AIM = ["frequency", "swr", "r", "x", "z", "z-deg", "mag", "loss", "percent"]
_NANOVNA_APP = ["frequency", "re", "im", "s21-re", "s21-im", "", "", "", ""]

_SPARE_ROLES = (
    *("z", "z-deg", "swr", "loss", "mag", "percent", "deg", "r", "x", "re", "im"),
    *("rp", "xp", "rad", "z-rad"),
)
# Both the search's time and the odds of a chance match grow with these.
_MOST_COLUMNS = 14
_MOST_ROWS = 8
_REFERENCES = (50.0, 75.0)
# Beyond these no column of the kind goes, which spares most of the search.
_RANGES = {
    **dict.fromkeys(("re", "im"), (-LARGEST_REFLECTION, LARGEST_REFLECTION)),
    **dict.fromkeys(("deg", "z-deg"), (-360, 360)),
    **dict.fromkeys(("rad", "z-rad"), (-6.3, 6.3)),
    "mag": (0, LARGEST_REFLECTION),
    "db": (-200, 3),
    "loss": (-200, 200),
    "percent": (0, 200),
    "z": (0, np.inf),
}


class _Meaning(NamedTuple):
    role: str
    reference_ohm: float


class _Match(NamedTuple):
    pair: tuple[int, int]
    spare: dict[int, _Meaning]


@np.errstate(all="ignore")
def roles_from_values(table: TextTable, named: str | None) -> list[str] | None:
    """By a maker's order, or by the pair of the named form that the other columns bear out.

    With no form named there is no search: among enough columns, some pair fits by chance.
    """
    sample = SampledRows(table, _MOST_ROWS)
    first = sample.first
    places = [place for place in range(first + 1, sample.width) if sample[place].is_filled]
    if named in (None, "re-im") and _is_nanovna_app(sample, places):
        return [""] * first + _NANOVNA_APP
    if _is_aim(sample):
        return [""] * first + AIM
    if named is None or not 2 < len(places) <= _MOST_COLUMNS:
        return None
    best = _best_matches(sample, places, named)
    proven = len(best[0].spare) if best else 0
    for other in ("r-x",) if best else ("r-x", "z-deg", "re-im"):
        rivals = _best_matches(sample, places, other) if other != named else []
        if rivals and len(rivals[0].spare) > proven and _is_convincing(sample, other, rivals[0]):
            raise _unclear(table, named, other, rivals)
    if not best:
        return None
    match = next((match for match in best if match.pair == (first + 1, first + 2)), None)
    if match is None and (len(best) > 1 or not _is_convincing(sample, named, best[0])):
        raise _unclear(table, named, named, best)
    pair, spare = match or best[0]
    roles = {place: found.role for place, found in spare.items() if found.role not in FORMS[named]}
    roles |= {first: "frequency", **dict(zip(pair, FORMS[named], strict=True))}
    return [roles.get(place, "") for place in range(sample.width)]


def roles_beside(loads: list[Load], column: Column) -> list[_Meaning | None]:
    """For each load, the quantity of it that the column holds, to the last digit."""
    count, rows = len(loads), len(column.values)
    joined = Load(np.hstack([load.impedance_ohm for load in loads]))
    repeated = Column(np.tile(column.values, count), np.tile(column.rounding, count))
    found: list[_Meaning | None] = [None] * count
    for role in (role for role in _SPARE_ROLES if _fits_range(role, column)):
        usual = _REFERENCES if role in AGAINST_REFERENCE else _REFERENCES[:1]
        references: list[Floats] = [np.full(count, ohms) for ohms in usual]
        if role in SIZES and rows >= ROWS_TO_FIT:
            references += list(joined.references_for(role, repeated)[:, ::rows])
        for ohms in references:
            misses = joined.misses(role, repeated, np.repeat(ohms, rows)).reshape(count, rows)
            agrees = ~(misses > EXACT).any(axis=1) & (np.isfinite(misses).mean(axis=1) > 0.5)
            for index in np.flatnonzero(agrees):
                found[index] = found[index] or _Meaning(role, float(ohms[index]))
    return found


def _is_aim(sample: SampledRows) -> bool:
    """By |Z| and its phase. The other columns are checked later, like any that have headings."""
    if sample.width - sample.first != len(AIM):
        return False
    columns = {role: sample[sample.first + place] for place, role in enumerate(AIM)}
    load = Load.of("r-x", columns["r"], columns["x"], _REFERENCES[0])
    return all(_fits_range(role, columns[role]) for role in ("swr", "mag")) and all(
        worst(load.misses(role, columns[role], _REFERENCES[0])) <= EXACT for role in ("z", "z-deg")
    )


def _is_nanovna_app(sample: SampledRows, places: list[int]) -> bool:
    """S11 and S21 as real and imaginary parts, and zeros for S12 and S22."""
    first = sample.first
    return (
        sample.width - first == len(_NANOVNA_APP)
        and places in ([first + 1, first + 2], list(range(first + 1, first + 5)))
        and all(_fits_range("re", sample[place]) for place in places)
    )


def _fits_range(role: str, column: Column) -> bool:
    low, high = _RANGES.get(role, (-np.inf, np.inf))
    if role in ("r", "swr"):  # Noise may take a few rows of R below zero.
        return column.median >= (role == "swr")
    return not ((column.values < low) | (column.values > high)).any()


def _best_matches(sample: SampledRows, places: list[int], form: str) -> list[_Match]:
    """The pairs that explain the most of the other columns."""
    firsts, seconds = ({p for p in places if _fits_range(part, sample[p])} for part in FORMS[form])
    pairs = [(a, b) for a, b in permutations(places, 2) if a in firsts and b in seconds]
    if not pairs:
        return []
    loads = [Load.of(form, sample[a], sample[b], _REFERENCES[0]) for a, b in pairs]
    meanings = {place: roles_beside(loads, sample[place]) for place in places}
    matches = []
    for index, pair in enumerate(pairs):
        others = (place for place in places if place not in pair)
        spare = {place: found for place in others if (found := meanings[place][index])}
        if spare:
            matches.append(_Match(pair, spare))
    most = max((len(match.spare) for match in matches), default=0)
    return [match for match in matches if len(match.spare) == most]


def _is_convincing(sample: SampledRows, form: str, match: _Match) -> bool:
    meanings = match.spare.values()
    if len(meanings) == 1 and any(found.reference_ohm not in _REFERENCES for found in meanings):
        return False
    # Beside a large R any column of small numbers would pass for X, and any beside |Γ| for a phase.
    first, second = (sample[place] for place in match.pair)
    load = Load.of(form, first, Column(2 * second.values, second.rounding), _REFERENCES[0])
    return any(
        worst(load.misses(role, sample[place], ohms)) > NEAR / 5
        for place, (role, ohms) in match.spare.items()
    )


def _unclear(table: TextTable, named: str, form: str, matches: list[_Match]) -> InputError:
    pairs = ", or ".join(f"{a + 1} and {b + 1}" for (a, b), _ in matches[:3])
    return InputError(
        f"{table.name}: the other columns speak against {named} right after the frequency, and "
        f"for columns {pairs} as {form}. Give the columns headings, such as MHz, SWR, R and X."
    )
