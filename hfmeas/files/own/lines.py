"""LINE.json: any kind of line, and for a measured one the sweeps behind it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field

from hfmeas.core.data_kind import DataKind
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.networks import is_network
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref
from hfmeas.core.uncertainty import SYSTEMATIC_SOURCES
from hfmeas.files.atomic import PathLike
from hfmeas.line.base import Line
from hfmeas.line.given import LineLike, as_line
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.model import TERMS
from hfmeas.line.measured.quality import Quality
from hfmeas.line.measured.tabulated import TabulatedLine
from hfmeas.line.measured.terminations import Terminations
from hfmeas.line.nominal.datasheet import DatasheetLine
from hfmeas.line.nominal.geometry import GeometryLine
from hfmeas.line.nominal.rlgc import RlgcLine

from .models import Record
from .nominal_lines import DatasheetRecord, GeometryRecord, _NominalRecord, nominal_record
from .records import NotNegative, Positive, SweepRecord, read_stored, write_stored

if TYPE_CHECKING:
    from hfmeas.calibration.inference.result import LineInference
    from hfmeas.calibration.line.measurement import LineMeasurement

_FORMAT = "hfmeas-line"
# Version 3 adds `hfmeas_version`.
_VERSION = 3

_Sweeps = dict[Literal["open", "short", "load", "antenna"], SweepRecord]


class _QualityRecord(Record):
    gamma_noise: NotNegative
    gamma_error: NotNegative
    gamma_error_is_stated: bool
    misfit: NotNegative
    calibration_id: str
    load_tolerance: NotNegative
    # From version 2 on.
    gamma_noise_is_stated: bool = False
    ends_are_stated: bool = False
    misfit_profile: tuple[tuple[Positive, NotNegative, NotNegative], ...] = ()
    shunt_siemens: NotNegative = 0.0
    time: str = ""
    doubts: tuple[Notice, ...] = ()
    plane_sigmas_s: tuple[NotNegative, NotNegative] | None = None
    sweep_id: str = ""
    stretch: Positive = 1.0
    sample_m: Positive | None = None

    @classmethod
    def content_of(cls, quality: Quality) -> dict[str, object]:
        return {key: getattr(quality, key) for key in cls.model_fields}

    def to_quality(self) -> Quality:
        return Quality(**dict(self))


class _FittedRecord(Record):
    kind: Literal["fitted"] = "fitted"
    length_m: Positive | None
    span_hz: tuple[Positive, Positive]
    terms: dict[str, NotNegative]
    quality: _QualityRecord
    noise_steps: list[dict[str, float]]
    systematic_steps: list[dict[str, float]]

    def to_line(self, name: str) -> Line:
        rows = (self.terms, *self.noise_steps, *self.systematic_steps)
        if (
            {term for row in rows for term in row} - set(TERMS)
            or not (self.terms.get("inductance_h") and self.terms.get("capacitance_f"))
            or not self.noise_steps
            or len(self.systematic_steps) != len(SYSTEMATIC_SOURCES)
        ):
            raise InputError(f"{name} is damaged: its terms describe no line.")
        noise, systematic = (
            np.array([[row.get(term, 0.0) for term in TERMS] for row in steps])
            for steps in (self.noise_steps, self.systematic_steps)
        )
        return FittedLine(
            terms=self.terms,
            noise_steps=noise,
            systematic_steps=systematic,
            quality=self.quality.to_quality(),
            span_hz=self.span_hz,
            length_m=self.length_m,
        )


class _TabulatedRecord(Record):
    kind: Literal["tabulated"] = "tabulated"
    length_m: Positive | None
    z0_ohm: Positive | None
    delay_s: NotNegative
    open_capacitance_f: NotNegative
    short_inductance_h: NotNegative
    load_r_ohm: Positive
    load_x_ohm: float
    quality: _QualityRecord
    sweeps: _Sweeps

    def to_line(self, name: str) -> Line:
        if not {"open", "short"} <= set(self.sweeps):
            raise InputError(f"{name} is damaged: it lacks the open or the short.")
        return TabulatedLine(
            sweeps={key: sweep.to_sweep(name) for key, sweep in self.sweeps.items()},
            terminations=Terminations(
                open_capacitance_f=self.open_capacitance_f,
                short_inductance_h=self.short_inductance_h,
                load_ohm=complex(self.load_r_ohm, self.load_x_ohm),
            ),
            quality=self.quality.to_quality(),
            delay_s=self.delay_s,
            z0_ohm=self.z0_ohm,
            length_m=self.length_m,
        )


class _RlgcRecord(_NominalRecord):
    kind: Literal["rlgc"] = "rlgc"
    r_ohm_per_m: NotNegative
    l_h_per_m: Positive
    g_siemens_per_m: NotNegative
    c_f_per_m: Positive
    length_m: Positive
    series_loss_tangent: NotNegative
    shunt_loss_tangent: NotNegative
    at_hz: Positive | None
    voltage_limit_v: Positive | None

    def to_line(self, name: str) -> Line:
        return RlgcLine(**self.arguments())


_AnyLine = Annotated[
    _FittedRecord | _TabulatedRecord | DatasheetRecord | GeometryRecord | _RlgcRecord,
    Field(discriminator="kind"),
]


class _LineFile(Record):
    simulated: bool = False
    mixed_with_real: bool = False
    line: _AnyLine
    measured_sweeps: _Sweeps = Field(default_factory=dict)

    def to_line(self, name: str, length_m: float | None) -> Line:
        """With no `length_m`, at the length that is stored."""
        changes = {} if length_m is None else {"length_m": length_m}
        line = self.line.model_copy(update=changes).to_line(name)
        if isinstance(line, FittedLine | TabulatedLine):
            kind = DataKind.measured(simulated=self.simulated, mixed=self.mixed_with_real)
            return replace(line, file=name, quality=replace(line.quality, data_kind=kind))
        if isinstance(line, DatasheetLine):
            return replace(line, file=name, simulated=self.simulated)
        assert isinstance(line, GeometryLine | RlgcLine)
        return replace(line, file=name)


def write_line(
    line: "LineLike | LineMeasurement | LineInference", path: PathLike, *, overwrite: bool = False
) -> None:
    """Store a line. Given the whole measurement, its sweeps are kept in the file too."""
    from hfmeas.calibration.inference.result import LineInference
    from hfmeas.calibration.line.measurement import LineMeasurement

    sweeps: Mapping[str, Sweep] = {}
    if isinstance(line, LineInference):
        sweeps, line = {"antenna": line.sweep}, line.line
    if isinstance(line, LineMeasurement):
        # A tabulated line holds its sweeps already.
        sweeps = line.sweeps if isinstance(line.line, FittedLine) else {}
        line = line.line
    if is_network(line):
        raise InputError("A network is stored as it is: use network.write_touchstone(path).")
    line = as_line(line)
    record = _LineFile.model_validate(
        {
            "line": _record(line),
            "simulated": line.data_kind.is_simulated,
            "mixed_with_real": line.data_kind is DataKind.MIXED,
            "measured_sweeps": _records(sweeps),
        }
    )
    write_stored(path, _FORMAT, _VERSION, record, overwrite=overwrite)


def write_cross_section(line: GeometryLine, path: PathLike, *, overwrite: bool) -> None:
    """Without its length, which whoever reads it must then give."""
    record = _LineFile.model_validate({"line": _record(line) | {"length_m": None}})
    write_stored(path, _FORMAT, _VERSION, record, overwrite=overwrite)


def read_line(path: PathLike, *, length_m: float | None = None) -> Line:
    """`length_m` cuts a designed line to length, or names a measured line's if it has none."""
    stored = read_stored(path, _FORMAT, _VERSION, _LineFile)
    record = stored.line
    if length_m is not None:
        is_measured = isinstance(record, _FittedRecord | _TabulatedRecord)
        if is_measured and not math.isclose(record.length_m or length_m, length_m, rel_tol=1e-3):
            raise InputError(
                f"{path} was measured as {record.length_m:g} m long: leave out {ref('length_m')}. "
                f"For another length of the same line, write {path}:{length_m:g}m."
            )
    return stored.to_line(str(path), length_m)


