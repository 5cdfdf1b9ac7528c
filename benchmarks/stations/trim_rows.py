"""The trim study's rows: one simple antenna each, solved afresh by nec2c at every length."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from stations import unclimbed
from stations.antennas import solved
from stations.lines import input_ohm, path_abcd
from stations.station import stream
from stations.wide_antennas import WIDE, behind_transformer

GRID_HZ = np.linspace(1.8e6, 30e6, 401)
_GROUNDS = ("5 0.001", "13 0.005", "20 0.03")


@dataclass(frozen=True)
class Case:
    label: str
    line: str = "measured"  # or "inferred", "catalogue", "unnamed", "absent"
    shape: str = "dipole"  # or "V", "loaded", "vertical", "end-fed"
    target_hz: float = 3.65e6
    quarters: int = 1
    insulated: bool = False
    ladder: bool = False
    knows_arm: bool = True


CASES = (
    Case("80 m dipole, measured coax"),
    Case("- inferred coax", line="inferred"),
    Case("- coax from the catalogue", line="catalogue"),
    Case("- coax not named", line="unnamed"),
    Case("- at the feedpoint", line="absent"),
    Case("- measured ladder line", ladder=True),
    Case("- inferred ladder line", ladder=True, line="inferred"),
    Case("- ladder line from the catalogue", ladder=True, line="catalogue"),
    Case("- arm's length not given", knows_arm=False),
    Case("- insulated wire", insulated=True),
    Case("- inverted V", shape="V"),
    Case("- shortened by coils", shape="loaded"),
    Case("40 m dipole", target_hz=7.1e6),
    Case("40 m dipole on 15 m", target_hz=21.2e6, quarters=3),
    Case("20 m dipole, catalogue coax", target_hz=14.2e6, line="catalogue"),
    Case("40 m vertical, raised radials", shape="vertical", target_hz=7.1e6),
    Case("40 m end-fed, 1:49", shape="end-fed", target_hz=7.1e6, quarters=2, line="catalogue"),
)


@dataclass(frozen=True)
class Antenna:
    case: Case
    seed: int

    def deck(self, arm_m: float, grid_mhz: np.ndarray) -> str:
        """The segments keep their number and the coils their place, whatever the arm's length."""
        case, rng = self.case, stream(self.seed, "wires")
        quarter_m = 75e6 / case.target_hz
        height_m, radius_m = rng.uniform(5, 20), rng.uniform(0.5e-3, 1.3e-3)
        ground, gap_m, count = rng.choice(_GROUNDS), quarter_m / 40, 10 * case.quarters + 4
        loads = []
        if case.shape == "vertical":
            base, above = (0, 0, 2.5), (0, 0, 2.5 + 2 * gap_m)
            turns = np.linspace(0, 2 * np.pi, rng.integers(2, 5), endpoint=False)
            wires = [(1, base, above), (count, above, (0, 0, 2.5 + arm_m))]
            wires += [(8, base, (quarter_m * np.cos(t), quarter_m * np.sin(t), 2.5)) for t in turns]
        elif case.shape == "end-fed":
            left, right = (-2 * gap_m, 0, height_m), (0, 0, height_m)
            wires = [(1, left, right), (count, right, (arm_m, 0, height_m))]
            wires.append((3, (-0.2 * quarter_m, 0, height_m), left))
        else:
            droop = np.radians(rng.uniform(20, 45)) if case.shape == "V" else 0.0
            height_m = max(height_m, 1.1 * quarter_m * np.sin(droop) + 2)
            joint_m = quarter_m * (rng.uniform(0.1, 0.45) if case.shape == "loaded" else 0.4)

            def along(metres: float) -> tuple[float, float, float]:
                return metres * np.cos(droop), 0, height_m - (abs(metres) - gap_m) * np.sin(droop)

            wires = [(1, along(-gap_m), along(gap_m))]
            for side in (1, -1):
                wires.append((5, along(side * gap_m), along(side * joint_m)))
                wires.append((count - 5, along(side * joint_m), along(side * arm_m)))
            if case.shape == "loaded":
                coil_h = rng.uniform(15e-6, 30e-6)
                loads = [f"LD 0 {tag} 5 5 {coil_h * 1e5:g} {coil_h:g} 0" for tag in (2, 4)]
        if case.insulated:
            # nec2c has no insulation. A sheath acts as an inductance: 0.2 uH/m (1 - 1/er) ln(b/a).
            per_metre_h = 2e-7 * (1 - 1 / 3.5) * np.log(rng.uniform(1.5, 2.5))
            loads.append(f"LD 2 0 0 0 0 {per_metre_h:g} 0")
        cards = ["CE"]
        for tag, (segments, start, end) in enumerate(wires, 1):
            ends = " ".join(f"{x:.4f}" for x in (*start, *end))
            cards.append(f"GW {tag} {segments} {ends} {radius_m:.5f}")
        cards += ["GE 0", "LD 5 0 0 0 5.8e7", *loads, f"GN 2 0 0 0 {ground}", "EX 0 1 1 0 1 0"]
        runs = [f"FR 0 1 0 0 {mhz:.5f} 0\nXQ" for mhz in grid_mhz]
        return "\n".join([*cards, "PT -1", *runs, "EN", ""])

    def impedance(self, arm_m: float, span_hz: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """At the end of the line."""
        ends = span_hz[0] * 0.99, span_hz[-1] * 1.01
        # Against `base_ohm` the reflection turns slowly enough to interpolate.
        grid_hz, base_ohm = np.geomspace(*ends, 11 if self.case.shape == "end-fed" else 5), 3000
        if ends[1] > 2 * ends[0]:
            grid_hz, base_ohm = np.linspace(*np.sqrt(ends), 80) ** 2, 400
        rows = solved(self.deck(arm_m, grid_hz / 1e6)).splitlines()
        fed = [rows[i + 3].split() for i, row in enumerate(rows) if "ANTENNA INPUT PARAM" in row]
        ohm = np.array([complex(float(fields[6]), float(fields[7])) for fields in fed])
        spline = CubicSpline(grid_hz, (ohm - base_ohm) / (ohm + base_ohm))

        def impedance_ohm(frequency_hz: np.ndarray) -> np.ndarray:
            gamma = spline(frequency_hz)
            ohm = base_ohm * (1 + gamma) / (1 - gamma)
            if self.case.shape != "end-fed":
                return ohm
            return behind_transformer(stream(self.seed, "unun"), 49, frequency_hz, ohm)

        return impedance_ohm


class Hung:
    """An antenna on its feed line."""

    def __init__(self, case: Case, seed: int) -> None:
        self.case, self.seed, self.antenna = case, seed, Antenna(case, seed)
        self.feed = unclimbed.drawn(seed, list(WIDE), ladder=case.ladder)
        if case.line == "absent":
            self.feed = replace(self.feed, run=replace(self.feed.run, length_m=1e-6))
        self.near_hz = case.target_hz * np.array([0.85, 1.15])

    def tuned_hz(self, arm_m: float) -> float:
        """The truth: where X rises through zero or, for an end-fed, the shack's SWR is lowest."""
        grid = np.linspace(*self.near_hz, 3001)
        ohm = self.antenna.impedance(arm_m, grid)(grid)
        if self.case.shape == "end-fed":
            ohm = input_ohm(path_abcd([self.feed.run], grid), ohm)
            return grid[np.argmin(np.abs((ohm - 50) / (ohm + 50)))]
        return grid[np.argmin(np.abs(ohm.imag))]

    def right_arm_m(self) -> float:
        case = self.case
        arm_m = 72e6 / case.target_hz * case.quarters * (0.72 if case.shape == "loaded" else 1)
        tried = [(np.log(arm_m), np.log(self.tuned_hz(arm_m) / case.target_hz))]
        slope = -1.0
        while abs(tried[-1][1]) > 1.5e-4 and len(tried) < 9:
            length = tried[-1][0] - tried[-1][1] / slope
            tried.append((length, np.log(self.tuned_hz(np.exp(length)) / case.target_hz)))
            slope = min((tried[-1][1] - tried[-2][1]) / (tried[-1][0] - tried[-2][0]), -0.4)
        return float(np.exp(tried[-1][0] - tried[-1][1] / slope))
