"""TOML as people edit it, in Notepad too."""

import re
import tomllib
from typing import Any

from hfmeas.errors import InputError

from .atomic import PathLike
from .text import read_text

MAX_TOML_BYTES = 2**20

_HINTS = (
    (r"[\u201c\u201d\u2018\u2019\u201e]", 'Use straight quotes: "like this".'),
    (r'"[^"]*\\', "In a path, write / for \\, or put it in 'single quotes'."),
    (r"\u00a0", "The line holds a no-break space: retype its blanks."),
    (r"=\s*\[?\s*\d+,\d", "Write a decimal point, or put the value in quotes."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*[^\s\"'\[{]", 'Put text, and numbers with a unit, in quotes: "3.6MHz".'),
)


def read_toml(path: PathLike) -> dict[str, Any]:
    return parse_toml(read_text(path, MAX_TOML_BYTES), str(path))


def parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        number = int(place[1]) if place else text.rstrip().count("\n") + 1
        line, problem = text.split("\n")[number - 1], str(error).partition(" (at ")[0]
        hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "")
        raise InputError(f"{name}, line {number}: {problem}. {hint}".strip()) from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} is not TOML that hfmeas can read.") from None
