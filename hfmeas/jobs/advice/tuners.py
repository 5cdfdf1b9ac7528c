"""The fields that say what a tuner may use, and which balun follows it."""

from __future__ import annotations

from dataclasses import replace

from hfmeas.analysis.advice.matching import Tuner
from hfmeas.core import units
from hfmeas.core.networks import Network
from hfmeas.files.feeds.parts import parse_balun
from hfmeas.jobs.requests.fields import (
    PYTHON_ONLY,
    Field,
    Fields,
    Number,
    Switch,
    Text,
    option,
    switch,
)
from hfmeas.jobs.requests.syntax import (
    RATIO,
    RESISTANCE,
    VOLTAGE,
    Syntax,
    choice,
    instance_of,
    quantity,
    size,
)
from hfmeas.line.parts.baluns import Lumped, as_lumped

BALUN = Syntax("BALUN", parse_balun, as_lumped, "Lumped | Network | str", opens_files=True)
_ON_PAGE = choice("BALUN", {"1": "1:1", "4": "4:1", "9": "9:1"})
_IN_TUNER = {"max_part_voltage_v": "max_voltage_v"}
_NETWORKS = {
    "any": "the best",
    "l": "L",
    "lc": "L of a coil and a capacitor",
    "lowpass": "low-pass L",
    "highpass": "high-pass L",
    "t": "T",
    "pi": "Pi",
}


class TunerParts(Fields, heading="Tuner"):
    networks: Text = option(
        choice("KIND", _NETWORKS),
        "--networks",
        "any, l, lc, lowpass, highpass, t or pi.",
        label="Tuner",
    )
    coil_q: Number = option(
        RATIO.shown_as("Q"), "--ql", "Of coils; 100 unless given.", label="Q of coils", hint="100"
    )
    capacitor_q: Number = option(
        RATIO.shown_as("Q"),
        "--qc",
        "Of capacitors; 500 unless given.",
        label="Q of capacitors",
        hint="500",
    )
    source_ohm: Number = option(
        RESISTANCE,
        "--source-z",
        "The transmitter's; 50 unless given.",
        label="Transmitter",
        hint="50",
    )
    min_capacitance_f: Number = option(
        size("C", units.CAPACITANCE, "pF"),
        "--min-c",
        "Smallest capacitor.",
        label="Smallest capacitor",
    )
    max_capacitance_f: Number = option(
        quantity("C", units.CAPACITANCE, "pF"),
        "--max-c",
        "Largest capacitor.",
        label="Largest capacitor",
    )
    max_inductance_h: Number = option(
        quantity("L", units.INDUCTANCE, "uH"), "--max-l", "Largest coil.", label="Largest coil"
    )
    max_part_voltage_v: Number = option(
        VOLTAGE, "--max-part-voltage", "RMS, across any part.", label="Limit of a part, RMS"
    )
    usual_parts: Switch = switch(
        "--usual-parts", "Other limits are an ordinary tuner's.", label="Ordinary parts"
    )


class WithTuner(TunerParts, heading="Tuner"):
    tuner: Field[Tuner | None, Tuner | None] = option(
        instance_of(lambda: Tuner, "Tuner"),
        PYTHON_ONLY,
        "A `Tuner`, which the other fields change.",
    )
    balun: Field[Lumped | Network | str | None, Lumped | None] = option(
        BALUN,
        "--balun",
        "After the tuner: 4, 4,l=20uH,k=.99,q=200 or FILE.s2p.",
        label="Balun after the tuner",
        page_syntax=_ON_PAGE,
        hint="none",
    )

    def built_tuner(self) -> Tuner:
        given = {
            _IN_TUNER.get(name, name): getattr(self, name) for name in self.given_of(TunerParts)
        }
        return replace(self.tuner or Tuner(), **given)
