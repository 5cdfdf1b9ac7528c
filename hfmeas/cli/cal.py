"""`cal sol`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hfmeas.errors import InputError, Notice
from hfmeas.units import CAPACITANCE, DURATION, INDUCTANCE, parse_impedance

from .groups import option, parsed, required, size, with_groups
from .line_options import parse_tolerance
from .output import Output, tell
from .sources import Sources

if TYPE_CHECKING:
    from hfmeas.calibration.sol import Calibration, Standards

_PANEL = "Standards"

OpenOption = Annotated[str | None, option("--open", "FILE", "The sweep of the open.")]
ShortOption = Annotated[str | None, option("--short", "FILE", "The sweep of the short.")]
LoadOption = Annotated[str | None, option("--load", "FILE", "The sweep of the known load.")]


@dataclass
class Ends:
    load_z: Annotated[
        str | None, option("--load-z", "OHMS", "The load's measured impedance.", _PANEL)
    ] = None
    open_capacitance: Annotated[
        str | None, option("--open-capacitance", "C", "Such as 50fF.", _PANEL)
    ] = None
    short_inductance: Annotated[
        str | None, option("--short-inductance", "L", "Such as 20nH.", _PANEL)
    ] = None


@dataclass
class Kit(Ends):
    load_tolerance: Annotated[
        str | None, option("--load-tolerance", "PERCENT", "95 % bound of --load-z.", _PANEL)
    ] = None
    open_delay: Annotated[str | None, option("--open-delay", "TIME", "One way.", _PANEL)] = None
    short_delay: Annotated[str | None, option("--short-delay", "TIME", "One way.", _PANEL)] = None
    load_delay: Annotated[str | None, option("--load-delay", "TIME", "One way.", _PANEL)] = None

    def standards(self) -> "Standards":
        from hfmeas.calibration.sol import Standards

        return Standards(
            load_ohm=parse_impedance(self.load_z or "50"),
            load_tolerance=parsed(self.load_tolerance, parse_tolerance) or 0.0,
            open_capacitance_f=size(self.open_capacitance, CAPACITANCE) or 0.0,
            short_inductance_h=size(self.short_inductance, INDUCTANCE) or 0.0,
            open_delay_s=size(self.open_delay, DURATION) or 0.0,
            short_delay_s=size(self.short_delay, DURATION) or 0.0,
            load_delay_s=size(self.load_delay, DURATION) or 0.0,
        )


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
    from hfmeas.bench.steps import CALIBRATION_STEPS
    from hfmeas.calibration.sol import Calibration

    output.check()
    standards, files = kit.standards(), (short, open, load)
    stored = any(path.suffix.lower() == ".json" for path in output.paths or ())
    if sources.cal is not None:
        raise InputError("A calibration is made from raw sweeps: leave out --cal.")
    if sources.vna is None:
        missing = "Give --short, --open and --load, or --vna to be guided."
        sweeps = [sources.read(required(file, missing)) for file in files]
    elif any(files) or not stored:
        raise InputError(
            "With --vna, give no files of standards, and name the result: -o CAL.json."
        )
    else:
        # The calibration's own file keeps the raw sweeps.
        sweeps = sources.guide(
            CALIBRATION_STEPS, sources.settings(raw=True, s21=via_bridge), output, keep_raw=False
        )
    for sweep in sweeps * via_bridge:
        sweep.required_s21()
    calibration = Calibration(
        short=sweeps[0], open=sweeps[1], load=sweeps[2], standards=standards, via_bridge=via_bridge
    )

    emit_calibration(calibration, output, sources.notices)
    if not stored:
        tell("To keep this calibration, add -o CAL.json.")


def emit_calibration(calibration: "Calibration", output: Output, notices: Sequence[Notice]) -> None:
    from hfmeas.files.calibrations import write_calibration
    from hfmeas.report.sweep_view import calibration_view

    def store(path: Path) -> None:
        write_calibration(calibration, path, overwrite=output.force)

    table = calibration.to_table()
    output.emit(table, calibration_view(table), writers={".json": store}, notices=notices)
