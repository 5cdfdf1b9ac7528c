"""Finding the line in the antenna's own sweep: `line infer`, and `--line auto`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hfmeas.analysis.feedpoint.ends import feedpoint
from hfmeas.calibration.inference.doubts import SECOND_LINE
from hfmeas.calibration.inference.infer import infer_knowing
from hfmeas.calibration.inference.knowledge import Knowledge
from hfmeas.calibration.inference.result import LineInference
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.sweep import Sweep
from hfmeas.files.atomic import check_writable
from hfmeas.files.feeds.entries import is_auto, joined, name_and_length, parse_parts
from hfmeas.jobs.inputs.feed import NamedFeed, folder_line, with_tolerances
from hfmeas.jobs.inputs.shack import ShackEnd
from hfmeas.jobs.inputs.sources import UNSTATED, Source, StatedErrors
from hfmeas.jobs.result import Made
from hfmeas.line.base import Line, State, line_frequencies
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.nominal.datasheet import NominalLine
from hfmeas.line.nominal.tolerances import Tolerances
from hfmeas.line.parallel import ParallelLines
from hfmeas.line.parts.baluns import Lumped

from .inference_view import inference_view, line_facts

_POINTS_TO_COMPARE = 200


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What the user knows. `name` is of the catalogue; `tolerances` are fields of `Tolerances`."""

    name: str | None = None
    catalogue: Path | None = None
    length_m: float | None = None
    z0_ohm: float | None = None
    velocity_factor: float | None = None
    wire_diameter_m: float | None = None
    wet: bool = False
    tolerances: Mapping[str, float] | None = None

    def knowledge(self) -> Knowledge:
        name, length_m = name_and_length(self.name or "", self.length_m)
        known = Knowledge(length_m=length_m, wire_diameter_m=self.wire_diameter_m)
        if name and not is_auto(name):
            from hfmeas.files.own.catalogue import find_entry

            entry = find_entry(name, self.catalogue)
            line = entry.line(length_m or 1.0, wet=self.wet)
            known = replace(known, z0_ohm=line.z0_ohm, tolerances=line.tolerances)
            # Under a name such as RG-58 are sold both foam and solid cables.
            if not entry.variants:
                known = replace(known, velocity_factor=line.velocity_factor, loss=line.loss)
        elif self.wet:
            raise InputError("--wet is for window line from the catalogue: name it with --line.")
        return replace(
            known,
            z0_ohm=self.z0_ohm or known.z0_ohm,
            velocity_factor=self.velocity_factor or known.velocity_factor,
            tolerances=replace(known.tolerances, **(self.tolerances or {})),
        )


def infer_line(
    shack_end: Source, hints: Hints | None = None, errors: StatedErrors = UNSTATED
) -> Made[LineInference]:
    known = (hints or Hints()).knowledge()
    sweep, notices = shack_end.obtain()
    inference = infer_knowing(sweep, known, errors.gamma_noise, errors.gamma_error)

    def store(path: Path, *, overwrite: bool) -> None:
        from hfmeas.files.own.lines import write_line

        if inference.beyond is not None:
            check_writable(beyond_path(path), overwrite=overwrite)
        write_line(inference, path, overwrite=overwrite)
        if inference.beyond is not None:
            write_line(inference.beyond.line, beyond_path(path), overwrite=overwrite)

    table = inference.to_table()
    table = replace(table, summary={**table.summary, **_what_a_climb_gains(inference)})
    made = Made(table, [inference_view(table)], {".json": store}, product=inference)
    return made.citing(sweep, line=inference.whole).after(notices)


def beyond_path(path: Path) -> Path:
    return path.with_suffix(".beyond.json")


