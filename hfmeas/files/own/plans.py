"""PLAN.toml: what to measure unattended, and the limits to judge it by."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hfmeas.core import units
from hfmeas.core.bands import band_named
from hfmeas.core.errors import InputError
from hfmeas.files.atomic import PathLike
from hfmeas.files.toml import read_toml

from .models import TomlTable
from .records import validated


def _typed(parse: Callable[[str], object]) -> BeforeValidator:
    """Numbers go through the same reader as text, so that a missing unit is caught."""
    return BeforeValidator(lambda value: parse(str(value)))


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Frequency = Annotated[float, _typed(units.parse_frequency)]
Length = Annotated[float, _typed(units.LENGTH.parse)]
Ohms = Annotated[float, _typed(units.RESISTANCE.parse)]
Ratio = Annotated[float, _typed(lambda text: units.RATIO.parse(text, allow_zero=True))]
Swr = Annotated[float, Field(gt=1), _typed(units.RATIO.parse)]
Duration = Annotated[
    float, Field(lt=1e8), _typed(lambda t: units.DURATION.parse(t, allow_zero=True))
]
BandName = Annotated[str, _typed(lambda text: band_named(text).name)]
Bands = Annotated[list[BandName], BeforeValidator(_as_list)]
Count = Annotated[int, Field(ge=1, le=10**9)]

MOST_SWEEPS = 1000
_MOST_LIMITS = 200
_MOST_FEED_PARTS = 100


def _list_of_at_most(most: int) -> BeforeValidator:
    def bounded(value: Any) -> Any:
        if len(listed := _as_list(value)) > most:
            raise InputError(f"there are {len(listed)}, and a plan takes at most {most}.")
        return listed

    return BeforeValidator(bounded)


class AnalyzerTable(TomlTable):
    address: str
    driver: str | None = None
    baud: Count | None = None
    timeout: Annotated[float, Field(le=3600), _typed(units.DURATION.parse)] | None = None
    calibration: str | None = None
    gamma_noise: Annotated[Ratio, Field(le=0.2)] | None = None
    gamma_error: Annotated[Ratio, Field(le=0.2)] | None = None
    reconnect_for: Duration = 600.0


class DetectorTable(TomlTable):
    address: str
    driver: str | None = None
    baud: Count | None = None
    calibration: str | None = None
    at: Frequency | None = None
    rig: str | None = None
    duration: Annotated[float, Field(le=3600), _typed(units.DURATION.parse)] = 1.0

    @model_validator(mode="after")
    def _one_frequency(self) -> Self:
        if (self.at is None) == (self.rig is None):
            raise InputError("give the transmitter's frequency with either at or rig.")
        return self


class LineTable(TomlTable):
    use: Annotated[list[str], _list_of_at_most(_MOST_FEED_PARTS)] = Field(default_factory=list)
    measure: bool = False
    length: Length | None = None
    length_tolerance: Annotated[float, _typed(units.parse_tolerance)] | None = None
    wet: bool = False
    z0: Ohms | None = None
    vf: Annotated[float, _typed(units.parse_velocity_factor)] | None = None
    loss: Annotated[str, _typed(str)] | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        figures = [self.z0, self.vf, self.loss]
        if [bool(self.use), self.measure, any(figures)].count(True) != 1:
            raise InputError("give one of: use; measure = true; or z0, vf, loss and length.")
        if any(figures) and not all([*figures, self.length]):
            raise InputError("a line from figures needs all of z0, vf, loss and length.")
        if self.measure and self.length_tolerance is not None:
            raise InputError("a measured line has intervals of its own: drop length_tolerance.")
        if self.wet and not self.use:
            raise InputError("wet is for window line from the catalogue: name it with use.")
        return self


class SymmetryTable(TomlTable):
    measure: bool = False
    a: str | None = None
    b: str | None = None
    tied: str | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if [self.a, self.b, self.tied].count(None) != (3 if self.measure else 0):
            raise InputError("give either measure = true, or the files a, b and tied.")
        return self


class _Span(TomlTable):
    bands: Bands = Field(default_factory=list)
    start: Frequency | None = None
    stop: Frequency | None = None

    @model_validator(mode="after")
    def _bands_or_edges(self) -> Self:
        if (self.start is None) != (self.stop is None) or (self.bands and self.start):
            raise InputError("give either bands, or both start and stop.")
        if (self.start or 0) > (self.stop or 0):
            raise InputError("start lies above stop.")
        return self


class SweepTable(_Span):
    points: Count | None = None
    spacing: Literal["linear", "log"] | None = None
    average: Annotated[Count, Field(le=1000)] | None = None
    bandwidth: Annotated[float, _typed(units.FREQUENCY.parse)] | None = None


class LimitTable(_Span):
    max_swr: Swr | None = None
    max_swr_line: Swr | None = None
    max_input_swr: Swr | None = None
    max_loss: Annotated[float, _typed(units.DECIBELS.parse)] | None = None
    min_z0: Ohms | None = None
    max_z0: Ohms | None = None
    max_imbalance: Annotated[Ratio, Field(le=1)] | None = None
    max_drift: Annotated[Ratio, Field(le=2)] | None = None


class RepeatTable(TomlTable):
    count: Count = 1
    every: Duration = 0.0


class Plan(TomlTable):
    version: Literal[1] = 1
    name: str | None = None
    region: Annotated[int, Field(ge=1, le=3)] | None = None
    power: Annotated[float, _typed(units.POWER.parse)] | None = None
    baseline: str | None = None
    analyzer: AnalyzerTable | None = None
    detector: DetectorTable | None = None
    line: LineTable | None = None
    symmetry: SymmetryTable | None = None
    repeat: RepeatTable = RepeatTable()
    sweep: Annotated[list[SweepTable], _list_of_at_most(MOST_SWEEPS), Field(min_length=1)] = Field(
        default_factory=lambda: [SweepTable()]
    )
    limit: Annotated[list[LimitTable], _list_of_at_most(_MOST_LIMITS)] = Field(default_factory=list)

    @model_validator(mode="after")
    def _one_instrument(self) -> Self:
        if self.analyzer is None and self.detector is None:
            raise InputError("analyzer is missing: give an [analyzer], or a [detector].")
        if self.analyzer and self.detector:
            raise InputError(
                "give an [analyzer] or a [detector], not both: a detector needs the transmitter, "
                "which would destroy the analyzer."
            )
        return self


def read_plan(path: PathLike) -> Plan:
    return validated(read_toml(path), str(path), Plan)
