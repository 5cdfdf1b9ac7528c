"""A view as the output of a notebook's cell. It holds no script, and needs no network.

Each plot comes in two forms. Front ends that know plotly's type, such as VS Code and JupyterLab
beside the plotly package, draw that. All others, and nbconvert, show the picture.
"""

from collections.abc import Sequence
from html import escape
from typing import Any, TypeAlias

from hfmeas.core.errors import Notice

from .charts.figures import Figure
from .charts.pictures import as_svg, can_draw
from .doubts import with_doubts
from .page import PLOT_CONFIG, view_html, warnings_html
from .text import as_text
from .view import SIMULATED, View

Output: TypeAlias = dict[str, Any]
"""The same thing in several forms, by MIME type."""

# A view's first figures are its main ones. All of them would fill several screens.
_MOST_FIGURES = 2
_TITLE_PX = 30
# Colours are inherited or translucent, to suit dark themes too.
_STYLE = """<style>
.hfmeas dl { display: grid; grid-template-columns: fit-content(45%) 1fr; gap: 2px 16px; }
div.hfmeas dl dt, div.hfmeas dl dd { float: none; width: auto; margin: 0; padding: 0; }
div.hfmeas .scroll { overflow-x: auto; }
div.hfmeas .scroll table { margin: .6em 0; table-layout: auto; }
div.hfmeas .scroll th, div.hfmeas .scroll td {
  white-space: nowrap; max-width: none; padding: 3px 8px; text-align: right; }
div.hfmeas .scroll .words { text-align: left; }
div.hfmeas p { margin: .4em 0; }
div.hfmeas .warning { border-left: 5px solid #d55e00; background: #d55e0018; padding: 4px 10px; }
div.hfmeas .simulated { background: #ffd83d; color: #000; font-weight: 700; padding: 4px 10px; }
</style>"""


def cell_outputs(view: View, warnings: Sequence[Notice]) -> list[Output]:
    words = {"text/html": _words_html(view, warnings), "text/plain": as_text([view], warnings)}
    return [words, *map(_plot, _figures(view))]


def cell_html(view: View, warnings: Sequence[Notice]) -> str:
    """The same in one piece, with pictures for plots."""
    pictures = (f"<div>{as_svg(figure)}</div>" for figure in _figures(view) if can_draw(figure))
    return _words_html(view, warnings) + "".join(pictures)


def _figures(view: View) -> list[Figure]:
    return sorted(view.figures(), key=lambda figure: not can_draw(figure))[:_MOST_FIGURES]


def _words_html(view: View, warnings: Sequence[Notice]) -> str:
    banner = f'<p class="simulated">{escape(SIMULATED)}</p>' if view.simulated else ""
    # The other two classes keep MathJax from reading a name with $ signs as a formula.
    return (
        f'{_STYLE}<div class="hfmeas tex2jax_ignore mathjax_ignore">{banner}'
        f"<p><b>{escape(view.title)}</b></p>"
        f"{view_html(with_doubts(view, warnings))}{warnings_html(warnings)}</div>"
    )


def _plot(figure: Figure) -> Output:
    layout = figure.layout | {
        "title": {"text": escape(figure.title), "x": 0, "font": {"size": 14}},
        "height": figure.height_px + _TITLE_PX,
        "margin": figure.layout["margin"] | {"t": figure.layout["margin"]["t"] + _TITLE_PX},
    }
    plot = {"data": figure.data, "layout": layout, "config": PLOT_CONFIG}
    output: Output = {
        "application/vnd.plotly.v1+json": plot,
        "text/plain": f"[Plot: {figure.title}]",
    }
    if can_draw(figure):
        output["image/svg+xml"] = as_svg(figure)
    else:
        output["text/plain"] = f"[Plot: {figure.title}. It needs a front end that knows plotly.]"
    return output
