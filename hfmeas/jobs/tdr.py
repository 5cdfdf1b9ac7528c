"""Finding a line's end and its faults."""

from dataclasses import asdict, replace
from typing import Any

from hfmeas.analysis.tdr.reflectometry import proposed_span, tdr
from hfmeas.report.view import View
from hfmeas.report.views.tdr import proposal_note, tdr_view
from hfmeas.table import Table

from .inputs.sources import Source
from .result import Result


def span_for(length_m: float, velocity_factor: float | None) -> dict[str, Any]:
    """The sweep settings that suit a line of this length."""
    return asdict(proposed_span(length_m, velocity_factor))


def propose_sweep(length_m: float, velocity_factor: float | None) -> Result:
    proposal = _proposal(length_m, velocity_factor)
    return Result(Table(proposal), [View(proposal_note(proposal))])


def find_faults(
    source: Source,
    *,
    velocity_factor: float | None = None,
    length_m: float | None = None,
    z0_ohm: float | None = None,
    window: str = "hann",
) -> Result:
    sweep, notices = source.obtain()
    table = tdr(
        sweep, velocity_factor=velocity_factor, length_m=length_m, z0_ohm=z0_ohm, window=window
    )
    if length_m:
        table = replace(table, summary={**table.summary, **_proposal(length_m, velocity_factor)})
    return Result(table, [tdr_view(table)]).after(notices)


def _proposal(length_m: float, velocity_factor: float | None) -> dict[str, Any]:
    return {f"proposed_{key}": value for key, value in span_for(length_m, velocity_factor).items()}
