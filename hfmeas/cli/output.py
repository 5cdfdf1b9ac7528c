"""Where a command's result goes: the terminal, JSON on stdout, and files chosen by extension."""

import json
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from hfmeas.errors import InputError, Notice
from hfmeas.files.atomic import check_writable
from hfmeas.report.text import as_text
from hfmeas.report.view import View
from hfmeas.table import Table

from .groups import option

LIMIT_FAILED = 1

_PANEL = "Output"
_TABLE_SUFFIXES = (".csv", ".xlsx", ".html", ".json")

Writer = Callable[[Path], None]
JsonOption = Annotated[bool, option("--json", None, "Print one JSON object, not a table.", _PANEL)]
ForceOption = Annotated[bool, option("--force", None, "Overwrite existing files.", _PANEL)]


@dataclass
class Output:
    paths: Annotated[
        list[Path] | None,
        option("--output -o", "FILE", "Write a file, by its extension. May be repeated.", _PANEL),
    ] = None
    as_json: JsonOption = False
    force: ForceOption = False

    def check(self, *more_suffixes: str) -> None:
        """Refuse an unusable destination now, before the work is done."""
        suffixes = (*more_suffixes, *_TABLE_SUFFIXES)
        for path in self.paths or ():
            if path.suffix.lower() not in suffixes:
                raise InputError(f"Cannot write {path}: end the name in {', '.join(suffixes)}.")
            check_writable(path, overwrite=self.force)

    def emit(
        self,
        table: Table,
        *views: View,
        writers: Mapping[str, Writer] | None = None,
        notices: Sequence[Notice] = (),
    ) -> None:
        """Write the files, then print. `writers` serves extensions that hold other things."""
        table = replace(table, warnings=tuple(dict.fromkeys((*notices, *table.warnings))))
        for path in dict.fromkeys(self.paths or ()):
            if writer := (writers or {}).get(path.suffix.lower()):
                writer(path)
            elif path.suffix.lower() == ".html":
                from hfmeas.report.page import write_page

                write_page(views, table.warnings, path, overwrite=self.force)
            else:
                from hfmeas.files.tables import write_table

                write_table(table, path, overwrite=self.force)
            tell(f"Wrote {path}")
        if self.as_json:
            print(json.dumps(table.to_dict(), allow_nan=False))
        else:
            print(plain(as_text(views, table.warnings)))


def plain(text: str) -> str:
    """Without control characters, by which a file's text could drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def tell(message: str) -> None:
    """Progress and remarks go to stderr, so that stdout holds the result alone."""
    print(plain(message), file=sys.stderr, flush=True)
