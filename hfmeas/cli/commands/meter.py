"""`meter`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from hfmeas.cli.options.files import Files
from hfmeas.cli.options.frequencies import Frequencies
from hfmeas.cli.options.groups import option, parsed, required, with_groups
from hfmeas.cli.options.lines import LineOptions
from hfmeas.cli.options.meters import MeterOptions, parse_swr
from hfmeas.cli.options.own import Own
from hfmeas.cli.output import Output
from hfmeas.core.errors import InputError
from hfmeas.core.units import CURRENT, LENGTH, POWER, RESISTANCE
from hfmeas.jobs.inputs.frequencies import At

from .feedpoint import PowerOption, ReferenceOption

if TYPE_CHECKING:
    from hfmeas.jobs.meter.task import MeterFile, Powers, Swr

_SHACK, _ALONG, _FILES = "Readings at the shack end", "An ammeter along the line", "Files"


@dataclass
class Needles:
    swr: Annotated[str | None, option("--swr", "SWR", "Such as 6.5.", _SHACK)] = None
    forward: Annotated[str | None, option("--forward", "WATTS", "Forward power.", _SHACK)] = None
    reflected: Annotated[str | None, option("--reflected", "WATTS", "Reflected power.", _SHACK)] = (
        None
    )
    current: Annotated[
        str | None, option("--current", "AMPS", "RMS, in one wire at the meter.", _SHACK)
    ] = None

    def shown(self, at_hz: float | None) -> "Swr | Powers":
        from hfmeas.jobs.meter.task import Powers, Swr

        if self.swr is not None and (self.forward, self.reflected, self.current).count(None) == 3:
            return Swr(swr=parse_swr(self.swr), at_hz=at_hz)
        if self.swr is not None or self.forward is None or self.reflected is None:
            raise InputError(
                "Give either --swr alone, or both --forward and --reflected, and perhaps --current."
            )
        return Powers(
            forward_w=POWER.parse(self.forward),
            reflected_w=POWER.parse(self.reflected, allow_zero=True),
            current_a=parsed(self.current, CURRENT.parse),
            at_hz=at_hz,
        )


@dataclass
class Ammeter:
    least_current: Annotated[
        str | None, option("--least-current", "AMPS", "RMS, at a trough.", _ALONG)
    ] = None
    least_at: Annotated[
        str | None, option("--least-at", "LENGTH", "That trough, from the antenna.", _ALONG)
    ] = None
    greatest_current: Annotated[
        str | None, option("--greatest-current", "AMPS", "At the crest next to it.", _ALONG)
    ] = None


@dataclass
class TableOptions:
    start: Annotated[
        str | None, option("--start", "FREQ", "The lowest frequency to use.", _FILES)
    ] = None
    stop: Annotated[
        str | None, option("--stop", "FREQ", "The highest frequency to use.", _FILES)
    ] = None
    columns: Annotated[
        str | None, option("--columns", "FORM", "swr, loss, r-x, swr-z ...", _FILES)
    ] = None
    frequency_unit: Annotated[
        str | None, option("--frequency-unit", "UNIT", "For tables that name none.", _FILES)
    ] = None
    sheet: Annotated[str | None, option("--sheet", "NAME", "Of a workbook.", _FILES)] = None

    def shown(self, file: str, at_hz: At) -> "MeterFile":
        from hfmeas.jobs.meter.task import MeterFile

        if Own.of(file).folder is not None:
            raise InputError(f"A session's sweeps have their phase. Use: hfmeas feedpoint {file}")
        return MeterFile(file, Files(**vars(self)).reader, at_hz)


@with_groups
def meter(
    *,
    file: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="SWR alone, or unsigned X.", show_default=False),
    ] = None,
    needles: Needles,
    ammeter: Ammeter,
    meter_options: MeterOptions,
    frequencies: Frequencies,
    power: PowerOption = None,
    reference: ReferenceOption = "50",
    line_options: LineOptions,
    table_options: TableOptions,
    output: Output,
) -> None:
    """Learn what an SWR meter or an RF ammeter says about the antenna, with no analyzer."""
    from hfmeas.jobs.meter.task import read_ammeter, read_meter

    output.check()
    if [file is not None, _is_given(needles), _is_given(ammeter)].count(True) != 1:
        raise InputError(
            "Give one kind of reading: --swr; --forward and --reflected; a FILE; or "
            "--greatest-current, --least-current and --least-at."
        )
    if file is None and _is_given(table_options):
        raise InputError("--start, --stop, --columns, --frequency-unit and --sheet are for a FILE.")
    at_hz = frequencies.one("A reading") if file is None else None
    wanted, reference_ohm = at_hz or frequencies.wanted(), RESISTANCE.parse(reference)
    if _is_given(ammeter):
        if power or meter_options.meter_z or meter_options.directivity:
            raise InputError("An ammeter needs no --power, --meter-z or --directivity.")
        missing = "An ammeter needs --greatest-current, --least-current, --least-at and --at."
        result = read_ammeter(
            meter_options.meter(),
            greatest_a=CURRENT.parse(required(ammeter.greatest_current, missing)),
            least_a=CURRENT.parse(required(ammeter.least_current, missing)),
            least_from_antenna_m=LENGTH.parse(required(ammeter.least_at, missing), allow_zero=True),
            at_hz=required(at_hz, missing),
            feed=line_options.feed(at_hz),
            reference_ohm=reference_ohm,
        )
    else:
        result = read_meter(
            needles.shown(at_hz) if file is None else table_options.shown(file, wanted),
            meter_options.meter(),
            line_options.feed_if_given(wanted),
            power_w=parsed(power, POWER.parse),
            reference_ohm=reference_ohm,
        )
    output.emit(result)


def _is_given(group: object) -> bool:
    return any(value is not None for value in vars(group).values())
