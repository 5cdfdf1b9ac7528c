"""Taking a sweep."""

from __future__ import annotations

from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref
from hfmeas.jobs.inputs.connection import Sources
from hfmeas.jobs.inputs.frequencies import Frequencies
from hfmeas.jobs.inputs.sources import Errors
from hfmeas.jobs.requests.fields import Switch, switch
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.result import TOUCHSTONE_SUFFIXES, Result
from hfmeas.station.guided.operator import Operator

from .show import show_sweep


class SweepRequest(Reported[Sweep], Errors, Sources, Frequencies):
    """Take a sweep from an analyzer."""

    main_fields = ("vna", "start_hz", "stop_hz", "points", "band", "calibration", "output")
    more_suffixes = TOUCHSTONE_SUFFIXES

    raw: Switch = switch("--raw", "Bypass the analyzer's own correction.", heading="Sweep")
    s21: Switch = switch("--s21", "Measure S21 too; writing an .s2p file does so.", heading="Sweep")

    def run(self, operator: Operator) -> Result:
        s21 = self.s21 or self.writes(".s2p")
        if s21 and self.writes(".s1p"):
            raise InputError("An .s1p file has no room for S21. End the name in .s2p.")
        if self.raw and self.calibration:
            raise InputError(
                f"{ref('calibration')} decides by itself on the analyzer's correction: "
                f"leave out {ref('raw')}."
            )
        keep_raw = self.calibration is not None or not self.writes(*TOUCHSTONE_SUFFIXES)
        settings = self.settings(raw=self.raw, s21=s21)
        source = self.analyzer(settings, operator, keep_raw=keep_raw, at=self.wanted)
        return show_sweep(source, **self.errors)


sweep = public_function(SweepRequest, "sweep")
