"""A figure of curves as an SVG picture, for where no script runs."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from html import escape, unescape
from itertools import groupby, pairwise
from typing import Any

from .figures import Figure

_WIDTH, _LEFT, _TITLE, _PLOT, _BELOW, _LEGEND = 720, 64, 30, 210, 40, 22
_GAP = 20
_DASHES = {"dash": "7 4", "dot": "2 3", "dashdot": "7 3 2 3", "longdash": "12 4"}

Trace = Mapping[str, Any]


@dataclass(frozen=True)
class _Axis:
    """`low` and `high` are logarithms if it is `log`. They fall on the pixels `start` and `end`."""

    low: float
    high: float
    start: float
    end: float
    log: bool = False

    def pixel(self, value: float) -> float:
        place = math.log10(max(value, 1e-300)) if self.log else value
        share = min(max((place - self.low) / (self.high - self.low), -10), 10)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> list[float]:
        if self.log and self.high - self.low > 0.8:
            steps = (1, 2, 5) if self.high - self.low < 3.2 else (1,)
            powers = range(math.floor(self.low), math.ceil(self.high) + 1)
            values = [step * 10.0**power for power in powers for step in steps]
            values = [value for value in values if self.low <= math.log10(value) <= self.high]
            return values[:: 1 + len(values) // 12]
        low, high = sorted(10**end if self.log else end for end in (self.low, self.high))
        rough = (high - low) / 7
        decade = 10.0 ** math.floor(math.log10(rough))
        step = next(size * decade for size in (1, 2, 5, 10) if size * decade >= rough)
        return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def can_draw(figure: Figure) -> bool:
    """Smith charts and heat maps need plotly."""
    return bool(figure.data) and all(
        trace.get("type", "scatter") == "scatter" and _numbers(trace, "x") for trace in figure.data
    )


def as_svg(figure: Figure) -> str:
    """Bands that have a panel each stand one below the other."""
    panels: dict[str, list[Trace]] = {}
    for trace in figure.data:
        panels.setdefault(trace.get("xaxis", "x")[1:], []).append(trace)
    shapes = [_text(8, 18, figure.title, 'font-weight="bold" font-size="14"')]
    top = _TITLE
    for number, traces in panels.items():
        shapes += _panel(figure.layout, number, traces, top)
        top += _PLOT + _BELOW
    left = _LEFT
    colours = {t["name"]: _colour(t) for t in figure.data if t.get("name")}
    for escaped, colour in colours.items():
        name = unescape(escaped)
        width = 40 + 7 * len(name)
        if left + width > _WIDTH and left > _LEFT:
            left, top = _LEFT, top + _LEGEND
        shapes.append(f'<path d="M{left} {top + 6}h18" stroke="{colour}" stroke-width="3"/>')
        shapes.append(_text(left + 23, top + 10, name))
        left += width
    height = top + _LEGEND
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
        f'viewBox="0 0 {_WIDTH} {height}" font-family="sans-serif" font-size="12" fill="#222">'
        f'<rect width="100%" height="100%" fill="#fff"/>{"".join(shapes)}</svg>'
    )


def _panel(layout: Mapping[str, Any], number: str, traces: list[Trace], top: int) -> Iterator[str]:
    right, bottom = _WIDTH - _GAP, top + _PLOT
    across, up = (layout.get(f"{name}axis{number}", {}) for name in "xy")
    x, y = _axis(across, traces, "x", _LEFT, right), _axis(up, traces, "y", bottom, top)
    for tick in y.ticks():
        yield f'<path d="M{_LEFT} {y.pixel(tick)}H{right}" stroke="#e2e2e2"/>'
        yield _text(_LEFT - 6, y.pixel(tick) + 4, f"{tick:g}", 'text-anchor="end"')
    yield f'<path d="M{_LEFT} {bottom}H{right}" stroke="#999"/>'
    for tick in x.ticks():
        yield f'<path d="M{x.pixel(tick)} {bottom}v4" stroke="#999"/>'
        yield _text(x.pixel(tick), bottom + 17, f"{tick:g}", 'text-anchor="middle"')
    yield _text((_LEFT + right) / 2, bottom + 32, _title(across), 'text-anchor="middle"')
    turned = f'text-anchor="middle" transform="rotate(-90 14 {top + _PLOT / 2})"'
    yield _text(14, top + _PLOT / 2, _title(up), turned)
    # An inner picture cuts off what lies outside it.
    size = f'x="{_LEFT}" y="{top}" width="{right - _LEFT}" height="{_PLOT}"'
    yield f'<svg {size} viewBox="{_LEFT} {top} {right - _LEFT} {_PLOT}">'
    for shade in layout.get("shapes", ()):
        if shade.get("type") == "rect" and shade.get("xref", "x") == f"x{number}":
            outline = f"M{x.pixel(shade['x0'])} {top}H{x.pixel(shade['x1'])}V{bottom}"
            yield f'<path d="{outline}H{x.pixel(shade["x0"])}" fill="#0001"/>'
    for before, trace in zip([traces[0], *traces], traces, strict=False):
        is_band = trace.get("fill") == "tonexty"
        yield from _band(before, trace, x, y) if is_band else _curve(trace, x, y)
    yield "</svg>"


def _axis(given: Mapping[str, Any], traces: list[Trace], key: str, start: int, end: int) -> _Axis:
    is_log = given.get("type") == "log" and "range" in given
    values = [value for trace in traces for value in _numbers(trace, key)] or [0.0]
    margin = 0.03 * (max(values) - min(values))
    low, high = given.get("range") or (min(values) - margin, max(values) + margin)
    if not abs(high - low) > 1e-9 * abs(high):
        low, high = low - 0.5, high + 0.5
    return _Axis(low, high, start, end, is_log)


def _band(lower: Trace, upper: Trace, x: _Axis, y: _Axis) -> Iterator[str]:
    for run in _runs(upper["x"], lower["y"], upper["y"]):
        outline = [(at, low) for at, low, _ in run] + [(at, high) for at, _, high in run[::-1]]
        yield f'<polygon points="{_points(outline, x, y)}" fill="{upper["fillcolor"]}"/>'


def _curve(trace: Trace, x: _Axis, y: _Axis) -> Iterator[str]:
    line, colour = trace.get("line", {}), _colour(trace)
    if line.get("width") == 0:
        return
    if bars := trace.get("error_y"):
        for run in _runs(trace["x"], trace["y"], bars["arrayminus"], bars["array"]):
            for at, value, below, above in run:
                ends = _points([(at, value - below), (at, value + above)], x, y)
                yield f'<polyline points="{ends}" stroke="{colour}"/>'
    dashes, radius = _DASHES.get(line.get("dash"), "none"), 1.5 if len(trace["x"]) > 30 else 4
    for run in _runs(trace["x"], trace["y"]):
        if trace.get("mode") == "markers" or len(run) == 1:
            for at, value in run:
                centre = f'cx="{x.pixel(at)}" cy="{y.pixel(value)}"'
                yield f'<circle {centre} r="{radius}" fill="{colour}"/>'
            continue
        if line.get("shape") == "hv":
            corners = [(after[0], point[1]) for point, after in pairwise(run)]
            run = [*(point for pair in zip(run, corners, strict=False) for point in pair), run[-1]]
        yield (
            f'<polyline points="{_points(run, x, y)}" fill="none" stroke="{colour}" '
            f'stroke-width="1.7" stroke-dasharray="{dashes}"/>'
        )


def _runs(*columns: Any) -> list[list[Any]]:
    """The rows between the gaps."""
    rows = zip(*columns, strict=True)
    return [list(run) for is_gap, run in groupby(rows, lambda row: None in row) if not is_gap]


def _points(points: list[Any], x: _Axis, y: _Axis) -> str:
    return " ".join(f"{x.pixel(at):g},{y.pixel(value):g}" for at, value in points)


def _numbers(trace: Trace, key: str) -> list[float]:
    return [value for value in trace.get(key, ()) if isinstance(value, int | float)]


def _colour(trace: Trace) -> str:
    return str(trace.get("line", {}).get("color", "#222"))


def _title(axis: Mapping[str, Any]) -> str:
    return str(axis.get("title", {}).get("text", ""))


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    printable = "".join(filter(str.isprintable, text))
    return f'<text x="{x}" y="{y}" {attributes}>{escape(printable)}</text>'
