"""Bounds on TOML, checked before tomllib sees it. The readers and the simulator share them.

tomllib needs time and memory as the square of a key's parts, and recurses into each bracket.
"""

import re

from hfmeas.core.errors import InputError

MAX_TOML_BYTES = 2**20

# Our own files need 3 parts and 4 levels; the built-in catalogue has some thousand items.
_MOST_KEY_PARTS = 16
_MOST_DEPTH = 16
_MOST_ITEMS = 100_000
_LONGEST_WORD = 200
_LONGEST_TEXT = 10_000

# A string that is never closed still matches, so that no stretch is searched twice.
_TOKEN = re.compile(
    r"(?P<comment>#[^\n]*+)"
    r'|(?P<text>"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?)"
    r"|(?P<word>[\w-]++)"
    r"|[.,=\[\]{}\n]",
    re.DOTALL,
)


def require_modest_toml(text: str, name: str) -> None:
    depth, parts, items = 0, 1, 0
    for token in _TOKEN.finditer(text):
        kind, found = token.lastgroup, token[0]
        if found == ".":
            parts += 1
        elif kind is None:
            parts = 1
            depth = max(depth + (found in "[{") - (found in "]}"), 0)
            items += found in ",=[{"
        if parts > _MOST_KEY_PARTS:
            problem = f"a dotted key has more than the limit of {_MOST_KEY_PARTS} parts"
        elif depth > _MOST_DEPTH:
            problem = f"brackets are nested deeper than the limit of {_MOST_DEPTH}"
        elif items > _MOST_ITEMS:
            problem = f"the file has more than the limit of {_MOST_ITEMS} keys and values"
        elif kind == "word" and len(found) > _LONGEST_WORD:
            problem = f"a number or a key is longer than the limit of {_LONGEST_WORD} characters"
        elif kind == "text" and len(found) > _LONGEST_TEXT:
            problem = f"a text in quotes is longer than the limit of {_LONGEST_TEXT} characters"
        else:
            continue
        line = text.count("\n", 0, token.start()) + 1
        raise InputError(f"{name}, line {line}: {problem}.")
