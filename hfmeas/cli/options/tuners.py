"""The options that say what the tuner may use."""

from dataclasses import dataclass
from typing import Annotated, Any

from hfmeas.core.units import CAPACITANCE, INDUCTANCE, RATIO, RESISTANCE, VOLTAGE

from .groups import option, parsed, size

_TUNER = "Tuner"

BalunOption = Annotated[
    str | None, option("--balun", "BALUN", "After the tuner: 4, 4,l=20uH,k=.99,q=200 or FILE.s2p.")
]


@dataclass
class TunerOptions:
    ql: Annotated[str, option("--ql", "Q", "Of coils; 100 unless given.", _TUNER)] = "100"
    qc: Annotated[str, option("--qc", "Q", "Of capacitors; 500 unless given.", _TUNER)] = "500"
    networks: Annotated[
        str | None,
        option("--networks", "KIND", "any, l, lc, lowpass, highpass, t or pi.", _TUNER),
    ] = None
    source_z: Annotated[str, option("--source-z", "OHMS", "The transmitter's; 50.", _TUNER)] = "50"
    min_c: Annotated[str | None, option("--min-c", "C", "Smallest capacitor.", _TUNER)] = None
    max_c: Annotated[str | None, option("--max-c", "C", "Largest capacitor.", _TUNER)] = None
    max_l: Annotated[str | None, option("--max-l", "L", "Largest coil.", _TUNER)] = None
    max_part_voltage: Annotated[
        str | None, option("--max-part-voltage", "VOLTS", "RMS, across any part.", _TUNER)
    ] = None
    usual_parts: Annotated[
        bool, option("--usual-parts", None, "Other limits are an ordinary tuner's.", _TUNER)
    ] = False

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
            "usual_parts": self.usual_parts,
        }
