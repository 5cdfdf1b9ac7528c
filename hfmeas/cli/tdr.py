"""`tdr`."""

from dataclasses import asdict, replace
from typing import Annotated

from hfmeas.errors import InputError
from hfmeas.report.view import View
from hfmeas.table import Table
from hfmeas.units import LENGTH, RESISTANCE, parse_velocity_factor

from .groups import FileArgument, option, parsed, with_groups
from .line import LengthOption, VfOption
from .output import Output
from .sources import Sources


@with_groups
def tdr(
    *,
    file: FileArgument = None,
    vf: VfOption = None,
    length: LengthOption = None,
    z0: Annotated[str | None, option("--z0", "OHMS", "The line's impedance, if known.")] = None,
    window: Annotated[
        str, option("--window", "NAME", "hann (default), hamming, blackman or rectangular.")
    ] = "hann",
    sources: Sources,
    output: Output,
) -> None:
    """Find a line's length and faults. With only --length, propose the sweep for it."""
    from hfmeas.analysis import tdr as analysis
    from hfmeas.report.tdr_view import proposal_note, tdr_view

    output.check()
    factor, length_m = parsed(vf, parse_velocity_factor), parsed(length, LENGTH.parse)
    z0_ohm = parsed(z0, RESISTANCE.parse)
    span = asdict(analysis.proposed_span(length_m, factor)) if length_m else {}
    proposal = {f"proposed_{key}": value for key, value in span.items()}
    if file is None and sources.vna is None:
        if not proposal:
            raise InputError("Give a FILE or --vna; or just --length, to be told what to sweep.")
        output.emit(Table(proposal), View(proposal_note(proposal)))
        return
    if file is None and span and not (sources.cal or sources.start or sources.stop):
        settings = sources.settings().changed(**span).changed(points=sources.points)
        sweep = sources.take(settings, output)
    else:
        sweep = sources.any_sweep(file, None, None, output)
    table = analysis.tdr(
        sweep, velocity_factor=factor, length_m=length_m, z0_ohm=z0_ohm, window=window
    )
    table = replace(table, summary={**table.summary, **proposal})
    output.emit(table, tdr_view(table), notices=sources.notices)
