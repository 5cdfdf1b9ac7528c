"""The feeder length, line and balun that lose least, on one band or on the worst of several."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hfmeas.analysis.feedpoint.deembed import deembed
from hfmeas.analysis.feedpoint.reading import shack_reading
from hfmeas.analysis.feedpoint.transfer import Transfer
from hfmeas.core.arrays import Complexes, Flags, Floats, floats
from hfmeas.core.checks.origins import origin_notices
from hfmeas.core.checks.sweeps import where
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.networks import Network
from hfmeas.core.reflection import impedance_of
from hfmeas.core.sweep import Sweep, SweepLike, as_optional_sweep, as_sweep
from hfmeas.core.table import Table
from hfmeas.core.text.display import counted, described, range_words
from hfmeas.core.text.lengths import length_as
from hfmeas.core.text.notebooks import ShownInNotebooks
from hfmeas.core.text.references import ref
from hfmeas.line.base import Abcd, Line, LineResponse, Run, State, line_frequencies
from hfmeas.line.given import LineLike, as_line
from hfmeas.line.measured.tabulated import TabulatedLine
from hfmeas.line.nominal.datasheet import LENGTH_TOLERANCE, Z0_TOLERANCE
from hfmeas.line.parts.baluns import Lumped, as_lumped
from hfmeas.line.standing_wave import peak

from .matching import Tuner, least_loss_db, unreal_part_notices

_MOST_CASES = 50_000_000
_RANGES_SHOWN = 5
# A range of lengths reaches as far as the loss stays within this of its best.
_AS_GOOD_DB = 0.1
_DRAWS = 400
_CHOICES = ("antenna", "line", "balun")
# What a spreadsheet holds.
_MOST_GRID_ROWS = 1_000_000


@dataclass(frozen=True, eq=False)
class Optimization(ShownInNotebooks):
    """`loss_db` is for the best choice of line, balun and antenna: a row per frequency."""

    lengths_m: Floats
    loss_db: Floats
    _table: Table
    _losses_of: Mapping[tuple[str, str, str], Callable[[], Floats]] = field(default_factory=dict)

    def __repr__(self) -> str:
        lengths = f"{counted(len(self.lengths_m), 'length')} of {range_words(self.lengths_m, 'm')}"
        return described(self, lengths, f"loss {range_words(self.loss_db, 'dB')}")

    def to_table(self) -> Table:
        return self._table

    def to_grid(self) -> Table:
        """A row for all that was tried. The loss is undefined where a limit is broken."""
        frequency_hz, choices = self._table.points["frequency_hz"], list(self._losses_of)
        each = len(frequency_hz) * len(self.lengths_m)
        if each * len(choices) > _MOST_GRID_ROWS:
            raise InputError(
                f"The grid has over {_MOST_GRID_ROWS:,} rows. Take a larger {ref('step_m')}."
            )
        labels = np.repeat(np.array(choices), each, axis=0).T
        points = {
            name: column for name, column in zip(_CHOICES, labels, strict=True) if any(column)
        }
        points |= {
            "length_m": np.tile(np.repeat(self.lengths_m, len(frequency_hz)), len(choices)),
            "frequency_hz": np.tile(frequency_hz, len(self.lengths_m) * len(choices)),
            "total_loss_db": np.concatenate([get().T.ravel() for get in self._losses_of.values()]),
        }
        return Table(self._table.summary, points, self._table.warnings)


@dataclass(frozen=True)
class _Limits:
    tuner: Tuner | None
    power_w: float
    max_voltage_v: float | None


def optimize(
    sweep: SweepLike,
    line: LineLike,
    *,
    lengths_m: ArrayLike,
    at_antenna: bool = False,
    tuner: Tuner | None = Tuner(networks="l"),  # noqa: B008 - frozen
    balun: Lumped | Network | None = None,
    other_lines: Mapping[str, LineLike] | None = None,
    other_baluns: Mapping[str, Lumped | Network | None] | None = None,
    other_antennas: Mapping[str, SweepLike] | None = None,
    power_w: float = 100.0,
    max_voltage_v: float | None = None,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
    limit_sweep: SweepLike | None = None,
) -> Optimization:
    """The least total loss at the worst of the sweep's frequencies, tuner and balun included.

    `sweep` was measured at the shack end of `line`, unless it is `at_antenna`. The length varied is
    that of the line next to the antenna. `balun` follows the tuner. Each of the `other_...` is
    tried in place of the present one. Lengths that exceed a voltage limit are left out. The
    present antenna must keep it at the points of `limit_sweep` too, such as its bands' edges.
    """
    sweep, line = as_sweep(sweep), _with_length(as_line(line))
    balun = None if balun is None else as_lumped(balun, "balun")
    limit_sweep = as_optional_sweep(limit_sweep, "limit_sweep")
    frequency_hz, lengths = line_frequencies(sweep.frequency_hz), np.unique(floats(lengths_m))
    limits = _Limits(tuner, power_w, max_voltage_v)
    choices = (
        {"": sweep} | {k: as_sweep(v, "other_antennas") for k, v in (other_antennas or {}).items()},
        {"": line}
        | {k: _with_length(as_line(v, "other_lines")) for k, v in (other_lines or {}).items()},
        {
            name: None if part is None else as_lumped(part, "other_baluns")
            for name, part in {"": balun, **(other_baluns or {})}.items()
        },
    )
    cases = len(choices[0]) * len(choices[1]) * len(choices[2]) * len(sweep) * lengths.size
    if not 0 < cases <= _MOST_CASES or not lengths[0] > 0:
        raise InputError("Give lengths above zero, and fewer of them or fewer frequencies.")
    with np.errstate(all="ignore"):
        transfer = None
        if not at_antenna:
            read, known_line, reading = shack_reading(sweep, line, gamma_noise, gamma_error, None)
            transfer = Transfer(frequency_hz, read.s11, known_line, reading)
        antenna_ohm = transfer.antenna.impedance() if transfer else sweep.impedance_ohm
        if (dead := ~(antenna_ohm.real > 0)).any():
            raise InputError(
                f"The antenna's resistance is not above zero {where(frequency_hz, dead)}. "
                "Measure again more exactly, or leave that band out.",
                code="negative-resistance",
            )

        guarded = limit_sweep if at_antenna or limit_sweep is None else deembed(limit_sweep, line)

        def losses(choice: Sequence[str], lengths: Floats) -> Floats:
            load_ohm = choices[0][choice[0]].impedance_ohm if choice[0] else antenna_ohm
            feed = choices[1][choice[1]], choices[2][choice[2]]
            loss_db = _losses(frequency_hz, load_ohm[:, np.newaxis], *feed, lengths, limits)
            if guarded is not None and not choice[0]:
                loss_db[:, _exceeds_voltage(guarded, *feed, lengths, limits)] = np.inf
            return loss_db

        present_m = floats(_runs(line, line.evaluate(frequency_hz[:1]))[0].line.length_m or 0)
        ranges = [
            (choice, found)
            for choice in itertools.product(*choices)
            for found in _good_ranges(lengths, losses(choice, lengths).max(axis=0))
        ]
        if not ranges:
            raise InputError(
                f"No length keeps within the limits. Widen them, or lower the {ref('power_w')}."
            )
        ranges.sort(key=lambda item: round(item[1]["worst_loss_db"], 6))
        choice, best_m = ranges[0][0], floats(ranges[0][1]["length_m"])
        best_db, grid_db = losses(choice, best_m)[:, 0], losses(choice, lengths)
        # What is there now counts even if it breaks a limit.
        relaxed = _Limits(tuner and replace(tuner, max_voltage_v=None), power_w, np.inf)
        present_db = _losses(
            frequency_hz, antenna_ohm[:, np.newaxis], line, balun, present_m, relaxed
        )[:, 0]
        points = {
            "frequency_hz": frequency_hz,
            "present_loss_db": present_db,
            "total_loss_db": best_db,
        }
        points["saving_db"] = present_db - best_db
        notices = line.notices(frequency_hz) + origin_notices(sweep)
        notices += [n for n in choices[1][choice[1]].notices(frequency_hz) if n not in notices]
        if tuner is not None:
            load_ohm = choices[0][choice[0]].impedance_ohm if choice[0] else antenna_ohm
            seen_ohm = [
                _shack_end(
                    hz, ohm, choices[1][choice[1]], choices[2][choice[2]], best_m
                ).shack.impedance()
                for hz, ohm in zip(
                    frequency_hz[:, np.newaxis], load_ohm[:, np.newaxis], strict=True
                )
            ]
            notices += unreal_part_notices(np.concatenate(seen_ohm), frequency_hz, tuner, power_w)
        if transfer is not None and not choice[0]:
            drawn = _likely_antennas(transfer, same_line=not choice[1])
            savings = _losses(frequency_hz, drawn, line, balun, present_m, relaxed)
            savings -= _losses(
                frequency_hz, drawn, choices[1][choice[1]], choices[2][choice[2]], best_m, relaxed
            )
            doubtful = np.mean(~np.isfinite(savings), axis=1) > 0.025
            savings = np.where(np.isfinite(savings), savings, points["saving_db"][:, np.newaxis])
            low, high = np.quantile(savings, [0.025, 0.975], axis=1)
            points["saving_low_db"] = np.where(doubtful & (points["saving_db"] < 0), -np.inf, low)
            points["saving_high_db"] = np.where(doubtful & (points["saving_db"] >= 0), np.inf, high)
            if doubtful.any():
                places = where(frequency_hz, doubtful)
                message = f"The antenna's R cannot be told from zero {places}: the gain is unsure."
                notices.append(Notice("unresolved", message))
    best = [
        found | {name: label or None for name, label in zip(_CHOICES, choice, strict=True)}
        for choice, found in ranges[:_RANGES_SHOWN]
    ]
    summary = {
        "present_length_m": present_m[0],
        "length_m": best_m[0],
        "change_m": best_m[0] - present_m[0],
        "worst_loss_db": best_db.max(),
        "best": best,
    }
    notices += edge_notices("length", best_m[0], lengths, ref("min_length_m"), ref("max_length_m"))
    every = {c: partial(_quietly, losses, c, lengths) for c in itertools.product(*choices)}
    data_kind = kind_of(*choices[0].values(), *choices[1].values())
    table = Table(summary, points, tuple(notices)).resting_on(data_kind)
    return Optimization(lengths, grid_db, table, every)


def _quietly(losses: Callable[..., Floats], *arguments: Any) -> Floats:
    with np.errstate(all="ignore"):
        return losses(*arguments)


def edge_notices(what: str, best_m: float, tried_m: Floats, lower: str, upper: str) -> list[Notice]:
    """`lower` and `upper` refer to the fields that would widen the range."""
    if len(tried_m) < 3 or tried_m.min() < best_m < tried_m.max():
        return []
    side, option = ("shortest", lower) if best_m <= tried_m.min() else ("longest", upper)
    message = (
        f"The best {what}, {length_as(best_m)}, is the {side} that was tried, so a better one "
        f"may lie beyond. If you have the room, widen the range with {option}."
    )
    return [Notice("best-at-edge", message)]


def _with_length(line: Line) -> Line:
    if line.is_network:
        raise InputError("A network does not say how long it is, so its length cannot be varied.")
    return line


def _runs(line: Line, response: LineResponse) -> list[Run]:
    """The first is the one whose length is varied."""
    runs = list(line.runs(response))
    varied = runs[0].line
    if varied.length_m is None or (isinstance(varied, TabulatedLine) and varied.z0_ohm):
        raise InputError(
            f"To vary its length, the line must be uniform and its {ref('length_m')} known."
        )
    return runs


class _Fed(NamedTuple):
    """For 1 A in the antenna. Each run goes with the antenna's state as that run sees it."""

    shack: State
    stretches: list[tuple[Run, State]]


