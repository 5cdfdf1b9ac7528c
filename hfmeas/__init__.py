"""Measure HF feedlines and antennas from the shack end. docs/api.md lists what is public."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hfmeas.analysis.deembed import deembed
    from hfmeas.analysis.dipole import dipole
    from hfmeas.analysis.feedpoint import feedpoint, predict
    from hfmeas.analysis.feedpoint_result import Feedpoint
    from hfmeas.analysis.matching import Tuner
    from hfmeas.analysis.optimize import Optimization, optimize
    from hfmeas.analysis.stress import stress
    from hfmeas.analysis.tdr import tdr
    from hfmeas.analysis.tune import tune
    from hfmeas.bench.connect import open_analyzer
    from hfmeas.bench.detectors import open_detector, read_power
    from hfmeas.calibration.detector_reading import PowerReading
    from hfmeas.calibration.line_measurement import LineMeasurement
    from hfmeas.calibration.open_short import measure_line
    from hfmeas.calibration.return_loss import line_loss
    from hfmeas.calibration.sol import Calibration, Standards
    from hfmeas.calibration.symmetry import impedance_symmetry
    from hfmeas.calibration.transmission import choke_impedance, coupler_quality
    from hfmeas.calibration.wire_currents import current_symmetry
    from hfmeas.drivers.analyzer import Analyzer
    from hfmeas.drivers.columns import ColumnFormat
    from hfmeas.drivers.detector import Detector
    from hfmeas.errors import HfmeasError, InputError, InstrumentError, Notice
    from hfmeas.files.calibrations import read_calibration, write_calibration
    from hfmeas.files.catalogue import catalogue_line
    from hfmeas.files.detector_calibrations import read_detector_calibration
    from hfmeas.files.lines import read_line, write_line
    from hfmeas.files.sweeps import read_sweep, write_sweep
    from hfmeas.line.baluns import Balun
    from hfmeas.line.base import Line
    from hfmeas.line.chain import Chain
    from hfmeas.line.geometry import GeometryLine
    from hfmeas.line.nominal import DatasheetLine, LossCurve, Tolerances
    from hfmeas.line.transient import transient
    from hfmeas.sim_instruments.bench import SimulatedBench
    from hfmeas.sweep import Provenance, Sweep
    from hfmeas.table import Table
    from hfmeas.uncertainty import Interval

__all__ = [
    "Analyzer",
    "Balun",
    "Calibration",
    "Chain",
    "ColumnFormat",
    "DatasheetLine",
    "Detector",
    "Feedpoint",
    "GeometryLine",
    "HfmeasError",
    "InputError",
    "InstrumentError",
    "Interval",
    "Line",
    "LineMeasurement",
    "LossCurve",
    "Notice",
    "Optimization",
    "PowerReading",
    "Provenance",
    "SimulatedBench",
    "Standards",
    "Sweep",
    "Table",
    "Tolerances",
    "Tuner",
    "catalogue_line",
    "choke_impedance",
    "coupler_quality",
    "current_symmetry",
    "deembed",
    "dipole",
    "feedpoint",
    "impedance_symmetry",
    "line_loss",
    "measure_line",
    "open_analyzer",
    "open_detector",
    "optimize",
    "predict",
    "read_calibration",
    "read_detector_calibration",
    "read_line",
    "read_power",
    "read_sweep",
    "stress",
    "tdr",
    "transient",
    "tune",
    "write_calibration",
    "write_line",
    "write_sweep",
]

# Each name is imported on first use, so that the program starts quickly.
_HOMES = {
    "analysis.deembed": ("deembed",),
    "analysis.dipole": ("dipole",),
    "analysis.feedpoint": ("feedpoint", "predict"),
    "analysis.feedpoint_result": ("Feedpoint",),
    "analysis.matching": ("Tuner",),
    "analysis.optimize": ("Optimization", "optimize"),
    "analysis.stress": ("stress",),
    "analysis.tdr": ("tdr",),
    "analysis.tune": ("tune",),
    "bench.connect": ("open_analyzer",),
    "bench.detectors": ("open_detector", "read_power"),
    "calibration.detector_reading": ("PowerReading",),
    "calibration.line_measurement": ("LineMeasurement",),
    "calibration.open_short": ("measure_line",),
    "calibration.return_loss": ("line_loss",),
    "calibration.sol": ("Calibration", "Standards"),
    "calibration.symmetry": ("impedance_symmetry",),
    "calibration.transmission": ("choke_impedance", "coupler_quality"),
    "calibration.wire_currents": ("current_symmetry",),
    "drivers.analyzer": ("Analyzer",),
    "drivers.columns": ("ColumnFormat",),
    "drivers.detector": ("Detector",),
    "errors": ("HfmeasError", "InputError", "InstrumentError", "Notice"),
    "files.calibrations": ("read_calibration", "write_calibration"),
    "files.catalogue": ("catalogue_line",),
    "files.detector_calibrations": ("read_detector_calibration",),
    "files.lines": ("read_line", "write_line"),
    "files.sweeps": ("read_sweep", "write_sweep"),
    "line.baluns": ("Balun",),
    "line.base": ("Line",),
    "line.chain": ("Chain",),
    "line.geometry": ("GeometryLine",),
    "line.nominal": ("DatasheetLine", "LossCurve", "Tolerances"),
    "line.transient": ("transient",),
    "sim_instruments.bench": ("SimulatedBench",),
    "sweep": ("Provenance", "Sweep"),
    "table": ("Table",),
    "uncertainty": ("Interval",),
}


# Python started in a checkout finds this folder before an installed copy. Three subpackages then
# lie beside it, not inside.
_BESIDE = Path(__file__).parents[1]
if (_BESIDE / "sim_instruments").is_dir() and (_BESIDE / "pyproject.toml").is_file():
    __path__.append(str(_BESIDE))


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"hfmeas.{module}"), name)
    raise AttributeError(f"module 'hfmeas' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
