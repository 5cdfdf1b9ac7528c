"""Choosing the analyzer, the span and the line, and correcting what was typed."""

from hfmeas.core.errors import InputError
from hfmeas.core.text.lengths import format_length
from hfmeas.core.units import LENGTH, POWER, RESISTANCE, format_span, parse_frequency
from hfmeas.drivers.analyzers.grid import frequency_grid
from hfmeas.files.own.catalogue import catalogue_line
from hfmeas.instruments.analyzers import ANALYZER_DRIVERS
from hfmeas.station.drafts import discard_drafts
from hfmeas.station.spans import WHOLE_SPAN
from hfmeas.live.connection import ANY_USB, SIMULATOR, Instrument
from hfmeas.live.controller import Controller
from hfmeas.live.forms import Form
from hfmeas.station.continuity import INSTRUMENT_CHANGED
from hfmeas.station.store import settings_record

_MOST_POINTS = 10_001
_MOST_AVERAGED = 100
_OTHER_CALIBRATION = "The calibration was the other analyzer's, and is off."


def instrument(controller: Controller, form: Form) -> None:
    offered = controller.connection.offered
    if form.value not in map(str, range(len(offered))):
        raise InputError("Choose one of the instruments on offer.")
    _switch(controller, offered[int(form.value)])


def address(controller: Controller, form: Form) -> None:
    named, driver = form.address(), form.text("driver") or None
    if driver not in (None, *ANALYZER_DRIVERS):
        raise InputError("Choose one of the protocols on offer.")
    _switch(controller, Instrument(named, named, driver))


def rescan(controller: Controller, form: Form) -> None:
    connection = controller.connection
    connection.rescan()
    if not connection.found:
        controller.say("No analyzer was found. Check its cable and its switch, or name its port.")
        return
    if connection.chosen in (SIMULATOR, ANY_USB) or controller.trouble:
        _switch(controller, connection.found[0])
    controller.say(f"Found: {', '.join(found.label for found in connection.found)}.")


def _switch(controller: Controller, chosen: Instrument) -> None:
    controller.is_simulator_unasked = False
    if chosen != controller.connection.chosen:
        controller.connection.choose(chosen)
        controller.procedure, controller.shown, controller.trouble = None, None, ""
        # With no sweep of its own, a station cannot tell whose calibration it was given.
        if (
            controller.station.origin is None
            and controller.station.calibration
            and controller.approved
        ):
            controller.station.use_calibration(None, _OTHER_CALIBRATION)
            controller.say(_OTHER_CALIBRATION)
    controller.snapshot, controller.paused = None, False
    controller.sweep()
    if controller.approved is not None and controller.approved is controller.connection.analyzer:
        controller.remember()


def take_over(controller: Controller, form: Form) -> None:
    """Goes on with another analyzer than the station's. The line stays good."""
    if not controller.trouble or controller.trouble_code != INSTRUMENT_CHANGED:
        raise InputError("The analyzer is the station's own.")
    controller.taken_over, controller.trouble = controller.connection.open().origin.instrument, ""
    discard_drafts(controller.station.session)
    controller.station.use_calibration(None, f"Went on with a {controller.taken_over}.")
    controller.say(_OTHER_CALIBRATION)


def span(controller: Controller, form: Form) -> None:
    before = controller.station.settings
    settings = before.changed(
        start_hz=form.parsed("start", parse_frequency),
        stop_hz=form.parsed("stop", parse_frequency),
        points=form.count("points"),
        average=form.count("average"),
    )
    if not (2 <= settings.points <= _MOST_POINTS and 1 <= settings.average <= _MOST_AVERAGED):
        raise InputError(
            f"The page takes 2 to {_MOST_POINTS} points, and averages 1 to {_MOST_AVERAGED} sweeps."
        )
    frequency_grid(settings.start_hz, settings.stop_hz, settings.points, settings.spacing)
    info = controller.connection.analyzer.info if controller.connection.analyzer else None
    if info and not info.min_hz <= settings.start_hz <= settings.stop_hz <= info.max_hz:
        raise InputError(f"The {info.name} covers {format_span(info.min_hz, info.max_hz)}.")
    band = controller.station.page.band
    if settings.changed(average=before.average) != before:
        discard_drafts(controller.station.session)
        band, controller.procedure = WHOLE_SPAN, None
    controller.remember(sweep=settings_record(settings), band=band)
    controller.say(f"Sweeping {format_span(settings.start_hz, settings.stop_hz)}.")


def uncalibrate(controller: Controller, form: Form) -> None:
    controller.station.use_calibration(None, "Turned to the analyzer's own calibration.")


def line(controller: Controller, form: Form) -> None:
    """Only by the catalogue, which opens no file that the request names."""
    named, why = None, "Left the line out."
    if form.value:
        if not form.text("length"):
            raise InputError(f"How long is the {form.value}? Give its length first.")
        length_m = LENGTH.parse(form.text("length"))
        named = catalogue_line(form.value, length_m=length_m)
        why = f"Took the line as {format_length(length_m, 4)} of {named.name}."
    controller.infers_from_next = None
    controller.station.use_line(named, why)
    controller.show_again()
    controller.say(why)


def correct(controller: Controller, form: Form) -> None:
    said = controller.station.correct(
        load_ohm=form.parsed("load", RESISTANCE.parse),
        length_m=form.parsed("length", LENGTH.parse),
        power_w=form.parsed("power", POWER.parse),
    )
    if said:
        controller.results.clear()
        controller.show_again()
        controller.say(" ".join(said))


def prefer(controller: Controller, form: Form) -> None:
    changes: dict[str, object] = {
        key: form.text(key) == "yes" for key in ("feet", "two_wire") if key in form.fields
    }
    if "antenna" in form.fields:
        changes["antenna"] = form.text("antenna")
    if reference_ohm := form.parsed("reference", RESISTANCE.parse):
        changes["reference_ohm"] = reference_ohm
    controller.remember(**changes)
    controller.results.clear()
    controller.show_again()


ACTIONS = (instrument, address, rescan, take_over, span, uncalibrate, line, correct, prefer)
