"""One sweep as the live page shows it. The figures and tables are those of the reports."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from hfmeas.errors import one_of_each
from hfmeas.instruments.sweeper import Taken
from hfmeas.jobs.result import Result
from hfmeas.report.figures import Figure, with_markers, with_reference
from hfmeas.report.page import view_html, warnings_html
from hfmeas.report.view import View, column
from hfmeas.report.views.feedpoint import resistance
from hfmeas.rounding import roughly
from hfmeas.table import Table

_MARKER_COLUMNS = {"X ohm": "x_ohm", "SWR 50": "swr", "SWR line": "swr_line"}
_MARKER_COLUMNS |= {"Shack SWR": "input_swr", "Loss dB": "total_loss_db"}


@dataclass(frozen=True)
class Shown:
    taken: Taken
    result: Result

    @property
    def table(self) -> Table:
        return self.result.table

    @property
    def view(self) -> View:
        return self.result.views[0]

    @property
    def has_line(self) -> bool:
        return "resolved" in self.table.points

    def as_state(self, markers_hz: Sequence[float], held: Sequence[Figure]) -> dict[str, Any]:
        grid, view = self.table.points["frequency_hz"], self.view
        visible = [hz for hz in markers_hz if grid[0] <= hz <= grid[-1]]
        references = {figure.title: figure for figure in held}
        figures = [
            with_markers(with_reference(f, references.get(f.title)), visible)
            for f in view.figures()
        ]
        markers = [self._marker_rows(visible)] if visible else []
        return {
            "headline": self._headline(visible),
            "warnings_html": warnings_html(one_of_each(self.table.warnings)),
            "markers_html": view_html(View("", tables=markers)),
            "details_html": view_html(view),
            "figures": [asdict(figure) for figure in figures],
        }

    def _headline(self, markers_hz: Sequence[float]) -> dict[str, str]:
        """The resonance nearest the first marker; without one, nearest the best match."""
        points, grid = self.table.points, self.table.points["frequency_hz"]
        best = int(np.argmin(np.nan_to_num(points["swr"], nan=np.inf)))
        if resonances := self.table.summary.get("resonances"):
            near_hz = markers_hz[0] if markers_hz else grid[best]
            found = min(resonances, key=lambda r: abs(r["frequency_hz"] - near_hz))
            return {
                "label": f"Feedpoint resonance ({found['kind']})",
                "figure": f"{found['frequency_hz'] / 1e6:.3f} MHz",
                "detail": f"R about {roughly(found['r_ohm'])} ohm",
            }
        place = (
            "No resonance in view. Lowest feedpoint SWR"
            if self.has_line
            else "Lowest SWR at the shack end"
        )
        return {
            "label": place,
            "figure": f"{grid[best] / 1e6:.3f} MHz",
            "detail": f"SWR {column(points, 'swr')(best)}".replace("+-", "±"),
        }

    def _marker_rows(self, markers_hz: Sequence[float]) -> list[list[str]]:
        points, grid = self.table.points, self.table.points["frequency_hz"]
        cells = {"R ohm": resistance(self.table) if self.has_line else column(points, "r_ohm")}
        cells |= {
            name: column(points, key) for name, key in _MARKER_COLUMNS.items() if key in points
        }
        nearest = [int(np.abs(grid - hz).argmin()) for hz in markers_hz]
        return [["Marker MHz", *cells]] + [
            [f"{grid[i] / 1e6:.3f}", *(cell(i) for cell in cells.values())] for i in nearest
        ]
