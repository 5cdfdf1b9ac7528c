"""`sweep` and `show`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from hfmeas.errors import InputError
from hfmeas.files.sweeps import IS_CALIBRATION, TOUCHSTONE_SUFFIXES, write_sweep
from hfmeas.sweep import Sweep

from .cal import emit_calibration
from .error_options import Errors
from .file_sources import AtOption, Files
from .groups import option, with_groups
from .output import Output, Writer
from .sources import Sources


@with_groups
def sweep(
    sources: Sources,
    errors: Errors,
    output: Output,
    raw: Annotated[bool, option("--raw", None, "Bypass the analyzer's own correction.")] = False,
    s21: Annotated[bool, option("--s21", None, "Measure S21 too; -o FILE.s2p does so.")] = False,
) -> None:
    """Take a sweep from an analyzer."""
    output.check(*TOUCHSTONE_SUFFIXES)
    suffixes = {path.suffix.lower() for path in output.paths or ()}
    s21 = s21 or ".s2p" in suffixes
    if s21 and ".s1p" in suffixes:
        raise InputError("An .s1p file has no room for S21. End the name in .s2p.")
    if raw and sources.cal:
        raise InputError("--cal decides by itself on the analyzer's correction: leave out --raw.")
    keep_raw = sources.cal is not None or not suffixes & set(TOUCHSTONE_SUFFIXES)
    taken = sources.take(sources.settings(raw=raw, s21=s21), output, keep_raw=keep_raw)
    _emit(taken, sources, errors, output)


@with_groups
def show(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A sweep.", show_default=False)],
    files: Files,
    errors: Errors,
    output: Output,
    at: AtOption = None,
) -> None:
    """Show a sweep's impedance and SWR, or a calibration; or convert its file."""
    output.check(*TOUCHSTONE_SUFFIXES)
    try:
        shown = files.read(file)
    except InputError as error:
        if error.code != IS_CALIBRATION:
            raise
        from hfmeas.files.calibrations import read_calibration

        output.check()
        emit_calibration(read_calibration(file), output, ())
    else:
        _emit(files.nearest(shown, at), files, errors, output)


def touchstone_writers(make: Callable[[], Sweep], output: Output) -> dict[str, Writer]:
    """`make` is called only if such a file is asked for."""

    def write(path: Path) -> None:
        shown = make()
        # Asking for .s1p from a file that stays where it is loses nothing.
        one_port = Sweep(
            shown.frequency_hz,
            shown.s11,
            reference_ohm=shown.reference_ohm,
            provenance=shown.provenance,
        )
        write_sweep(
            one_port if path.suffix.lower() == ".s1p" else shown, path, overwrite=output.force
        )

    return dict.fromkeys(TOUCHSTONE_SUFFIXES, write)


def _emit(shown: Sweep, files: Files, errors: Errors, output: Output) -> None:
    from hfmeas.analysis.reading import errors_of, reading_table
    from hfmeas.report.sweep_view import sweep_view

    table = reading_table(shown, errors_of(shown, errors.noise, errors.systematic))
    writers = touchstone_writers(lambda: shown, output)
    output.emit(table, sweep_view(shown, table), writers=writers, notices=files.notices)
