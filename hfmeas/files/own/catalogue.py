"""The catalogue of feedlines: ours, and the user's own entries in front of it."""

import difflib
import os
import re
from functools import cache
from importlib.resources import files
from typing import Annotated, Literal

from pydantic import Field

from hfmeas.errors import InputError
from hfmeas.files.atomic import PathLike
from hfmeas.files.toml import parse_toml, read_toml
from hfmeas.line.nominal.datasheet import DatasheetLine, LossCurve, Tolerances

from .records import Positive, Record, validated

OWN_CATALOGUE_VARIABLE = "HFMEAS_CATALOGUE"
# Rain can double a window line's loss in dB; how much it does varies widely.
_WET_FACTOR, _WET_TOLERANCE = 2.0, 0.6

_Share = Annotated[float, Field(ge=0, le=1)]


class Entry(Record):
    name: str
    aliases: tuple[str, ...] = ()
    kind: Literal["coax", "window", "open-wire"] = "coax"
    z0_ohm: Positive
    velocity_factor: Annotated[float, Field(gt=0, le=1)]
    loss_db_per_100m: Annotated[list[tuple[Positive, Positive]], Field(min_length=1)]
    """Pairs of MHz and dB."""
    voltage_limit_v: Positive | None = None
    tolerances: dict[Literal["z0", "velocity_factor", "loss", "length"], _Share] = {}  # noqa: RUF012
    source: str = ""

    def line(self, length_m: float, *, wet: bool = False) -> DatasheetLine:
        if wet and self.kind != "window":
            raise InputError(f"Only window line has a wet figure, and {self.name} is none.")
        factor = _WET_FACTOR if wet else 1.0
        tolerances = {str(key): share for key, share in self.tolerances.items()}
        return DatasheetLine(
            name=f"{self.name} (wet)" if wet else self.name,
            z0_ohm=self.z0_ohm,
            velocity_factor=self.velocity_factor,
            length_m=length_m,
            loss=LossCurve.from_figures(
                {1e6 * mhz: factor * db for mhz, db in self.loss_db_per_100m}
            ),
            tolerances=Tolerances(**tolerances | ({"loss": _WET_TOLERANCE} if wet else {})),
            voltage_limit_v=self.voltage_limit_v,
        )


class _File(Record):
    line: list[Entry]


@cache
def _built_in() -> list[Entry]:
    text = files("hfmeas.line.nominal").joinpath("catalogue.toml").read_text(encoding="utf-8")
    return validated(parse_toml(text, "catalogue.toml"), "catalogue.toml", _File).line


def entries(own: PathLike | None = None) -> list[Entry]:
    own = own or os.environ.get(OWN_CATALOGUE_VARIABLE)
    return [*(validated(read_toml(own), str(own), _File).line if own else ()), *_built_in()]


def find_entry(name: str, own: PathLike | None = None) -> Entry:
    """Case, blanks and punctuation do not matter, nor does a closing /U."""
    known: dict[str, Entry] = {}
    for entry in entries(own):
        for spelling in (entry.name, *entry.aliases):
            known.setdefault(plain_name(spelling), entry)
    wanted = plain_name(name)
    if found := known.get(wanted) or known.get(wanted.removesuffix("u")):
        return found
    close = [key for key in known if sorted(key) == sorted(wanted) or wanted in key]
    close += difflib.get_close_matches(wanted, known, cutoff=0.5)
    names = list(dict.fromkeys(known[key].name for key in close))[:3]
    guess = f"Did you mean {' or '.join(names)}? " if names else ""
    raise InputError(
        f"{name!r} is no line of the catalogue, and no LINE.json. {guess}See: hfmeas line list"
    )


def catalogue_line(
    name: str, *, length_m: float, wet: bool = False, catalogue: PathLike | None = None
) -> DatasheetLine:
    """A line by name, such as "RG-213". `catalogue` is a file of the user's own entries."""
    return find_entry(name, catalogue).line(length_m, wet=wet)


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())
