"""Finding the line in the antenna's own sweep."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from hfmeas.analysis.feedpoint.ends import feedpoint
from hfmeas.calibration.inference.infer import infer_knowing
from hfmeas.calibration.inference.knowledge import Knowledge as Knowledge
from hfmeas.calibration.inference.result import LineInference
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref
from hfmeas.files.atomic import check_writable
from hfmeas.files.feeds.entries import is_auto, name_and_length
from hfmeas.jobs.inputs.connection import Sources
from hfmeas.jobs.inputs.feed import Feed, wet_needs_name
from hfmeas.jobs.inputs.files import SweepArgument
from hfmeas.jobs.inputs.sources import Errors
from hfmeas.jobs.requests.fields import PYTHON_ONLY, Field, Number, option
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import DIAMETER, instance_of
from hfmeas.jobs.result import Result
from hfmeas.line.base import Line
from hfmeas.line.nominal.tolerances import Tolerances
from hfmeas.station.guided.operator import Operator

from .inference_view import inference_view
from .surroundings import as_of

_POINTS_TO_COMPARE = 100


class LineHints(Feed, heading="Feedline"):
    """The fields of a feed, as what is known of a line that is still to be found."""

    wire_diameter_m: Number = option(
        DIAMETER, "--wire", "Of each wire, or of a coax's inner one.", hint="2mm or 14AWG"
    )
    tolerances: Field[Tolerances | None, Tolerances | None] = option(
        instance_of(lambda: Tolerances, "Tolerances"),
        PYTHON_ONLY,
        "Of all that is known, together.",
    )

    def knowledge(self) -> Knowledge:
        entry = next(iter(self.line), "")
        if (
            len(self.line) > 1
            or not isinstance(entry, str)
            or isinstance(self.loss, str)
            or self.rlgc
        ):
            raise InputError(
                f"Name one line of the catalogue, or give any of {ref('z0_ohm')}, "
                f"{ref('velocity_factor')} and {ref('wire_diameter_m')}."
            )
        name, length_m = name_and_length(entry, self.metres)
        known = Knowledge(length_m=length_m, wire_diameter_m=self.wire_diameter_m)
        if name and not is_auto(name):
            from hfmeas.files.own.catalogue import find_entry

            listed = find_entry(name, self.catalogue)
            line = listed.line(length_m or 1.0, wet=self.wet)
            known = replace(known, z0_ohm=line.z0_ohm, tolerances=line.tolerances)
            # Under a name such as RG-58 are sold both foam and solid cables.
            if not listed.variants:
                known = replace(known, velocity_factor=line.velocity_factor, loss=line.loss)
        elif self.wet:
            raise wet_needs_name()
        return replace(
            known,
            z0_ohm=self.z0_ohm or known.z0_ohm,
            velocity_factor=self.velocity_factor or known.velocity_factor,
            loss=self.loss or known.loss,
            tolerances=replace(self.tolerances or known.tolerances, **self.stated_tolerances),
        )


class InferLineRequest(Reported[LineInference], Errors, Sources, LineHints, SweepArgument):
    """Find a line's Z0, delay and loss from its antenna's own wide sweep, with no climb.

    Whatever is known of the line narrows the result; nothing is needed.
    """

    main_fields = ("line", "length_m", "vna", "calibration", "output")

    def run(self, operator: Operator) -> Result:
        asked = self.with_own(self.sweep, *Errors.declared, *([] if self.line else ["length_m"]))
        known = asked.knowledge()
        if self.sweep is not None and self.vna is None:
            source = asked.showing_line(self.sweep)
        else:
            source = asked.file_or_analyzer(self.sweep, operator, to_show_line=True)
        sweep, notices = source.obtain()
        return inference_result(infer_knowing(sweep, known, **asked.errors), sweep).after(notices)


infer_line = public_function(InferLineRequest, "infer_line")


def inference_result(inference: LineInference, sweep: Sweep) -> Result:
    """A `.json` file receives the line; a second line goes into another beside it."""

    def store(path: Path, *, overwrite: bool) -> None:
        from hfmeas.files.own.lines import write_line

        beyond = path.with_suffix(".beyond.json")
        if inference.beyond is not None:
            check_writable(beyond, overwrite=overwrite)
        write_line(inference, path, overwrite=overwrite)
        if inference.beyond is not None:
            write_line(inference.beyond.line, beyond, overwrite=overwrite)

    table = inference.to_table()
    table = replace(table, summary={**table.summary, **_what_a_climb_gains(inference)})
    result = Result(table, [inference_view(table)], {".json": store}, product=inference)
    return result.citing(sweep, line=inference.whole)


def _what_a_climb_gains(inference: LineInference) -> dict[str, float]:
    """The antenna's intervals now, and with the same line as open and short would give it."""
    line, sweep = inference.line, inference.sweep
    picked = np.flatnonzero(sweep.frequency_hz > 0)[:: 1 + len(sweep) // _POINTS_TO_COMPARE]
    sweep = replace(sweep, frequency_hz=sweep.frequency_hz[picked], s11=sweep.s11[picked], s21=None)
    line = as_of(line, sweep)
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
