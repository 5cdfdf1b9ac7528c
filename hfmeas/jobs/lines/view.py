"""How a measured line is shown."""

import numpy as np

from hfmeas.core.table import Table
from hfmeas.core.text.lengths import length_as, length_unit, length_words
from hfmeas.core.text.rounding import UNDEFINED, significant
from hfmeas.core.units import format_frequency
from hfmeas.report.charts.figures import Curve, Figure, frequency_figure
from hfmeas.report.leads import matched_loss
from hfmeas.report.view import Cell, View, column, left_out_notes, overview, quantity
from hfmeas.report.wording import amount_of, places_of

_STRAYS = {
    "port_inductance_h": ("at the port", 1e9, "nH"),
    "port_capacitance_f": ("at the port", 1e12, "pF"),
    "lead_inductance_h": ("in the leads", 1e9, "nH"),
    "open_capacitance_f": ("at the open", 1e12, "pF"),
    "short_inductance_h": ("at the short", 1e9, "nH"),
}


def line_view(table: Table) -> View:
    points, summary, grid = table.points, table.summary, table.points["frequency_hz"]
    method = "a fitted uniform line" if summary["method"] == "fit" else "point by point"
    facts = [("Method", method), *size_facts(table)]
    terms = summary.get("terms", {})
    strays = [f"{terms[k] * x:.2g} {u} {at}" for k, (at, x, u) in _STRAYS.items() if terms.get(k)]
    if strays:
        facts.append(("Strays", ", ".join(strays)))
    if "misfit" in summary:
        noise, misfit = summary["gamma_noise"], summary["misfit"]
        facts.append(("Left over in S11", f"noise {noise:.2g}, misfit {misfit:.2g}"))

    def figures() -> list[Figure]:
        def compared(title: str, unit: str, key: str) -> Figure:
            alone = Curve.of("Each point alone", points, f"pointwise_{key}", as_dots=True)
            return frequency_figure(title, unit, grid, [Curve.of("Line", points, key), alone])

        drawn = [
            compared("Z0, real part", "ohm", "z0_r_ohm"),
            compared("Z0, imaginary part", "ohm", "z0_x_ohm"),
            compared("Matched loss", "dB", "matched_loss_db"),
        ]
        residuals = [
            Curve.of(key.removesuffix("_residual").title(), points, key)
            for key in points
            if key.endswith("_residual")
        ]
        if residuals:
            drawn.append(frequency_figure("What the fit leaves over", "|S11|", grid, residuals))
        return drawn

    tables = [overview(grid, line_columns(table))]
    return View("Feedline", facts, tables, left_out_notes(summary), figures, line_lead(table))


def line_lead(table: Table) -> list[str]:
    points, summary, said = table.points, table.summary, []
    if summary["z0_ohm"] is not None:
        said.append(f"The line's impedance is {amount_of(summary, 'z0_ohm', 'ohm')}.")
    if summary["method"] == "scalar":
        return said + matched_loss(summary, places_of(np.array([np.nan])))
    if "matched_loss_db" in points:
        return said + matched_loss(points, places_of(points["frequency_hz"]))
    return [*said, "These readings do not show its loss."]


def size_facts(table: Table) -> list[tuple[str, str]]:
    summary = table.summary
    facts = [
        ("Z0", f"{quantity(summary, 'z0_ohm')} ohm at {format_frequency(summary['centre_hz'])}"),
        ("Delay", f"{quantity(summary, 'delay_s', 1e9)} ns, one way"),
    ]
    if summary["length_m"] is not None:
        factor = quantity(summary, "velocity_factor")
        facts.append(("Velocity factor", f"{factor}, if {length_as(summary['length_m'])} is exact"))
        centre = int(table.points["frequency_hz"].searchsorted(summary["centre_hz"]))
        facts.append((f"Per {length_words()[0]}", per_metre(table, centre)))
    return facts


def per_metre(table: Table, index: int) -> str:
    parts = (
        ("R", "r_ohm_per_m", 1, "ohm"),
        ("L", "l_h_per_m", 1e6, "uH"),
        ("G", "g_siemens_per_m", 1e6, "uS"),
        ("C", "c_f_per_m", 1e12, "pF"),
    )
    step_m = 1 / length_unit()[1]
    return ", ".join(
        f"{name} {column(table.points, key, scale * step_m, 3 if name in 'LC' else 2)(index)} "
        f"{unit}"
        for name, key, scale, unit in parts
    )


def loss_view(table: Table) -> View:
    points, summary = table.points, table.summary
    facts = []
    if summary["z0_ohm"] is not None:
        facts.append(("Z0", f"{quantity(summary, 'z0_ohm', digits=3)} ohm"))
    if summary["method"] == "figure":
        facts.append(("Matched loss", f"{summary['matched_loss_db']:.3g} dB"))
        if summary["length_m"]:
            unit, scale = length_unit()
            per_100_db = points["matched_loss_db_per_100m"][0] / scale
            facts.append((f"Per 100 {unit}", f"{per_100_db:.3g} dB"))
    if summary["method"] == "scalar":
        return View(
            "Feedline loss",
            facts + _scalar_facts(table),
            notes=left_out_notes(summary),
            lead=line_lead(table),
        )
    if "half_return_loss_db" not in points:
        return View("Feedline", facts, lead=line_lead(table))
    grid, columns = points["frequency_hz"], line_columns(table)
    columns["Half return loss dB"] = column(points, "half_return_loss_db", digits=2)
    curves = [
        Curve.of("Matched loss", points, "matched_loss_db"),
        Curve.of("Half the return loss", points, "half_return_loss_db", as_dots=True),
    ]
    note = "Half the return loss, as read, is shown only to compare: it is not the line's loss."
    return View(
        "Feedline loss",
        facts,
        [overview(grid, columns)],
        [note, *left_out_notes(summary)],
        lambda: [frequency_figure("Loss", "dB", grid, curves)],
        line_lead(table),
    )


def _scalar_facts(table: Table) -> list[tuple[str, str]]:
    summary = table.summary

    levels_db = [summary[f"matched_loss{bound}_db"] for bound in ("", "_low", "_high")]

    def loss(scale: float) -> str:
        value, low, high = (significant(scale * level) if level else "0" for level in levels_db)
        if low == UNDEFINED:
            return f"{value} dB"
        reach = "or more" if high == UNDEFINED else f"to {high}"
        return f"{value} dB ({low} {reach})"

    facts = [
        (f"Return loss, {end}", f"{significant(summary[f'{end}_return_loss_db'])} dB")
        for end in ("short", "open")
        if summary[f"{end}_return_loss_db"] is not None
    ]
    facts += [("Meter", summary["meter"]), ("Matched loss", loss(1))]
    if summary["length_m"]:
        unit, scale = length_unit()
        facts.append((f"Per 100 {unit}", loss(100 / (scale * summary["length_m"]))))
    return facts


def line_columns(table: Table) -> dict[str, Cell]:
    columns = {
        "Z0 R ohm": column(table.points, "z0_r_ohm"),
        "Z0 X ohm": column(table.points, "z0_x_ohm"),
        "Matched loss dB": column(table.points, "matched_loss_db"),
    }
    if "matched_loss_db_per_100m" in table.points:
        unit, scale = length_unit()
        columns[f"dB/100 {unit}"] = column(table.points, "matched_loss_db_per_100m", 1 / scale, 2)
    return columns
