"""How a designed line, the catalogue and a transient are shown."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hfmeas.core.table import Table
from hfmeas.core.text.lengths import length_as, length_unit, small_length
from hfmeas.core.text.references import task_ref
from hfmeas.core.text.rounding import significant
from hfmeas.core.units import format_frequency
from hfmeas.report.charts.figures import Curve, Figure, frequency_figure, line_figure
from hfmeas.report.leads import delivered
from hfmeas.report.view import Rows, View, column, overview
from hfmeas.report.wording import places_of

_MOST_BOUNCES_DRAWN = 8


def geometry_view(table: Table) -> View:
    points, summary, grid = table.points, table.summary, table.points["frequency_hz"]
    sizes = (small_length(summary[key]) for key in ("spacing_m", "diameter_m"))
    facts = [
        ("Spacing / diameter", " / ".join(sizes)),
        ("Lossless Z0", f"{summary['z0_ohm']:.1f} ohm"),
    ]
    if "common_z0_ohm" in summary:
        modes = (f"{summary[f'{m}_z0_ohm']:.1f} ohm {m}" for m in ("differential", "common"))
        facts.append(("Over ground", ", ".join(modes)))
    facts += [
        (
            f"Best ratio for {aim}",
            f"{best['ratio']:.3f} ({best['z0_ohm']:.1f} ohm), at a fixed spacing",
        )
        for aim, best in summary["best_ratios"].items()
    ]
    if "distance_m" in summary:
        fields = f"{summary['e_field_v_per_m']:.3g} V/m, {summary['h_field_a_per_m']:.3g} A/m"
        facts.append(
            (
                f"Field at {length_as(summary['distance_m'])}",
                f"{fields}, matched, at {summary['power_w']:g} W",
            )
        )
    unit, scale = length_unit()
    per_100 = f"dB/100 {unit}"
    leakage_us = 1e6 * points["g_siemens_per_m"] / scale
    columns = {
        "Z0 R ohm": column(points, "z0_r_ohm"),
        "Z0 X ohm": column(points, "z0_x_ohm", digits=2),
        per_100: column(points, "matched_loss_db_per_100m", 1 / scale, digits=3),
        f"R ohm/{unit}": column(points, "r_ohm_per_m", 1 / scale, digits=3),
        f"L uH/{unit}": column(points, "l_h_per_m", 1e6 / scale),
        f"G uS/{unit}": lambda index: f"{round(leakage_us[index], 6) + 0:.3g}",
        f"C pF/{unit}": column(points, "c_f_per_m", 1e12 / scale),
    }
    loss = Curve("Matched loss", points["matched_loss_db_per_100m"] / scale)
    length_m = summary["length_m"] or 100 / scale
    loss_db = points["matched_loss_db_per_100m"] * length_m / 100
    lead = [
        f"By calculation, this line has an impedance of about {summary['z0_ohm']:.0f} ohm.",
        *delivered(
            (loss_db, loss_db),
            places_of(grid),
            source=f"put into {length_as(length_m)} of it",
            goal="reach a matched load",
        ),
    ]
    return View(
        f"{summary['shape'].capitalize()} line, {summary['mode']} mode",
        facts,
        [overview(grid, columns)],
        figures=lambda: [frequency_figure("Matched loss", per_100, grid, [loss])],
        lead=lead,
    )


def catalogue_view(table: Table) -> View:
    lines = table.to_dict()["points"]
    unit, scale = length_unit()
    loss = f"dB/100 {unit}, {format_frequency(lines[0]['frequency_hz'])}"
    rows = [["Name", "Kind", "Z0 ohm", "Velocity", loss, "Limit V rms"]] + [
        [
            f"{line['name']} *" if line["variants"] else line["name"],
            line["kind"],
            f"{line['z0_ohm']:g} +-{line['z0_tolerance']:.0%}",
            f"{line['velocity_factor']:.3g} +-{line['velocity_factor_tolerance']:.1%}",
            f"{significant(line['matched_loss_db_per_100m'] / scale, 2)} "
            f"+-{line['loss_tolerance']:.0%}",
            f"{line['voltage_limit_v']:g}" if line["voltage_limit_v"] else "-",
        ]
        for line in lines
    ]
    if len(lines) == 1:
        return View("Feedlines", tables=[rows], notes=_entry_notes(lines[0]))
    notes = [
        "* Different cables are sold under this name.",
        f"For a line's source and variants: {task_ref('list_lines', name='NAME')}",
    ]
    return View("Feedlines", tables=[rows], notes=notes)


def _entry_notes(line: Mapping[str, Any]) -> list[str]:
    notes = []
    if line["variants"]:
        notes.append(f"* Different cables are sold under this name: {line['variants']}.")
    sizes = [
        f"{part} {small_length(diameter_m, 3)}"
        for part in ("conductor", "shield")
        if (diameter_m := line[f"{part}_diameter_m"])
    ]
    if sizes:
        notes.append(f"Diameters: {', '.join(sizes)}.")
    if line["power_rating"]:
        notes.append(f"Rated mean power, matched: {line['power_rating']}.")
    return [*notes, f"Source: {line['source']}"]


def _transient_rows(points: Mapping[str, Any], unit: str) -> Rows:
    suffix = unit.lower()
    columns = {
        "From ns": ("time_s", 1e9),
        f"Input {unit}": (f"input_{suffix}", 1),
        "Far end from ns": ("far_time_s", 1e9),
        f"Far end {unit}": (f"far_{suffix}", 1),
        f"Outward {unit}": (f"outward_wave_{suffix}", 1),
        f"Returning {unit}": (f"returning_wave_{suffix}", 1),
    }
    cells = [
        [f"{round(value * factor, 9) + 0:.4g}" for value in points[key].tolist()]
        for key, factor in columns.values()
    ]
    return [list(columns), *zip(*cells, strict=True)]


def transient_view(table: Table) -> View:
    points, summary = table.points, table.summary
    final = "never settles"
    if np.isfinite(summary["final_v"]):
        final = f"{summary['final_v']:.4g} V, {summary['final_a'] + 0:.4g} A"
    ends = (f"{summary[f'{end}_reflection']:.3g} at the {end}" for end in ("source", "load"))
    facts = [("Reflection", ", ".join(ends)), ("Final value", final)]
    delay_ns = 1e9 * summary["delay_s"]

    def steps(title: str, unit: str) -> Figure:
        curves = []
        for name, time_key, end in (("Input", "time_s", "input"), ("Far end", "far_time_s", "far")):
            starts, levels = 1e9 * points[time_key], points[f"{end}_{unit.lower()}"]
            times = np.concatenate([[0], np.repeat(starts, 2), [starts[-1] + 2 * delay_ns]])
            curves.append(Curve(name, np.repeat(np.concatenate([[0], levels]), 2), x=times))
        return line_figure(title, "ns", unit, np.zeros(0), curves)

    def figures() -> list[Figure]:
        waves = np.column_stack([points["outward_wave_v"], points["returning_wave_v"]]).ravel()
        waves = waves[:_MOST_BOUNCES_DRAWN]
        corners = np.arange(len(waves) + 1.0)
        path = Curve("Wavefront", corners * delay_ns)
        bounce = line_figure(
            "Bounce diagram", "from source (0) to load (1)", "ns", corners % 2, [path]
        )
        bounce.layout["yaxis"]["range"].reverse()
        bounce.layout["annotations"] = [
            {
                "x": 0.5,
                "y": (number + 0.5) * delay_ns,
                "text": f"{wave:+.3g} V",
                "showarrow": False,
                "bgcolor": "#fff",
            }
            for number, wave in enumerate(waves.tolist())
        ]
        return [steps("Step response", "V"), steps("Current", "A"), bounce]

    tables = [_transient_rows(points, "V"), _transient_rows(points, "A")]
    notes = ["Currents count toward the load."]
    settles = f"settles at {final}" if np.isfinite(summary["final_v"]) else final
    lead = [f"The step takes {delay_ns:.4g} ns to reach the far end, and the line {settles}."]
    return View("Switching transient", facts, tables, notes, figures, lead)
