"""The result of measuring a line, and its figures with their intervals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.errors import Notice
from hfmeas.core.reflection import DB_PER_NEPER, SPEED_OF_LIGHT
from hfmeas.core.sweep import Sweep
from hfmeas.core.table import Table
from hfmeas.core.text.display import counted, described, grid_words
from hfmeas.core.text.notebooks import ShownInNotebooks
from hfmeas.core.text.references import ref, worded
from hfmeas.line.base import HIGHEST_COAX_OHM
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.tabulated import TabulatedLine, resampled
from hfmeas.line.measured.terminations import Terminations

from .figures import AtCentre, line_figures, line_summary
from .fit import Fit

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class LineMeasurement(AtCentre, ShownInNotebooks):
    """`line` is what `feedpoint` needs; `sweeps` are the readings behind it."""

    line: FittedLine | TabulatedLine
    sweeps: Mapping[str, Sweep]
    _terminations: Terminations
    frequency_hz: Floats
    _fit: Fit | None
    warnings: tuple[Notice, ...] = ()

    def __repr__(self) -> str:
        figures = f"Z0 {self.z0_ohm:.4g} ohm, delay {self.delay_s * 1e9:.4g} ns"
        return described(
            self, figures, grid_words(self.frequency_hz), counted(len(self.warnings), "warning")
        )

    @property
    def velocity_factor(self) -> float | None:
        length_m = self.line.length_m
        return None if length_m is None else length_m / (SPEED_OF_LIGHT * self.delay_s)

    def to_table(self) -> Table:
        points = {"frequency_hz": self.frequency_hz} | line_figures(self.line, self.frequency_hz)
        table = Table(self._summary(), points | self._evidence(), self.warnings, kind="line")
        return table.resting_on(self.line.data_kind)

    def to_frame(self) -> pd.DataFrame:
        return self.to_table().to_frame()

    def _summary(self) -> dict[str, Any]:
        line = self.line
        summary: dict[str, Any] = {"method": "fit" if isinstance(line, FittedLine) else "tabulate"}
        summary |= line_summary(line, self.centre_hz)
        summary["intervals_leave_out"] = "; ".join(self._left_out())
        if self._fit is not None:
            summary["misfit"] = self._fit.misfit
            if isinstance(line, FittedLine):
                summary["terms"] = dict(self._fit.values)
        return summary

    def _left_out(self) -> list[str]:
        items = ["common-mode current", "later changes, such as rain"]
        if "load" not in self.sweeps and self.z0_ohm < HIGHEST_COAX_OHM:
            check = worded(f"give {ref('expected_z0_ohm')} to check")
            items.append(f"a transformer in the path, if this is not coax ({check})")
        return items

    def _evidence(self) -> dict[str, Floats]:
        """The textbook values at each point by itself, and what the model left unexplained."""
        pair = {name: self.sweeps[name] for name in ("open", "short")}
        alone = TabulatedLine(
            sweeps=pair, terminations=self._terminations, quality=self.line.quality, delay_s=0.0
        ).evaluate(self.frequency_hz)
        columns = {
            "pointwise_z0_r_ohm": alone.z0_ohm.real,
            "pointwise_z0_x_ohm": alone.z0_ohm.imag,
            "pointwise_matched_loss_db": DB_PER_NEPER * alone.propagation.real,
        }
        for name, residual in self._fit.residuals.items() if self._fit else ():
            trace = Sweep(self.sweeps[name].frequency_hz, residual)
            columns[f"{name}_residual"] = np.abs(resampled(trace, self.frequency_hz))
        return columns
