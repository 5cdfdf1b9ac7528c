"""How a time-domain result is shown."""

import numpy as np

from hfmeas.report.figures import Curve, Figure, line_figure
from hfmeas.report.view import View
from hfmeas.rounding import significant, with_interval
from hfmeas.table import Table
from hfmeas.units import format_frequency

_ENDS = {"impedance rises": "open or high", "impedance falls": "shorted or low"}


def proposal_note(summary: dict[str, float]) -> str:
    start, stop = (
        format_frequency(summary[f"proposed_{e}_hz"]).replace(" ", "") for e in ("start", "stop")
    )
    points = summary["proposed_points"]
    return f"For this length, sweep with: --start {start} --stop {stop} --points {points}"


def tdr_view(table: Table) -> View:
    summary, points = dict(table.summary), table.points
    reach_m = summary["resolution_m"] / 2

    def place(distance_m: float) -> str:
        return with_interval(distance_m, distance_m - reach_m, distance_m + reach_m)

    if summary["length_m"] is None:
        end = "no echo: the line is matched, very lossy, or longer than the range"
    else:
        kind = _ENDS.get(summary["end"], summary["end"])
        end = f"{summary['length_m']:.3g} m, {summary['delay_s'] * 1e9:.3g} ns one way ({kind})"
    facts = [
        ("End of the line", end),
        ("Velocity factor", f"{summary['velocity_factor']:.3g}"),
        ("Resolution", f"{significant(summary['resolution_m'], 2)} m ({summary['window']} window)"),
        ("Range", f"{significant(summary['range_m'], 2)} m"),
    ]
    faults = [
        [place(f["distance_m"]), f"{f['reflection']:.2f}", f["kind"]] for f in summary["faults"]
    ]
    tables = [[["Fault at m", "Reflection", "Kind"], *faults]] if faults else []
    notes = [] if faults else ["No fault before the end."]
    if "proposed_points" in summary:
        notes.append(proposal_note(summary))

    def figures() -> list[Figure]:
        def figure(title: str, unit: str, *curves: Curve) -> Figure:
            return line_figure(
                title, "metres from the analyzer", unit, points["distance_m"], curves
            )

        echoes = Curve("Envelope", points["reflection"]), Curve("Impulse", points["impulse"])
        drawn = [figure("Echoes", "reflection", *echoes)]
        if np.isfinite(points["step"]).any():
            on_line = points["distance_m"] < (summary["length_m"] or np.inf) - 2 * reach_m
            profile = Curve("Impedance", np.where(on_line, points["impedance_ohm"], np.nan))
            drawn.append(figure("Step response", "reflection", Curve("Step", points["step"])))
            drawn.append(figure("Impedance along the line", "ohm", profile))
        return drawn

    return View("Time-domain reflectometry", facts, tables, notes, figures)
