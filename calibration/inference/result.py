"""A line that was inferred, and where it ends."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from hfmeas.core.arrays import Floats
from hfmeas.core.errors import Notice
from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.core.text.display import counted, described
from hfmeas.core.text.notebooks import ShownInNotebooks
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.line.measured.fitted import FittedLine

from ..line.figures import AtCentre, line_figures, line_summary

if TYPE_CHECKING:
    import pandas as pd

Plane: TypeAlias = Literal[
    "wire", "network", "open", "short", "resistance", "second-line", "unknown"
]

_LEFT_OUT = (
    "common-mode current; later changes, such as rain; a cable choke or a "
    "capacitor at the feedpoint, which pass for more line"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class LineInference(AtCentre, ShownInNotebooks):
    """`line` reaches to the first step of the impedance, and `plane` says what lies there.

    If that is a second line, `beyond` holds it.
    """

    line: FittedLine
    plane: Plane
    sweep: Sweep
    beyond: LineInference | None = None
    warnings: tuple[Notice, ...] = ()

    def __repr__(self) -> str:
        figures = f"Z0 {self.z0_ohm:.4g} ohm, delay {self.delay_s * 1e9:.4g} ns"
        return described(
            self, figures, f"up to: {self.plane}", counted(len(self.warnings), "warning")
        )

    @property
    def whole(self) -> Line:
        """All that was found, from the shack end on."""
        return Chain([self.line, self.beyond.line]) if self.beyond else self.line

    @property
    def frequency_hz(self) -> Floats:
        grid = self.sweep.frequency_hz
        return grid[grid > 0]

    def to_table(self) -> Table:
        summary = self.summary | {
            "beyond": self.beyond.summary if self.beyond else None,
            "intervals_leave_out": _LEFT_OUT,
        }
        points = {"frequency_hz": self.frequency_hz} | line_figures(self.line, self.frequency_hz)
        return Table(summary, points, self.warnings, kind="inferred line").resting_on(
            self.line.data_kind
        )

    def to_frame(self) -> pd.DataFrame:
        return self.to_table().to_frame()

    @property
    def summary(self) -> dict[str, Any]:
        summary = {"method": "infer", "plane": self.plane} | line_summary(self.line, self.centre_hz)
        return summary | {"terms": dict(self.line.terms)}
