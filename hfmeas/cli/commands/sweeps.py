"""`sweep`, `show` and `cal sol`."""

from typing import Annotated

import typer

from hfmeas.cli.options.analyzers import Sources
from hfmeas.cli.options.errors import Errors
from hfmeas.cli.options.files import Files
from hfmeas.cli.options.frequencies import Frequencies
from hfmeas.cli.options.groups import option, required, with_groups
from hfmeas.cli.options.own import Own
from hfmeas.cli.options.standards import Kit, LoadOption, OpenOption, ShortOption
from hfmeas.cli.output import Output, tell
from hfmeas.core.errors import InputError
from hfmeas.jobs.inputs.sources import EachStep, Steps
from hfmeas.jobs.result import TOUCHSTONE_SUFFIXES


@with_groups
def sweep(
    frequencies: Frequencies,
    sources: Sources,
    errors: Errors,
    output: Output,
    raw: Annotated[bool, option("--raw", None, "Bypass the analyzer's own correction.")] = False,
    s21: Annotated[bool, option("--s21", None, "Measure S21 too; -o FILE.s2p does so.")] = False,
) -> None:
    """Take a sweep from an analyzer."""
    from hfmeas.jobs.sweeps.show import show_sweep

    output.check(*TOUCHSTONE_SUFFIXES)
    s21 = s21 or output.has(".s2p")
    if s21 and output.has(".s1p"):
        raise InputError("An .s1p file has no room for S21. End the name in .s2p.")
    if raw and sources.cal:
        raise InputError("--cal decides by itself on the analyzer's correction: leave out --raw.")
    keep_raw = sources.cal is not None or not output.has(*TOUCHSTONE_SUFFIXES)
    settings = sources.settings(raw=raw, s21=s21)
    source = sources.analyzer(settings, output, keep_raw=keep_raw, at_hz=frequencies.wanted())
    output.emit(show_sweep(source, errors.stated()))


@with_groups
def show(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A sweep, or a session.", show_default=False)
    ],
    files: Files,
    errors: Errors,
    output: Output,
    frequencies: Frequencies,
) -> None:
    """Show a sweep's impedance and SWR, or a calibration; or convert its file."""
    from hfmeas.jobs.sweeps.show import is_calibration, show_calibration, show_sweep

    output.check(*TOUCHSTONE_SUFFIXES)
    try:
        result = show_sweep(files.file(file, frequencies.wanted()), Own.of(file).errors(errors))
    except InputError as error:
        if not is_calibration(error):
            raise
        output.check()
        result = show_calibration(file)
    output.emit(result)


@with_groups
def sol(
    *,
    short: ShortOption = None,
    open: OpenOption = None,
    load: LoadOption = None,
    via_bridge: Annotated[
        bool, option("--via-bridge", None, "Read reflection as S21, through a return-loss bridge.")
    ] = False,
    kit: Kit,
    sources: Sources,
    output: Output,
) -> None:
    """Make a calibration from sweeps of a short, an open and a load."""
    from hfmeas.jobs.inputs.analyzer import Guided
    from hfmeas.jobs.sweeps.show import calibrate

    output.check()
    files, stored = {"cal-short": short, "cal-open": open, "cal-load": load}, output.has(".json")
    if sources.cal is not None:
        raise InputError("A calibration is made from raw sweeps: leave out --cal.")
    standards: Steps
    described = kit.described()
    if kit.load_z is None and (load_ohm := Own.of(load).load_ohm):
        described["load_ohm"] = load_ohm
    if sources.vna is None:
        missing = "Give --short, --open and --load, or --vna to be guided."
        standards = EachStep(
            {s: sources.file(required(f, missing), step=s) for s, f in files.items()}
        )
    elif any(files.values()) or not stored:
        raise InputError(
            "With --vna, give no files of standards, and name the result: -o CAL.json."
        )
    else:
        # The calibration's own file keeps the raw sweeps.
        settings = sources.settings(raw=True, s21=via_bridge)
        standards, described["load_ohm"] = Guided(
            list(files), sources.analyzer(settings, output, keep_raw=False)
        ).with_kit(described, is_load_stated=kit.load_z is not None)
    output.emit(calibrate(standards, via_bridge=via_bridge, **described))
    if not stored:
        tell("To keep this calibration, add -o CAL.json.")
