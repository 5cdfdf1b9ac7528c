"""One-port short-open-load calibration."""

from __future__ import annotations

import hashlib
import math
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from hfmeas.core.arrays import (
    Complexes,
    Flags,
    Floats,
    blocks,
    interpolate,
    same_grid,
    squared_magnitude,
    within,
)
from hfmeas.core.checks.instrument_state import SERIAL_NUMBER
from hfmeas.core.checks.origins import CALIBRATION_SPIKES, OTHER_INSTRUMENT, RAW_S21, noted_notices
from hfmeas.core.checks.sweeps import where
from hfmeas.core.data_kind import DataKind, kind_of
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import impedance_of
from hfmeas.core.sweep import Provenance, Sweep, SweepLike, as_sweep
from hfmeas.core.table import Table
from hfmeas.core.text.display import as_call, described, grid_words
from hfmeas.core.text.notebooks import ShownInNotebooks
from hfmeas.core.text.references import ref
from hfmeas.core.uncertainty import MEASURED_LOAD, resistor_tolerance, roughness
from hfmeas.core.units import format_span
from hfmeas.line.measured.terminations import Terminations

from .identity import are_different
from .spikes import standard_spikes

REFERENCE_OHM = 50.0

_NAMES = ("short", "open", "load")
_POINTS_CHECKED = 1001
# Two readings are alike if their share of the largest gap is under this much of what it should be.
_LEAST_SHARE = 0.08
# All three are alike if the largest gap is under this much of the largest reading.
_LEAST_SPREAD = 0.05
_WIDEST_TURN_RAD = 1.0
# Files and provenance keep 0 for "not stated", so a tolerance that is stated as zero becomes this.
_EXACT = 1e-12


class _NotStated(float):
    """A zero that can be told from one that the user gave, even after `replace` or a copy."""


_NOT_STATED = _NotStated()


@dataclass(frozen=True, kw_only=True)
class Standards:
    """What the three standards really are. Delays are one way, in lossless 50 Ω line."""

    load_ohm: complex = 50.0
    load_tolerance: float = _NOT_STATED
    """Relative, as a 95 % interval. Left out, it is not known; 0 says that the load is exact."""
    open_capacitance_f: float = 0.0
    short_inductance_h: float = 0.0
    short_delay_s: float = 0.0
    open_delay_s: float = 0.0
    load_delay_s: float = 0.0

    def __post_init__(self) -> None:
        if not np.all(np.isfinite(astuple(self))) or self.load_ohm.real <= 0:
            raise InputError("The standards must be finite, and the load's resistance above zero.")
        if not 0 <= self.load_tolerance < 1:
            raise InputError("The load's tolerance must lie between 0 and 100 %.")
        if self.load_tolerance == 0 and not isinstance(self.load_tolerance, _NotStated):
            vars(self).update(load_tolerance=_EXACT)

    def __repr__(self) -> str:
        return as_call(self, "load_ohm")

    def reflections(self, frequency_hz: Floats) -> list[Complexes]:
        """The true Γ of the short, the open and the load."""
        ends = Terminations(
            open_capacitance_f=self.open_capacitance_f,
            short_inductance_h=self.short_inductance_h,
            load_ohm=self.load_ohm,
        )
        strays = (self.short_inductance_h, self.open_capacitance_f, 0.0)
        delays = (self.short_delay_s, self.open_delay_s, self.load_delay_s)
        reflections = []
        for name, stray, delay_s in zip(_NAMES, strays, delays, strict=True):
            grid = frequency_hz if stray or delay_s else frequency_hz[:1]
            gamma = ends.state(name, grid).reflection(REFERENCE_OHM)
            gamma = gamma * np.exp(-4j * math.pi * delay_s * grid)
            reflections.append(np.broadcast_to(gamma, frequency_hz.shape))
        return reflections


