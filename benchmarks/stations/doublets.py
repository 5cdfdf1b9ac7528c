"""A doublet and its open-wire feeder as real wires in nec2c, so that both modes are there.

At the shack each wire reaches a common node through a short segment, which is its port. A lead
joins that node to perfect ground, through the resistance of an earth rod.
"""

import re
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from stations.antennas import solved

GRID_HZ = np.linspace(1.8e6, 30e6, 142)
_SHACK_M, _EARTH_OHM, _SEGMENT_M, _RADIUS_M = 1.5, 25.0, 0.4, 1e-3
_GROWTH = 1.4
_CURRENT = re.compile(r"^ +\d+ +([123]) +(?:\S+ +){4}(\S+E\S+) +(\S+E\S+) +\S+E\S+ +\S+$", re.M)


@dataclass(frozen=True)
class Doublet:
    """The arms lie along x. `askew_m` moves the shack along them, under one arm."""

    arms_m: tuple[float, float]
    height_m: float
    askew_m: float = 0.0
    spacing_m: float = 0.1

    @property
    def feeder_m(self) -> float:
        return float(np.hypot(self.height_m - _SHACK_M, self.askew_m))

    @property
    def is_symmetric(self) -> bool:
        return self.arms_m[0] == self.arms_m[1] and not self.askew_m

    def geometry(self, end: str) -> list[str]:
        """Tags 1 and 2 are the ports, at the foot of each wire; 3 and 4 end the earth lead."""
        half, top = self.spacing_m / 2, self.height_m
        node, earth = (self.askew_m, 0, _SHACK_M), (self.askew_m, 0, 0)
        feet = [(self.askew_m + side * half, 0, _SHACK_M) for side in (1, -1)]
        heads = [(side * half, 0, top) for side in (1, -1)]
        legs = [_segments(foot, head, half) for foot, head in zip(feet, heads, strict=True)]
        lead = _segments(earth, node, half)
        # A source or load needs like segments on both sides, so it takes the second.
        segments = [legs[0].pop(1), legs[1].pop(1), lead.pop(-2), *lead, *legs[0], *legs[1]]
        segments += [(node, foot) for foot in feet]
        if end == "short":
            segments += [(head, (0, 0, top)) for head in heads]
        if end == "antenna":
            for head, arm_m, side in zip(heads, self.arms_m, (1, -1), strict=True):
                segments += _segments(head, (side * (half + arm_m), 0, top), half)
        return [*_cards(segments), "GE 1", "GN 1"]


def _cards(segments: list[tuple]) -> list[str]:
    return [
        f"GW {tag} 1 {' '.join(f'{x:.5f}' for x in (*start, *stop))} {_RADIUS_M}"
        for tag, (start, stop) in enumerate(segments, 1)
    ]


def _segments(start, stop, shortest_m: float) -> list[tuple]:
    """Growing from both ends: NEC-2 is not even reciprocal where long and short ones meet."""
    length_m = float(np.linalg.norm(np.subtract(stop, start)))
    taper = [shortest_m] * 3
    while (
        taper[-1] * _GROWTH < _SEGMENT_M and 2 * (sum(taper) + taper[-1] * _GROWTH) < 0.8 * length_m
    ):
        taper.append(taper[-1] * _GROWTH)
    rest_m = length_m - 2 * sum(taper)
    count = int(np.ceil(rest_m / min(_SEGMENT_M, taper[-1] * _GROWTH)))
    shares = np.cumsum([0, *taper, *[rest_m / count] * count, *taper[::-1]]) / length_m
    points = np.add(start, np.outer(shares, np.subtract(stop, start)))
    return list(pairwise(points))


def _currents(
    geometry: list[str], choke_ohm: np.ndarray, ports: tuple[int, ...], grid: np.ndarray
) -> np.ndarray:
    """For one volt at each port in turn: an array by frequency, port and tag."""
    cards = ["CE", *geometry]
    for hz, ohm in zip(grid, choke_ohm, strict=True):
        cards += ["LD -1", "LD 5 0 0 0 5.8e7", f"LD 4 3 1 1 {ohm.real:.6g} {ohm.imag:.6g}"]
        cards += [f"LD 4 4 1 1 {_EARTH_OHM} 0"] if "GE 1" in geometry else []
        cards.append(f"FR 0 1 0 0 {hz / 1e6:.6f} 0")
        for port in ports:
            cards += [f"EX 0 {port} 1 0 1 0", "PT 0 0 1 3", "XQ"]
    rows = _CURRENT.findall(solved("\n".join([*cards, "EN", ""])))
    currents = [complex(float(real), float(imaginary)) for _, real, imaginary in rows]
    return np.reshape(currents, (len(grid), len(ports), 3))


def _foot_h(doublet: Doublet) -> float:
    """The inductance below the two ports: half that of a small loop with the ports midway."""
    half, (x, z) = doublet.spacing_m / 2, (doublet.askew_m, _SHACK_M)
    legs = [
        [((x + side, 0, z + i * half), (x + side, 0, z + (i + 1) * half)) for i in range(3)]
        for side in (half, -half)
    ]
    links = [((x, 0, y), (x + side, 0, y)) for y in (z, z + 3 * half) for side in (half, -half)]
    loop = _cards([legs[0].pop(1), legs[1].pop(1), *legs[0], *legs[1], *links])
    current = _currents([*loop, "GE 0"], np.zeros(1, complex), (1,), np.array([10e6]))[0, 0, 0]
    return (1 / current).imag / (2 * np.pi * 10e6) / 2


@cache
def admittances(doublet: Doublet, end: str, *, with_foot: bool = False) -> np.ndarray:
    """The Y matrix of the two wires against the node, by frequency.

    What lies below the ports is the analyzer's own wiring, which a calibration takes out. A
    choke's station has it all the same. NEC-2's matrix is reciprocal only to about 1 %, so it is
    made symmetric.
    """
    no_choke = np.zeros(len(GRID_HZ), complex)
    z = np.linalg.inv(_currents(doublet.geometry(end), no_choke, (1, 2), GRID_HZ)[:, :, :2])
    foot_ohm = 1j * np.pi * GRID_HZ * (0 if with_foot else _foot_h(doublet))
    return np.linalg.inv((z + z.transpose(0, 2, 1)) / 2 - foot_ohm[:, None, None] * np.eye(2))


def choke_watts(doublet: Doublet, choke_ohm: np.ndarray, grid: np.ndarray, power_w: float):
    """With the choke at the top of the earth lead: its loss, for `power_w` into the whole."""
    currents = _currents(doublet.geometry("antenna"), choke_ohm, (1,), grid)
    fed, _, earth = currents[:, 0].T
    return power_w * np.abs(earth) ** 2 * choke_ohm.real / fed.real
