"""The figures of a line that was found from sweeps, with their intervals."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from hfmeas.core.arrays import Floats, floats
from hfmeas.core.reflection import DB_PER_NEPER, SPEED_OF_LIGHT, typical_magnitude
from hfmeas.core.uncertainty import COVERAGE_FACTOR, Interval, combined, interval_columns
from hfmeas.line.base import per_metre_columns
from hfmeas.line.measured.departures import ends_delay_s
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.tabulated import TabulatedLine


class AtCentre:
    """The one figure of each kind by which a result sums up its line."""

    if TYPE_CHECKING:

        @property
        def line(self) -> FittedLine | TabulatedLine: ...

        @property
        def frequency_hz(self) -> Floats: ...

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


def line_summary(line: FittedLine | TabulatedLine, centre_hz: float) -> dict[str, Any]:
    centre = {key: values[0] for key, values in line_figures(line, floats(centre_hz)).items()}
    summary: dict[str, Any] = {"centre_hz": centre_hz, "length_m": line.length_m}
    light_s = (line.length_m or math.nan) / SPEED_OF_LIGHT
    for bound, opposite in (("", ""), ("_low", "_high"), ("_high", "_low")):
        summary |= {
            f"z0{bound}_ohm": centre[f"z0_r{bound}_ohm"],
            f"delay{bound}_s": centre[f"delay{bound}_s"],
            f"velocity_factor{bound}": light_s / centre[f"delay{opposite}_s"],
            f"matched_loss{bound}_db": centre[f"matched_loss{bound}_db"],
        }
    quality = line.quality
    return summary | {"gamma_noise": quality.gamma_noise, "gamma_error": quality.systematic}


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
    if (plane_s := line.quality.plane_sigmas_s) is not None:
        nearer_s, farther_s = (
            COVERAGE_FACTOR * np.hypot(combined(delay_change), s) for s in plane_s
        )
        delay_s = columns["delay_s"]
        columns |= interval_columns({"delay_s": Interval(delay_s - nearer_s, delay_s + farther_s)})
    if line.length_m is not None:
        columns |= per_metre_columns(frequency_hz, z0_ohm, propagation, line.length_m)
    return columns
