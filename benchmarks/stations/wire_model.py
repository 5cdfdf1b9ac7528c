"""A wire antenna in nec2c, and its impedance interpolated over frequency and one wire's length."""

import hashlib
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.constants import c as light_m_per_s
from scipy.interpolate import AAA

LOW_HZ, HIGH_HZ = 1.75e6, 30.5e6
_BASE_OHM = 400
_FADE = 1.15  # from Sommerfeld's ground to reflection coefficients, over this ratio of frequency

Curve = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Load:
    """A coil with its own or a trap's capacitance. Its loss is a resistor across both."""

    henry: float
    farad: float
    parallel_ohm: float

    def reactance_ohm(self, frequency_hz: float) -> float:
        omega = 2 * np.pi * frequency_hz
        return 1 / (1 / (omega * self.henry) - omega * self.farad)


@dataclass(frozen=True)
class Wire:
    segments: int
    start: np.ndarray
    end: np.ndarray
    load: Load | None = None


@dataclass(frozen=True)
class Model:
    """An antenna as a function of the length of the wire that is cut. The first wire is fed."""

    wires: Callable[[float], list[Wire]]
    radius_m: float
    sheath_h_per_m: float
    ground: str | None
    """Permittivity and conductivity; None is a perfect ground to which the wire is joined."""
    sommerfeld_below_hz: float
    """Sommerfeld's ground costs ten times as much, and matters where the wire is low."""

    def cards(self, length_m: float, *, sommerfeld: bool) -> list[str]:
        cards, loads = ["CE"], ["LD 5 0 0 0 5.8e7"]
        for tag, wire in enumerate(self.wires(length_m), 1):
            ends = " ".join(f"{x:.5f}" for x in (*wire.start, *wire.end))
            cards.append(f"GW {tag} {wire.segments} {ends} {self.radius_m:.5f}")
            if load := wire.load:
                loads.append(f"LD 1 {tag} 1 1 {load.parallel_ohm:g} {load.henry:g} {load.farad:g}")
        if self.sheath_h_per_m:
            loads.append(f"LD 2 0 0 0 0 {self.sheath_h_per_m:g} 0")
        ground = f"GN {2 * sommerfeld} 0 0 0 {self.ground}" if self.ground else "GN 1"
        cards += [f"GE {0 if self.ground else 1}", *loads, ground]
        # KH: no shortcut for distant segments, which would put steps into the impedance.
        return [*cards, "KH 0 0 0 0 100", "EX 0 1 1 0 1 0", "PT -1"]

    def solved_ohm(self, length_m: float, hz: np.ndarray, *, sommerfeld: bool) -> np.ndarray:
        runs = [f"FR 0 1 0 0 {f / 1e6:.6f} 0\nXQ" for f in hz]
        cards = self.cards(length_m, sommerfeld=sommerfeld)
        return _input_ohm("\n".join([*cards, *runs, "EN", ""]))

    def fitted(self, length_m: float, low_hz: float, high_hz: float, *, sommerfeld: bool) -> Curve:
        """The reflection, as a rational function through a few points for each resonance."""
        wire_m = sum(np.linalg.norm(w.end - w.start) for w in self.wires(length_m))
        reach_m = min(wire_m, 65) + 12  # the ground's echo adds ripple
        count = int(6 + 7 * reach_m * (high_hz - low_hz) / light_m_per_s)
        spread = np.linspace(0, 1, count)
        spread = 0.7 * spread + 0.3 * np.sin(np.pi / 2 * spread) ** 2
        hz = np.round(low_hz + spread * (high_hz - low_hz))
        ohm = self.solved_ohm(length_m, hz, sommerfeld=sommerfeld)
        for last in (False, False, True):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RuntimeWarning)
                gamma = (ohm - _BASE_OHM) / (ohm + _BASE_OHM)
                fit = AAA(hz / 1e7, gamma, rtol=1e-4, max_terms=(len(hz) + 1) // 2)
            # A sharp pole may be the fit's invention, so nec2c is asked there.
            poles = 1e7 * fit.poles()
            inside = (poles.real > low_hz) & (poles.real < high_hz)
            sharp = poles[inside & (np.abs(poles.imag) < 0.15 * np.diff(hz).max())]
            more = np.setdiff1d(np.round(sharp.real, -3), hz)
            if last or not len(more):
                break
            ohm = np.append(ohm, self.solved_ohm(length_m, more, sommerfeld=sommerfeld))
            hz = np.append(hz, more)
            ohm, hz = ohm[np.argsort(hz)], np.sort(hz)
        return lambda frequency_hz: fit(frequency_hz / 1e7)


def _input_ohm(deck: str) -> np.ndarray:
    """The impedance at each frequency, kept between runs in the temporary folder."""
    name = hashlib.sha256(deck.encode()).hexdigest()
    kept = Path(tempfile.gettempdir()) / "hfmeas-nec2c-ohm" / f"{name}.npy"
    if not kept.exists():
        kept.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=kept.parent) as folder:
            Path(folder, "in").write_text(deck, encoding="ascii")
            subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
            rows = Path(folder, "out").read_text(encoding="ascii").splitlines()
            fed = [rows[i + 3].split() for i, row in enumerate(rows) if "ANTENNA INPUT" in row]
            np.save(Path(folder, "ohm.npy"), [complex(float(f[6]), float(f[7])) for f in fed])
            Path(folder, "ohm.npy").replace(kept)
    return np.load(kept)


