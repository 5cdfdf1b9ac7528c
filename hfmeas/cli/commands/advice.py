"""`tune` and `optimize`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from hfmeas.cli.options.antennas import AntennaFlag, Antennas
from hfmeas.cli.options.errors import Errors
from hfmeas.cli.options.files import ImpedanceOption
from hfmeas.cli.options.frequencies import Frequencies
from hfmeas.cli.options.groups import FileArgument, option, parsed, with_groups
from hfmeas.cli.options.lines import LineOptions
from hfmeas.cli.options.own import Own
from hfmeas.cli.options.tuners import BalunOption, TunerOptions
from hfmeas.cli.output import Output, tell
from hfmeas.core.bands import HF_BANDS
from hfmeas.core.errors import InputError
from hfmeas.core.units import LENGTH, RESISTANCE, VOLTAGE
from hfmeas.jobs.inputs.sources import Source
from hfmeas.jobs.result import Result

from .stress import USUAL_POWER_W, MaxVoltageOption, PowerOption

_SEARCH = "Search"
# A range of arms is tried in about so many steps; each is a run of the antenna's model.
_ARM_STEPS = 20


@with_groups
def tune(
    *,
    file: FileArgument = None,
    z: ImpedanceOption = None,
    frequencies: Frequencies,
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
    from hfmeas.jobs.advice.tasks import find_tuner

    output.check()
    at_hz, own = frequencies.wanted(z), Own.of(file)
    result = find_tuner(
        antennas.source(file, z, at_hz, at_antenna=antenna),
        own.line(line_options, is_needed=False).feed_if_given(at_hz),
        tuner=tuner.described("any"),
        at_antenna=antenna or antennas.dipole is not None,
        balun=balun,
        power_w=own.power_w(power) or USUAL_POWER_W,
        errors=own.errors(errors),
    )
    output.emit(result)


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
        list[str] | None,
        option("--try-arm", "ARM", "For --dipole: 20m, or 15m..25m; repeat.", _SEARCH),
    ] = None,
    grid: Annotated[
        Path | None, option("--grid", "FILE", "Write all that was tried: .csv or .xlsx.", _SEARCH)
    ] = None,
    no_tuner: Annotated[bool, option("--no-tuner", None, "Count the feed's loss alone.")] = False,
    tuner: TunerOptions,
    line_options: LineOptions,
    antennas: Antennas,
    errors: Errors,
    output: Output,
) -> None:
    """Find the feeder length, line and balun that lose least on your worst band, tuner included."""
    from hfmeas.jobs.advice.tasks import Search, find_best_feeder

    output.check()
    grid_output = Output(paths=[grid] if grid else None, force=output.force)
    grid_output.check()
    if grid_output.has(".html"):
        raise InputError("The grid is a table: end its name in .csv, .xlsx or .json.")
    wanted_hz = Frequencies(at, band).typical_hz()
    only_hz = wanted_hz[0] if len(wanted_hz) == 1 else None
    own = Own.of(file)
    feed = own.line(line_options).feed(only_hz)
    if try_arm and not antennas.dipole:
        raise InputError("--try-arm varies a --dipole.")
    source: Source
    if antennas.dipole and not (file or z):
        wanted_hz = wanted_hz or [hf.typical_hz for hf in HF_BANDS]
        source = antennas.modelled(antennas.dipole, wanted_hz)
    else:
        source = antennas.source(
            file, z, Frequencies(at, band).wanted(z) if z else None, at_antenna=antenna
        )
    arms_m, arm_range_m = _arms(try_arm or ())
    present = {"": LENGTH.parse(antennas.dipole)} if antennas.dipole else {}
    search = Search(
        shortest_m=parsed(min_length, LENGTH.parse),
        longest_m=parsed(max_length, LENGTH.parse),
        step_m=LENGTH.parse(step),
        lines=try_line or (),
        catalogue=line_options.catalogue,
        z0s_ohm={f"{ohms} ohm": RESISTANCE.parse(ohms) for ohms in try_z0 or ()},
        baluns=try_balun or (),
        antennas={label: antennas.modelled(f"{arm}m", wanted_hz) for label, arm in arms_m.items()},
        arms_m=arms_m | present,
        arm_range_m=arm_range_m,
    )
    result = find_best_feeder(
        source,
        feed,
        search,
        tuner=None if no_tuner else tuner.described("l"),
        frequencies_hz=wanted_hz,
        at_antenna=antenna or antennas.dipole is not None,
        balun=balun,
        power_w=own.power_w(power) or USUAL_POWER_W,
        max_voltage_v=parsed(max_voltage, VOLTAGE.parse),
        errors=own.errors(errors),
    )
    if grid is not None:
        Result(result.product.to_grid(), []).write(grid, overwrite=output.force)
        tell(f"Wrote {grid}")
    output.emit(result)


def _arms(typed: Sequence[str]) -> tuple[dict[str, float], list[float]]:
    """Each arm by its label, and those of them that come from a range."""
    arms_m, in_range_m = {}, []
    for text in typed:
        first, dots, last = text.partition("..")
        if not dots:
            arms_m[f"arms of {text}"] = LENGTH.parse(text)
            continue
        shortest_m, longest_m = LENGTH.parse(first), LENGTH.parse(last)
        if shortest_m >= longest_m:
            raise InputError(f"The range {text} must rise, as 15m..25m does.")
        step_m = (longest_m - shortest_m) / _ARM_STEPS
        in_range_m += [round(shortest_m + step * step_m, 3) for step in range(_ARM_STEPS + 1)]
    return arms_m | {f"arms of {arm_m:g}m": arm_m for arm_m in in_range_m}, in_range_m
