"""How a time-domain result is shown."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hfmeas.analysis.tdr.stated import SOLID_COAX_VELOCITY_FACTOR
from hfmeas.core.table import Table
from hfmeas.core.text.lengths import format_length, length_as, length_unit, length_words
from hfmeas.core.text.references import ref
from hfmeas.core.text.rounding import with_interval
from hfmeas.core.units import format_frequency
from hfmeas.report.charts.figures import Curve, Figure, line_figure
from hfmeas.report.view import View
from hfmeas.report.wording import amount

_ENDS = {"impedance rises": "open or high", "impedance falls": "shorted or low"}
_ROLES = {
    "port": "the analyzer's port",
    "fault": "a fault",
    "end": "the end",
    "multiple": "a multiple",
    "beyond": "beyond the end",
}
_MARKS = {
    "port": ("Port", "square-open", "#555"),
    "fault": ("Fault", "triangle-down", "#d55e00"),
    "end": ("End", "diamond", "#009e73"),
    "multiple": ("Multiple", "circle-open", "#555"),
    "beyond": ("Beyond the end", "x-thin-open", "#555"),
}


def proposal_note(summary: dict[str, float]) -> str:
    start, stop = (
        format_frequency(summary[f"proposed_{e}_hz"]).replace(" ", "") for e in ("start", "stop")
    )
    points = int(summary["proposed_points"])
    return f"For this length, sweep with: {ref(start_hz=start, stop_hz=stop, points=points)}"


def tdr_view(table: Table) -> View:
    summary, points = dict(table.summary), table.points
    reach_m, (unit, scale) = summary["resolution_m"] / 2, length_unit()

    def place(distance_m: float) -> str:
        return with_interval(*(scale * (distance_m + off_m) for off_m in (0, -reach_m, reach_m)))

    facts = [
        ("End of the line", _end(summary)),
        ("Velocity factor", f"{summary['velocity_factor']:.3g}"),
        ("Resolution", f"{format_length(summary['resolution_m'], 2)} ({summary['window']} window)"),
        ("Range", format_length(summary["range_m"], 2)),
    ]
    rows = [
        [
            place(echo["distance_m"]),
            _ROLES[echo["role"]],
            f"{echo['reflection']:.3f}",
            "" if echo["size"] is None else f"{echo['size']:.2f}",
            "" if echo["size"] is None else echo["kind"],
        ]
        for echo in summary["echoes"]
    ]
    tables = (
        [[[f"Echo at {unit}", "From", "Received", "At its place", "Kind"], *rows]] if rows else []
    )
    lead = _places(summary) + _verdict(summary, {notice.code for notice in table.warnings})
    notes = [proposal_note(summary)] if "proposed_points" in summary else []

    def figures() -> list[Figure]:
        def figure(title: str, unit: str, *curves: Curve) -> Figure:
            along = f"{length_words()[1]} from the analyzer"
            return line_figure(title, along, unit, scale * points["distance_m"], curves)

        echoes = Curve("Envelope", points["reflection"]), Curve("Impulse", points["impulse"])
        drawn = [_marked(figure("Echoes", "reflection", *echoes), summary["echoes"])]
        if np.isfinite(points["step"]).any():
            on_line = points["distance_m"] < (summary["length_m"] or np.inf) - 2 * reach_m
            profile = Curve("Impedance", np.where(on_line, points["impedance_ohm"], np.nan))
            drawn.append(figure("Step response", "reflection", Curve("Step", points["step"])))
            drawn.append(figure("Impedance along the line", "ohm", profile))
        return drawn

    return View("Time-domain reflectometry", facts, tables, notes, figures, lead)


def _places(summary: Mapping[str, Any]) -> list[str]:
    """Where the faults and the end are, as finely as the sweep resolves them."""
    reach_m, (unit, scale) = summary["resolution_m"] / 2, length_unit()

    def place(distance_m: float) -> str:
        return amount(scale * max(distance_m - reach_m, 0), scale * (distance_m + reach_m), unit)

    said = []
    if faults := [place(fault["distance_m"]) for fault in summary["faults"]]:
        many = len(faults) > 1
        nearest = "The nearest" if many else "It"
        said.append(f"{len(faults)} fault{'s' * many} found.")
        said.append(f"{nearest} lies {faults[0]} from the analyzer.")
    if summary["length_m"] is not None:
        said.append(f"The line seems to end {place(summary['length_m'])} from the analyzer.")
    return said


def _end(summary: Mapping[str, Any]) -> str:
    if summary["length_m"] is None:
        return "no echo: the line is matched, very lossy, or longer than the range"
    kind = _ENDS.get(summary["end"], summary["end"])
    length = length_as(summary["length_m"], ".3g")
    return f"{length}, {summary['delay_s'] * 1e9:.3g} ns one way ({kind})"


def _verdict(summary: Mapping[str, Any], codes: set[str]) -> list[str]:
    """Only a line whose end was found where it should be is called free of faults."""
    check = summary["end_check"]

    def if_no_fault(words: str) -> list[str]:
        return [] if summary["faults"] else [words]

    if "step-too-coarse" in codes:
        return ["The end cannot be checked with this sweep."]
    if check in ("early", "late"):
        return ["The line does not end where it should."]
    if check == "agrees":
        return if_no_fault("No fault before the end, which is where it should be.")
    if summary["length_m"] is None:
        return if_no_fault(
            "Nothing on the line echoes. A matched end is no fault, but leaves the length "
            "unchecked: open or short it for that."
        )
    notes = if_no_fault("No echo before the one that is taken for the end.")
    if summary["stated_length_m"] is None:
        return [
            *notes,
            f"A cut looks like an end. To tell them apart, give {ref('length_m')} too.",
        ]
    notes.append("The velocity factor follows from the length, so a cut could pass unseen.")
    solid_m = summary["length_m"] * SOLID_COAX_VELOCITY_FACTOR / summary["velocity_factor"]
    # Only beyond the error of pacing, and only for coax.
    if solid_m < 0.93 * summary["length_m"] and summary["reference_ohm"] < 150:
        notes.append(
            f"If this is solid coax, and not foam, it ends at {length_as(solid_m, '.1f')}."
        )
    return [*notes, f"To check the end, give {ref('velocity_factor')} or {ref('line')} too."]


def _marked(figure: Figure, echoes: Sequence[Mapping[str, Any]]) -> Figure:
    """With a symbol on each echo, and the distance of each fault and of the end."""
    data = list(figure.data)
    for role, (name, symbol, colour) in _MARKS.items():
        if marked := [echo for echo in echoes if echo["role"] == role]:
            data.append(
                {
                    "type": "scatter",
                    "name": name,
                    "mode": "markers+text" if role in ("fault", "end") else "markers",
                    "x": [round(echo["distance_m"] * length_unit()[1], 3) for echo in marked],
                    "y": [round(echo["reflection"], 4) for echo in marked],
                    "text": [length_as(echo["distance_m"], ".1f") for echo in marked],
                    "textposition": "top center",
                    "cliponaxis": False,
                    "marker": {"symbol": symbol, "color": colour, "size": 9},
                }
            )
    return replace(figure, data=data)
