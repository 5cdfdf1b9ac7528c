"""What is on show: the band, the charts and the markers; holding and saving a trace."""

from hfmeas.core.bands import band_named
from hfmeas.core.errors import InputError
from hfmeas.core.units import parse_radio_frequency
from hfmeas.live.controller import Controller
from hfmeas.live.display.charts import CHARTS, every_chart
from hfmeas.live.display.markers import MOST_MARKERS
from hfmeas.live.forms import Form
from hfmeas.station.spans import WHOLE_SPAN, step_of_band


def band(controller: Controller, form: Form) -> None:
    name = WHOLE_SPAN if form.value == WHOLE_SPAN else band_named(form.value).name
    if controller.snapshot is None:
        controller.settings_for(name)
        controller.shown, controller.paused = None, False
    controller.remember(band=name)
    controller.show_again()


def pause(controller: Controller, form: Form) -> None:
    controller.paused = not controller.paused


def go_live(controller: Controller, form: Form) -> None:
    controller.snapshot, controller.shown, controller.paused = None, None, False
    controller.station.check_line_again()


def hold(controller: Controller, form: Form) -> None:
    if controller.held:
        controller.held = ()
    else:
        hold_current(controller)


def hold_current(controller: Controller) -> None:
    controller.held = every_chart(controller.current(), controller.station.page)


def charts(controller: Controller, form: Form) -> None:
    if not set(chosen := form.value.split()) <= set(CHARTS):
        raise InputError("Choose from the charts on offer.")
    controller.remember(charts=chosen)


def marker(controller: Controller, form: Form) -> None:
    """Adds one, or with no frequency clears them all."""
    markers_hz = (
        [*controller.station.page.markers_hz, parse_radio_frequency(form.value)]
        if form.value
        else []
    )
    controller.remember(markers_hz=markers_hz[-MOST_MARKERS:])
    controller.show_again()


def unmark(controller: Controller, form: Form) -> None:
    numbered = enumerate(controller.station.page.markers_hz, 1)
    controller.remember(markers_hz=[hz for number, hz in numbered if str(number) != form.value])
    controller.show_again()


def save(controller: Controller, form: Form) -> None:
    taken, step = controller.current().taken, step_of_band(controller.station.page.band)
    if controller.snapshot is not None:
        if controller.snapshot.is_saved:
            raise InputError("That is saved already.")
        taken, step = controller.snapshot.obtain(), step_of_band(WHOLE_SPAN)
    left = controller.station.save(step, taken)
    controller.say(
        " ".join([f"Saved in {controller.station.folder}.", *(notice.message for notice in left)])
    )


ACTIONS = (band, pause, go_live, hold, charts, marker, unmark, save)
