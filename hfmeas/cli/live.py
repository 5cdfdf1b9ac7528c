"""`live`."""

import sys
from pathlib import Path
from typing import Annotated

from hfmeas.errors import InputError
from hfmeas.units import POWER

from .feedpoint import PowerOption
from .groups import option, parsed, with_groups
from .line_options import LineOptions
from .output import tell
from .sources import Sources

_SIMULATOR = "sim:nanovna-h4"


@with_groups
def live(
    *,
    port: Annotated[int, option("--port", "N", "8073 unless given; 0 takes any free one.")] = 8073,
    host: Annotated[
        str | None, option("--host", "ADDRESS", "0.0.0.0 opens it to the LAN, behind a token.")
    ] = None,
    folder: Annotated[
        Path, option("--output -o", "DIR", "Where it saves; hfmeas-live unless given.")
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
    """Serve a page that shows the feedpoint live while you trim. Its address is printed first."""
    from hfmeas.bench.detectors import open_detector
    from hfmeas.bench.monitor import Monitor
    from hfmeas.drivers.discovery import attached
    from hfmeas.files.detector_calibrations import read_detector_calibration
    from hfmeas.live.app import DetectorPanel
    from hfmeas.live.bench import Instrument, LiveBench
    from hfmeas.live.server import serve
    from hfmeas.live.setup import Setup

    if sources.record is not None:
        raise InputError("A live page reconnects, so it cannot --record. Use: hfmeas selftest")
    setup = Setup(
        folder, sources.settings(), sources.calibration, power_w=parsed(power, POWER.parse)
    )
    if line_options.given:
        setup.use_line(line_options.build(), " + ".join(line_options.line or ["as typed"]))
    simulator = Instrument("Simulator", _SIMULATOR)
    if sources.vna is not None:
        instruments = [
            Instrument(sources.vna, sources.vna, sources.driver, sources.baud),
            simulator,
        ]
    else:
        found = [
            Instrument(f"{d.address} ({d.driver})", d.address, d.driver)
            for d in attached()
            if d.driver
        ]
        instruments = [*found, simulator, Instrument("Whichever USB analyzer is attached", "auto")]
    panel = None
    if detector is not None:
        calibration = read_detector_calibration(detector_cal) if detector_cal else None
        panel = DetectorPanel(Monitor(lambda: open_detector(detector), calibration=calibration))
    serve(LiveBench(instruments, setup), panel, host, port, _announce)


def _announce(addresses: list[str]) -> None:
    print(*addresses, sep="\n", flush=True)
    tell("Open that in a browser. Ctrl-C stops.")
    if sys.stdout.isatty() and sys.platform in ("win32", "darwin"):
        import webbrowser

        webbrowser.open(addresses[0])
