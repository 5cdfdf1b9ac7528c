"""How far a station's interpolated impedance is from nec2c's own, at a length between the nodes."""

import numpy as np
from scipy.interpolate import CubicSpline

from stations.lines import input_ohm, path_abcd
from stations.trim_stations import GRID_HZ, Station


def _direct_ohm(station: Station, change_m: float, hz: np.ndarray) -> np.ndarray:
    model, length_m = station.design.model, station.start_m + change_m
    sommerfeld = bool(hz[-1] < model.sommerfeld_below_hz)
    return model.solved_ohm(length_m, hz, sommerfeld=sommerfeld) + station.design.ground_ohm


def frequency_error(station: Station, change_m: float, dip_hz: float | None = None) -> float:
    """Relative, of the tuned frequency or of another dip."""
    found_hz = dip_hz or station.tuned_hz(change_m)
    hz = np.round(found_hz * np.linspace(0.98, 1.02, 7), -3)
    direct = CubicSpline(hz, 1 / _direct_ohm(station, change_m, hz))
    return found_hz / station.found_hz(lambda f: 1 / direct(f), found_hz, 0.01) - 1


def reflection_error(station: Station, change_m: float) -> float:
    """The worst at the antenna's end of the coax, above the range of Sommerfeld's ground."""
    hz = GRID_HZ[1.15 * station.design.model.sommerfeld_below_hz < GRID_HZ][::5]
    both = [_direct_ohm(station, change_m, hz), station.antenna_ohm(change_m, hz)]
    if matching := list(station.design.matching):
        both = [input_ohm(path_abcd(matching, hz), ohm) for ohm in both]
    direct, found = ((ohm - 50) / (ohm + 50) for ohm in both)
    return float(np.abs(direct - found).max())


def table(families: dict[str, list[Station]]) -> str:
    """The worst of each family, at the first length and the right one."""
    rows = ["| Family | Tuned frequency | Reflection |", "|---|---|---|"]
    for name, stations in families.items():
        cases = [(one, change_m) for one in stations for change_m in (0, one.right_change_m)]
        tuned = np.max([abs(frequency_error(*case)) for case in cases])
        reflection = np.max([reflection_error(*case) for case in cases])
        rows.append(f"| {name} | {100 * tuned:.3f} % | {reflection:.4f} |")
    return "\n".join(rows)
