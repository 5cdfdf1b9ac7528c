"""A forward/reflected detector's calibration, from readings into known loads."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hfmeas.core.arrays import Floats, floats
from hfmeas.core.data_kind import DataKind
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.samples import DetectorInfo
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.core.units import format_frequency

from .channel_fit import ChannelFit
from .channels import FORWARD, REFLECTED, Channels, bounds
from .law import Law, fit_law
from .observations import Observation

UNCALIBRATED_DIRECTIVITY = 10 ** (-25 / 20)
# For the dummy load's own reflection, and for what lies between calibrated frequencies.
_DIRECTIVITY_MARGIN = 0.005
# The standard errors by which a small mean may be off: two, of its difference from the zero's, and
# twice that because a converter cuts off the half of the noise that lies below zero.
_STANDARD_ERRORS = 4 * math.sqrt(2)
# A step that misses the fit by so many standard deviations was not made with the load it names.
_MOST_MISS = 5.0
# Beyond this the channels are not those of a bridge: the wire's may not be connected at all.
_MOST_MISFIT = 3.0


@dataclass(frozen=True, kw_only=True)
class Response:
    """A detector at one frequency: all that is needed to turn its channels into watts."""

    forward: Law
    reflected: Law
    null_ohm: float
    coupling: float = 1.0
    """Multiplies both amplitudes."""
    tracking: float = 1.0
    """Multiplies the reflected amplitude."""
    directivity: float = UNCALIBRATED_DIRECTIVITY
    """As a reflection: the most that a perfect load would seem to reflect."""
    power_tolerance: float = 0.1
    ratio_tolerance: float = 0.03
    level_error: float = 0.0
    """By how much a channel's value may be off, through the converter's steps."""
    hidden_drop: float = 0.0
    """By how much more it may read low, through a diode drop that nobody has measured."""
    knows_watts: bool = True
    fitted: Channels | None = None
    """If the calibration took in the wire's channel."""
    is_swept: bool = False
    """That fit rests on loads that an analyzer has measured."""

    @classmethod
    def nominal(cls, info: DetectorInfo) -> Response:
        law = Law.nominal(info)
        return cls(
            forward=law,
            reflected=law,
            null_ohm=info.null_ohm,
            power_tolerance=0.3 if info.law == "log" else 0.1,
            ratio_tolerance=0.15 if info.law == "log" else 0.03,
            level_error=info.step,
            hidden_drop=0.03 if info.law == "diode" else 0.0,
            knows_watts=info.law == "meter" or info.full_scale_w is not None,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class DetectorCalibration:
    """It keeps its observations, and works everything out from them.

    `power_tolerance` is the 95 % tolerance of the powers that were stated while calibrating.
    """

    info: DetectorInfo
    observations: Sequence[Observation]
    power_tolerance: float = 0.05

    def __post_init__(self) -> None:
        for kind in ("zero", "matched", "reversed"):
            if not self._of(kind):
                raise InputError(f"A detector's calibration needs the step {kind!r}.")
        if self._by_frequency["directivity"].max() > 0.3:
            raise InputError(
                "The bridge shows a large reflection from the dummy load. Check the load's "
                f"resistance ({ref('load_ohm')}), and trim the bridge for a null.",
                code="standards-mixed-up",
            )
        if self._of("swept") and not self._swept_in_fit:
            raise InputError(
                "The bridge's readings do not fit the loads' sweeps. Check that each load was the "
                "one that was swept, where the bridge's output is, and check the wire's channel.",
                code="standards-mixed-up",
            )

    @cached_property
    def data_kind(self) -> DataKind:
        # To a simulated detector, any load's sweep is only the description of a load.
        if self.info.simulated:
            return DataKind.SIMULATED
        is_mixed = any(step.swept and step.swept.simulated for step in self.observations)
        return DataKind.MIXED if is_mixed else DataKind.REAL

    def _of(self, kind: str, frequency_hz: float | None = None) -> list[Observation]:
        return [
            o
            for o in self.observations
            if o.kind == kind and frequency_hz in (None, o.frequency_hz)
        ]

    @cached_property
    def _laws(self) -> tuple[Law, Law]:
        zero, laws = self._of("zero")[0], []
        for channel, kind in (("forward", "matched"), ("reflected", "reversed")):
            steps = self._of(kind, self._of(kind)[0].frequency_hz)
            values = floats([getattr(step, channel) for step in steps])
            amplitudes = np.sqrt([step.power_w for step in steps])
            laws.append(fit_law(self.info.law, values, amplitudes, getattr(zero, channel), channel))
        return laws[0], laws[1]

    def _amplitudes(self, step: Observation, level_error: float = 0.0) -> tuple[float, float]:
        forward, reflected = self._laws
        if step.forward <= forward.zero + self.info.step:
            raise InputError(f"There was no RF in the step {step.kind!r}. Calibrate again.")
        return (
            float(forward.amplitude(floats(step.forward))[0]),
            float(reflected.amplitude(floats(step.reflected + level_error))[0]),
        )

    def _tracking(self, frequency_hz: float) -> float:
        """An open or a short reflects everything, so both channels must read alike."""
        pairs = [self._amplitudes(step) for step in self._of("reflecting", frequency_hz)]
        if any(not 0.7 < reflected / forward < 1.4 for forward, reflected in pairs):
            raise InputError(
                "With the output open or shorted, the two channels should read alike, but do not.",
                code="standards-mixed-up",
            )
        return float(np.mean([forward / reflected for forward, reflected in pairs] or [1.0]))

    def _reflection(self, step: Observation, level_error: float = 0.0) -> float:
        forward, reflected = self._amplitudes(step, level_error)
        return self._tracking(step.frequency_hz) * reflected / forward

    @cached_property
    def null_ohm(self) -> float:
        """From a resistor R well off the null: |Γ| = |R − Rb|/(R + Rb)."""
        for step in self._of("mismatched"):
            gamma = min(self._reflection(step), 0.99)
            ratio = (1 - gamma) / (1 + gamma)
            return step.load_ohm * (ratio if step.load_ohm > self.info.null_ohm else 1 / ratio)
        return self.info.null_ohm

    @cached_property
    def _by_frequency(self) -> dict[str, Floats]:
        rows = []
        for frequency_hz in sorted({step.frequency_hz for step in self._of("matched")}):
            step = max(self._of("matched", frequency_hz), key=lambda step: step.power_w)
            of_load = (step.load_ohm - self.null_ohm) / (step.load_ohm + self.null_ohm)
            if not abs(of_load) < 0.3:
                raise InputError(f"Use a dummy load nearer the bridge's {self.null_ohm:.0f} ohm.")
            # Into a matched load the diode is in its square law, where one step of the converter
            # is a large reflection. A mean of noisy samples resolves far less than a step.
            error = min(_STANDARD_ERRORS * (step.reflected_error or math.inf), self.info.step)
            least, seen, most = (
                math.sqrt(max(self._reflection(step, shift) ** 2 - of_load**2, 0))
                for shift in (-error, 0, error)
            )
            rows.append(
                {
                    "frequency_hz": frequency_hz,
                    "coupling": math.sqrt(step.power_w / (1 - of_load**2))
                    / self._amplitudes(step)[0],
                    "tracking": self._tracking(frequency_hz),
                    "directivity": most + _DIRECTIVITY_MARGIN,
                    # A leak that does not show is put halfway to its bound, never at nothing.
                    "leak": max(seen, (most + _DIRECTIVITY_MARGIN) / 2),
                    "least_leak": max(least - _DIRECTIVITY_MARGIN, 0),
                }
            )
        return {key: floats([row[key] for row in rows]) for key in rows[0]}

    @cached_property
    def _fit(self) -> ChannelFit | None:
        """Without the swept steps that it cannot explain, unless those are over a third of them."""
        steps = [self._of("zero")[0], *(o for o in self.observations if o.kind != "zero")]
        if any(step.wire is None for step in steps):
            return None
        leak = float(self._by_frequency["leak"].max())
        for _ in range(len(self._of("swept")) // 3 + 1):
            fit = ChannelFit(steps, self._laws[0], self.null_ohm, self.info.step, leak)
            misses = np.where([step.kind == "swept" for step in fit.steps], fit.misses, 0)
            if misses.max() < _MOST_MISS:
                return fit if fit.misfit < _MOST_MISFIT else None
            steps.remove(fit.steps[int(misses.argmax())])
        return None

    @property
    def _swept_in_fit(self) -> list[Observation]:
        return [step for step in self._fit.steps if step.kind == "swept"] if self._fit else []

    @property
    def span_hz(self) -> tuple[float, float]:
        grid = self._by_frequency["frequency_hz"]
        return float(grid[0]), float(grid[-1])

    def response(self, frequency_hz: float | None) -> Response:
        """For an unknown frequency: the mean over the span, with intervals that cover all of it."""
        table, (forward, reflected) = self._by_frequency, self._laws
        spread = {key: 0.0 if frequency_hz else float(np.ptp(table[key])) for key in table}
        at = {key: float(np.mean(values)) for key, values in table.items()}
        at["directivity"] = float(table["directivity"].max())
        if frequency_hz:
            at = {k: float(np.interp(frequency_hz, table["frequency_hz"], table[k])) for k in table}
        return Response(
            forward=forward,
            reflected=reflected,
            null_ohm=self.null_ohm,
            coupling=at["coupling"],
            tracking=at["tracking"],
            directivity=at["directivity"],
            power_tolerance=self.power_tolerance + 2 * (forward.misfit + spread["coupling"]),
            ratio_tolerance=0.005 + forward.misfit + reflected.misfit + spread["tracking"],
            level_error=self.info.step,
            fitted=self._fit.channels(frequency_hz) if self._fit else None,
            is_swept=bool(self._swept_in_fit),
        )

    def check_applies(self, info: DetectorInfo) -> None:
        if (self.info.name, self.info.law) != (info.name, info.law):
            raise InputError(f"The calibration is for {self.info.name!a}, not {info.name!a}.")

    def to_table(self) -> Table:
        table = self._by_frequency
        summary = {
            "detector": self.info.name,
            "null_ohm": self.null_ohm,
            "forward_misfit": self._laws[0].misfit,
            "reflected_misfit": self._laws[1].misfit,
            "swept_steps": len(self._swept_in_fit),
        }
        grid = table["frequency_hz"]
        leaks = np.array([table["leak"], table["least_leak"], table["directivity"]])
        if self._fit and self._swept_in_fit:
            leaks = np.transpose([_fitted_leak(self._fit.channels(hz)) for hz in grid])
        keys = ("directivity_db", "directivity_high_db", "directivity_low_db")
        ratios = {"coupling_db": table["coupling"], "tracking_db": table["tracking"]}
        ratios |= dict(zip(keys, leaks, strict=True))
        with np.errstate(divide="ignore"):
            points = {key: -20 * np.log10(ratio) for key, ratio in ratios.items()}
        shown = Table(summary, {"frequency_hz": grid, **points}, self._left_out())
        return shown.resting_on(self.data_kind)

    def _left_out(self) -> tuple[Notice, ...]:
        names = [
            f"{step.swept.name} at {format_frequency(step.frequency_hz)}"
            for step in self._of("swept")
            if step.swept and step not in self._swept_in_fit
        ]
        message = (
            f"Left out, as the bridge did not see the load that was swept: {', '.join(names)}."
        )
        return (Notice("standards-mixed-up", message),) if names else ()


def _fitted_leak(channels: Channels) -> tuple[float, float, float]:
    """What a perfect load seems to reflect: the best estimate, the least and the most."""
    leaks = channels.b[:, REFLECTED] / channels.b[:, FORWARD]
    size, reach = abs(leaks[0]), bounds(np.abs(leaks - leaks[0]))[1]
    return max(size, reach / 2), max(size - reach, 0), size + reach
