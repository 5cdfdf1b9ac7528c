"""`line measure` and `line loss`."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from hfmeas.errors import InputError, Notice
from hfmeas.table import Table
from hfmeas.units import (
    CAPACITANCE,
    DECIBELS,
    INDUCTANCE,
    LENGTH,
    RESISTANCE,
    parse_frequency,
    parse_impedance,
    parse_velocity_factor,
)

from .cal import Ends, LoadOption, OpenOption, ShortOption
from .error_options import Errors
from .file_sources import AtOption
from .groups import option, parsed, required, size, with_groups
from .output import Output
from .sources import Sources

LengthOption = Annotated[str | None, option("--length", "LENGTH", "Such as 20m or 65ft.")]


VfOption = Annotated[str | None, option("--vf", "FACTOR", "The line's velocity factor.")]

_AIR = Notice("velocity-factor-assumed", "Z0 assumes a line in air. For any other, give --vf.")


class Method(StrEnum):
    auto = "auto"
    fit = "fit"
    tabulate = "tabulate"


@with_groups
def measure(
    *,
    open: OpenOption = None,
    short: ShortOption = None,
    load: LoadOption = None,
    length: LengthOption = None,
    at: AtOption = None,
    method: Annotated[
        Method, option("--method", None, "Fit a uniform line, or keep the sweeps as they are.")
    ] = Method.auto,
    ends: Ends,
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Find a line's Z0, loss and delay from sweeps or impedances, its end open and shorted."""
    from hfmeas.calibration.open_short import measure_line
    from hfmeas.report.line_view import line_view

    output.check()
    load_ohm, length_m = parsed(ends.load_z, parse_impedance), parsed(length, LENGTH.parse)
    open_f = size(ends.open_capacitance, CAPACITANCE)
    short_h = size(ends.short_inductance, INDUCTANCE)
    noise, systematic = errors.noise, errors.systematic
    given = {"open": open, "short": short} | ({"load": load} if load or load_ohm else {})
    sweeps = dict(zip(given, sources.files_or_guide(given, at, output), strict=True))
    measurement = measure_line(
        open=sweeps["open"],
        short=sweeps["short"],
        load=sweeps.get("load"),
        load_ohm=load_ohm,
        length_m=length_m,
        open_capacitance_f=open_f,
        short_inductance_h=short_h,
        method=method.value,
        gamma_noise=noise,
        gamma_error=systematic,
    )

    def store(path: Path) -> None:
        from hfmeas.files.lines import write_line

        write_line(measurement, path, overwrite=output.force)

    table = measurement.to_table()
    output.emit(table, line_view(table), writers={".json": store}, notices=sources.notices)


@with_groups
def loss(
    *,
    short: ShortOption = None,
    open: OpenOption = None,
    z0: Annotated[str | None, option("--z0", "OHMS", "The line's nominal impedance.")] = None,
    length: LengthOption = None,
    at: AtOption = None,
    return_loss: Annotated[
        str | None, option("--return-loss", "DB", "One typed figure for the shorted line.")
    ] = None,
    capacitance: Annotated[
        str | None, option("--capacitance", "C", "Of the open line: gives Z0, with --length.")
    ] = None,
    vf: VfOption = None,
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Find a line's matched loss from its shorted end, or its Z0 from its capacitance."""
    from hfmeas.calibration import return_loss as method
    from hfmeas.report.line_view import loss_view

    output.check()
    z0_ohm, length_m = parsed(z0, RESISTANCE.parse), parsed(length, LENGTH.parse)
    if short and not return_loss and re.fullmatch(r"(?i)[-+\d.,e ]+db", short):
        short, return_loss = None, short
    if capacitance is not None:
        if z0 is not None:
            raise InputError("Give either --z0 or --capacitance, which gives Z0.")
        z0_ohm = method.z0_from_capacitance(
            CAPACITANCE.parse(capacitance),
            required(length_m, "Z0 from a capacitance needs the line's --length."),
            parse_velocity_factor(vf or "1"),
        )
        sources.notices += [_AIR] * (vf is None)
    if return_loss is not None:
        if short or open or sources.vna:
            raise InputError("Give either a typed --return-loss or sweeps, not both.")
        level_db = DECIBELS.parse(return_loss, allow_zero=True)
        table = method.loss_from_figure(level_db, z0_ohm, length_m, parsed(at, parse_frequency))
    elif capacitance is not None and not (short or open or sources.vna):
        table = Table({"method": "capacitance", "z0_ohm": z0_ohm, "length_m": length_m})
    else:
        noise, systematic = errors.noise, errors.systematic
        given = {"short": short} | ({"open": open} if open else {})
        sweeps = sources.files_or_guide(given, at, output)
        table = method.line_loss(
            short=sweeps[0],
            open=sweeps[1] if open else None,
            z0_ohm=z0_ohm,
            length_m=length_m,
            gamma_noise=noise,
            gamma_error=systematic,
        )
    output.emit(table, loss_view(table), notices=sources.notices)
