"""The part of LINE.json that holds a line known from figures or from its cross-section."""

from dataclasses import asdict, replace
from typing import Any, Literal

from hfmeas.core.errors import InputError
from hfmeas.core.text.references import ref
from hfmeas.line.base import Line
from hfmeas.line.nominal.datasheet import DatasheetLine, LossCurve, Tolerances
from hfmeas.line.nominal.geometry import GeometryLine, Shape
from hfmeas.line.nominal.rlgc import RlgcLine
from hfmeas.line.nominal.tolerances import PACED_OUT

from .models import Record
from .records import NotNegative, Positive


class _NominalRecord(Record):
    """A key that version 1 lacks has the default that gives what version 1 meant."""

    tolerances: Tolerances
    length_tolerance_is_stated: bool = True

    def arguments(self) -> dict[str, Any]:
        values = {key: value for key, value in self if key != "kind"}
        if not values.pop("length_tolerance_is_stated"):
            values["tolerances"] = replace(self.tolerances, length=PACED_OUT)
        return values


class DatasheetRecord(_NominalRecord):
    kind: Literal["datasheet"] = "datasheet"
    name: str = ""
    z0_ohm: Positive
    velocity_factor: Positive
    length_m: Positive
    loss: LossCurve
    voltage_limit_v: Positive | None
    causal: bool = False
    variants: tuple[str, ...] = ()
    power_ratings: tuple[tuple[Positive, Positive], ...] | None = None
    conductor_diameter_m: Positive | None = None

    def to_line(self, name: str) -> Line:
        return DatasheetLine(**self.arguments())


class GeometryRecord(_NominalRecord):
    kind: Literal["geometry"] = "geometry"
    shape: Shape
    spacing_m: Positive
    diameter_m: Positive
    length_m: Positive | None
    material: str
    plating_m: Positive | None
    permittivity: Positive
    loss_tangent: NotNegative
    height_m: Positive | None
    mode: Literal["differential", "common"]
    voltage_limit_v: Positive | None

    def to_line(self, name: str) -> Line:
        if self.length_m is None:
            raise InputError(f"{name} holds a cross-section only. Give its {ref('length_m')}.")
        return GeometryLine(**self.arguments())


def nominal_record(line: DatasheetLine | GeometryLine | RlgcLine, kind: str) -> dict[str, object]:
    figures = {k: value for k, value in asdict(line).items() if k not in ("file", "simulated")}
    is_stated = line.tolerances.length_is_stated
    return {"kind": kind, **figures, "length_tolerance_is_stated": is_stated}
