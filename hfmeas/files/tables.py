"""Results as CSV, xlsx or JSON. Text stays text: no cell becomes a formula."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hfmeas.core.errors import InputError
from hfmeas.core.table import Table
from hfmeas.core.version import VERSION, VERSION_KEY

from .atomic import PathLike, write_atomically

SIMULATED_COLUMN = "simulated"
"""It comes last and holds 1, so that a program that reads numbers by position is not upset."""

SHEET_ROWS = 1_048_576
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_table(table: Table, path: PathLike, *, overwrite: bool = False) -> None:
    """By extension. A CSV holds the points alone, or the summary where there are none."""
    suffix = Path(path).suffix.lower()
    content: str | bytes
    if suffix == ".json":
        content = json.dumps(table.to_dict(), allow_nan=False) + "\n"
    elif suffix == ".csv":
        content = table_csv(table)
    elif suffix == ".xlsx":
        content = _workbook(table)
    else:
        raise InputError(f"Cannot write {path}: end the name in .csv, .xlsx or .json.")
    write_atomically(path, content, overwrite=overwrite)


def table_csv(table: Table) -> str:
    return csv_text(_point_rows(table) if table.points else _summary_rows(table))


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return stream.getvalue()


def printable(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return _CONTROL_CHARACTERS.sub("\ufffd", text)


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run text that starts like a formula.
        is_formula = value.lstrip()[:1] in ("=", "+", "-", "@")
        text = " ".join(printable(value).splitlines())
        return f"'{text}" if is_formula else text
    return _defined(value)


def _defined(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _point_rows(table: Table) -> Iterator[Sequence[Any]]:
    points, count = dict(table.points), min(map(len, table.points.values()), default=0)
    if table.summary.get("simulated"):
        points[SIMULATED_COLUMN] = np.ones(count, dtype=int)
    yield list(points)
    for first in range(0, count, 10_000):
        block = (column[first : first + 10_000].tolist() for column in points.values())
        yield from zip(*block, strict=True)


def _summary_rows(table: Table) -> list[Sequence[Any]]:
    summary = Table(table.summary).to_dict()["summary"]
    return [("key", "value")] + [
        (key, json.dumps(value) if isinstance(value, list | dict) else value)
        for key, value in summary.items()
    ]


def _workbook(table: Table) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if any(len(column) >= SHEET_ROWS for column in table.points.values()):
        raise InputError(f"A worksheet holds at most {SHEET_ROWS - 1} points. Write a .csv file.")
    book = Workbook(write_only=True)
    warnings = [("code", "message"), *((n.code, n.message) for n in table.warnings)]
    summary = [*_summary_rows(table), (VERSION_KEY, VERSION)]
    sheets = {"points": _point_rows(table), "summary": summary, "warnings": warnings}
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row in rows:
            cells = [_defined(value) for value in row]
            for position, value in enumerate(cells):
                if isinstance(value, str):
                    cells[position] = WriteOnlyCell(sheet, printable(value))
                    cells[position].data_type = "s"
            sheet.append(cells)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
