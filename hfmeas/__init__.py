"""Measure HF feedlines and antennas from the shack end. docs/api.md lists what is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hfmeas.analysis.feedpoint import feedpoint, predict
    from hfmeas.analysis.feedpoint_result import Feedpoint
    from hfmeas.analysis.tdr import tdr
    from hfmeas.bench.connect import open_analyzer
    from hfmeas.calibration.line_measurement import LineMeasurement
    from hfmeas.calibration.open_short import measure_line
    from hfmeas.calibration.return_loss import line_loss
    from hfmeas.calibration.sol import Calibration, Standards
    from hfmeas.drivers.analyzer import Analyzer
    from hfmeas.errors import HfmeasError, InputError, InstrumentError, Notice
    from hfmeas.files.calibrations import read_calibration, write_calibration
    from hfmeas.files.lines import read_line, write_line
    from hfmeas.files.sweeps import read_sweep, write_sweep
    from hfmeas.line.base import Line
    from hfmeas.line.nominal import DatasheetLine, LossCurve, Tolerances
    from hfmeas.sim_instruments.bench import SimulatedBench
    from hfmeas.sweep import Provenance, Sweep
    from hfmeas.table import Table
    from hfmeas.uncertainty import Interval

__all__ = [
    "Analyzer",
    "Calibration",
    "DatasheetLine",
    "Feedpoint",
    "HfmeasError",
    "InputError",
    "InstrumentError",
    "Interval",
    "Line",
    "LineMeasurement",
    "LossCurve",
    "Notice",
    "Provenance",
    "SimulatedBench",
    "Standards",
    "Sweep",
    "Table",
    "Tolerances",
    "feedpoint",
    "line_loss",
    "measure_line",
    "open_analyzer",
    "predict",
    "read_calibration",
    "read_line",
    "read_sweep",
    "tdr",
    "write_calibration",
    "write_line",
    "write_sweep",
]

# Each name is imported on first use, so that the program starts quickly.
_HOMES = {
    "analysis.feedpoint": ("feedpoint", "predict"),
    "analysis.feedpoint_result": ("Feedpoint",),
    "analysis.tdr": ("tdr",),
    "bench.connect": ("open_analyzer",),
    "calibration.line_measurement": ("LineMeasurement",),
    "calibration.open_short": ("measure_line",),
    "calibration.return_loss": ("line_loss",),
    "calibration.sol": ("Calibration", "Standards"),
    "drivers.analyzer": ("Analyzer",),
    "errors": ("HfmeasError", "InputError", "InstrumentError", "Notice"),
    "files.calibrations": ("read_calibration", "write_calibration"),
    "files.lines": ("read_line", "write_line"),
    "files.sweeps": ("read_sweep", "write_sweep"),
    "line.base": ("Line",),
    "line.nominal": ("DatasheetLine", "LossCurve", "Tolerances"),
    "sim_instruments.bench": ("SimulatedBench",),
    "sweep": ("Provenance", "Sweep"),
    "table": ("Table",),
    "uncertainty": ("Interval",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"hfmeas.{module}"), name)
    raise AttributeError(f"module 'hfmeas' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
