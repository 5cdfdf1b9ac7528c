"""Reading a sweep from any file that holds one, and writing it as Touchstone."""

from pathlib import Path

from hfmeas.errors import InputError
from hfmeas.sweep import Sweep

from .atomic import PathLike, write_atomically
from .columns import ReadOptions, parse_columns
from .text import decode, read_bytes
from .touchstone import Network, format_touchstone, is_touchstone, parse_touchstone

TOUCHSTONE_SUFFIXES = (".s1p", ".s2p")


def read_sweep(
    path: PathLike, *, columns: str | None = None, frequency_unit: str | None = None
) -> Sweep:
    """The sweep in a Touchstone file or a table. The content decides, not the extension.

    `columns` (such as "r-x") and `frequency_unit` are for tables that do not say what they hold.
    """
    name, options = str(path), ReadOptions(columns, frequency_unit)
    text = decode(read_bytes(path), name)
    if text.lstrip().startswith("{"):
        raise InputError(f"{name} is JSON, such as a line or a calibration, and not a sweep.")
    if is_touchstone(text, name):
        return parse_touchstone(text, name).to_sweep()
    return parse_columns(text, name, options)


def read_network(path: PathLike) -> Network:
    """All four S-parameters of a Touchstone two-port."""
    text = decode(read_bytes(path), str(path))
    if not is_touchstone(text, str(path)):
        raise InputError(f"{path} is not a Touchstone file.")
    return parse_touchstone(text, str(path))


def write_sweep(sweep: Sweep, path: PathLike, *, overwrite: bool = False) -> None:
    """Write Touchstone with the sweep's provenance: `.s1p`, or `.s2p` to keep S21."""
    suffix = Path(path).suffix.lower()
    if suffix not in TOUCHSTONE_SUFFIXES:
        raise InputError(f"Cannot write {path}: end the name in .s1p or .s2p.")
    if suffix == ".s1p" and sweep.s21 is not None:
        raise InputError(f"{path} has no room for S21. End the name in .s2p.")
    write_atomically(path, format_touchstone(sweep, int(suffix[2])), overwrite=overwrite)