def _shack_end(
    hz: Floats, load_ohm: Complexes, line: Line, balun: Lumped | None, lengths_m: Floats
) -> _Fed:
    """At one frequency, for each length or each load."""
    response = line.evaluate(hz)
    varied, *others = _runs(line, response)
    load_ohm, share = np.broadcast_arrays(load_ohm, lengths_m / (varied.line.length_m or 1))
    antenna = State(load_ohm, np.ones_like(load_ohm))
    own, end = varied.response, varied.end_state(antenna)
    # The antenna behind a longer line is another antenna behind the present one.
    moved = Abcd.uniform(own.z0_ohm, own.propagation * (share - 1)).toward_shack(end)
    moved = varied.beyond.toward_antenna(moved) if varied.beyond else moved
    shack = response.abcd.toward_shack(moved)
    cut = varied._replace(response=replace(own, propagation=own.propagation * share))
    return _Fed(
        balun.abcd_at(hz).toward_shack(shack) if balun else shack,
        [(cut, antenna), *((run, moved) for run in others)],
    )


def _losses(
    frequency_hz: Floats,
    antenna_ohm: Complexes,
    line: Line,
    balun: Lumped | None,
    lengths_m: Floats,
    limits: _Limits,
) -> Floats:
    """A row per frequency, and a column per length or per column of `antenna_ohm`."""
    rows = []
    for hz, load_ohm in zip(frequency_hz[:, np.newaxis], antenna_ohm, strict=True):
        shack, stretches = _shack_end(hz, load_ohm, line, balun, lengths_m)
        loss_db = 10 * np.log10(shack.power() / load_ohm.real)
        tuner_db = floats(0)
        if limits.tuner is not None:
            tuner_db = least_loss_db(shack.impedance(), hz, limits.tuner, limits.power_w)
        loss_db = np.where(load_ohm.real > 0, loss_db + tuner_db, np.inf)
        scale = np.sqrt(limits.power_w * 10 ** (-tuner_db / 10) / shack.power())
        for run, state in stretches:
            if (limit_v := limits.max_voltage_v or run.line.voltage_limit_v or np.inf) < np.inf:
                loss_db[np.abs(peak([run], state, "voltage").level) * scale > limit_v] = np.inf
        rows.append(np.nan_to_num(loss_db, nan=np.inf, posinf=np.inf))
    return np.array(rows)


