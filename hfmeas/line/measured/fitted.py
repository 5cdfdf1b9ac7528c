"""A line whose physical model was fitted to its own sweeps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hfmeas.core.arrays import Complexes, Floats, weighted, within
from hfmeas.core.data_kind import DataKind
from hfmeas.core.errors import Notice
from hfmeas.core.uncertainty import LINE_FIT, SYSTEMATIC_SOURCES, systematic_sizes
from hfmeas.core.units import format_span
from hfmeas.line.base import Line, LineResponse, Probe, Sensitivity, State

from .departures import Departures, plane_phases
from .model import TERMS, Basis, LineModel, TermJacobian
from .quality import Quality

# A fit keeps its span, but not its points.
_OWN_POINTS = 1001


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FittedLine(Line):
    """`noise_steps` and `systematic_steps` have a column for each of `model.TERMS`.

    A row is the change that one independent error makes: per unit of `gamma_noise`, and per unit
    of each of `uncertainty.systematic_errors`.
    """

    terms: Mapping[str, float]
    noise_steps: Floats
    systematic_steps: Floats
    quality: Quality
    span_hz: tuple[float, float]
    length_m: float | None = None
    file: str = field(default="", compare=False)

    @property
    def data_kind(self) -> DataKind:
        return self.quality.data_kind

    @property
    def own_frequency_hz(self) -> Floats:
        return np.unique(np.linspace(*self.span_hz, _OWN_POINTS))

    @cached_property
    def _steps(self) -> Floats:
        sizes = systematic_sizes(self.quality.systematic, self.quality.load_bound)
        noise = self.quality.gamma_noise * self.noise_steps
        return np.vstack([sizes * self.systematic_steps, noise])

    def _model(self, frequency_hz: Floats) -> LineModel:
        values = np.array([self.terms.get(name, 0.0) for name in TERMS])
        return LineModel(Basis.at(frequency_hz), values)

    def _constants(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        model = self._model(frequency_hz)
        return model.z0_ohm, model.propagation

    def constant_deviations(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        """dZ0/Z0 and dγl for one standard deviation of each independent error."""
        return self._model(frequency_hz).constant_changes(self._steps)

    def evaluate(self, frequency_hz: Floats) -> LineResponse:
        model = self._model(frequency_hz)
        return _Response(model.z0_ohm, model.propagation, model.abcd, model, self, frequency_hz)

    def notices(self, frequency_hz: Floats) -> list[Notice]:
        outside = np.count_nonzero(~within(frequency_hz, *self.span_hz))
        if not outside:
            return list(self.quality.doubts)
        message = (
            f"The line was measured from {format_span(*self.span_hz)} and is extrapolated at "
            f"{outside} of {len(frequency_hz)} points, where the intervals may be too narrow. "
            "Measure the line over the whole sweep."
        )
        return [*self.quality.doubts, Notice("line-extrapolated", message)]


@dataclass(frozen=True, eq=False)
class _Response(LineResponse):
    model: LineModel
    line: FittedLine
    frequency_hz: Floats

    def deviations(self, shack: State) -> Sensitivity:
        return _Sensitivity(self, shack)

    def phase_sigmas(self, at_antenna: bool) -> tuple[Floats, Floats] | None:
        return plane_phases(self.line.quality, self.frequency_hz)


class _Sensitivity:
    def __init__(self, response: _Response, shack: State) -> None:
        line = response.line
        # The inductance is always taken in, so that an exact line has a term too.
        terms = sorted({0, *np.flatnonzero(line._steps.any(axis=0)).tolist()})
        self._steps = line._steps[:, terms]
        self._jacobian = TermJacobian(response.model, terms, shack, roughly=True)
        self._departures = Departures(line.quality, response.frequency_hz, self._jacobian.uniform)
        by_noise = (LINE_FIT,) * (len(self._steps) - len(SYSTEMATIC_SOURCES))
        self.sources = (*SYSTEMATIC_SOURCES, *by_noise, *self._departures.sources)

    def fill(self, rows: Complexes, probe: Probe) -> None:
        jacobian, fitted = self._jacobian.uniform.jacobian(probe), len(self._steps)
        rows[:fitted] = weighted(self._steps, self._jacobian.rows(probe, *jacobian))
        self._departures.fill(rows[fitted:], probe, *jacobian)
