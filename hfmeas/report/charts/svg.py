"""The strokes that pictures are drawn with, as inline SVG.

What is to be changed is orange, and also heavier or on a halo, so that no meaning rests on colour.
"""

from html import escape

INK, GREY, METAL, CHANGE, HALO = "#222", "#666", "#cfd4da", "#b34700", "#ffe9b8"


def wire(path: str, colour: str = INK, width: float = 2.5) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def new_wire(path: str) -> str:
    return wire(path, CHANGE, 4.5)


def text(x: float, y: float, words: str, colour: str = INK, anchor: str = "middle") -> str:
    weight = 700 if colour == CHANGE else 400
    style = f'fill="{colour}" font-weight="{weight}" text-anchor="{anchor}"'
    return f'<text x="{x}" y="{y}" {style}>{escape(words)}</text>'


def box(x: int, y: int, width: int, height: int, fill: str = "#fff", edge: str = INK) -> str:
    size = f'x="{x}" y="{y}" width="{width}" height="{height}"'
    return f'<rect {size} rx="4" fill="{fill}" stroke="{edge}" stroke-width="2"/>'


def halo(x: int, y: int, width: int, height: int) -> str:
    return box(x, y, width, height, HALO, "none")


def dots(x: int, *heights: int, colour: str = INK) -> str:
    return "".join(f'<circle cx="{x}" cy="{y}" r="5" fill="{colour}"/>' for y in heights)


def drawing(subject: str, heading: str, shapes: str) -> str:
    """One `<svg>` of 520 by 170."""
    return (
        '<svg viewBox="0 0 520 170" width="100%" role="img" '
        f'aria-label="{subject}: {escape(heading)}" font-family="Arial, Helvetica, sans-serif" '
        'font-size="17" stroke-linecap="round" stroke-linejoin="round">'
        f"{box(0, 0, 520, 170, edge='none')}"
        f'<text x="4" y="21" font-size="19" font-weight="700" fill="{INK}">'
        f"{escape(heading)}</text>{shapes}</svg>"
    )
