"""An analyzer that sweeps several bands and single frequencies, as if they were one sweep."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from hfmeas.core.errors import one_of_each
from hfmeas.core.sweep import Sweep
from hfmeas.instruments.sweeper import Acquisition, Sweeper

from .analyzer import FromAnalyzer

Spans = Sequence[tuple[float, float]]


def in_spans(analyzer: FromAnalyzer, spans: Spans) -> FromAnalyzer:
    """Each span gets the points of the analyzer's settings, unless it is a single frequency."""
    return _FromSpans(**_fields_of(analyzer), spans=sorted(spans))


@dataclass(frozen=True, kw_only=True)
class _FromSpans(FromAnalyzer):
    spans: Spans

    @contextlib.contextmanager
    def sweeper(self) -> Iterator[Sweeper]:
        with super().sweeper() as sweeper:
            yield _SpanSweeper(**_fields_of(sweeper), whole=sweeper, spans=self.spans)


@dataclass(frozen=True, kw_only=True)
class _SpanSweeper(Sweeper):
    whole: Sweeper
    spans: Spans

    def take(self, progress: Callable[[float], None] | None = None) -> Acquisition:
        parts: list[Acquisition] = []

        def overall(share: float) -> None:
            if progress is not None:
                progress((len(parts) + share) / len(self.spans))

        for start_hz, stop_hz in self.spans:
            points = 1 if start_hz == stop_hz else self.settings.points
            settings = replace(self.settings, start_hz=start_hz, stop_hz=stop_hz, points=points)
            parts.append(replace(self.whole, settings=settings).take(overall))
        return Acquisition(
            _joined([part.raw for part in parts]),
            _joined([part.corrected for part in parts]),
            one_of_each(notice for part in parts for notice in part.warnings),
        )


def _joined(parts: Sequence[Sweep]) -> Sweep:
    grid, first = np.unique(np.concatenate([p.frequency_hz for p in parts]), return_index=True)
    s11 = np.concatenate([part.s11 for part in parts])[first]
    s21 = None if parts[0].s21 is None else np.concatenate([p.required_s21() for p in parts])[first]
    noisiest = max(parts, key=lambda part: part.provenance.gamma_noise or 0.0).provenance
    whole = {"start_hz": float(grid[0]), "stop_hz": float(grid[-1]), "points": len(grid)}
    settings = {key: whole.get(key, value) for key, value in noisiest.settings.items()}
    provenance = replace(noisiest, settings=settings)
    return replace(parts[0], frequency_hz=grid, s11=s11, s21=s21, provenance=provenance)


def _fields_of(instance: Any) -> dict[str, Any]:
    return {field.name: getattr(instance, field.name) for field in fields(instance)}
