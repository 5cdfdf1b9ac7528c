"""`live`."""

import os
import sys
from pathlib import Path
from typing import Annotated

from hfmeas.cli.options.analyzers import Sources
from hfmeas.cli.options.groups import option, parsed, with_groups
from hfmeas.cli.options.lines import LineOptions
from hfmeas.cli.output import tell
from hfmeas.core.errors import InputError
from hfmeas.core.units import POWER

from .feedpoint import PowerOption


@with_groups
def live(
    *,
    port: Annotated[int, option("--port", "N", "8073 unless given; 0 takes any free one.")] = 8073,
    host: Annotated[
        str | None, option("--host", "ADDRESS", "0.0.0.0 opens it to the LAN, behind a token.")
    ] = None,
    folder: Annotated[
        Path, option("--output -o", "DIR", "Where it keeps stations; hfmeas-live unless given.")
    ] = Path("hfmeas-live"),
    power: PowerOption = None,
    detector: Annotated[
        str | None, option("--detector", "ADDRESS", "Show its readings too.")
    ] = None,
    detector_cal: Annotated[
        Path | None, option("--detector-cal", "CAL.json", "From `detector cal`.")
    ] = None,
    line_options: LineOptions,
    sources: Sources,
) -> None:
    """Do the whole job in a browser, from calibration to trimming. Prints the page's address."""
    from hfmeas.drivers.discovery import blind_spots
    from hfmeas.instruments.detectors import DetectorPort
    from hfmeas.jobs.detector.watch import Watch
    from hfmeas.live.opening import Opening
    from hfmeas.live.connection import Instrument
    from hfmeas.live.server import serve
    from hfmeas.live.startup import open_controller
    from hfmeas.live.worker import Worker

    if sources.record is not None:
        raise InputError("A live page reconnects, so it cannot --record. Use: hfmeas selftest")
    instrument = watch = None
    if (vna := sources.vna) is not None:
        instrument = Instrument(vna, vna, sources.driver, sources.baud, sources.timeout_s)
    if detector is not None:
        watch = Watch(port=DetectorPort(address=detector), calibration_file=detector_cal)
    is_named = line_options.given and not line_options.is_inferred
    span = (sources.start, sources.stop, sources.points, sources.average, sources.log)
    opening = Opening(
        home=folder,
        settings=sources.settings(),
        has_own_span=any(span),
        calibration=sources.reader.calibration,
        line=line_options.feed().build() if is_named else None,
        power_w=parsed(power, POWER.parse),
    )
    hints = line_options.hints(wire=None) if line_options.is_inferred else None
    controller = open_controller(opening, instrument, hints, watch)

    def announce(addresses: list[str]) -> None:
        _announce(addresses)
        if controller.is_simulator_unasked:
            tell("NO ANALYZER WAS FOUND. The page shows a SIMULATOR, not your antenna.")
            for reason in blind_spots():
                tell(reason)

    try:
        serve(Worker(controller), host, port, announce)
    finally:
        controller.close()


def _announce(addresses: list[str]) -> None:
    print(*addresses, sep="\n", flush=True)
    tell("Open that in a browser. Ctrl-C stops.")
    # With no controllertop, a text browser would take over the terminal.
    has_controllertop = (
        sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    )
    if sys.stdout.isatty() and has_controllertop:
        import webbrowser

        webbrowser.open(addresses[0])
