"""A line's matched loss from the size of its reflection alone, shorted, open, or both.

Against the line's own R0, the two return losses add up to four times the matched loss. Against any
other reference, or for one end alone, they depend on βl and Z0 too. So Z0 tanh γl and Z0 coth γl
are worked out for every loss, and the loss that gives the readings is sought.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import DB_PER_NEPER, SPEED_OF_LIGHT, reflection_of
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.line.nominal.datasheet import DatasheetLine, LossCurve, Tolerances

# Steps of 2.5 %, from far below what can be read up to 26 dB, where nothing comes back.
_LOSSES_NP = np.geomspace(1e-6, 3, 600)
# Readings that are called exact may still miss the nearest step of that grid.
_GRID_SHARE = 0.02
_FEWEST_PHASES, _MOST_PHASES, _PHASE_STEP_RAD = 41, 241, 0.01
# Of a line whose length is unknown: from a twentieth of a wavelength, for more than a whole turn.
_ANY_PHASE_RAD = np.linspace(0.3, 4.0, _MOST_PHASES)
# Im Z0 = −R0 α/β if all loss is in the wires. Each part that is in the dielectric counts against.
_DIELECTRIC_SHARES = (0.0, 0.25)
# Twice the α/β of the thinnest coax on 160 m. Beyond it that formula makes up false solutions.
_MOST_TILT = 0.25
# A meter this near to R0 is as good as one of R0, which is itself known no better.
_SAME_REFERENCE = 0.01
_USUAL = Tolerances()
# Three standard deviations, squared, in units of the 95 % bound.
_MOST_MISFIT = 2.3
# One frequency does not show how the loss grows, and √f is off by about so much across HF.
_ROOT_LAW_ERROR = 0.15


@dataclass(frozen=True, kw_only=True)
class ReadEnds:
    """Return losses by end (`short`, `open`), and 95 % bounds of the errors of |Γ|."""

    return_loss_db: Mapping[str, float]
    meter_ohm: float | None
    """None if it is only taken to be the line's R0."""
    common_error: float = 0.0
    """Relative, and the same for both readings."""
    own_error: float = 0.0
    directivity: float = 0.0


@dataclass(frozen=True, kw_only=True)
class KnownLine:
    at_hz: float | None
    z0_ohm: float | None
    velocity_factor: float | None
    length_m: float | None

    @property
    def phase_rad(self) -> float | None:
        if self.at_hz is None or self.velocity_factor is None or self.length_m is None:
            return None
        return 2 * math.pi * self.at_hz * self.length_m / (self.velocity_factor * SPEED_OF_LIGHT)

    def missing(self) -> str:
        names = ("z0_ohm", "velocity_factor", "length_m", "at_hz")
        return ", ".join(ref(name) for name in names if getattr(self, name) is None)

    def suits(self, meter_ohm: float | None) -> bool:
        """Whether the meter's reference is, or is taken as, the line's R0."""
        if meter_ohm is None:
            return True
        return self.z0_ohm is not None and abs(meter_ohm / self.z0_ohm - 1) <= _SAME_REFERENCE

    def require_enough_for(self, meter_ohm: float | None) -> None:
        if self.missing() and not self.suits(meter_ohm):
            raise InputError(
                f"What a {meter_ohm:g} ohm meter shows depends on the line's Z0 and, unless that "
                f"is the same, on its electrical length. Give {self.missing()}."
            )


