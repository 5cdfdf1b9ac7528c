"""What a session that is given as a sweep says of itself. Options that are typed come first."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace

from hfmeas.core.units import POWER
from hfmeas.files.feeds.entries import folder_named
from hfmeas.jobs.inputs.sources import UNSTATED, StatedErrors

from .errors import Errors
from .lines import LineOptions


@dataclass(frozen=True, kw_only=True)
class Own:
    folder: str | None = None
    finds_line: Callable[[], bool] = lambda: False
    stated_power_w: float | None = None
    length_m: float | None = None
    load_ohm: float | None = None
    stated_errors: StatedErrors = UNSTATED

    @classmethod
    def of(cls, file: str | None) -> "Own":
        """Nothing, unless `file` is a folder."""
        if file is None or (folder := folder_named(file)) is None:
            return cls()
        from hfmeas.jobs.inputs.folders import SessionFolder

        session = SessionFolder(folder)
        manifest = session.manifest
        return cls(
            # With a separator after it, no name passes for `auto` or for a line of the catalogue.
            folder=f"{folder}{os.sep}",
            finds_line=session.finds_line,
            stated_power_w=manifest.power_w,
            length_m=manifest.length_m,
            load_ohm=manifest.load_r_ohm,
            stated_errors=StatedErrors(manifest.gamma_noise, manifest.gamma_error),
        )

    def line(self, given: LineOptions, *, is_needed: bool = True) -> LineOptions:
        is_named = given.line or given.rlgc or given.z0 or given.vf or given.loss
        if self.folder is None or is_named or not (is_needed or self.finds_line()):
            return given
        return replace(given, line=[self.folder])

    def power_w(self, given: str | None) -> float | None:
        return self.stated_power_w if given is None else POWER.parse(given)

    def errors(self, given: Errors) -> StatedErrors:
        typed = {key: value for key, value in vars(given.stated()).items() if value is not None}
        return replace(self.stated_errors, **typed)
