"""Reading a sweep from any file that holds one, and writing it as Touchstone."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep, SweepLike, as_sweep
from hfmeas.core.text.references import ref, task_ref

from .atomic import PathLike, write_atomically
from .foreign.columns import ReadOptions, parse_columns
from .foreign.magnitudes import Magnitudes, parse_magnitudes
from .foreign.rows import BAD_ROW
from .foreign.signatures import is_citifile, is_json, is_librevna_calibration, program_sweep
from .foreign.touchstone import ScatteringMatrix, format_touchstone, is_touchstone, parse_touchstone
from .foreign.workbooks import is_workbook, sheet_texts
from .text import decode, read_bytes, shown

TOUCHSTONE_SUFFIXES = (".s1p", ".s2p")
IS_CALIBRATION = "calibration-given-as-sweep"

_T = TypeVar("_T")


def read_sweep(
    path: PathLike,
    *,
    columns: str | None = None,
    frequency_unit: str | None = None,
    sheet: str | None = None,
) -> Sweep:
    """The sweep in Touchstone, a table or a program's own format. The content decides.

    `columns` (such as "r-x") and `frequency_unit` are for tables that do not say what they hold.
    `sheet` names one of several: a workbook's sheet, NEC's source or a CITIfile's package.
    """
    name, options = str(path), ReadOptions(columns, frequency_unit)
    data = read_bytes(path)
    if is_workbook(data, name):
        return _from_workbook(data, name, sheet, lambda text: parse_columns(text, name, options))
    text = decode(data, name)
    del data
    if _is_calibration(text):
        raise InputError(
            f"{name} is a calibration, not a sweep. Give it as {ref('calibration')}.",
            code=IS_CALIBRATION,
        )
    if (sweep := program_sweep(text, name, sheet)) is not None:
        return sweep
    if is_json(text):
        raise InputError(f"{name} is JSON, such as a line's file, and not a sweep.")
    if is_touchstone(text, name):
        return parse_touchstone(text, name).to_sweep()
    return parse_columns(text, name, options, source=sheet)


def _is_calibration(text: str) -> bool:
    is_ours = re.match(r'\s*\{\s*"format": "hfmeas-calibration"', text) is not None
    return is_ours or "ShortR" in text[:5000] or is_librevna_calibration(text)


def read_magnitudes(
    path: PathLike,
    meter_ohm: float,
    *,
    columns: str | None = None,
    frequency_unit: str | None = None,
    sheet: str | None = None,
) -> Magnitudes:
    """A table that has no phase: of SWR or return loss, or with X but not its sign."""
    name, data = str(path), read_bytes(path)

    def parse(text: str) -> Magnitudes:
        return parse_magnitudes(text, name, meter_ohm, columns, frequency_unit)

    if is_workbook(data, name):
        return _from_workbook(data, name, sheet, parse)
    text = decode(data, name)
    if is_touchstone(text, name):
        raise InputError(f"{name} is Touchstone, which has a phase. Use: {task_ref('feedpoint')}")
    if program_sweep(text, name, sheet) is not None:
        raise InputError(f"{name} holds a sweep with its phase. Use: {task_ref('feedpoint')}")
    return parse(text)


def _from_workbook(data: bytes, name: str, sheet: str | None, parse: Callable[[str], _T]) -> _T:
    texts = sheet_texts(data, name)
    if sheet is not None and sheet not in texts:
        raise InputError(f"{name} has no sheet {sheet!r}, only {', '.join(map(shown, texts))}.")
    sweeps, errors = {}, []
    # The longest sheet first: if none can be read, its error is the one that matters.
    for title in [sheet] if sheet else sorted(texts, key=lambda title: -len(texts[title])):
        try:
            sweeps[title] = parse(texts[title])
        except InputError as error:
            errors.append(error)
    if len(sweeps) > 1 or (sweeps and errors and errors[0].code == BAD_ROW):
        raise InputError(
            f"{name} has several tables: {', '.join(map(shown, texts))}. Name one with "
            f"{ref('sheet')}."
        )
    if not sweeps:
        raise errors[0] if errors else InputError(f"{name} has no visible sheet.")
    return sweeps.popitem()[1]


def read_network(path: PathLike) -> ScatteringMatrix:
    """All four S-parameters of a two-port, in Touchstone or a CITIfile."""
    text = decode(read_bytes(path), str(path))
    if is_citifile(text):
        from .foreign.programs.citifile import parse_citifile

        return parse_citifile(text, str(path))
    if not is_touchstone(text, str(path)):
        raise InputError(f"{path} is not a Touchstone file.")
    return parse_touchstone(text, str(path))


def write_sweep(sweep: SweepLike, path: PathLike, *, overwrite: bool = False) -> None:
    """Write Touchstone with the sweep's provenance: `.s1p`, or `.s2p` to keep S21."""
    sweep = as_sweep(sweep)
    suffix = Path(path).suffix.lower()
    if suffix not in TOUCHSTONE_SUFFIXES:
        raise InputError(f"Cannot write {path}: end the name in .s1p or .s2p.")
    if suffix == ".s1p" and sweep.s21 is not None:
        raise InputError(f"{path} has no room for S21. End the name in .s2p.")
    write_atomically(path, format_touchstone(sweep, int(suffix[2])), overwrite=overwrite)
