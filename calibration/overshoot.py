"""A sweep that reaches a hair beyond what is to correct it.

Programs round a span's ends and its step each in their own way, so this is common and harmless.
"""

from typing import TYPE_CHECKING

from hfmeas.core.arrays import within
from hfmeas.core.errors import Notice
from hfmeas.core.sweep import Sweep
from hfmeas.core.units import format_frequency, format_span

if TYPE_CHECKING:
    from .sol import Calibration

# Of the sweep's own width, at either end: under a step of the usual 101 points.
_HAIR = 0.005


def trimmed(
    sweep: Sweep, span_hz: tuple[float, float], spanned: str
) -> tuple[Sweep, tuple[Notice, ...]]:
    """Without the points that lie a hair outside the span of `spanned`, such as "the line".

    A sweep that reaches further comes back whole, for whatever has that span to refuse.
    """
    grid = sweep.frequency_hz
    kept = grid[within(grid, *span_hz)]
    over_hz = max(span_hz[0] - grid[0], grid[-1] - span_hz[1])
    if len(kept) in (0, len(grid)) or over_hz > _HAIR * (grid[-1] - grid[0]):
        return sweep, ()
    lost = len(grid) - len(kept)
    message = (
        f"{sweep.provenance.source or 'The sweep'} reaches {format_frequency(over_hz)} beyond "
        f"{spanned} ({format_span(*span_hz)}), so {lost} of its {len(grid)} points "
        f"{'is' if lost == 1 else 'are'} left out."
    )
    return sweep.between(kept[0], kept[-1]), (Notice("sweep-trimmed", message),)


def trimmed_to_calibration(
    sweep: Sweep, calibration: "Calibration"
) -> tuple[Sweep, tuple[Notice, ...]]:
    """Without any points that lie a hair outside its span, which `apply` would refuse."""
    grid = calibration.frequency_hz
    return trimmed(sweep, (grid[0], grid[-1]), "the calibration")
