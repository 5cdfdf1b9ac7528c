"""The stations of the trim study: an antenna that is out of tune, its feed, and the truth.

A change is in metres from the wire as it first hangs; negative is a cut. `detuning` is the factor
by which the antenna's frequencies have moved in hanging it again.
"""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from stations.analyzer import Analyzer, gaussian
from stations.lines import CABLES, PIECES, Run, input_ohm, path_abcd
from stations.station import stream
from stations.trim_designs import FAMILIES, PLAIN_END_FEDS
from stations.trim_layout import HALVES, Draw
from stations.unclimbed import CALIBRATION_ERROR, NOISE
from stations.wire_model import Surface, to_ohm

GRID_HZ = np.linspace(1.8e6, 30e6, 401)
PER_FAMILY = 12
_FINE_HZ = np.geomspace(1.76e6, 30.4e6, 2400)
_COAX = ("RG-213", "RG-58C/U", "RG-58C/U", "RG-8X", "LMR-400")
_WORST_SWR = 3.5  # of a dip that anybody would trim
_TRIES = 12


class Reading(NamedTuple):
    """The arguments of `hfmeas.Sweep`."""

    frequency_hz: np.ndarray
    s11: np.ndarray


class UnsuitableError(Exception):
    """The drawn antenna has no resonance near its band that follows the wire."""


