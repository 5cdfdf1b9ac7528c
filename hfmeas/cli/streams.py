"""stdout and stderr that outlast their reader.

When `head` has seen enough, or there is no console at all, the work goes on and ends with the exit
status that it earned. typer and rich would each exit with 1, so neither may see the error.
"""

import contextlib
import errno
import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO, cast

from hfmeas.core.errors import HfmeasError

# Windows reports a closed pipe as EINVAL.
_READER_GONE = (errno.EPIPE, errno.EINVAL, errno.EBADF, errno.ECONNRESET)


class _Stream:
    """Drops what cannot be written. Only a result that is lost, as on a full disk, is an error."""

    def __init__(self, stream: TextIO, *, holds_result: bool, is_absent: bool) -> None:
        self._stream, self._holds_result, self._is_absent = stream, holds_result, is_absent
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        # On Windows the null device passes for a terminal.
        return not (self._is_absent or self.failure) and self._stream.isatty()

    def write(self, text: str) -> int:
        with self._guarded():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._guarded():
            self._stream.flush()

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            # What is still buffered must go somewhere, or Python complains at exit.
            with contextlib.suppress(OSError), Path(os.devnull).open("wb") as null:
                os.dup2(null.fileno(), self._stream.fileno())
        if self._holds_result and self.failure and self.failure.errno not in _READER_GONE:
            raise HfmeasError(f"Cannot write the output: {self.failure.strerror}.")


@contextlib.contextmanager
def lasting_streams() -> Iterator[None]:
    with contextlib.ExitStack() as stack:

        def lasting(stream: TextIO | None, *, holds_result: bool) -> TextIO:
            target = stream or stack.enter_context(Path(os.devnull).open("w", encoding="utf-8"))
            if isinstance(target, io.TextIOWrapper):
                # A legacy console cannot show every file name.
                target.reconfigure(errors="backslashreplace")
            guarded = _Stream(target, holds_result=holds_result, is_absent=stream is None)
            stack.callback(_flush_quietly, guarded)
            return cast(TextIO, guarded)

        stack.enter_context(contextlib.redirect_stdout(lasting(sys.stdout, holds_result=True)))
        stack.enter_context(contextlib.redirect_stderr(lasting(sys.stderr, holds_result=False)))
        yield


def _flush_quietly(stream: _Stream) -> None:
    """What is left over belongs to a command that has already told of its failure."""
    with contextlib.suppress(HfmeasError):
        stream.flush()


def has_lost_reader() -> bool:
    """Whether remarks once had a reader, who has gone."""
    return isinstance(sys.stderr, _Stream) and sys.stderr.failure is not None
