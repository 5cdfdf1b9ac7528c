"""What the live page measures with: its calibration and line, how they are made, and saving."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Literal

from hfmeas.bands import band_named
from hfmeas.bench.outcome import write_outcome
from hfmeas.bench.session import create_session
from hfmeas.bench.station import Settings, Taken
from hfmeas.bench.steps import CALIBRATION_STEPS
from hfmeas.calibration.open_short import measure_line
from hfmeas.calibration.sol import Calibration
from hfmeas.errors import InputError, Notice
from hfmeas.files.atomic import make_folder
from hfmeas.files.calibrations import write_calibration
from hfmeas.files.lines import write_line
from hfmeas.files.sessions import Session
from hfmeas.files.sweeps import write_sweep
from hfmeas.line.base import Line
from hfmeas.sweep import Sweep

WHOLE_SPAN = "all"

# Beyond a band's edges, so that a resonance just outside it is seen.
_BAND_MARGIN = 0.05
_BAND_POINTS = 101


@dataclass
class Procedure:
    """Guided steps under way. `doubted` is a sweep that the user may keep or take again."""

    kind: Literal["calibration", "line"]
    length_m: float | None = None
    taken: dict[str, Taken] = field(default_factory=dict)
    doubted: tuple[Taken, str] | None = None

    @property
    def steps(self) -> tuple[str, ...]:
        return CALIBRATION_STEPS if self.kind == "calibration" else ("open", "short")

    @property
    def step(self) -> str | None:
        return next((step for step in self.steps if step not in self.taken), None)


@dataclass
class Setup:
    """A calibration or a line is written to `folder` as soon as it is made."""

    folder: Path
    settings: Settings
    calibration: Calibration | None = None
    line: Line | None = None
    line_label: str = ""
    line_notices: tuple[Notice, ...] = ()
    power_w: float | None = None
    band: str = WHOLE_SPAN
    _session: tuple[Line | None, Session] | None = None

    def settings_for(self, band: str) -> Settings:
        if band == WHOLE_SPAN:
            return self.settings
        edges, whole = band_named(band), self.settings
        start_hz = max(edges.start_hz * (1 - _BAND_MARGIN), whole.start_hz)
        stop_hz = min(edges.stop_hz * (1 + _BAND_MARGIN), whole.stop_hz)
        if start_hz >= stop_hz:
            raise InputError(
                f"{edges.name} lies outside the span that hfmeas live was started with."
            )
        # Whole steps of 100 Hz let any analyzer take the band in one segment.
        step_hz = max((stop_hz - start_hz) // (100 * (_BAND_POINTS - 1)) * 100, 1)
        start_hz = float(int(start_hz + 0.999))
        stop_hz = start_hz + step_hz * (_BAND_POINTS - 1)
        return whole.changed(
            start_hz=start_hz, stop_hz=stop_hz, points=_BAND_POINTS, spacing="linear"
        )

    def use_line(self, line: Line | None, label: str, notices: tuple[Notice, ...] = ()) -> None:
        self.line, self.line_label, self.line_notices = line, label, notices

    def finish(self, procedure: Procedure) -> str:
        """Returns what to tell the user."""
        sweeps = [taken.corrected for taken in procedure.taken.values()]
        make_folder(self.folder)
        if procedure.kind == "calibration":
            self.calibration = Calibration(short=sweeps[0], open=sweeps[1], load=sweeps[2])
            path = self.folder / f"calibration-{self.calibration.id}.json"
            write_calibration(self.calibration, path, overwrite=True)
            return f"Calibrated, and kept as {path}."
        measured = measure_line(open=sweeps[0], short=sweeps[1], length_m=procedure.length_m)
        label = f"measured: {measured.z0_ohm:.0f} ohm, {measured.delay_s * 1e9:.1f} ns"
        self.use_line(measured.line, label, measured.warnings)
        path = self._new_name("line", ".json")
        write_line(measured, path)
        for step, taken in procedure.taken.items():
            write_sweep(
                taken.raw, path.with_suffix(f".{step}.raw.s{1 if taken.raw.s21 is None else 2}p")
            )
        return f"The line is measured, and kept as {path}. Connect the antenna."

    def save(self, raw: Sweep) -> Path:
        """Into a session that holds this line; another line starts another session."""
        if self._session is None or self._session[0] is not self.line:
            folder = self._new_name("session", "")
            steps = {"antenna": self.settings}
            made = create_session(
                folder, steps, line=self.line, name=folder.name, power_w=self.power_w
            )
            self._session = self.line, made
        session = self._session[1]
        if self.calibration is not None:
            session.add_calibration(self.calibration)
        session.add("antenna", raw)
        write_outcome(session)
        return session.folder

    def _new_name(self, kind: str, suffix: str) -> Path:
        stem = f"{kind}-{datetime.now():%Y%m%d-%H%M%S}"
        taken = len(list(self.folder.glob(f"{stem}*{suffix}")))
        return self.folder / f"{stem}{f'-{taken + 1}' * bool(taken)}{suffix}"