def read_sample(path: PathLike, unstated_m: float | None) -> Line:
    """At its own length. Without one, a cross-section gets 1 m and a measured line `unstated_m`."""
    stored = read_stored(path, _FORMAT, _VERSION, _LineFile)
    usual_m = 1.0 if isinstance(stored.line, GeometryRecord) else unstated_m
    return stored.to_line(str(path), stored.line.length_m or usual_m)


def _records(sweeps: Mapping[str, Sweep]) -> dict[str, object]:
    return {name: SweepRecord.content_of(sweep) for name, sweep in sweeps.items()}


def _record(line: Line) -> dict[str, object]:
    if isinstance(line, FittedLine):
        noise, systematic = (
            [{t: step for t, step in zip(TERMS, row, strict=True) if step} for row in rows.tolist()]
            for rows in (line.noise_steps, line.systematic_steps)
        )
        return {
            "kind": "fitted",
            "length_m": line.length_m,
            "span_hz": line.span_hz,
            "terms": dict(line.terms),
            "quality": _QualityRecord.content_of(line.quality),
            "noise_steps": noise,
            "systematic_steps": systematic,
        }
    if isinstance(line, TabulatedLine):
        ends = line.terminations
        return {
            "kind": "tabulated",
            "length_m": line.length_m,
            "z0_ohm": line.z0_ohm,
            "delay_s": line.delay_s,
            "open_capacitance_f": ends.open_capacitance_f,
            "short_inductance_h": ends.short_inductance_h,
            "load_r_ohm": ends.load_ohm.real,
            "load_x_ohm": ends.load_ohm.imag,
            "quality": _QualityRecord.content_of(line.quality),
            "sweeps": _records(line.sweeps),
        }
    if isinstance(line, DatasheetLine):
        return nominal_record(line, "datasheet")
    if isinstance(line, GeometryLine):
        return nominal_record(line, "geometry")
    if isinstance(line, RlgcLine):
        return nominal_record(line, "rlgc")
    raise InputError(f"A {type(line).__name__} cannot be stored. Store each of its lines.")
