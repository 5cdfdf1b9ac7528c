"""How a sweep and a calibration are shown."""

from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.core.units import format_frequency, format_span
from hfmeas.report.charts.figures import Curve, Figure, band_figures, frequency_figure, smith_figure
from hfmeas.report.doubts import with_doubts
from hfmeas.report.leads import swr_by_band
from hfmeas.report.view import View, column, left_out_notes, overview
from hfmeas.report.wording import amount_of, bounds, places_of

_CORRECTIONS = {
    "unknown": "not recorded",
    "none": "none: this is raw data",
    "instrument": "the analyzer's own",
    "hfmeas": "hfmeas calibration",
}


def sweep_facts(sweep: Sweep) -> list[tuple[str, str]]:
    """Those beyond its source, date and instrument, which `Result.citing` adds to any view."""
    origin, grid = sweep.provenance, sweep.frequency_hz
    facts = [
        ("Sweep", f"{format_span(grid[0], grid[-1])}, {len(grid)} points" if len(grid) > 1 else ""),
        ("Correction", f"{_CORRECTIONS[origin.correction]} {origin.calibration_id}".strip()),
    ]
    return [(label, value) for label, value in facts if value] if origin.source else []


def sweep_view(sweep: Sweep, table: Table) -> View:
    points, grid = table.points, sweep.frequency_hz
    swr, lowest_hz = column(points, "swr"), table.summary["min_swr_hz"]
    lowest = f"{swr(int(grid.searchsorted(lowest_hz)))} at {format_frequency(lowest_hz)}"
    columns = {
        "R ohm": column(points, "r_ohm"),
        "X ohm": column(points, "x_ohm"),
        f"SWR {sweep.reference_ohm:g}": swr,
    }

    def figures() -> list[Figure]:
        impedance = [Curve.of("R", points, "r_ohm"), Curve.of("X", points, "x_ohm")]
        return [
            frequency_figure("Impedance", "ohm", grid, impedance),
            frequency_figure("SWR", "SWR", grid, [Curve.of("SWR", points, "swr")], log=True),
            smith_figure("Smith chart", grid, {"S11": sweep.impedance_ohm}, sweep.reference_ohm),
        ]

    facts = [*sweep_facts(sweep), ("Lowest SWR", lowest)]
    view = View(
        "Sweep",
        facts,
        [overview(grid, columns)],
        left_out_notes(table.summary),
        figures,
        lead=_sweep_lead(table),
        report_figures=lambda: band_figures(
            "SWR on each band", "SWR", grid, [Curve.of("SWR", points, "swr")], log=True
        ),
    )
    return with_doubts(view, table.warnings)


def _sweep_lead(table: Table) -> list[str]:
    points, summary, grid = table.points, table.summary, table.points["frequency_hz"]
    if summary["correction"] == "none":
        return [
            "This is raw data. Its figures are not the antenna's until it is corrected "
            f"({ref('calibration')})."
        ]
    subject = f"the SWR against {summary['reference_ohm']:g} ohm"
    said = swr_by_band(*bounds(points, "swr"), places_of(grid), subject)
    size = amount_of(points, "swr", at=min(grid.searchsorted(summary["min_swr_hz"]), len(grid) - 1))
    if len(grid) > 1 and size != "unknown":
        at = format_frequency(summary["min_swr_hz"])
        said.append(f"The lowest reading of the whole sweep is at {at}: {size}.")
    return said


def calibration_view(table: Table) -> View:
    points, summary, grid = table.points, table.summary, table.points["frequency_hz"]
    names = {"Directivity": "directivity_db", "Tracking": "tracking_db", "Match": "source_match_db"}
    facts = [
        ("Id", summary["id"]),
        ("Span", f"{format_span(grid[0], grid[-1])}, {len(grid)} points"),
        ("Load", f"{summary['load_ohm']:g} ohm"),
    ]
    rows = overview(grid, {f"{n} dB": column(points, key, digits=3) for n, key in names.items()})
    curves = [Curve.of(name, points, key) for name, key in names.items()]
    return View(
        "Calibration",
        facts,
        [rows],
        figures=lambda: [frequency_figure("The errors that are removed", "dB", grid, curves)],
        lead=[
            f"This calibration corrects sweeps of {format_span(grid[0], grid[-1])}, taken with "
            "the same analyzer and cable.",
            f"It is right only if its load standard was {summary['load_ohm']:g} ohm.",
        ],
    )
