"""How a proposed bridge is shown: a list of parts, and the sketch's constants."""

from collections.abc import Mapping
from typing import Any

from hfmeas.core.table import Table
from hfmeas.core.text.rounding import significant
from hfmeas.report.view import View, column, overview


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _parts(summary: Mapping[str, Any]) -> list[list[str]]:
    def shown(key: str, unit: str, scale: float = 1.0) -> str:
        return f"{significant(summary[key] * scale, 2)} {unit}"

    def picofarads(key: str) -> str:
        return f"{_rounded(1e12 * summary[key], 3):g} pF"

    def ohms(key: str) -> str:
        value = summary[key]
        return f"{value / 1e3:g} kohm" if value >= 1e3 else f"{value:g} ohm"

    core = f"{shown('flux_density_peak_t', 'mT peak', 1e3)}, {shown('core_w', 'W')}"
    current = shown("capacitor_current_a", "A")
    return [
        ["Part", "Value", "Each takes"],
        ["T1, T2", f"{summary['turns']} turns on {summary['core']}", core],
        ["Their sleeves", summary["sleeve"], shown("line_voltage_v", "V rms", 0.5)],
        ["R1 burden", ohms("burden_ohm"), shown("burden_w", "W")],
        [
            "C1 upper",
            picofarads("upper_capacitor_f"),
            f"{shown('capacitor_peak_v', 'V peak')}, {current}",
        ],
        ["C2 lower", f"{picofarads('lower_capacitor_f')} with trimmer", current],
        ["R2 bleed", ohms("bleed_ohm"), ""],
        ["R3 quadrature", ohms("quadrature_ohm"), shown("quadrature_resistor_w", "W")],
        ["C3 quadrature", picofarads("quadrature_capacitor_f"), ""],
        ["D", "1N5711", shown("diode_reverse_v", "V reverse")],
        ["R4 series", ohms("series_ohm"), ""],
        ["R5 output", ohms("output_ohm"), ""],
    ]


def bridge_design_view(table: Table) -> View:
    summary, points = table.summary, table.points
    line = (significant(summary[key], 3) for key in ("line_voltage_v", "line_current_a"))
    # The sketch takes whole numbers, and the parts' tolerances leave no more digits than these.
    constants = (
        f"NULL_OHM {summary['null_ohm']:.0f}, "
        f"FULL_SCALE_W {_rounded(summary['full_scale_w'], 2):.0f}, "
        f"QUADRATURE_HZ {round(summary['quadrature_hz'], -3):.0f}"
    )
    facts = [
        ("For", f"{summary['power_w']:g} W net, at an SWR of up to {summary['max_swr']:g}"),
        ("Forward power", f"up to {significant(summary['forward_w'], 3)} W"),
        ("On the line", "up to {} V or {} A rms".format(*line)),
        ("In the sketch", constants),
    ]
    columns = {
        "Flux mT peak": column(points, "flux_density_peak_t", 1e3, digits=2),
        "C1 current A": column(points, "capacitor_current_a", digits=2),
        "Quadrature deg": lambda index: f"{points['quadrature_deg'][index]:.0f}",
    }
    notes = [
        "Stress is for a steady carrier on a balanced line. Rate R1, R3 and C1 for twice that.",
        "The circuit is in docs/bridge.md. It has not been built.",
    ]
    tables = [_parts(summary), overview(points["frequency_hz"], columns)]
    return View(f"Two-wire bridge for {summary['null_ohm']:g} ohm", facts, tables, notes)
