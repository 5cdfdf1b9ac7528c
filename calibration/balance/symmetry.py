"""How unequal a balanced load's two paths to ground are."""

import numpy as np
from numpy.typing import ArrayLike

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.checks.sweeps import where
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import Notice, one_of_each
from hfmeas.core.sweep import SweepLike, as_optional_sweep, as_sweep
from hfmeas.core.table import Table
from hfmeas.core.uncertainty import Interval, interval_columns, verdicts, worst_verdict

from .common_mode import with_choke
from .network import WireNetwork, differential_admittance, measured_network
from .ranking import badness

_LEFT_OUT = "the test leads, and any change of the ground or of the common-mode path between sweeps"
_IMPEDANCES = ("a_ground", "b_ground", "across", "differential", "common", "t_a", "t_b", "t_ground")


def impedance_symmetry(
    *,
    a: SweepLike,
    b: SweepLike,
    tied: SweepLike | None = None,
    between: SweepLike | None = None,
    limit: float = 0.1,
    reference_ohm: float = 50.0,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
    choke_ohm: ArrayLike | None = None,
    power_w: float = 100.0,
) -> Table:
    """From each wire with the other grounded, and both `tied` to ground or floating `between`.

    The verdict compares the imbalance with `limit`. Given `choke_ohm`, one value or one for each
    frequency, it judges instead what that choke would do at `power_w`.
    """
    a, b = as_sweep(a, "a"), as_sweep(b, "b")
    tied, between = as_optional_sweep(tied, "tied"), as_optional_sweep(between, "between")
    network = measured_network(a, b, tied, between, gamma_noise, gamma_error)
    table = symmetry_table(network, limit, reference_ohm).resting_on(kind_of(a, b, tied, between))
    if choke_ohm is None:
        return table.of_kind("impedance symmetry")
    return with_choke(table, network, choke_ohm, power_w, limit).of_kind("common mode")


def _figures(network: Complexes, reference_ohm: float) -> Complexes:
    """The `_IMPEDANCES`, the imbalance, and Scd against `reference_ohm` on each wire."""
    a, b, across = network
    y_a, y_b, y_across = (
        (a + across) * reference_ohm,
        (b + across) * reference_ohm,
        across * reference_ohm,
    )
    conversion = (y_b - y_a) / ((1 + y_a) * (1 + y_b) - y_across**2)
    floating = differential_admittance(network)
    tee = np.array([b, a, across]) / (a * b + (a + b) * across)
    return np.array(
        [1 / a, 1 / b, 1 / across, 1 / floating, 1 / (a + b), *tee, (a - b) / (a + b), conversion]
    )


def symmetry_table(network: WireNetwork, limit: float, reference_ohm: float) -> Table:
    frequency_hz = network.frequency_hz
    values, sigmas = network.with_sigmas(lambda branches: _figures(branches, reference_ohm))
    with np.errstate(all="ignore"):
        points: dict[str, Floats] = {"frequency_hz": frequency_hz}
        intervals = {}
        for name, value, sigma in zip(_IMPEDANCES, values, sigmas, strict=False):
            for key, part in ((f"{name}_r_ohm", value.real), (f"{name}_x_ohm", value.imag)):
                points[key], intervals[key] = part, Interval.around(part, sigma)
        points["imbalance"] = np.abs(values[-2])
        intervals["imbalance"] = Interval.around(points["imbalance"], sigmas[-2], least=0)
        conversion = Interval.around(np.abs(values[-1]), sigmas[-1], least=0)
        points["mode_conversion_db"] = 20 * np.log10(np.abs(values[-1]))
        intervals["mode_conversion_db"] = Interval(
            *20 * np.log10([conversion.low, conversion.high])
        )
    judged = verdicts(intervals["imbalance"], most=limit)
    words = {"pass": "balanced", "fail": "unbalanced", "inconclusive": "inconclusive"}
    worst = int(np.argmax(badness(judged, points["imbalance"])))
    summary = {
        "limit": limit,
        "reference_ohm": reference_ohm,
        "verdict": words[worst_verdict(judged)],
        "worst_hz": frequency_hz[worst],
        "worst_imbalance": points["imbalance"][worst],
        "intervals_leave_out": _LEFT_OUT,
    }
    negative = intervals["differential_r_ohm"].high < 0
    negative |= intervals["common_r_ohm"].high + np.abs(points["common_r_ohm"]) / 2 < 0
    notices = list(network.warnings)
    if negative.any():
        message = (
            f"A mode's resistance comes out negative {where(frequency_hz, negative)}. Check which "
            "sweep is which, and that the ground stayed the same for all."
        )
        notices.append(Notice("negative-resistance", message))
    named = {"verdict": np.array([words[verdict] for verdict in judged])}
    return Table(summary, points | named | interval_columns(intervals), one_of_each(notices))
