"""AntScope2's `.asd`, from RigExpert's analyzers.

JSON: `DotsNumber`, and `Measurements` with `fq` in MHz and the series `r` and `x` in ohms.
The source is `Measurements::saveData` in AntScope2.
"""

import re

import numpy as np

from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.files.foreign.json_text import number_in, parse_json
from hfmeas.files.foreign.rows import Lines
from hfmeas.files.foreign.touchstone import in_hertz

from .impedances import impedance_sweep


def parse_antscope(text: str, name: str) -> Sweep:
    document = parse_json(text, name)
    points = document.get("Measurements")
    if not isinstance(points, list) or not points:
        raise InputError(f"{name} is AntScope's, but holds no measurements.")
    lines = Lines(name, [""] * len(points), _line_numbers(text, len(points)))
    if (stated := number_in(document, "DotsNumber")) > len(points):
        raise lines.error(
            -1, f"the sweep ends after {len(points)} of the {stated:g} points of its DotsNumber."
        )
    megahertz, r_ohm, x_ohm = np.array(
        [[number_in(point, key) for point in points] for key in ("fq", "r", "x")]
    )
    provenance = Provenance(source=name, instrument="AntScope")
    return impedance_sweep(lines, in_hertz(megahertz, 1e6), r_ohm + 1j * x_ohm, provenance)


def _line_numbers(text: str, count: int) -> list[int]:
    """Of each point's opening brace."""
    start = max(text.find('"Measurements"'), 0)
    line = text.count("\n", 0, start) + 1
    numbers = []
    for mark in re.finditer(r"[{\n]", text[start:]):
        if mark[0] == "\n":
            line += 1
        else:
            numbers.append(line)
    return (numbers + [line] * count)[:count]
