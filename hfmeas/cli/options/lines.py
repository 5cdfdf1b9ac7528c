"""The options that say which feedline is meant."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hfmeas.core.errors import InputError
from hfmeas.core.reflection import SPEED_OF_LIGHT
from hfmeas.core.units import (
    LENGTH,
    RESISTANCE,
    parse_diameter,
    parse_tolerance,
    parse_velocity_factor,
)
from hfmeas.files.feeds.entries import is_auto, with_length
from hfmeas.files.feeds.lengths import Waves, is_in_waves, parse_length, with_frequency
from hfmeas.jobs.inputs.feed import NamedFeed, TypedFeed
from hfmeas.jobs.inputs.frequencies import At, Wanted

from .groups import option, parsed

if TYPE_CHECKING:
    from hfmeas.jobs.lines.infer import Hints

_PANEL = "Feedline"

LengthOption = Annotated[str | None, option("--length", "LENGTH", "Such as 20m or 65ft.")]
VfOption = Annotated[str | None, option("--vf", "FACTOR", "The line's velocity factor.")]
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
            "auto, LINE.json, a session's folder, RG-213:5m, balun:4, unun:49, BALUN.s2p, "
            "series:4.7uH, shunt:150pF, shunt:open:RG-213:3m or tuner. Repeat for a chain, shack "
            "first.",
            _PANEL,
        ),
    ] = None
    length: Annotated[
        str | None,
        option("--length", "LENGTH", "Such as 20m, 65ft, 0.25wl or 90deg@7.1MHz.", _PANEL),
    ] = None
    z0: Annotated[str | None, option("--z0", "OHMS", "Nominal impedance.", _PANEL)] = None
    vf: Annotated[str | None, option("--vf", "FACTOR", "Velocity factor.", _PANEL)] = None
    loss: Annotated[
        str | None, option("--loss", "LOSS", "Such as 0.105dB/100m@3.6MHz, or 0.", _PANEL)
    ] = None
    rlgc: Annotated[
        str | None,
        option("--rlgc", "R,L,G,C", "Per metre, such as 0.14,1.9uH,0.66uS,6.8pF@1.9MHz.", _PANEL),
    ] = None
    wet: Annotated[bool, option("--wet", None, "Window line in the rain.", _PANEL)] = False
    catalogue: CatalogueOption = None
    z0_tolerance: Annotated[str | None, _tolerance("z0", "the catalogue's or 3 %")] = None
    vf_tolerance: Annotated[str | None, _tolerance("vf", "the catalogue's or 1 %")] = None
    loss_tolerance: Annotated[str | None, _tolerance("loss", "the catalogue's or 20 %")] = None
    length_tolerance: Annotated[
        str | None, _tolerance("length", "5 %, and 1.5 m longer still,")
    ] = None

    @property
    def given(self) -> bool:
        return any(vars(self).values())

    @property
    def is_inferred(self) -> bool:
        return any(map(is_auto, self.line or ()))

    def hints(self, wire: str | None) -> "Hints":
        """As what is known of a line that is still to be found."""
        from hfmeas.jobs.lines.infer import Hints

        if len(self.line or ()) > 1 or self.loss or self.rlgc:
            raise InputError(
                "Name one line of the catalogue, or give any of --z0, --vf and --wire."
            )
        return Hints(
            name=self.line[0] if self.line else None,
            catalogue=self.catalogue,
            length_m=parsed(self.length, LENGTH.parse),
            z0_ohm=parsed(self.z0, RESISTANCE.parse),
            velocity_factor=parsed(self.vf, parse_velocity_factor),
            wire_diameter_m=parsed(wire, parse_diameter),
            wet=self.wet,
            tolerances=self._tolerances(),
        )

    def feed(self, only_hz: At = None) -> NamedFeed | TypedFeed:
        """A bare loss figure applies at `only_hz`, if that is a single frequency."""
        if isinstance(only_hz, Wanted):
            only_hz = None
        if self.rlgc and (self.line or self.z0 or self.vf or self.loss):
            raise InputError(
                "--rlgc names the whole feed: leave out --line, --z0, --vf and --loss. "
                "In a chain, write --line rlgc:R,L,G,C:20m."
            )
        parts = [f"rlgc:{self.rlgc}"] if self.rlgc else self.line
        if not parts:
            return self._typed(only_hz)
        if self.z0 or self.vf or self.loss:
            raise InputError("Name the feedline with either --line, or --z0, --vf and --loss.")
        length = self.length
        if length and is_in_waves(length):
            parts, length = with_length(parts, length), None
        return NamedFeed(
            parts=[with_frequency(part, only_hz) for part in parts],
            length_m=parsed(length, LENGTH.parse),
            wet=self.wet,
            catalogue=self.catalogue,
            tolerances=self._tolerances(),
        )

    def feed_if_given(self, only_hz: At = None) -> NamedFeed | TypedFeed | None:
        return self.feed(only_hz) if self.given else None

    def _typed(self, only_hz: float | None) -> TypedFeed:
        if self.wet:
            raise InputError("--wet is for window line from the catalogue: name it with --line.")
        if self.z0 is None or self.vf is None or self.loss is None or self.length is None:
            missing = [f"--{n}" for n in ("z0", "vf", "loss", "length") if getattr(self, n) is None]
            raise InputError(
                "Name the feedline with --line, or with all of --z0, --vf, --loss and --length "
                f"(missing: {', '.join(missing)})."
            )
        velocity_factor = parse_velocity_factor(self.vf)
        length = parse_length(with_frequency(self.length, only_hz))
        if isinstance(length, Waves):
            length = length.wavelengths * velocity_factor * SPEED_OF_LIGHT / length.at_hz
        return TypedFeed(
            z0_ohm=RESISTANCE.parse(self.z0),
            velocity_factor=velocity_factor,
            loss=self.loss,
            length_m=length,
            only_hz=only_hz,
            tolerances=self._tolerances(),
        )

    def _tolerances(self) -> dict[str, float]:
        typed = {
            "z0": self.z0_tolerance,
            "velocity_factor": self.vf_tolerance,
            "loss": self.loss_tolerance,
            "length": self.length_tolerance,
        }
        return {key: parse_tolerance(text) for key, text in typed.items() if text}
