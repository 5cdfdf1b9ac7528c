"""`trim`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hfmeas.cli.options.analyzers import Sources
from hfmeas.cli.options.errors import Errors
from hfmeas.cli.options.groups import FileArgument, option, parsed, required, with_groups
from hfmeas.cli.options.lines import LineOptions
from hfmeas.cli.options.own import Own
from hfmeas.cli.output import Output
from hfmeas.core.errors import InputError
from hfmeas.core.units import AMBIGUOUS, LENGTH, RESISTANCE, parse_frequency

if TYPE_CHECKING:
    from hfmeas.jobs.trim.task import Before, EarlierSweep


@with_groups
def trim(
    *,
    file: FileArgument = None,
    to: Annotated[str | None, option("--to", "FREQ", "Where it should resonate.")] = None,
    arm: Annotated[
        str | None, option("--arm", "LENGTH", "Of one arm, as it is now; else estimated.")
    ] = None,
    before: Annotated[
        str | None,
        option("--before", "ARM@FREQ", "Before the last cut: 20.5m@3.47MHz, or 20.5m@FILE."),
    ] = None,
    one_wire: Annotated[
        bool, option("--one-wire", None, "A vertical or an end-fed wire; --arm is all of it.")
    ] = False,
    reference: Annotated[str, option("--reference", "OHMS", "For SWR; 50 unless given.")] = "50",
    line_options: LineOptions,
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Say how much to cut from each arm, or add, to resonate at a frequency."""
    from hfmeas.jobs.trim.task import trim_antenna

    output.check()
    target_hz = parse_frequency(required(to, "Give the target, such as --to 3.65MHz."))
    if (file is None) == (sources.vna is None):
        raise InputError("Give one source: a FILE, or an analyzer with --vna.")
    own = Own.of(file)
    result = trim_antenna(
        sources.any_source(file, None, None, output, to_show_line=line_options.is_inferred),
        own.line(line_options, is_needed=False).feed_if_given(),
        target_hz=target_hz,
        arm_m=parsed(arm, LENGTH.parse),
        before=None if before is None else _earlier(before, sources),
        one_wire=one_wire,
        reference_ohm=RESISTANCE.parse(reference),
        errors=own.errors(errors),
    )
    output.emit(result)


def _earlier(text: str, sources: Sources) -> "Before | EarlierSweep":
    from hfmeas.jobs.trim.task import Before, EarlierSweep

    length, _, then = text.partition("@")
    if not length or not then:
        raise InputError(
            "--before takes the earlier length with its resonance or its sweep, "
            "such as 20.5m@3.47MHz or 20.5m@old.s1p."
        )
    arm_m = LENGTH.parse(length)
    if Path(then).exists():
        return EarlierSweep(arm_m, sources.file(then))
    try:
        return Before(arm_m, parse_frequency(then))
    except InputError as error:
        if error.code == AMBIGUOUS:
            raise
        raise InputError(f"{then!r} is neither a file nor a frequency like 3.47MHz.") from None
