"""The printout of NEC-2: the `.out` of nec2c, and of the Fortran engines that 4nec2 runs.

Under each frequency, ANTENNA INPUT PARAMETERS has a row for each source: tag, segment, then
voltage, current, impedance and admittance as real and imaginary parts, and power. Fortran's
columns may touch.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.core.text.references import ref
from hfmeas.files.foreign.rows import BAD_ROW, Lines
from hfmeas.files.foreign.touchstone import in_hertz

from .impedances import impedance_sweep

_NUMBER = r"[-+]?\d\.\d+E[-+]\d\d"
_FREQUENCY = re.compile(rf"\s*FREQUENCY\s*[:=]\s*({_NUMBER})\s*MHZ")
_SOURCE = re.compile(rf"\s*(\d{{1,6}})[\s*]+(\d{{1,6}})((?:\s*{_NUMBER}){{9}})\s*")
_NETWORK_CARD = re.compile(r"DATA CARD NO\W+\d+\s+NT\b(.*)")
_END = re.compile(r"RUN TIME|DATA CARD NO\W+\d+\s+EN\b")
# Each figure has five digits or six.
_AGREEMENT = 2e-3


class _Point(NamedTuple):
    megahertz: float
    line: int
    source: str
    impedance_ohm: complex


def parse_nec_output(text: str, name: str, choice: str | None = None) -> Sweep:
    """`choice` numbers one of several sources. Its impedance is that with the others driven too."""
    lines = text.upper().rstrip().split("\n")
    points = list(_points(lines, name))
    if not any(map(_END.search, lines[points[-1].line if points else 0 :])):
        raise _error(name, len(lines), "NEC's output ends before its run does. It is cut off.")
    if not points:
        raise InputError(f"{name} has no ANTENNA INPUT PARAMETERS. Run NEC with a voltage source.")
    source = _chosen(list(dict.fromkeys(point.source for point in points)), name, choice)
    kept = _one_for_each_frequency([point for point in points if point.source == source], name)
    return impedance_sweep(
        Lines(name, [lines[point.line - 1] for point in kept], [point.line for point in kept]),
        in_hertz(np.array([point.megahertz for point in kept]), 1e6),
        np.array([point.impedance_ohm for point in kept]),
        Provenance(source=name, settings={"solver": "NEC-2"}),
    )


def _points(lines: list[str], name: str) -> Iterator[_Point]:
    megahertz: float | None = None
    is_unanswered = False
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    table: list[_Point] | None = None
    for number, line in numbered:
        if table is not None:
            if not table and line.split()[0] in ("TAG", "NO.", "NO:"):
                continue
            if not table or re.match(r"\s*\d", line):
                if megahertz is None:
                    raise _error(name, number, "no frequency is stated ahead of this source.")
                table.append(_point(line, number, megahertz, name))
                continue
            yield from table
            table, is_unanswered = None, False
        if "- ANTENNA INPUT PARAMETERS -" in line:
            table = []
        elif "- FREQUENCY -" in line:
            if is_unanswered:
                raise _error(name, number, "the frequency before this one has no input impedance.")
            megahertz, is_unanswered = None, True
        elif stated := _FREQUENCY.match(line):
            megahertz = float(stated[1])
        elif (card := _NETWORK_CARD.search(line)) and _is_inverter(card[1]):
            raise InputError(
                f"{name}, line {number}: this network makes a current source, and NEC prints the "
                "impedance ahead of it, which is not the antenna's. Use a voltage source."
            )
    if is_unanswered:
        raise _error(name, len(lines), "the last frequency has no input impedance. Is it cut off?")


def _point(line: str, number: int, megahertz: float, name: str) -> _Point:
    if not (row := _SOURCE.fullmatch(line)):
        raise _error(name, number, "expected a source's row. The file is cut off or damaged.")
    values = [float(value) for value in re.findall(_NUMBER, row[3])]
    voltage, current, impedance_ohm = (complex(*values[at : at + 2]) for at in (0, 2, 4))
    if abs(impedance_ohm * current - voltage) > _AGREEMENT * abs(voltage):
        raise _error(name, number, "the impedance is not the row's voltage over its current.")
    return _Point(megahertz, number, f"tag {row[1]}, segment {row[2]}", impedance_ohm)


def _is_inverter(card: str) -> bool:
    """NEC-2 has no current source, so front ends feed through Y11 = Y22 = 0 and Y12 = ±j."""
    return [abs(float(value)) for value in re.findall(_NUMBER, card)] == [0, 0, 0, 1, 0, 0]


def _chosen(sources: list[str], name: str, choice: str | None) -> str:
    numbered = {str(number): source for number, source in enumerate(sources, 1)}
    if len(sources) == 1 and choice is None:
        return sources[0]
    if choice not in numbered:
        listed = ", ".join(f"{n} ({source})" for n, source in list(numbered.items())[:10])
        raise InputError(
            f"Which source of {name} is meant? It has {listed}. Give its number with "
            f"{ref('sheet')}."
        )
    return numbered[choice]


def _one_for_each_frequency(points: list[_Point], name: str) -> list[_Point]:
    """By rising frequency. A deck may come back to a frequency, as for a pattern."""
    first: dict[float, _Point] = {}
    for point in points:
        earlier = first.setdefault(point.megahertz, point)
        if earlier.impedance_ohm != point.impedance_ohm:
            raise _error(
                name,
                point.line,
                f"{point.megahertz:g} MHz has another impedance here than on line {earlier.line}. "
                "Run one model to a file, in steps that NEC's five digits can tell apart.",
            )
    return [first[megahertz] for megahertz in sorted(first)]


def _error(name: str, line: int, problem: str) -> InputError:
    return InputError(f"{name}, line {line}: {problem}", code=BAD_ROW)
