"""What is known of a line whose loss is sought."""

from __future__ import annotations

from dataclasses import dataclass

from hfmeas.calibration.line import capacitance
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.text.lengths import format_length
from hfmeas.core.text.references import ref

_AIR = Notice(
    "velocity-factor-assumed",
    f"Z0 assumes a line in air. For any other, give {ref('velocity_factor')}.",
)


@dataclass(frozen=True, kw_only=True)
class LineFigures:
    """`at_hz` is the frequency of typed readings."""

    at_hz: float | None = None
    z0_ohm: float | None = None
    velocity_factor: float | None = None
    length_m: float | None = None
    capacitance_f: float | None = None
    capacitance_at_hz: float | None = None

    @property
    def words(self) -> str:
        """For the row that names the line."""
        length = format_length(self.length_m) if self.length_m else "length not given"
        return f"{length}, {self.z0_ohm:.4g} ohm as stated" if self.z0_ohm else length

    def impedance(self, *, is_at_shared: bool) -> tuple[float | None, list[Notice]]:
        """R0, as given or from the capacitance. `is_at_shared` if `at_hz` has another use too."""
        if self.capacitance_f is None:
            return self.z0_ohm, []
        if self.length_m is None:
            raise InputError(f"Z0 from a capacitance needs the line's {ref('length_m')}.")
        delay_s = self.length_m / ((self.velocity_factor or 1.0) * SPEED_OF_LIGHT)
        notices = [_AIR] if self.velocity_factor is None else []
        read_at_hz = self.capacitance_at_hz or self.at_hz
        if is_at_shared and self.at_hz and self.capacitance_at_hz is None:
            read_at_hz, notice = capacitance.assumed_frequency(delay_s, self.at_hz)
            notices.append(notice)
        z0_ohm, doubts = capacitance.z0_from_capacitance(self.capacitance_f, delay_s, read_at_hz)
        return z0_ohm, notices + doubts
