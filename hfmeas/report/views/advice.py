"""How stress, a tuner and an optimisation are shown."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hfmeas.analysis.advice.optimize import Optimization
from hfmeas.bands import band_name, worst_rows
from hfmeas.report.figures import Curve, Figure, frequency_figure, heat_figure, line_figure
from hfmeas.report.view import Cell, Rows, View, column, left_out_notes, overview
from hfmeas.rounding import significant
from hfmeas.table import Table
from hfmeas.units import format_frequency

_MOST_REAL_POINTS = 8
_ALONG = "metres from the antenna"


def _present(
    points: Mapping[str, Any], keys: Mapping[str, str], digits: int = 3
) -> dict[str, Cell]:
    return {name: column(points, key, digits=digits) for name, key in keys.items() if key in points}


def _limit_tables(points: Mapping[str, Any]) -> list[Rows]:
    """Each limit at its own worst points. Those that have them in common share a table."""
    grid = points["frequency_hz"]
    tables: list[Rows] = []
    for name, key, unit in (("voltage", "max_voltage_v", "V"), ("current", "max_current_a", "A")):
        highest = {f"Highest {unit} rms": key, "at m": f"max_{name}_from_antenna_m"}
        safe_key = f"safe_power_by_{name}_w"
        safe = {f"Safe W by {unit}": safe_key}
        groups = [(highest | safe, points[key])]
        if safe_key in points and worst_rows(grid, -points[safe_key]) != worst_rows(
            grid, points[key]
        ):
            groups = [(highest, points[key]), (safe, -points[safe_key])]
        tables += [overview(grid, _present(points, keys), worst_by=by) for keys, by in groups]
    if budget := _present(points, {"SWR in budget": "highest_swr_for_budget"}):
        tables.append(overview(grid, budget, worst_by=-points["highest_swr_for_budget"]))
    return tables


def _least_safe_powers(table: Table) -> list[tuple[str, str]]:
    grid, facts = table.points["frequency_hz"], []
    for name in ("voltage", "current"):
        least_hz = table.summary.get(f"least_safe_power_by_{name}_hz")
        if least_hz is not None and len(grid) > 1:
            watts = column(table.points, f"safe_power_by_{name}_w", digits=3)
            least = f"{watts(int(grid.searchsorted(least_hz)))} W at {format_frequency(least_hz)}"
            facts.append((f"Least safe power by {name}", least))
    return facts


def stress_view(table: Table) -> View:
    points, summary, grid = table.points, table.summary, table.points["frequency_hz"]
    powers = (
        {"In W": "input_power_w", "Forward W": "forward_w", "Reflected W": "reflected_w"}
        | {"Peak var": "peak_reactive_power_var", "Loss dB": "total_loss_db"}
        | {"Textbook dB": "textbook_loss_db"}
    )
    at = format_frequency(summary["profile_hz"])
    notes = ["Places are measured from the antenna. The textbook loss knows only the SWR."]
    real = [
        f"{significant(point['r_ohm'])} ohm at {point['from_antenna_m']:.2f} m"
        for point in summary["real_impedance_points"]
        if np.isfinite(point["from_antenna_m"])
    ]
    if real:
        more = ", and so on" if len(real) > _MOST_REAL_POINTS else ""
        notes.append(f"At {at} the impedance is real: {', '.join(real[:_MOST_REAL_POINTS])}{more}.")

    def figures() -> list[Figure]:
        profile, drawn = summary["profile"], []
        along = {
            "Voltage": ("V rms", {"Voltage": "voltage_v"}),
            "Current": ("A rms", {"Current": "current_a"}),
            "Impedance": ("ohm", {"R": "r_ohm", "X": "x_ohm"}),
            "Reactive power": ("var", {"Reactive power": "reactive_power_var"}),
        }
        if np.isfinite(profile["from_antenna_m"]).all():
            for title, (unit, keys) in along.items():
                curves = [Curve.of(name, profile, key) for name, key in keys.items()]
                drawn.append(
                    line_figure(f"{title} at {at}", _ALONG, unit, profile["from_antenna_m"], curves)
                )
        if len(grid) > 1:
            losses = [
                Curve.of("Exact", points, "total_loss_db"),
                Curve.of("Textbook", points, "textbook_loss_db"),
            ]
            drawn.append(frequency_figure("Loss", "dB", grid, losses))
            drawn.append(
                frequency_figure(
                    "Highest voltage", "V rms", grid, [Curve.of("Voltage", points, "max_voltage_v")]
                )
            )
        return drawn

    return View(
        "Stress on the line",
        _least_safe_powers(table),
        [*_limit_tables(points), overview(grid, _present(points, powers))],
        notes + left_out_notes(summary),
        figures,
    )


def _part(part: Mapping[str, Any]) -> str:
    is_coil = part["kind"] == "L"
    value = part["inductance_h"] * 1e6 if is_coil else part["capacitance_f"] * 1e12
    return f"{part['position']} {significant(value)} {'uH' if is_coil else 'pF'}"


def _parts(network: Mapping[str, Any]) -> str:
    return ", ".join(map(_part, network["parts"])) or "no tuner needed"


def tune_view(table: Table) -> View:
    points, summary, grid = table.points, table.summary, table.points["frequency_hz"]
    best = {network["frequency_hz"]: network for network in reversed(summary["networks"])}

    def worst(key: str) -> Cell:
        return lambda i: significant(
            max((p[key] for p in best.get(grid[i], {}).get("parts", ())), default=np.nan)
        )

    choice = {
        "Best network, from the transmitter": lambda i: (
            _parts(best[grid[i]]) if grid[i] in best else "none"
        ),
        "Loss dB": column(points, "tuner_loss_db"),
        "V rms": worst("voltage_v"),
        "A rms": worst("current_a"),
    }
    watts = {f"{stage.title()} W": f"{stage}_loss_w" for stage in ("tuner", "balun", "line")}
    watts |= {"Antenna W": "antenna_power_w", "Load W": "load_power_w"}
    unmatched = points["network"] == "none"
    tables = [
        overview(grid, choice, worst_by=unmatched if unmatched.any() else None),
        overview(grid, _present(points, watts | {"Total dB": "total_loss_db"})),
    ]
    if len(grid) == 1 and best:
        tables.append(
            [["Part of the best network", "V rms", "A rms", "Lost W"]]
            + [
                [_part(p), *(significant(p[k]) for k in ("voltage_v", "current_a", "loss_w"))]
                for p in best[grid[0]]["parts"]
            ]
        )
        others = dict.fromkeys(
            (_parts(n), f"{n['tuner_loss_db']:.2f}") for n in summary["networks"]
        )
        tables.append([["All networks", "Loss dB"], *map(list, others)])
    facts = [
        ("Transmitter", f"{summary['power_w']:g} W"),
        ("Q", f"{summary['coil_q']:g} for coils, {summary['capacitor_q']:g} for capacitors"),
    ]
    for name, key, scale, unit in (
        ("Coils", "inductance_h", 1e6, "uH"),
        ("Capacitors", "capacitance_f", 1e12, "pF"),
    ):
        if len(grid) > 1 and f"min_{key}" in summary["ranges"]:
            low, high = (
                significant(summary["ranges"][f"{end}_{key}"] * scale, 2) for end in ("min", "max")
            )
            facts.append((name, f"{low} to {high} {unit}"))

    def figures() -> list[Figure]:
        losses = [
            Curve.of(s.title(), points, f"{s}_loss_db")
            for s in ("total", "tuner", "balun", "line")
            if f"{s}_loss_db" in points
        ]
        shares = [Curve.of(name[:-2], points, key) for name, key in watts.items() if key in points]
        return [
            frequency_figure("Loss", "dB", grid, losses),
            frequency_figure("Where the watts go", "W", grid, shares),
        ]

    filled = [rows for rows in tables if len(rows) > 1]
    return View("Tuner", facts, filled, left_out_notes(summary), figures)


def optimization_view(result: Optimization) -> View:
    table = result.to_table()
    points, summary, grid = table.points, table.summary, table.points["frequency_hz"]
    names = [band_name(hz, 0.01) or format_frequency(hz) for hz in grid.tolist()]

    def changes(option: Mapping[str, Any]) -> list[str]:
        return [
            f"{key} {option[key]}".removeprefix("antenna ")
            for key in ("antenna", "line", "balun")
            if option[key]
        ]

    change_m, worst = float(summary["change_m"]), int(np.argmax(points["present_loss_db"]))
    steps = [f"use {change}" for change in changes(summary["best"][0])]
    if abs(change_m) > 1e-6:
        steps.append(f"{'add' if change_m > 0 else 'cut'} {abs(change_m):.3g} m")
    saving = column(points, "saving_db", digits=2)
    advice = "Leave it as it is."
    if steps and points["present_loss_db"].max() > summary["worst_loss_db"]:
        advice = f"{', '.join(steps)}: {saving(worst)} dB less loss on {names[worst]}."
    elif steps:
        advice = f"within the limits, {', '.join(steps)}; that loses no less than at present."
    options = [["Length m", "As good from", "to", "Worst loss dB", "With"]] + [
        [
            *(f"{o[key]:.4g}" for key in ("length_m", "from_m", "to_m")),
            f"{o['worst_loss_db']:.2f}",
            ", ".join(changes(o)),
        ]
        for o in summary["best"]
    ]
    columns = _present(points, {"Now dB": "present_loss_db", "Then dB": "total_loss_db"}, 2) | {
        "Saved dB": saving
    }

    def figures() -> list[Figure]:
        curve = Curve("Worst band", result.loss_db.max(axis=0))
        return [
            line_figure("Total loss against length", "metres", "dB", result.lengths_m, [curve]),
            heat_figure(
                "Total loss by band", "metres", result.lengths_m, names, result.loss_db, "dB"
            ),
        ]

    if not any(row[-1] for row in options[1:]):
        options = [row[:-1] for row in options]
    facts = [
        ("Present length", f"{summary['present_length_m']:.4g} m"),
        ("Advice", advice[0].upper() + advice[1:]),
    ]
    return View("Best feeder", facts, [options, overview(grid, columns)], figures=figures)
