"""`feedpoint` and `predict`."""

from typing import Annotated

from hfmeas.sweep import Sweep
from hfmeas.units import POWER, RESISTANCE, parse_frequency

from .antenna_options import Antennas
from .error_options import Errors
from .file_sources import AtOption, ImpedanceOption
from .groups import FileArgument, option, parsed, with_groups
from .line_options import LineOptions
from .output import Output
from .sources import Sources
from .sweeps import touchstone_writers

PowerOption = Annotated[str | None, option("--power", "WATTS", "Net power into the line.")]
ReferenceOption = Annotated[str, option("--reference", "OHMS", "For `swr`; 50 unless given.")]


@with_groups
def feedpoint(
    *,
    file: FileArgument = None,
    z: ImpedanceOption = None,
    at: AtOption = None,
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
    from hfmeas.analysis import feedpoint as analysis
    from hfmeas.analysis.deembed import deembed
    from hfmeas.report.feedpoint_view import feedpoint_view
    from hfmeas.report.sweep_view import sweep_facts

    output.check(".s1p")
    line = line_options.build(parsed(at, parse_frequency))
    power_w, reference_ohm = parsed(power, POWER.parse), RESISTANCE.parse(reference)
    noise, systematic = errors.noise, errors.systematic
    sweep = sources.any_sweep(file, z, at, output)
    result = analysis.feedpoint(
        sweep,
        line,
        power_w=power_w,
        reference_ohm=reference_ohm,
        gamma_noise=noise,
        gamma_error=systematic,
        same_calibration=same_cal or None,
    )
    table = result.to_table()
    writers = touchstone_writers(lambda: deembed(sweep, line).renormalized(50.0), output)
    view = feedpoint_view(table, sweep_facts(sweep))
    output.emit(table, view, writers=writers, notices=sources.notices)


@with_groups
def predict(
    *,
    file: FileArgument = None,
    z: ImpedanceOption = None,
    at: AtOption = None,
    power: PowerOption = None,
    reference: ReferenceOption = "50",
    line_options: LineOptions,
    antennas: Antennas,
    errors: Errors,
    output: Output,
) -> None:
    """Predict the shack end and the losses for a known antenna."""
    from hfmeas.report.feedpoint_view import feedpoint_view

    output.check(".s1p")
    result = antennas.through(
        antennas.sweep(file, z, at),
        line_options.build(parsed(at, parse_frequency)),
        True,
        errors,
        power_w=parsed(power, POWER.parse),
        reference_ohm=RESISTANCE.parse(reference),
    )
    table = result.to_table()
    writers = touchstone_writers(
        lambda: Sweep.from_impedance(result.frequency_hz, result.input_impedance_ohm), output
    )
    view = feedpoint_view(table, predicted=True)
    output.emit(table, view, writers=writers, notices=antennas.notices)
