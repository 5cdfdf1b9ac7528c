"""Which feeder would lose less."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hfmeas.analysis.advice import optimize as analysis
from hfmeas.analysis.advice.matching import Tuner
from hfmeas.analysis.advice.optimize import Optimization, edge_notices
from hfmeas.calibration.feed_overshoot import trimmed_to_feed
from hfmeas.core.arrays import Floats, floats, within
from hfmeas.core.bands import BANDS, HF_BANDS, overview_rows
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep, SweepLike, as_sweep
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref
from hfmeas.core.units import format_frequency
from hfmeas.jobs.inputs.antenna import EitherEnd
from hfmeas.jobs.inputs.files import SweepArgument
from hfmeas.jobs.inputs.frequencies import Frequencies
from hfmeas.jobs.inputs.shack import ThroughFeed
from hfmeas.jobs.inputs.shared import UsualPower, VoltageLimit
from hfmeas.jobs.inputs.sources import Source
from hfmeas.jobs.requests.fields import PYTHON_ONLY, Field, File, Numbers, Switch, option, switch
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import OFFERS_DOWNLOADS, Reported, check_target
from hfmeas.jobs.requests.syntax import path, python_object
from hfmeas.jobs.result import Result
from hfmeas.station.guided.operator import Operator

from .search import Search, last_line
from .tuners import WithTuner
from .view import optimization_view

_POINTS_ACROSS_BAND = 7


class OptimizeRequest(
    Reported[Optimization],
    EitherEnd,
    ThroughFeed,
    WithTuner,
    Search,
    VoltageLimit,
    UsualPower,
    SweepArgument,
):
    """Find the feeder length, line and balun that lose least on your worst band, tuner included."""

    main_fields = ("line", "band", "min_length_m", "max_length_m", "networks", "balun", "output")

    at_hz: Numbers = Frequencies.at_hz.but(help="A frequency that counts.")
    band: Field[Any, Any] = Frequencies.band.but(
        help="A band that counts, such as 80m. Else every band."
    )
    tuner: Field[Tuner | None, Tuner | None] = WithTuner.tuner.but(
        default=Tuner(networks="l"),
        help="A `Tuner`, which the other fields change; or None for none.",
    )
    no_tuner: Switch = switch("--no-tuner", "Count the feed's loss alone.", heading="Tuner")
    grid: File = option(
        path("FILE"),
        "--grid",
        "Write all that was tried: .csv or .xlsx.",
        heading="Search",
        label=OFFERS_DOWNLOADS,
    )
    limit_sweep: Field[SweepLike | None, Sweep | None] = option(
        python_object("SweepLike", as_sweep),
        PYTHON_ONLY,
        "More points at which the voltage limit must hold.",
    )

    def run(self, operator: Operator) -> Result:
        if self.grid is not None:
            check_target(self.grid, (".csv", ".xlsx", ".json"), overwrite=self.overwrite)
        if self.try_arm_m and self.dipole_arm_m is None:
            raise InputError(f"{ref('try_arm_m')} varies a {ref('dipole_arm_m')}.")
        result = self.at_station(self.sweep)._search()
        if self.grid is not None:
            Result(result.product.to_grid(), []).write(self.grid, overwrite=self.overwrite)
            operator.tell(f"Wrote {self.grid}")
        return result

    def _search(self) -> Result:
        wanted_hz = self.typical_hz
        only_hz = wanted_hz[0] if len(wanted_hz) == 1 else None
        source: Source
        if self.dipole_arm_m is not None and not self.is_given("sweep", "impedance_ohm"):
            wanted_hz = wanted_hz or [band.typical_hz for band in HF_BANDS]
            source = self.modelled(self.dipole_arm_m, wanted_hz)
        else:
            # All of a sweep is read, since the limits hold across each band.
            whole = self if self.is_given("impedance_ohm") else self.changed(at_hz=None, band=None)
            source = whole.antenna_source(self.sweep, at_antenna=self.at_antenna)
        given = self.through_feed(source, only_hz, at_antenna=self.is_at_antenna)
        feeds, baluns = self.feeds_to_try(given.line), dict(self.other_baluns)
        sweep, trimming = trimmed_to_feed(
            given.sweep, self.balun, *baluns.values(), *feeds.values()
        )
        is_whole = self.lengths_m is not None and not wanted_hz
        judged = sweep if is_whole else _at_frequencies(sweep, wanted_hz)
        across = None if is_whole else _across_bands(sweep, judged.frequency_hz)
        arms_m = {label: arm_m for arms in self.try_arm_m for label, arm_m in arms.items()}
        antennas = {
            label: self.modelled(arm_m, wanted_hz).obtain()[0] for label, arm_m in arms_m.items()
        }
        has_tuner = not self.no_tuner and self.passed.get("tuner", self.tuner) is not None
        found = analysis.optimize(
            judged,
            given.line,
            lengths_m=self.lengths_to_try(last_line(given.line).length_m),
            at_antenna=self.is_at_antenna,
            tuner=self.built_tuner() if has_tuner else None,
            balun=self.balun,
            other_lines=feeds,
            other_baluns=baluns,
            other_antennas=dict(self.other_antennas) | antennas,
            power_w=self.watts,
            max_voltage_v=self.max_voltage_v,
            limit_sweep=across if self.limit_sweep is None else self.limit_sweep,
            **self.errors,
        )
        result = Result(self._with_arm(found.to_table(), arms_m), [optimization_view(found)])
        result = given.behind(result.after(trimming), sweep)
        return replace(result, product=replace(found, _table=result.table))

    def _with_arm(self, table: Table, arms_m: Mapping[str, float]) -> Table:
        """That of the best modelled dipole, and a warning if it ends a range that was tried."""
        label = table.summary["best"][0]["antenna"]
        if self.dipole_arm_m is None or (label and label not in arms_m):
            return table
        arm_m, at_edge = arms_m.get(label, self.dipole_arm_m), []
        if any(len(arms) > 1 and arm_m in arms.values() for arms in self.try_arm_m):
            tried_m, field = floats([*arms_m.values(), self.dipole_arm_m]), ref("try_arm_m")
            at_edge = edge_notices("arm", arm_m, tried_m, field, field)
        summary = {**table.summary, "arm_length_m": arm_m}
        return replace(table, summary=summary, warnings=(*table.warnings, *at_edge))


optimize = public_function(OptimizeRequest, "optimize")


def _at_frequencies(sweep: Sweep, wanted_hz: Sequence[float]) -> Sweep:
    grid = sweep.frequency_hz
    for hz in wanted_hz:
        if not within(floats(hz), grid[0] * 0.98, grid[-1] * 1.02).all():
            raise InputError(f"The sweep does not reach {format_frequency(hz)}.")
    nearest = {int(abs(grid - hz).argmin()) for hz in wanted_hz}
    chosen = sorted(nearest or {index for _, index in overview_rows(grid)})
    return replace(sweep, frequency_hz=grid[chosen], s11=sweep.s11[chosen], s21=None)


def _across_bands(sweep: Sweep, judged_hz: Floats) -> Sweep | None:
    """Some points from edge to edge of each band that is judged at its typical frequency."""
    grid, chosen = sweep.frequency_hz, list[int]()
    for band in BANDS:
        inside = np.flatnonzero(within(grid, band.start_hz, band.stop_hz))
        if inside.size and grid[abs(grid - band.typical_hz).argmin()] in judged_hz:
            places = np.linspace(0, inside.size - 1, _POINTS_ACROSS_BAND).round().astype(int)
            chosen += np.unique(inside[places]).tolist()
    return (
        replace(sweep, frequency_hz=grid[chosen], s11=sweep.s11[chosen], s21=None)
        if chosen
        else None
    )
