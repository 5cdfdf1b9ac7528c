"""The part of LINE.json that holds a line known from figures or from its cross-section."""

from dataclasses import asdict
from typing import Literal

from hfmeas.errors import InputError
from hfmeas.line.base import Line
from hfmeas.line.nominal.datasheet import DatasheetLine, LossCurve, Tolerances
from hfmeas.line.nominal.geometry import GeometryLine, Shape

from .records import NotNegative, Positive, Record


class DatasheetRecord(Record):
    kind: Literal["datasheet"] = "datasheet"
    name: str = ""
    z0_ohm: Positive
    velocity_factor: Positive
    length_m: Positive
    loss: LossCurve
    tolerances: Tolerances
    voltage_limit_v: Positive | None

    def to_line(self, name: str) -> Line:
        return DatasheetLine(**{key: value for key, value in self if key != "kind"})


class GeometryRecord(Record):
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
    tolerances: Tolerances
    voltage_limit_v: Positive | None

    def to_line(self, name: str) -> Line:
        if self.length_m is None:
            raise InputError(f"{name} holds a cross-section only. Give its --length.")
        return GeometryLine(**{key: value for key, value in self if key != "kind"})


def nominal_record(line: DatasheetLine | GeometryLine) -> dict[str, object]:
    kind = "datasheet" if isinstance(line, DatasheetLine) else "geometry"
    return {"kind": kind, **asdict(line)}