@dataclass(frozen=True, eq=False, kw_only=True)
class Calibration(ShownInNotebooks):
    """A calibration from three raw sweeps, which it keeps.

    An analyzer reads m = e00 + e01·Γ/(1 − e11·Γ): directivity, tracking and source match.
    """

    short: Sweep
    open: Sweep
    load: Sweep
    standards: Standards = field(default_factory=Standards)
    via_bridge: bool = False
    """The reflection is read as S21, through an external return-loss bridge."""

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            short: SweepLike,
            open: SweepLike,
            load: SweepLike,
            standards: Standards = ...,
            via_bridge: bool = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        vars(self).update({name: as_sweep(given, name) for name, given in self.sweeps.items()})
        if self.via_bridge:
            vars(self).update(
                {name: _bridge_reading(s) for name, s in self.sweeps.items() if s.s21 is not None}
            )
        self._check_sweeps_agree()
        self._check_standards_differ()
        if np.median(np.abs(self._terms[2][self._sample])) > 1.05:
            raise InputError(
                "These sweeps describe no passive analyzer: the load seems to have changed places "
                "with the short or the open. Check which file is which.",
                code="standards-mixed-up",
            )

    def __repr__(self) -> str:
        return described(self, "SOL", grid_words(self.frequency_hz), f"id {self.id}")

    @property
    def frequency_hz(self) -> Floats:
        return self.short.frequency_hz

    @property
    def sweeps(self) -> dict[str, Sweep]:
        return {"short": self.short, "open": self.open, "load": self.load}

    @cached_property
    def data_kind(self) -> DataKind:
        return kind_of(*self.sweeps.values())

    @cached_property
    def id(self) -> str:
        """A hash of the readings and the standards, which corrected sweeps carry."""
        digest = hashlib.sha256(np.array(astuple(self.standards), dtype="<c16").tobytes())
        digest.update(self.frequency_hz.astype("<f8", copy=False).data)
        for sweep in self.sweeps.values():
            digest.update(sweep.s11.astype("<c16", copy=False).data)
        return digest.hexdigest()[:16]

    @cached_property
    def spikes(self) -> dict[str, Flags]:
        """The points at which a standard's sweep has a spike, for each that has any."""
        return standard_spikes(self.frequency_hz, {n: s.s11 for n, s in self.sweeps.items()})

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What is amiss with the standards. Every sweep that it corrects carries these along."""
        return (*self.data_kind.notices, *noted_notices(self._flaws(self.short.provenance)))

    def to_table(self) -> Table:
        """The sizes of the three error terms."""
        with np.errstate(divide="ignore"):
            levels = 20 * np.log10(np.abs(self._terms))
        keys = ("directivity_db", "tracking_db", "source_match_db")
        return Table(
            {"id": self.id, "load_ohm": self.standards.load_ohm.real},
            {"frequency_hz": self.frequency_hz, **dict(zip(keys, levels, strict=True))},
            self.warnings,
            kind="calibration",
        ).resting_on(self.data_kind)

    def apply(self, sweep: SweepLike) -> Sweep:
        """The sweep with S11 corrected: Γ = (m − e00)/(e01 + e11 (m − e00)). S21 stays as read."""
        sweep = as_sweep(sweep)
        self.check_applies(sweep.frequency_hz, sweep.provenance)
        if self.via_bridge:
            sweep = _bridge_reading(sweep)
        origin = replace(sweep.provenance, settings=self._settings_after(sweep))
        directivity, tracking, match = self._terms_at(sweep.frequency_hz)
        offset = sweep.renormalized(self.short.reference_ohm).s11 - directivity
        with np.errstate(all="ignore"):
            gamma = offset / (tracking + match * offset)
        corrected = Sweep(
            sweep.frequency_hz,
            gamma,
            s21=sweep.s21,
            provenance=replace(
                origin.resting_on(self.data_kind, "calibration"),
                correction="hfmeas",
                calibration_id=self.id,
                load_tolerance=float(self.standards.load_tolerance),
                port_ohm=self._port_ohm,
                gamma_noise=None,
            ),
        )
        if self.via_bridge:
            return corrected.renormalized(self.standards.load_ohm.real)
        if sweep.provenance.gamma_noise is None:
            return corrected
        noise = self._corrected_noise(sweep.provenance.gamma_noise, corrected)
        return replace(corrected, provenance=replace(corrected.provenance, gamma_noise=noise))

    def check_applies(self, frequency_hz: Floats, provenance: Provenance) -> None:
        """Refuse a sweep that lies outside the span, or whose correction would be doubled."""
        span = (self.frequency_hz[0], self.frequency_hz[-1])
        if not within(frequency_hz[[0, -1]], *span).all():
            raise InputError(
                f"The sweep ({format_span(frequency_hz[0], frequency_hz[-1])}) reaches outside the "
                f"calibration ({format_span(*span)}). Narrow it with {ref('start_hz')} and "
                f"{ref('stop_hz')}, or calibrate over the whole span.",
                code="outside-calibration-span",
            )
        name = provenance.source or "The sweep"
        theirs, ours = provenance.correction, self.short.provenance.correction
        if theirs == "hfmeas" and provenance.calibration_id != self.short.provenance.calibration_id:
            raise InputError(
                f"{name} is already corrected. Leave out {ref('calibration')}, or use the raw "
                "sweep.",
                code="corrected-twice",
            )
        if (theirs, ours) == ("instrument", "none"):
            raise InputError(
                f"{name} has the analyzer's own correction, but the calibration was made without "
                f"it. Leave out {ref('calibration')}, or sweep again with the analyzer's "
                "correction off.",
                code="corrected-twice",
            )
        if theirs == "none" and ours in ("instrument", "hfmeas"):
            raise InputError(
                f"{name} is raw, but the calibration was made on top of another correction. "
                "Sweep again with that correction on, or calibrate again.",
                code="uncorrected-data",
            )

    def _settings_after(self, sweep: Sweep) -> dict[str, str | float]:
        """The sweep's settings, with what later results must know of this calibration."""
        origin = sweep.provenance
        settings = {**origin.settings, **self._flaws(origin)}
        settings.pop("load_standard", None)
        if resistor_tolerance(self.standards.load_ohm.real) == MEASURED_LOAD:
            settings["load_standard"] = "measured"
        if sweep.s21 is not None and origin.correction == "none":
            settings[RAW_S21] = "yes"
        return settings

    def _flaws(self, origin: Provenance) -> dict[str, str]:
        """As the settings by which `origin_notices` knows them, for a sweep from `origin`."""
        flaws = {}
        if self.spikes:
            flaws[CALIBRATION_SPIKES] = "; ".join(
                f"the {name} {where(self.frequency_hz, found)}"
                for name, found in self.spikes.items()
            )
        made_on = [sweep.provenance.instrument for sweep in self.sweeps.values()]
        for first, second in combinations(dict.fromkeys([*made_on, origin.instrument]), 2):
            if are_different(first, second):
                use = "another standard" if second in made_on else "this sweep"
                flaws[OTHER_INSTRUMENT] = f"the {first}, but {use} on the {second}"
                break
        ours, theirs = (p.settings.get(SERIAL_NUMBER) for p in (self.short.provenance, origin))
        if ours and theirs and ours != theirs:
            units = f"the unit with serial number {ours}, but this sweep on {theirs}"
            flaws.setdefault(OTHER_INSTRUMENT, units)
        return flaws

    @cached_property
    def _sample(self) -> slice:
        return slice(None, None, 1 + len(self.frequency_hz) // _POINTS_CHECKED)

    @cached_property
    def _terms(self) -> tuple[Complexes, Complexes, Complexes]:
        true = self.standards.reflections(self.frequency_hz)
        read = [sweep.s11 for sweep in self.sweeps.values()]
        terms = np.empty((3, len(self.frequency_hz)), complex)
        for part in blocks(len(self.frequency_hz)):
            terms[:, part] = _solve([g[part] for g in true], [m[part] for m in read])
        return terms[0], terms[1], terms[2]

    @cached_property
    def _port_ohm(self) -> float | None:
        """The analyzer's impedance at the calibration plane, if a transformer has changed it."""
        port_ohm = float(np.median(np.abs(impedance_of(self._terms[2][self._sample], 50.0))))
        return None if 1 / 2 < port_ohm / REFERENCE_OHM < 2 else float(f"{port_ohm:.3g}")

    def _terms_at(self, frequency_hz: Floats) -> tuple[Complexes, Complexes, Complexes]:
        if same_grid(frequency_hz, self.frequency_hz):
            return self._terms
        directivity, tracking, match = self._terms
        turn = np.abs(np.angle(tracking[1:] / tracking[:-1]))
        between = np.interp(frequency_hz, self.frequency_hz, np.arange(len(tracking)))
        between = between[np.abs(between - np.round(between)) > 1e-3]
        if between.size and np.median(turn[between.astype(int)]) > _WIDEST_TURN_RAD:
            raise InputError(
                "The calibration's points lie too far apart to interpolate between them. "
                "Sweep at the calibration's own frequencies, or calibrate with more points.",
                code="step-too-coarse",
            )
        # A cable turns the tracking fast, but leaves its logarithm nearly straight.
        logarithm = np.log(np.abs(tracking)) + 1j * np.unwrap(np.angle(tracking))
        return (
            interpolate(frequency_hz, self.frequency_hz, directivity),
            np.exp(interpolate(frequency_hz, self.frequency_hz, logarithm)),
            interpolate(frequency_hz, self.frequency_hz, match),
        )

    def _corrected_noise(self, raw_noise: float, corrected: Sweep) -> float:
        """The sweep's own noise, with the noise that was frozen into the standards' sweeps."""
        _, tracking, match = (term[self._sample] for term in self._terms)
        gain = np.median(np.abs(1 - squared_magnitude(match)) / np.abs(tracking))
        frozen = np.median([roughness(sweep.s11) for sweep in self.sweeps.values()])
        gamma = corrected.as_read().s11
        # Each standard's error spreads over the chart as its Lagrange polynomial.
        shares = (gamma * (gamma - 1) / 2, gamma * (gamma + 1) / 2, 1 - gamma * gamma)
        spread = sum(np.mean(squared_magnitude(share)) for share in shares)
        return float(gain * math.sqrt(raw_noise**2 + spread * frozen**2))

    def _check_sweeps_agree(self) -> None:
        for name, sweep in self.sweeps.items():
            if not same_grid(sweep.frequency_hz, self.frequency_hz):
                raise InputError(
                    f"The {name} was swept at other frequencies than the short. "
                    "Sweep all three standards with the same settings."
                )
            if sweep.reference_ohm != self.short.reference_ohm:
                raise InputError(f"The {name} and the short have different reference impedances.")
        if len({sweep.provenance.correction for sweep in self.sweeps.values()} - {"unknown"}) > 1:
            raise InputError(
                "Some of the standards' sweeps are corrected and some are not. "
                "Sweep all three with the same settings.",
                code="corrected-twice",
            )

    def _check_standards_differ(self) -> None:
        frequency_hz = self.frequency_hz[self._sample]
        read = [sweep.s11[self._sample] for sweep in self.sweeps.values()]
        pairs = list(combinations(range(3), 2))
        gaps, true_gaps = (
            np.array([np.abs(values[i] - values[j]) for i, j in pairs])
            for values in (read, self.standards.reflections(frequency_hz))
        )
        widest = gaps.max(axis=0)
        floor = np.maximum(_LEAST_SPREAD * np.abs(read).max(axis=0), 20 * roughness(read[2]))
        suspects = [("short, the open and the load", widest <= floor)] + [
            (f"{_NAMES[i]} and the {_NAMES[j]}", gap <= _LEAST_SHARE * widest * min(share, 1))
            for (i, j), gap, share in zip(pairs, gaps, np.median(true_gaps, 1) / 2, strict=True)
        ]
        tracking = self._terms[1]
        for names, alike in suspects:
            # A single glitch is let through, unless it leaves the equations without a solution.
            if alike.mean() > 0.02:
                raise _alike(names, frequency_hz[alike])
        if not (usable := np.isfinite(tracking) & (tracking != 0)).all():
            raise _alike("standards", self.frequency_hz[~usable])


def _solve(true: list[Complexes], read: list[Complexes]) -> tuple[Complexes, Complexes, Complexes]:
    """Solves m = e00 + e11·Γm + (e01 − e00·e11)·Γ; the load's equation removes e00."""
    (g1, g2, g3), (m1, m2, m3) = true, read
    product = g3 * m3
    p1, p2, d1, d2 = g1 * m1 - product, g2 * m2 - product, m1 - m3, m2 - m3
    g1, g2 = g1 - g3, g2 - g3
    with np.errstate(all="ignore"):
        scale = 1 / (p1 * g2 - p2 * g1)
        match, rest = (d1 * g2 - d2 * g1) * scale, (p1 * d2 - p2 * d1) * scale
        directivity = m3 - match * product - rest * g3
        return directivity, rest + directivity * match, match


def _bridge_reading(sweep: Sweep) -> Sweep:
    return Sweep(sweep.frequency_hz, sweep.required_s21(), provenance=sweep.provenance)


def _alike(names: str, frequency_hz: Floats) -> InputError:
    return InputError(
        f"The {names} read nearly alike at {format_span(frequency_hz[0], frequency_hz[-1])}. "
        "Check that each standard was really connected, and sweep them again.",
        code="standards-alike",
    )
