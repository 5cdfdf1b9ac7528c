"""The page's tools: each is a few fields, perhaps some guided steps, and one job."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hfmeas.core.errors import InputError
from hfmeas.core.units import (
    LENGTH,
    RATIO,
    RESISTANCE,
    VOLTAGE,
    parse_diameter,
    parse_impedance,
    parse_velocity_factor,
)
from hfmeas.jobs.advice.tasks import Search, find_best_feeder, find_tuner
from hfmeas.jobs.balance.impedance import Judging, find_symmetry
from hfmeas.jobs.balance.transmission import measure_choke
from hfmeas.jobs.inputs.sources import EachStep, GivenSweep
from hfmeas.jobs.result import Result
from hfmeas.station.guided.procedures import STEPS
from hfmeas.jobs.stress.task import find_stress
from hfmeas.jobs.tdr.task import Stated, find_faults, span_for, state_known_line
from hfmeas.line.base import Line

from .controller import Controller
from .forms import Form

_USUAL_POWER_W = 100.0
_LONG_LINE_M = 50.0


@dataclass(frozen=True)
class Field:
    """`choices` maps each value to its label. The `unit` "length" is metres or feet."""

    name: str
    label: str
    hint: str = ""
    unit: str = ""
    choices: Mapping[str, str] | None = None


@dataclass(frozen=True)
class Tool:
    title: str
    about: str
    run: Callable[[Controller, Form], Result]
    fields: Sequence[Field] = ()


def _power_w(controller: Controller) -> float:
    return controller.station.session.manifest.power_w or _USUAL_POWER_W


def _line(controller: Controller) -> Line:
    if controller.station.line is None:
        raise InputError("This needs the line. Find, measure or name it under Set up.")
    return controller.station.line


def _on_show(controller: Controller) -> GivenSweep:
    taken = controller.current().taken
    notices = controller.station.notices_for(taken.corrected, is_whole=False)
    return GivenSweep(taken.corrected, (*taken.warnings, *notices))


def _measured(controller: Controller, kind: str) -> EachStep:
    session = controller.station.session
    if not is_measured(controller, kind):
        raise InputError("Press Measure first.")
    return EachStep.in_hand({step: session.corrected(step) for step in STEPS[kind]})


def is_measured(controller: Controller, kind: str) -> bool:
    return kind in STEPS and all(map(controller.station.session.has, STEPS[kind]))


def _tuner(form: Form) -> dict[str, Any] | None:
    networks = form.text("networks") or "any"
    return None if networks == "none" else {"networks": networks, "usual_parts": True}


def _stated(controller: Controller, form: Form) -> Stated:
    return state_known_line(
        controller.station.line,
        velocity_factor=form.parsed("vf", parse_velocity_factor),
        length_m=form.parsed("length", LENGTH.parse),
    )


def span_for_faults(controller: Controller) -> dict[str, Any]:
    """Empty where the station's own span and calibration are to be used."""
    form = Form(controller.station.page.forms.get("tdr", {}))
    # Behind a choke, only the station's calibration is at the line's input.
    if form.text("span") == "station" or (
        controller.station.page.two_wire and controller.station.calibration
    ):
        return {}
    stated = _stated(controller, form)
    span = span_for(stated) or span_for(replace(stated, length_m=_LONG_LINE_M))
    return span | {
        "stop_hz": min(span["stop_hz"], controller.analyzer().info.max_hz),
        "spacing": "linear",
    }


def _faults(controller: Controller, form: Form) -> Result:
    return find_faults(_measured(controller, "tdr").sources["tdr"], _stated(controller, form))


def _symmetry(controller: Controller, form: Form) -> Result:
    judging = Judging(choke=form.parsed("choke", parse_impedance), power_w=_power_w(controller))
    return find_symmetry(_measured(controller, "symmetry"), judging)


def _choke(controller: Controller, form: Form) -> Result:
    target_ohm = form.parsed("target", RESISTANCE.parse)
    return measure_choke(_measured(controller, "choke"), target_ohm=target_ohm)


