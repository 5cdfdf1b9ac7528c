"""How a choke's work is shown."""

import math

import numpy as np

from hfmeas.calibration.balance.common_mode import SMALLEST_CHOKE_OHM, choke_badness
from hfmeas.core.table import Table
from hfmeas.core.text.rounding import roughly
from hfmeas.report.charts.figures import Curve, Figure, frequency_figure
from hfmeas.report.leads import verdict_by_band
from hfmeas.report.view import View, column, overview, words
from hfmeas.report.wording import greatest_of, places_of

from .view import describe_worst

_UP_THE_FEEDER = (
    "These are the figures at the shack end. Up the feeder the common-mode current can be far "
    "greater, tens of times so, and a choke at the shack does not stop that."
)


def common_mode_view(table: Table) -> View:
    points, summary, grid = table.points, table.summary, table.points["frequency_hz"]
    power_w, limit, least_ohm = summary["power_w"], summary["limit"], points["least_choke_ohm"]
    columns = {
        "Ia+Ib A": column(points, "common_current_a"),
        "% of wires": column(points, "common_current_share", 100),
        "Choke W": column(points, "choke_power_w"),
        "Choke V": column(points, "choke_voltage_v"),
        "Least ohm": lambda index: _least(least_ohm[index]),
        "Verdict": words(points, "verdict"),
    }

    def figures() -> list[Figure]:
        heat = [Curve.of("Choke", points, "choke_power_w")]
        heat.append(Curve("Limit", np.full(len(grid), limit * power_w)))
        current = [Curve.of("Ia + Ib", points, "common_current_a")]
        return [
            frequency_figure("Heat in the choke", "W", grid, heat),
            frequency_figure("Common-mode current at the shack", "A", grid, current),
        ]

    facts = [
        ("Power", f"{power_w:g} W"),
        ("Verdict", f"{summary['verdict']}, for {100 * limit:g}% of the power and of the current"),
        ("Worst point", describe_worst(table)),
    ]
    if len(grid) > 1:
        facts.append(("Most heat", f"{roughly(summary['max_choke_power_w'])} W"))
    notes = [
        summary["advice"],
        "Least ohm is the resistance from which on a choke keeps the limit at that point.",
        _UP_THE_FEEDER,
    ]
    rows = overview(grid, columns, worst_by=choke_badness(points["verdict"], points, power_w))
    share = f"{100 * limit:g} %"
    lead = verdict_by_band(
        points["verdict"],
        places_of(grid),
        passed=f"the choke's heat and the current through it stay within {share}",
        failed=f"the choke's heat or the current through it exceeds {share}",
    )
    heat = greatest_of(points, "choke_power_w", "W")
    lead.append(f"Of {power_w:g} W, the most that heats the choke is {heat}.")
    return View("Common mode", facts, [rows], notes, figures if len(grid) > 1 else tuple, lead)


def _least(ohm: float) -> str:
    if not math.isfinite(ohm):
        return "none will do"
    return roughly(ohm) if ohm > SMALLEST_CHOKE_OHM else "any"
