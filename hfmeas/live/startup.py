"""Where the page begins: which station is reopened, and on which analyzer."""

from hfmeas.core.errors import InputError
from hfmeas.instruments.addresses import is_simulated
from hfmeas.jobs.detector.watch import Watch
from hfmeas.jobs.lines.infer import Knowledge
from hfmeas.jobs.stations.opening import Opening

from .connection import SIMULATOR, Connection, Instrument
from .controller import Controller
from .meter import LiveMeter


def open_controller(
    opening: Opening,
    instrument: Instrument | None,
    known: Knowledge | None = None,
    detector: Watch | None = None,
) -> Controller:
    """`known` is of a line that is to be found in the first sweep, in a new station."""
    connection = Connection(instrument)
    station, message = opening.last() if known is None else (opening.new(), "")
    controller = Controller(
        opening, station, connection, LiveMeter(), message, infers_from_next=known
    )
    if instrument is None:
        _choose_analyzer(controller)
    if station.has_antenna:
        try:
            controller.show_saved(gives_way=True)
        except InputError as error:
            controller.say(str(error))
    if detector is not None:
        controller.meter.start(detector)
    return controller


def _choose_analyzer(controller: Controller) -> None:
    """A port that is only remembered is not opened: it may be a transmitter's by now."""
    connection, station = controller.connection, controller.station
    known = [found for found in connection.found if found.address == station.page.address]
    is_real = station.simulated is False or (
        bool(station.page.address) and not is_simulated(station.page.address)
    )
    if connection.found:
        connection.choose((known or connection.found)[0])
    elif not is_real:
        connection.choose(SIMULATOR)
        controller.is_simulator_unasked = True
