"""Window line in the rain. docs/catalogue.md gives the published figures behind these."""

import math
from dataclasses import replace

from hfmeas.core.arrays import floats

from .datasheet import DatasheetLine

# Water between the wires adds capacitance, which lowers Z0 and the velocity factor alike.
# Published figures run from no change to 4.6 % lower.
_SLOWER, _SLOWER_TOLERANCE = 0.98, 0.03
# Rain is said to double the loss. A shunt loss grows as f, so that can hold on one band only.
_DOUBLED_AT_MHZ = 7.0
# This reaches the worst published case, a loss tangent of 0.03 under ice or snow.
_LOSS_TANGENT_TOLERANCE = 0.025


def in_rain(dry: DatasheetLine) -> DatasheetLine:
    """The result is causal in any case, since the published model has no shunt."""
    water_db_per_m = dry.loss.db_per_m_at(floats(1e6 * _DOUBLED_AT_MHZ)).item() / _DOUBLED_AT_MHZ

    def widened(tolerance: float) -> float:
        return min(math.hypot(tolerance, _SLOWER_TOLERANCE), 1)

    return replace(
        dry,
        name=f"{dry.name} (wet)",
        causal=True,
        z0_ohm=_SLOWER * dry.z0_ohm,
        velocity_factor=_SLOWER * dry.velocity_factor,
        loss=replace(dry.loss, linear_db_per_m=dry.loss.linear_db_per_m + water_db_per_m),
        tolerances=replace(
            dry.tolerances,
            z0=widened(dry.tolerances.z0),
            velocity_factor=widened(dry.tolerances.velocity_factor),
            loss_tangent=_LOSS_TANGENT_TOLERANCE,
        ),
    )
