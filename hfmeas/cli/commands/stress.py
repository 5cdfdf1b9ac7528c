"""`stress`."""

from typing import Annotated

from hfmeas.cli.options.antennas import AntennaFlag, Antennas
from hfmeas.cli.options.errors import Errors
from hfmeas.cli.options.files import ImpedanceOption
from hfmeas.cli.options.frequencies import Frequencies
from hfmeas.cli.options.groups import FileArgument, option, parsed, with_groups
from hfmeas.cli.options.lines import LineOptions
from hfmeas.cli.options.own import Own
from hfmeas.cli.output import Output
from hfmeas.core.errors import InputError
from hfmeas.core.units import CURRENT, DECIBELS, RATIO, VOLTAGE, parse_diameter, parse_impedance

USUAL_POWER_W = 100.0

PowerOption = Annotated[str | None, option("--power", "WATTS", "Else a session's own, or 100 W.")]
MaxVoltageOption = Annotated[
    str | None, option("--max-voltage", "VOLTS", "RMS, or such as 5kVpk; else the catalogue's.")
]


@with_groups
def stress(
    *,
    file: FileArgument = None,
    z: ImpedanceOption = None,
    frequencies: Frequencies,
    antenna: AntennaFlag = False,
    power: PowerOption = None,
    source: Annotated[
        str | None, option("--source", "VOLTS", "Open-circuit RMS voltage, in place of --power.")
    ] = None,
    source_z: Annotated[str, option("--source-z", "Z", "Behind --source; 50 unless given.")] = "50",
    max_voltage: MaxVoltageOption = None,
    max_current: Annotated[str | None, option("--max-current", "AMPS", "RMS on the line.")] = None,
    conductor: Annotated[
        str | None,
        option("--conductor", "DIAMETER", "Such as 2mm or 14AWG: limits an unrated line's heat."),
    ] = None,
    duty: Annotated[
        str, option("--duty", "PERCENT", "Mean power over --power, for heat; 100% unless given.")
    ] = "100%",
    loss_budget: Annotated[
        str | None, option("--loss-budget", "DB", "Find the highest SWR within this loss.")
    ] = None,
    line_options: LineOptions,
    antennas: Antennas,
    errors: Errors,
    output: Output,
) -> None:
    """Show voltage, current and heat along the line, and the greatest power that it stands."""
    from hfmeas.jobs.stress.task import find_stress

    output.check()
    if power and source:
        raise InputError("Give either --power or --source, not both.")
    at_hz, own = frequencies.wanted(z), Own.of(file)
    result = find_stress(
        feed=own.line(line_options).feed(at_hz),
        source=antennas.source(file, z, at_hz, at_antenna=antenna),
        at_antenna=antenna or antennas.dipole is not None,
        power_w=own.power_w(power) or USUAL_POWER_W,
        errors=own.errors(errors),
        source_v=parsed(source, VOLTAGE.parse),
        source_ohm=parse_impedance(source_z),
        max_voltage_v=parsed(max_voltage, VOLTAGE.parse),
        max_current_a=parsed(max_current, CURRENT.parse),
        loss_budget_db=parsed(loss_budget, DECIBELS.parse),
        duty_cycle=RATIO.parse(duty),
        conductor_diameter_m=parsed(conductor, parse_diameter),
    )
    output.emit(result)
