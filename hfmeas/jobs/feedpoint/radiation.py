"""A modelled dipole's gain and EIRP, beside the prediction for its feed."""

from dataclasses import replace

from hfmeas.analysis.dipole import DipoleModel
from hfmeas.core.table import Table
from hfmeas.core.uncertainty import bound_keys


def with_radiation(predicted: Table, model: DipoleModel) -> Table:
    """EIRP's interval is the line's share alone: the model's own error is not known."""
    points = {
        **predicted.points,
        "gain_dbi": model.gain_dbi,
        "elevation_deg": model.elevation_deg,
        "azimuth_deg": model.azimuth_deg,
    }
    if (power_w := predicted.summary["power_w"]) is not None:
        points["eirp_w"] = model.eirp_w(points["antenna_power_w"])
        most_loss_first = reversed(bound_keys("total_loss_db"))
        for eirp_key, loss_key in zip(bound_keys("eirp_w"), most_loss_first, strict=True):
            points[eirp_key] = model.eirp_w(power_w * 10 ** (-points[loss_key] / 10))
    summary = {**predicted.summary, **model.sweep.provenance.settings}
    return replace(predicted, summary=summary, points=points)