def _best_tuner(controller: Controller, form: Form) -> Result:
    tuner, balun = _tuner(form) or {}, _balun(form)
    return find_tuner(
        _on_show(controller),
        controller.station.line,
        tuner=tuner,
        balun=balun,
        power_w=_power_w(controller),
    )


def _balun(form: Form) -> str | None:
    """Only from the list: other texts can name a file."""
    if form.text("balun") not in _BALUNS:
        raise InputError("Choose one of the baluns on offer.")
    return form.text("balun") or None


def _stress(controller: Controller, form: Form) -> Result:
    return find_stress(
        _on_show(controller),
        _line(controller),
        power_w=_power_w(controller),
        duty_cycle=form.parsed("duty", RATIO.parse) or 1.0,
        max_voltage_v=form.parsed("voltage", VOLTAGE.parse),
        conductor_diameter_m=form.parsed("conductor", parse_diameter),
    )


def _best_length(controller: Controller, form: Form) -> Result:
    search = Search(
        shortest_m=form.parsed("shortest", LENGTH.parse),
        longest_m=form.parsed("longest", LENGTH.parse),
    )
    tuner = _tuner(Form({"networks": form.text("networks") or "l"}))
    return find_best_feeder(
        _on_show(controller),
        _line(controller),
        search,
        tuner=tuner,
        balun=_balun(form),
        power_w=_power_w(controller),
    )


def _line_report(controller: Controller, form: Form) -> Result:
    if (found := controller.station.findings.found_line) is None:
        raise InputError("The line has been neither found nor measured. Do that under Set up.")
    return found


_BALUNS = {"": "none", "1": "1:1", "4": "4:1", "9": "9:1"}
_BALUN = Field("balun", "Balun after the tuner", choices=_BALUNS)
_TDR_SPANS = {"": "wide, unless behind a choke", "station": "the station's span"}
_NETWORKS = {"l": "L", "t": "T", "pi": "Pi"}

TOOLS = {
    "tdr": Tool(
        "Faults (TDR)",
        "Finds the line's length, and where it is damaged. Empty fields are taken from your line. "
        "A wide sweep relies on the analyzer's own calibration.",
        _faults,
        [
            Field("vf", "Velocity factor", "0.66"),
            Field("length", "Length", unit="length"),
            Field("span", "Sweep", choices=_TDR_SPANS),
        ],
    ),
    "symmetry": Tool(
        "Symmetry",
        "Three sweeps show how evenly a two-wire line and its antenna are balanced.",
        _symmetry,
        [Field("choke", "Your choke, if any", "5000", "ohm")],
    ),
    "choke": Tool(
        "Choke",
        "Measures a common-mode choke between the analyzer's two ports.",
        _choke,
        [Field("target", "Should reach", "1000", "ohm")],
    ),
    "tuner": Tool(
        "Tuner",
        "Settings and losses of an ordinary tuner, for the sweep on show.",
        _best_tuner,
        [Field("networks", "Tuner", choices={"any": "the best"} | _NETWORKS), _BALUN],
    ),
    "stress": Tool(
        "Power",
        "Voltage, current and heat on the line, and the most power that it stands.",
        _stress,
        [
            Field("duty", "Duty cycle", "100", "%"),
            Field("voltage", "Voltage limit, RMS", "the maker's", "V"),
            Field("conductor", "Wire", "2mm or 14AWG"),
        ],
    ),
    "length": Tool(
        "Best length",
        "The length of line that loses least on your worst band, tuner included.",
        _best_length,
        [
            Field("shortest", "At least", "as now", "length"),
            Field("longest", "At most", "", "length"),
            Field("networks", "Tuner", choices=_NETWORKS | {"none": "none"}),
            _BALUN,
        ],
    ),
    "line-report": Tool("The line", "Its Z0, velocity factor and loss.", _line_report),
}


def run_tool(controller: Controller, name: str) -> None:
    """With the fields as they were last typed."""
    controller.results.pop(name, None)
    result = TOOLS[name].run(controller, Form(controller.station.page.forms.get(name, {})))
    controller.results_made += 1
    controller.results[name] = controller.results_made, result
