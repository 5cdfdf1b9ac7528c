"""`stress`, `tune` and `optimize`."""

from dataclasses import astuple, replace
from typing import Annotated

import numpy as np

from hfmeas.arrays import floats, within
from hfmeas.bands import HF_BANDS, band_named, overview_rows
from hfmeas.errors import InputError
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.line.geometry import GeometryLine
from hfmeas.line.nominal import DatasheetLine, LossCurve
from hfmeas.sweep import Sweep
from hfmeas.units import (
    CURRENT,
    DECIBELS,
    LENGTH,
    POWER,
    RESISTANCE,
    VOLTAGE,
    format_frequency,
    parse_frequency,
    parse_impedance,
)

from .antenna_options import AntennaFlag, Antennas, BalunOption, TunerOptions
from .error_options import Errors
from .file_sources import AtOption, ImpedanceOption
from .groups import FileArgument, option, parsed, with_groups
from .line_options import LineOptions
from .output import Output

_SEARCH = "Search"
_MOST_LENGTHS = 100_000

PowerOption = Annotated[str | None, option("--power", "WATTS", "100 W unless given.")]
MaxVoltageOption = Annotated[
    str | None, option("--max-voltage", "VOLTS", "RMS on the line; else the catalogue's limit.")
]


@with_groups
def stress(
    *,
    file: FileArgument = None,
    z: ImpedanceOption = None,
    at: AtOption = None,
    antenna: AntennaFlag = False,
    power: PowerOption = None,
    source: Annotated[
        str | None, option("--source", "VOLTS", "Open-circuit RMS voltage, in place of --power.")
    ] = None,
    source_z: Annotated[str, option("--source-z", "Z", "Behind --source; 50 unless given.")] = "50",
    max_voltage: MaxVoltageOption = None,
    max_current: Annotated[str | None, option("--max-current", "AMPS", "RMS on the line.")] = None,
    loss_budget: Annotated[
        str | None, option("--loss-budget", "DB", "Find the highest SWR within this loss.")
    ] = None,
    line_options: LineOptions,
    antennas: Antennas,
    errors: Errors,
    output: Output,
) -> None:
    """Show voltage, current and power along the line, and the greatest safe power."""
    from hfmeas.analysis.stress import stress as analyse
    from hfmeas.report.advice_view import stress_view

    output.check()
    if power and source:
        raise InputError("Give either --power or --source, not both.")
    line, sweep = line_options.build(parsed(at, parse_frequency)), antennas.sweep(file, z, at)
    table = analyse(
        antennas.through(sweep, line, antenna, errors, power_w=POWER.parse(power or "100W")),
        line,
        source_v=parsed(source, VOLTAGE.parse),
        source_ohm=parse_impedance(source_z),
        max_voltage_v=parsed(max_voltage, VOLTAGE.parse),
        max_current_a=parsed(max_current, CURRENT.parse),
        loss_budget_db=parsed(loss_budget, DECIBELS.parse),
    )
    output.emit(table, stress_view(table), notices=antennas.notices)


@with_groups
def tune(
    *,
    file: FileArgument = None,
    z: ImpedanceOption = None,
    at: AtOption = None,
    antenna: AntennaFlag = False,
    power: PowerOption = None,
    balun: BalunOption = None,
    tuner: TunerOptions,
    line_options: LineOptions,
    antennas: Antennas,
    errors: Errors,
    output: Output,
) -> None:
    """Find the tuner that loses least, its parts' values and stress, and where the watts go."""
    from hfmeas.analysis.tune import tune as analyse
    from hfmeas.files.feeds import parse_balun
    from hfmeas.report.advice_view import tune_view

    output.check()
    sweep = antennas.sweep(file, z, at)
    line = line_options.build(parsed(at, parse_frequency)) if line_options.given else None
    table = analyse(
        antennas.through(sweep, line, antenna, errors) if line else sweep,
        tuner=tuner.build("any"),
        balun=parsed(balun, parse_balun),
        power_w=POWER.parse(power or "100W"),
        gamma_noise=errors.noise or 0 if antenna or antennas.dipole else errors.noise,
        gamma_error=errors.systematic or 0 if antenna or antennas.dipole else errors.systematic,
    )
    output.emit(table, tune_view(table), notices=antennas.notices)


