"""Tells echoes that come straight from a discontinuity from those that bounce between two.

The echoes are taken nearest first. The discontinuities found so far predict all their multiples,

    Γ = r + t² Γ' / (1 − r' Γ'),

where Γ' is what lies behind one and r' its reflection from behind. What they leave unexplained of
the next echo is a new discontinuity. A part in series or across the line has r' = r and
t = 1 ∓ r; a change of Z0 has r' = −r and t² = 1 − r².
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hfmeas.core.arrays import Complexes, Floats

from .loss import LossShapes, is_dulled_beyond
from .parts import can_be_part
from .transform import Transform

# Less than a fiftieth of a wave returns through a part that reflects this much.
OPAQUE = 0.85
# A size can come out this high through errors in the loss alone.
LARGEST_SIZE = 1.3

_KINDS = ("impedance rises", "inductive", "impedance falls", "capacitive")
_RESISTIVE = ("impedance rises", "impedance falls")
# Above a cable's own ripple; and more than a splice of any usual cable reflects.
_CLEAR_ECHO, _SIZEABLE = 0.01, 0.35
# The least that an antenna's feedpoint reflects, on ladder line.
_LEAST_END = 0.2
# Relative to the echo of a short splice.
_MERGED_MULTIPLE = 0.07
# A multiple's size is predicted to about this share.
_MULTIPLE_ERROR = 0.8
# What a calibration leaves of the port's own mismatch. It sends every echo down the line again.
_PORT_MATCH = 0.03
# Keeps the model passive, and something left to divide by behind an open.
_MOST_REFLECTED = 0.98
_MOST_STEPS_TRIED = 5


@dataclass(frozen=True)
class Echo:
    """`reflection` is as received. `size` is at the place itself, and None for a multiple."""

    delay_s: float
    reflection: float
    kind: str
    size: float | None
    is_step: bool
    """Whether it behaves as a change of Z0, not as a part in the line."""
    is_part: bool
    """Whether a resistor, a coil or a capacitor could give it, with any load behind."""


@dataclass(frozen=True, eq=False)
class _Junction:
    """`way` is the line to it and back. `reflected` is r times that, and `passed` is t².

    `arriving` is what the nearer ones pass, there and back.
    """

    index: int
    size: float
    kind: str
    arriving: Floats
    way: Complexes
    reflected: Complexes
    from_behind: Complexes
    passed: Complexes


@dataclass(frozen=True, eq=False)
class _Model:
    """`steps` are the peaks that are taken for a change of Z0."""

    loss_np_per_s: Floats
    steps: frozenset[int]
    junctions: list[_Junction]
    multiples: Complexes


def peeled_echoes(
    transform: Transform, losses: LossShapes, expected_s: tuple[float, float] | None
) -> list[Echo]:
    """Every peak, nearest first. `expected_s` bounds the delay of a sound line."""
    peeler = _Peeler(transform, expected_s)
    if not peeler.delay_s.size:
        return []
    model = peeler.peel(losses.usual, frozenset())
    model = peeler.peel(losses.usual, peeler.splices(model))
    model = peeler.with_loss(model, losses)
    # A part and a change of Z0 can echo alike, but their multiples differ in sign.
    for index in peeler.resistive(model):
        trial = peeler.peel(model.loss_np_per_s, model.steps ^ {index})
        if peeler.predicts_more(trial, model):
            model = trial
    model = peeler.with_loss(model, losses)
    # If an echo is still larger than any can be, more gets through to it than was thought.
    for _ in range(_MOST_STEPS_TRIED):
        if not peeler.excess(model):
            break
        parts = [index for index in peeler.resistive(model) if index not in model.steps]
        trials = [peeler.peel(model.loss_np_per_s, model.steps | {index}) for index in parts]
        trials = [trial for trial in trials if not peeler.predicts_more(model, trial)]
        less = np.maximum(0.7 * model.loss_np_per_s, losses.possible[0])
        trials.insert(0, peeler.peel(less, model.steps))
        model = min([model, *trials], key=peeler.excess)
    return peeler.echoes(model)


def kind_of_phase(reflection: complex) -> str:
    return _KINDS[round(float(np.angle(reflection)) / (math.pi / 2)) % 4]


class _Peeler:
    def __init__(self, transform: Transform, expected_s: tuple[float, float] | None) -> None:
        self._transform, self._expected_s = transform, expected_s
        self.delay_s = transform.peak_delays()
        self._probes = transform.probes(self.delay_s)
        self._across = np.linspace(-1, 1, len(transform.gamma))
        self.received = self._probes @ transform.gamma
        self._from_port = _PORT_MATCH * np.abs(self._probes @ transform.gamma**2)

    def _on_line(self, model: _Model) -> list[_Junction]:
        """The clear echoes that are not likely to come from within an antenna."""
        clear = [j for j in model.junctions if abs(self.received[j.index]) >= _CLEAR_ECHO]
        if self._expected_s is not None:
            earliest_s, latest_s = self._expected_s
            near = [j for j in clear if self.delay_s[j.index] <= latest_s]
            if any(j.size >= _LEAST_END and self.delay_s[j.index] >= earliest_s for j in near):
                return near
        last = next((place for place, j in enumerate(clear) if j.size >= OPAQUE), len(clear))
        return clear[: last + 1]

    def excess(self, model: _Model) -> float:
        largest = max((junction.size for junction in self._on_line(model)), default=0.0)
        return max(largest - LARGEST_SIZE, 0.0)

    def resistive(self, model: _Model) -> list[int]:
        """The strongest peaks that could be either a resistor or a change of Z0."""
        peaks = [j.index for j in model.junctions[:-1] if j.kind in _RESISTIVE]
        peaks.sort(key=lambda index: -abs(self.received[index]))
        return sorted(peaks[:_MOST_STEPS_TRIED])

    def splices(self, model: _Model) -> frozenset[int]:
        """A rise and a fall of like size, one after the other, are a piece of another Z0."""
        steps: set[int] = set()
        clear = [j for j in model.junctions if abs(self.received[j.index]) >= _CLEAR_ECHO]
        for first, second in pairwise(clear):
            ratio = self.received[second.index] / self.received[first.index]
            if -1.2 < ratio.real < -0.6 and first.size < _SIZEABLE and first.index not in steps:
                steps |= {first.index, second.index}
        return frozenset(steps)

    def with_loss(self, model: _Model, losses: LossShapes) -> _Model:
        """Peeled again, with the loss that suits the far echo that shows it best."""
        least = self.peel(losses.possible[0], model.steps)
        merits, strongest = {}, 0.0
        for junction in self._on_line(model) or model.junctions:
            index, level = junction.index, abs(self.received[junction.index])
            strongest = max(strongest, level)
            # The tilt of an echo far weaker than those before it is mostly their residuals.
            is_usable = (
                self.delay_s[index] > self._transform.resolution_s and level > strongest / 15
            )
            if is_usable and self._shows_more_loss(least, index):
                merits[index] = level * self.delay_s[index]
        if not merits:
            return self.peel(losses.usual, model.steps)
        best = max(merits, key=lambda index: merits[index])
        model, low, high = least, 0, len(losses.possible)
        while high - low > 1:
            middle = (low + high) // 2
            trial = self.peel(losses.possible[middle], model.steps)
            if self._shows_more_loss(trial, best):
                model, low = trial, middle
            else:
                high = middle
        return model

    def _shows_more_loss(self, model: _Model, index: int) -> bool:
        junction = next((j for j in model.junctions if j.index == index), None)
        return junction is not None and is_dulled_beyond(
            self._transform,
            self._transform.gamma - model.multiples,
            self.delay_s[index],
            junction.arriving * np.abs(junction.way),
        )

    def peel(self, loss_np_per_s: Floats, steps: frozenset[int]) -> _Model:
        junctions: list[_Junction] = []
        multiples = np.zeros_like(self._transform.gamma)
        passed = np.ones_like(self._across)
        for index in range(len(self.delay_s)):
            if not self._is_multiple(index, multiples, junctions):
                rest = self._transform.gamma - multiples
                junctions.append(self._junction(index, rest, passed, loss_np_per_s, steps))
                multiples, passed = _multiples(junctions), passed * np.abs(junctions[-1].passed)
        return _Model(loss_np_per_s, steps, junctions, multiples)

    def _is_multiple(self, index: int, multiples: Complexes, junctions: list[_Junction]) -> bool:
        received, predicted = self.received[index], self._probes[index] @ multiples
        resolution_s = self._transform.resolution_s
        allowed = _MULTIPLE_ERROR * abs(predicted)
        if self.delay_s[index] > resolution_s:
            allowed += self._from_port[index]
        # Two discontinuities that merge into one peak have multiples just behind it.
        for near in junctions:
            if 0 < self.delay_s[index] - self.delay_s[near.index] < 2.5 * resolution_s:
                allowed += abs(self.received[near.index]) * min(near.size**2, _MERGED_MULTIPLE)
        return bool(abs(received - predicted) <= allowed)

    def _junction(
        self, index: int, rest: Complexes, passed: Floats, loss: Floats, steps: frozenset[int]
    ) -> _Junction:
        weights, delay_s = self._transform.weights, self.delay_s[index]
        left = np.exp(-loss * delay_s)
        # The reflection is a straight line against frequency, fitted to the echo and to its tilt.
        arriving = weights * left * passed + 1e-100
        basis = np.array([np.ones_like(self._across), self._across])
        moments = basis @ (self._probes[index] * rest)
        level, slope = np.linalg.lstsq((basis * arriving) @ basis.T, moments)[0]
        size = abs(moments[0]) / arriving.sum()
        # L nepers of copper loss leave a lag of L/2 here, of dielectric loss none: take between.
        lag = -math.log(weights @ left + 1e-100) / 4
        own_turn = np.exp(1j * lag)
        kind = kind_of_phase(moments[0] * own_turn)
        own = (level + slope * self._across) * own_turn
        own = own / np.maximum(np.abs(own) / _MOST_REFLECTED, 1)
        is_port = delay_s < self._transform.resolution_s / 2
        if kind in _RESISTIVE and (index in steps or is_port):
            from_behind, through = -own, 1 - own**2
        elif kind in _RESISTIVE:
            from_behind, through = own, (1 - np.abs(own)) ** 2 + 0j
        else:
            # A coil or a capacitor absorbs nothing.
            from_behind, through = own, 1 - np.abs(own) ** 2 + 0j
        way = left * np.exp(-4j * math.pi * self._transform.frequency_hz * delay_s - 1j * lag)
        return _Junction(index, float(size), kind, passed, way, own * way, from_behind, through)

    def predicts_more(self, trial: _Model, model: _Model) -> bool:
        """If `trial` were right, it would gain all the power in which the two differ."""
        gamma = self._transform.gamma
        gain = self._power(gamma - model.multiples) - self._power(gamma - trial.multiples)
        return gain > self._power(trial.multiples - model.multiples) / 3

    def _power(self, spectrum: Complexes) -> float:
        return float(np.sum(np.abs(self._transform.weights * spectrum) ** 2))

    def echoes(self, model: _Model) -> list[Echo]:
        junctions = {junction.index: junction for junction in model.junctions}
        parts, echoes = self._parts(model), []
        for index, (delay_s, received) in enumerate(zip(self.delay_s, self.received, strict=True)):
            junction = junctions.get(index)
            # Multiples from beyond the range fold back, ahead of the echoes that make them.
            if junction and not self._is_folded(junction, model):
                kind, size = junction.kind, junction.size
            else:
                kind, size = kind_of_phase(received), None
            is_step, is_part = index in model.steps, index in parts
            echoes.append(Echo(float(delay_s), float(abs(received)), kind, size, is_step, is_part))
        return echoes

    def _parts(self, model: _Model) -> set[int]:
        """The peaks that could be parts, each judged with the nearer ones taken off the sweep."""
        parts, whole = set(), self._transform.gamma
        for junction in model.junctions:
            way = junction.way + 1e-100
            if can_be_part(self._transform, junction.reflected / way, whole / way):
                parts.add(junction.index)
            onward = (whole - junction.reflected) / junction.passed
            whole = onward / (1 + junction.from_behind * onward / way)
        return parts

    def _is_folded(self, junction: _Junction, model: _Model) -> bool:
        others = [other for other in model.junctions if other is not junction]
        return bool(others) and self._is_multiple(junction.index, _multiples(others), [])


def _multiples(junctions: list[_Junction]) -> Complexes:
    """The whole response of these discontinuities, less their first echoes."""
    whole = first = np.zeros_like(junctions[0].way)
    for junction in reversed(junctions):
        behind = whole / (junction.way + 1e-100)
        behind = behind / np.maximum(np.abs(behind), 1)
        whole = junction.reflected + junction.passed * whole / (1 - junction.from_behind * behind)
        first = junction.reflected + junction.passed * first
    return whole - first
