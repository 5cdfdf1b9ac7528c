"""The verdict on a cable: how its loss compares with its due, and what that costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from hfmeas.core.arrays import Floats, floats
from hfmeas.core.bands import BANDS
from hfmeas.core.errors import Notice
from hfmeas.core.reflection import DB_PER_NEPER
from hfmeas.core.sweep import Sweep
from hfmeas.core.uncertainty import COVERAGE_FACTOR
from hfmeas.line.base import Line
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.model import TERMS
from hfmeas.line.nominal.datasheet import NominalLine

from .envelope import End, LossShown, loss_shown, zones_of
from .fitting.survey import Points

LOSSY = "line-lossy"

# In the middle of HF, where neither the conductors' loss nor the dielectric's is negligible.
_JUDGED_AT_HZ = 15e6
# New cable lies within a fifth of its figures, and plugs and a jumper add a little.
_AGED_RATIO = 1.4
# With these odds of being beyond that, it is called lossy; and with these, sound.
_LIKELY, _UNLIKELY = 0.65, 0.1
# The 95 % bound of a measured line's loss, through the seasons.
_MEASURED_TOLERANCE = 0.1
_LOSS_TERMS = [
    TERMS.index(term) for term in ("skin_ohm", "dc_resistance_ohm", "dielectric_siemens")
]


@dataclass(frozen=True, eq=False)
class Cable:
    """Some `lines` in a row, `stretch` times as long as given, and the loss that a sweep shows."""

    lines: Sequence[Line]
    stretch: float
    shown: LossShown
    end: End

    @classmethod
    def of(
        cls, points: Points, lines: Sequence[Line], stretch: float, end: End, gamma_error: float
    ) -> "Cable | None":
        """None for a line without loss, which has no due."""
        middle_hz = float(np.clip(_JUDGED_AT_HZ, *points.frequency_hz[[0, -1]]))
        due_db = stretch * sum(float(line.matched_loss_db_at(middle_hz)[0]) for line in lines)
        if not due_db > 0 or not (zones := zones_of(points, list(lines), stretch, gamma_error)):
            return None
        tolerance = max(
            line.tolerances.loss if isinstance(line, NominalLine) else _MEASURED_TOLERANCE
            for line in lines
        )
        return cls(lines, stretch, loss_shown(zones, end, middle_hz, due_db, tolerance), end)

    @cached_property
    def ratios(self) -> list[float]:
        """Its matched loss over its due, and the 95 % bounds of that."""
        return self.shown.ratios(0.5, 0.025, 0.975)

    @property
    def reach(self) -> float:
        """The relative bound about its due that holds all of those ratios."""
        return max(abs(ratio - 1) for ratio in self.ratios)

    @property
    def verdict(self) -> Literal["sound", "lossy", "untold"]:
        chance = self.shown.chance_above(_AGED_RATIO)
        return "lossy" if chance > _LIKELY else "sound" if chance < _UNLIKELY else "untold"

    @property
    def allows_due(self) -> bool:
        """Whether its own figures are a fair reading of the sweep."""
        low, high = self.shown.ratios(0.05, 0.95)
        return low < 1 < high and self.verdict != "lossy"

    def due_db(self, frequency_hz: Floats) -> Floats:
        return np.asarray(
            self.stretch * sum(line.matched_loss_db_at(frequency_hz) for line in self.lines)
        )

    def loss_db(self, frequency_hz: Floats) -> Floats:
        scale, extra_db = self.shown.parts
        added_db = extra_db * frequency_hz / self.shown.middle_hz
        return np.asarray(scale * self.due_db(frequency_hz) + added_db)

    def notices(self) -> list[Notice]:
        if self.verdict != "lossy":
            return []
        ratio = self.ratios[0]
        other = "A poor transformer" if self.end in ("wound", "step") else "A lossy antenna"
        message = (
            f"The line seems to lose {ratio:.1f} times its due, which "
            "also makes the SWR look better than it is. Look for water or corrosion under its "
            "jacket and in its plugs."
        )
        if self.end != "open":
            message += (
                f" {other} can look the same: to be sure, sweep once with the line's far end "
                "unplugged."
            )
        return [Notice(LOSSY, message)]

    def summary(self, sweep: Sweep) -> dict[str, Any]:
        keys = ("loss_ratio", "loss_ratio_low", "loss_ratio_high")
        ratios = dict(zip(keys, self.ratios, strict=True))
        return {"verdict": self.verdict, **ratios, "bands": self._bands(sweep)}

    def _bands(self, sweep: Sweep) -> list[dict[str, Any]]:
        """`power_lost` is the share by which less reaches the antenna than with the due loss.

        If the far end is unplugged, that is for a matched antenna.
        """
        grid, rows = sweep.frequency_hz, []
        for band in (band for band in BANDS if grid[0] <= band.typical_hz <= grid[-1]):
            place = int(np.abs(grid - band.typical_hz).argmin())
            at_hz, ohm = grid[[place]], sweep.impedance_ohm[place]
            loss_db, due_db = float(self.loss_db(at_hz)[0]), float(self.due_db(at_hz)[0])
            z0_ohm = self.lines[0].z0_at(at_hz)[0]
            gain, due_gain = 10 ** (loss_db / 10), 10 ** (due_db / 10)
            reflected = min(abs((ohm - z0_ohm) / (ohm + z0_ohm) * gain) ** 2, 0.999)
            reflected = 0.0 if self.end == "open" else reflected
            lost = 1 - (due_gain - reflected / due_gain) / (gain - reflected / gain)
            rows.append(
                {
                    "band": band.name,
                    "matched_loss_db": loss_db,
                    "due_loss_db": due_db,
                    "power_lost": lost,
                }
            )
        return rows

    def put_into(self, seen: FittedLine, centre_hz: float) -> FittedLine:
        """In place of the fit's own loss, which leans on the antenna's model.

        The skin's reactance changes with it. The inductance makes that up, so that the delay stays.
        """
        z0_ohm, grid = float(seen.z0_at(centre_hz)[0].real), floats([2e6, 8e6, 30e6])
        basis = np.array(
            [np.sqrt(grid / 1e6) / z0_ohm, np.full(3, 1 / z0_ohm), grid / 1e6 * z0_ohm]
        ).T
        henry_per_ohm = math.sqrt(centre_hz / 1e6) / (2 * math.pi * centre_hz)

        def with_loss(terms: Floats, loss_db: Floats) -> Floats:
            changed = terms.copy()
            changed[_LOSS_TERMS] = np.maximum(np.linalg.solve(basis, 2 * loss_db / DB_PER_NEPER), 0)
            skin = _LOSS_TERMS[0]
            changed[TERMS.index("inductance_h")] -= (changed[skin] - terms[skin]) * henry_per_ohm
            return changed

        ratio, low, high = self.ratios
        whole = ratio * math.log(high / low) / 2 / COVERAGE_FACTOR
        in_metal = min(self.shown.scale_sigma, whole)
        in_dielectric = math.sqrt(whole**2 - in_metal**2) * self.shown.due_db / self.shown.middle_hz
        none, no_loss = np.zeros(len(TERMS)), np.zeros(len(grid))
        doubts = [
            with_loss(none, db) / seen.quality.gamma_noise
            for db in (in_metal * self.due_db(grid), in_dielectric * grid)
        ]
        terms = with_loss(floats([seen.terms.get(term, 0.0) for term in TERMS]), self.loss_db(grid))
        return replace(
            seen,
            terms={
                term: float(value) for term, value in zip(TERMS, terms, strict=True) if value > 0
            },
            noise_steps=np.array([*(with_loss(row, no_loss) for row in seen.noise_steps), *doubts]),
            systematic_steps=np.array([with_loss(row, no_loss) for row in seen.systematic_steps]),
        )
