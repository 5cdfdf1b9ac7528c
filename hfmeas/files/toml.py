"""TOML as people edit it, in Notepad too."""

import re
import tomllib
from typing import Any

from hfmeas.core.errors import InputError
from hfmeas.core.text.toml_limits import MAX_TOML_BYTES, require_modest_toml

from .atomic import PathLike
from .text import decode, read_bytes

_HINTS = (
    (r"[\u201c\u201d\u2018\u2019\u201e]", 'Use straight quotes: "like this".'),
    (r'"[^"]*\\', "In a path, write / for \\, or put it in 'single quotes'."),
    (r"^\s*```", "Remove this line: it is Markdown."),
    (r"\u00a0", "The line holds a no-break space: retype its blanks."),
    (r"=\s*\[?\s*\d+,\d", "Write a decimal point, or put the value in quotes."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*[^\s\"'\[{]", 'Put text, and numbers with a unit, in quotes: "3.6MHz".'),
)


def read_toml(path: PathLike) -> dict[str, Any]:
    data = read_bytes(path, MAX_TOML_BYTES)
    text = decode(data, str(path), bound_lines=False)
    if b"\0" not in data and "\ufffd" in data.decode(errors="replace"):
        _require_western(text, str(path))
    return parse_toml(text, str(path))


def _require_western(text: str, name: str) -> None:
    """Notepad's "ANSI" names no code page. Only lone accents can safely be taken as Western."""
    for number, line in enumerate(text.split("\n"), 1):
        if re.search(r"[^\0-\x7f]{3}|[\xc2\xc3][^\0-\x7f]|\ufffd", line.partition("#")[0]):
            raise InputError(f"{name}, line {number}: the encoding is unclear. Save it as UTF-8.")


def parse_toml(text: str, name: str) -> dict[str, Any]:
    require_modest_toml(text, name)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        number = int(place[1]) if place else text.rstrip().count("\n") + 1
        line, problem = text.split("\n")[number - 1], str(error).partition(" (at ")[0]
        hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line[:500])), "")
        raise InputError(f"{name}, line {number}: {problem}. {hint}".strip()) from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} is not TOML that hfmeas can read.") from None
