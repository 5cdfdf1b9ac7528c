"""`symmetry`, `choke` and `coupler`."""

from dataclasses import replace
from typing import Annotated

import typer

from hfmeas.cli.options.analyzers import Sources
from hfmeas.cli.options.errors import Errors
from hfmeas.cli.options.files import file_or_impedance
from hfmeas.cli.options.frequencies import Frequencies
from hfmeas.cli.options.groups import FileArgument, option, parsed, required, size, with_groups
from hfmeas.cli.options.own import Own
from hfmeas.cli.output import Output
from hfmeas.core.errors import InputError
from hfmeas.core.units import CURRENT, DECIBELS, POWER, RATIO, RESISTANCE, parse_tolerance
from hfmeas.jobs.inputs.frequencies import At
from hfmeas.jobs.inputs.sources import EachStep, Steps

ThroughOption = Annotated[
    str | None, option("--through", "FILE", "A sweep of the bare fixture, to correct S21.")
]


@with_groups
def impedance(
    *,
    file: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="A full two-port, or a session.", show_default=False),
    ] = None,
    a: Annotated[str | None, option("--a", "X", "Wire a to ground, with b grounded.")] = None,
    b: Annotated[str | None, option("--b", "X", "Wire b to ground, with a grounded.")] = None,
    tied: Annotated[str | None, option("--tied", "X", "Both wires together, to ground.")] = None,
    between: Annotated[str | None, option("--between", "X", "Wire to wire, floating.")] = None,
    frequencies: Frequencies,
    limit: Annotated[
        str | None, option("--limit", "PERCENT", "Fail above this; judged at 10 %.")
    ] = None,
    choke: Annotated[
        str | None,
        option("--choke", "X", "Judge this choke's heat and current, not the imbalance."),
    ] = None,
    power: Annotated[str | None, option("--power", "WATTS", "With --choke; 100 W.")] = None,
    reference: Annotated[str, option("--reference", "OHMS", "Per wire; 50 unless given.")] = "50",
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Find a balanced load's network, and what a choke will do. Each X is a file or an impedance.

    -o FILE.s1p writes the impedance between the wires, free of common mode.
    """
    from hfmeas.jobs.balance import impedance as balance

    output.check(".s1p")
    if power and not choke:
        raise InputError("--power is for the heat in a choke: give --choke too.")
    judging = balance.Judging(
        limit=parsed(limit, parse_tolerance),
        reference_ohm=RESISTANCE.parse(reference),
        choke=parsed(choke, file_or_impedance),
        power_w=POWER.parse(power or "100W"),
    )
    at_hz, own = frequencies.wanted(), Own.of(file)
    if tied and between:
        raise InputError("Give either --tied or --between, not both.")
    if own.folder is not None:
        if a or b or tied or between or sources.vna:
            raise InputError(
                "A session as FILE gives all three sweeps: leave out the other sources."
            )
        a = b = tied = own.folder
        file, judging = None, replace(judging, power_w=own.power_w(power) or judging.power_w)
    if file is not None:
        if a or b or tied or between or sources.vna or sources.cal:
            raise InputError("A two-port FILE stands alone: leave out the other sources and --cal.")
        result = balance.find_two_port_symmetry(
            sources.file(file, at_hz), judging, errors=errors.stated()
        )
    else:
        third = {"wires-between": between} if between else {"wires-tied": tied}
        given = {"wire-a": a, "wire-b": b} | third
        wires = sources.files_or_guided(given, at_hz or balance.ANY_FREQUENCY_HZ, output)
        result = balance.find_symmetry(wires, judging, at_hz=at_hz, errors=own.errors(errors))
    output.emit(result)


@with_groups
def current(
    *,
    a: Annotated[str | None, option("--a", "AMPS", "The current in one wire.")] = None,
    b: Annotated[str | None, option("--b", "AMPS", "The current in the other.")] = None,
    both: Annotated[str | None, option("--both", "AMPS", "Around both wires together.")] = None,
    ratio: Annotated[
        str | None, option("--ratio", "DB", "The rejection, if known already.")
    ] = None,
    power: Annotated[str | None, option("--power", "WATTS", "For the textbook split only.")] = None,
    tolerance: Annotated[str, option("--tolerance", "PERCENT", "Of each reading; 5 %.")] = "5%",
    output: Output,
) -> None:
    """Find the common-mode current from readings of a current clamp."""
    from hfmeas.jobs.balance.impedance import find_common_current, split_power

    output.check()
    power_w = parsed(power, POWER.parse)
    if ratio is not None and not (a or b or both):
        result = split_power(DECIBELS.parse_signed(ratio), power_w)
    elif ratio is None and a is not None and b is not None:
        result = find_common_current(
            a_current_a=size(a, CURRENT),
            b_current_a=size(b, CURRENT),
            both_current_a=size(both, CURRENT),
            power_w=power_w,
            tolerance=parse_tolerance(tolerance),
        )
    else:
        raise InputError("Give --a and --b, or else --ratio alone.")
    output.emit(result)


@with_groups
def choke(
    *,
    file: FileArgument = None,
    through: ThroughOption = None,
    frequencies: Frequencies,
    target: Annotated[
        str | None, option("--target", "OHMS", "Fail below this |Z|; judged at 1000 ohm.")
    ] = None,
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Find a choke's common-mode impedance from a series-through S21 sweep."""
    from hfmeas.jobs.balance.transmission import measure_choke

    output.check()
    required(file or sources.vna, "Give a FILE with S21, or --vna to be guided.")
    at_hz = frequencies.wanted()
    result = measure_choke(
        _transmissions({"through": through, "choke": file}, sources, output, at_hz),
        at_hz=at_hz,
        target_ohm=parsed(target, RESISTANCE.parse),
        errors=errors.stated(),
    )
    output.emit(result)


@with_groups
def coupler(
    *,
    forward: Annotated[
        str | None, option("--forward", "FILE", "Input to coupled port; a bridge: its port open.")
    ] = None,
    reverse: Annotated[
        str | None,
        option("--reverse", "FILE", "The same, fed backward; a bridge: its port loaded."),
    ] = None,
    main: Annotated[str | None, option("--main", "FILE", "Input to output.")] = None,
    through: ThroughOption = None,
    swr: Annotated[
        str, option("--swr", "SWR", "Show the error at this SWR; 2 unless given.")
    ] = "2",
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Find a coupler's or bridge's coupling, directivity, loss and match from S21 sweeps."""
    from hfmeas.jobs.balance.transmission import measure_coupler

    output.check()
    required((forward and reverse) or sources.vna, "Give --forward and --reverse, or --vna.")
    given = {"coupler-main": main, "coupler-forward": forward, "coupler-reverse": reverse}
    steps = _transmissions({"through": through} | given, sources, output)
    output.emit(measure_coupler(steps, swr=RATIO.parse(swr), errors=errors.stated()))


def _transmissions(
    given: dict[str, str | None], sources: Sources, output: Output, at_hz: At = None
) -> Steps:
    """Every step if guided; else those whose files were given, and a session's own `through`."""
    if sources.vna is not None:
        return sources.files_or_guided(given, at_hz, output, s21=True)
    files = {step: file for step, file in given.items() if file}
    for file in list(files.values()):
        if (session := sources.reader.session(file)) and session.has("through"):
            files.setdefault("through", file)
    return EachStep({step: sources.file(file, step=step) for step, file in files.items()})
