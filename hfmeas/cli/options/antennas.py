"""The options of planning commands that say what the antenna is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from hfmeas.core.bands import HF_BANDS
from hfmeas.core.errors import InputError
from hfmeas.core.units import LENGTH, parse_diameter
from hfmeas.jobs.inputs.dipole import Dipole
from hfmeas.jobs.inputs.files import AtFeedpoint, FromFile
from hfmeas.jobs.inputs.frequencies import At, Wanted
from hfmeas.jobs.inputs.sources import Source

from .files import Files
from .groups import option, parsed, required

_DIPOLE = "Modelled dipole"

AntennaFlag = Annotated[
    bool, option("--antenna", None, "FILE or --z is the antenna itself, not the shack end.")
]


@dataclass
class Antennas(Files):
    """A file, a typed impedance, or a modelled dipole."""

    dipole: Annotated[str | None, option("--dipole", "ARM", "Each arm's length.", _DIPOLE)] = None
    height: Annotated[str | None, option("--height", "LENGTH", "Of its centre.", _DIPOLE)] = None
    end_height: Annotated[
        str | None, option("--end-height", "LENGTH", "Of its ends, for an inverted V.", _DIPOLE)
    ] = None
    ground: Annotated[
        str | None,
        option("--ground", "SOIL", "poor, average, good, or 13:5mS/m; else perfect.", _DIPOLE),
    ] = None
    wire: Annotated[str, option("--wire", "DIAMETER", "2mm unless given.", _DIPOLE)] = "2mm"
    points: Annotated[
        int | None, option("--points", "N", "From --start to --stop, or in each --band.", _DIPOLE)
    ] = None

    def source(
        self, file: str | None, z: str | None, at_hz: At, *, at_antenna: bool = False
    ) -> Source:
        """If the sweep is wanted `at_antenna`, a session gives its feedpoint."""
        if self.dipole is None:
            if self.ground is not None or self.end_height is not None:
                raise InputError("--ground and --end-height describe a --dipole.")
            source = self.file_or_typed(file, z, at_hz)
            return AtFeedpoint(source) if at_antenna and isinstance(source, FromFile) else source
        if file or z or self.cal:
            raise InputError("Give one source: a FILE, --z with --at, or --dipole.")
        return self.modelled(self.dipole, self._frequencies(at_hz))

    def modelled(self, arm: str, frequencies_hz: Sequence[float]) -> Dipole:
        return Dipole(
            arm_length_m=LENGTH.parse(arm),
            height_m=LENGTH.parse(required(self.height, "A dipole needs its --height.")),
            diameter_m=parse_diameter(self.wire),
            frequencies_hz=frequencies_hz,
            ground="perfect" if self.ground is None else self.ground,
            end_height_m=parsed(self.end_height, LENGTH.parse),
        )

    def _frequencies(self, at_hz: At) -> list[float]:
        """Unless --points says otherwise, a band is modelled at its edges and its typical point."""
        wanted, start_hz, stop_hz = Wanted.of(at_hz), self.reader.start_hz, self.reader.stop_hz
        if at_hz is None and not (self.start or self.stop or self.points):
            return [band.typical_hz for band in HF_BANDS]
        if not 1 <= (points := self.points or 101) * (len(wanted.bands) or 1) <= 2001:
            raise InputError("A dipole is modelled at 1 to 2001 points.")
        if at_hz is None:
            return list(np.linspace(start_hz or 1.8e6, stop_hz or 30e6, points))
        modelled_hz = set(wanted.frequencies_hz)
        for band, (low_hz, high_hz) in zip(
            wanted.bands, wanted.spans(start_hz, stop_hz), strict=True
        ):
            typical_hz = min(max(band.typical_hz, low_hz), high_hz)
            if self.points is None:
                modelled_hz |= {low_hz, typical_hz, high_hz}
            else:
                modelled_hz |= (
                    set(np.linspace(low_hz, high_hz, points)) if points > 1 else {typical_hz}
                )
        return sorted(modelled_hz)
