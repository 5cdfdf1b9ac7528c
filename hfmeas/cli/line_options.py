"""The options that say which feedline is meant."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from hfmeas.errors import InputError
from hfmeas.files.feeds import parse_feed, typed_line
from hfmeas.line.base import Line
from hfmeas.line.chain import Chain
from hfmeas.line.geometry import GeometryLine
from hfmeas.line.nominal import DatasheetLine, Tolerances
from hfmeas.units import LENGTH, RATIO, RESISTANCE, parse_velocity_factor

from .groups import option, parsed

_PANEL = "Feedline"


CatalogueOption = Annotated[
    Path | None, option("--catalogue", "FILE.toml", "Your own lines, by name.", _PANEL)
]


def _tolerance(name: str, default: str) -> object:
    return option(f"--{name}-tolerance", "PERCENT", f"95 % bound; {default} unless given.", _PANEL)


@dataclass
class LineOptions:
    line: Annotated[
        list[str] | None,
        option(
            "--line",
            "LINE",
            "LINE.json, RG-213:5m, balun:4 or BALUN.s2p. Repeat for a chain, shack end first.",
            _PANEL,
        ),
    ] = None
    length: Annotated[str | None, option("--length", "LENGTH", "Such as 20m or 65ft.", _PANEL)] = (
        None
    )
    z0: Annotated[str | None, option("--z0", "OHMS", "Nominal impedance.", _PANEL)] = None
    vf: Annotated[str | None, option("--vf", "FACTOR", "Velocity factor.", _PANEL)] = None
    loss: Annotated[
        str | None, option("--loss", "LOSS", "Such as 0.105dB/100m@3.6MHz, or 0.", _PANEL)
    ] = None
    wet: Annotated[bool, option("--wet", None, "Window line in the rain.", _PANEL)] = False
    catalogue: CatalogueOption = None
    z0_tolerance: Annotated[str | None, _tolerance("z0", "3 %")] = None
    vf_tolerance: Annotated[str | None, _tolerance("vf", "1 %")] = None
    loss_tolerance: Annotated[str | None, _tolerance("loss", "20 %")] = None
    length_tolerance: Annotated[str | None, _tolerance("length", "0.5 %")] = None

    @property
    def given(self) -> bool:
        return any(vars(self).values())

    def build(self, only_hz: float | None = None) -> Line:
        """`only_hz` is the frequency of a typed impedance, to which a bare loss figure applies."""
        if not self.line:
            return self._typed(only_hz)
        if self.z0 or self.vf or self.loss:
            raise InputError("Name the feedline with either --line, or --z0, --vf and --loss.")
        length_m = parsed(self.length, LENGTH.parse)
        return self._with_tolerances(
            parse_feed(self.line, length_m, wet=self.wet, catalogue=self.catalogue)
        )

    def _with_tolerances(self, line: Line) -> Line:
        if isinstance(line, DatasheetLine | GeometryLine):
            return replace(line, tolerances=self._tolerances(line.tolerances))
        if isinstance(line, Chain):
            return Chain(
                [self._with_tolerances(p) if isinstance(p, Line) else p for p in line.parts]
            )
        if (
            any(value for name, value in vars(self).items() if name.endswith("_tolerance"))
            and len(self.line or ()) == 1
        ):
            raise InputError("A measured line has intervals of its own: leave out the tolerances.")
        return line

    def _typed(self, only_hz: float | None) -> Line:
        missing = [f"--{n}" for n in ("z0", "vf", "loss", "length") if getattr(self, n) is None]
        if self.wet:
            raise InputError("--wet is for window line from the catalogue: name it with --line.")
        if missing:
            raise InputError(
                "Name the feedline with --line, or with all of --z0, --vf, --loss and --length "
                f"(missing: {', '.join(missing)})."
            )
        z0_ohm, factor = RESISTANCE.parse(self.z0 or ""), parse_velocity_factor(self.vf or "")
        line = typed_line(z0_ohm, factor, self.loss or "", LENGTH.parse(self.length or ""), only_hz)
        return self._with_tolerances(line)

    def _tolerances(self, base: Tolerances) -> Tolerances:
        typed = {
            "z0": self.z0_tolerance,
            "velocity_factor": self.vf_tolerance,
            "loss": self.loss_tolerance,
            "length": self.length_tolerance,
        }
        return replace(base, **{k: parse_tolerance(text) for k, text in typed.items() if text})


def parse_tolerance(text: str) -> float:
    value = RATIO.parse(text, allow_zero=True)
    if value and not text.rstrip().endswith("%"):
        raise InputError(
            f"{text!r} could mean {text}% or {100 * value:g}%. Write the one you mean."
        )
    return value
