"""A station that is held open by its one writer, and grows as the live page is used."""

from __future__ import annotations

import contextlib
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from hfmeas.calibration.inference.doubts import SECOND_LINE
from hfmeas.calibration.inference.infer import infer_knowing
from hfmeas.calibration.inference.knowledge import Knowledge
from hfmeas.calibration.inference.refining import LineCheck, check_line
from hfmeas.calibration.inference.suitability import is_wide
from hfmeas.calibration.line.open_short import measure_line
from hfmeas.calibration.overshoot import trimmed_to_calibration
from hfmeas.calibration.sol import Calibration, Standards
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.core.uncertainty import check_reading_errors
from hfmeas.files.atomic import make_folder, unwritable
from hfmeas.files.feeds.entries import AUTO, store_feed
from hfmeas.files.locks import sole_writer
from hfmeas.files.own.pages import Page, read_page, write_page
from hfmeas.files.own.records import validated
from hfmeas.files.own.sessions import Session, SettingsRecord
from hfmeas.instruments.sweeper import Acquisition, Settings
from hfmeas.line.base import Line
from hfmeas.line.description import describe_line
from hfmeas.station.continuity import last_origin
from hfmeas.station.corrections import correct
from hfmeas.station.guided.steps import (
    BALANCED_ORDER,
    CALIBRATION_STEPS,
    LINE_STEPS,
    NO_CLIMB_STEP,
    UNPLUGGED_STEP,
)
from hfmeas.station.store import (
    antenna_kind,
    create_session,
    current_calibration,
    note,
    settings_record,
)

from .drafts import drafts, is_rehearsal, write_draft
from .findings import Findings

_LINE_SOURCES = (*LINE_STEPS, NO_CLIMB_STEP)
_ASIDE = ThreadPoolExecutor(1)


Publish: TypeAlias = Callable[[Findings], list[Notice]]
"""Rewrites the report in a station's folder, and warns of files that it had to leave."""


