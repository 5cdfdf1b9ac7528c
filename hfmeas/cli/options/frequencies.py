"""The options that say which frequencies are meant."""

from dataclasses import dataclass
from typing import Annotated

from hfmeas.core.bands import band_named
from hfmeas.core.units import parse_frequency
from hfmeas.jobs.inputs.frequencies import At, Wanted, one_frequency

from .groups import option


@dataclass
class Frequencies:
    at: Annotated[list[str] | None, option("--at", "FREQ", "Only this frequency; repeat.")] = None
    band: Annotated[
        list[str] | None, option("--band", "BAND", "Only this band, such as 80m; repeat.")
    ] = None

    def wanted(self, z: str | None = None) -> At:
        """A lone --at is a number, and so is the frequency of a typed impedance `z`."""
        if z is not None:
            return self.one("A typed impedance")
        wanted = Wanted(
            tuple(sorted(set(map(parse_frequency, self.at or ())))),
            tuple(dict.fromkeys(map(band_named, self.band or ()))),
        )
        if wanted.bands or len(wanted.frequencies_hz) > 1:
            return wanted
        return wanted.frequencies_hz[0] if wanted.frequencies_hz else None

    def one(self, what: str) -> float | None:
        """Refuses a second frequency for `what`. A band stands for its typical one."""
        return one_frequency(self.wanted(), what)

    def typical_hz(self) -> list[float]:
        return Wanted.of(self.wanted()).typical_hz
