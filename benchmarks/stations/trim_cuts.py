"""An owner who makes the two cuts that are ordered, and the score of that advice."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from stations.station import stream
from stations.trim_designs import PLAIN_END_FEDS
from stations.trim_stations import Station

MODES = ("stated", "unstated")
LANDED, PASSED, BEYOND, DIP_WITHIN = 0.004, 0.15, 0.002, 0.003
_STUMP = 0.2  # of the wire is left, whatever is ordered; nec2c needs some
_SAME_DIP = 0.03


class Advice(NamedTuple):
    summary: Mapping
    codes: list[str]


@dataclass(frozen=True)
class Cut:
    right_m: float
    ordered_m: float
    low_m: float
    high_m: float
    miss: float
    """Of the frequency afterwards, relative to the target, and before the wire is hung again."""
    hung_miss: float
    codes: list[str]
    dip_errors: dict[str, float]

    @property
    def held(self) -> bool:
        return self.low_m <= self.right_m <= self.high_m

    @property
    def passed(self) -> bool:
        """Beyond the right change by over 15 % of it, in the direction of the order.

        The right change may be next to nothing, so the antenna must also be left over 0.2 % beyond
        the target, or with no resonance. A cut where wire had to be added passes on the same terms.
        """
        way = np.sign(self.ordered_m)
        too_far = way * (self.ordered_m - self.right_m) > PASSED * abs(self.right_m)
        return bool(too_far and not -way * self.miss <= BEYOND)


@dataclass
class Trimmed:
    station: Station
    cuts: list[Cut] = field(default_factory=list)
    refusal: str | None = None

    def landed(self, after: int) -> bool:
        """A refusal leaves the antenna as it was."""
        made = self.cuts[:after]
        return bool(made) and abs(made[-1].hung_miss) <= LANDED


def told(station: Station, mode: str, change_m: float = 0.0) -> dict:
    """The owner's keywords. Each wire is measured once, to 0.5 % or 2 cm, and each cut exactly."""
    rng, tip_m = stream(station.seed, "tape"), station.tip_m() or 0.0
    inner_m, tip_m = (
        round(metres + rng.uniform(-1, 1) * max(0.005 * metres, 0.02), 2) if metres else 0.0
        for metres in (station.arm_m() - tip_m, tip_m)
    )
    if station.design.cut == "tip":
        tip_m += change_m
    else:
        inner_m += change_m
    if mode == "stated":
        return {"kind": station.kind, "arm_m": inner_m + tip_m} | (
            {"tip_m": tip_m} if tip_m else {}
        )
    # On a trap's own band, the arm is the wire up to the trap.
    arm_m = inner_m if station.design.cut == "inner" else inner_m + tip_m
    return {"arm_m": arm_m, "one_wire": station.kind == "vertical"}


def trimmed(station: Station, mode: str, advise: Callable[..., Advice | str]) -> Trimmed:
    """`advise` takes a reading, a line and the keywords of `hfmeas.trim`. A string is a refusal."""
    found, rng, target_hz = Trimmed(station), stream(station.seed, "hanging"), station.target_hz
    change_m, detuning, before = 0.0, 1.0, None
    for _ in range(2):
        keywords = told(station, mode, change_m) | {"target_hz": target_hz, "before": before}
        advice = advise(station.sweep(change_m, detuning), station.line, **keywords)
        if isinstance(advice, str):
            found.refusal = advice
            break
        summary = advice.summary
        right_m = station.right_total_m(detuning) - change_m
        ordered_m = 0.0 if summary.get("on_target") else summary["change_m"] or 0.0
        ordered_m = round(ordered_m, 2 if target_hz < 10e6 else 3)
        change_m = max(change_m + ordered_m, (_STUMP - 1) * station.start_m)
        share = station.tuned_hz(change_m) / target_hz
        miss = share * detuning - 1
        errors = _dip_errors(station, summary, change_m, detuning) if ordered_m else {}
        if ordered_m:
            before, detuning = (keywords["arm_m"], summary["resonance_hz"]), rng.normal(1, 0.0005)
        ends = (summary["change_low_m"], summary["change_high_m"])
        low_m, high_m = (np.nan if end is None else end for end in ends)
        hung_miss = share * detuning - 1
        cut = Cut(right_m, ordered_m, low_m, high_m, miss, hung_miss, advice.codes, errors)
        found.cuts.append(cut)
    return found


