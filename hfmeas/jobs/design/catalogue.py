"""Listing the lines that are known by name."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hfmeas.core.table import Table
from hfmeas.files.own.catalogue import CatalogueEntry, entries, find_entry
from hfmeas.jobs.inputs.feed import Catalogue
from hfmeas.jobs.inputs.frequencies import Frequencies
from hfmeas.jobs.requests.fields import Field, Fields, Numbers, Text, option, positional
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import text
from hfmeas.jobs.result import Result
from hfmeas.station.guided.operator import Operator

from .view import catalogue_view

_USUAL_HZ = 10e6


class _NameArgument(Fields):
    name: Text = positional(
        option(text("NAME"), "NAME", "One line, with its source."), kw_only=False, default=None
    )


class ListLinesRequest(Reported[Table], Catalogue, Frequencies, _NameArgument):
    """List the feedlines that are known by name."""

    main_fields = ("at_hz", "band", "catalogue")

    at_hz: Numbers = Frequencies.at_hz.but(help="For the loss. Else 10 MHz.")
    band: Field[Any, Any] = Frequencies.band.but(help="For the loss at its usual frequency.")

    def run(self, operator: Operator) -> Result:
        listed = [find_entry(self.name, self.catalogue)] if self.name else entries(self.catalogue)
        each = [
            [_row(entry, at_hz) for entry in listed] for at_hz in self.typical_hz or [_USUAL_HZ]
        ]

        def table(rows: Sequence[Mapping[str, Any]]) -> Table:
            return Table(
                {"lines": len(listed)},
                {key: np.array([row[key] for row in rows]) for key in rows[0]},
            )

        # A table for each frequency, and the notes once.
        views = [catalogue_view(table(rows)) for rows in each]
        view = replace(views[0], tables=[shown for view in views for shown in view.tables])
        return Result(table([row for rows in each for row in rows]), [view])


list_lines = public_function(ListLinesRequest, "list_lines")


def _row(entry: CatalogueEntry, at_hz: float) -> dict[str, Any]:
    line = entry.line(100.0)
    return {
        "name": entry.name,
        "kind": entry.kind,
        "frequency_hz": at_hz,
        "z0_ohm": entry.z0_ohm,
        "velocity_factor": entry.velocity_factor,
        "matched_loss_db_per_100m": line.matched_loss_db_at(at_hz)[0],
        "voltage_limit_v": entry.voltage_limit_v or math.nan,
        "power_rating": ", ".join(
            f"{watts:g} W at {mhz:g} MHz" for mhz, watts in entry.power_rating_w
        ),
        "z0_tolerance": line.tolerances.z0,
        "velocity_factor_tolerance": line.tolerances.velocity_factor,
        "loss_tolerance": line.tolerances.loss,
        "length_tolerance": line.tolerances.length,
        "conductor_diameter_m": 1e-3 * (entry.conductor_mm or math.nan),
        "shield_diameter_m": 1e-3 * (entry.shield_mm or math.nan),
        "variants": ", ".join(entry.variants),
        "source": entry.source,
    }
