"""What the live page sweeps: the station's whole span, or one band."""

import math

from hfmeas.core.bands import band_named
from hfmeas.instruments.sweeper import Settings

WHOLE_SPAN = "all"

# Beyond a band's edges, so that a resonance just outside it is seen.
_MARGIN = 0.05
# An antenna that is yet to be trimmed may resonate this far from its target.
_TRIMMING_MARGIN = 0.1
_BAND_POINTS = 101


def band_settings(
    whole: Settings, band: str, reach_hz: tuple[float, float], *, trimming: bool = False
) -> Settings | None:
    """Within the reach of the analyzer and its calibration. None if the band lies beyond that."""
    edges, margin = band_named(band), _TRIMMING_MARGIN if trimming else _MARGIN
    if edges.stop_hz <= reach_hz[0] or edges.start_hz >= reach_hz[1]:
        return None
    start_hz = math.ceil(max(edges.start_hz * (1 - margin), reach_hz[0]))
    stop_hz = min(edges.stop_hz * (1 + margin), reach_hz[1])
    # Whole steps of 100 Hz let any analyzer take the band in one segment.
    step_hz = max((stop_hz - start_hz) // (100 * (_BAND_POINTS - 1)) * 100, 1)
    return whole.changed(
        start_hz=float(start_hz),
        stop_hz=float(start_hz + step_hz * (_BAND_POINTS - 1)),
        points=_BAND_POINTS,
        spacing="linear",
    )


def step_of_band(band: str) -> str:
    return "antenna" if band == WHOLE_SPAN else f"antenna-{band.replace(' ', '')}"


def band_of_step(step: str) -> str:
    return band_named(step.removeprefix("antenna-")).name if "-" in step else WHOLE_SPAN
