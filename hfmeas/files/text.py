"""The one place where a user's file becomes text, in whatever encoding it was saved."""

import codecs
import re
from pathlib import Path

from hfmeas.core.errors import InputError

from .atomic import PathLike, patiently
from .names import check_name

MAX_FILE_BYTES = 512 * 2**20

# Room for the most points that a sweep may have, with a blank line after each.
_MOST_LINES = 5_000_000
# Room for a spreadsheet's row with all of its 16,384 separators.
_LONGEST_LINE = 50_000
# The shortest row of numbers has four characters. A few shorter lines cost nothing.
_SHORTEST_ROW, _FEW_LINES = 4, 500_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    source = Path(path)
    check_name(source)
    try:
        if source.is_dir():
            raise InputError(f"{source} is a folder. Name a file.")
        data = b""
        if (size := source.stat().st_size) <= limit:
            with patiently(lambda: source.open("rb")) as stream:
                # A pipe states no size, so the read itself is bounded too.
                data = stream.read(size + 1 if size else limit + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {source}. Check the name and the folder.") from None
    except PermissionError:
        raise InputError(
            f"Cannot read {source}: permission is denied. Close it if another program has it open."
        ) from None
    except (OSError, UnicodeError) as error:
        raise InputError(f"Cannot read {source}: {getattr(error, 'strerror', error)}.") from None
    if max(size, len(data)) > limit:
        raise InputError(f"{source} is larger than the limit of {limit // 2**20} MiB.")
    if not data:
        raise InputError(f"{source} is empty.")
    return data


def read_text(path: PathLike, limit: int = MAX_FILE_BYTES) -> str:
    return decode(read_bytes(path, limit), str(path))


def decode(data: bytes, name: str, *, bound_lines: bool = True) -> str:
    """Text with LF line ends. What is neither marked nor UTF-8 is read as Windows-1252."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "")
    head = data[:400]
    if not encoding and head.count(0) > len(head) // 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{name} is not text, or is cut off within a character.") from None
        text = data.decode("cp1252", errors="replace")
    # DOS programs end a file with Ctrl-Z.
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
    if (position := text.find("\0")) >= 0:
        line = text.count("\n", 0, position) + 1
        raise InputError(f"{name}, line {line}: this is not text. The file is binary or damaged.")
    # JSON has bounds of its own, and may well be one line.
    if bound_lines and not re.match(r"\s{0,1000}\{", text):
        _require_modest_lines(text, name)
    return text


def _require_modest_lines(text: str, name: str) -> None:
    count = text.count("\n")
    if count > _FEW_LINES and len(text) < _SHORTEST_ROW * count:
        raise InputError(f"{name} has {count} lines, and they are empty or nearly so.")
    if count > _MOST_LINES:
        raise InputError(f"{name} has more than the limit of {_MOST_LINES} lines.")
    start = 0
    while start + _LONGEST_LINE < len(text):
        end = text.rfind("\n", start, start + _LONGEST_LINE + 1)
        if end < 0:
            line = text.count("\n", 0, start) + 1
            raise InputError(
                f"{name}, line {line}: it is longer than the limit of {_LONGEST_LINE} characters."
            )
        start = end + 1


def shown(text: str) -> str:
    """A piece of a file, fit to stand in a one-line message."""
    return ascii(text if len(text) <= 40 else text[:37] + "...")
