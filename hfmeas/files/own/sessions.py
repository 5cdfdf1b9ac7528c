"""A session folder: a manifest, and one file for every sweep ever taken.

    session.json               what is to be measured, and judged by which limits
    sweeps/STEP.00001.s1p      raw sweeps; a retake or a repeat adds a file
    calibrations/ID.json       each calibration that a sweep names
    feed-1.json ...            the line, if it was given and not measured

The files that exist are the record of progress, so no crash can leave the two at odds.
"""

from __future__ import annotations

import contextlib
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from hfmeas.calibration.sol import Calibration
from hfmeas.core.errors import InputError
from hfmeas.core.reflection import renormalized
from hfmeas.core.sweep import Sweep
from hfmeas.files.atomic import make_folder
from hfmeas.files.feeds.entries import is_auto, parse_feed
from hfmeas.files.sweeps import read_sweep, write_sweep
from hfmeas.line.base import Line

from .calibrations import read_calibration, write_calibration
from .models import Record
from .records import NotNegative, Positive, read_stored, validated, write_stored

MANIFEST = "session.json"

_FORMAT = "hfmeas-session"
# Version 3 adds `hfmeas_version`, `kind` and `region`.
_VERSION = 3
_SWEEP_FILE = re.compile(r"([a-z0-9-]+)\.([0-9]{5,9})\.s[12]p")


class SettingsRecord(Record):
    start_hz: Positive
    stop_hz: Positive
    points: int
    spacing: Literal["linear", "log"]
    average: int
    bandwidth_hz: Positive | None


class Limit(Record):
    """`quantity` must keep within `least` and `most` at every point of the span."""

    label: str
    start_hz: NotNegative
    stop_hz: Positive
    quantity: Literal[
        "swr", "swr_line", "input_swr", "total_loss_db", "z0_r_ohm", "imbalance", "drift"
    ]
    least: NotNegative | None = None
    most: NotNegative | None = None


class JournalEntry(Record):
    """Something that was done to a session, and that no sweep shows."""

    time: str
    text: str


class Manifest(Record):
    """The first of `steps` are taken once. Those named `antenna...` are taken `repeats` times."""

    name: str
    created: str
    steps: dict[str, SettingsRecord]
    repeats: int = 1
    calibration_id: str | None = None
    load_r_ohm: Positive = 50.0
    feed: list[str] = Field(default_factory=list)
    length_m: Positive | None = None
    power_w: Positive | None = None
    gamma_noise: NotNegative | None = None
    gamma_error: NotNegative | None = None
    kind: str | None = None
    """Of the antenna, once the user has named or confirmed it."""
    region: Literal[1, 2, 3] | None = None
    limits: list[Limit] = Field(default_factory=list)
    plan_hash: str | None = None
    simulated: bool | None = None
    """Whether it was begun on the simulator. Version 1 did not say, and nor do its sweeps."""
    set_aside: dict[str, int] = Field(default_factory=dict)
    """A step's sweeps up to this number are kept, but no longer used."""
    replaced_calibrations: dict[str, str] = Field(default_factory=dict)
    """From the id that sweeps name to that of the same standards with the right load."""
    journal: list[JournalEntry] = Field(default_factory=list)

    @property
    def infers_line(self) -> bool:
        return any(map(is_auto, self.feed))

    @property
    def antenna_steps(self) -> list[str]:
        return [step for step in self.steps if step.startswith("antenna")]


