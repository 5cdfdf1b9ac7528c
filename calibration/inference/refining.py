"""A line that the user gave, held against a wide sweep. One from the catalogue is refined by it."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from hfmeas.core.checks.sweeps import errors_of
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.sweep import Sweep
from hfmeas.core.uncertainty import ReadingErrors
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.quality import Quality
from hfmeas.line.measured.refined import RefinedLine
from hfmeas.line.nominal.datasheet import DatasheetLine

from ..line.figures import line_summary
from .cable import Cable, judged, loss_priors
from .comparison import Expected, differences, expected_of, z0_differs
from .fitting.search import Solutions, first_plane_behind_any_port, is_uneven
from .fitting.survey import Points, read_points
from .infer import quality_of
from .knowledge import DIFFERS
from .stored import as_line, is_unclear
from .suitability import is_wide, working_points

# Of Γ, at the top of the sweep. Strays at the port that return less need not be taken out.
_SLIGHT_STRAYS = 0.015


@dataclass(frozen=True)
class LineCheck:
    """`line` is the one to use. `cable` is for a summary, and None if the sweep shows nothing."""

    line: Line
    notices: Sequence[Notice] = ()
    cable: dict[str, Any] | None = None


def check_line(
    sweep: Sweep,
    line: Line,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
    *,
    may_refine: bool = False,
) -> LineCheck:
    """A sweep that cannot show its line says nothing. Only a catalogue's line is ever moved."""
    if not is_wide(sweep.frequency_hz) or sweep.provenance.correction == "none":
        return LineCheck(line)
    errors = errors_of(sweep, gamma_noise, gamma_error)
    with np.errstate(all="ignore"), contextlib.suppress(InputError, np.linalg.LinAlgError):
        everything = read_points(sweep, gamma_noise, errors)
        points = working_points(everything)
        expected = expected_of(line, float(np.median(points.frequency_hz)), sweep.fingerprint)
        if expected is not None and (found := _search(points, errors, expected)) is not None:
            quality = quality_of(sweep, everything, errors, gamma_noise, gamma_error)
            return _checked(sweep, line, found, expected, quality, may_refine=may_refine)
    return LineCheck(line)


def _search(points: Points, errors: ReadingErrors, expected: Expected) -> Solutions | None:
    found = first_plane_behind_any_port(points, errors)
    return None if found is None or is_uneven(found.best) else found


def _checked(
    sweep: Sweep,
    line: Line,
    found: Solutions,
    expected: Expected,
    quality: Quality,
    *,
    may_refine: bool,
) -> LineCheck:
    first, *others = expected.lines
    named = (
        first
        if may_refine and isinstance(first, DatasheetLine) and first.name and not others
        else None
    )
    notices = [] if found.has_rough_port else differences(found, expected)
    if z0_differs(found.best, expected) or (notices and is_unclear(found.best)):
        return LineCheck(line, notices)
    losses = (expected.lines, expected.z0_ohm, expected.delay_s)
    priors = {"z0_ohm": expected.priors["z0_ohm"]} if notices else expected.priors
    found = found.knowing(priors | loss_priors(*losses, is_new=False))
    seen = as_line(found, quality, None)
    centre_hz = float(np.median(found.best.problem.points.frequency_hz))
    stretch = line_summary(seen, centre_hz)["delay_s"] / expected.delay_s
    cable = judged(seen, expected.lines, stretch, sweep)
    if named is None:
        return _only_checked(line, seen, centre_hz, expected, cable, notices)
    if cable is None or cable.verdict != "lossy":
        seen = as_line(found.knowing(loss_priors(*losses, is_new=True)), quality, None)
    figures = line_summary(seen, centre_hz)
    lengths_m = [
        named.length_m * figures[f"delay{end}_s"] / expected.delay_s
        for end in ("", "_low", "_high")
    ]
    if is_kept := not notices and _agrees(seen, named, figures, expected):
        refined: Line = _narrowed(named, figures, expected)
    else:
        grid = sweep.frequency_hz[sweep.frequency_hz > 0]
        own = {item.name: getattr(seen, item.name) for item in fields(seen)}
        own |= {"length_m": lengths_m[0], "span_hz": (float(grid[0]), float(grid[-1]))}
        refined = RefinedLine(**own, named=named)
    summary = {
        **(cable.summary() if cable else {}),
        "is_moved": not is_kept,
        "stated_length_m": named.length_m,
        **dict(zip(("length_m", "length_low_m", "length_high_m"), lengths_m, strict=True)),
        "z0_ohm": figures["z0_ohm"],
    }
    told = [
        *(differences(found, expected, is_followed=True) if notices else ()),
        *(cable.notices() if cable else ()),
    ]
    return LineCheck(_with_first(line, refined), told, summary)


