"""The sheets of an xlsx workbook, as the text of a table."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from hfmeas.errors import InputError
from hfmeas.files.text import MAX_FILE_BYTES

_MOST_COLUMNS = 200


def is_workbook(data: bytes, name: str) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{name} is an old or encrypted Excel file. Save it as plain .xlsx or .csv."
        )
    return data.startswith(b"PK\x03\x04")


def sheet_texts(data: bytes, name: str) -> dict[str, str]:
    """By title. A line stands for the row of the same number."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= MAX_FILE_BYTES:
            with warnings.catch_warnings(action="ignore"):
                book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                return {
                    sheet.title: "".join(_lines(sheet))
                    for sheet in book
                    if sheet.sheet_state == "visible"
                }
    except Exception:  # openpyxl passes on whatever a damaged archive or its XML raises.
        raise InputError(f"{name} is no xlsx workbook, or is damaged or cut off.") from None
    raise InputError(f"{name} unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB.")


def _lines(sheet: Any) -> Iterator[str]:
    # Some programs state a wrong size for the sheet, which would cut it short.
    sheet.reset_dimensions()
    rows: Iterable[tuple[Any, ...]] = sheet.iter_rows(values_only=True)
    for row in rows:
        cells = ("" if cell is None else str(cell) for cell in row[:_MOST_COLUMNS])
        yield (
            ";".join(" ".join(cell.replace(";", " ").replace('"', " ").split()) for cell in cells)
            + "\n"
        )
