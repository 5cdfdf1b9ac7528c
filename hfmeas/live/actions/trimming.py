"""Trimming: the target, and each cut, from which the next advice learns."""

from hfmeas.core.bands import band_name
from hfmeas.core.errors import InputError
from hfmeas.core.text.lengths import format_length
from hfmeas.core.units import LENGTH
from hfmeas.files.own.pages import BeforeCut
from hfmeas.jobs.result import Result
from hfmeas.jobs.trim.task import Trimming
from hfmeas.live.controller import Controller
from hfmeas.live.forms import Form

from . import viewing


def target(controller: Controller, form: Form) -> None:
    """An arm that is typed anew is a correction, so what was learnt from the old one goes."""
    page, changes = controller.station.page, dict[str, object]()
    if "arm" in form.fields:
        changes |= {"arm_m": form.read(Trimming.arm_m), "before_cut": None}
    target_hz = form.read(Trimming.target_hz)
    if "target" in form.fields:
        changes["target_hz"] = target_hz
    controller.remember(**changes)
    if target_hz and (band := band_name(target_hz, margin=0.02)) and band != page.band:
        viewing.band(controller, Form({"value": band}))
    controller.show_again()


def before_cut(controller: Controller, form: Form) -> None:
    """The resonance must be noted now: once the wire is cut, it is gone."""
    advice = controller.current().advice
    if not isinstance(advice, Result):
        raise InputError(advice or "Give the target first.")
    summary = advice.table.summary
    if controller.snapshot is None:
        viewing.save(controller, form)
    viewing.hold_current(controller)
    noted = BeforeCut(
        arm_m=summary["arm_m"], resonance_hz=summary["resonance_hz"], advised_m=summary["change_m"]
    )
    controller.remember(before_cut=noted)
    controller.say("Noted. Now change the wire, hang it up again, and say how much you changed.")


def after_cut(controller: Controller, form: Form) -> None:
    """`value` is `cut` or `added`; with neither, nothing was done."""
    noted = controller.station.page.before_cut
    if noted is None or noted.advised_m is None:
        raise InputError("No cut is under way.")
    if form.value not in ("cut", "added"):
        controller.remember(before_cut=None)
        return
    amount_m = LENGTH.parse(form.text("amount"))
    arm_m = noted.arm_m + (amount_m if form.value == "added" else -amount_m)
    if not 0 < arm_m < 2 * noted.arm_m:
        raise InputError(f"That is more than the whole arm of {format_length(noted.arm_m, 4)}.")
    if (bench := controller.connection.bench) is not None:
        _set_simulated_arm(controller, bench.description.antenna.arm_length_m + arm_m - noted.arm_m)
    controller.remember(arm_m=arm_m, before_cut=noted.model_copy(update={"advised_m": None}))
    done = f"{form.value.capitalize()} {format_length(amount_m)}"
    controller.station.note(f"{done}: the arm is now {format_length(arm_m, 4)}.")
    # The sweep on show may be from before the cut, and would teach nonsense.
    viewing.go_live(controller, form)
    controller.say(f"{done}. The next advice learns from it.")


def trim(controller: Controller, form: Form) -> None:
    _set_simulated_arm(controller, LENGTH.parse(form.value))


def _set_simulated_arm(controller: Controller, arm_m: float) -> None:
    if controller.connection.bench is None:
        raise InputError("Only the simulated antenna can be trimmed from here.")
    controller.connection.bench.trim(arm_m)
    controller.remember(simulated_arm_m=arm_m)


ACTIONS = (target, before_cut, after_cut, trim)