def to_ohm(gamma: np.ndarray) -> np.ndarray:
    return _BASE_OHM * (1 + gamma) / (1 - gamma)


class Surface:
    """The impedance from 1.8 to 30 MHz at any length near `lengths_m`, which ascend.

    A wire's end is a stub, so at one frequency the reflection is nearly a bilinear function of the
    phase there and back. `stub_share` is the stub's part of a change: a half in a loop.
    """

    def __init__(self, model: Model, lengths_m: np.ndarray, stub_share: float = 1.0) -> None:
        self._split_hz, self._share = model.sommerfeld_below_hz, stub_share
        self._high = {
            m: model.fitted(m, max(LOW_HZ, self._split_hz), HIGH_HZ, sommerfeld=False)
            for m in lengths_m
        }
        few_m = np.unique(np.linspace(lengths_m[0], lengths_m[-1], 3)) if self._split_hz else []
        top_hz = _FADE * self._split_hz
        self._low = {m: model.fitted(m, LOW_HZ, top_hz, sommerfeld=True) for m in few_m}

    def ohm(self, length_m: float, hz: np.ndarray) -> np.ndarray:
        high = np.ones(len(hz))
        if self._low:
            high = np.sin(np.pi / 2 * np.clip((hz / self._split_hz - 1) / (_FADE - 1), 0, 1)) ** 2
        gamma = np.zeros(len(hz), complex)
        for curves, weight in ((self._high, high), (self._low, 1 - high)):
            if (used := weight > 0).any():
                gamma[used] += weight[used] * self._between(curves, length_m, hz[used])
        return to_ohm(gamma)

    def _between(self, curves: dict[float, Curve], length_m: float, hz: np.ndarray) -> np.ndarray:
        nodes = list(curves)
        if len(nodes) == 1:
            return curves[nodes[0]](hz)

        def around(middle: int) -> np.ndarray:
            three = nodes[middle - 1 : middle + 2]
            per_metre = -4j * np.pi * hz / light_m_per_s * self._share
            u0, u1, u2 = (np.exp(per_metre * (m - length_m)) for m in three)
            g0, g1, g2 = (curves[m](hz) for m in three)
            a, b = (1 - u0) * (u1 - u2) * (g1 - g0), (1 - u2) * (u1 - u0) * (g1 - g2)
            return (g0 * b - g2 * a) / (b - a)

        place = np.interp(length_m, nodes[1:-1], np.arange(1, len(nodes) - 1))
        middle, rest = int(place), place % 1
        if not rest:
            return around(middle)
        return (1 - rest) * around(middle) + rest * around(middle + 1)
