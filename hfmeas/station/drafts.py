"""The sweeps of guided steps that are not yet complete. No result rests on them."""

import contextlib
from functools import partial
from pathlib import Path

from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.files.atomic import make_folder, patiently
from hfmeas.files.own.sessions import Session
from hfmeas.files.sweeps import read_sweep, write_sweep

_FOLDER = "unfinished"


def drafted_steps(session: Session) -> set[str]:
    return {path.stem for path in _paths(session, "*")}


def drafts(session: Session) -> dict[str, Sweep]:
    """One that cannot be read is simply asked for again."""
    found = {}
    for path in _paths(session, "*"):
        with contextlib.suppress(InputError):
            found[path.stem] = read_sweep(path)
    return found


def write_draft(session: Session, step: str, raw: Sweep) -> None:
    make_folder(session.folder / _FOLDER)
    discard_drafts(session, step)
    write_sweep(raw, session.folder / _FOLDER / f"{step}.s{1 if raw.s21 is None else 2}p")


def discard_drafts(session: Session, step: str = "*") -> None:
    for path in _paths(session, step):
        patiently(partial(path.unlink, missing_ok=True))


def is_rehearsal(session: Session) -> bool | None:
    """Whether its sweeps, drafts included, are simulated. None while it has none."""
    kept = (session.raw(step) for step in session.manifest.steps if session.count(step))
    first = next(kept, None) or next(iter(drafts(session).values()), None)
    return None if first is None else bool(session.manifest.simulated or first.provenance.simulated)


def _paths(session: Session, step: str) -> list[Path]:
    return list((session.folder / _FOLDER).glob(f"{step}.s[12]p"))
