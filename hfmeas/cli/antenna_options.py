"""The options of planning commands: what the antenna is, and what the tuner may use."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from hfmeas.bands import HF_BANDS
from hfmeas.errors import InputError
from hfmeas.line.base import Line
from hfmeas.sweep import Sweep
from hfmeas.units import (
    CAPACITANCE,
    INDUCTANCE,
    LENGTH,
    RATIO,
    RESISTANCE,
    VOLTAGE,
    parse_diameter,
    parse_frequency,
)

from .error_options import Errors
from .file_sources import Files
from .groups import option, parsed, required, size

if TYPE_CHECKING:
    from hfmeas.analysis.feedpoint_result import Feedpoint
    from hfmeas.analysis.matching import Tuner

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

    def sweep(self, file: str | None, z: str | None, at: str | None) -> Sweep:
        if self.dipole is None:
            return self.file_or_typed(file, z, at)
        if file or z or self.cal:
            raise InputError("Give one source: a FILE, --z with --at, or --dipole.")
        if at is not None:
            return self.modelled(self.dipole, [parse_frequency(at)])
        if not (self.start or self.stop or self.points):
            return self.modelled(self.dipole, [band.typical_hz for band in HF_BANDS])
        start_hz, stop_hz = (
            parse_frequency(self.start or "1.8MHz"),
            parse_frequency(self.stop or "30MHz"),
        )
        if not 1 <= (points := self.points or 101) <= 2001:
            raise InputError("A dipole is modelled at 1 to 2001 points.")
        return self.modelled(self.dipole, np.linspace(start_hz, stop_hz, points).tolist())

    def modelled(self, arm: str, frequencies_hz: Sequence[float]) -> Sweep:
        from hfmeas.analysis.dipole import PERFECT_GROUND, dipole

        self.notices.append(PERFECT_GROUND)
        return dipole(
            frequencies_hz,
            arm_length_m=LENGTH.parse(arm),
            height_m=LENGTH.parse(required(self.height, "A dipole needs its --height.")),
            diameter_m=parse_diameter(self.wire),
        )

    def through(
        self, sweep: Sweep, line: Line, is_antenna: bool, errors: Errors, **more: Any
    ) -> "Feedpoint":
        """Both ends of the line, from whichever of them the sweep is."""
        from hfmeas.analysis.feedpoint import feedpoint, predict

        if is_antenna or self.dipole:
            return predict(
                sweep,
                line,
                gamma_noise=errors.noise or 0,
                gamma_error=errors.systematic or 0,
                **more,
            )
        return feedpoint(
            sweep, line, gamma_noise=errors.noise, gamma_error=errors.systematic, **more
        )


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

    def build(self, default_networks: str) -> "Tuner":
        from hfmeas.analysis.matching import Tuner

        networks: Any = (self.networks or default_networks).lower()
        return Tuner(
            coil_q=RATIO.parse(self.ql),
            capacitor_q=RATIO.parse(self.qc),
            networks=networks,
            source_ohm=RESISTANCE.parse(self.source_z),
            min_capacitance_f=size(self.min_c, CAPACITANCE) or 0.0,
            max_capacitance_f=parsed(self.max_c, CAPACITANCE.parse),
            max_inductance_h=parsed(self.max_l, INDUCTANCE.parse),
            max_voltage_v=parsed(self.max_part_voltage, VOLTAGE.parse),
        )
