"""How symmetry, chokes and couplers are shown."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hfmeas.calibration.balance.ranking import badness
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref, task_ref
from hfmeas.core.text.rounding import significant
from hfmeas.core.units import format_frequency
from hfmeas.report.charts.figures import Curve, Figure, frequency_figure
from hfmeas.report.leads import verdict_by_band
from hfmeas.report.view import View, column, left_out_notes, overview, quantity, words
from hfmeas.report.wording import amount, bounds, places_of


def describe_worst(table: Table) -> str:
    """The worst point of a choke or of a symmetry, with its frequency if it has one."""
    points, worst_hz = table.points, table.summary["worst_hz"]
    index = 0 if math.isnan(worst_hz) else int(points["frequency_hz"].searchsorted(worst_hz))
    if "choke_power_w" in points:
        heat, share = column(points, "choke_power_w"), column(points, "common_current_share", 100)
        value = f"{heat(index)} W in the choke, and {share(index)} % of the wires' current"
    elif "imbalance" in points:
        value = f"imbalance {column(points, 'imbalance', 100)(index)} %"
    else:
        value = f"|Z| {column(points, 'magnitude_ohm')(index)} ohm"
    return value if math.isnan(worst_hz) else f"{value} at {format_frequency(worst_hz)}"


def impedance_symmetry_view(table: Table) -> View:
    points, summary, grid = table.points, table.summary, table.points["frequency_hz"]
    modes = {"Diff.": "differential", "Common": "common"}
    network = {"A-ground": "a_ground", "B-ground": "b_ground", "A-B": "across"}
    tee = {"T: A": "t_a", "T: B": "t_b", "T: ground": "t_ground"}
    has_choke = "imbalance_verdict" in summary
    key = "imbalance_verdict" if has_choke else "verdict"
    verdict = {
        "Imbalance %": column(points, "imbalance", 100),
        "Conversion dB": column(points, "mode_conversion_db"),
        "Verdict": words(points, key),
    }
    impedances = [
        {
            f"{name} {part.upper()}": column(points, f"{branch}_{part}_ohm")
            for name, branch in group.items()
            for part in "rx"
        }
        for group in (modes, network, tee)
    ]

    def figures() -> list[Figure]:
        if len(grid) == 1:
            return []

        def parts(title: str, group: dict[str, str], part: str) -> Figure:
            curves = [Curve.of(name, points, f"{key}_{part}_ohm") for name, key in group.items()]
            return frequency_figure(title, "ohm", grid, curves)

        limit = Curve("Limit", np.full(len(grid), summary["limit"]))
        conversion = Curve.of("Differential to common", points, "mode_conversion_db")
        return [
            frequency_figure(
                "Imbalance", "ratio", grid, [Curve.of("Imbalance", points, "imbalance"), limit]
            ),
            frequency_figure("Mode conversion", "dB", grid, [conversion]),
            parts("Resistance of each mode", modes, "r"),
            parts("Reactance of each mode", modes, "x"),
            parts("The network's resistances", network, "r"),
            parts("The network's reactances", network, "x"),
        ]

    facts = [("Verdict", f"{summary[key]}, for a limit of {summary['limit']:.0%}")]
    notes = ["Imbalance is |Ya - Yb|/|Ya + Yb| of the two paths to ground. Impedances are in ohms."]
    if not has_choke:
        notes.append(
            f"Even a balanced load can put half the power into a choke: give {ref('choke_ohm')}."
        )
    if len(grid) > 1 and not has_choke:
        facts.append(("Worst point", describe_worst(table)))
    tables = [
        overview(grid, verdict, worst_by=badness(points[key], points["imbalance"])),
        *(overview(grid, columns) for columns in impedances),
    ]
    limit = f"{100 * summary['limit']:g} %"
    lead = verdict_by_band(
        points[key],
        places_of(grid),
        passed=f"the two wires are balanced within {limit}",
        failed=f"the two wires are more than {limit} out of balance",
    )
    return View("Symmetry", facts, tables, [*notes, *left_out_notes(summary)], figures, lead)


def current_symmetry_view(table: Table) -> View:
    summary, facts = table.summary, []
    is_bound = summary.get("is_bound", False)
    least, most = ("at least ", "at most ") if is_bound else ("", "")
    shown = {k: v for k, v in summary.items() if not (is_bound and ("_low_" in k or "_high_" in k))}
    if "common_current_a" in summary:
        facts.append(("Differential", f"{most}{significant(summary['differential_current_a'])} A"))
        facts.append(
            ("Common mode", f"{least}{quantity(shown, 'common_current_a', digits=2)} A per wire")
        )
    if math.isfinite(summary["rejection_db"]):
        facts.append(("Rejection", f"{most}{quantity(shown, 'rejection_db', digits=3)} dB"))
    if "choke_w_per_kohm" in summary:
        heat = significant(summary["choke_w_per_kohm"], 2)
        facts.append(
            ("Heat in a choke here", f"{least}{heat} W for each 1000 ohm of its resistance")
        )
    split = f"{summary['common_power_share']:.1%}"
    if "common_power_w" in summary:
        split += f", or {significant(summary['common_power_w'])} W"
    note = (
        f"Currents alone do not give the power in the common mode. The textbook split ({split}) "
        "takes both modes to have one resistance, which behind a choke can be a hundred times too "
        f"low. To find it: {task_ref('impedance_symmetry', choke_ohm='OHMS', power_w='WATTS')}"
    )
    return View("Wire currents", facts, notes=[note], lead=_current_lead(shown, is_bound))


def _current_lead(summary: Mapping[str, Any], is_bound: bool) -> list[str]:
    least_db, most_db = bounds(summary, "rejection_db")
    low, high = (100 * 10 ** (-level_db / 20) for level_db in (most_db, least_db))
    if is_bound and not low > 0:
        return ["Equal currents do not show that the line is balanced: their phase may differ."]
    share = amount(low, math.inf if is_bound else high, "%") if high != 0 else "about 0 %"
    return [
        f"The common-mode current, which makes the line radiate, is {share} of the current that "
        "feeds the antenna."
    ]


def choke_view(table: Table) -> View:
    points, grid, target_ohm = (
        table.points,
        table.points["frequency_hz"],
        table.summary["target_ohm"],
    )
    keys = {"|Z|": "magnitude_ohm", "R": "r_ohm", "X": "x_ohm"}
    columns = {f"{name} ohm": column(points, key) for name, key in keys.items()}
    columns[f"{target_ohm:g} ohm?"] = words(points, "verdict")
    curves = [Curve.of(name, points, key) for name, key in keys.items()]
    curves.append(Curve("Target", np.full(len(grid), target_ohm)))
    facts = [("Verdict", f"{table.summary['verdict']}, for a target of {target_ohm:g} ohm")]
    if len(grid) > 1:
        facts.append(("Worst point", describe_worst(table)))
    note = "Prefer R to X: a reactive choke can resonate with the line and make things worse."
    return View(
        "Choke",
        facts,
        [overview(grid, columns, worst_by=badness(points["verdict"], -points["magnitude_ohm"]))],
        [note, *left_out_notes(table.summary)],
        figures=lambda: [frequency_figure("Common-mode impedance", "ohm", grid, curves)],
        lead=verdict_by_band(
            points["verdict"],
            places_of(grid),
            passed=f"the choke reaches {target_ohm:g} ohm",
            failed=f"the choke falls short of {target_ohm:g} ohm",
        ),
    )


def coupler_view(table: Table) -> View:
    points, grid, swr = table.points, table.points["frequency_hz"], table.summary["true_swr"]
    names = ("coupling", "directivity", "insertion_loss", "return_loss")
    keys = {n.replace("_", " ").capitalize(): f"{n}_db" for n in names if f"{n}_db" in points}
    columns = {f"{name} dB": column(points, key) for name, key in keys.items()}
    low, high = points["lowest_read_swr"], points["highest_read_swr"]
    columns[f"SWR {swr:g} reads"] = lambda i: f"{significant(low[i])}..{significant(high[i])}"

    def figures() -> list[Figure]:
        read = Curve("True, and what may be read", np.full(len(grid), swr), low, high)
        return [
            *(
                frequency_figure(n, "dB", grid, [Curve.of(n, points, key)])
                for n, key in keys.items()
            ),
            frequency_figure("The error in SWR", "SWR", grid, [read]),
        ]

    worst_hz = table.summary["worst_hz"]
    least = column(points, "directivity_db")(int(grid.searchsorted(worst_hz)))
    return View(
        "Coupler",
        [("Least directivity", f"{least} dB at {format_frequency(worst_hz)}")],
        [overview(grid, columns, worst_by=-points["directivity_db"])],
        left_out_notes(table.summary),
        figures,
        [
            f"The coupler tells forward from reflected power worst at "
            f"{format_frequency(worst_hz)}.",
            f"With it, what a true SWR of {swr:g} reads is {amount(low.min(), high.max())}.",
        ],
    )