class WritableStation:
    """A new one lives in a temporary folder until there is something to keep."""

    def __init__(
        self,
        session: Session,
        page: Page,
        held: contextlib.ExitStack,
        home: Path | None,
        publish: Publish,
    ) -> None:
        self._publish = publish
        self.session, self.page, self._held, self._home = session, page, held, home
        self.changes = 0
        """Counts all that alters its history."""
        self.line: Line | None = None
        self.origin: Provenance | None = None
        self.simulated: bool | None = None
        """None while it holds no sweep."""
        self._line_notices: tuple[Notice, ...] = ()
        self.check: LineCheck | None = None
        """What a wide sweep has shown of the line, which `line` then follows."""
        self._is_check_due = False
        self._checking: Future[LineCheck] | None = None
        self._work_out()

    @classmethod
    def new(
        cls,
        home: Path,
        page: Page,
        publish: Publish,
        *,
        calibration: Calibration | None = None,
        line: Line | None = None,
        **details: Any,
    ) -> WritableStation:
        """`details` are the manifest's own, such as `power_w`."""
        with contextlib.ExitStack() as held:
            # On Windows, a file that a virus scanner is reading cannot be removed.
            temporary = tempfile.TemporaryDirectory(prefix="hfmeas-", ignore_cleanup_errors=True)
            folder = Path(held.enter_context(temporary))
            name = f"Station of {datetime.now():%Y-%m-%d %H:%M}"
            session = create_session(
                folder, {}, calibration=calibration, line=line, name=name, **details
            )
            station = cls(session, page, held, home, publish)
            station._held = held.pop_all()
        return station

    @classmethod
    def open(cls, folder: Path, publish: Publish) -> WritableStation:
        """Also one that was made at the terminal."""
        with contextlib.ExitStack() as held:
            held.enter_context(sole_writer(folder))
            session = Session.open(folder)
            manifest = session.manifest
            if manifest.plan_hash or set(manifest.steps) & set(BALANCED_ORDER):
                raise InputError(f"{manifest.name} is a plan or a balanced run. See its report.")
            sweep = manifest.steps.get("antenna") or settings_record(Settings())
            station = cls(session, read_page(folder) or Page(sweep=sweep), held, None, publish)
            station._held = held.pop_all()
        return station

    def close(self) -> None:
        self._held.close()

    @property
    def folder(self) -> Path | None:
        """None while nothing has been kept."""
        return None if self._home else self.session.folder

    @property
    def kind(self) -> str | None:
        return antenna_kind(self.session, self.page)

    @property
    def settings(self) -> Settings:
        return Settings(**self.page.sweep.model_dump())

    @property
    def line_label(self) -> str:
        if self.line is None:
            return ""
        # The station's own copy has a name that means nothing to the user.
        words = re.sub(r" \((feed-\d+\.json|simulated|, )+\)", "", describe_line(self.line))
        if (found := self.findings.found_line) is None:
            return f"{words}."
        size = f"{found.z0_ohm:.0f} ohm, {found.delay_s * 1e9:.1f} ns"
        return f"{size}; {words}."

    @property
    def has_antenna(self) -> bool:
        return self.findings.has_antenna

    def settle(self) -> Path:
        """Moves a new station to its own folder, and returns that."""
        if self._home is None:
            return self.session.folder
        with contextlib.ExitStack() as held:
            folder = _new_folder(self._home)
            held.enter_context(sole_writer(folder))
            shutil.copytree(self.session.folder, folder, dirs_exist_ok=True)
            write_page(self.page, folder)
            self._held.close()
            self.session, self._held, self._home = Session.open(folder), held.pop_all(), None
        self.findings = Findings(self.session)
        return folder

    def remember(self, **changes: Any) -> None:
        """They hold from now on, even if they cannot be written."""
        used = datetime.now().astimezone().isoformat()
        self.page = validated({**self.page.model_dump(), **changes, "used": used}, "The page", Page)
        write_page(self.page, self.settle())

    def note(self, text: str, **changes: Any) -> None:
        self.remember()
        note(self.session, text, **changes)
        self.changes += 1

    def keep(self, sweeps: Mapping[str, Acquisition], **changes: Any) -> None:
        """Each under its step. `changes` are the manifest's."""
        self.remember()
        steps = dict(self.session.manifest.steps)
        for step, taken in sweeps.items():
            self.session.add(step, taken.raw)
            steps[step] = _settings_of(taken.raw, self.settings)
        if any(taken.raw.provenance.simulated for taken in sweeps.values()):
            changes["simulated"] = True
        self.session.change(steps=steps, **changes)
        self._trace_origin()
        self.changes += 1

    def draft(self, step: str, raw: Sweep) -> None:
        self.remember()
        write_draft(self.session, step, raw)
        self._trace_origin()

    def save(self, step: str, taken: Acquisition) -> list[Notice]:
        """A sweep of the antenna. The folder's files are brought up to date, or warned of."""
        self.keep({step: taken})
        self.findings.forget_sweeps()
        return self._publish(self.findings)

    def calibrate(self, standards: Mapping[str, Acquisition], load_ohm: float) -> None:
        short, open_end, load = (standards[step].raw for step in CALIBRATION_STEPS)
        # Made once here, so that standards which make no calibration are not kept.
        Calibration(short=short, open=open_end, load=load, standards=Standards(load_ohm=load_ohm))
        self.keep(standards, load_r_ohm=load_ohm)
        self._work_out()

    def use_calibration(self, calibration: Calibration | None, why: str) -> None:
        self.settle()
        if calibration is not None:
            self.session.add_calibration(calibration)
        given = calibration.id if calibration else None
        self.note(why, calibration_id=given, set_aside=self._aside(CALIBRATION_STEPS))
        self._work_out()

    def use_line(self, line: Line | None, why: str) -> None:
        feed = store_feed(line, self.settle()) if line else []
        length_m = line.length_m if line else self.session.manifest.length_m
        self.note(why, feed=feed, length_m=length_m, set_aside=self._aside(_LINE_SOURCES))
        self._line_changed()

    def measure_line(self, ends: Mapping[str, Acquisition], length_m: float | None) -> None:
        open_end, short = (ends[step].corrected for step in LINE_STEPS)
        measure_line(open=open_end, short=short, length_m=length_m)  # It may refuse them.
        self.keep(
            ends, feed=[], length_m=length_m, set_aside=self._aside([NO_CLIMB_STEP, UNPLUGGED_STEP])
        )
        self._line_changed()

    def infer_line(self, taken: Acquisition, known: Knowledge) -> None:
        found = infer_knowing(taken.corrected, known, **self.findings.errors)
        if known != Knowledge(length_m=known.length_m):  # A manifest has no room for more.
            self.use_line(found.whole, "The line was found in the antenna's sweep.")
            return
        feed, length_m = [AUTO] * (2 if found.beyond else 1), known.length_m
        aside = self._aside([*LINE_STEPS, UNPLUGGED_STEP])
        self.keep({NO_CLIMB_STEP: taken}, feed=feed, length_m=length_m, set_aside=aside)
        self._line_changed()

    def correct(self, **values: Any) -> list[str]:
        """As `corrections.correct`. All is worked out again from the raw sweeps."""
        self.remember()
        if said := correct(self.session, **values):
            self._line_changed()
        return said

    def state_errors(self, gamma_noise: float | None, gamma_error: float | None) -> None:
        """The analyzer's own, in place of the usual ones."""
        check_reading_errors(gamma_noise, gamma_error)
        stated = {"gamma_noise": gamma_noise, "gamma_error": gamma_error}
        if stated != self.findings.errors:
            self.note("Stated the analyzer's errors anew.", **stated)
            self._line_changed()

    def as_taken(self, sweep: Sweep) -> Acquisition:
        """A sweep from a file. Only one that is raw by its own account gets the calibration."""
        settings = dict(sweep.provenance.settings)
        named = str(settings.pop("calibration", ""))
        calibration = self.calibration if sweep.provenance.correction == "none" else None
        if named in self.session.calibration_ids():
            calibration = self.session.calibration(named)
        elif named and sweep.provenance.correction != "hfmeas":
            raise InputError(
                f"{sweep.provenance.source} is raw, and needs the calibration {named}. "
                "Drop that file in first."
            )
        notices: tuple[Notice, ...] = ()
        if calibration is not None:
            settings["calibration"] = calibration.id
            sweep, notices = trimmed_to_calibration(sweep, calibration)
        raw = replace(sweep, provenance=replace(sweep.provenance, settings=settings))
        return Acquisition(raw, calibration.apply(raw) if calibration else raw, notices)

    def corrected_again(self, taken: Acquisition) -> Acquisition:
        """By the calibration that it names, whose load may have been put right since."""
        return replace(taken, corrected=self.session.correct(taken.raw))

    @property
    def line_notices(self) -> tuple[Notice, ...]:
        return (*self._line_notices, *(self.check.notices if self.check else ()))

    def hold_line_against(self, sweep: Sweep) -> None:
        """That takes time, so it is done once for each line, and aside. See `take_check`."""
        line = self.findings.stated_line if self._is_check_due and self.line else None
        if line is not None and is_wide(sweep.frequency_hz):
            work = partial(check_line, sweep, line, may_refine=True, **self.findings.errors)
            self._is_check_due, self._checking = False, _ASIDE.submit(copy_context().run, work)

    @property
    def is_check_over(self) -> bool:
        return self._checking is not None and self._checking.done()

    def take_check(self, *, wait: bool = False) -> bool:
        """Whether one has ended since the last call, and so the line may have changed."""
        if self._checking is None or not (wait or self.is_check_over):
            return False
        self.check, self._checking = self._checking.result(), None
        self.line = self.check.line
        return True

    def check_line_again(self) -> None:
        """With the next wide sweep. One with the far end unplugged stays the best."""
        self._is_check_due = not (
            self.session.manifest.infers_line or self.session.has(UNPLUGGED_STEP)
        )

    def unplug(self, taken: Acquisition) -> None:
        """A sweep of the line alone. With no line yet, one is found in it."""
        changes = {} if self.line else {"feed": [AUTO]}
        if changes or self.session.manifest.infers_line:
            infer_knowing(taken.corrected, Knowledge(), **self.findings.errors)  # It may refuse.
        self.keep({UNPLUGGED_STEP: taken}, **changes)
        self._line_changed()

    def _trace_origin(self) -> None:
        drafted = (sweep.provenance for sweep in drafts(self.session).values())
        self.origin = last_origin(self.session) or next(drafted, None)
        self.simulated = is_rehearsal(self.session)

    def _aside(self, steps: Iterable[str]) -> dict[str, int]:
        taken = {step: self.session.count(step) for step in steps if self.session.count(step)}
        return self.session.manifest.set_aside | taken

    def _work_out(self) -> None:
        self.findings = findings = Findings(self.session)
        self.calibration = current_calibration(self.session)
        self.check = self._checking = None
        self._trace_origin()
        self._is_check_due = not self.session.manifest.infers_line
        try:
            self.line, found = findings.stated_line, findings.found_line
            notices = found.to_table().warnings if found else ()
            if isinstance(findings.inferred_line, Notice):
                notices = (findings.inferred_line,)
            if (saved := findings.sweep_of_line) is not None:
                self.hold_line_against(saved)
            self.check_line_again()
        except InputError as error:
            # A figure that was mistyped must not lock the user out of correcting it.
            self.line, notices = None, (Notice(error.code or "no-line-found", str(error)),)
        self._line_notices = tuple(notice for notice in notices if notice.code != SECOND_LINE)

    def _line_changed(self) -> None:
        self.changes += 1
        self._work_out()
        if self.has_antenna:
            # These files follow from the sweeps, and the page shows what is amiss with those.
            with contextlib.suppress(InputError):
                self._publish(self.findings)


def _settings_of(sweep: Sweep, usual: Settings) -> SettingsRecord:
    """A file may begin at 0 Hz, where no analyzer does."""
    return settings_record(Settings.of(sweep) if sweep.frequency_hz[0] > 0 else usual)


def _new_folder(home: Path) -> Path:
    make_folder(home)
    stem, number = f"station-{datetime.now():%Y%m%d-%H%M%S}", 1
    while True:
        folder = home / (stem if number == 1 else f"{stem}-{number}")
        try:
            folder.mkdir()
        except FileExistsError:
            number += 1
        except OSError as error:
            raise unwritable(folder, error) from None
        else:
            return folder
