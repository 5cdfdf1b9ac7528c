"""Sweeps from an analyzer. Their raw data is kept beside the output."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hfmeas.calibration.sol import Calibration, Standards
from hfmeas.core.errors import Notice
from hfmeas.core.sweep import Sweep
from hfmeas.files.atomic import check_writable
from hfmeas.files.sweeps import write_sweep
from hfmeas.instruments.analyzers import AnalyzerPort
from hfmeas.instruments.sweeper import Acquisition, Settings, Sweeper
from hfmeas.station.guided.dialogue import Dialogue, ask_load_ohm
from hfmeas.station.guided.doubt import LOAD_DIFFERS, SPIKES, Doubt
from hfmeas.station.guided.operator import Operator
from hfmeas.station.guided.steps import CALIBRATION_STEPS, JUDGED_STEPS, NEVER_TRANSMIT
from hfmeas.station.guided.wizard import Course, Wizard


@dataclass(frozen=True, kw_only=True)
class FromAnalyzer:
    """Whatever is connected. Raw sweeps are written next to the file `beside`, if that is given."""

    port: AnalyzerPort
    settings: Settings
    operator: Operator
    calibration: Calibration | None = None
    beside: Path | None = None
    overwrite: bool = False
    may_widen: bool = False
    """The user chose no span, and the sweep is to show the line."""

    def obtain(self) -> tuple[Sweep, Sequence[Notice]]:
        path = self.raw_path("")
        with self.sweeper() as sweeper, self.operator.progress("Sweeping") as progress:
            taken = sweeper.take(progress)
            self.keep(taken, path)
        return taken.corrected, taken.warnings

    @contextlib.contextmanager
    def sweeper(self) -> Iterator[Sweeper]:
        with self.port.open() as analyzer:
            self.operator.forewarn(analyzer.warnings)
            settings = self.settings.widened(analyzer.info) if self.may_widen else self.settings
            yield Sweeper(analyzer, settings, self.calibration, self.port.bench)

    def raw_path(self, infix: str) -> Path | None:
        """Checked now, before any measuring time is spent."""
        if self.beside is None:
            return None
        suffix = ".s2p" if self.settings.s21 else ".s1p"
        path = self.beside.with_name(f"{self.beside.stem}{infix}.raw{suffix}")
        check_writable(path, overwrite=self.overwrite)
        return path

    def keep(self, taken: Acquisition, path: Path | None) -> None:
        if path is not None:
            write_sweep(taken.raw, path, overwrite=self.overwrite)
            self.operator.tell(f"Wrote {path}")


@dataclass(frozen=True)
class Guided:
    """Walks the operator through connecting each step. `standards` are those of a calibration."""

    steps: Sequence[str]
    analyzer: FromAnalyzer
    standards: Standards | None = None

    def with_kit(self, kit: Mapping[str, Any], *, is_load_stated: bool) -> tuple[Guided, complex]:
        """And the load's value, for which a terminal is asked. `kit` is as for `Standards`."""
        port, standards = self.analyzer.port, Standards(**kit)
        if not is_load_stated and port.bench is None and not port.is_replay:
            standards = replace(standards, load_ohm=ask_load_ohm(self.analyzer.operator))
        return replace(self, standards=standards), standards.load_ohm

    def obtain(self) -> tuple[Mapping[str, Sweep], Sequence[Notice]]:
        analyzer, operator = self.analyzer, self.analyzer.operator
        paths = {step: analyzer.raw_path(f".{step}") for step in self.steps}
        with analyzer.sweeper() as sweeper:
            is_real = sweeper.bench is None
            operator.tell(NEVER_TRANSMIT if is_real else "The simulator connects each step.")
            course = _LooseCourse(self, paths)
            # Nobody stands behind a transcript to press Enter.
            is_attended = is_real and not analyzer.port.is_replay
            wizard = Wizard(course, self.steps)
            notices = Dialogue(
                wizard, lambda step: sweeper, operator, is_attended, asks_scripts=False
            ).run()
        taken = {step: course.kept[step] for step in self.steps}
        notices += [notice for one in taken.values() for notice in one.warnings]
        return {step: one.corrected for step, one in taken.items()}, notices


class _LooseCourse(Course):
    """Its sweeps belong to no station, and are kept as files beside the output."""

    def __init__(self, guided: Guided, paths: Mapping[str, Path | None]) -> None:
        self.order, self.standards = guided.steps, guided.standards
        self._analyzer, self._paths = guided.analyzer, paths
        self.kept: dict[str, Acquisition] = {}

    def review(self, step: str, taken: Acquisition, pending: Collection[str]) -> Doubt | None:
        if step in CALIBRATION_STEPS:
            # Through a bridge, S11 says nothing of the standard.
            is_judged = not self._analyzer.settings.s21
        else:
            # For a script, the result's own warnings say the same.
            is_judged = self._analyzer.operator.is_present and step in JUDGED_STEPS
        doubt = super().review(step, taken, pending) if is_judged else None
        # Spikes are taken up once the calibration is made, and an unknown load cannot be wrong.
        passed_over = (SPIKES,) if self.standards else (SPIKES, LOAD_DIFFERS)
        return None if doubt is None or doubt.code in passed_over else doubt

    def has(self, step: str) -> bool:
        return step in self.kept

    def corrected(self, step: str) -> Sweep:
        return self.kept[step].corrected

    def keep(self, step: str, taken: Acquisition) -> None:
        # A step that is taken again replaces the file that it wrote itself.
        overwrite = self._analyzer.overwrite or self.has(step)
        replace(self._analyzer, overwrite=overwrite).keep(taken, self._paths[step])
        self.kept[step] = taken
