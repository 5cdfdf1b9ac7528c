"""Single fields that many tasks have."""

from typing import Any

from hfmeas.antenna.kinds import KINDS
from hfmeas.jobs.requests.fields import (
    Absent,
    DefaultNumber,
    Fields,
    File,
    Number,
    Text,
    option,
    positional,
)
from hfmeas.jobs.requests.syntax import (
    FOLDER,
    LENGTH,
    POWER,
    RESISTANCE,
    VELOCITY_FACTOR,
    VOLTAGE,
    choice,
)

USUAL_POWER_W = 100.0


class Power(Fields):
    power_w: Number = option(POWER, "--power", "Net power into the line.")


class UsualPower(Power):
    power_w: Number = Power.power_w.but(help=f"Else a station's own, or {USUAL_POWER_W:g} W.")

    @property
    def watts(self) -> float:
        return self.power_w or USUAL_POWER_W


class AntennaKind(Fields, plan=Absent("A plan's limits do not depend on the kind of antenna.")):
    kind: Text = option(
        choice("KIND", {name: kind.title for name, kind in KINDS.items()}),
        "--kind",
        f"The antenna: {', '.join(KINDS)}.",
        label="The antenna is",
        hint="not known",
        form_name="antenna",
    )


class SwrReference(Fields):
    reference_ohm: DefaultNumber = option(
        RESISTANCE,
        "--reference",
        "What the SWR is against.",
        default="50",
        label="SWR against",
        key=Absent("A plan has limits against 50 ohm, and against the line's own Z0."),
    )


class VoltageLimit(Fields):
    max_voltage_v: Number = option(
        VOLTAGE,
        "--max-voltage",
        "RMS, or such as 5kVpk; else the catalogue's.",
        label="Voltage limit, RMS",
        hint="the maker's",
        form_name="voltage",
    )


def line_length() -> Any:
    return option(LENGTH, "--length", "The line's, such as 20m or 65ft.")


def line_velocity_factor() -> Any:
    return option(
        VELOCITY_FACTOR, "--vf", "The line's velocity factor.", label="Velocity factor", hint="0.66"
    )


class StationArgument(Fields):
    folder: File = positional(
        option(FOLDER, "DIR", "A station's folder.", required=True), kw_only=False, default=None
    )
