"""Impedance, SWR, loss and stress at both ends of a line, each with its interval."""

from typing import Any, Literal

import numpy as np

from hfmeas.analysis.intervals import Covariance, hull, level_interval, loss_interval, swr_interval
from hfmeas.core.arrays import Floats, single, squared_magnitude
from hfmeas.core.reflection import DB_PER_NEPER, swr_of
from hfmeas.core.uncertainty import Interval
from hfmeas.line.base import Probe
from hfmeas.line.standing_wave import peak

from .transfer import Transfer

_PEAKS: tuple[tuple[Literal["voltage", "current"], str], ...] = (("voltage", "v"), ("current", "a"))


class Block:
    """The figures for some of a sweep's points, under the names of `Feedpoint`'s fields."""

    def __init__(self, transfer: Transfer, reference_ohm: float) -> None:
        self._transfer, at_shack = transfer, transfer.reading.at_shack
        response, shack, antenna = transfer.response, transfer.shack, transfer.antenna
        self._input_w, antenna_w = shack.power(), antenna.power()
        line_gamma = antenna.reflection(response.z0_ohm)
        line_size = np.sqrt(squared_magnitude(line_gamma))
        covariance = transfer.far_covariance() if at_shack else transfer.near_covariance()
        radial_sigma = covariance.radial_sigma(line_gamma)
        physical = (antenna_w > 0) & (self._input_w > 0)
        self.values: dict[str, Any] = {
            "impedance_ohm": antenna.impedance(),
            "input_impedance_ohm": shack.impedance(),
            "z0_ohm": response.z0_ohm,
            "swr_line": swr_of(line_size),
            "swr": antenna.swr(reference_ohm),
            "input_swr_line": shack.swr(response.z0_ohm),
            "input_swr": shack.swr(reference_ohm),
            "matched_loss_db": DB_PER_NEPER * response.propagation.real,
            "total_loss_db": np.where(physical, 10 * np.log10(self._input_w / antenna_w), np.nan),
            "gamma": covariance.gamma,
            "radial_sigma": radial_sigma,
            "gain": transfer.far_gain,
        }
        input_changes, antenna_changes = transfer.power_changes
        self.intervals = {
            "swr_line": swr_interval(line_size, transfer.line_gamma_sigma(line_gamma)),
            "total_loss_db": loss_interval(
                self._input_w - antenna_w,
                antenna_w,
                input_changes - antenna_changes,
                antenna_changes,
            ),
        }
        if at_shack:
            self.intervals["input_swr"] = transfer.read_swr_interval(reference_ohm)
        else:
            self._add_end("", covariance, reference_ohm)
        prefix, sigmas = "" if at_shack else "input_", response.phase_sigmas(at_shack)
        if sigmas is None:
            self._add_end(
                prefix, covariance if at_shack else transfer.far_covariance(), reference_ohm
            )
            return
        # A longer line turns the antenna anticlockwise, but the shack end clockwise.
        backward, forward = sigmas if at_shack else sigmas[::-1]
        tilt = response.z0_ohm.imag / response.z0_ohm.real
        slices = transfer.far_covariance(without_last=True).turned(backward, forward, tilt)
        self._add_end(prefix, slices, reference_ohm)
        far_ohm = self.values[f"{prefix}impedance_ohm"]
        values = {"r_ohm": far_ohm.real, "x_ohm": far_ohm.imag, "swr": self.values[f"{prefix}swr"]}
        for key, value in values.items():
            self.intervals[prefix + key] = hull(self.intervals[prefix + key], value)

    def _add_end(self, prefix: str, covariance: Covariance, reference_ohm: float) -> None:
        r_ohm, x_ohm = covariance.impedance_intervals()
        self.intervals |= {
            f"{prefix}r_ohm": r_ohm,
            f"{prefix}x_ohm": x_ohm,
            f"{prefix}swr": covariance.swr_interval(reference_ohm),
        }

    def add_stress(self, power_w: float) -> None:
        transfer = self._transfer

        def delivered(loss_db: Floats) -> Floats:
            return np.asarray(power_w * 10 ** (-loss_db / 10))

        loss = self.intervals["total_loss_db"]
        self.values["antenna_power_w"] = delivered(self.values["total_loss_db"])
        self.intervals["antenna_power_w"] = Interval(delivered(loss.high), delivered(loss.low))
        scale = np.sqrt(power_w / np.where(self._input_w > 0, self._input_w, np.nan))
        for quantity, unit in _PEAKS:
            level, from_antenna_m, weights = peak(transfer.runs, transfer.antenna, quantity)
            probe = Probe(*map(single, weights))
            if len(transfer.runs) == 1 and transfer.runs[0].beyond is None:
                # U cosh γx + Z0 I sinh γx, and I cosh γx + (U/Z0) sinh γx, move with Z0 too.
                voltage, current = map(single, transfer.antenna)
                is_voltage = quantity == "voltage"
                by_z0 = probe.current * current if is_voltage else -probe.voltage * voltage
                probe = probe._replace(z0=by_z0)
            per_watt = level_interval(
                level,
                transfer.antenna_change(probe),
                self._input_w,
                transfer.power_changes[0],
            )
            self.values[f"max_{quantity}_{unit}"] = scale * np.abs(level)
            self.values[f"max_{quantity}_from_antenna_m"] = from_antenna_m
            self.intervals[f"max_{quantity}_{unit}"] = Interval(
                per_watt.low * power_w**0.5, per_watt.high * power_w**0.5
            )
