"""The guided steps, and the tools that follow from them."""

from dataclasses import replace

from hfmeas.core.errors import InputError, InstrumentError
from hfmeas.core.units import LENGTH, RESISTANCE
from hfmeas.instruments.sweeper import Acquisition
from hfmeas.jobs.lines.infer import Hints
from hfmeas.station.guided.procedures import STEPS, Procedure
from hfmeas.station.spans import WHOLE_SPAN
from hfmeas.live.controller import Controller
from hfmeas.live.forms import Form
from hfmeas.live.tools import TOOLS, run_tool, span_for_faults
from hfmeas.station.store import settings_record
from hfmeas.station.guided.steps import NO_CLIMB_STEP, connection_of


def calibrate(controller: Controller, form: Form) -> None:
    band, whole = controller.station.page.band, controller.station.settings
    if band != WHOLE_SPAN and controller.station.calibration is None:
        # A band beyond the span is what this station is about.
        shown = controller.settings_for(band)
        if shown.start_hz > whole.stop_hz or shown.stop_hz < whole.start_hz:
            controller.remember(sweep=settings_record(replace(shown, points=whole.points)))
    _begin(controller, "calibration")


def measure_line(controller: Controller, form: Form) -> None:
    _begin(controller, "line", form.parsed("length", LENGTH.parse))


def infer_line(controller: Controller, form: Form) -> None:
    length_m = form.parsed("length", LENGTH.parse)
    if controller.snapshot is not None and not controller.snapshot.gives_way:
        controller.station.infer_line(controller.snapshot.obtain(), Hints(length_m=length_m))
        controller.show_again()
        controller.say(f"The line is found in {controller.snapshot.label}.")
    else:
        _begin(controller, "antenna", length_m)


def tool(controller: Controller, form: Form) -> None:
    """`measure` begins the tool's guided steps. Without it, what is at hand is worked out."""
    if form.value not in TOOLS:
        raise InputError("There is no such tool.")
    typed = {field.name: form.text(field.name) for field in TOOLS[form.value].fields}
    controller.remember(forms=controller.station.page.forms | {form.value: typed})
    if not (form.text("measure") and form.value in STEPS):
        run_tool(controller, form.value)
    elif (
        form.value == "tdr" and controller.snapshot is not None and not controller.snapshot.is_saved
    ):
        controller.station.keep({"tdr": controller.snapshot.obtain()})
        run_tool(controller, "tdr")
    else:
        _begin(controller, form.value)


def _begin(controller: Controller, kind: str, length_m: float | None = None) -> None:
    controller.procedure = Procedure(kind, controller.station, length_m)
    if controller.snapshot is None:
        controller.shown = None


def waiting(controller: Controller, form: Form) -> tuple[Procedure, str]:
    procedure = controller.procedure
    if procedure is None or procedure.step is None:
        raise InputError("No guided step is waiting.")
    if "load" in form.fields and procedure.step == "cal-load":
        if not form.text("load"):
            raise InputError("Give the load standard's resistance first.")
        procedure.load_ohm = RESISTANCE.parse(form.text("load"))
    return procedure, procedure.step


def step(controller: Controller, form: Form) -> None:
    """Sweeps the current step or, with `keep`, accepts the sweep that was doubted."""
    procedure, name = waiting(controller, form)
    if form.value == "keep" and procedure.doubted:
        procedure.accept(procedure.doubted[0])
    else:
        try:
            taken, controller.trouble = _take(controller, procedure, name), ""
        except InstrumentError as error:
            controller.lose(error)
            return
        procedure.offer(taken)
    finish_if_complete(controller, procedure, name)


def _take(controller: Controller, procedure: Procedure, name: str) -> Acquisition:
    controller.analyzer()
    if controller.procedure is not procedure:
        raise InputError(
            "The analyzer does not suit that station, so this is another. Begin again."
        )
    station, kind = controller.station, procedure.kind
    if (bench := controller.connection.bench) is not None:
        bench.connect("antenna" if name == "tdr" else connection_of(name))
    settings = replace(station.settings, raw=kind == "calibration", s21=kind == "choke")
    if kind == "tdr" and (span := span_for_faults(controller)):
        wide = controller.take(settings.changed(**span), calibrated=False)
        # Some analyzers have no calibration of their own to rely on.
        if wide.raw.provenance.correction != "none" or station.calibration is None:
            return wide
    # The symmetry is measured with no choke, so a calibration behind one does not apply.
    is_elsewhere = kind == "choke" or (kind == "symmetry" and station.page.two_wire)
    return controller.take(settings, calibrated=not (kind == "calibration" or is_elsewhere))


def finish_if_complete(controller: Controller, procedure: Procedure, last: str) -> None:
    if procedure.step is not None:
        return
    station, kind, taken = controller.station, procedure.kind, procedure.taken
    try:
        if kind == "calibration":
            station.calibrate(taken, procedure.load_ohm)
            controller.say(f"Calibrated, with a load of {procedure.load_ohm:g} ohm.")
        elif kind == "line":
            station.measure_line(taken, procedure.length_m)
            controller.say("The line is measured. Connect the antenna.")
        elif kind == "antenna":
            station.infer_line(taken[NO_CLIMB_STEP], Hints(length_m=procedure.length_m))
            controller.say("The line is found.")
        else:
            station.keep(taken)
    except InputError:
        procedure.return_to(last)
        raise
    cancel(controller, Form({}))
    if kind in TOOLS:
        run_tool(controller, kind)
    else:
        controller.results.clear()
        controller.infers_from_next = None
        controller.show_again()


def redo(controller: Controller, form: Form) -> None:
    waiting(controller, Form({}))[0].return_to(form.value)


def leave(controller: Controller, form: Form) -> None:
    """The steps that were taken stay, for when the procedure is begun again."""
    controller.procedure, controller.paused = None, False
    if controller.connection.bench is not None:
        controller.connection.bench.connect("antenna")


def cancel(controller: Controller, form: Form) -> None:
    if controller.procedure is not None:
        controller.procedure.discard()
    leave(controller, form)


ACTIONS = (calibrate, measure_line, infer_line, tool, step, redo, leave, cancel)
