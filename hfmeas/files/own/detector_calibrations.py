"""A detector's calibration file: the readings of each step, from which all else follows."""

from dataclasses import asdict
from typing import Annotated

from pydantic import Field

from hfmeas.calibration.detector.calibration import DetectorCalibration, Observation, StepKind
from hfmeas.errors import InputError
from hfmeas.files.atomic import PathLike
from hfmeas.samples import DetectorInfo, LawName

from .records import NotNegative, Positive, Record, read_stored, write_stored

_FORMAT = "hfmeas-detector-calibration"
_VERSION = 1

_Level = Annotated[float, Field(gt=-1e3, lt=1e3)]


class _InfoRecord(Record):
    name: str
    law: LawName
    null_ohm: Positive
    full_scale_w: Annotated[float, Field(gt=0)] | None
    rate_hz: Positive | None
    step: NotNegative


class _ObservationRecord(Record):
    kind: StepKind
    forward: _Level
    reflected: _Level
    frequency_hz: NotNegative
    power_w: NotNegative
    load_ohm: NotNegative


class _File(Record):
    info: _InfoRecord
    power_tolerance: NotNegative
    observations: list[_ObservationRecord]


def write_detector_calibration(
    calibration: DetectorCalibration, path: PathLike, *, overwrite: bool = False
) -> None:
    write_stored(
        path, _FORMAT, _VERSION, _File.model_validate(asdict(calibration)), overwrite=overwrite
    )


def read_detector_calibration(path: PathLike) -> DetectorCalibration:
    record = read_stored(path, _FORMAT, _VERSION, _File)
    if any(s.kind != "zero" and not (s.power_w and s.load_ohm) for s in record.observations):
        raise InputError(f"{path} is damaged: a step lacks its power or its load.")
    return DetectorCalibration(
        info=DetectorInfo(**record.info.model_dump()),
        observations=[Observation(**step.model_dump()) for step in record.observations],
        power_tolerance=record.power_tolerance,
    )
