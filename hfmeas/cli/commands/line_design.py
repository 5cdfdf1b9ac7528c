"""`line geometry`, `line list` and `transient`."""

import math
from dataclasses import replace
from enum import Enum
from typing import Annotated

import numpy as np
import typer

from hfmeas.cli.options.frequencies import Frequencies
from hfmeas.cli.options.groups import option, parsed, required, with_groups
from hfmeas.cli.options.lines import CatalogueOption, LengthOption, VfOption
from hfmeas.cli.output import Output
from hfmeas.core.errors import InputError
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.units import (
    DURATION,
    LENGTH,
    POWER,
    RATIO,
    RESISTANCE,
    VOLTAGE,
    parse_diameter,
    parse_velocity_factor,
)
from hfmeas.jobs.result import Result

BandsOption = Annotated[list[str] | None, option("--band", "BAND", "Its usual frequency; repeat.")]


class Shape(Enum):
    two_wire = "two-wire"
    four_wire = "four-wire"
    coax = "coax"


@with_groups
def geometry(
    *,
    shape: Annotated[Shape, typer.Argument(help="The cross-section.", show_default=False)],
    diameter: Annotated[str, option("--diameter --inner", "SIZE", "Of the wire: 2mm or 14AWG.")],
    spacing: Annotated[
        str | None, option("--spacing --outer", "SIZE", "Centre to centre; of coax, the bore.")
    ] = None,
    z0: Annotated[str | None, option("--z0", "OHMS", "Find the spacing for this Z0.")] = None,
    at: Annotated[list[str] | None, option("--at", "FREQ", "Repeat; else each band.")] = None,
    band: BandsOption = None,
    length: LengthOption = None,
    material: Annotated[
        str, option("--material", "NAME", "copper, tin-plated, steel ...")
    ] = "copper",
    plating: Annotated[
        str | None, option("--plating", "SIZE", "Its thickness, such as 5um.")
    ] = None,
    permittivity: Annotated[
        str | None, option("--permittivity", "ER", "Effective; 1 in air.")
    ] = None,
    vf: VfOption = None,
    loss_tangent: Annotated[str, option("--loss-tangent", "TAN", "Effective; 0 in air.")] = "0",
    height: Annotated[str | None, option("--height", "LENGTH", "Over a conducting plane.")] = None,
    common_mode: Annotated[bool, option("--common-mode", None, "Both wires against it.")] = False,
    distance: Annotated[str | None, option("--distance", "LENGTH", "Give the field there.")] = None,
    power: Annotated[str, option("--power", "WATTS", "For the field; 100 W.")] = "100W",
    output: Output,
) -> None:
    """Work out a line from its cross-section. With -o LINE.json it serves as a --line."""
    from hfmeas.jobs.design.geometry import design_line

    output.check()
    if (spacing is None) == (z0 is None) or (vf and permittivity):
        raise InputError(
            "Give one of --spacing and --z0, and at most one of --vf and --permittivity."
        )
    result = design_line(
        shape=shape.value,
        diameter_m=parse_diameter(diameter),
        spacing_m=parsed(spacing, replace(LENGTH, bare_readings=("mm", "in")).parse),
        z0_ohm=parsed(z0, RESISTANCE.parse),
        length_m=parsed(length, LENGTH.parse),
        material=material,
        plating_m=parsed(plating, LENGTH.parse),
        permittivity=parse_velocity_factor(vf) ** -2 if vf else RATIO.parse(permittivity or "1"),
        loss_tangent=RATIO.parse(loss_tangent, allow_zero=True),
        height_m=parsed(height, LENGTH.parse),
        mode="common" if common_mode else "differential",
        frequencies_hz=Frequencies(at, band).typical_hz(),
        power_w=POWER.parse(power),
        distance_m=parsed(distance, LENGTH.parse),
    )
    output.emit(result)


@with_groups
def list_lines(
    *,
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="One line, with its source.", show_default=False),
    ] = None,
    at: Annotated[
        list[str] | None, option("--at", "FREQ", "For the loss; repeat. Else 10 MHz.")
    ] = None,
    band: BandsOption = None,
    catalogue: CatalogueOption = None,
    output: Output,
) -> None:
    """List the feedlines that --line knows by name."""
    from hfmeas.jobs.design import geometry as design

    output.check()
    frequencies_hz = Frequencies(at, band).typical_hz() or [10e6]
    output.emit(_in_turn([design.list_lines(name, at_hz, catalogue) for at_hz in frequencies_hz]))


def _in_turn(listings: list[Result]) -> Result:
    """A table for each frequency, and the notes once."""
    first, views = listings[0], [view for listing in listings for view in listing.views]
    points = {
        key: np.concatenate([listing.table.points[key] for listing in listings])
        for key in first.table.points
    }
    view = replace(views[0], tables=[table for view in views for table in view.tables])
    return replace(first, table=replace(first.table, points=points), views=[view])


@with_groups
def transient(
    *,
    source: Annotated[str, option("--source", "VOLTS", "The step; 1 V unless given.")] = "1V",
    source_z: Annotated[str, option("--source-z", "OHMS", "Behind it; 50 unless given.")] = "50",
    z0: Annotated[str, option("--z0", "OHMS", "The line's; 50 unless given.")] = "50",
    delay: Annotated[
        str | None, option("--delay", "TIME", "One way; or --length and --vf.")
    ] = None,
    length: LengthOption = None,
    vf: VfOption = None,
    load_z: Annotated[str, option("--load-z", "OHMS", "A resistance, short, or open.")] = "open",
    periods: Annotated[int, option("--periods", "N", "Round trips; 10 unless given.")] = 10,
    output: Output,
) -> None:
    """Show the step response of a lossless line between resistive ends."""
    from hfmeas.jobs.design.geometry import step_response

    output.check()
    missing = "Give the line's --delay, or else its --length and --vf."
    if delay is None:
        speed = parse_velocity_factor(required(vf, missing)) * SPEED_OF_LIGHT
        delay_s = LENGTH.parse(required(length, missing)) / speed
    elif length or vf:
        raise InputError(missing)
    else:
        delay_s = DURATION.parse(delay)
    named = {"open": math.inf, "short": 0.0}.get(load_z.lower())
    result = step_response(
        step_v=VOLTAGE.parse_signed(source),
        source_ohm=RESISTANCE.parse(source_z, allow_zero=True),
        z0_ohm=RESISTANCE.parse(z0),
        delay_s=delay_s,
        load_ohm=RESISTANCE.parse(load_z, allow_zero=True) if named is None else named,
        periods=periods,
    )
    output.emit(result)
