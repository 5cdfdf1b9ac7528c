"""The options of planning commands: what the antenna is, and what the tuner may use."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from hfmeas.bands import HF_BANDS
from hfmeas.errors import InputError
from hfmeas.jobs.inputs.dipole import Dipole
from hfmeas.jobs.inputs.sources import Source
from hfmeas.units import (
    CAPACITANCE,
    INDUCTANCE,
    LENGTH,
    RATIO,
    RESISTANCE,
    VOLTAGE,
    parse_diameter,
)

from .files import Files
from .groups import option, parsed, required, size

_DIPOLE, _TUNER = "Modelled dipole", "Tuner"

AntennaFlag = Annotated[
    bool, option("--antenna", None, "FILE or --z is the antenna itself, not the shack end.")
]
BalunOption = Annotated[
    str | None, option("--balun", "BALUN", "After the tuner: 4, 4,l=20uH,k=.99,q=200 or FILE.s2p.")
]


@dataclass
class Antennas(Files):
    """A file, a typed impedance, or a modelled dipole."""

    dipole: Annotated[str | None, option("--dipole", "ARM", "Each arm's length.", _DIPOLE)] = None
    height: Annotated[str | None, option("--height", "LENGTH", "Above ground.", _DIPOLE)] = None
    wire: Annotated[str, option("--wire", "DIAMETER", "2mm unless given.", _DIPOLE)] = "2mm"
    points: Annotated[
        int | None, option("--points", "N", "From --start to --stop; else each band.", _DIPOLE)
    ] = None

    def source(self, file: str | None, z: str | None, at_hz: float | None) -> Source:
        if self.dipole is None:
            return self.file_or_typed(file, z, at_hz)
        if file or z or self.cal:
            raise InputError("Give one source: a FILE, --z with --at, or --dipole.")
        return self.modelled(self.dipole, self._frequencies() if at_hz is None else [at_hz])

    def modelled(self, arm: str, frequencies_hz: Sequence[float]) -> Dipole:
        return Dipole(
            arm_length_m=LENGTH.parse(arm),
            height_m=LENGTH.parse(required(self.height, "A dipole needs its --height.")),
            diameter_m=parse_diameter(self.wire),
            frequencies_hz=frequencies_hz,
        )

    def _frequencies(self) -> list[float]:
        if not (self.start or self.stop or self.points):
            return [band.typical_hz for band in HF_BANDS]
        if not 1 <= (points := self.points or 101) <= 2001:
            raise InputError("A dipole is modelled at 1 to 2001 points.")
        start_hz, stop_hz = self.reader.start_hz or 1.8e6, self.reader.stop_hz or 30e6
        return list(np.linspace(start_hz, stop_hz, points))


@dataclass
class TunerOptions:
    ql: Annotated[str, option("--ql", "Q", "Of coils; 100 unless given.", _TUNER)] = "100"
    qc: Annotated[str, option("--qc", "Q", "Of capacitors; 500 unless given.", _TUNER)] = "500"
    networks: Annotated[
        str | None,
        option("--networks", "KIND", "any, l, lc (one coil, one capacitor) or t.", _TUNER),
    ] = None
    source_z: Annotated[str, option("--source-z", "OHMS", "The transmitter's; 50.", _TUNER)] = "50"
    min_c: Annotated[str | None, option("--min-c", "C", "Smallest capacitor.", _TUNER)] = None
    max_c: Annotated[str | None, option("--max-c", "C", "Largest capacitor.", _TUNER)] = None
    max_l: Annotated[str | None, option("--max-l", "L", "Largest coil.", _TUNER)] = None
    max_part_voltage: Annotated[
        str | None, option("--max-part-voltage", "VOLTS", "RMS, across any part.", _TUNER)
    ] = None

    def described(self, default_networks: str) -> dict[str, Any]:
        """The arguments of `Tuner`."""
        return {
            "coil_q": RATIO.parse(self.ql),
            "capacitor_q": RATIO.parse(self.qc),
            "networks": (self.networks or default_networks).lower(),
            "source_ohm": RESISTANCE.parse(self.source_z),
            "min_capacitance_f": size(self.min_c, CAPACITANCE) or 0.0,
            "max_capacitance_f": parsed(self.max_c, CAPACITANCE.parse),
            "max_inductance_h": parsed(self.max_l, INDUCTANCE.parse),
            "max_voltage_v": parsed(self.max_part_voltage, VOLTAGE.parse),
        }
