"""`tdr`."""

from typing import Annotated

from hfmeas.cli.options.analyzers import Sources
from hfmeas.cli.options.groups import FileArgument, option, parsed, with_groups
from hfmeas.cli.options.lines import CatalogueOption, LengthOption, LineOptions, VfOption
from hfmeas.cli.options.own import Own
from hfmeas.cli.output import Output
from hfmeas.core.errors import InputError
from hfmeas.core.units import LENGTH, RESISTANCE, parse_velocity_factor
from hfmeas.jobs.inputs.sources import Source


@with_groups
def tdr(
    *,
    file: FileArgument = None,
    line: Annotated[
        list[str] | None, option("--line", "LINE", "RG-213, RG-213:30m, LINE.json or a session.")
    ] = None,
    catalogue: CatalogueOption = None,
    vf: VfOption = None,
    length: LengthOption = None,
    z0: Annotated[str | None, option("--z0", "OHMS", "The line's impedance, if known.")] = None,
    window: Annotated[
        str, option("--window", "NAME", "hann (default), hamming, blackman or rectangular.")
    ] = "hann",
    sources: Sources,
    output: Output,
) -> None:
    """Find a line's length and faults. With only --length, propose the sweep for it."""
    from hfmeas.jobs.tdr.task import find_faults, propose_sweep, span_for, state_line

    output.check()
    if line and len(line) > 1:
        raise InputError("TDR takes one --line, not a chain. Name the one at the analyzer.")
    session = sources.reader.session(file) if file else None
    if session and not (line or vf or z0) and len(session.manifest.feed) < 2:
        line = Own.of(file).line(LineOptions(), is_needed=False).line
    stated = state_line(
        name=line[0] if line else None,
        catalogue=catalogue,
        velocity_factor=parsed(vf, parse_velocity_factor),
        length_m=parsed(length, LENGTH.parse),
        z0_ohm=parsed(z0, RESISTANCE.parse),
    )
    if file is None and sources.vna is None:
        output.emit(propose_sweep(stated))
        return
    source: Source
    span = span_for(stated)
    if file is None and span and not (sources.cal or sources.start or sources.stop):
        proposed = sources.settings().changed(**span)
        source = sources.analyzer(proposed.changed(points=sources.points), output)
    elif session and sources.vna is None:
        step = next(filter(session.has, ("tdr", "open")), "antenna")
        source = (
            sources.showing_line(str(file))
            if step == "antenna"
            else sources.file(str(file), step=step)
        )
    else:
        source = sources.any_source(file, None, None, output)
    output.emit(find_faults(source, stated, window=window))
