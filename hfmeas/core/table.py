"""The one shape that every result takes on its way to JSON, a spreadsheet or a page."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .data_kind import MIXING, DataKind
from .errors import Notice
from .text.display import counted, described
from .text.notebooks import ShownInNotebooks
from .version import VERSION, VERSION_KEY

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Table(ShownInNotebooks):
    """A summary, equally long columns, and warnings. Keys name their SI unit."""

    summary: Mapping[str, Any] = field(default_factory=dict)
    points: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    kind: str = field(default="", kw_only=True)
    """What made it, by which a notebook chooses its view."""

    def __repr__(self) -> str:
        rows = len(next(iter(self.points.values()), ()))
        size = f"{counted(rows, 'row')} of {counted(len(self.points), 'column')}" if rows else ""
        summary = f"{len(self.summary)} in the summary"
        return described(self, self.kind, size, summary, counted(len(self.warnings), "warning"))

    @property
    def data_kind(self) -> DataKind:
        """As `resting_on` has marked it."""
        if "simulated" not in self.summary:
            return DataKind.NEITHER
        return DataKind.measured(simulated=self.summary["simulated"], mixed=MIXING in self.warnings)

    def resting_on(self, kind: DataKind) -> Table:
        """With the key `simulated`, and a warning if data is mixed. No mark is ever taken off."""
        simulated = kind.is_simulated or self.summary.get("simulated", False)
        new = [notice for notice in kind.notices if notice not in self.warnings]
        summary = {**self.summary, "simulated": simulated}
        return replace(self, summary=summary, warnings=(*new, *self.warnings))

    def of_kind(self, kind: str) -> Table:
        return replace(self, kind=kind)

    def to_dict(self) -> dict[str, Any]:
        """As it is printed in JSON: plain types, with None for what is undefined or unbounded."""
        columns = [_plain(column) for column in self.points.values()]
        return {
            "summary": _plain(self.summary),
            "points": [dict(zip(self.points, r, strict=True)) for r in zip(*columns, strict=True)],
            "warnings": [asdict(notice) for notice in self.warnings],
            VERSION_KEY: VERSION,
        }

    def to_frame(self) -> pd.DataFrame:
        """The columns as a pandas frame."""
        import pandas as pd

        return pd.DataFrame(dict(self.points))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
