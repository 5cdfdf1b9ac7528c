"""The verdict on a cable: how its loss compares with its due, and what that costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hfmeas.core.arrays import Floats, floats
from hfmeas.core.bands import BANDS
from hfmeas.core.errors import Notice
from hfmeas.core.reflection import DB_PER_NEPER
from hfmeas.core.sweep import Sweep
from hfmeas.core.uncertainty import COVERAGE_FACTOR, combined
from hfmeas.line.base import Line, State
from hfmeas.line.measured.fitted import FittedLine

from .fitting.unknowns import Prior, about

LOSSY = "line-lossy"

# In the middle of HF, where neither the conductors' loss nor the dielectric's is negligible.
_JUDGED_AT_HZ = 10e6
# New cable lies within a fifth of its figures, and plugs and a jumper add a little.
_MOST_WHEN_NEW = 1.25
# Less than this is no cause to replace a cable, whatever its ratio.
_LEAST_EXCESS_DB = 0.05
# A cable that may lose up to this many times its due has not been shown to be sound.
_UNTOLD = 1.6


@dataclass(frozen=True)
class Cable:
    """`ratio` is its matched loss over its due, with 95 % bounds."""

    verdict: Literal["sound", "lossy", "untold"]
    ratio: tuple[float, float, float]
    bands: Sequence[dict[str, Any]]
    """For each: its matched loss and its due, and the share of the power that the excess takes."""

    def summary(self) -> dict[str, Any]:
        ratios = dict(
            zip(("loss_ratio", "loss_ratio_low", "loss_ratio_high"), self.ratio, strict=True)
        )
        return {"verdict": self.verdict, **ratios, "bands": list(self.bands)}

    def notices(self) -> list[Notice]:
        if self.verdict != "lossy":
            return []
        ratio, low, high = self.ratio
        message = (
            f"The line loses {ratio:.1f} times its due ({low:.1f} to {high:.1f}), which also "
            "makes the SWR look better than it is. Look for water or corrosion under its jacket "
            "and in its plugs."
        )
        return [Notice(LOSSY, message)]


def loss_priors(
    lines: Sequence[Line], z0_ohm: float, delay_s: float, *, is_new: bool
) -> dict[str, Prior]:
    """About the lines' own figures: closely if they are as new, else loosely enough to show age."""
    grid = floats([1e6, 4e6, 25e6])
    nepers = sum(line.propagation_at(grid).real for line in lines) / delay_s
    terms = np.array(
        [np.sqrt(grid / 1e6) / (2 * z0_ohm), np.full(3, 1 / (2 * z0_ohm)), np.pi * grid]
    ).T
    skin, dc, tangent = np.maximum(np.linalg.solve(terms, nepers), (1e6, 3e5, 1e-4))
    if is_new:
        return {
            "skin_ohm_per_s": about(skin, 1.12),
            "dc_ohm_per_s": about(dc, 2.5),
            "loss_tangent": about(tangent, 1.6),
        }
    return {
        "skin_ohm_per_s": about(1.15 * skin, 1.5),
        "dc_ohm_per_s": about(dc, 2.5),
        "loss_tangent": about(2 * tangent, 3.5),
    }


def judged(seen: FittedLine, lines: Sequence[Line], stretch: float, sweep: Sweep) -> Cable | None:
    """`stretch` is the length that is seen, over that of `lines`. None if they are lossless."""

    def due_db(frequency_hz: Floats) -> Floats:
        return stretch * np.sum([line.matched_loss_db_at(frequency_hz) for line in lines], axis=0)

    at_hz = floats(np.clip(_JUDGED_AT_HZ, *seen.span_hz))
    due, loss = float(due_db(at_hz)[0]), float(seen.matched_loss_db_at(at_hz)[0])
    if not (due > 0 and loss > 0):
        return None
    sigma = DB_PER_NEPER * float(combined(seen.constant_deviations(at_hz)[1].real)[0]) / loss
    ratio, reach = loss / due, math.exp(COVERAGE_FACTOR * sigma)
    verdict: Literal["sound", "lossy", "untold"] = "sound" if ratio * reach < _UNTOLD else "untold"
    if ratio / reach > _MOST_WHEN_NEW and loss - due > _LEAST_EXCESS_DB:
        verdict = "lossy"
    grid = sweep.frequency_hz
    bands = [band for band in BANDS if grid[0] <= band.typical_hz <= grid[-1]]
    places = [int(np.abs(grid - band.typical_hz).argmin()) for band in bands]
    rows = []
    if bands:
        costs = _costs(seen, due_db(grid[places]), grid[places], sweep, places)
        rows = [
            {"band": band.name, "matched_loss_db": now, "due_loss_db": then, "power_lost": lost}
            for band, now, then, lost in zip(
                bands,
                seen.matched_loss_db_at(grid[places]).tolist(),
                due_db(grid[places]).tolist(),
                costs.tolist(),
                strict=True,
            )
        ]
    return Cable(verdict, (ratio, ratio / reach, ratio * reach), rows)


def _costs(
    seen: FittedLine, due_db: Floats, grid: Floats, sweep: Sweep, places: list[int]
) -> Floats:
    """The share by which less reaches the antenna than through a line with its due loss."""
    response = seen.evaluate(grid)
    antenna = response.abcd.toward_antenna(
        State.from_reflection(sweep.s11[places], sweep.reference_ohm)
    )
    reflected = np.minimum(np.abs(antenna.reflection(response.z0_ohm.real)) ** 2, 0.999)

    def put_in(matched_db: Floats) -> Floats:
        gain = 10 ** (matched_db / 10)
        return np.asarray(gain - reflected / gain)

    return 1 - put_in(due_db) / put_in(seen.matched_loss_db_at(grid))