def _what_a_climb_gains(inference: LineInference) -> dict[str, float]:
    """The antenna's intervals now, and with the same line as open and short would give it."""
    line, sweep = inference.line, inference.sweep
    picked = np.flatnonzero(sweep.frequency_hz > 0)[:: 1 + len(sweep) // _POINTS_TO_COMPARE]
    sweep = replace(sweep, frequency_hz=sweep.frequency_hz[picked], s11=sweep.s11[picked], s21=None)
    line = _as_of(line, sweep)
    quality = line.quality
    measured = replace(
        line,
        noise_steps=0 * line.noise_steps,
        quality=replace(quality, plane_sigmas_s=None, ends_are_stated=False),
    )

    def half_width(line: Line) -> float:
        ends = feedpoint(sweep, line, gamma_noise=quality.gamma_noise)
        r_ohm, x_ohm = (ends.intervals[key] for key in ("r_ohm", "x_ohm"))
        widths = np.maximum(r_ohm.high - r_ohm.low, x_ohm.high - x_ohm.low)
        with np.errstate(all="ignore"):
            shares = widths / 2 / np.abs(ends.impedance_ohm)
        return float(np.median(np.where(np.isnan(shares), np.inf, shares)))

    return {
        "feedpoint_half_width": half_width(line),
        "feedpoint_half_width_if_measured": half_width(measured),
    }


@dataclass(frozen=True)
class Surroundings:
    """A feed with one `auto` in it, or two in a row, and the parts on either side."""

    before: Sequence[Line | Lumped]
    count: int
    after: Sequence[Line | Lumped]
    known: Knowledge

    @classmethod
    def of(cls, feed: NamedFeed) -> Surroundings:
        places = [place for place, text in enumerate(feed.parts) if is_auto(text)]
        if len(places) > 2 or places[-1] - places[0] >= len(places):
            raise InputError("A feed may have one `auto` line, or two in a row.")
        if feed.wet:
            raise InputError("An `auto` line is found as it is, wet or dry: leave out --wet.")
        before, after = (
            parse_parts(parts, catalogue=feed.catalogue, folder_line=folder_line)
            for parts in (feed.parts[: places[0]], feed.parts[places[-1] + 1 :])
        )
        length_m = name_and_length(feed.parts[places[-1]], feed.length_m)[1]
        tolerances = Tolerances(**feed.tolerances)
        before, after = (
            [_tolerant(part, feed.tolerances) for part in parts] for parts in (before, after)
        )
        return cls(before, len(places), after, Knowledge(length_m=length_m, tolerances=tolerances))

    def completed(
        self, whole: Sweep, used: Sweep, errors: StatedErrors, notices: Sequence[Notice]
    ) -> ShackEnd:
        """The line is found in `whole`, for use with `used`, which is that or a point of it."""
        found = infer_knowing(
            self._behind(whole), self.known, errors.gamma_noise, errors.gamma_error
        )
        steps, warnings = [found], list(found.warnings)
        if self.count == 2 and found.beyond is None:
            raise InputError(
                f"The sweep shows one line only, of {found.z0_ohm:.3g} ohm and "
                f"{found.delay_s * 1e9:.1f} ns. Give --line auto once.",
                code="no-line-found",
            )
        if found.beyond is not None and (
            self.count == 2 or any(isinstance(p, Line) for p in self.after)
        ):
            warnings = [notice for notice in warnings if notice.code != SECOND_LINE]
            steps += [found.beyond] * (self.count - 1)
        lines = [_as_of(step.line, used) for step in steps]
        # The row `Line` is for the whole feed.
        facts = [
            ("Inferred line" if label == "Line" else label, text)
            for step in steps
            for label, text in line_facts(step.summary)
        ]
        line = joined([*self.before, *lines, *self.after])
        return ShackEnd(used, line, [*notices, *warnings], facts)

    def _behind(self, sweep: Sweep) -> Sweep:
        if not self.before:
            return sweep
        state = State.from_reflection(sweep.s11, sweep.reference_ohm)
        grid = line_frequencies(sweep.frequency_hz)
        for part in self.before:
            abcd = part.evaluate(grid).abcd if isinstance(part, Line) else part.abcd_at(grid)
            state = abcd.toward_antenna(state)
        provenance = replace(sweep.provenance, gamma_noise=None, port_ohm=None)
        return replace(
            sweep, s11=state.reflection(sweep.reference_ohm), s21=None, provenance=provenance
        )


def _tolerant(part: Line | Lumped, tolerances: Mapping[str, float]) -> Line | Lumped:
    return (
        with_tolerances(part, tolerances) if isinstance(part, NominalLine | ParallelLines) else part
    )


def _as_of(line: FittedLine, sweep: Sweep) -> FittedLine:
    """So that the sweep's calibration counts as the line's own, and nothing has drifted."""
    return replace(line, quality=replace(line.quality, sweep_id=sweep.fingerprint))
