"""The options that say which detector is meant, and how to read it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hfmeas.cli.output import Output
from hfmeas.core.units import DECIBELS, POWER, RATIO, RESISTANCE

from .analyzers import Wire
from .frequencies import Frequencies
from .groups import option, parsed, required
from .lines import LineOptions

if TYPE_CHECKING:
    from hfmeas.drivers.detectors.columns import ColumnFormat
    from hfmeas.instruments.detectors import DetectorPort
    from hfmeas.instruments.monitor import Alarms
    from hfmeas.jobs.detector.watch import Watch

_SKETCH = "Home-built sketch"


@dataclass
class DetectorConnection(Wire):
    detector: Annotated[
        str | None, option("--detector", "ADDRESS", "Its port, or sim:bridge or sim:lp100a.")
    ] = None
    fields: Annotated[
        str | None, option("--fields", "NAMES", "Such as -,forward,reflected,a,b,sum.", _SKETCH)
    ] = None
    unit: Annotated[
        str | None, option("--unit", "UNIT", "counts, volts, watts or dbm.", _SKETCH)
    ] = None
    law: Annotated[str | None, option("--law", "LAW", "diode, or log for an AD8307.", _SKETCH)] = (
        None
    )
    full_scale: Annotated[
        str | None, option("--full-scale", "N", "1023 counts or 5 volts unless given.", _SKETCH)
    ] = None
    full_scale_power: Annotated[
        str | None, option("--full-scale-power", "WATTS", "What full scale stands for.", _SKETCH)
    ] = None
    null: Annotated[str | None, option("--null", "OHMS", "The bridge's own; 50.", _SKETCH)] = None

    def port(self, output: Output) -> "DetectorPort":
        from hfmeas.instruments.detectors import DetectorPort

        return DetectorPort(
            address=required(
                self.detector, "Name the detector with --detector, such as sim:bridge."
            ),
            driver=self.driver,
            baud=self.baud,
            timeout_s=self.timeout_s,
            columns=self._columns(),
            record=self.record,
            overwrite=output.force,
        )

    def _columns(self) -> "ColumnFormat | None":
        from hfmeas.drivers.detectors.columns import ColumnFormat

        if not any(
            (self.fields, self.unit, self.law, self.full_scale, self.full_scale_power, self.null)
        ):
            return None
        return ColumnFormat(
            fields=tuple((self.fields or "forward,reflected").lower().replace(",", " ").split()),
            unit=(self.unit or "counts").lower(),
            law=(self.law or "diode").lower(),
            full_scale=parsed(self.full_scale, RATIO.parse),
            full_scale_w=parsed(self.full_scale_power, POWER.parse),
            null_ohm=RESISTANCE.parse(self.null or "50"),
        )


@dataclass
class Watching(DetectorConnection):
    cal: Annotated[Path | None, option("--cal", "CAL.json", "From `detector cal`.")] = None
    at: Annotated[list[str] | None, option("--at", "FREQ", "The transmitter's frequency.")] = None
    band: Annotated[list[str] | None, option("--band", "BAND", "Or its band's usual one.")] = None
    rig: Annotated[
        str | None, option("--rig", "HOST[:PORT]", "Read the frequency from Hamlib's rigctld.")
    ] = None
    directivity: Annotated[
        str | None, option("--directivity", "DB", "If known; else 25 dB, or as calibrated.")
    ] = None
    sweep: Annotated[
        Path | None,
        option("--sweep", "FILE", "The analyzer's sweep of the shack end, or a session."),
    ] = None

    def watch(self, line_options: LineOptions, output: Output, alarms: "Alarms") -> "Watch":
        from hfmeas.jobs.detector.watch import Watch

        at_hz = Frequencies(self.at, self.band).one("A detector's reading")
        return Watch(
            port=self.port(output),
            calibration_file=self.cal,
            feed=line_options.feed_if_given(at_hz),
            at_hz=at_hz,
            rig=self.rig,
            directivity_db=parsed(self.directivity, DECIBELS.parse),
            alarms=alarms,
            sweep_file=self.sweep,
        )
