"""Do the lines that `infer_line` finds in real sweeps agree, whichever part of a sweep it gets?

The true lines are not known. But one station has one cable, so all the intervals that come with no
warning must overlap. The sweeps are other people's: HFMEAS_REAL_DATA names their folder.
"""

import os
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

import hfmeas
from hfmeas.calibration.line.figures import line_summary

STATIONS = {
    "real-vertical": ("april-15.s1p", "april-18.s1p"),
    "real-end-fed": ("before.s1p", "first-cut.s1p"),
    "trap-dipole": ("H422-WithFeedline.s1p",),
}
# Fixed before any result was seen. All the sweeps run from 3 or 3.5 MHz to about 30.
SPANS_MHZ = ((0, 31), (0, 27), (0, 24), (0, 21), (5, 31), (7, 31), (10, 31), (5, 25))
# Delay and loss change with frequency, so all are compared at one that every span holds.
AT_HZ = 14e6


class Reading(NamedTuple):
    """Each figure is its low bound, its estimate and its high bound. A refusal has only a code."""

    label: str
    codes: list[str]
    delay_ns: tuple[float, ...] = ()
    loss_db: tuple[float, ...] = ()


def reading(file: Path, span_mhz: tuple[float, float]) -> Reading:
    sweep = hfmeas.read_sweep(file)
    grid = sweep.frequency_hz
    kept = (grid >= 1e6 * span_mhz[0]) & (grid <= 1e6 * span_mhz[1])
    label = f"{file.stem}, {grid[kept][0] / 1e6:.1f} to {grid[kept][-1] / 1e6:.1f} MHz"
    try:
        found = hfmeas.infer_line(hfmeas.Sweep(grid[kept], sweep.s11[kept]))
    except hfmeas.InputError as error:
        return Reading(label, [error.code])
    summary = line_summary(found.line, AT_HZ)
    return Reading(
        label,
        [notice.code for notice in found.warnings],
        tuple(1e9 * summary[f"delay{bound}_s"] for bound in ("_low", "", "_high")),
        tuple(summary[f"matched_loss{bound}_db"] for bound in ("_low", "", "_high")),
    )


def readings(folder: Path, station: str) -> list[Reading]:
    files = [folder / station / name for name in STATIONS[station]]
    return [reading(file, span) for file in files for span in SPANS_MHZ]


def shared(figures: list[tuple[float, ...]]) -> tuple[float, float] | None:
    """What all the intervals have in common."""
    low, high = max(figure[0] for figure in figures), min(figure[-1] for figure in figures)
    return (low, high) if low <= high else None


def _shown(figure: tuple[float, ...] | None) -> str:
    return f"{figure[0]:.3g} to {figure[-1]:.3g}" if figure else "**none**"


def main() -> None:
    if not (folder := os.environ.get("HFMEAS_REAL_DATA")):
        sys.exit("Set HFMEAS_REAL_DATA to the folder of real sweeps.")
    print("| Station | With no warning | Delays share, ns | Losses share, dB | Half-width, ns |")
    print("|---|---|---|---|---|")
    for station in STATIONS:
        found = readings(Path(folder), station)
        cells = ["", "", ""]
        if silent := [one for one in found if not one.codes]:
            delays = [one.delay_ns for one in silent]
            cells = [_shown(shared(delays)), _shown(shared([one.loss_db for one in silent]))]
            cells.append(f"{np.median(np.ptp(delays, axis=1)) / 2:.1f}")
        print(f"| {station} | {len(silent)} of {len(found)} | {' | '.join(cells)} |")
        for one in found if "--verbose" in sys.argv else ():
            figures = f"{_shown(one.delay_ns)} | {_shown(one.loss_db)}" if one.delay_ns else "|"
            print(f"| - {one.label} | {', '.join(one.codes)} | {figures} | |")


if __name__ == "__main__":
    main()
