"""Serving the page."""

from __future__ import annotations

from hfmeas.core.errors import InputError
from hfmeas.core.table import Table
from hfmeas.core.text.references import ref, task_ref, wording
from hfmeas.jobs.inputs.connection import AnalyzerAddress, Sweeping
from hfmeas.jobs.inputs.shared import AntennaKind, Power
from hfmeas.jobs.lines.infer import LineHints
from hfmeas.jobs.requests.fields import Absent, DefaultCount, File, Text, option
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Region, Request
from hfmeas.jobs.requests.syntax import COUNT, FOLDER, path, text
from hfmeas.jobs.result import Result
from hfmeas.station.guided.operator import Operator

_STARTS_IT = Absent("It says how the page is started.")


class ServePageRequest(
    Request[None], AnalyzerAddress, Sweeping, LineHints, AntennaKind, Region, Power, page=_STARTS_IT
):
    """Do the whole job in a browser, from calibration to trimming. Prints the page's address."""

    main_fields = ("vna", "output", "port", "host")
    has_result = False

    port: DefaultCount = option(COUNT, "--port", "0 takes any free one.", default=8073)
    host: Text = option(text("ADDRESS"), "--host", "0.0.0.0 opens it to the LAN, behind a token.")
    output: File = option(FOLDER, "--output -o", "Where it keeps stations.", default="hfmeas-live")
    detector: Text = option(text("ADDRESS"), "--detector", "Show its readings too.")
    detector_calibration: File = option(
        path("CAL.json"), "--detector-cal", f"From {task_ref('calibrate_detector')}."
    )

    def run(self, operator: Operator) -> Result:
        from hfmeas.drivers.discovery import blind_spots
        from hfmeas.jobs.detector.watch import Watching
        from hfmeas.jobs.stations.opening import Opening

        from .connection import Instrument
        from .server import listening, serve
        from .startup import open_controller
        from .wording import as_labels
        from .worker import Worker

        if self.record is not None:
            raise InputError(
                f"A live page reconnects, so it cannot {ref('record')}. Use: {task_ref('selftest')}"
            )
        instrument = watch = None
        if self.vna is not None:
            instrument = Instrument(self.vna, self.vna, self.driver, self.baud, self.timeout_s)
        if self.detector is not None:
            watch = Watching(detector=self.detector, calibration=self.detector_calibration).watch()
        opening = Opening(
            home=self.output,
            settings=self.settings(),
            has_own_span=bool(self.stated_settings),
            calibration=self.correction,
            line=None if self.is_inferred else self.line_if_given(),
            power_w=self.power_w,
            kind=self.kind,
            region=self.region,
        )
        known = self.knowledge() if self.is_inferred else None

        def announce(addresses: list[str]) -> None:
            operator.announce("\n".join(addresses))
            operator.tell("Open that in a browser. Ctrl-C stops.")
            operator.browse(addresses[0])
            if controller.is_simulator_unasked:
                operator.tell(
                    "NO ANALYZER WAS FOUND. The page shows a SIMULATOR, not your antenna."
                )
                for reason in blind_spots():
                    operator.tell(reason)

        with listening(self.host, self.port) as listener, wording(as_labels):
            controller = open_controller(opening, instrument, known, watch)
            try:
                serve(Worker(controller), listener, self.host, announce)
            finally:
                controller.close()
        return Result(Table(), [])


serve_page = public_function(ServePageRequest, "serve_page")
