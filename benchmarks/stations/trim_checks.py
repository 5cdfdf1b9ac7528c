"""How far a station's interpolated impedance is from nec2c's own, at a length between the nodes.

Over Sommerfeld's ground, nec2c's own impedance has steps of up to 1 %. One that falls in a broad
dip shows here as an error of 0.1 to 0.2 % in frequency.
"""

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
    if station.family == "end-fed-coil":  # too sharp for a spline through so few
        hz = np.round(found_hz * np.linspace(0.989, 1.011, 17), -2)
    ohm = _direct_ohm(station, change_m, hz)
    base_ohm = np.median(np.abs(ohm))
    gamma = CubicSpline(hz, (ohm - base_ohm) / (ohm + base_ohm))
    direct_hz = station.found_hz(lambda f: base_ohm * (2 / (1 - gamma(f)) - 1), found_hz, 0.01)
    return found_hz / direct_hz - 1


def reflection_error(station: Station, change_m: float) -> float:
    """The worst at the antenna's end of the coax, above the range of Sommerfeld's ground."""
    hz = GRID_HZ[1.15 * station.design.model.sommerfeld_below_hz < GRID_HZ][::5]
    both = [_direct_ohm(station, change_m, hz), station.antenna_ohm(change_m, hz)]
    if matching := list(station.design.matching):
        both = [input_ohm(path_abcd(matching, hz), ohm) for ohm in both]
    direct, found = ((ohm - 50) / (ohm + 50) for ohm in both)
    return float(np.abs(direct - found).max())


def table(families: dict[str, list[Station]]) -> str:
    """Each family, at the first length and the right one."""
    rows = ["| Family | Tuned within 0.03 % | Worst | Worst reflection |", "|---|---|---|---|"]
    for name, stations in families.items():
        cases = [(one, change_m) for one in stations for change_m in (0, one.right_change_m)]
        tuned = 100 * np.abs([frequency_error(*case) for case in cases])
        reflection = np.max([reflection_error(*case) for case in cases])
        within = f"{np.sum(tuned < 0.03)} of {len(tuned)}"
        rows.append(f"| {name} | {within} | {tuned.max():.3f} % | {reflection:.4f} |")
    return "\n".join(rows)
