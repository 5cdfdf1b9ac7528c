"""From a detector's samples to power and SWR, with the intervals that the detector allows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.samples import Sample
from hfmeas.core.text.display import described

from ..balance.wire_currents import mode_currents
from .calibration import Response

# Below this the forward channel is too near its own floor for a ratio to mean anything.
_FAINTEST_STEPS = 12
_FAINTEST_W = 0.05
_NAN = math.nan
WIRE_SLACK = 1.03


@dataclass(frozen=True, kw_only=True)
class PowerReading:
    """Powers are averages unless named peak. NaN is undefined, as is SWR unless `state` is ok.

    `gamma` and `swr` are against `null_ohm`. Bounds allow for directivity and calibration, and
    for the common-mode current that the wires' channels show.
    """

    state: Literal["ok", "no-rf", "over-range", "disconnected"]
    null_ohm: float = _NAN
    forward_w: float = _NAN
    forward_low_w: float = _NAN
    forward_high_w: float = _NAN
    reflected_w: float = _NAN
    net_w: float = _NAN
    peak_forward_w: float = _NAN
    peak_reflected_w: float = _NAN
    peak_net_w: float = _NAN
    gamma: float = _NAN
    gamma_low: float = _NAN
    gamma_high: float = _NAN
    swr: float = _NAN
    swr_low: float = _NAN
    swr_high: float = _NAN
    a_current_a: float = _NAN
    b_current_a: float = _NAN
    imbalance: float = _NAN
    """Common-mode over differential current; without a sum channel, only its lower bound."""
    imbalance_low: float = _NAN
    imbalance_high: float = _NAN

    def __repr__(self) -> str:
        return described(
            self,
            self.state,
            f"{self.forward_w:.4g} W forward",
            f"{self.reflected_w:.4g} W reflected",
            f"SWR {self.swr:.3g}",
        )


def power_reading(samples: Sequence[Sample], response: Response) -> PowerReading:
    if any(sample.over_range for sample in samples):
        return PowerReading(state="over-range", null_ohm=response.null_ohm)
    width = min(len(sample.channels) for sample in samples)
    values = np.array([sample.channels[:width] for sample in samples]).T
    # Each channel as read, and as low and as high as it might really be.
    shifts = np.array([[0], [-response.level_error], [response.level_error + response.hidden_drop]])
    forward = (response.coupling * response.forward.amplitude(values[0] + shifts)) ** 2
    reflected = response.reflected.amplitude(values[1] + shifts)
    reflected = (response.coupling * response.tracking * reflected) ** 2
    floor = response.forward.zero + _FAINTEST_STEPS * response.level_error
    keyed = (values[0] > floor) & (forward[0] > _FAINTEST_W)
    watts = 1.0 if response.knows_watts else _NAN
    if not keyed.any():
        none_w = 0 * watts
        return PowerReading(
            state="no-rf",
            null_ohm=response.null_ohm,
            forward_w=none_w,
            reflected_w=none_w,
            net_w=none_w,
        )

    forward_w, forward_low, forward_high = (forward @ keyed / len(keyed)).tolist()
    reflected_w, reflected_low, reflected_high = (reflected @ keyed / len(keyed)).tolist()
    wires = _wires(values[2:, keyed], shifts, response) if width > 2 else _Wires()
    # The bridge senses one wire, so common-mode current adds a wave of any phase to both channels.
    stray = wires.most_common_a * math.sqrt(response.null_ohm * keyed.mean()) / 2
    forward_low, reflected_low = (max(w**0.5 - stray, 0) ** 2 for w in (forward_low, reflected_low))
    forward_high, reflected_high = ((w**0.5 + stray) ** 2 for w in (forward_high, reflected_high))
    leak, slack = response.directivity, 1 + response.ratio_tolerance
    gamma = math.sqrt(reflected_w / forward_w)
    low = math.sqrt(reflected_low / forward_high) / slack
    high = math.sqrt(reflected_high / forward_low) * slack if forward_low else 1.0
    low, high = gamma_bounds(min(low, 1), leak)[0], gamma_bounds(min(high, 1), leak)[1]
    # The reflected wave leaks into the forward channel too.
    power_slack = (1 + response.power_tolerance) / (1 - leak * high) ** 2
    peak = int(forward[0].argmax())
    return PowerReading(
        state="ok",
        null_ohm=response.null_ohm,
        forward_w=watts * forward_w,
        forward_low_w=watts * forward_low / power_slack,
        forward_high_w=watts * forward_high * power_slack,
        reflected_w=watts * reflected_w,
        net_w=watts * (forward_w - reflected_w),
        peak_forward_w=watts * float(forward[0, peak]),
        peak_reflected_w=watts * float(reflected[0, peak]),
        peak_net_w=watts * float(forward[0, peak] - reflected[0, peak]),
        gamma=gamma,
        gamma_low=low,
        gamma_high=high,
        swr=swr_from(gamma) if gamma < 1 else _NAN,
        swr_low=swr_from(low),
        swr_high=swr_from(high),
        a_current_a=watts * wires.a_current_a,
        b_current_a=watts * wires.b_current_a,
        imbalance=wires.imbalance,
        imbalance_low=wires.imbalance_low,
        imbalance_high=wires.imbalance_high,
    )


class _Wires(NamedTuple):
    a_current_a: float = _NAN
    b_current_a: float = _NAN
    imbalance: float = _NAN
    imbalance_low: float = _NAN
    imbalance_high: float = _NAN
    most_common_a: float = 0.0
    """In each wire, as far as it shows. What the detectors' floor hides is not counted."""


def _wires(values: Floats, shifts: Floats, response: Response) -> _Wires:
    """From the channels of wire a, wire b and perhaps their sum, while keyed."""
    # A wire's channel sees Rb·I/2 where the forward one sees √(P·Rb).
    volts = response.forward.amplitude(values + shifts[..., np.newaxis]) * 2 * response.coupling
    read, least, most = np.sqrt(np.mean(volts**2, axis=2) / response.null_ohm)
    # These channels are not calibrated, and are only taken to be like the forward one.
    least, most = least / WIRE_SLACK, most * WIRE_SLACK
    differential, common = mode_currents(*read.tolist())
    if not differential:
        return _Wires(read[0], read[1], most_common_a=common)
    if len(read) > 2:
        low = least[2] / 2 / (mode_currents(most[0], most[1], least[2])[0] or math.inf)
        smallest = mode_currents(least[0], least[1], most[2])[0]
        high = most[2] / 2 / smallest if smallest else math.inf
        shown = most[2] / 2 if least[2] else common
    else:
        gap = max(least[0] - most[1], least[1] - most[0], 0.0)
        low, high, shown = gap / (most[0] + most[1]), math.inf, common * WIRE_SLACK
    return _Wires(read[0], read[1], common / differential, float(low), float(high), float(shown))


def gamma_bounds(gamma: float, directivity: float) -> tuple[float, float]:
    """A coupler reads |Γ + d₁|/|1 + d₂Γ|, with both d of unknown phase. It holds both ways."""
    low = (gamma - directivity) / (1 + gamma * directivity)
    return max(low, 0.0), min((gamma + directivity) / max(1 - gamma * directivity, 1e-9), 1.0)


def swr_from(gamma: float) -> float:
    return (1 + gamma) / (1 - gamma) if gamma < 1 - 1e-12 else math.inf
