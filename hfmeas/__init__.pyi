# The one list of public names. Editors read it, and so does __init__.py.
# Imports are absolute: in a checkout, editors cannot follow relative ones to the mapped folders.
from hfmeas.analysis.advice.matching import Tuner as Tuner
from hfmeas.analysis.advice.optimize import Optimization as Optimization
from hfmeas.analysis.advice.optimize import optimize as optimize
from hfmeas.analysis.advice.stress import stress as stress
from hfmeas.analysis.advice.tune import tune as tune
from hfmeas.analysis.dipole import DipoleModel as DipoleModel
from hfmeas.analysis.dipole import dipole as dipole
from hfmeas.analysis.feedpoint.deembed import deembed as deembed
from hfmeas.analysis.feedpoint.ends import feedpoint as feedpoint
from hfmeas.analysis.feedpoint.ends import predict as predict
from hfmeas.analysis.feedpoint.parts import PartLoss as PartLoss
from hfmeas.analysis.feedpoint.result import Feedpoint as Feedpoint
from hfmeas.analysis.ground import Ground as Ground
from hfmeas.analysis.tdr.reflectometry import tdr as tdr
from hfmeas.calibration.balance.differential import differential_sweep as differential_sweep
from hfmeas.calibration.balance.symmetry import impedance_symmetry as impedance_symmetry
from hfmeas.calibration.balance.transmission import choke_impedance as choke_impedance
from hfmeas.calibration.balance.transmission import coupler_quality as coupler_quality
from hfmeas.calibration.balance.wire_currents import current_symmetry as current_symmetry
from hfmeas.calibration.detector.reading import PowerReading as PowerReading
from hfmeas.calibration.inference.infer import infer_line as infer_line
from hfmeas.calibration.inference.result import LineInference as LineInference
from hfmeas.calibration.line.measurement import LineMeasurement as LineMeasurement
from hfmeas.calibration.line.open_short import measure_line as measure_line
from hfmeas.calibration.line.return_loss import line_loss as line_loss
from hfmeas.calibration.sol import Calibration as Calibration
from hfmeas.calibration.sol import Standards as Standards
from hfmeas.core.errors import HfmeasError as HfmeasError
from hfmeas.core.errors import InputError as InputError
from hfmeas.core.errors import InstrumentError as InstrumentError
from hfmeas.core.errors import Notice as Notice
from hfmeas.core.sweep import Provenance as Provenance
from hfmeas.core.sweep import Sweep as Sweep
from hfmeas.core.table import Table as Table
from hfmeas.core.uncertainty import Interval as Interval
from hfmeas.drivers.analyzers.base import Analyzer as Analyzer
from hfmeas.drivers.detectors.base import Detector as Detector
from hfmeas.drivers.detectors.columns import ColumnFormat as ColumnFormat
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
from hfmeas.jobs.inputs.dipole import Dipole as Dipole
from hfmeas.jobs.trim.task import trim as trim
from hfmeas.line.base import Line as Line
from hfmeas.line.chain import Chain as Chain
from hfmeas.line.lengths import cut_line as cut_line
from hfmeas.line.lengths import wavelength_on as wavelength_on
from hfmeas.line.nominal.datasheet import DatasheetLine as DatasheetLine
from hfmeas.line.nominal.datasheet import LossCurve as LossCurve
from hfmeas.line.nominal.datasheet import Tolerances as Tolerances
from hfmeas.line.nominal.geometry import GeometryLine as GeometryLine
from hfmeas.line.nominal.rlgc import RlgcLine as RlgcLine
from hfmeas.line.parallel import ParallelLines as ParallelLines
from hfmeas.line.parts.baluns import Balun as Balun
from hfmeas.line.parts.baluns import Unun as Unun
from hfmeas.line.parts.reactive import Capacitor as Capacitor
from hfmeas.line.parts.reactive import Coil as Coil
from hfmeas.line.parts.reactive import Stub as Stub
from hfmeas.line.parts.tuner import AntennaTuner as AntennaTuner
from hfmeas.line.transient import transient as transient
from hfmeas.sim_instruments.bench import SimulatedBench as SimulatedBench

__version__: str
