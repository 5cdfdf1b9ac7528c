"""Where a command's result goes: the terminal, JSON on stdout, and files chosen by extension."""

import contextlib
import json
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hfmeas.core.errors import InputError
from hfmeas.core.text.lengths import FEET_VARIABLE, in_feet
from hfmeas.core.text.references import worded
from hfmeas.files.atomic import FILE_IN_USE, check_writable

from .options.groups import option

if TYPE_CHECKING:
    from hfmeas.jobs.result import Result

_LIMIT_FAILED = 1
_PANEL = "Output"
_TABLE_SUFFIXES = (".csv", ".xlsx", ".html", ".json")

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
    feet: Annotated[
        bool, option("--feet", None, f"Show lengths in feet, as {FEET_VARIABLE}=1 does.", _PANEL)
    ] = False

    def in_force(self) -> contextlib.AbstractContextManager[None]:
        """Held for the whole command, since warnings and errors name lengths too."""
        return in_feet(True) if self.feet else contextlib.nullcontext()

    def check(self, *more_suffixes: str) -> None:
        """Refuse an unusable destination now, before the work is done."""
        suffixes = (*more_suffixes, *_TABLE_SUFFIXES)
        for path in self.paths or ():
            if path.suffix.lower() not in suffixes:
                raise InputError(f"Cannot write {path}: end the name in {', '.join(suffixes)}.")
            check_writable(path, overwrite=self.force)

    def has(self, *suffixes: str) -> bool:
        return any(path.suffix.lower() in suffixes for path in self.paths or ())

    def show(self, result: "Result") -> None:
        """Write the files, then print."""
        from hfmeas.report.text import as_text

        for path in dict.fromkeys(self.paths or ()):
            self._write(result, path)
        if self.as_json:
            print(json.dumps(result.table.to_dict(), allow_nan=False))
        else:
            print(plain(as_text(result.views, result.table.warnings)))

    def _write(self, result: "Result", path: Path) -> None:
        try:
            result.write(path, overwrite=self.force)
        except InputError as error:
            if error.code != FILE_IN_USE:
                raise
            # It was opened while the work was going on, which must not have been in vain.
            spare = path.with_stem(f"{path.stem}-{time.strftime('%Y%m%d-%H%M%S')}")
            result.write(spare)
            raise InputError(
                f"{path} is open in another program, so the result is in {spare}.", code=FILE_IN_USE
            ) from None
        tell(f"Wrote {path}")

    def emit(self, result: "Result") -> None:
        """Show it, and end with the exit status that it calls for."""
        self.show(result)
        if not result.passed:
            raise typer.Exit(_LIMIT_FAILED)


def plain(text: str) -> str:
    """Without control characters, by which a file's text could drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def tell(message: str) -> None:
    """Progress and remarks go to stderr, so that stdout holds the result alone."""
    lines = plain(worded(message)).split("\n")
    if sys.stderr and sys.stderr.isatty():
        from hfmeas.report.text import WIDTH, wrapped

        # In a log, a message stays on one line, where a search finds it.
        lines = [wrapped(line) if len(line) > WIDTH else line for line in lines]
    print("\n".join(lines), file=sys.stderr, flush=True)
