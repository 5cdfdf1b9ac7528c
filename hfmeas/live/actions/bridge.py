"""Starting and stopping the meter."""

from dataclasses import replace

from hfmeas.core.errors import InputError
from hfmeas.core.units import RATIO, VOLTAGE, parse_frequency, parse_tolerance
from hfmeas.instruments.detectors import DETECTOR_DRIVERS, DetectorPort
from hfmeas.instruments.monitor import Alarms
from hfmeas.jobs.detector.watch import Watch
from hfmeas.live.controller import Controller
from hfmeas.live.forms import Form

DETECTOR_CALIBRATION = "detector.json"

_SIMULATED = "sim:bridge"
_TYPED = ("frequency", "swr", "imbalance", "voltage")


def start_meter(controller: Controller, form: Form) -> None:
    """With `simulator`, on that. Any browser may set the alarms of a meter that was named."""
    typed = {name: form.text(name) for name in _TYPED}
    watch = controller.meter.watch
    if form.value == "simulator":
        watch = Watch(port=DetectorPort(address=_SIMULATED))
    elif watch is None or form.text("address") not in ("", watch.port.address):
        if not form.text("address"):
            raise InputError("Name the bridge's port first.")
        driver = form.text("driver") or None
        if driver not in (None, *DETECTOR_DRIVERS):
            raise InputError("Choose one of the protocols on offer.")
        watch = Watch(port=DetectorPort(address=form.address(), driver=driver))
    at_hz = form.parsed("frequency", parse_frequency)
    alarms = Alarms(
        swr=form.parsed("swr", RATIO.parse),
        imbalance=form.parsed("imbalance", parse_tolerance),
        voltage_v=form.parsed("voltage", VOLTAGE.parse),
    )
    stored = controller.station.session.folder / DETECTOR_CALIBRATION
    # A simulated station's line must not pass into a real meter's alarms.
    is_apart = controller.station.simulated == (watch.port.bench is None)
    controller.meter.start(
        replace(
            watch,
            at_hz=at_hz,
            alarms=alarms,
            feed=controller.station.line if at_hz and not is_apart else None,
            calibration_file=stored if stored.is_file() else watch.calibration_file,
        )
    )
    port = {"address": watch.port.address, "driver": watch.port.driver or ""}
    if watch.port.address == _SIMULATED:
        port = {name: form.text(name) for name in port}
    controller.remember(forms=controller.station.page.forms | {"meter": typed | port})


def stop_meter(controller: Controller, form: Form) -> None:
    controller.meter.stop()


ACTIONS = (start_meter, stop_meter)