def _exceeds_voltage(
    antenna: Sweep, line: Line, balun: Lumped | None, lengths_m: Floats, limits: _Limits
) -> Flags:
    """For each length. No tuner's loss is counted on to lower the voltage."""
    known = antenna.impedance_ohm.real > 0
    frequency_hz, load_ohm = antenna.frequency_hz[known], antenna.impedance_ohm[known, np.newaxis]
    loss_db = _losses(frequency_hz, load_ohm, line, balun, lengths_m, replace(limits, tuner=None))
    return np.asarray(
        np.isinf(loss_db).any(axis=0) if known.any() else np.zeros_like(lengths_m, bool)
    )


def _good_ranges(lengths_m: Floats, worst_db: Floats) -> list[dict[str, Any]]:
    """Around each of the best minima. One whose range touches a better one's is left out."""
    padded = np.pad(worst_db, 1, constant_values=np.inf)
    minima = np.flatnonzero((worst_db < padded[:-2]) & (worst_db <= padded[2:]))
    taken, ranges = np.zeros(len(worst_db), dtype=bool), []
    for at in sorted(minima, key=lambda index: worst_db[index]):
        worse = np.flatnonzero(padded > worst_db[at] + _AS_GOOD_DB) - 1
        first, last = worse[worse < at][-1] + 1, worse[worse > at][0] - 1
        if not taken[first : last + 1].any():
            taken[first : last + 1] = True
            ranges.append(
                {
                    "length_m": lengths_m[at],
                    "from_m": lengths_m[first],
                    "to_m": lengths_m[last],
                    "worst_loss_db": worst_db[at],
                }
            )
        if len(ranges) == _RANGES_SHOWN:
            break
    return ranges


def _likely_antennas(transfer: Transfer, *, same_line: bool) -> Complexes:
    """Antennas that the measurement allows, a row per frequency; always the same draws."""
    # An error in the present line's phase or Z0 is undone by going back through the same line.
    cancels = np.isin(transfer.sources, [Z0_TOLERANCE, LENGTH_TOLERANCE] if same_line else [])
    changes = transfer.far_gamma_changes[~cancels]
    draws = np.random.default_rng(0).standard_normal((len(changes), _DRAWS))
    gamma = transfer.far_gamma[:, np.newaxis] + changes.T @ draws
    return impedance_of(gamma, transfer.response.z0_ohm.real[:, np.newaxis])
