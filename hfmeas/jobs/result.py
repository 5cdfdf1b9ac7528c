"""What every job returns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol, Self

from hfmeas.core.data_kind import DataKind, kind_of
from hfmeas.core.errors import HfmeasError, Notice
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.core.table import Table
from hfmeas.line.base import Line
from hfmeas.report.view import View

from .origins import CitedLine, origin_facts

TOUCHSTONE_SUFFIXES = (".s1p", ".s2p")


class Writer(Protocol):
    def __call__(self, path: Path, /, *, overwrite: bool) -> None: ...


@dataclass(frozen=True)
class Result:
    """`writers` serves the extensions that hold something other than the table or the page."""

    table: Table
    views: Sequence[View]
    writers: Mapping[str, Writer] = field(default_factory=dict)
    passed: bool = True
    """False if a limit that the user set has failed, or could not be shown to hold."""
    product: Any = None
    """What it has made, besides its table: a line, a calibration, or a `Feedpoint`."""
    failure: HfmeasError | None = None
    """What the command ends with, once the result is shown."""

    def after(self, notices: Iterable[Notice]) -> Self:
        """With the notices from getting its inputs ahead of its own."""
        warnings = tuple(dict.fromkeys((*notices, *self.table.warnings)))
        return replace(self, table=replace(self.table, warnings=warnings))

    def citing(self, *sources: Sweep | Provenance, line: CitedLine = "") -> Self:
        """With its source, date, instrument and line ahead of the first view's facts.

        It is marked as simulated if any of them is. Every job that uses measurements calls this.
        """
        origins = [each.provenance if isinstance(each, Sweep) else each for each in sources]
        first, *others = self.views
        headed = replace(first, facts=[*origin_facts(origins, line), *first.facts])
        kind = kind_of(*origins, line if isinstance(line, Line) else None)
        return replace(self, views=[headed, *others]).resting_on(kind)

    def resting_on(self, kind: DataKind) -> Self:
        """With the mark alone, in its table and its views: for a result that joins others."""
        table = self.table.resting_on(kind)
        views = [replace(view, simulated=table.summary["simulated"]) for view in self.views]
        return replace(self, table=table, views=views)

    def write(self, path: Path, *, overwrite: bool = False) -> None:
        """By extension."""
        if writer := self.writers.get(path.suffix.lower()):
            writer(path, overwrite=overwrite)
        elif path.suffix.lower() == ".html":
            from hfmeas.report.page import write_page

            write_page(self.views, self.table.warnings, path, overwrite=overwrite)
        else:
            from hfmeas.files.tables import write_table

            write_table(self.table, path, overwrite=overwrite)


def touchstone_writers(make: Callable[[], Sweep]) -> dict[str, Writer]:
    """`make` is called only if such a file is asked for."""

    def write(path: Path, *, overwrite: bool) -> None:
        from hfmeas.files.sweeps import write_sweep

        sweep = make()
        if path.suffix.lower() == ".s1p":
            # Asking for .s1p from a file that stays where it is loses nothing.
            sweep = replace(sweep, s21=None)
        write_sweep(sweep, path, overwrite=overwrite)

    return dict.fromkeys(TOUCHSTONE_SUFFIXES, write)
