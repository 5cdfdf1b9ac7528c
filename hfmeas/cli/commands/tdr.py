"""`tdr`."""

from typing import Annotated

from hfmeas.cli.options.analyzers import Sources
from hfmeas.cli.options.groups import FileArgument, option, parsed, with_groups
from hfmeas.cli.options.lines import LengthOption, VfOption
from hfmeas.cli.output import Output
from hfmeas.errors import InputError
from hfmeas.jobs.inputs.sources import Source
from hfmeas.units import LENGTH, RESISTANCE, parse_velocity_factor


@with_groups
def tdr(
    *,
    file: FileArgument = None,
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
    from hfmeas.jobs.tdr import find_faults, propose_sweep, span_for

    output.check()
    factor, length_m = parsed(vf, parse_velocity_factor), parsed(length, LENGTH.parse)
    if file is None and sources.vna is None:
        if length_m is None:
            raise InputError("Give a FILE or --vna; or just --length, to be told what to sweep.")
        output.emit(propose_sweep(length_m, factor))
        return
    source: Source
    if file is None and length_m and not (sources.cal or sources.start or sources.stop):
        proposed = sources.settings().changed(**span_for(length_m, factor))
        source = sources.analyzer(proposed.changed(points=sources.points), output)
    else:
        source = sources.any_source(file, None, None, output)
    z0_ohm = parsed(z0, RESISTANCE.parse)
    output.emit(
        find_faults(source, velocity_factor=factor, length_m=length_m, z0_ohm=z0_ohm, window=window)
    )
