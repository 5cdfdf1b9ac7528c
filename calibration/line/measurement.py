"""The result of measuring a line, and its figures with their intervals."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hfmeas.arrays import Floats, floats
from hfmeas.errors import Notice
from hfmeas.line.base import HIGHEST_COAX_OHM, per_metre_columns
from hfmeas.line.measured.departures import ends_delay_s
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.tabulated import TabulatedLine, resampled
from hfmeas.line.measured.terminations import Terminations
from hfmeas.reflection import DB_PER_NEPER, SPEED_OF_LIGHT, typical_magnitude
from hfmeas.sweep import Sweep
from hfmeas.table import Table
from hfmeas.uncertainty import COVERAGE_FACTOR, Interval, combined, interval_columns

from .fit import Fit

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class LineMeasurement:
    """`line` is what `feedpoint` needs; `sweeps` are the readings behind it."""

    line: FittedLine | TabulatedLine
    sweeps: Mapping[str, Sweep]
    _terminations: Terminations
    frequency_hz: Floats
    _fit: Fit | None
    warnings: tuple[Notice, ...] = ()

    @property
    def centre_hz(self) -> float:
        """The measured frequency nearest the middle of the span, where the summary applies."""
        middle_hz = (self.frequency_hz[0] + self.frequency_hz[-1]) / 2
        return float(self.frequency_hz[np.argmin(np.abs(self.frequency_hz - middle_hz))])

    @property
    def z0_ohm(self) -> float:
        """The real part of Z0 at `centre_hz`."""
        return float(self.line.z0_at(self.centre_hz)[0].real)

    @property
    def delay_s(self) -> float:
        """The one-way phase delay at `centre_hz`."""
        phase = self.line.propagation_at(self.centre_hz)[0].imag
        return float(phase / (2 * math.pi * self.centre_hz))

    @property
    def velocity_factor(self) -> float | None:
        length_m = self.line.length_m
        return None if length_m is None else length_m / (SPEED_OF_LIGHT * self.delay_s)

    def to_table(self) -> Table:
        points = {"frequency_hz": self.frequency_hz} | line_figures(self.line, self.frequency_hz)
        return Table(self._summary(), points | self._evidence(), self.warnings)

    def to_frame(self) -> pd.DataFrame:
        return self.to_table().to_frame()

    def _summary(self) -> dict[str, Any]:
        line, quality = self.line, self.line.quality
        centre = {key: v[0] for key, v in line_figures(line, floats(self.centre_hz)).items()}
        summary: dict[str, Any] = {
            "method": "fit" if isinstance(line, FittedLine) else "tabulate",
            "centre_hz": self.centre_hz,
            "length_m": line.length_m,
        }
        for bound, opposite in (("", ""), ("_low", "_high"), ("_high", "_low")):
            light_s = (line.length_m or math.nan) / SPEED_OF_LIGHT
            summary |= {
                f"z0{bound}_ohm": centre[f"z0_r{bound}_ohm"],
                f"delay{bound}_s": centre[f"delay{bound}_s"],
                f"velocity_factor{bound}": light_s / centre[f"delay{opposite}_s"],
                f"matched_loss{bound}_db": centre[f"matched_loss{bound}_db"],
            }
        summary |= {"gamma_noise": quality.gamma_noise, "gamma_error": quality.systematic}
        summary["intervals_leave_out"] = "; ".join(self._left_out())
        if self._fit is not None:
            summary["misfit"] = self._fit.misfit
            if isinstance(line, FittedLine):
                summary["terms"] = dict(self._fit.values)
        return summary

    def _left_out(self) -> list[str]:
        items = ["common-mode current", "later changes, such as rain"]
        if "load" not in self.sweeps and self.z0_ohm < HIGHEST_COAX_OHM:
            items.append("a transformer in the path, if this is not coax (give --z0 to check)")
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


def line_figures(line: FittedLine | TabulatedLine, frequency_hz: Floats) -> dict[str, Floats]:
    """Z0, matched loss and delay with their intervals and, given a length, values per metre."""
    z0_ohm, propagation = line.z0_at(frequency_hz), line.propagation_at(frequency_hz)
    relative_z0, propagation_change = line.constant_deviations(frequency_hz)
    z0_change, omega = relative_z0 * z0_ohm, 2 * math.pi * frequency_hz
    delay_change = propagation_change.imag / omega
    if line.quality.doubts_ends:
        by_ends = ends_delay_s(typical_magnitude(z0_ohm)) / COVERAGE_FACTOR
        delay_change = np.vstack([delay_change, np.full(len(omega), by_ends)])
    values = {
        "z0_r_ohm": (z0_ohm.real, z0_change.real),
        "z0_x_ohm": (z0_ohm.imag, z0_change.imag),
        "matched_loss_db": (
            DB_PER_NEPER * propagation.real,
            DB_PER_NEPER * propagation_change.real,
        ),
        "delay_s": (propagation.imag / omega, delay_change),
    }
    columns = {key: value for key, (value, _) in values.items()}
    never_negative = {"matched_loss_db": 0.0} if isinstance(line, FittedLine) else {}
    columns |= interval_columns(
        {
            key: Interval.around(value, combined(change), least=never_negative.get(key, -math.inf))
            for key, (value, change) in values.items()
        }
    )
    if line.length_m is not None:
        columns |= per_metre_columns(frequency_hz, z0_ohm, propagation, line.length_m)
    return columns
