"""The impedance between two wires as a perfect choke would show it, found with no choke at all."""

from dataclasses import replace

import numpy as np

from hfmeas.core.arrays import Complexes
from hfmeas.core.checks.sweeps import DIFFERENTIAL, ERROR_GAIN, usual_errors
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep, SweepLike, as_sweep

from .network import WireNetwork, differential_admittance, measured_network

# One figure stands for all points, so it is one that few of them exceed.
_COVERED_SHARE = 0.9


def differential_sweep(
    *,
    a: SweepLike,
    b: SweepLike,
    tied: SweepLike,
    gamma_noise: float | None = None,
    gamma_error: float | None = None,
) -> Sweep:
    """For `measure_line` and `feedpoint`, from the sweeps that `impedance_symmetry` takes.

    Yd = (Ya + Yb)/2 − Yt/4 − (Ya − Yb)²/4Yt. Its provenance says how much the errors have grown.
    """
    a, b, tied = as_sweep(a, "a"), as_sweep(b, "b"), as_sweep(tied, "tied")
    network = measured_network(a, b, tied, None, gamma_noise, gamma_error)
    first = replace(a, provenance=a.provenance.resting_on(kind_of(b, tied), "other wire's sweep"))
    return sweep_of(network, first, is_noise_stated=gamma_noise is not None)


def sweep_of(network: WireNetwork, first: Sweep, *, is_noise_stated: bool) -> Sweep:
    """`first` is one of the network's sweeps, whose origin the result inherits."""
    port_ohm, origin = first.as_read().reference_ohm, first.provenance

    def reflection(branches: Complexes) -> Complexes:
        admittance = differential_admittance(branches) * port_ohm
        return (1 - admittance) / (1 + admittance)

    s11, jacobian = network.jacobian(reflection)
    if not np.isfinite(jacobian).all():
        raise InputError("These sweeps give no differential impedance. Check which is which.")
    # Sweeps on one calibration share its error, which then cancels. In such mixtures it does not.
    gain = max(float(np.quantile(network.systematic_gain(jacobian), _COVERED_SHARE)), 1.0)
    gain *= network.errors.gamma_error / usual_errors(origin).gamma_error
    noise = None
    if is_noise_stated or origin.gamma_noise is not None:
        noise_gain = np.quantile(np.linalg.norm(jacobian, axis=0), _COVERED_SHARE)
        noise = float(network.errors.gamma_noise * noise_gain)
    settings = {**origin.settings, DIFFERENTIAL: "yes", ERROR_GAIN: round(gain, 3)}
    settings.pop("calibration", None)
    provenance = replace(origin, settings=settings, calibration_id="", gamma_noise=noise)
    sweep = Sweep(network.frequency_hz, s11, reference_ohm=port_ohm, provenance=provenance)
    return sweep.renormalized(first.reference_ohm)
