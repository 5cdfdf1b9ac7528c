"""CAL.json: the raw sweeps of the standards, from which the correction is worked out afresh."""

from dataclasses import asdict

from hfmeas.calibration.sol import Calibration, Standards
from hfmeas.files.atomic import PathLike
from hfmeas.files.foreign.saver import is_saver_calibration, parse_saver_calibration
from hfmeas.files.foreign.signatures import is_librevna_calibration
from hfmeas.files.text import read_text

from .models import Record
from .records import NotNegative, Positive, SweepRecord, parse_stored, write_stored

_FORMAT = "hfmeas-calibration"
# Version 2 adds `simulated`, and version 3 `hfmeas_version`.
_VERSION = 3


class _StandardsRecord(Record):
    load_r_ohm: Positive
    load_x_ohm: float
    load_tolerance: NotNegative
    open_capacitance_f: float
    short_inductance_h: float
    short_delay_s: float
    open_delay_s: float
    load_delay_s: float


class _CalibrationRecord(Record):
    simulated: bool = False
    """For people to see. Each sweep has a mark of its own."""
    id: str
    standards: _StandardsRecord
    via_bridge: bool
    short: SweepRecord
    open: SweepRecord
    load: SweepRecord


def write_calibration(calibration: Calibration, path: PathLike, *, overwrite: bool = False) -> None:
    standards = asdict(calibration.standards)
    load_ohm = complex(standards.pop("load_ohm"))
    record = _CalibrationRecord.model_validate(
        {
            "simulated": calibration.data_kind.is_simulated,
            "id": calibration.id,
            "via_bridge": calibration.via_bridge,
            "standards": {"load_r_ohm": load_ohm.real, "load_x_ohm": load_ohm.imag, **standards},
            **{name: SweepRecord.content_of(sweep) for name, sweep in calibration.sweeps.items()},
        }
    )
    write_stored(path, _FORMAT, _VERSION, record, overwrite=overwrite)


def read_calibration(path: PathLike) -> Calibration:
    """One of ours, or the `.cal` of NanoVNA-Saver, NanoVNA-App or LibreVNA-GUI."""
    name, text = str(path), read_text(path)
    if is_librevna_calibration(text):
        from hfmeas.files.foreign.programs.librevna import parse_librevna_calibration

        return parse_librevna_calibration(text, name)
    if is_saver_calibration(text):
        return parse_saver_calibration(text, name)
    record = parse_stored(text, name, _FORMAT, _VERSION, _CalibrationRecord)
    standards = dict(record.standards)
    load_ohm = complex(standards.pop("load_r_ohm"), standards.pop("load_x_ohm"))
    if not standards["load_tolerance"]:
        # In a file, zero means that none was stated.
        del standards["load_tolerance"]
    return Calibration(
        short=record.short.to_sweep(name),
        open=record.open.to_sweep(name),
        load=record.load.to_sweep(name),
        standards=Standards(load_ohm=load_ohm, **standards),
        via_bridge=record.via_bridge,
    )
