"""Text for the terminal, with remarks kept apart from the result."""

import sys

from hfmeas.core.text.references import worded


def plain(text: str) -> str:
    """Without control characters, by which a file's text could drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def tell(message: str) -> None:
    """Progress and remarks go to stderr, so that stdout holds the result alone."""
    lines = plain(worded(message)).split("\n")
    if sys.stderr and sys.stderr.isatty():
        from hfmeas.report.text import WIDTH, wrapped

        # In a log, a message stays on one line, where a search finds it.
        lines = [wrapped(line) if len(line) > WIDTH else line for line in lines]
    print("\n".join(lines), file=sys.stderr, flush=True)
