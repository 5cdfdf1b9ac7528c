"""A two-port that was measured from one end only, as by a NanoVNA, and is taken as symmetrical."""

from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Complexes
from hfmeas.core.errors import Notice
from hfmeas.core.sweep import Provenance
from hfmeas.core.text.references import task_ref

from .baluns import MeasuredTwoPort

# An uncorrected second port adds a few hundredths. A 1:1.5 transformer gives 1.18, and a 1:4, 1.4.
_MOST_MODE_REFLECTION = 1.1
# A glitch or two does not count.
_LEAST_SHARE = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class OnePathPart(MeasuredTwoPort):
    """Its `s` has been through `mirrored`."""

    provenance: Provenance

    def end_reflections(self) -> tuple[Complexes, Complexes, Complexes]:
        """With the far end open, shorted and matched: S11 + S21² Γ/(1 − S22 Γ)."""
        s11, s21 = self.s[:, 0, 0], self.s[:, 1, 0]
        with np.errstate(all="ignore"):
            return s11 + s21**2 / (1 - s11), s11 - s21**2 / (1 + s11), s11

    @property
    def warnings(self) -> tuple[Notice, ...]:
        assumed = Notice(
            "one-path-two-port",
            f"{self.name} was measured from one end only, so S12 = S21 and S22 = S11 are assumed. "
            "That holds for a cable or a choke, but not for a transformer or for two unlike cables "
            "in a row. The intervals do not cover it.",
        )
        if self._active_share() <= _LEAST_SHARE:
            return (assumed,)
        refuted = Notice(
            "two-port-not-symmetrical",
            f"The results are wrong: {self.name} cannot be the same from both ends, for it would "
            "then have gain. Most likely it is a transformer, or S21 was not calibrated. Measure "
            "it as a line with a third sweep: "
            f"{task_ref('measure_line', 'open', 'short', 'load')}.",
        )
        return refuted, assumed

    def _active_share(self) -> float:
        """A symmetrical part reflects S11 ± S21 in its two modes; if passive, at most 1."""
        s11, s21 = self.s[:, 0, 0], self.s[:, 1, 0]
        largest = np.maximum(np.abs(s11 + s21), np.abs(s11 - s21))
        return float(np.mean(largest > _MOST_MODE_REFLECTION))


def is_one_path(s: Complexes) -> bool:
    """Whether S12 and S22 are mere fillers: zero, or 1 where a file in dB has zeros."""
    if s.shape[1] != 2 or not s[:, 1, 0].all():
        return False
    reverse = s[:, :, 1]
    return bool(np.all(np.abs(reverse) < 1e-9) or np.all(reverse == 1))


def mirrored(s: Complexes) -> Complexes:
    """With S12 = S21 and S22 = S11."""
    return np.stack([s[:, :, 0], s[:, ::-1, 0]], axis=2)
