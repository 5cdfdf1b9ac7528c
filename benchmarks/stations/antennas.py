"""Antennas: wires over real ground from nec2c, and a few lumped loads."""

import hashlib
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

Antenna = Callable[[np.ndarray], np.ndarray]

_START_MHZ, _STOP_MHZ, _POINTS = 1.7, 57.0, 200
_SPLINE_OHM = 400  # against this, the reflection of every wire turns slowly enough to interpolate


def _centre_fed(arm_m: float, height_m: float, ends_m: float) -> list[tuple]:
    left, right = (-0.25, 0, height_m), (0.25, 0, height_m)
    return [(left, right), ((-arm_m, 0, ends_m), left), (right, (arm_m, 0, ends_m))]


def _ground_plane(length_m: float, height_m: float) -> list[tuple]:
    base, above = (0, 0, height_m), (0, 0, height_m + 0.5)
    tips = [(length_m, 0, height_m), (-length_m, 0, height_m)]
    return [(base, above), (above, (0, 0, height_m + length_m)), *((base, tip) for tip in tips)]


def _delta_loop(side_m: float, height_m: float) -> list[tuple]:
    corners = [(-0.25, 0, height_m), (0.25, 0, height_m), (side_m / 2, 0, height_m)]
    corners += [(0, 0, height_m + 0.87 * side_m), (-side_m / 2, 0, height_m)]
    return list(zip(corners, corners[1:] + corners[:1], strict=True))


WIRES = {  # the first wire of each is fed
    "doublet 2 x 20 m": _centre_fed(20, 12, 12),
    "doublet 2 x 13.5 m": _centre_fed(13.5, 10, 10),
    "inverted V for 40 m": _centre_fed(9, 10, 5.5),
    "dipole for 20 m": _centre_fed(5.1, 9, 9),
    "vertical for 40 m": _ground_plane(10.3, 2),
    "delta loop for 20 m": _delta_loop(7.3, 4),
}


def _deck(wires: list[tuple]) -> str:
    cards = ["CE"]
    for tag, (start, end) in enumerate(wires, 1):
        segments = max(1, round(float(np.linalg.norm(np.subtract(end, start))) / 0.6))
        cards.append(f"GW {tag} {segments} {' '.join(f'{x:g}' for x in start + end)} 0.001")
    step = (_STOP_MHZ / _START_MHZ) ** (1 / (_POINTS - 1))
    cards += ["GE 0", "LD 5 0 0 0 5.8e7", "GN 2 0 0 0 13 0.005", "EX 0 1 1 0 1 0", "PT -1"]
    return "\n".join([*cards, f"FR 1 {_POINTS} 0 0 {_START_MHZ} {step:.9f}", "XQ", "EN", ""])


def solved(deck: str) -> str:
    """nec2c's listing, kept between runs in the temporary folder."""
    kept = Path(tempfile.gettempdir()) / "hfmeas-nec2c" / hashlib.sha256(deck.encode()).hexdigest()
    if not kept.exists():
        kept.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=kept.parent) as folder:
            Path(folder, "in").write_text(deck, encoding="ascii")
            subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
            Path(folder, "out").replace(kept)
    return kept.read_text(encoding="ascii")


@cache
def _reflection(name: str) -> CubicSpline:
    rows = solved(_deck(WIRES[name])).splitlines()
    fed = [rows[i + 3].split() for i, row in enumerate(rows) if "ANTENNA INPUT PARAMETERS" in row]
    ohm = np.array([complex(float(fields[6]), float(fields[7])) for fields in fed])
    frequency_hz = 1e6 * np.geomspace(_START_MHZ, _STOP_MHZ, _POINTS)
    return CubicSpline(frequency_hz, (ohm - _SPLINE_OHM) / (ohm + _SPLINE_OHM))


def wire_antenna(rng: np.random.Generator) -> tuple[str, Antenna]:
    name, size = str(rng.choice(list(WIRES))), rng.uniform(0.96, 1.04)

    def impedance_ohm(frequency_hz: np.ndarray) -> np.ndarray:
        gamma = _reflection(name)(frequency_hz * size)
        return _SPLINE_OHM * (1 + gamma) / (1 - gamma)

    return name, impedance_ohm


def resonant_load(rng: np.random.Generator, resonance_hz: float) -> tuple[str, Antenna]:
    resistance_ohm, q = rng.uniform(25, 100), rng.uniform(3, 12)

    def impedance_ohm(frequency_hz: np.ndarray) -> np.ndarray:
        detuning = frequency_hz / resonance_hz - resonance_hz / frequency_hz
        return resistance_ohm * (1 + 1j * q * detuning)

    return "series RLC", impedance_ohm


def broadband_load(rng: np.random.Generator) -> tuple[str, Antenna]:
    """Like a terminated antenna: a resistor with some reactance."""
    resistance_ohm = np.exp(rng.uniform(np.log(25), np.log(800)))
    capacitance_f, inductance_h = rng.uniform(2e-12, 30e-12), rng.uniform(0, 0.5e-6)

    def impedance_ohm(frequency_hz: np.ndarray) -> np.ndarray:
        j_omega = 2j * np.pi * frequency_hz
        return j_omega * inductance_h + 1 / (1 / resistance_ohm + j_omega * capacitance_f)

    return "broadband load", impedance_ohm
