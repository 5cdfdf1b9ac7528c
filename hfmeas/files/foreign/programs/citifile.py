"""CITIfile, as HP's, Agilent's and Keysight's analyzers write it.

A package declares its one variable and its arrays. The frequencies follow as a list or a segment,
then each array between BEGIN and END, in the order declared. The source is the chapter
"Understanding the CITIfile Data Format" of the 8720ES's manual.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Provenance
from hfmeas.core.text.references import ref
from hfmeas.files.foreign.rows import BAD_ROW, MAX_POINTS, Lines, RowFormat, parse_rows, rising
from hfmeas.files.foreign.touchstone import ScatteringMatrix, complex_values
from hfmeas.files.text import shown

_FORMS = {"RI": "ri", "MAGANGLE": "ma", "DBANGLE": "db"}
_LISTS = {"VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END", "BEGIN": "END"}
_KEYWORDS = {"CITIFILE", "NAME", "VAR", "DATA", "CONSTANT", *_LISTS, *_LISTS.values()}
_PLACES = {"S11": (0, 0), "S21": (1, 0), "S12": (0, 1), "S22": (1, 1)}

_Numbered = Iterator[tuple[int, str]]


@dataclass
class _Package:
    file: str
    name: str = ""
    last_line: int = 0
    variables: list[list[str]] = field(default_factory=list)
    forms: list[tuple[str, str]] = field(default_factory=list)
    """Each array's name, such as S21, and its format."""
    frequencies: Lines | None = None
    arrays: list[Lines] = field(default_factory=list)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.file}, line {self.last_line}: {problem}", code=BAD_ROW)


def parse_citifile(text: str, name: str, choice: str | None = None) -> ScatteringMatrix:
    """`choice` is a package's number or NAME. What a two-port lacks is zero."""
    package = _chosen(_packages(text, name), name, choice)
    if len(package.arrays) != len(package.forms) or not package.arrays:
        raise package.error(
            f"{len(package.arrays)} of {len(package.forms)} declared arrays are there. "
            "The file is cut off or damaged."
        )
    held = [array for array, _ in package.forms]
    if held.count("S11") != 1:
        raise InputError(f"{name} must hold S11 once, but has {shown(', '.join(held))}.")
    if package.name == "FORMATTED":
        raise InputError(f"{name} holds the trace as it was displayed. Save the data array.")
    lines, frequency_hz = _frequencies(package)
    ports = 2 if "S21" in held else 1
    s = np.zeros((len(frequency_hz), ports, ports), complex)
    reference_ohm = [50.0] * ports
    for (array, form), rows in zip(package.forms, package.arrays, strict=True):
        if array in _PLACES and max(_PLACES[array]) < ports:
            s[:, *_PLACES[array]] = _trace(rows, form, len(s))
        elif array in ("PORTZ1", "PORTZ2")[:ports]:
            reference_ohm[int(array[-1]) - 1] = _reference(rows, _trace(rows, form, len(s)))
    if not s[:, 0, 0].imag.any() and np.abs(s[:, 0, 0]).max() > 1.1:
        raise InputError(f"{name} has no phase: it holds dB or SWR. Save real and imaginary parts.")
    frequency_hz, values = rising(lines, frequency_hz, s.reshape(len(s), -1))
    origin = Provenance(source=name, correction="none" if package.name == "RAW_DATA" else "unknown")
    return ScatteringMatrix(
        frequency_hz, values.reshape(-1, ports, ports), tuple(reference_ohm), origin
    )


