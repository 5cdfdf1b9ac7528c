"""Files that follow from a station's sweeps. One that Excel holds open must not stop the work."""

from pathlib import Path

from hfmeas.core.errors import InputError, Notice
from hfmeas.files.atomic import FILE_IN_USE
from hfmeas.jobs.result import Result, Writer


def rewrite(path: Path, write: Writer) -> list[Notice]:
    """With a warning if the file had to be left as it was."""
    try:
        write(path, overwrite=True)
    except InputError as error:
        if error.code != FILE_IN_USE:
            raise
        return [_out_of_date(path)]
    return []


def was_rewritten(path: Path, report: Result) -> bool:
    return _out_of_date(path) not in report.table.warnings


def _out_of_date(path: Path) -> Notice:
    return Notice(
        FILE_IN_USE,
        f"{path} is out of date: another program has it open, or it is read-only. Every "
        "measurement is kept. Close it, and the next report of this folder rewrites it.",
    )
