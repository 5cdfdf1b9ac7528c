"""`feedpoint` and `predict`."""

from typing import Annotated

from hfmeas.cli.options.analyzers import Sources
from hfmeas.cli.options.antennas import Antennas
from hfmeas.cli.options.errors import Errors
from hfmeas.cli.options.files import ImpedanceOption
from hfmeas.cli.options.frequencies import Frequencies
from hfmeas.cli.options.groups import FileArgument, option, with_groups
from hfmeas.cli.options.lines import LineOptions
from hfmeas.cli.options.own import Own
from hfmeas.cli.output import Output
from hfmeas.core.units import RESISTANCE

PowerOption = Annotated[str | None, option("--power", "WATTS", "Net power into the line.")]
ReferenceOption = Annotated[str, option("--reference", "OHMS", "For `swr`; 50 unless given.")]


@with_groups
def feedpoint(
    *,
    file: FileArgument = None,
    z: ImpedanceOption = None,
    frequencies: Frequencies,
    power: PowerOption = None,
    reference: ReferenceOption = "50",
    line_options: LineOptions,
    sources: Sources,
    errors: Errors,
    same_cal: Annotated[
        bool,
        option(
            "--same-cal", None, "The line was measured on this sweep's calibration.", "Uncertainty"
        ),
    ] = False,
    output: Output,
) -> None:
    """Infer the antenna's impedance, SWR and losses from a measurement at the shack end."""
    from hfmeas.jobs.feedpoint.feedpoint import infer_feedpoint

    output.check(".s1p")
    at_hz, own = frequencies.wanted(z), Own.of(file)
    result = infer_feedpoint(
        feed=own.line(line_options).feed(at_hz),
        shack_end=sources.any_source(file, z, at_hz, output, to_show_line=line_options.is_inferred),
        power_w=own.power_w(power),
        reference_ohm=RESISTANCE.parse(reference),
        errors=own.errors(errors),
        same_calibration=same_cal or None,
    )
    output.emit(result)


@with_groups
def predict(
    *,
    file: FileArgument = None,
    z: ImpedanceOption = None,
    frequencies: Frequencies,
    power: PowerOption = None,
    reference: ReferenceOption = "50",
    line_options: LineOptions,
    antennas: Antennas,
    errors: Errors,
    output: Output,
) -> None:
    """Predict the shack end and the losses for a known antenna, and a --dipole's gain."""
    from hfmeas.jobs.feedpoint.feedpoint import predict_shack_end

    output.check(".s1p")
    at_hz, own = frequencies.wanted(z), Own.of(file)
    result = predict_shack_end(
        antennas.source(file, z, at_hz, at_antenna=True),
        own.line(line_options).feed(at_hz),
        power_w=own.power_w(power),
        reference_ohm=RESISTANCE.parse(reference),
        errors=errors.stated(),
    )
    output.emit(result)
