"""Any table, for those that have no view of their own."""

from typing import Any

import numpy as np

from hfmeas.core.table import Table

from .view import View

_ROWS_SHOWN = 10


def plain_view(table: Table) -> View:
    facts = [(str(key), _cell(value)) for key, value in table.summary.items() if np.isscalar(value)]
    count = len(next(iter(table.points.values()), ()))
    shown = np.linspace(0, count - 1, min(count, _ROWS_SHOWN)).round().astype(int)
    rows = [[_cell(column[index]) for column in table.points.values()] for index in shown]
    notes = [f"{len(rows)} of {count} rows. to_frame() gives all."] if len(rows) < count else []
    return View("Table", facts, [[list(map(str, table.points)), *rows]] if rows else [], notes)


def _cell(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float | np.floating) else str(value)
