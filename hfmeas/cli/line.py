"""`line measure`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from hfmeas.units import CAPACITANCE, INDUCTANCE, LENGTH, parse_impedance

from .cal import Ends, LoadOption, OpenOption, ShortOption
from .groups import option, parsed, size, with_groups
from .output import Output
from .sources import AtOption, Errors, Sources

LengthOption = Annotated[str | None, option("--length", "LENGTH", "Such as 20m or 65ft.")]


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