@with_groups
def optimize(
    *,
    file: FileArgument = None,
    z: ImpedanceOption = None,
    at: Annotated[
        list[str] | None, option("--at", "FREQ", "A frequency that counts; repeat.")
    ] = None,
    band: Annotated[
        list[str] | None, option("--band", "BAND", "Such as 80m; repeat. Else every band.")
    ] = None,
    antenna: AntennaFlag = False,
    power: PowerOption = None,
    balun: BalunOption = None,
    max_voltage: MaxVoltageOption = None,
    min_length: Annotated[
        str | None, option("--min-length", "LENGTH", "Else the present one.", _SEARCH)
    ] = None,
    max_length: Annotated[
        str | None, option("--max-length", "LENGTH", "Else 20 m more.", _SEARCH)
    ] = None,
    step: Annotated[str, option("--step", "LENGTH", "0.1 m unless given.", _SEARCH)] = "0.1m",
    try_line: Annotated[
        list[str] | None, option("--try-line", "LINE", "Another line; repeat.", _SEARCH)
    ] = None,
    try_z0: Annotated[
        list[str] | None, option("--try-z0", "OHMS", "The line with another Z0; repeat.", _SEARCH)
    ] = None,
    try_balun: Annotated[
        list[str] | None, option("--try-balun", "BALUN", "Another, or none; repeat.", _SEARCH)
    ] = None,
    try_arm: Annotated[
        list[str] | None, option("--try-arm", "ARM", "Another arm for --dipole; repeat.", _SEARCH)
    ] = None,
    no_tuner: Annotated[bool, option("--no-tuner", None, "Count the feed's loss alone.")] = False,
    tuner: TunerOptions,
    line_options: LineOptions,
    antennas: Antennas,
    errors: Errors,
    output: Output,
) -> None:
    """Find the feeder length, line and balun that lose least on your worst band (L tuner)."""
    from hfmeas.analysis.optimize import optimize as search
    from hfmeas.files.feeds import parse_balun, parse_feed
    from hfmeas.report.advice_view import optimization_view

    output.check()
    wanted_hz = sorted(
        {*map(parse_frequency, at or ()), *(band_named(b).typical_hz for b in band or ())}
    )
    line = line_options.build(wanted_hz[0] if len(wanted_hz) == 1 else None)
    if try_arm and not antennas.dipole:
        raise InputError("--try-arm varies a --dipole.")
    if antennas.dipole and not (file or z):
        wanted_hz = wanted_hz or [hf.typical_hz for hf in HF_BANDS]
        sweep = antennas.modelled(antennas.dipole, wanted_hz)
    elif z:
        sweep = antennas.sweep(file, z, f"{wanted_hz[0]}Hz" if len(wanted_hz) == 1 else None)
    else:
        sweep = _at_frequencies(antennas.sweep(file, None, None), wanted_hz)

    last = line.lines[-1] if isinstance(line, Chain) else line
    others = {
        name: parse_feed([name], 1.0, catalogue=line_options.catalogue) for name in try_line or ()
    }
    others |= {f"{ohms} ohm": _with_z0(last, RESISTANCE.parse(ohms)) for ohms in try_z0 or ()}
    shortest_m = parsed(min_length, LENGTH.parse) or last.length_m or 1.0
    longest_m, step_m = parsed(max_length, LENGTH.parse) or shortest_m + 20, LENGTH.parse(step)
    if not 0 <= (longest_m - shortest_m) / step_m < _MOST_LENGTHS:
        raise InputError(
            f"From --min-length up to --max-length must be 1 to {_MOST_LENGTHS} steps."
        )
    result = search(
        sweep,
        line,
        lengths_m=np.arange(shortest_m, longest_m + step_m * 1e-6, step_m).round(9),
        at_antenna=antenna or antennas.dipole is not None,
        tuner=None if no_tuner else tuner.build("l"),
        balun=parsed(balun, parse_balun),
        other_lines={name: _exchanged(line, last, other) for name, other in others.items()},
        other_baluns={
            text: None if text == "none" else parse_balun(text) for text in try_balun or ()
        },
        other_antennas={
            f"arms of {arm}": antennas.modelled(arm, wanted_hz) for arm in try_arm or ()
        },
        power_w=POWER.parse(power or "100W"),
        max_voltage_v=parsed(max_voltage, VOLTAGE.parse),
        gamma_noise=errors.noise,
        gamma_error=errors.systematic,
    )
    output.emit(result.to_table(), optimization_view(result), notices=antennas.notices)


def _at_frequencies(sweep: Sweep, wanted_hz: list[float]) -> Sweep:
    """The measured points nearest to those wanted, or else one in each band."""
    grid = sweep.frequency_hz
    for hz in wanted_hz:
        if not within(floats(hz), grid[0] * 0.98, grid[-1] * 1.02).all():
            raise InputError(f"The sweep does not reach {format_frequency(hz)}.")
    chosen = [int(abs(grid - hz).argmin()) for hz in wanted_hz] or [
        i for _, i in overview_rows(grid)
    ]
    chosen = sorted(set(chosen))
    return replace(sweep, frequency_hz=grid[chosen], s11=sweep.s11[chosen], s21=None)


def _with_z0(line: Line, z0_ohm: float) -> Line:
    """The same wire at another spacing, so that conductor loss goes as 1/Z0."""
    if isinstance(line, GeometryLine):
        return line.with_z0(z0_ohm)
    if not isinstance(line, DatasheetLine):
        raise InputError("--try-z0 varies a nominal line. With a measured one, use --try-line.")
    loss = LossCurve(*(term * line.z0_ohm / z0_ohm for term in astuple(line.loss)))
    return replace(line, z0_ohm=z0_ohm, loss=loss)


def _exchanged(feed: Line, old: Line, new: Line) -> Line:
    return Chain([new if p is old else p for p in feed.parts]) if isinstance(feed, Chain) else new
