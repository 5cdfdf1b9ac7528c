"""How a modelled dipole's gain and EIRP are shown."""

import math

from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.report.charts.figures import Curve, Figure, frequency_figure
from hfmeas.report.view import Cell, View, column, overview


def radiation_view(table: Table) -> View:
    points, summary, grid = table.points, table.summary, table.points["frequency_hz"]

    def fixed(key: str, decimals: int) -> Cell:
        values = points[key]
        return lambda index: "-" if math.isnan(values[index]) else f"{values[index]:.{decimals}f}"

    columns = {
        "R ohm": column(points, "r_ohm"),
        "X ohm": column(points, "x_ohm"),
        "Gain dBi": fixed("gain_dbi", 1),
        "Elevation": fixed("elevation_deg", 0),
        "Azimuth": fixed("azimuth_deg", 0),
    }
    notes = [
        "Gain is the strongest lobe's, after the losses in the wire and the ground. Angles are in "
        "degrees; azimuth is from broadside."
    ]
    if "eirp_w" in points:
        columns["EIRP W"] = column(points, "eirp_w", digits=3)
        notes.append(
            f"EIRP is for {summary['power_w']:g} W into the line, after its loss. It includes the "
            "ground's reflection, and its interval is the line's alone. ERP is EIRP/1.64."
        )
    if summary["ground"] == "perfect":
        notes.append(
            f"Perfect ground overstates the gain. For real ground, add {ref(ground='average')}."
        )

    def figures() -> list[Figure]:
        shown = [("Gain", "dBi", "gain_dbi"), ("EIRP", "W", "eirp_w")]
        return [
            frequency_figure(title, unit, grid, [Curve.of(title, points, key)])
            for title, unit, key in shown
            if key in points
        ]

    facts = [("Ground", summary["ground"]), ("Solver", summary["solver"])]
    lead = [f"This antenna is modelled, not measured. The ground is {summary['ground']}."]
    return View("Modelled dipole", facts, [overview(grid, columns)], notes, figures, lead)
