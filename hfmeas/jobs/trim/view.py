"""How the advice to trim is shown."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hfmeas.analysis.trim.doubts import either
from hfmeas.analysis.trim.match import Match, swr_key
from hfmeas.analysis.trim.resonance import wider_sweep
from hfmeas.antenna.kinds import KINDS
from hfmeas.core.arrays import within
from hfmeas.core.bands import band_name
from hfmeas.core.table import Table
from hfmeas.core.text.lengths import format_length, length_unit
from hfmeas.core.text.references import ref
from hfmeas.core.uncertainty import with_bounds
from hfmeas.report.charts.figures import Curve, Figure, frequency_figure
from hfmeas.report.charts.marks import panel_ranges, with_markers
from hfmeas.report.view import Rows, View, left_out_notes

Summary = Mapping[str, Any]

_GREEN, _RED = "0,158,115", "213,94,0"


def trim_view(table: Table, match: Match) -> View:
    summary = table.summary
    order = _turn(summary) if summary["kind"] == "magnetic-loop" else _order(summary)
    now = [_now(summary), *[_bandwidth(summary)] * bool(table.points)]
    place = "in the shack" if summary["swr_at"] == "shack" else "at the antenna"
    facts = [
        ("Antenna", _antenna(summary)),
        ("Target", _mhz(summary["target_hz"])),
        *_lengths(summary),
    ]
    if table.points:
        facts.append(("SWR", f"{place}, against {summary['reference_ohm']:g} ohm"))
    return View(
        "Trimming",
        facts,
        tables=_band_table(summary),
        notes=[
            *_other_dips(summary),
            *_learning(summary),
            "Intervals hold 95 %.",
            *left_out_notes(summary),
        ],
        figures=lambda: _figures(table, match) if table.points else [],
        lead=[*order, *now, *_care(summary), *_turns(summary)],
        simulated=bool(summary.get("simulated")),
    )


def _antenna(summary: Summary) -> str:
    title = KINDS[summary["kind"]].title
    if summary.get("cut_at", "end") != "end" and summary["kind"] != "trap":
        title += " with a coil"
    if summary["kind_stated"]:
        return title
    others = [KINDS[each["kind"]].title for each in summary["kinds"][1:3] if each["share"] > 0.1]
    return f"seems {either([title, *others])}; confirm it with {ref('kind')}"


def _lengths(summary: Summary) -> list[tuple[str, str]]:
    if "arm_m" not in summary:
        return []
    length = format_length(summary["arm_m"], 4)
    if summary["arm_estimated"]:
        length = f"about {format_length(summary['arm_m'])}: judged by the resonance"
    elif summary["tip_m"]:
        length += f", of which {format_length(summary['tip_m'])} beyond the coil or trap"
    return [("Wire now" if summary["one_wire"] else "Each arm now", length)]


def _band_table(summary: Summary) -> list[Rows]:
    if len(summary["bands"]) < 2:
        return []
    rows = [
        [
            row["band"],
            f"{row['dip_hz'] / 1e6:.3f}",
            f"{row['dip_after_hz'] / 1e6:.3f}",
            f"{row['dip_swr']:.1f}",
            "yes" if row["in_band_after"] else "no",
        ]
        for row in summary["bands"]
    ]
    return [[["Band", "Dip now, MHz", "Afterwards", "Its SWR", "Then in the band"], *rows]]


def _other_dips(summary: Summary) -> list[str]:
    others = " and ".join(f"{hz / 1e6:.2f}" for hz in summary["other_dips_hz"])
    return (
        [f"The dip at {others} MHz was passed over, as less likely this wire's own."]
        if others
        else []
    )


def _turns(summary: Summary) -> list[str]:
    """Which wire comes first, where each band has its own."""
    if summary.get("bands_in_turn"):
        band = band_name(summary["target_hz"], 0.02)
        return [
            f"That is for {band}. Take the bands in this order: "
            f"{', '.join(summary['bands_wanted'])}."
        ]
    if len(summary.get("bands_wanted", ())) > 1:
        return [f"That is the best compromise for {', '.join(summary['bands_wanted'])}."]
    if summary["on_target"]:
        return []
    if summary["kind"] == "fan" and summary["kind_stated"]:
        return ["Trim the longest leg first, since it moves the others most."]
    if summary["kind"] == "trap" and summary["kind_stated"]:
        return ["Trim the highest band first, since its wire is part of every lower one."]
    return []


def _mhz(frequency_hz: float) -> str:
    return f"{frequency_hz / 1e6:.{3 if frequency_hz < 1e8 else 2}f} MHz"


def _khz(frequency_hz: float) -> str:
    return f"{frequency_hz / 1e3:.{0 if frequency_hz > 1e4 else 1}f} kHz"


def _small(*lengths_m: float) -> tuple[str, list[str]]:
    """Centimetres or inches, and the sizes in them, all as finely as the first needs."""
    name, per_metre = length_unit()
    unit, scale = ("in", 12 * per_metre) if name == "ft" else ("cm", 100.0)
    first = abs(lengths_m[0]) * scale
    decimals = 0 if first >= 10 else 1 if first >= 0.5 else 2
    sizes = [abs(length) * scale for length in lengths_m]
    return unit, [f"{size:.{decimals * (size < 20)}f}" for size in sizes]


def _wire(summary: Summary) -> str:
    """What is cut."""
    kind, place = KINDS[summary["kind"]], summary["cut_at"]
    part = "trap" if kind.name == "trap" else "coil"
    if place == "tip" and kind.name != "whip":
        return "the tip" if summary["one_wire"] else f"each tip, beyond the {part}"
    if place == "inner" and (summary["kind_stated"] or summary["tip_m"] or kind.name != "trap"):
        return f"{'the' if summary['one_wire'] else 'each'} inner wire, before the {part}"
    if summary["kind_stated"] or kind.name == "loop":
        return kind.wire
    return "the wire" if summary["one_wire"] else "each arm"


def _order(summary: Summary) -> list[str]:
    """Two sentences: what to do, and how much is needed in all."""
    change_m, low_m, high_m = (summary[key] for key in with_bounds("change_m"))
    likely_m, wire = summary["likely_change_m"], _wire(summary)
    if summary["on_target"]:
        unit, (most,) = _small(max(-low_m, high_m))
        return ["Leave it as it is", f"(it is right to within {most} {unit})."]
    unit, (size, low, high) = _small(change_m or likely_m, low_m, high_m)
    least, most = (high, low) if likely_m < 0 else (low, high)
    bounds = (
        f"between cutting {low} and adding {high}" if low_m < 0 < high_m else f"{least} to {most}"
    )
    cut, add = (
        ("Slide {1} in by {0}", "Draw {1} out by {0}")
        if summary["kind"] == "whip"
        else ("Cut {} from {}", "Add {} to {}")
    )
    order = (add if change_m > 0 else cut).format(f"{size} {unit}", wire)
    if summary["dip_outside_sweep"]:
        state = "Too long" if likely_m < 0 else "Too short"
        return [f"{state}: sweep more widely", f"(it needs {bounds} {unit})."]
    if change_m == 0:
        return [f"Cut nothing yet: fold back {size} {unit} of {wire}", f"({bounds} {unit})."]
    if summary["is_trial"]:
        return [f"{order}, as a trial", f"(it needs {bounds} {unit} in all)."]
    return [order, f"({bounds} {unit})."]


def _turn(summary: Summary) -> list[str]:
    change = summary["capacitance_change"]
    if summary["on_target"]:
        return ["Leave it as it is", "(a magnetic loop is never cut)."]
    way = "less" if change < 0 else "more"
    return [
        f"Cut nothing: turn the capacitor to {way} capacitance",
        f"(by about {abs(change):.1%}).",
    ]


def _now(summary: Summary) -> str:
    at_hz, swr = summary["resonance_hz"], summary["resonance_swr"]
    offset_hz = at_hz - summary["target_hz"]
    reach_hz = max(summary["resonance_high_hz"] - at_hz, at_hz - summary["resonance_low_hz"])
    side = "above" if offset_hz > 0 else "below"
    place = f"{_mhz(at_hz)} +-{_khz(reach_hz)}, {_khz(abs(offset_hz))} {side} the target"
    if summary["dip_outside_sweep"]:
        edge_hz = summary["resonance_high_hz" if offset_hz < 0 else "resonance_low_hz"]
        return f"Its dip lies {side} {_mhz(edge_hz)}: {wider_sweep(at_hz)}."
    if summary["aim"] == "lowest-swr" and math.isfinite(swr):
        return f"Its lowest SWR, {swr:.2f}, is now at {place}."
    if not math.isfinite(swr):
        return f"It now resonates at {place}."
    sentence = f"It now resonates at {place}, with an SWR of {swr:.2f}."
    if swr - summary["min_swr"] > 0.05 and not summary["min_swr_at_edge"]:
        sentence += (
            f" The lowest SWR is {summary['min_swr']:.2f}, at {_mhz(summary['min_swr_hz'])}."
        )
    return sentence


def _bandwidth(summary: Summary) -> str:
    start_hz, stop_hz = summary["swr_2_start_hz"], summary["swr_2_stop_hz"]
    if start_hz and stop_hz:
        span = f"{_mhz(start_hz).removesuffix(' MHz')} to {_mhz(stop_hz)}"
        return f"The SWR is below 2 from {span}: {_khz(stop_hz - start_hz)} wide."
    if start_hz:
        return f"The SWR is below 2 from {_mhz(start_hz)} to beyond the end of the sweep."
    if stop_hz:
        return f"The SWR is below 2 from before the start of the sweep to {_mhz(stop_hz)}."
    if summary["min_swr"] < 2:
        return "The SWR is below 2 all through the sweep."
    if summary["min_swr_at_edge"]:
        return "The SWR does not fall to 2 within the sweep."
    return "The SWR does not fall to 2 here, and trimming will hardly change that."


def _care(summary: Summary) -> list[str]:
    change_m = summary["change_m"]
    if summary["on_target"] or not math.isfinite(change_m) or change_m == 0:
        return []
    if summary["dip_outside_sweep"]:
        unit, (size,) = _small(change_m)
        return [f"It is safe to cut {size} {unit} from {_wire(summary)}."] if change_m < 0 else []
    if summary["kind"] == "whip":
        return ["Cut a whip only when it slides in no farther, and then at its foot."]
    if change_m > 0:
        return ["Add a little more, and fold back what is too much."]
    return (
        ["Then sweep again: the next advice learns from this cut."] if summary["is_trial"] else []
    )


def _learning(summary: Summary) -> list[str]:
    weight = summary.get("last_cut_weight")
    if weight is None:
        return []
    if weight == 0:
        return ["The last cut was too small or too odd to learn from: the model alone counts."]
    unit, (step,) = _small(summary["arm_m"] / 100)
    shift = _khz(summary["sensitivity"] * summary["resonance_hz"] / 100)
    return [f"The last cut counts {weight:.0%}, the model the rest: {step} {unit} move it {shift}."]


def swr_figure(table: Table, match: Match, target_hz: float | None) -> Figure:
    """The SWR from 1 to a few times its minimum, with the 2:1 line, its band, and the target."""
    points, grid = table.points, table.points["frequency_hz"]
    against = f"against {table.summary['reference_ohm']:g} ohm"
    key = swr_key(table)
    in_shack = key == "input_swr" or table.summary.get("swr_at") == "shack"
    title = f"SWR in the shack, {against}" if in_shack else f"SWR {against}"
    curve = Curve.of("SWR", points, key)
    if curve.high is not None:
        # The band's open end is drawn to beyond the top of the plot.
        curve = replace(curve, high=np.where(np.isnan(curve.high), np.inf, curve.high))
    figure = frequency_figure(title, "SWR", grid, [curve])
    figure.layout["showlegend"] = False
    shapes = figure.layout["shapes"]
    line = {"color": f"rgb({_GREEN})", "width": 1, "dash": "dash"}
    for x, (start, stop) in (panel_ranges(figure) or {"x": grid[[0, -1]] / 1e6}).items():
        axes = {"xref": x, "yref": f"y{x[1:]}"}
        holds_match = start <= match.frequency_hz / 1e6 <= stop
        shown = points[key][within(grid / 1e6, start, stop)]
        lowest = match.swr if holds_match else np.min(shown, initial=np.inf, where=shown >= 1)
        top = max(4.0, 3 * lowest) if math.isfinite(lowest) else 10.0
        figure.layout[f"yaxis{x[1:]}"]["range"] = [1, float(top)]
        two = {"type": "line", "xref": f"{x} domain", "x0": 0, "x1": 1, "y0": 2, "y1": 2}
        shapes.append(axes | two | {"line": line})
        if holds_match and match.swr < 2:
            edges = [hz and hz / 1e6 for hz in (match.start_hz, match.stop_hz)]
            band = {"type": "rect", "x0": float(edges[0] or start), "x1": float(edges[1] or stop)}
            band |= {"y0": 1, "y1": 2, "fillcolor": f"rgba({_GREEN},0.18)", "line": {"width": 0}}
            shapes.append(axes | band | {"layer": "below"})
    return _with_target(figure, grid, target_hz)


def _with_target(figure: Figure, grid: np.ndarray, target_hz: float | None) -> Figure:
    if target_hz is None:
        return figure
    if grid[0] <= target_hz <= grid[-1]:
        return with_markers(figure, {"target": target_hz}, f"rgb({_RED})")
    # A target outside the sweep is named at the edge that is nearest to it.
    is_below = target_hz < grid[0]
    label = {"xref": "paper", "x": 0 if is_below else 1, "yref": "paper", "y": 1, "yanchor": "top"}
    label |= {"showarrow": False, "text": "\u2190 target" if is_below else "target \u2192"}
    figure.layout["annotations"].append(label | {"font": {"color": f"rgb({_RED})"}})
    return figure


def _figures(table: Table, match: Match) -> list[Figure]:
    """Of the resonance and the target, with some room to either side."""
    summary, grid = table.summary, table.points["frequency_hz"]
    marks = [summary["resonance_hz"], summary["target_hz"], match.start_hz, match.stop_hz]
    known = [mark for mark in marks if mark]
    start, stop = grid.searchsorted([0.95 * min(known), 1.05 * max(known)])
    shown = slice(max(start - 2, 0), stop + 2)
    near = replace(table, points={key: values[shown] for key, values in table.points.items()})
    grid = grid[shown]
    curves = [Curve.of("X", near.points, "x_ohm"), Curve.of("R", near.points, "r_ohm")]
    impedance = frequency_figure("Impedance at the antenna", "ohm", grid, curves)
    return [
        swr_figure(near, match, summary["target_hz"]),
        _with_target(impedance, grid, summary["target_hz"]),
    ]
