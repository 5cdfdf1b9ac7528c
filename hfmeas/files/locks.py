"""One writer for a folder at a time. The system frees the lock when its holder dies."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from hfmeas.core.errors import InputError

from .atomic import make_folder, unwritable

FOLDER_BUSY = "folder-busy"

_LOCK_FILE = ".lock"


@contextlib.contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Makes the folder, if need be. Readers need no lock, since every write is atomic."""
    from filelock import FileLock, Timeout

    make_folder(folder)
    lock = FileLock(folder / _LOCK_FILE, timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another hfmeas is writing to {folder}. Stop that one first, or name another folder.",
            code=FOLDER_BUSY,
        ) from None
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        yield
    finally:
        lock.release()
