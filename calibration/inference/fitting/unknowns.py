"""What is to be found, and what is believed of each before the sweep is seen."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.uncertainty import ReadingErrors, systematic_sizes
from hfmeas.line.base import HIGHEST_COAX_OHM


class Prior(NamedTuple):
    """A normal distribution of the value or, if it `is_ratio`, of its logarithm."""

    typical: float
    sigma: float = 0.0
    is_ratio: bool = False


def about(typical: float, factor: float) -> Prior:
    """One standard deviation is that factor."""
    return Prior(typical, math.log(factor), is_ratio=True)


CALIBRATION = tuple(f"calibration {row}" for row in range(7))
LINE = ("z0_ohm", "delay_s", "skin_ohm_per_s", "dc_ohm_per_s", "loss_tangent", "port_h", "port_f")
FRONT = ("surge_ohm", "slope", "lag_s", "front_f", "front_h", "across_f", "across_per_h")
NAMES = (*CALIBRATION, *LINE, *FRONT)
DELAY, Z0 = NAMES.index("delay_s"), NAMES.index("z0_ohm")


@dataclass(frozen=True, eq=False)
class JointPrior:
    """The unknowns are counted in standard deviations from their typical values."""

    typical: Floats
    sigma: Floats
    is_ratio: np.ndarray

    @classmethod
    def of(cls, priors: Mapping[str, Prior]) -> "JointPrior":
        typical, sigma, is_ratio = zip(*(priors.get(n, Prior(0.0)) for n in NAMES), strict=True)
        return cls(np.array(typical), np.array(sigma), np.array(is_ratio))

    def changed(self, priors: Mapping[str, Prior]) -> "JointPrior":
        own = map(Prior, self.typical, self.sigma, self.is_ratio)
        return JointPrior.of(dict(zip(NAMES, own, strict=True)) | dict(priors))

    def values(self, deviations: Floats) -> Floats:
        change = deviations * self.sigma
        grown = self.typical * np.exp(np.minimum(np.maximum(change, -20), 20))
        return np.where(self.is_ratio, grown, self.typical + change)

    def slopes(self, deviations: Floats) -> Floats:
        """Of each value, by its deviation."""
        return self.sigma * np.where(self.is_ratio, self.values(deviations), 1)

    def deviations(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            change = np.where(self.is_ratio, np.log(values / self.typical), values - self.typical)
            return np.where(self.sigma > 0, change / self.sigma, 0.0)


def calibration_priors(errors: ReadingErrors) -> dict[str, Prior]:
    sizes = systematic_sizes(errors.gamma_error, errors.load_tolerance)[:, 0]
    return {name: Prior(0.0, size) for name, size in zip(CALIBRATION, sizes, strict=True)}


def line_priors(z0_ohm: float, delay_s: float, resolution_s: float) -> dict[str, Prior]:
    """Resistances are at 1 MHz, for each second of delay: 0.1 ohm per metre is about 2.5e7."""
    is_coax = z0_ohm < HIGHEST_COAX_OHM
    return {
        "z0_ohm": about(z0_ohm, 1.3),
        "delay_s": Prior(delay_s, resolution_s),
        # From hard line to RG-174, and from wires of 3 mm to those of 0.6 mm.
        "skin_ohm_per_s": about(2e7, 2.2) if is_coax else about(3.6e7, 1.5),
        "dc_ohm_per_s": about(2e6, 2.5),
        "loss_tangent": about(3e-4, 2 if is_coax else 3),
        # Adapters, or loose leads.
        "port_h": Prior(0.0, 40e-9 if is_coax else 100e-9),
        "port_f": Prior(0.0, 3e-12),
    }


class PortPriors(NamedTuple):
    """What lies at the analyzer. Until `rough_s`, large echoes are no sign of the line's end."""

    priors: Mapping[str, Prior]
    rough_s: float = 0.0


USUAL_PORT = PortPriors({})


def rough_port(resolution_s: float) -> PortPriors:
    """A wall, a feed-through, or a jumper of other cable."""
    return PortPriors(
        {"port_h": Prior(0.0, 300e-9), "port_f": Prior(0.0, 30e-12)}, 0.9 * resolution_s
    )


class Front(NamedTuple):
    """What the end of a line may look like, before the antenna's own first echo returns."""

    kind: Literal["wire", "open", "short", "flat", "network"]
    chance: float
    priors: Mapping[str, Prior]
    is_bare: bool = False
    slowness_s: tuple[float, ...] = (0.0,)
    """A front that is like a low-pass answers late, so it is sought that much before its echo."""


# Until its ends answer, a thin wire that is fed in a gap has Z = 120 ohm · ln(c/(1.78 a s)). For
# 2 mm that is 850 ohm at 20 MHz, rising by 14 % for each e-fold of time. The gap lacks a little of
# the capacitance in that law. A vertical has a lower Z, and with its image twice the gap.
_DIPOLE = {"surge_ohm": about(860, 1.08), "slope": Prior(0.14, 0.015), "lag_s": Prior(0.5e-9)}
_VERTICAL = {"surge_ohm": about(520, 1.25), "slope": Prior(0.15, 0.025), "lag_s": Prior(1e-9)}
_ANY_WIRE = _DIPOLE | {"surge_ohm": about(750, 1.4), "slope": Prior(0.15, 0.06)}
_BARE = {"front_f": Prior(0.0, 0.15e-12), "front_h": Prior(0.0, 20e-9)}
# A resistor, or another line.
_FLAT = {"surge_ohm": about(250, 3), "slope": Prior(0.0, 0.005)}


def fronts(z0_ohm: float) -> list[Front]:
    """The likeliest first."""
    # An insulator or a socket, and leads. They pass for more line, so they set the interval.
    fitting_f, leads_h = 0.35e-9 / z0_ohm, min(0.8e-9 * z0_ohm, 80e-9)
    fittings = {"front_f": Prior(fitting_f, fitting_f), "front_h": Prior(leads_h, leads_h)}
    opened = {"surge_ohm": Prior(1e7), "front_f": Prior(0.0, fitting_f / 2)}
    shorted = {"surge_ohm": Prior(1e-3), "front_h": Prior(0.0, leads_h / 3)}
    winding = _ANY_WIRE | {"front_f": about(20e-12, 3), "across_per_h": about(1 / 20e-6, 4)}
    balun = winding | {"surge_ohm": about(250, 2.5), "front_h": about(80e-9, 2.5)}
    # An end-fed's 1:49, a loading coil, or the coupling loop of a small loop.
    coil = winding | {"surge_ohm": about(20, 3), "front_h": about(400e-9, 4)}
    return [
        Front("wire", 0.2, _DIPOLE | _BARE, is_bare=True),
        Front("wire", 0.06, _VERTICAL | _BARE, is_bare=True),
        Front("open", 0.04, opened, is_bare=True),
        Front("short", 0.04, shorted, is_bare=True),
        Front("flat", 0.04, _FLAT | _BARE, is_bare=True),
        Front("wire", 0.23, _ANY_WIRE | fittings),
        Front("flat", 0.06, _FLAT | fittings),
        Front("network", 0.15, balun),
        Front("network", 0.03, _FLAT | {"front_f": about(60e-12, 3)}, slowness_s=(0.0, 3e-9)),
        Front("network", 0.05, coil, slowness_s=(0.0, 2e-9)),
        Front(
            "network", 0.1, coil | {"across_f": about(100e-12, 2)}, slowness_s=(-2e-9, 0.0, 2e-9)
        ),
    ]
