"""`detector read`, `monitor` and `cal`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hfmeas.cli.options.detectors import DetectorConnection, Watching
from hfmeas.cli.options.frequencies import Frequencies
from hfmeas.cli.options.groups import option, parsed, with_groups
from hfmeas.cli.options.lines import LineOptions
from hfmeas.cli.output import JsonOption, Output
from hfmeas.cli.terminal import ask, live_display
from hfmeas.core.errors import InputError
from hfmeas.core.units import (
    DURATION,
    POWER,
    RATIO,
    RESISTANCE,
    VOLTAGE,
    parse_frequency,
    parse_tolerance,
)

if TYPE_CHECKING:
    from hfmeas.instruments.monitor import Alarms

_ALARMS = "Alarms"


@dataclass
class Limits:
    max_swr: Annotated[str | None, option("--max-swr", "SWR", "At the bridge.", _ALARMS)] = None
    max_imbalance: Annotated[
        str | None, option("--max-imbalance", "PERCENT", "Common over differential.", _ALARMS)
    ] = None
    max_voltage: Annotated[
        str | None, option("--max-voltage", "VOLTS", "RMS, anywhere on the line.", _ALARMS)
    ] = None
    max_drift: Annotated[
        str | None, option("--max-drift", "GAMMA", "From --sweep; 0.05 unless given.", _ALARMS)
    ] = None

    def alarms(self, watching: Watching) -> "Alarms":
        from hfmeas.instruments.monitor import Alarms

        if self.max_drift and not watching.sweep:
            raise InputError("--max-drift is measured from the analyzer's sweep: give --sweep.")
        return Alarms(
            drift=parsed(self.max_drift, RATIO.parse) or Alarms.drift,
            swr=parsed(self.max_swr, RATIO.parse),
            imbalance=parsed(self.max_imbalance, parse_tolerance),
            voltage_v=parsed(self.max_voltage, VOLTAGE.parse),
        )


@with_groups
def read(
    *,
    watching: Watching,
    duration: Annotated[str, option("--duration", "TIME", "To average over; 0.5 s.")] = "0.5s",
    line_options: LineOptions,
    limits: Limits,
    output: Output,
) -> None:
    """Read forward, reflected and net power, and SWR, once."""
    from hfmeas.jobs.detector.watch import read_detector

    output.check()
    watch = watching.watch(line_options, output, limits.alarms(watching))
    output.emit(read_detector(watch, DURATION.parse(duration)))


@with_groups
def monitor(
    *,
    watching: Watching,
    interval: Annotated[str, option("--interval", "TIME", "Per reading; 0.1 s.")] = "0.1s",
    duration: Annotated[str | None, option("--duration", "TIME", "Else until Ctrl-C.")] = None,
    count: Annotated[int | None, option("--count", "N", "Stop after so many readings.")] = None,
    log: Annotated[Path | None, option("--output -o", "LOG.csv", "Append each reading.")] = None,
    line_options: LineOptions,
    limits: Limits,
    as_json: JsonOption = False,
) -> None:
    """Watch power and SWR while you transmit, with alarms and a log that survives a crash."""
    from hfmeas.jobs.detector.view import power_line
    from hfmeas.jobs.detector.watch import monitor_detector

    if (log and log.suffix.lower() != ".csv") or (count is not None and count < 1):
        raise InputError("The log's name must end in .csv, and --count be 1 or more.")
    output = Output(as_json=as_json)
    watch = watching.watch(line_options, output, limits.alarms(watching))
    interval_s, duration_s = DURATION.parse(interval), parsed(duration, DURATION.parse)
    with live_display(is_only_use=not (log or count or duration_s)) as show:
        result = monitor_detector(
            watch,
            lambda row, view: show(view, power_line(row), bool(row["alarms"])),
            interval_s=interval_s,
            duration_s=duration_s,
            count=count,
            log=log,
        )
    output.emit(result)


@with_groups
def cal(
    *,
    connection: DetectorConnection,
    power: Annotated[
        list[str] | None, option("--power", "WATTS", "A level; repeat. Else 0.5 to 100 W.")
    ] = None,
    at: Annotated[
        list[str] | None, option("--at", "FREQ", "A frequency; repeat. Else 7.1, 1.9, 28.5 MHz.")
    ] = None,
    band: Annotated[
        list[str] | None, option("--band", "BAND", "Its usual frequency; repeat.")
    ] = None,
    load_z: Annotated[
        str | None, option("--load-z", "OHMS", "The dummy load; else the bridge's nominal.")
    ] = None,
    other_z: Annotated[
        str | None, option("--other-z", "OHMS", "A second load; else twice the first.")
    ] = None,
    power_tolerance: Annotated[
        str, option("--power-tolerance", "PERCENT", "Of the powers you set; 5 %.")
    ] = "5%",
    sweep: Annotated[
        list[Path] | None, option("--sweep", "FILE", "The analyzer's sweep of a load; repeat.")
    ] = None,
    output: Output,
) -> None:
    """Calibrate a detector, step by step. You key the transmitter; hfmeas never does."""
    from hfmeas.jobs.detector.watch import calibrate_detector

    output.check()
    if not output.has(".json"):
        raise InputError("Name the file that is to keep the calibration: -o CAL.json.")
    result = calibrate_detector(
        connection.port(output),
        ask,
        powers_w=[POWER.parse(text) for text in power or ()],
        frequencies_hz=[*map(parse_frequency, at or ()), *Frequencies(band=band).typical_hz()],
        load_ohm=parsed(load_z, RESISTANCE.parse),
        other_ohm=parsed(other_z, RESISTANCE.parse),
        power_tolerance=parse_tolerance(power_tolerance),
        sweep_files=sweep or (),
    )
    output.emit(result)