class Session:
    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder, self.manifest = folder, manifest
        self._files: dict[str, dict[int, Path]] = {}
        self._calibrations: dict[str, Calibration] = {}

    @staticmethod
    def exists(folder: Path) -> bool:
        return (folder / MANIFEST).is_file()

    @staticmethod
    def make_room(folder: Path) -> None:
        """The manifest is written last, so an interrupted start may have left our own files."""
        make_folder(folder)
        ours = re.compile(r"sweeps|calibrations|feed-\d+\.\w+|\..*|desktop\.ini|Thumbs\.db")
        if not all(ours.fullmatch(path.name) for path in folder.iterdir()):
            raise InputError(f"{folder} holds other files, and is no station. Name a new folder.")
        make_folder(folder / "sweeps")

    @classmethod
    def open(cls, folder: Path) -> Session:
        if not cls.exists(folder):
            raise InputError(f"{folder} is no station: it has no {MANIFEST}.")
        session = cls(folder, read_stored(folder / MANIFEST, _FORMAT, _VERSION, Manifest))
        if not all(_SWEEP_FILE.fullmatch(f"{step}.00001.s1p") for step in session.manifest.steps):
            raise InputError(f"{folder / MANIFEST} is damaged: a step has an impossible name.")
        for path in (folder / "sweeps").glob("*"):
            if match := _SWEEP_FILE.fullmatch(path.name):
                session._files.setdefault(match[1], {})[int(match[2])] = path
        return session

    def write_manifest(self) -> None:
        write_stored(self.folder / MANIFEST, _FORMAT, _VERSION, self.manifest, overwrite=False)

    def change(self, **changes: Any) -> None:
        """Rewrites the manifest with these keys changed."""
        path = self.folder / MANIFEST
        changed = validated({**self.manifest.model_dump(), **changes}, str(path), Manifest)
        write_stored(path, _FORMAT, _VERSION, changed, overwrite=True)
        self.manifest = changed

    def drop_unfinished_writes(self) -> None:
        for path in self.folder.rglob(".*.partial"):
            with contextlib.suppress(OSError):
                path.unlink()

    def numbers(self, step: str) -> list[int]:
        return sorted(self._files.get(step, ()))

    def count(self, step: str) -> int:
        return max(self._files.get(step, ()), default=0)

    def has(self, step: str) -> bool:
        """Whether the step has a sweep that is in use."""
        return self.count(step) > self.manifest.set_aside.get(step, 0)

    def add(self, step: str, raw: Sweep, *, replacing: bool = False) -> None:
        """`replacing` is for files that were given, while the session is still being set up."""
        number = self.count(step) + 1
        path = self.folder / "sweeps" / f"{step}.{number:05d}.s{1 if raw.s21 is None else 2}p"
        make_folder(path.parent)
        write_sweep(raw, path, overwrite=replacing)
        self._files.setdefault(step, {})[number] = path

    def raw(self, step: str, number: int | None = None) -> Sweep:
        """The latest, unless a number is given."""
        if not self.count(step):
            raise InputError(
                f"{self.folder} has no sweep of the {step} yet. Go on with the station."
            )
        return read_sweep(self._files[step][number or self.count(step)])

    def corrected(self, step: str, number: int | None = None) -> Sweep:
        return self.correct(self.raw(step, number))

    def correct(self, sweep: Sweep) -> Sweep:
        """By the calibration that the sweep itself names."""
        named = sweep.provenance.settings.get("calibration")
        if named:
            return self.calibration(str(named)).apply(sweep)
        if sweep.provenance.calibration_id in self.manifest.replaced_calibrations:
            return self._rescaled(sweep)
        return sweep

    def _rescaled(self, sweep: Sweep) -> Sweep:
        """A plan's baseline is stored corrected. Each impedance goes with the load's value."""
        used = sweep.provenance.calibration_id
        wrong, right = read_calibration(self._calibration_path(used)), self.calibration(used)
        scale = right.standards.load_ohm.real / wrong.standards.load_ohm.real
        s11 = renormalized(sweep.s11, scale * sweep.reference_ohm, sweep.reference_ohm)
        origin = replace(sweep.provenance, calibration_id=right.id)
        return replace(sweep, s11=s11, provenance=origin)

    def add_calibration(self, calibration: Calibration) -> None:
        make_folder(self.folder / "calibrations")
        write_calibration(calibration, self._calibration_path(calibration.id), overwrite=True)
        self._calibrations[calibration.id] = calibration

    def calibration_ids(self) -> list[str]:
        return sorted(path.stem for path in (self.folder / "calibrations").glob("[0-9a-f]*.json"))

    def calibration(self, calibration_id: str) -> Calibration:
        calibration_id = self.manifest.replaced_calibrations.get(calibration_id, calibration_id)
        if calibration_id not in self._calibrations:
            self._calibrations[calibration_id] = read_calibration(
                self._calibration_path(calibration_id)
            )
        return self._calibrations[calibration_id]

    def given_line(self) -> Line | None:
        return parse_feed(self.manifest.feed, folder=self.folder) if self.manifest.feed else None

    def _calibration_path(self, calibration_id: str) -> Path:
        if not re.fullmatch(r"[0-9a-f]+", calibration_id):
            raise InputError(f"{self.folder} is damaged: {calibration_id!a} names no calibration.")
        return self.folder / "calibrations" / f"{calibration_id}.json"