class ScalarLoss:
    """`loss_db` is NaN if no loss gives the readings. Its bounds are then those of the errors."""

    def __init__(self, read: ReadEnds, line: KnownLine) -> None:
        line.require_enough_for(read.meter_ohm)
        self._read, self._line = read, line
        self._r0_ohm = line.z0_ohm or 50.0
        self._meter_ohm = read.meter_ohm or self._r0_ohm
        self._sizes = {end: 10 ** (-db / 20) for end, db in read.return_loss_db.items()}
        levels_db = list(read.return_loss_db.values())
        is_pair = len(levels_db) == 2
        self._is_rule = line.suits(read.meter_ohm) and (is_pair or line.phase_rad is None)
        self._is_guess = read.meter_ohm is None or (self._is_rule and not is_pair)

        phases_rad, priors = self._phases()
        misfits = [
            self._misfit(_LOSSES_NP, phases_rad, 1 + _USUAL.z0 * z0_share, dielectric_share)
            + priors[:, np.newaxis]
            + z0_share**2
            for z0_share in (-0.9, -0.5, 0, 0.5, 0.9)
            for dielectric_share in _DIELECTRIC_SHARES
        ]
        by_loss = np.min(misfits, axis=(0, 1))
        # In units of the 95 % bounds, so that 1 is the edge of the interval.
        self._least_misfit = float(by_loss.min())
        inside = np.flatnonzero(by_loss <= self._least_misfit + 1)
        edges_db = DB_PER_NEPER * np.array([0, *_LOSSES_NP, math.inf])
        if sum(levels_db) <= 0 or self._is_rule:
            self.loss_db = float(np.mean(levels_db)) / 2 if self._is_rule else math.nan
        else:
            self.loss_db = DB_PER_NEPER * self._solved(np.min(misfits, axis=0), phases_rad)
        self.low_db = float(np.fmin(edges_db[inside[0]], self.loss_db))
        self.high_db = float(np.fmax(edges_db[inside[-1] + 2], self.loss_db))

    def _phases(self) -> tuple[Floats, Floats]:
        """The βl to try, and how much each counts against a fit."""
        phase_rad, length_m = self._line.phase_rad, self._line.length_m
        if phase_rad is None or length_m is None:
            return _ANY_PHASE_RAD, np.zeros(len(_ANY_PHASE_RAD))
        shorter, longer = (
            phase_rad * math.hypot(_USUAL.velocity_factor, length)
            for length in (_USUAL.length, _USUAL.longer_than(length_m))
        )
        count = int(np.clip(2 * longer / _PHASE_STEP_RAD, _FEWEST_PHASES, _MOST_PHASES))
        # Two readings can show that the line is further off its figures than is usual.
        shares = np.linspace(-1.5, 1.5, count | 1)
        return phase_rad + shares * np.where(shares < 0, shorter, longer), shares**2

    def _reflections(
        self, losses_np: Floats, phases_rad: Floats, z0_factor: float, dielectric_share: float
    ) -> dict[str, Complexes]:
        """A row for each phase, a column for each loss."""
        phases_rad = phases_rad[:, np.newaxis]
        tilt = (1 - 2 * dielectric_share) * np.minimum(losses_np / phases_rad, _MOST_TILT)
        z0_ohm = self._r0_ohm * z0_factor * (1 - 1j * tilt)
        tangent = np.tanh(losses_np + 1j * phases_rad)
        inputs_ohm = {"short": z0_ohm * tangent, "open": z0_ohm / tangent}
        return {end: reflection_of(inputs_ohm[end], self._meter_ohm) for end in self._sizes}

    def _misfit(
        self, losses_np: Floats, phases_rad: Floats, z0_factor: float, dielectric_share: float
    ) -> Floats:
        """rᵀC⁻¹r. A leak d adds Re(dΓ*) to |Γ|, so it cancels between two opposite readings."""
        read, misses, spreads, commons, leaks = self._read, [], [], [], []
        for end, gamma in self._reflections(
            losses_np, phases_rad, z0_factor, dielectric_share
        ).items():
            size, shown = np.abs(gamma), self._sizes[end]
            misses.append(shown - size)
            commons.append(read.common_error * shown)
            leaks.append(read.directivity * (1 + size * size) * gamma / size)
            own = math.hypot(read.own_error, _GRID_SHARE * (1 - shown), 1e-9)
            spreads.append(own**2 + commons[-1] ** 2 + np.abs(leaks[-1]) ** 2)
        if len(misses) == 1:
            return np.asarray(misses[0] ** 2 / spreads[0])
        shared = commons[0] * commons[1] + (leaks[0] * leaks[1].conj()).real
        top = misses[0] ** 2 * spreads[1] + misses[1] ** 2 * spreads[0]
        top -= 2 * misses[0] * misses[1] * shared
        return np.asarray(top / (spreads[0] * spreads[1] - shared**2))

    def _solved(self, misfit: Floats, phases_rad: Floats) -> float:
        """αl as read. Two readings choose among the phases; one leaves that of the figures."""
        losses_np = np.array(
            [
                [_first_crossing(np.abs(row), self._sizes[end]) for row in gamma]
                for end, gamma in self._reflections(_LOSSES_NP, phases_rad, 1.0, 0.0).items()
            ]
        )
        middle = len(phases_rad) // 2
        if len(losses_np) == 1:
            return float(losses_np[0, middle])
        gaps = losses_np[0] - losses_np[1]
        crossings = np.flatnonzero(gaps[:-1] * gaps[1:] <= 0)
        if not crossings.size:
            return float(_LOSSES_NP[misfit.min(axis=0).argmin()])
        before = crossings[np.abs(crossings + 0.5 - middle).argmin()]
        share = gaps[before] / ((gaps[before] - gaps[before + 1]) or 1)
        return float(np.mean((1 - share) * losses_np[:, before] + share * losses_np[:, before + 1]))

    def to_table(self) -> Table:
        line = self._line
        losses = {
            "matched_loss_db": self.loss_db,
            "matched_loss_low_db": self.low_db,
            "matched_loss_high_db": self.high_db,
        }
        values = {"frequency_hz": line.at_hz, "z0_r_ohm": line.z0_ohm, "z0_x_ohm": None, **losses}
        if line.z0_ohm and line.phase_rad:
            values["z0_x_ohm"] = -line.z0_ohm * self.loss_db / DB_PER_NEPER / line.phase_rad
        values["matched_loss_db_per_100m"] = line.length_m and self.loss_db * 100 / line.length_m
        summary = {
            "method": "scalar",
            "z0_ohm": line.z0_ohm,
            **losses,
            "length_m": line.length_m,
            "meter_ohm": self._read.meter_ohm,
            **{f"{e}_return_loss_db": self._read.return_loss_db.get(e) for e in ("short", "open")},
            "intervals_leave_out": "common-mode current; the ends' own strays and loss; a balun",
        }
        points = {key: np.array([value], dtype=float) for key, value in values.items()}
        return Table(summary, points, tuple(self._notices()))

    def _notices(self) -> list[Notice]:
        notices = []
        if self._is_guess:
            wanted = [ref("meter_ohm")] if self._read.meter_ohm is None else []
            wanted += [self._line.missing()] if self._line.missing() else []
            message = (
                "This holds only if the meter's reference is the line's own Z0, and for one end "
                "alone only roughly. A 50 ohm meter on ladder line can be wrong fourfold. Give "
                f"{', '.join(wanted)}."
            )
            notices.append(Notice("half-return-loss", message))
        if min(self._read.return_loss_db.values()) < 0:
            message = "More came back than went in: the meter's error exceeds so small a loss."
            notices.append(Notice("reflection-above-one", message))
        elif self._least_misfit > _MOST_MISFIT or (self.low_db > 0 and math.isnan(self.loss_db)):
            message = (
                "No such line gives these readings, so the result and its interval are in doubt. "
                f"Check the line's figures and {ref('meter_ohm')}, and that open and short are not "
                "exchanged."
            )
            notices.append(Notice("readings-disagree", message))
        if self.low_db <= 0 or math.isinf(self.high_db):
            message = (
                "This meter's errors are too large for this line's loss, which they leave without "
                "a lower or an upper bound. It helps to read both ends, at a higher frequency, on "
                "a meter of the line's own Z0. If yours is better than assumed, state its errors."
            )
            notices.append(Notice("unresolved", message))
        return notices

    def line(self) -> DatasheetLine:
        """Its loss grows as √f, and has the interval as its tolerance."""
        known, loss_db = self._line, self.loss_db
        assert known.at_hz and known.z0_ohm and known.velocity_factor and known.length_m
        assert known.phase_rad
        reach_db = max(self.high_db - loss_db, loss_db - self.low_db)
        # A tolerance ends at 100 %. The rest is held as a loss tangent: αl = βl tan δ/2.
        tangent = 2 * math.sqrt(max(reach_db**2 - loss_db**2, 0)) / DB_PER_NEPER / known.phase_rad
        if not (loss_db > 0 and tangent <= 1):
            raise InputError(
                "These readings do not bound the line's loss, so it is not stored. Leave out "
                f"{ref('output')} to see them. Read both ends, or state the meter's errors if they "
                "are smaller."
            )
        return DatasheetLine(
            z0_ohm=known.z0_ohm,
            velocity_factor=known.velocity_factor,
            length_m=known.length_m,
            loss=LossCurve.from_figure(
                db_per_100m=100 * loss_db / known.length_m, at_hz=known.at_hz
            ),
            tolerances=Tolerances(
                loss=min(math.hypot(reach_db / loss_db, _ROOT_LAW_ERROR), 1.0), loss_tangent=tangent
            ),
        )


def _first_crossing(sizes: Floats, shown: float) -> float:
    """The least loss at which |Γ|, given for each of the grid's, has fallen to the one shown."""
    after = int(np.argmax(sizes <= shown))
    if after == 0:
        return math.nan
    share = (sizes[after - 1] - shown) / (sizes[after - 1] - sizes[after])
    return float((1 - share) * _LOSSES_NP[after - 1] + share * _LOSSES_NP[after])
