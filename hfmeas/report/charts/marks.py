"""What is added to a finished frequency figure: a held trace, markers and a target."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .figures import Figure

_BLACK = "#222"


def with_reference(figure: Figure, held: Figure | None) -> Figure:
    """With the first curve of an earlier figure, in grey."""
    if held is None:
        return figure
    curves = [trace for trace in held.data if "name" in trace]
    first = [trace for trace in curves if trace.get("legendgroup") == "0"] or curves[:1]
    if panel_ranges(held) != panel_ranges(figure):
        # Each panel shows what falls within its own span.
        axes = [{"xaxis": x, "yaxis": f"y{x[1:]}"} for x in panel_ranges(figure) or ["x"]]
        first = [trace | each for trace in first for each in axes]
    first = [trace | {"showlegend": False} if n else trace for n, trace in enumerate(first)]
    style = {
        "name": "Held",
        "legendgroup": "held",
        "line": {"color": "#777", "dash": "dashdot", "width": 1.5},
    }
    return replace(figure, data=[*figure.data, *(trace | style for trace in first)])


def panel_ranges(figure: Figure) -> dict[str, list[float]]:
    """The span of each panel, by the name of its axis. Empty for a figure without panels."""
    return {
        key.replace("axis", ""): axis["range"]
        for key, axis in figure.layout.items()
        if key.startswith("xaxis") and "domain" in axis
    }


def with_markers(figure: Figure, markers_hz: Mapping[str, float], colour: str = _BLACK) -> Figure:
    """With a vertical line for each, under its label, in the panel that holds it."""
    if "shapes" not in figure.layout:
        return figure
    shapes, labels = list(figure.layout["shapes"]), list(figure.layout["annotations"])
    panels = panel_ranges(figure) or {"x": [-float("inf"), float("inf")]}
    for text, hz in markers_hz.items():
        mhz = float(hz) / 1e6
        for x in (x for x, (start, stop) in panels.items() if start <= mhz <= stop):
            axes: dict[str, Any] = {"xref": x, "yref": f"y{x[1:]} domain"}
            line = {"type": "line", "x0": mhz, "x1": mhz, "y0": 0, "y1": 1}
            shapes.append(axes | line | {"line": {"color": colour, "width": 1.2}})
            label = {"x": mhz, "y": 1, "yanchor": "top", "showarrow": False, "text": text}
            labels.append(axes | label | {"bgcolor": colour, "font": {"color": "#fff", "size": 11}})
    return replace(figure, layout=figure.layout | {"shapes": shapes, "annotations": labels})
