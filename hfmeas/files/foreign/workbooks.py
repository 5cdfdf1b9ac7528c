"""The sheets of an xlsx workbook, as the text of a table."""

import io
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

from hfmeas.core.errors import InputError
from hfmeas.files.tables import SHEET_ROWS
from hfmeas.files.text import MAX_FILE_BYTES

_MOST_COLUMNS = 200
# Empty ones count: a stray cell in a sheet's last row is common, and makes a million of them.
_MOST_ROWS_IN_ALL = 3 * SHEET_ROWS
# Text is shorter than its XML, unless cells repeat a long shared string.
_MOST_TEXT_PER_BYTE, _FREE_TEXT = 4, 2**23


def is_workbook(data: bytes, name: str) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{name} is an old or encrypted Excel file. Save it as plain .xlsx or .csv."
        )
    return data.startswith(b"PK\x03\x04")


def sheet_texts(data: bytes, name: str) -> dict[str, str]:
    """By title. A line stands for the row of the same number."""
    from openpyxl.reader.excel import ExcelReader

    from .workbook_limits import Archive

    try:
        with Archive(data, name) as archive, warnings.catch_warnings(action="ignore"):
            archive.require_modest()
            reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            reader.archive = archive
            reader.read()
            most_text = _FREE_TEXT + _MOST_TEXT_PER_BYTE * archive.unpacked_bytes
            return _texts(reader.wb, name, min(most_text, MAX_FILE_BYTES))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged archive or its XML raises.
        if isinstance(error.__cause__, InputError):
            raise error.__cause__ from None
        raise InputError(f"{name} is no xlsx workbook, or is damaged or cut off.") from None


def _texts(sheets: Iterable[Any], name: str, most_text: int) -> dict[str, str]:
    from .workbook_limits import too_many_rows

    texts, rows, characters = {}, 0, 0
    for sheet in sheets:
        if sheet.sheet_state != "visible":
            continue
        lines = []
        for line in _lines(sheet):
            lines.append(line)
            characters += len(line)
            if len(lines) > SHEET_ROWS:
                raise too_many_rows(name)
            if characters > most_text:
                raise InputError(f"{name} repeats long texts in more cells than can be read.")
        rows += len(lines)
        if rows > _MOST_ROWS_IN_ALL:
            raise InputError(
                f"{name} has more than the limit of {_MOST_ROWS_IN_ALL} rows in all its sheets. "
                "Save the table as .csv."
            )
        texts[sheet.title] = "".join(lines)
    return texts


def _lines(sheet: Any) -> Iterator[str]:
    # Some programs state a wrong size for the sheet, which would cut it short.
    sheet.reset_dimensions()
    empty_row: tuple[Any, ...] = (None,) * _MOST_COLUMNS
    for row in sheet.iter_rows(max_col=_MOST_COLUMNS, values_only=True):
        # openpyxl gives one and the same tuple for each row that is missing.
        if row is empty_row or row == empty_row:
            empty_row = row
            yield "\n"
        else:
            cells = ["" if cell is None else _plain(str(cell)) for cell in row]
            yield ";".join(cells).rstrip(";") + "\n"


def _plain(cell: str) -> str:
    return " ".join(cell.replace(";", " ").replace('"', " ").split())