def _agrees(
    seen: FittedLine, named: DatasheetLine, figures: dict[str, Any], expected: Expected
) -> bool:
    """Whether the sweep cannot tell the named line from the one that it shows."""
    loss_db = float(named.matched_loss_db_at(figures["centre_hz"])[0])
    stated = {
        "z0{}_ohm": expected.z0_ohm,
        "delay{}_s": expected.delay_s,
        "matched_loss{}_db": loss_db,
    }
    is_within = all(
        figures[key.format("_low")] <= value <= figures[key.format("_high")]
        for key, value in stated.items()
    )
    series_h, shunt_f = (
        seen.terms.get(term, 0.0) for term in ("port_inductance_h", "port_capacitance_f")
    )
    strays = math.pi * seen.span_hz[1] * abs(series_h / expected.z0_ohm - shunt_f * expected.z0_ohm)
    return is_within and strays < _SLIGHT_STRAYS


def _reach(figures: dict[str, Any], key: str, value: float) -> float:
    """The relative bound about `value` that holds all of the sweep's own interval."""
    return max(abs(figures[key.format(end)] / value - 1) for end in ("_low", "_high"))


def _narrowed(named: DatasheetLine, figures: dict[str, Any], expected: Expected) -> DatasheetLine:
    old, loss_db = named.tolerances, float(named.matched_loss_db_at(figures["centre_hz"])[0])
    length = _reach(figures, "delay{}_s", expected.delay_s)
    narrower = {"z0": min(old.z0, _reach(figures, "z0{}_ohm", expected.z0_ohm))}
    if loss_db > 0:
        narrower["loss"] = min(old.loss, _reach(figures, "matched_loss{}_db", loss_db))
    if length < math.hypot(old.velocity_factor, old.length):
        narrower |= {"length": length, "velocity_factor": 0.0}
    return replace(named, tolerances=replace(old, **narrower))


def _only_checked(
    line: Line,
    seen: FittedLine,
    centre_hz: float,
    expected: Expected,
    cable: Cable | None,
    notices: list[Notice],
) -> LineCheck:
    if cable is not None and cable.verdict == "lossy" and not notices:
        message = (
            "The results take the line's loss as it was given, and so overstate what reaches the "
            "antenna. Name the cable from the catalogue, or measure it again."
        )
        notices = [Notice(DIFFERS, message)]
    first, *others = expected.lines
    if isinstance(first, FittedLine) and cable and not (notices or others):
        figures = line_summary(seen, centre_hz)
        within = (
            max(abs(ratio - 1) for ratio in cable.ratio),
            _reach(figures, "delay{}_s", expected.delay_s),
            _reach(figures, "z0{}_ohm", expected.z0_ohm),
        )
        line = _with_first(
            line, replace(first, quality=replace(first.quality, unchanged_within=within))
        )
    if cable is None:
        return LineCheck(line, notices)
    return LineCheck(line, [*cable.notices(), *notices], cable.summary() | {"is_moved": False})


def _with_first(line: Line, first: Line) -> Line:
    return Chain([first, *line.parts[1:]]) if isinstance(line, Chain) else first
