"""The warning of a limit that was set, and is not met."""

from dataclasses import replace

from hfmeas.core.checks.sweeps import where
from hfmeas.core.errors import Notice
from hfmeas.core.table import Table

from .view import describe_worst


def with_failure(table: Table, limit: str, failing_verdict: str) -> Table:
    """With a warning that names the points: they may lie between the rows that are shown."""
    grid, verdict = table.points["frequency_hz"], table.summary["verdict"]
    outcome = "is missed" if verdict == failing_verdict else "cannot be shown to hold"
    places = f" {where(grid, table.points['verdict'] == verdict)}" if len(grid) > 1 else ""
    message = f"{limit} {outcome}{places}. The worst point: {describe_worst(table)}."
    return replace(table, warnings=(*table.warnings, Notice("limit-not-met", message)))