class Station:
    """`truth` holds its parameters, and `right_change_m` puts it on `target_hz`."""

    def __init__(self, family: str, half: str, index: int, attempt: int = 0) -> None:
        self.family, self.name = family, f"{family} {index}"
        self.seed = int(stream(100 * index + attempt, f"{family} {half}").integers(2**31))
        draw = Draw(stream(self.seed, "design"), half == "held-out", index)
        self._run = _coax(draw)
        self.design = design = FAMILIES[family](draw)
        self.kind, self.target_hz, self.truth = design.kind, design.target_hz, draw.truth
        paced_m = self._run.length_m * draw.rng.normal(1, 0.025)
        self.line = [f"{self._run.cable.name}:{paced_m:.1f}m", *design.named]
        self._abcd = path_abcd([self._run, *design.matching], _FINE_HZ)

        offset = _offset(draw, family)
        self._model_about(*self._sized(), offset)
        right_m = self._length_for(self.target_hz)
        self.start_m = self._length_for(self.target_hz * (1 + offset))
        if self.start_m in (self._lengths_m[0], self._lengths_m[-1]):
            self.start_m += 0.1 * (right_m - self.start_m)  # room for a change the wrong way
        self.right_change_m = right_m - self.start_m
        at_hz = np.array([self.target_hz])
        self.truth |= {
            "cut": design.cut,
            "arm_m": self.arm_m(),
            "tip_m": self.tip_m(),
            "off_percent": 100 * (self.tuned_hz() / self.target_hz - 1),
            "feed_ohm": complex(self.antenna_ohm(self.right_change_m, at_hz)[0]),
            "redrawn": attempt,
        }

    def arm_m(self, change_m: float = 0.0) -> float:
        """All the wire from the feedpoint to one end."""
        return self.start_m + change_m + self.design.rest_m

    def tip_m(self, change_m: float = 0.0) -> float | None:
        tips = {"tip": self.start_m + change_m, "inner": self.design.rest_m}
        return tips.get(self.design.cut)

    def antenna_ohm(self, change_m: float, hz: np.ndarray) -> np.ndarray:
        """At the wire, ahead of any transformer. Far from the right length, nec2c is run anew."""
        length_m, surface = self.start_m + change_m, self._surface
        if not self._lengths_m[0] <= length_m <= self._lengths_m[-1]:
            surface = self._solved_at(round(length_m, 4))
        return surface.ohm(length_m, hz) + self.design.ground_ohm

    def sweep(self, change_m: float = 0.0, detuning: float = 1.0) -> Reading:
        """The default sweep from the shack, with fresh noise for each length."""
        ohm = self.antenna_ohm(change_m, GRID_HZ / detuning)
        ohm = input_ohm(path_abcd([self._run, *self.design.matching], GRID_HZ), ohm)
        rng = stream(self.seed, "residual")
        terms = gaussian(rng, CALIBRATION_ERROR * np.sqrt(2 / 3), 3) + np.array([0, 1, 0])
        analyzer = Analyzer(terms, rng.uniform(0, 3e-9, 3) * [1, 0, 1], NOISE * np.sqrt(2))
        ohm *= rng.uniform(0.99, 1.01)  # the load standard
        noise = stream(self.seed, f"noise {change_m:.4f}")
        return Reading(GRID_HZ, analyzer.read(noise, GRID_HZ, ohm))

    def tuned_hz(self, change_m: float = 0.0, detuning: float = 1.0) -> float:
        """X rising through zero or, behind any matching, the shack's lowest SWR. NaN if gone."""
        length_m = self.start_m + change_m
        inside_m = np.clip(length_m, self._lengths_m[0], self._lengths_m[-1])
        near_hz = np.exp(self._track(inside_m) + self._track(inside_m, 1) * (length_m - inside_m))
        within = 0.02 if inside_m == length_m else 0.15
        return detuning * self.found_hz(lambda hz: self.antenna_ohm(change_m, hz), near_hz, within)

    def right_total_m(self, detuning: float = 1.0) -> float:
        """`right_change_m` for a wire that hangs out of tune."""
        return self._length_for(self.target_hz / detuning) - self.start_m

    def dips(self, change_m: float = 0.0) -> list[tuple[float, float]]:
        """The frequency and SWR of every dip at the shack."""
        return _dips(_FINE_HZ, input_ohm(self._abcd, self.antenna_ohm(change_m, _FINE_HZ)))

    def found_hz(self, antenna_ohm, near_hz: float, within: float) -> float:
        """The tuned frequency of any impedance curve: the nearest zero, or the deepest dip."""
        used = np.abs(np.log(_FINE_HZ / near_hz)) < within
        hz = _FINE_HZ[used]
        if len(hz) < 3:
            return np.nan
        ohm = antenna_ohm(hz)
        if self.design.matching:
            dips = _dips(hz, input_ohm(self._abcd[used], ohm))
            return min(dips, key=lambda dip: dip[1], default=(np.nan,))[0]
        x = ohm.imag
        i = np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0))
        zeros_hz = hz[i] - x[i] * (hz[i + 1] - hz[i]) / (x[i + 1] - x[i])
        return float(min(zeros_hz, key=lambda f: abs(f - near_hz), default=np.nan))

    def _solved_at(self, length_m: float) -> Surface:
        if length_m not in self._solved:
            self._solved[length_m] = Surface(self.design.model, np.array([length_m]))
        return self._solved[length_m]

    def _sized(self) -> tuple[float, float]:
        """Roughly the right length, and the percent of frequency for each percent of it."""
        design, hz = self.design, self.target_hz
        length_m, tried = design.guess_m, []
        slope = -0.35 if design.cut == "tip" else -0.9
        guesses = [0.6, 1.25, 0.8] if design.cut == "tip" else []
        for _ in range(10):
            curve = design.model.fitted(length_m, 0.8 * hz, 1.25 * hz, sommerfeld=False)
            miss = np.log(self.found_hz(lambda f, c=curve: to_ohm(c(f)), hz, 0.16) / hz)
            if np.isnan(miss) and guesses and not tried:
                length_m = round(guesses.pop() * design.guess_m, 3)
                continue
            if np.isnan(miss):
                break
            if tried:
                slope = (miss - tried[-1][1]) / np.log(length_m / tried[-1][0])
            if slope > -0.04 or (design.cut != "tip" and abs(length_m / design.guess_m - 1) > 0.13):
                break
            if tried and abs(miss) < 0.003:
                dips = _dips(*self._at_shack(curve))
                lowest_swr = min((swr for _, swr in dips), default=np.inf)
                if design.matching and lowest_swr > _WORST_SWR:
                    break
                return round(length_m * np.exp(-miss / slope), 3), round(slope, 3)
            tried.append((length_m, miss))
            step = np.copysign(np.clip(abs(miss / slope), 0.004, 0.35), miss)
            length_m = round(length_m * np.exp(step), 3)
        raise UnsuitableError

    def _at_shack(self, curve) -> tuple[np.ndarray, np.ndarray]:
        used = np.abs(_FINE_HZ / self.target_hz - 1) < 0.02
        return _FINE_HZ[used], input_ohm(self._abcd[used], to_ohm(curve(_FINE_HZ[used])))

    def _model_about(self, right_m: float, slope: float, offset: float) -> None:
        """Solve lengths from the start to beyond the right one, and follow the resonance."""
        reach = np.log1p([max(offset, 0) + 0.025, min(offset, 0) - 0.02]) / slope
        # Nobody leaves a wire further off than this, however little it moves the resonance.
        most = {"tip": 0.55, "inner": 0.1, "whole": 0.18}[self.design.cut]
        most = 0.1 if self.kind in ("g5rv", "fan") else most
        low_m, high_m = np.round(right_m * np.exp(np.clip(reach, -most, most)), 3)
        share = 0.5 if self.kind == "loop" else 1.0
        apart_m = 0.25 if self.kind == "off-centre" else 1.2 / share
        nodes_m = np.linspace(low_m, high_m, max(4, 2 + int((high_m - low_m) / apart_m)))
        self._surface, self._solved = Surface(self.design.model, nodes_m, share), {}
        self._lengths_m = lengths_m = np.linspace(low_m, high_m, 17)

        first = int(np.argmin(np.abs(lengths_m - right_m)))
        found_hz = np.full(len(lengths_m), np.nan)
        for i in sorted(range(len(lengths_m)), key=lambda i: abs(i - first)):
            last = i - np.sign(i - first)
            from_m, from_hz = (lengths_m[last], found_hz[last])
            if i == first:
                from_m, from_hz = right_m, self.target_hz
            near_hz = from_hz * (lengths_m[i] / from_m) ** slope
            ohm = lambda hz, i=i: self._surface.ohm(lengths_m[i], hz)  # noqa: E731
            found_hz[i] = self.found_hz(ohm, near_hz, 0.04 if i == first else 0.02)
        kept = np.isfinite(found_hz)
        self._lengths_m, found_hz = lengths_m[kept], found_hz[kept]
        if kept.sum() < 9 or np.any(np.diff(found_hz) >= 0):
            raise UnsuitableError
        if not found_hz[-1] * 1.004 < self.target_hz < found_hz[0] / 1.004:
            raise UnsuitableError
        self._track = CubicSpline(self._lengths_m, np.log(found_hz))

    def _length_for(self, hz: float) -> float:
        lengths_m = np.linspace(self._lengths_m[-1], self._lengths_m[0], 400)
        return float(np.interp(np.log(hz), self._track(lengths_m), lengths_m))


