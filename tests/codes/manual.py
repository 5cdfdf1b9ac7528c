"""Writes docs/codes.md from the registry: uv run python tests/codes/manual.py"""

from pathlib import Path

from hfmeas.core.codes import CODES_BY_SUBJECT

PAGE = Path(__file__).parents[2] / "docs" / "codes.md"
_OPENING = """\
<!-- Made from hfmeas/core/codes.py by: uv run python tests/codes/manual.py -->

# Codes

Warnings and errors carry stable codes. Their messages give the remedy, and may change.
"""


def page_text():
    sections = (
        f"\n## {subject}\n\n| Code | Cause |\n|---|---|\n"
        + "".join(f"| `{code}` | {cause} |\n" for code, cause in causes.items())
        for subject, causes in CODES_BY_SUBJECT.items()
    )
    return _OPENING + "".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page_text(), encoding="utf-8", newline="\n")
