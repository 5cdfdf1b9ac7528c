"""Bounds on an xlsx archive, checked before openpyxl parses any of it.

A few hundred kilobytes can unpack to minutes of work. These bounds keep the work in proportion to
the file's size, so that a large workbook of real numbers is still read.
"""

import contextlib
import io
import zipfile
from collections import Counter
from typing import IO, Any
from xml.parsers import expat

from hfmeas.core.errors import InputError
from hfmeas.files.tables import SHEET_ROWS
from hfmeas.files.text import MAX_FILE_BYTES

_MOST_SHEETS = 1000
_MOST_PARTS = 10_000
# A real sheet has about 2 tags to a packed byte at most: when all its cells are zero.
_MOST_TAGS_PER_BYTE = 5
_FREE_TAGS = 100_000
# openpyxl opens a sheet twice: for its size, and for its rows.
_MOST_OPENINGS = 4
# Far longer than the 32,767 characters that a cell holds.
_CHUNK_BYTES = 2**19


class Archive(zipfile.ZipFile):
    """Refuses to serve one part over and over, as for many sheets that all point to it."""

    def __init__(self, data: bytes, name: str) -> None:
        super().__init__(io.BytesIO(data))
        self._name, self._openings = name, Counter[Any]()

    def open(self, name: Any, *arguments: Any, **options: Any) -> IO[bytes]:
        self._openings[name] += 1
        if self._openings[name] > _MOST_OPENINGS:
            raise InputError(f"{self._name} is damaged: several sheets share the same cells.")
        return super().open(name, *arguments, **options)

    @property
    def unpacked_bytes(self) -> int:
        return sum(part.file_size for part in self.infolist())

    def require_modest(self) -> None:
        name, parts = self._name, self.infolist()
        if len(parts) > _MOST_PARTS:
            raise InputError(f"{name} has more than the limit of {_MOST_PARTS} parts.")
        if self.unpacked_bytes > MAX_FILE_BYTES:
            raise InputError(
                f"{name} unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB."
            )
        # The other methods unpack with no bound, whatever size is stated.
        if any(p.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for p in parts):
            raise InputError(f"{name} is no xlsx workbook: it is packed by another method.")
        spare_tags = sum(
            max(self._count_tags(part) - _MOST_TAGS_PER_BYTE * part.compress_size, 0)
            for part in parts
        )
        if spare_tags > _FREE_TAGS:
            raise InputError(
                f"{name} unpacks to far more cells than a real workbook of its size. "
                "Save the table as .csv."
            )

    def _count_tags(self, part: zipfile.ZipInfo) -> int:
        tags = rows = sheets = 0
        with self.open(part) as stream:
            chunk = stream.read(_CHUNK_BYTES)
            if (root := _root_of(chunk, self._name)) is None:
                return 0
            while chunk:
                tags += (found := chunk.count(b"<"))
                rows += chunk.count(b"<row") - chunk.count(b"<rowB") if root == "worksheet" else 0
                sheets += chunk.count(b"sheetId=") if root == "workbook" else 0
                if rows > SHEET_ROWS:
                    raise too_many_rows(self._name)
                if sheets > _MOST_SHEETS:
                    raise InputError(
                        f"{self._name} has more than the limit of {_MOST_SHEETS} sheets."
                    )
                if not found and len(chunk) == _CHUNK_BYTES:
                    raise InputError(f"{self._name} holds a text far longer than a cell can.")
                chunk = stream.read(_CHUNK_BYTES)
        return tags


def too_many_rows(name: str) -> InputError:
    return InputError(f"{name} has more than the {SHEET_ROWS} rows that a worksheet can hold.")


def _root_of(head: bytes, name: str) -> str | None:
    """The name of the first element; None for a part that is no XML, such as a picture."""
    elements: list[str] = []

    def refuse_entity(*declaration: object) -> None:
        raise InputError(f"{name} declares XML entities, which no spreadsheet program does.")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse_entity
    parser.StartElementHandler = lambda tag, attributes: elements.append(tag)
    with contextlib.suppress(expat.ExpatError):
        for start in range(0, len(head), 1024):
            parser.Parse(head[start : start + 1024])
            if elements:
                break
        else:
            if len(head) == _CHUNK_BYTES:
                raise InputError(f"{name} is damaged: a part of it has an endless preamble.")
    return elements[0].rpartition(":")[2] if elements else None
