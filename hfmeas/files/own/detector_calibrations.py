"""A detector's calibration file: the readings of each step, from which all else follows."""

from dataclasses import asdict
from typing import Annotated

from pydantic import Field

from hfmeas.calibration.detector.calibration import DetectorCalibration
from hfmeas.calibration.detector.observations import Observation, StepKind, SweptLoad
from hfmeas.core.errors import InputError
from hfmeas.core.samples import SIMULATED_BRIDGE, DetectorInfo, LawName
from hfmeas.files.atomic import PathLike

from .models import Record
from .records import NotNegative, Positive, read_stored, write_stored

_FORMAT = "hfmeas-detector-calibration"
# Version 2 adds `simulated`, and keys to each step, all of which may be missing.
# Version 3 adds `hfmeas_version`.
_VERSION = 3

_Level = Annotated[float, Field(gt=-1e3, lt=1e3)]
_Ohms = Annotated[float, Field(gt=-1e6, lt=1e6)]
_Share = Annotated[float, Field(ge=0, le=1)]


class _InfoRecord(Record):
    name: str
    law: LawName
    null_ohm: Positive
    full_scale_w: Annotated[float, Field(gt=0)] | None
    rate_hz: Positive | None
    step: NotNegative
    simulated: bool = False


class _SweptRecord(Record):
    name: str
    r_ohm: _Ohms
    x_ohm: _Ohms
    reference_ohm: Annotated[float, Field(gt=0.1, lt=1e5)]
    gamma_noise: NotNegative
    gamma_error: _Share
    load_tolerance: _Share
    simulated: bool = False


class _ObservationRecord(Record):
    kind: StepKind
    forward: _Level
    reflected: _Level
    frequency_hz: NotNegative
    power_w: NotNegative
    load_ohm: NotNegative
    wire: _Level | None = None
    quadrature: _Level | None = None
    quadrature_hz: Positive | None = None
    reflected_error: NotNegative | None = None
    swept: _SweptRecord | None = None

    @property
    def is_whole(self) -> bool:
        if self.kind == "zero":
            return (self.quadrature is None) == (self.quadrature_hz is None)
        is_swept = self.kind == "swept"
        has_load = is_swept == (self.swept is not None) and (is_swept or self.load_ohm > 0)
        return has_load and self.power_w > 0 and (self.wire is None or self.frequency_hz > 0)

    def observation(self) -> Observation:
        swept = SweptLoad(**self.swept.model_dump()) if self.swept else None
        return Observation(**self.model_dump(exclude={"swept"}), swept=swept)


class _File(Record):
    simulated: bool = False
    """For people to see. The detector and each swept load have a mark of their own."""
    info: _InfoRecord
    power_tolerance: NotNegative
    observations: list[_ObservationRecord]


def write_detector_calibration(
    calibration: DetectorCalibration, path: PathLike, *, overwrite: bool = False
) -> None:
    content = asdict(calibration) | {"simulated": calibration.data_kind.is_simulated}
    write_stored(path, _FORMAT, _VERSION, _File.model_validate(content), overwrite=overwrite)


def read_detector_calibration(path: PathLike) -> DetectorCalibration:
    record = read_stored(path, _FORMAT, _VERSION, _File)
    if not all(step.is_whole for step in record.observations):
        raise InputError(f"{path} is damaged: a step lacks its power, its frequency or its load.")
    # A file from before the mark still names its detector.
    record.info.simulated |= record.info.name == SIMULATED_BRIDGE
    return DetectorCalibration(
        info=DetectorInfo(**record.info.model_dump()),
        observations=[step.observation() for step in record.observations],
        power_tolerance=record.power_tolerance,
    )
