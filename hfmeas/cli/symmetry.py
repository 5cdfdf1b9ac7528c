"""`symmetry`, `choke` and `coupler`."""

import math
from dataclasses import replace
from typing import Annotated

import typer

from hfmeas.arrays import floats
from hfmeas.errors import InputError
from hfmeas.sweep import Sweep
from hfmeas.units import CURRENT, DECIBELS, POWER, RATIO, RESISTANCE

from .error_options import Errors
from .file_sources import AtOption
from .groups import FileArgument, option, parsed, required, size, with_groups
from .line_options import parse_tolerance
from .output import LIMIT_FAILED, Output
from .sources import Sources

ThroughOption = Annotated[
    str | None, option("--through", "FILE", "A sweep of the bare fixture, to correct S21.")
]


@with_groups
def impedance(
    *,
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="A full two-port.", show_default=False)
    ] = None,
    a: Annotated[str | None, option("--a", "X", "Wire a to ground, with b grounded.")] = None,
    b: Annotated[str | None, option("--b", "X", "Wire b to ground, with a grounded.")] = None,
    tied: Annotated[str | None, option("--tied", "X", "Both wires together, to ground.")] = None,
    between: Annotated[str | None, option("--between", "X", "Wire to wire, floating.")] = None,
    at: AtOption = None,
    limit: Annotated[
        str | None, option("--limit", "PERCENT", "Fail above this imbalance; judged at 10 %.")
    ] = None,
    reference: Annotated[str, option("--reference", "OHMS", "Per wire; 50 unless given.")] = "50",
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Find a balanced load's network and imbalance. Each X is a file or an impedance."""
    from hfmeas.analysis.reading import errors_of
    from hfmeas.calibration.symmetry import impedance_symmetry, two_port_symmetry
    from hfmeas.files.sweeps import read_network
    from hfmeas.report.symmetry_view import impedance_symmetry_view

    output.check()
    most, reference_ohm = parse_tolerance(limit or "10%"), RESISTANCE.parse(reference)
    if tied and between:
        raise InputError("Give either --tied or --between, not both.")
    if file is not None:
        if a or b or tied or between or sources.vna or sources.cal:
            raise InputError("A two-port FILE stands alone: leave out the other sources and --cal.")
        network = read_network(file)
        kept = sources.nearest(sources.read(file), at).frequency_hz
        first = int(network.frequency_hz.searchsorted(kept[0]))
        known = errors_of(network.to_sweep(), errors.noise, errors.systematic)
        table = two_port_symmetry(
            kept,
            network.s[first : first + len(kept)],
            network.reference_ohm,
            known,
            most,
            reference_ohm,
        )
    else:
        third = {"wires-between": between} if between else {"wires-tied": tied}
        # Typed impedances give the same network at any frequency, so they need none.
        sweeps = sources.files_or_guide({"wire-a": a, "wire-b": b} | third, at or "1Hz", output)
        sweeps = [sources.nearest(sweep, at) for sweep in sweeps]
        table = impedance_symmetry(
            a=sweeps[0],
            b=sweeps[1],
            tied=None if between else sweeps[2],
            between=sweeps[2] if between else None,
            limit=most,
            reference_ohm=reference_ohm,
            gamma_noise=errors.noise,
            gamma_error=errors.systematic,
        )
        if table.points["frequency_hz"][-1] == 1:
            table = replace(table, points={**table.points, "frequency_hz": floats(math.nan)})
    output.emit(table, impedance_symmetry_view(table), notices=sources.notices)
    if limit and table.summary["verdict"] != "balanced":
        raise typer.Exit(LIMIT_FAILED)


@with_groups
def current(
    *,
    a: Annotated[str | None, option("--a", "AMPS", "The current in one wire.")] = None,
    b: Annotated[str | None, option("--b", "AMPS", "The current in the other.")] = None,
    both: Annotated[str | None, option("--both", "AMPS", "Around both wires together.")] = None,
    ratio: Annotated[
        str | None, option("--ratio", "DB", "The rejection, if known already.")
    ] = None,
    power: Annotated[str | None, option("--power", "WATTS", "To split between the modes.")] = None,
    tolerance: Annotated[str, option("--tolerance", "PERCENT", "Of each reading; 5 %.")] = "5%",
    output: Output,
) -> None:
    """Find the common-mode current from readings of a current clamp."""
    from hfmeas.calibration.wire_currents import current_symmetry, power_split
    from hfmeas.report.symmetry_view import current_symmetry_view

    output.check()
    power_w, missing = parsed(power, POWER.parse), "Give --a and --b, or else --ratio alone."
    if ratio is not None and not (a or b or both):
        table = power_split(DECIBELS.parse_signed(ratio), power_w)
    else:
        table = current_symmetry(
            a_current_a=required(None if ratio else size(a, CURRENT), missing),
            b_current_a=required(size(b, CURRENT), missing),
            both_current_a=size(both, CURRENT),
            power_w=power_w,
            tolerance=parse_tolerance(tolerance),
        )
    output.emit(table, current_symmetry_view(table))


@with_groups
def choke(
    *,
    file: FileArgument = None,
    through: ThroughOption = None,
    at: AtOption = None,
    target: Annotated[
        str | None, option("--target", "OHMS", "Fail below this |Z|; judged at 1000 ohm.")
    ] = None,
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Find a choke's common-mode impedance from a series-through S21 sweep."""
    from hfmeas.calibration.transmission import choke_impedance
    from hfmeas.report.symmetry_view import choke_view

    output.check()
    target_ohm = RESISTANCE.parse(target or "1000")
    required(file or sources.vna, "Give a FILE with S21, or --vna to be guided.")
    sweeps = _transmissions({"through": through, "choke": file}, sources, output)
    table = choke_impedance(
        sources.nearest(sweeps["choke"], at),
        through=sweeps.get("through"),
        target_ohm=target_ohm,
        gamma_noise=errors.noise,
        gamma_error=errors.systematic,
    )
    output.emit(table, choke_view(table), notices=sources.notices)
    if target and table.summary["verdict"] != "pass":
        raise typer.Exit(LIMIT_FAILED)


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
    from hfmeas.calibration.transmission import coupler_quality
    from hfmeas.report.symmetry_view import coupler_view

    output.check()
    true_swr = RATIO.parse(swr)
    required((forward and reverse) or sources.vna, "Give --forward and --reverse, or --vna.")
    given = {"coupler-main": main, "coupler-forward": forward, "coupler-reverse": reverse}
    sweeps = _transmissions({"through": through} | given, sources, output)
    table = coupler_quality(
        forward=sweeps["coupler-forward"],
        reverse=sweeps["coupler-reverse"],
        main=sweeps.get("coupler-main"),
        through=sweeps.get("through"),
        swr=true_swr,
        gamma_noise=errors.noise,
        gamma_error=errors.systematic,
    )
    output.emit(table, coupler_view(table), notices=sources.notices)


def _transmissions(
    given: dict[str, str | None], sources: Sources, output: Output
) -> dict[str, Sweep]:
    """Every step if guided; else those whose files were given."""
    if sources.vna is None:
        return {step: sources.read(file) for step, file in given.items() if file}
    return dict(zip(given, sources.files_or_guide(given, None, output, s21=True), strict=True))
