"""The rows that say where a result's data came from."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import TypeAlias

from hfmeas.core.sources import listed
from hfmeas.core.sweep import SIMULATED_PART, Provenance
from hfmeas.line.base import Line
from hfmeas.line.description import describe_line

Facts: TypeAlias = list[tuple[str, str]]
CitedLine: TypeAlias = Line | str | None
"""A line, or words for one. None says that the user gave none; empty words leave the row out."""

TYPED = Provenance()
"""The origin of readings that the user typed."""

_NOT_RECORDED = "not recorded"


def origin_facts(origins: Sequence[Provenance], line: CitedLine = "") -> Facts:
    """Source, date, instrument and line. What was not measured has no date or instrument."""
    facts = [("Source", listed(map(_source, origins)))]
    if measured := [origin for origin in origins if not origin.is_modelled]:
        facts += [("Date", _dates(measured)), ("Instrument", listed(map(_instrument, measured)))]
    if isinstance(line, Line):
        facts.append(("Line", describe_line(line)))
    elif line != "":
        facts.append(("Line", line or "not given"))
    parts = [f"the {o.settings[SIMULATED_PART]}" for o in origins if SIMULATED_PART in o.settings]
    if parts:
        facts.append(("Simulated", listed(parts)))
    return facts


def as_of_now(origin: Provenance) -> Provenance:
    """An instrument's origin, for readings that are being taken."""
    return replace(origin, time=datetime.now().astimezone().isoformat(timespec="seconds"))


def _source(origin: Provenance) -> str:
    return origin.source or ("a modelled antenna" if origin.is_modelled else "typed values")


def _instrument(origin: Provenance) -> str:
    name = origin.instrument or _NOT_RECORDED
    is_simulator = origin.simulated and origin.settings.get(SIMULATED_PART, "sweep") == "sweep"
    is_to_be_said = is_simulator and bool(origin.source) and "simulated" not in name.lower()
    return f"{name} (simulated)" if is_to_be_said else name


def _dates(origins: Sequence[Provenance]) -> str:
    """To the minute, in the time of the place where they were measured."""
    times = sorted({_readable(origin.time) for origin in origins if origin.time})
    if not times:
        return _NOT_RECORDED
    words = times[0] if len(times) == 1 else f"{times[0]} to {times[-1]}"
    return words if all(origin.time for origin in origins) else f"{words}; in part {_NOT_RECORDED}"


def _readable(time: str) -> str:
    found = re.fullmatch(r"([\d-]+)T(\d\d:\d\d)[\d:.]*([+-]\d\d:\d\d)", time)
    return f"{found[1]} {found[2]} UTC{found[3]}".removesuffix("+00:00") if found else time
