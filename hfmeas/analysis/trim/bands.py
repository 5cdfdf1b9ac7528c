"""What one cut does on every band, and the cut that serves several."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hfmeas.antenna.wires import LoadedWire, shift_of
from hfmeas.core.bands import BANDS, Band
from hfmeas.core.errors import Notice

from .candidates import Candidate, likeliest
from .cut import quantiles
from .dips import Dip
from .locating import Located

# In ln f: a dip farther from a band's middle is not that band's.
_BAND_REACH = 0.065
_CLEAR_DEPTH, _HIGHEST_SWR = 0.15, 8.0
_MOST_QUARTERS = 40
# A trap's own band lies below this multiple of the band beneath it.
_NEXT_BAND = 2.3
_GOOD_SWR = 2.0


@dataclass(frozen=True)
class OwnDip:
    """`follows` is how far it moves, over how far the dip that is trimmed does."""

    band: Band
    dip: Dip
    follows: float


def own_dips(located: Located, found: Sequence[Candidate], target_hz: float) -> list[OwnDip]:
    """One for each band that will have a dip near it, once the wire is trimmed."""
    best, at_hz = likeliest(found), located.match.frequency_hz
    trimmed = located.dips.nearest(at_hz, 0.01)
    following = {trimmed: 1.0} if trimmed else {}
    if best.place == "end" and best.quarters:
        series = located.dips.harmonics(best.kind, best.quarters, at_hz, _MOST_QUARTERS)
        gain = best.kind.gain_at
        following |= {dip: gain(n) / gain(best.quarters) for n, dip in series.items() if dip}
    if best.place != "end" or not best.quarters or best.kind.has_wire_per_band:
        clear = (dip for dip in located.dips.found if dip.depth > _CLEAR_DEPTH)
        following = {dip: _follows(best, at_hz, dip.frequency_hz) for dip in clear} | following
    shift, nearest = (
        math.log(target_hz / located.tuning.frequency_hz),
        dict[Band, tuple[float, OwnDip]](),
    )
    for dip, follows in following.items():
        after_hz = dip.frequency_hz * math.exp(follows * shift)
        away, band = min(
            ((abs(math.log(after_hz / b.middle_hz)), b) for b in BANDS), key=lambda pair: pair[0]
        )
        is_near = away < _BAND_REACH or band.start_hz <= after_hz <= band.stop_hz
        away *= dip is not trimmed
        if is_near and dip.swr < _HIGHEST_SWR and away < nearest.get(band, (math.inf,))[0]:
            nearest[band] = away, OwnDip(band, dip, follows)
    return [nearest[band][1] for band in BANDS if band in nearest]


def _follows(best: Candidate, at_hz: float, other_hz: float) -> float:
    """Another leg's dip stays, and so does that of the wire inside a trap when its tip is cut."""
    is_cut_off = (
        best.kind.has_wire_per_band and best.place == "tip" and 1 < other_hz / at_hz < _NEXT_BAND
    )
    if not isinstance(best.wire, LoadedWire) or is_cut_off:
        return 0.0
    ratios = best.wire.change_m(1e-3) / replace(best.wire, resonance_hz=other_hz).change_m(1e-3)
    return quantiles([best], lambda each: ratios, [0.5])[0]


def shift_after(found: Sequence[Candidate], change_m: float) -> float:
    """Of the dip that is trimmed, in ln f."""
    if change_m == 0:
        return 0.0
    return quantiles(found, lambda each: each.gain * shift_of(each.wire, change_m), [0.5])[0]


def band_rows(dips: Sequence[OwnDip], shift: float) -> list[dict[str, Any]]:
    rows = []
    for each in dips:
        dip, band = each.dip, each.band
        after_hz = dip.frequency_hz * math.exp(each.follows * shift)
        rows.append(
            {
                "band": band.name,
                "dip_hz": dip.frequency_hz,
                "dip_after_hz": after_hz,
                "dip_swr": dip.swr,
                "in_band_after": band.start_hz <= after_hz <= band.stop_hz,
            }
        )
    return rows


def compromise(dips: Sequence[OwnDip], aims_hz: Mapping[Band, float], near: float) -> float:
    """The shift, not far from `near`, after which the worst SWR at those frequencies is least."""
    shifts = near + np.linspace(-_BAND_REACH, _BAND_REACH, 1301)
    swr = [_swr_at(each, aims_hz[each.band], shifts) for each in dips if each.band in aims_hz]
    return float(shifts[np.argmin(np.max(swr, axis=0))]) if swr else near


def _swr_at(each: OwnDip, aim_hz: float, shift: float | np.ndarray) -> np.ndarray:
    return each.dip.swr_off(math.log(each.dip.frequency_hz / aim_hz) + each.follows * shift)


def beyond_cutting(
    dips: Sequence[OwnDip], aims_hz: Mapping[Band, float], shift: float
) -> list[Notice]:
    """What will still be amiss on the bands that were asked for, after the whole of that shift."""
    reasons, by_band = [], {each.band: each for each in dips}
    for band, aim_hz in aims_hz.items():
        if (each := by_band.get(band)) is None:
            reasons.append(f"On {band.name} the sweep shows no dip of this wire.")
        elif each.dip.swr > _GOOD_SWR:
            reasons.append(
                f"On {band.name} the SWR falls only to {each.dip.swr:.1f}: that is a matter of "
                "height, ground or transformer, and not of length."
            )
        elif _swr_at(each, aim_hz, shift) > _GOOD_SWR:
            after_hz = each.dip.frequency_hz * math.exp(each.follows * shift)
            reasons.append(
                f"On {band.name} the dip will lie at {after_hz / 1e6:.2f} MHz, and cutting cannot "
                f"bring it to {aim_hz / 1e6:g} without spoiling another band. That takes a tuner, "
                "or a small coil or capacitor in the wire."
            )
    return [Notice("beyond-cutting", " ".join(reasons))] if reasons else []
