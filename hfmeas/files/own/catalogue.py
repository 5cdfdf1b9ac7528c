"""The catalogue of feedlines: ours, and the user's own entries in front of it."""

import difflib
import os
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from hfmeas.core.errors import InputError
from hfmeas.core.text.references import task_ref
from hfmeas.files.atomic import PathLike
from hfmeas.files.toml import read_toml
from hfmeas.line import nominal
from hfmeas.line.nominal.datasheet import DatasheetLine, LossCurve, Tolerances
from hfmeas.line.nominal.rain import in_rain

from .models import Record
from .records import Positive, validated

OWN_CATALOGUE_VARIABLE = "HFMEAS_CATALOGUE"

_Share = Annotated[float, Field(ge=0, le=1)]


class CatalogueEntry(Record):
    name: str
    aliases: tuple[str, ...] = ()
    kind: Literal["coax", "window", "open-wire"] = "coax"
    z0_ohm: Positive
    velocity_factor: Annotated[float, Field(gt=0, le=1)]
    loss_db_per_100m: Annotated[list[tuple[Positive, Positive]], Field(min_length=1)]
    """Pairs of MHz and dB."""
    voltage_limit_v: Positive | None = None
    power_rating_w: tuple[tuple[Positive, Positive], ...] = ()
    """Pairs of MHz and the mean power into a matched load."""
    tolerances: dict[Literal["z0", "velocity_factor", "loss", "length"], _Share] = Field(
        default_factory=dict
    )
    source: str = ""
    causal: bool = False
    conductor_mm: Positive | None = None
    """The diameter of the inner conductor, or of each wire."""
    shield_mm: Positive | None = None
    variants: tuple[str, ...] = ()
    """What else is sold under this name."""

    def line(self, length_m: float, *, wet: bool = False) -> DatasheetLine:
        if wet and self.kind != "window":
            raise InputError(f"Only window line has a wet figure, and {self.name} is none.")
        dry = DatasheetLine(
            name=self.name,
            z0_ohm=self.z0_ohm,
            velocity_factor=self.velocity_factor,
            length_m=length_m,
            loss=LossCurve.from_figures({1e6 * mhz: db for mhz, db in self.loss_db_per_100m}),
            tolerances=Tolerances(**{str(key): share for key, share in self.tolerances.items()}),
            voltage_limit_v=self.voltage_limit_v,
            causal=self.causal,
            variants=self.variants,
            power_ratings=tuple((1e6 * mhz, watts) for mhz, watts in self.power_rating_w) or None,
            conductor_diameter_m=self.conductor_mm and 1e-3 * self.conductor_mm,
        )
        return in_rain(dry) if wet else dry


class _File(Record):
    line: list[CatalogueEntry]


class _Generic(Record):
    """A name under which several lines are sold. It takes the figures of the first."""

    name: str
    aliases: tuple[str, ...] = ()
    variants: tuple[str, ...]

    def entry(self, by_name: Mapping[str, CatalogueEntry]) -> CatalogueEntry:
        lines = [by_name[name] for name in self.variants]
        variants = tuple(f"{e.name} ({e.z0_ohm:g} ohm, {e.velocity_factor:g})" for e in lines)
        return lines[0].model_copy(
            update={"name": self.name, "aliases": self.aliases, "variants": variants}
        )


class _BuiltInFile(_File):
    generic: list[_Generic]


@cache
def _built_in() -> list[CatalogueEntry]:
    # Our own file needs none of the bounds that a user's gets, and checking them takes time.
    text = Path(nominal.__file__).with_name("catalogue.toml").read_text(encoding="utf-8")
    content = validated(tomllib.loads(text), "catalogue.toml", _BuiltInFile)
    by_name = {entry.name: entry for entry in content.line}
    return [*(generic.entry(by_name) for generic in content.generic), *content.line]


def entries(own: PathLike | None = None) -> list[CatalogueEntry]:
    own = own or os.environ.get(OWN_CATALOGUE_VARIABLE)
    return [*(validated(read_toml(own), str(own), _File).line if own else ()), *_built_in()]


def find_entry(name: str, own: PathLike | None = None) -> CatalogueEntry:
    """Case, blanks and punctuation do not matter, nor does a closing /U."""
    known: dict[str, CatalogueEntry] = {}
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
        f"{name!r} is no line of the catalogue, and no LINE.json. "
        f"{guess}See: {task_ref('list_lines')}"
    )


def catalogue_line(
    name: str, *, length_m: float, wet: bool = False, catalogue: PathLike | None = None
) -> DatasheetLine:
    """A line by name, such as "RG-213". `catalogue` is a file of the user's own entries."""
    return find_entry(name, catalogue).line(length_m, wet=wet)


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())
