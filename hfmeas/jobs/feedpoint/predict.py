"""From a known antenna to the shack end of its feed."""

from __future__ import annotations

from dataclasses import replace

from hfmeas.analysis.feedpoint import ends
from hfmeas.analysis.feedpoint.result import Feedpoint
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.jobs.inputs.antenna import Antenna
from hfmeas.jobs.inputs.dipole import Dipole
from hfmeas.jobs.inputs.files import SweepField, sweep_argument
from hfmeas.jobs.inputs.shack import ShackEnd, ThroughFeed
from hfmeas.jobs.inputs.shared import Power, SwrReference
from hfmeas.jobs.requests.fields import Fields, positional
from hfmeas.jobs.requests.python import public_function
from hfmeas.jobs.requests.request import Reported
from hfmeas.jobs.result import Result, touchstone_writers
from hfmeas.station.guided.operator import Operator

from .radiation import with_radiation
from .radiation_view import radiation_view
from .view import feedpoint_view


class _AntennaArgument(Fields):
    antenna: SweepField = positional(
        sweep_argument("The antenna's own sweep, or a station's folder."),
        kw_only=False,
        default=None,
    )


class PredictRequest(
    Reported[Feedpoint], Antenna, ThroughFeed, SwrReference, Power, _AntennaArgument
):
    """Predict the shack end and the losses for a known antenna, and a modelled dipole's gain."""

    main_fields = (
        "line",
        "length_m",
        "impedance_ohm",
        "at_hz",
        "dipole_arm_m",
        "height_m",
        "power_w",
        "output",
    )
    more_suffixes = (".s1p",)

    def run(self, operator: Operator) -> Result:
        # A station's errors are those of its shack end, and not of its antenna.
        asked = self.with_own(self.antenna, "power_w").with_line_of(self.antenna)
        source, model = asked.antenna_source(asked.antenna, at_antenna=True), None
        if isinstance(source, Dipole):
            line, model = asked.built_line(asked.wanted), source.model()
            given = ShackEnd(model.sweep, line, source.notices)
        else:
            given = asked.through_feed(source, asked.wanted, at_antenna=True)
        found = ends.predict(
            given.sweep,
            given.line,
            power_w=asked.power_w,
            reference_ohm=asked.reference_ohm,
            **asked.errors_or_exact,
        )
        table = found.to_table()
        views = [feedpoint_view(table, predicted=True)]
        if model is not None:
            table = with_radiation(table, model)
            views.append(radiation_view(table))

        def shack_end() -> Sweep:
            predicted = Sweep.from_impedance(found.frequency_hz, found.input_impedance_ohm)
            name = "antenna" if given.sweep.provenance.simulated else "line"
            return replace(predicted, provenance=Provenance().resting_on(found.data_kind, name))

        result = Result(table, views, touchstone_writers(shack_end), product=found)
        return result.citing(given.sweep, line=given.line).after(given.notices)


predict = public_function(PredictRequest, "predict")
