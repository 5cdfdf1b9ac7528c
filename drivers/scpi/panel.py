"""The user's set-up of a SCPI analyzer: noting it, changing it, and putting it back."""

import re

from hfmeas.core.checks.instrument_state import PANEL_POINTS, PANEL_START, PANEL_STOP

from ..transports.link import GarbledError
from .dialects import Dialect, Setting
from .replies import agrees, bare, number_in
from .session import ScpiSession

_SAFE_VALUE = re.compile(r"[ -:<-~]{1,200}")
# No selection, and the sweep modes that end by themselves, need not read back as they were.
_PASSING_VALUES = ("", "SING", "GRO")


class ScpiPanel:
    def __init__(self, scpi: ScpiSession, dialect: Dialect) -> None:
        self._scpi, self._dialect = scpi, dialect
        self._found: dict[Setting, str] = {}
        self._was_running = False

    def remember(self) -> None:
        dialect = self._dialect
        self._found = {}
        if dialect.spacing:
            self.note(Setting(dialect.spacing, optional=True))
        for header in (dialect.start, dialect.stop, dialect.points):
            self.note(Setting(header))
        self.note(Setting(dialect.bandwidth, optional=True))
        if dialect.correction_switches and self._scpi.link.is_first_dialogue:
            self.note(Setting(dialect.correction))
        for setting in dialect.settings:
            self.note(setting)
        if dialect.resume:
            self._was_running = not agrees(self._scpi.optional(f"{dialect.resume}?") or "1", "0")

    def note(self, setting: Setting) -> None:
        """Settings are put back in the order in which they were noted."""
        ask = self._scpi.optional if setting.optional else self._scpi.expected
        found = ask(f"{setting.header}?")
        if found is not None and _SAFE_VALUE.fullmatch(found):
            self._found[setting] = found

    def found(self, header: str | None) -> str | None:
        return next((value for s, value in self._found.items() if s.header == header), None)

    def sweep_as_found(self) -> dict[str, float]:
        """Under the keys of `instrument_state`, which takes the points to be evenly spaced."""
        dialect = self._dialect
        headers = {PANEL_START: dialect.start, PANEL_STOP: dialect.stop}
        if agrees(self.found(dialect.spacing) or "LIN", "LIN"):
            headers[PANEL_POINTS] = dialect.points
        values = {key: number_in(self.found(header)) for key, header in headers.items()}
        return {key: value for key, value in values.items() if value is not None}

    def set(self, header: str, value: str) -> str:
        """Returns what the instrument then reports, or else the value itself."""
        self._scpi.write(f"{header} {value}")
        return self._scpi.query_expecting(f"{header}?", value) if self.found(header) else value

    def insist(self, header: str, value: str) -> None:
        if not agrees(taken := self.set(header, value), value):
            raise GarbledError(f"{header} stays at {taken[:20]!a} when set to {value}")

    def restore(self) -> None:
        dialect, scpi = self._dialect, self._scpi
        commands = [
            (setting.put_back or setting.header + " {}").replace("{}", value.lstrip("+"))
            for setting, value in self._found.items()
        ]
        if scpi.link.is_first_dialogue:
            scpi.write(*dialect.tidy, *commands)
        else:
            # A PNA switches its correction only while a measurement is selected: ours goes last.
            scpi.write(*commands, *dialect.tidy)
        if dialect.resume and self._was_running:
            scpi.write(dialect.resume)
        scpi.errors()

    def not_restored(self) -> list[str]:
        left = []
        for setting, value in self._found.items():
            if bare(value) in _PASSING_VALUES:
                continue
            if not agrees(now := self._scpi.query_expecting(f"{setting.header}?", value), value):
                left.append(f"{setting.header} (was {value[:30]}; is {now[:30]})")
        return left