def _dips(hz: np.ndarray, ohm: np.ndarray) -> list[tuple[float, float]]:
    power = np.abs((ohm - 50) / (ohm + 50)) ** 2
    i = 1 + np.flatnonzero((power[1:-1] < power[:-2]) & (power[1:-1] <= power[2:]))
    shift = (power[i - 1] - power[i + 1]) / (power[i - 1] - 2 * power[i] + power[i + 1]) / 2
    size = np.sqrt(np.minimum(power[i], 0.9999))
    dips_hz = hz[i] * (hz[1] / hz[0]) ** shift
    return list(zip(dips_hz.tolist(), ((1 + size) / (1 - size)).tolist(), strict=True))


def _coax(draw: Draw) -> Run:
    nominal, rng = CABLES[draw.pick("coax", _COAX)], draw.rng
    cable = replace(
        nominal,
        z0_ohm=nominal.z0_ohm * rng.normal(1, 0.018),
        velocity_factor=nominal.velocity_factor * rng.normal(1, 0.008),
        copper_factor=rng.lognormal(0.05, 0.15),
    )
    return Run(cable, draw.size("coax_m", 5, 35), tuple(rng.normal(0, 0.002, PIECES)))


def _offset(draw: Draw, family: str) -> float:
    """Of the first resonance from the target: a quarter are too high, and a few far too low."""
    if draw.index % 12 == 6 and family in ("dipole", "vertical", *PLAIN_END_FEDS):
        return -draw.size("", 0.09, 0.13)
    too_high = draw.index % 12 in (1, 4, 11)
    return draw.size("", 0.01, 0.04) if too_high else -draw.size("", 0.01, 0.08)


@cache
def station(family: str, half: str, index: int) -> Station:
    """The first draw that is a usable antenna."""
    if half not in HALVES:
        raise ValueError(f"half is one of {HALVES}")
    for attempt in range(_TRIES):
        try:
            return Station(family, half, index, attempt)
        except UnsuitableError:
            continue
    raise UnsuitableError(f"{family} {index}")


def stations(family: str, half: str = "tuning", count: int = PER_FAMILY) -> list[Station]:
    return [station(family, half, index) for index in range(count)]
