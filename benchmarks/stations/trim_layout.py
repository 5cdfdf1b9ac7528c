"""What the antennas of the trim study are drawn from: dimensions, sites, wires and coils."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from stations.lines import Part
from stations.wire_model import Load, Model, Wire

HALVES = ("tuning", "held-out")
BANDS_MHZ = {
    160: (1.83, 1.95),
    80: (3.53, 3.78),
    60: (5.35, 5.37),
    40: (7.02, 7.2),
    30: (10.11, 10.14),
    20: (14.05, 14.3),
    17: (18.08, 18.16),
    15: (21.05, 21.4),
    12: (24.9, 24.98),
    10: (28.1, 28.7),
}
UP = np.array([0.0, 0.0, 1.0])
_WIRE_OHM = 520  # of a thin wire taken as a line, for first guesses
_STRIPES = 5


@dataclass(frozen=True)
class Design:
    """An antenna, and what its owner knows of it."""

    kind: str
    model: Model
    target_hz: float
    guess_m: float
    """Of the wire that is cut."""
    cut: str = "whole"  # or "tip", "inner"
    rest_m: float = 0.0
    """The part of the arm that is not cut."""
    matching: tuple[Part, ...] = ()
    """From the coax to the antenna."""
    named: tuple[str, ...] = ()
    """What the owner names after the coax."""
    ground_ohm: float = 0.0


@dataclass
class Draw:
    """A station's random numbers, and the record of what they gave."""

    rng: np.random.Generator
    held_out: bool
    index: int
    truth: dict = field(default_factory=dict)

    def size(self, name: str, low: float, high: float) -> float:
        """The halves take alternate stripes of the range, and so share no value."""
        stripe = 2 * self.rng.integers(_STRIPES) + self.held_out
        value = low + (high - low) * (stripe + self.rng.random()) / (2 * _STRIPES)
        return self.note(name, float(value))

    def pick(self, name: str, usual: Sequence, unseen: Sequence = ()):
        """Two in five held-out choices come from `unseen`."""
        options = unseen if self.held_out and unseen and self.rng.random() < 0.4 else usual
        return self.note(name, options[self.rng.integers(len(options))])

    def note(self, name: str, value):
        if name:
            self.truth[name] = value
        return value

    def in_band_hz(self, band: int) -> float:
        return round(1e6 * self.size("", *BANDS_MHZ[band]), -3)

    def coil_place(self) -> float:
        """As a share of the arm. The tuning half has none from 30 to 40 % or from 60 to 70 %."""
        spans = [(0.1, 0.2), (0.4, 0.6), (0.7, 0.9), (0.2, 0.3), (0.45, 0.6)]
        if self.held_out:
            spans = [(0.1, 0.3), (0.3, 0.4), (0.7, 0.9), (0.6, 0.7), (0.4, 0.6)]
        return self.size("", *spans[self.index % len(spans)])

    def coil(self, henry: float, at_hz: float) -> Load:
        self.note("coil_uh", henry * 1e6)
        farad = 1e-12 * self.size("coil_pf", 0.5, 2.5)
        return Load(henry, farad, self.size("coil_q", 100, 350) * 2 * np.pi * at_hz * henry)

    def coil_of(self, reactance_ohm: float, at_hz: float) -> Load:
        return self.coil(float(np.clip(reactance_ohm, 80, 3500)) / (2 * np.pi * at_hz), at_hz)

    def model(self, wires, target_hz: float, lowest_hz: float) -> Model:
        """Bare or insulated wire over real ground."""
        radius_m = self.size("wire_mm", 0.8, 2.6) / 2000
        # nec2c has no insulation. A sheath acts as an inductance: 0.2 uH/m (1 - 1/er) ln(b/a).
        ratio = self.note("sheath", self.size("", 1.4, 2.6) if self.rng.random() < 0.6 else 1)
        grounds = ("5 0.001", "13 0.005", "20 0.03"), ("3 0.0005", "10 0.002", "14 0.01")
        split_hz = 1.3 * target_hz if target_hz < 8e6 else 1.3 * lowest_hz * (lowest_hz < 8e6)
        sheath_h = 2e-7 * (1 - 1 / 3.5) * np.log(ratio)
        return Model(wires, radius_m, sheath_h, self.pick("ground", *grounds), split_hz)


def quarter_m(frequency_hz: float) -> float:
    return 75e6 / frequency_hz


def segment_m(frequency_hz: float) -> float:
    """Under a twelfth of a wave at 30 MHz, and a fortieth on the band."""
    return min(0.8, quarter_m(frequency_hz) / 10)


def heading(rise: float, turn: float = 0.0) -> np.ndarray:
    return np.array([np.cos(rise) * np.cos(turn), np.cos(rise) * np.sin(turn), np.sin(rise)])


def _inward_ohm(hz: float, inner_m: float, end_fed: bool) -> float:
    return _WIRE_OHM * np.tan(np.pi / 2 * (inner_m / quarter_m(hz) / 0.96 - end_fed))


def resonant_tip_m(hz: float, inner_m: float, load: Load, *, end_fed: bool = False) -> float:
    """A first guess."""
    ohm = load.reactance_ohm(hz) + _inward_ohm(hz, inner_m, end_fed)
    return float(0.96 * quarter_m(hz) * np.arctan2(_WIRE_OHM, ohm) / (np.pi / 2))


def resonant_coil_ohm(hz: float, inner_m: float, tip_m: float, *, end_fed: bool = False) -> float:
    """A first guess."""
    return -_inward_ohm(hz, tip_m, True) - _inward_ohm(hz, inner_m, end_fed)


@dataclass(frozen=True)
class Arm:
    """Wire from the feedpoint to one end. Its segments keep their number when it is cut."""

    inner_m: float
    step_m: float
    load: Load | None = None
    tip_m: float = 0.0
    cut: str = "whole"

    @property
    def cut_m(self) -> float:
        return self.tip_m if self.cut == "tip" else self.inner_m

    @property
    def rest_m(self) -> float:
        return self.inner_m + self.tip_m - self.cut_m

    def wires(self, length_m, start, used_m, direction, bend=None) -> list[Wire]:
        """`used_m` of it lies in the source's segment. `bend` is a length and the way on."""
        inner_m, tip_m = (self.inner_m, length_m) if self.cut == "tip" else (length_m, self.tip_m)
        half_m = min(self.step_m / 4, self.tip_m / 6) if self.load else 0.0
        wires, at = [], start

        def add(metres: float, segments: float, load: Load | None = None) -> None:
            nonlocal at
            wires.append(Wire(max(1, round(segments)), at, at + metres * direction, load))
            at = wires[-1].end

        if bend:
            add(bend[0] - used_m, (bend[0] - used_m) / self.step_m)
            used_m, direction = bend
        if self.inner_m - used_m - half_m > 0.1:
            add(inner_m - used_m - half_m, (self.inner_m - used_m - half_m) / self.step_m)
        else:
            tip_m += inner_m - used_m - half_m  # a coil right at the source
        if self.load:
            add(2 * half_m, 1, self.load)
            add(tip_m - half_m, max(self.tip_m / self.step_m, min(4, self.tip_m / half_m / 2)))
        return wires