def _packages(text: str, name: str) -> list[_Package]:
    stripped = ((n, line.strip(' \t",;')) for n, line in enumerate(text.split("\n"), 1))
    numbered = (
        (n, line.upper())
        for n, line in stripped
        if line and not line.upper().startswith(("#", "!", "COMMENT"))
    )
    packages: list[_Package] = []
    for number, line in numbered:
        keyword, *words = line.split() or [""]
        if keyword == "CITIFILE":
            packages.append(_Package(name))
        if not packages:
            continue
        package = packages[-1]
        package.last_line = number
        if keyword == "NAME":
            package.name = " ".join(words)
        elif keyword == "VAR":
            package.variables.append(words)
        elif keyword == "DATA" and len(words) > 1:
            package.forms.append((re.sub(r"[\[\],]", "", "".join(words[:-1])), words[-1]))
        elif keyword == "BEGIN":
            package.arrays.append(_list(numbered, package, "END"))
        elif keyword in _LISTS:
            package.frequencies = _list(numbered, package, _LISTS[keyword])
        elif keyword not in ("CITIFILE", "CONSTANT"):
            raise package.error(f"{shown(line)} has no place here in a CITIfile.")
    return packages


def _list(numbered: _Numbered, package: _Package, end: str) -> Lines:
    texts: list[str] = []
    numbers: list[int] = []
    for number, line in numbered:
        package.last_line = number
        if line == end and texts:
            return Lines(package.file, texts, numbers)
        if line.partition(" ")[0] in _KEYWORDS:
            break
        texts.append(line)
        numbers.append(number)
    raise package.error(f"a list lacks its values or its {end}. The file is cut off or damaged.")


def _chosen(packages: list[_Package], name: str, choice: str | None) -> _Package:
    if len(packages) == 1:
        return packages[0]
    numbered = dict(enumerate(packages, 1))
    named = [p for n, p in numbered.items() if (choice or "?").upper() in (str(n), p.name)]
    if len(named) != 1:
        listed = ", ".join(f"{n} ({shown(p.name)})" for n, p in list(numbered.items())[:10])
        raise InputError(
            f"{name} has several sweeps: {listed}. Give one's number with {ref('sheet')}."
        )
    return named[0]


def _frequencies(package: _Package) -> tuple[Lines, Floats]:
    variable, lines = package.variables[0] if package.variables else [], package.frequencies
    if len(package.variables) != 1 or not re.fullmatch(r"FREQ\w* MAG \d{1,9}", " ".join(variable)):
        raise InputError(f"{package.file} must declare one variable, as in: VAR FREQ MAG 201")
    if lines is None:
        raise InputError(f"{package.file} lists no frequencies. Save the sweep as Touchstone.")
    count = int(variable[2])
    if not lines.texts[0].startswith("SEG"):
        return lines, _rows(lines, (count, 1))[:, 0]
    bare = Lines(lines.name, [text.removeprefix("SEG") for text in lines.texts], lines.numbers)
    start_hz, stop_hz, points = _rows(bare, (1, 3), separator=None)[0]
    if points != count or not 0 < count <= MAX_POINTS or max(abs(start_hz), abs(stop_hz)) > 1e30:
        raise lines.error(0, f"the segment does not suit the {count} points that are declared.")
    each = Lines(lines.name, [lines.texts[0]] * count, [lines.numbers[0]] * count)
    return each, np.linspace(start_hz, stop_hz, count)


def _rows(lines: Lines, shape: tuple[int, int], separator: str | None = ",") -> Floats:
    rows = parse_rows(lines, RowFormat(separator, decimal_comma=False))
    if rows.shape[1] != shape[1]:
        raise lines.error(0, f"expected {shape[1]} values, found {rows.shape[1]}.")
    if len(rows) != shape[0]:
        raise lines.error(-1, f"the list ends with {len(rows)} rows, and should have {shape[0]}.")
    return rows


def _trace(lines: Lines, form: str, count: int) -> Complexes:
    if form not in _FORMS:
        raise lines.error(0, f"an array in the format {shown(form)} has no phase. Save it as RI.")
    rows = _rows(lines, (count, 2))
    return complex_values(rows[:, 0], rows[:, 1], _FORMS[form], lines)


def _reference(lines: Lines, port_ohm: Complexes) -> float:
    reference_ohm = float(port_ohm[0].real)
    if not (1e-6 < reference_ohm < 1e9 and np.allclose(port_ohm, reference_ohm)):
        raise lines.error(0, "the port's impedance is not one resistance. Save it for 50 ohm.")
    return reference_ohm
