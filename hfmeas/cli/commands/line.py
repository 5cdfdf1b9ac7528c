"""`line infer`, `line measure` and `line loss`."""

from dataclasses import fields, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hfmeas.cli.options.analyzers import Sources, Wire
from hfmeas.cli.options.detectors import DetectorConnection
from hfmeas.cli.options.errors import Errors
from hfmeas.cli.options.files import file_or_impedance
from hfmeas.cli.options.frequencies import Frequencies
from hfmeas.cli.options.groups import FileArgument, option, parsed, size, with_groups
from hfmeas.cli.options.lines import LengthOption, LineOptions, VfOption
from hfmeas.cli.options.meters import MeterOptions, Scalar, parse_scalar
from hfmeas.cli.options.own import Own
from hfmeas.cli.options.standards import Ends, LoadOption, OpenOption, ShortOption
from hfmeas.cli.output import Output
from hfmeas.cli.terminal import ask
from hfmeas.core.errors import InputError
from hfmeas.core.units import (
    CAPACITANCE,
    DECIBELS,
    INDUCTANCE,
    LENGTH,
    RESISTANCE,
    parse_frequency,
    parse_impedance,
    parse_velocity_factor,
)
from hfmeas.jobs.result import Result

if TYPE_CHECKING:
    from hfmeas.jobs.lines.measure import LineFigures


class Method(StrEnum):
    auto = "auto"
    fit = "fit"
    tabulate = "tabulate"


