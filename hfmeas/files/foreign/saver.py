"""NanoVNA-Saver's `.cal` files: Hz, then short, open and load, and perhaps two-port terms."""

import re

from hfmeas.calibration.sol import Calibration
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Provenance, Sweep

from .rows import Lines, RowFormat, parse_rows, rising
from .touchstone import complex_values


def is_saver_calibration(text: str) -> bool:
    head = text[:5000].lower()
    return "calibration data for nanovna-saver" in head or bool(
        re.search(r"shortr\W+shorti\W+openr", head)
    )


def parse_saver_calibration(text: str, name: str) -> Calibration:
    """The standards are taken as ideal. A header may name more columns than the rows hold."""
    all_lines = text.split("\n")
    numbers = [n for n, line in enumerate(all_lines, 1) if line.strip(' \t,;"')[:1] not in "#!"]
    if not numbers:
        raise InputError(f"{name} holds no data rows. The file may be cut off.")
    lines = Lines(
        name, [all_lines[n - 1].strip() for n in numbers], numbers, numbers[-1] == len(all_lines)
    )
    rows = parse_rows(lines, RowFormat.of(lines.texts))
    if rows.shape[1] not in (7, 9, 11, 13):
        raise lines.error(0, f"expected 7 to 13 values, found {rows.shape[1]}.")
    frequency_hz, values = rising(
        lines, rows[:, 0], complex_values(rows[:, 1:7:2], rows[:, 2:7:2], "ri", lines)
    )
    short, open_end, load = (
        Sweep(frequency_hz, s11, provenance=Provenance(source=name)) for s11 in values.T
    )
    return Calibration(short=short, open=open_end, load=load)
