"""Choosing the analyzer, the span and the line, and correcting what was typed."""

from dataclasses import replace

from hfmeas.antenna.kinds import KINDS
from hfmeas.core.bands import in_region
from hfmeas.core.errors import InputError
from hfmeas.core.units import RESISTANCE, format_span
from hfmeas.drivers.analyzers.grid import frequency_grid
from hfmeas.instruments.analyzers import ANALYZER_DRIVERS
from hfmeas.jobs.inputs.connection import AnalyzerAddress, Sweeping
from hfmeas.jobs.inputs.feed import Feed
from hfmeas.jobs.inputs.shared import AntennaKind, Power, SwrReference
from hfmeas.jobs.inputs.sources import Errors
from hfmeas.jobs.requests.request import Region
from hfmeas.line.description import describe_line
from hfmeas.live.connection import ANY_USB, SIMULATOR, Instrument
from hfmeas.live.controller import Controller
from hfmeas.live.forms import FORMS, Form, on_page
from hfmeas.station.continuity import INSTRUMENT_CHANGED
from hfmeas.station.drafts import discard_drafts
from hfmeas.station.spans import WHOLE_SPAN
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
    form.require_local()
    if form.text("driver") not in ("", *ANALYZER_DRIVERS):
        raise InputError("Choose one of the protocols on offer.")
    port = AnalyzerAddress(**form.given(FORMS["address"])).analyzer_port()
    chosen = Instrument(port.address, port.address, port.driver, port.baud, port.timeout_s)
    _switch(controller, chosen)
    if not controller.trouble:
        controller.remember_form("address", form.typed(FORMS["address"]))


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
        controller.wizard, controller.shown, controller.trouble = None, None, ""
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
    settings = before.changed(**Sweeping(**form.given(FORMS["span"])).stated_settings)
    # Unlike the others, these two can be taken back.
    if "log" in form.fields and not form.read(Sweeping.log):
        settings = replace(settings, spacing="linear")
    if "bandwidth" in form.fields:
        settings = replace(settings, bandwidth_hz=form.read(Sweeping.bandwidth_hz))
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
        band, controller.wizard = WHOLE_SPAN, None
    controller.remember(sweep=settings_record(settings), band=band)
    controller.say(f"Sweeping {format_span(settings.start_hz, settings.stop_hz)}.")


def uncalibrate(controller: Controller, form: Form) -> None:
    controller.station.use_calibration(None, "Turned to the analyzer's own calibration.")


def line(controller: Controller, form: Form) -> None:
    """By its name in the catalogue, by its `figures`, or with neither none."""
    named, why = None, "Left the line out."
    if form.value:
        name = "" if form.value == "figures" else form.value
        if not form.text("length"):
            raise InputError(f"How long is the {name or 'line'}? Give its length first.")
        named = Feed(**Form({**form.fields, "line": name}).given(on_page(Feed))).built_line()
        why = f"Took the line as {describe_line(named)}."
        controller.remember_form("line", form.typed(FORMS["line"]))
    controller.infers_from_next = None
    controller.station.use_line(named, why)
    controller.show_again()
    controller.say(why)


def correct(controller: Controller, form: Form) -> None:
    said = controller.station.correct(
        load_ohm=RESISTANCE.parse(load) if (load := form.text("load")) else None,
        length_m=Feed(length_m=form.read(Feed.length_m)).metres,
        power_w=form.read(Power.power_w),
    )
    if said:
        controller.results.clear()
        controller.show_again()
        controller.say(" ".join(said))


def errors(controller: Controller, form: Form) -> None:
    controller.station.state_errors(**Errors(**form.given(FORMS["errors"])).errors)
    controller.results.clear()
    controller.show_again()


def prefer(controller: Controller, form: Form) -> None:
    changes: dict[str, object] = {
        key: form.text(key) == "yes" for key in ("feet", "two_wire") if key in form.fields
    }
    station = controller.station
    if "antenna" in form.fields and (kind := form.read(AntennaKind.kind)) != station.kind:
        changes |= {"antenna": "dipole", "before_cut": None}
        station.note(
            f"The antenna is {KINDS[kind].title if kind else 'of no known kind'}.", kind=kind
        )
    if "region" in form.fields:
        region = form.read(Region.region)
        station.note(
            f"The bands are those of {f'IARU region {region}' if region else 'any region'}.",
            region=region,
        )
    if reference_ohm := form.read(SwrReference.reference_ohm):
        changes["reference_ohm"] = reference_ohm
    controller.remember(**changes)
    controller.results.clear()
    with in_region(station.session.manifest.region):
        controller.show_again()


ACTIONS = (instrument, address, rescan, take_over, span, uncalibrate, line, correct, errors, prefer)