@with_groups
def infer(
    *,
    file: FileArgument = None,
    wire: Annotated[
        str | None, option("--wire", "DIAMETER", "Of each wire, or of a coax's inner one.")
    ] = None,
    line_options: LineOptions,
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Find a line's Z0, delay and loss from its antenna's own wide sweep, with no climb."""
    from hfmeas.jobs.lines.infer import infer_line

    output.check()
    if (file is None) == (sources.vna is None):
        raise InputError("Give the antenna's sweep from the shack end: a FILE, or --vna.")
    own, hints = Own.of(file), line_options.hints(wire)
    if hints.name is None and hints.length_m is None:
        hints = replace(hints, length_m=own.length_m)
    if file is None:
        shack_end = sources.any_source(None, None, None, output, to_show_line=True)
    else:
        shack_end = sources.showing_line(file)
    output.emit(infer_line(shack_end, hints, own.errors(errors)))


@with_groups
def measure(
    *,
    open: OpenOption = None,
    short: ShortOption = None,
    load: LoadOption = None,
    length: LengthOption = None,
    z0: Annotated[
        str | None, option("--z0", "OHMS", "What you expect; shows up a transformer in the path.")
    ] = None,
    frequencies: Frequencies,
    method: Annotated[
        Method, option("--method", None, "Fit a uniform line, or keep the sweeps as they are.")
    ] = Method.auto,
    ends: Ends,
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Find a line's Z0, loss and delay from sweeps or impedances, its end open and shorted."""
    from hfmeas.jobs.lines.measure import measure_line

    output.check()
    load_ohm = parsed(ends.load_z, parse_impedance)
    given = {"open": open, "short": short}
    if load or load_ohm:
        given["load"] = load
    at_hz = frequencies.wanted()
    steps = sources.files_or_guided(given, at_hz, output, whole=True)
    result = measure_line(
        steps,
        shown=at_hz,
        load_ohm=load_ohm,
        length_m=parsed(length, LENGTH.parse) or _own_length_m(short),
        open_capacitance_f=size(ends.open_capacitance, CAPACITANCE),
        short_inductance_h=size(ends.short_inductance, INDUCTANCE),
        method=method.value,
        expected_z0_ohm=parsed(z0, RESISTANCE.parse),
        errors=errors.stated(),
    )
    output.emit(result)


def _own_length_m(end: str | None) -> float | None:
    return Own.of(end).length_m if end and isinstance(file_or_impedance(end), Path) else None


def _end_option(end: str) -> object:
    text = f"The {end}'s sweep, impedance, return loss (0.78dB) or SWR (22:1)."
    return option(f"--{end}", "READING", text)


@with_groups
def loss(
    *,
    short: Annotated[str | None, _end_option("short")] = None,
    open: Annotated[str | None, _end_option("open")] = None,
    z0: Annotated[str | None, option("--z0", "OHMS", "The line's nominal impedance.")] = None,
    length: LengthOption = None,
    frequencies: Frequencies,
    return_loss: Annotated[
        str | None, option("--return-loss", "DB", "One typed figure for the shorted line.")
    ] = None,
    capacitance: Annotated[
        str | None,
        option("--capacitance", "C", "Of the open line, as 55pF or 55pF@1kHz: gives Z0."),
    ] = None,
    vf: VfOption = None,
    detector: Annotated[
        str | None,
        option("--detector", "ADDRESS", "Be guided with a bridge or power meter.", "Meter"),
    ] = None,
    meter_options: MeterOptions,
    sources: Sources,
    errors: Errors,
    output: Output,
) -> None:
    """Find a line's matched loss from its shorted or open end, or its Z0 from its capacitance."""
    from hfmeas.jobs.lines.measure import LineFigures, find_line_loss

    output.check()
    if capacitance is not None and z0 is not None:
        raise InputError("Give either --z0 or --capacitance, which gives Z0.")
    farads, has_frequency, read_at = (capacitance or "").partition("@")
    figures = LineFigures(
        z0_ohm=parsed(z0, RESISTANCE.parse),
        velocity_factor=parsed(vf, parse_velocity_factor),
        length_m=parsed(length, LENGTH.parse),
        capacitance_f=None if capacitance is None else CAPACITANCE.parse(farads),
        capacitance_at_hz=parse_frequency(read_at) if has_frequency else None,
    )
    if return_loss is not None and short:
        raise InputError("Give either a typed --return-loss or sweeps, not both.")
    texts = {end: text for end, text in (("short", short), ("open", open)) if text}
    typed = {end: read for end, text in texts.items() if (read := parse_scalar(text))}
    has_sweeps = len(texts) > len(typed) or bool(sources.vna)
    if return_loss is not None:
        typed["short"] = Scalar(DECIBELS.parse(return_loss, allow_zero=True), is_swr=False)
    if not has_sweeps or (capacitance is not None and not has_frequency):
        figures = replace(figures, at_hz=frequencies.one("A reading"))
    if [bool(typed), has_sweeps, detector is not None].count(True) > 1:
        raise InputError("Give either typed figures, or sweeps, or a --detector.")
    if meter_options.given and not (typed or detector):
        raise InputError(
            "--meter-z, --meter-tolerance and --directivity are for readings such as --short "
            "0.78dB or --short 22:1, and for a --detector."
        )
    is_one_level = list(typed) == ["short"] and not typed["short"].is_swr
    if detector is not None or (typed and (meter_options.given or not is_one_level)):
        output.emit(_scalar_loss(typed, detector, figures, meter_options, sources, errors, output))
        return
    ends, shown = None, None
    if has_sweeps or (not typed and capacitance is None):
        if not has_sweeps:
            raise InputError("Give --short, --open or both, or --vna to be guided.")
        given: dict[str, str | None] = {**texts} or {"short": None}
        ends = sources.files_or_guided(given, frequencies.wanted(), output, whole=True)
        figures = replace(figures, length_m=figures.length_m or _own_length_m(short or open))
        # Beside a capacitance, --at may be the frequency at which that was read.
        shown = frequencies.wanted() if figures.at_hz is None else None
    level_db = typed["short"].return_loss_db if typed else None
    output.emit(
        find_line_loss(ends, figures, return_loss_db=level_db, shown=shown, errors=errors.stated())
    )


def _scalar_loss(
    typed: dict[str, Scalar],
    detector: str | None,
    figures: "LineFigures",
    meter_options: MeterOptions,
    sources: Sources,
    errors: Errors,
    output: Output,
) -> Result:
    from hfmeas.jobs.lines.scalar_loss import FromDetector, TypedEnds, find_scalar_loss

    meter = meter_options.meter()
    ends: TypedEnds | FromDetector
    if detector is not None:
        wire = {item.name: getattr(sources, item.name) for item in fields(Wire)}
        port = DetectorConnection(detector=detector, **wire).port(output)
        ends = FromDetector(port, sources.cal, meter, ask)
    elif sources.cal is not None:
        raise InputError("A calibration cannot correct a figure that has no phase.")
    else:
        ends = TypedEnds(
            return_loss_db={end: read.return_loss_db for end, read in typed.items()},
            is_from_needle=any(read.is_swr for read in typed.values()),
            meter=meter,
            errors=errors.stated(),
        )
    return find_scalar_loss(ends, figures, is_to_be_stored=output.has(".json"))