def _dip_errors(station: Station, summary: Mapping, change_m: float, detuning: float) -> dict:
    """Each other band's forecast against the nearest true dip; 3 % where there is none so near."""
    if station.family not in PLAIN_END_FEDS:
        return {}
    true_hz = detuning * np.array([hz for hz, _ in station.dips(change_m)])
    errors = {}
    for band in summary.get("bands") or ():
        after_hz = band.get("dip_after_hz")
        # A dip that is forecast at the sweep's edge may have left it.
        if after_hz and 1.25 * station.target_hz < after_hz < 30e6:
            errors[band["band"]] = min([*(after_hz / true_hz - 1), _SAME_DIP], key=abs)
    return errors


def table(families: dict[str, list[Trimmed]]) -> str:
    names = (
        "Family",
        "Stations",
        "Cut too much",
        "Added too much",
        "Landed after 1, 2",
        "Inside",
        "First share",
        "Refused",
    )
    rows = [f"| {' | '.join(names)} |", f"|{'---|' * len(names)}"]
    for name, family in families.items():
        cuts = [cut for one in family for cut in one.cuts]
        shorter = [cut.passed for cut in cuts if cut.ordered_m < 0]
        longer = [cut.passed for cut in cuts if cut.ordered_m > 0]
        shares = [one.cuts[0].ordered_m / one.cuts[0].right_m for one in family if one.cuts]
        cells = (
            name,
            str(len(family)),
            f"{sum(shorter)} of {len(shorter)}",
            f"{sum(longer)} of {len(longer)}",
            ", ".join(str(sum(one.landed(after) for one in family)) for after in (1, 2)),
            f"{sum(cut.held for cut in cuts)} of {len(cuts)}",
            f"{np.median(shares or [np.nan]):.2f}",
            str(sum(one.refusal is not None for one in family)),
        )
        rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows)


def other_bands(every: list[Trimmed]) -> str:
    """The errors of the plain end-feds' other dips, for each family and cut."""
    rows = []
    for name in PLAIN_END_FEDS:
        for number in range(2):
            family = [one for one in every if one.station.family == name]
            cuts = [one.cuts[number] for one in family if len(one.cuts) > number]
            errors = np.abs([error for cut in cuts for error in cut.dip_errors.values()])
            if len(errors):
                figures = (f"{100 * x:.2f}" for x in np.percentile(errors, [50, 95, 100]))
                within = f"{np.sum(errors <= DIP_WITHIN)} of {len(errors)}"
                rows.append(f"| {name} | {number + 1} | {', '.join(figures)} % | {within} |")
    if not rows:
        return "No other band's dip was forecast."
    head = "| Other bands' dips | Cut | Median, 95th percentile, worst | Within 0.3 % |"
    return "\n".join([head, "|---|---|---|---|", *rows])


def story(one: Trimmed) -> list[str]:
    """The station's true parameters, and a line for each cut."""
    station = one.station
    truth = " ".join(
        f"{key}={value:.4g}" if isinstance(value, float | complex) else f"{key}={value}"
        for key, value in station.truth.items()
        if value is not None
    )
    lines = [f"{station.name}: {station.target_hz / 1e6:g} MHz {' '.join(station.line)} {truth}"]
    for number, cut in enumerate(one.cuts, 1):
        flags = ["PASSED"] * cut.passed + ["OUTSIDE"] * (not cut.held) + cut.codes
        flags += [f"{band} {100 * error:+.2f} %" for band, error in cut.dip_errors.items()]
        lines.append(
            f"  {station.name}, cut {number}: right {cut.right_m:+.3f} m, ordered "
            f"{cut.ordered_m:+.3f} ({cut.low_m:+.3f} to {cut.high_m:+.3f}), then "
            f"{100 * cut.hung_miss:+.2f} % {' '.join(flags)}"
        )
    return lines + [f"  {station.name}, refused: {one.refusal}"] * (one.refusal is not None)
