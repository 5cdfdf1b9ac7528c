# The one list of public names. Editors read it, and so does __init__.py.
# Imports are absolute: in a checkout, editors cannot follow relative ones to the mapped folders.
from hfmeas.analysis.advice.matching import Tuner as Tuner
from hfmeas.analysis.advice.optimize import Optimization as Optimization
from hfmeas.analysis.advice.optimize import optimize as optimize
from hfmeas.analysis.advice.stress import stress as stress
from hfmeas.analysis.advice.tune import tune as tune
from hfmeas.analysis.dipole import dipole as dipole
from hfmeas.analysis.feedpoint.deembed import deembed as deembed
from hfmeas.analysis.feedpoint.ends import feedpoint as feedpoint
from hfmeas.analysis.feedpoint.ends import predict as predict
from hfmeas.analysis.feedpoint.result import Feedpoint as Feedpoint
from hfmeas.analysis.tdr.reflectometry import tdr as tdr
from hfmeas.calibration.balance.differential import differential_sweep as differential_sweep
from hfmeas.calibration.balance.symmetry import impedance_symmetry as impedance_symmetry
from hfmeas.calibration.balance.transmission import choke_impedance as choke_impedance
from hfmeas.calibration.balance.transmission import coupler_quality as coupler_quality
from hfmeas.calibration.balance.wire_currents import current_symmetry as current_symmetry
from hfmeas.calibration.detector.reading import PowerReading as PowerReading
from hfmeas.calibration.line.measurement import LineMeasurement as LineMeasurement
from hfmeas.calibration.line.open_short import measure_line as measure_line
from hfmeas.calibration.line.return_loss import line_loss as line_loss
from hfmeas.calibration.sol import Calibration as Calibration
from hfmeas.calibration.sol import Standards as Standards
from hfmeas.drivers.analyzers.base import Analyzer as Analyzer
from hfmeas.drivers.detectors.base import Detector as Detector
from hfmeas.drivers.detectors.columns import ColumnFormat as ColumnFormat
from hfmeas.errors import HfmeasError as HfmeasError
from hfmeas.errors import InputError as InputError
from hfmeas.errors import InstrumentError as InstrumentError
from hfmeas.errors import Notice as Notice
from hfmeas.files.own.calibrations import read_calibration as read_calibration
from hfmeas.files.own.calibrations import write_calibration as write_calibration
from hfmeas.files.own.catalogue import catalogue_line as catalogue_line
from hfmeas.files.own.detector_calibrations import (
    read_detector_calibration as read_detector_calibration,
)
from hfmeas.files.own.lines import read_line as read_line
from hfmeas.files.own.lines import write_line as write_line
from hfmeas.files.sweeps import read_sweep as read_sweep
from hfmeas.files.sweeps import write_sweep as write_sweep
from hfmeas.instruments.analyzers import open_analyzer as open_analyzer
from hfmeas.instruments.detectors import open_detector as open_detector
from hfmeas.instruments.detectors import read_power as read_power
from hfmeas.line.baluns import Balun as Balun
from hfmeas.line.base import Line as Line
from hfmeas.line.chain import Chain as Chain
from hfmeas.line.nominal.datasheet import DatasheetLine as DatasheetLine
from hfmeas.line.nominal.datasheet import LossCurve as LossCurve
from hfmeas.line.nominal.datasheet import Tolerances as Tolerances
from hfmeas.line.nominal.geometry import GeometryLine as GeometryLine
from hfmeas.line.transient import transient as transient
from hfmeas.sim_instruments.bench import SimulatedBench as SimulatedBench
from hfmeas.sweep import Provenance as Provenance
from hfmeas.sweep import Sweep as Sweep
from hfmeas.table import Table as Table
from hfmeas.uncertainty import Interval as Interval
