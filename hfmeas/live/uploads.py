"""Files that are dropped on the page. Their content says what they are; their name is only text."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.files.atomic import write_atomically
from hfmeas.files.own.calibrations import read_calibration
from hfmeas.files.own.detector_calibrations import read_detector_calibration
from hfmeas.files.own.lines import read_line
from hfmeas.files.sweeps import IS_CALIBRATION, read_sweep
from hfmeas.instruments.sweeper import Acquisition, Settings
from hfmeas.jobs.inputs.files import TableFormat
from hfmeas.station.drafts import discard_drafts
from hfmeas.station.spans import WHOLE_SPAN
from hfmeas.station.store import settings_record

from .actions.bridge import DETECTOR_CALIBRATION
from .actions.steps import finish_if_complete, waiting
from .controller import Controller
from .display.shown import Snapshot
from .forms import FORMS, Form

MOST_UPLOAD_BYTES = 8 * 2**20

# More than this would take the page seconds to work out after each click.
_MOST_POINTS = 50_000


def take_in(controller: Controller, form: Form, content: bytes) -> None:
    name = "".join(c for c in re.split(r"[/\\]", form.text("name"))[-1] if c.isprintable())[-80:]
    suffix = re.search(r"\.[A-Za-z0-9]{1,5}$", name)
    with tempfile.TemporaryDirectory(prefix="hfmeas-") as folder:
        path = Path(folder) / f"upload{suffix[0] if suffix else ''}"
        path.write_bytes(content)
        try:
            _take_in(controller, form, path, name or "the file")
        except InputError as error:
            raise InputError(str(error).replace(str(path), name), code=error.code) from None


def _take_in(controller: Controller, form: Form, path: Path, name: str) -> None:
    head = path.read_bytes()[:200].replace(b"\0", b"")
    if b'"hfmeas-line"' in head:
        controller.station.use_line(read_line(path), f"Took the line from {name}.")
        controller.show_again()
        controller.say(f"The line is that of {name}.")
    elif b'"hfmeas-detector-calibration"' in head:
        read_detector_calibration(path)
        target = controller.station.settle() / DETECTOR_CALIBRATION
        write_atomically(target, path.read_bytes(), overwrite=True)
        controller.say(f"The meter will use {name} when it is next started.")
    else:
        try:
            sweep = read_sweep(path, **TableFormat(**form.given(FORMS["file"])).table_format)
        except InputError as error:
            if error.code != IS_CALIBRATION:
                raise
            _use_calibration(controller, path, name)
        else:
            _use_sweep(
                controller, form, replace(sweep, provenance=replace(sweep.provenance, source=name))
            )


def _use_calibration(controller: Controller, path: Path, name: str) -> None:
    calibration = read_calibration(path)
    controller.station.use_calibration(calibration, f"Took the calibration from {name}.")
    discard_drafts(controller.station.session)
    controller.remember(sweep=settings_record(Settings.suiting(calibration)), band=WHOLE_SPAN)
    controller.say(f"The calibration and the span are those of {name}.")


def _use_sweep(controller: Controller, form: Form, sweep: Sweep) -> None:
    """For the guided step that is waiting; else it is shown."""
    name = sweep.provenance.source
    if len(sweep) > _MOST_POINTS:
        raise InputError(f"{name} has over {_MOST_POINTS} points. Use the command line for it.")
    wizard = controller.wizard
    controller.keep_apart(simulated=sweep.provenance.simulated)
    if wizard is not None and controller.wizard is wizard:
        step = waiting(controller, form)[1]
        is_standard = wizard.course.kind == "calibration"
        wizard.offer(
            Acquisition(sweep, sweep) if is_standard else controller.station.as_taken(sweep)
        )
        finish_if_complete(controller, wizard, step)
        return
    taken = controller.station.as_taken(sweep)
    controller.remember(band=WHOLE_SPAN)
    controller.show_snapshot(Snapshot(name, lambda: controller.station.corrected_again(taken)))
