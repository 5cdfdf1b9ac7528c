"""The options that say which feedline is meant."""

from dataclasses import dataclass, replace
from typing import Annotated

from hfmeas.errors import InputError
from hfmeas.line.base import Line
from hfmeas.line.nominal import DatasheetLine, LossCurve, Tolerances
from hfmeas.units import LENGTH, RATIO, RESISTANCE, parse_loss, parse_velocity_factor

from .groups import option, required

_PANEL = "Feedline"


def _tolerance(name: str, default: str) -> object:
    return option(f"--{name}-tolerance", "PERCENT", f"95 % bound; {default} unless given.", _PANEL)


@dataclass
class LineOptions:
    line: Annotated[str | None, option("--line", "LINE", "A LINE.json file.", _PANEL)] = None
    length: Annotated[str | None, option("--length", "LENGTH", "Such as 20m or 65ft.", _PANEL)] = (
        None
    )
    z0: Annotated[str | None, option("--z0", "OHMS", "Nominal impedance.", _PANEL)] = None
    vf: Annotated[str | None, option("--vf", "FACTOR", "Velocity factor.", _PANEL)] = None
    loss: Annotated[
        str | None, option("--loss", "LOSS", "Such as 0.105dB/100m@3.6MHz, or 0.", _PANEL)
    ] = None
    z0_tolerance: Annotated[str | None, _tolerance("z0", "3 %")] = None
    vf_tolerance: Annotated[str | None, _tolerance("vf", "1 %")] = None
    loss_tolerance: Annotated[str | None, _tolerance("loss", "20 %")] = None
    length_tolerance: Annotated[str | None, _tolerance("length", "0.5 %")] = None

    @property
    def given(self) -> bool:
        return any(vars(self).values())

    def build(self, only_hz: float | None = None) -> Line:
        """`only_hz` is the frequency of a typed impedance, to which a bare loss figure applies."""
        if self.line is None:
            return self._typed(only_hz)
        from hfmeas.files.lines import read_line

        extras = [name for name, value in vars(self).items() if value and name != "line"]
        if extras:
            flag = extras[0].replace("_", "-")
            raise InputError(f"{self.line} describes the whole line, so leave out --{flag}.")
        return read_line(self.line)

    def _typed(self, only_hz: float | None) -> Line:
        missing = [f"--{n}" for n in ("z0", "vf", "loss", "length") if getattr(self, n) is None]
        if missing:
            raise InputError(
                "Name the feedline with --line, or with all of --z0, --vf, --loss and --length "
                f"(missing: {', '.join(missing)})."
            )
        length_m = LENGTH.parse(self.length or "")
        db_per_m, at_hz = parse_loss(self.loss or "", length_m)
        at_hz = required(
            at_hz or only_hz or (None if db_per_m else 1e6),
            f"Loss grows with frequency, so say where it applies: --loss {self.loss}@10MHz.",
        )
        return DatasheetLine(
            z0_ohm=RESISTANCE.parse(self.z0 or ""),
            velocity_factor=parse_velocity_factor(self.vf or ""),
            length_m=length_m,
            loss=LossCurve.from_figure(db_per_100m=100 * db_per_m, at_hz=at_hz),
            tolerances=self._tolerances(Tolerances()),
        )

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
