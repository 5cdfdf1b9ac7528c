"""Making a calibration."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from hfmeas.calibration.sol import Calibration, Standards
from hfmeas.core import units
from hfmeas.core.checks.sweeps import where
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref
from hfmeas.jobs.inputs.connection import Sources
from hfmeas.jobs.inputs.files import SweepField
from hfmeas.jobs.inputs.sources import Steps
from hfmeas.jobs.inputs.standards import USUAL_ENDS, Ends, step_file
from hfmeas.jobs.requests.fields import Impedance, Number, Switch, option, switch
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.requests.syntax import TOLERANCE, size
from hfmeas.jobs.result import Result
from hfmeas.station.guided.operator import Operator

from .view import calibration_view

_DELAY = size("TIME", units.DURATION)
_STEPS = {"cal-short": "short", "cal-open": "open", "cal-load": "load"}


class Kit(Ends, heading="Standards", page=USUAL_ENDS):
    load_ohm: Impedance = Ends.load_ohm.but(label="This load's resistance", form_name="load")
    load_tolerance: Number = option(
        TOLERANCE, "--load-tolerance", "95 % bound of the load's value."
    )
    open_delay_s: Number = option(_DELAY, "--open-delay", "One way.")
    short_delay_s: Number = option(_DELAY, "--short-delay", "One way.")
    load_delay_s: Number = option(_DELAY, "--load-delay", "One way.")


class CalibrateRequest(Reported[Calibration], Sources, Kit, page=USUAL_ENDS):
    """Make a calibration from sweeps of a short, an open and a load."""

    main_fields = ("vna", "short", "open", "load", "load_ohm", "output")

    short: SweepField = step_file("--short", "The sweep of the short.")
    open: SweepField = step_file("--open", "The sweep of the open.")
    load: SweepField = step_file("--load", "The sweep of the known load.")
    via_bridge: Switch = switch(
        "--via-bridge", "Read reflection as S21, through a return-loss bridge."
    )

    def run(self, operator: Operator) -> Result:
        if self.calibration is not None:
            raise InputError(
                f"A calibration is made from raw sweeps: leave out {ref('calibration')}."
            )
        asked = self.with_own(self.load, "load_ohm")
        kit = {name: getattr(asked, name) for name in asked.given_of(Kit)}
        standards: Steps
        if self.vna is None:
            standards = self.files_or_guided(_STEPS, None, operator)
        elif self.is_given(*_STEPS.values()) or not self.writes(".json"):
            raise InputError(
                f"With {ref('vna')}, give no files of standards, and name the result: "
                f"{ref(output='CAL.json')}."
            )
        else:
            from hfmeas.jobs.inputs.analyzer import Guided

            # The calibration's own file keeps the raw sweeps.
            settings = self.settings(raw=True, s21=self.via_bridge)
            guided = Guided(list(_STEPS), self.analyzer(settings, operator, keep_raw=False))
            standards, kit["load_ohm"] = guided.with_kit(kit, is_load_stated="load_ohm" in kit)
        result = self._from(standards, Standards(**kit))
        if not self.writes(".json"):
            operator.tell(f"To keep this calibration, add {ref(output='CAL.json')}.")
        return result

    def _from(self, standards: Steps, described: Standards) -> Result:
        def made_from(sweeps: Mapping[str, Sweep]) -> Calibration:
            if self.via_bridge:
                for sweep in sweeps.values():
                    sweep.required_s21()
            short, open_end, load = (sweeps[step] for step in _STEPS)
            return Calibration(
                short=short,
                open=open_end,
                load=load,
                standards=described,
                via_bridge=self.via_bridge,
            )

        sweeps, notices = standards.obtain()
        calibration = made_from(sweeps)
        while again := _steps_to_repeat(standards, calibration):
            sweeps = {**sweeps, **again.obtain()[0]}
            calibration = made_from(sweeps)
        return calibration_result(calibration).after(notices)


calibrate = public_function(CalibrateRequest, "calibrate")


def calibration_result(calibration: Calibration) -> Result:
    from hfmeas.files.own.calibrations import write_calibration

    table, writer = calibration.to_table(), partial(write_calibration, calibration)
    result = Result(table, [calibration_view(table)], {".json": writer}, product=calibration)
    return result.citing(*calibration.sweeps.values())


def _steps_to_repeat(standards: Steps, calibration: Calibration) -> Steps | None:
    """The standards that have spikes, if somebody is there who wants to sweep them again."""
    if not calibration.spikes:
        return None
    from hfmeas.jobs.inputs.analyzer import Guided

    if not isinstance(standards, Guided):
        return None
    port, operator = standards.analyzer.port, standards.analyzer.operator
    # A transcript holds one connection, and sweeping again opens another.
    if port.bench is not None or port.is_replay or port.record is not None:
        return None
    steps = []
    for name, spikes in calibration.spikes.items():
        operator.tell(f"The {name} has a spike {where(calibration.frequency_hz, spikes)}.")
        if operator.ask("Enter sweeps it again; k keeps this one.") != "k":
            steps.append(f"cal-{name}")
    return replace(standards, steps=steps) if steps else None
