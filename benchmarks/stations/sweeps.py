"""The raw sweeps that a station's owner takes, and the truth behind them."""

from dataclasses import dataclass, replace

import numpy as np

from stations.analyzer import Analyzer, Ends, broadcasters, gaussian
from stations.lines import input_ohm, path_abcd, total_loss_db
from stations.station import Station, path, stream, transformer

Readings = dict[str, np.ndarray]


@dataclass(frozen=True)
class Sweeps:
    load_ohm: float  # the load standard, as marked
    standards: Readings
    second_standards: Readings | None  # on the antenna's frequencies
    line: Readings
    antenna: np.ndarray
    days_later: int  # of the antenna's sweep


def truth(station: Station) -> dict[str, np.ndarray]:
    abcd = path_abcd(path(station), station.antenna_hz, station.size("temperature", "kelvin"))
    ohm = station.antenna(station.antenna_hz)
    return {"r_ohm": ohm.real, "x_ohm": ohm.imag, "total_loss_db": total_loss_db(abcd, ohm)}


def taken(station: Station) -> Sweeps:
    seed, size, flaws = station.seed, station.size, station.flaws
    line_hz, antenna_hz = station.line_hz, station.antenna_hz
    analyzer = Analyzer.drawn(stream(seed, "analyzer"))
    step_up = transformer(stream(seed, "step-up"), 9)

    def read(analyzer: Analyzer, what: str, frequency_hz: np.ndarray, ohm: np.ndarray):
        if station.stepped_up:
            ohm = input_ohm(path_abcd([step_up], frequency_hz), ohm)
        return analyzer.read(stream(seed, what), frequency_hz, ohm)

    load_ohm = 470.0 if station.stepped_up else 50.0
    kit = _kit(station, load_ohm)
    standards = {
        name: read(analyzer, f"standard {name}", line_hz, ohm)
        for name, ohm in kit.impedances_ohm(line_hz).items()
    }
    if "spike" in flaws:
        rng = stream(seed, "spike")
        spike = size("spike", "size") * np.exp(2j * np.pi * rng.random())
        standards[str(rng.choice(list(standards)))][rng.integers(len(line_hz))] += spike

    # A third of the drift has come by the time that the line is swept.
    drift = size("drift", "rms")
    parts, soon = path(station), analyzer.drifted(stream(seed, "drift"), drift / 3)
    abcd = path_abcd(parts, line_hz)
    line = {
        name: read(soon, f"line {name}", line_hz, input_ohm(abcd, ohm))
        for name, ohm in _far_ends(station).impedances_ohm(line_hz).items()
    }

    second_standards = None
    if "second calibration" in flaws:
        analyzer = analyzer.drifted(stream(seed, "another day"), 0.005)
        if share := size("second calibration", "load_share"):
            kit = replace(kit, resistor_ohm=load_ohm * (1 + share))
        second_standards = {
            name: read(analyzer, f"second {name}", antenna_hz, ohm)
            for name, ohm in kit.impedances_ohm(antenna_hz).items()
        }

    abcd = path_abcd(parts, antenna_hz, size("temperature", "kelvin"))
    late = analyzer.drifted(stream(seed, "drift"), drift)
    antenna = read(late, "antenna", antenna_hz, input_ohm(abcd, station.antenna(antenna_hz)))
    hash_rms = size("broadband interference", "rms")
    antenna += gaussian(stream(seed, "hash"), hash_rms, len(antenna_hz))
    antenna += broadcasters(stream(seed, "air"), antenna_hz, size("broadcast interference", "rms"))

    days_later = 0
    if flaws.keys() & {"temperature", "second calibration"}:
        days_later = int(stream(seed, "days").integers(2, 200))
    return Sweeps(load_ohm, standards, second_standards, line, antenna, days_later)


def _kit(station: Station, load_ohm: float) -> Ends:
    """Unless flawed: a coaxial kit or very short leads, and a load of 1 %."""
    rng, size = stream(station.seed, "kit"), station.size
    open_f = size("crude standards", "open_pf", rng.uniform(0.02, 0.08)) * 1e-12
    return Ends(
        link_h=size("crude standards", "link_nh", rng.uniform(0.05, 0.4)) * 1e-9,
        open_f=open_f,
        resistor_ohm=load_ohm * (1 + size("load standard", "share", rng.uniform(-0.01, 0.01))),
        resistor_f=open_f,
    )


def _far_ends(station: Station) -> Ends:
    """Unless flawed: the shortest link that spans the line, and a resistor read by an ohmmeter."""
    rng, size = stream(station.seed, "ends"), station.size
    shortest_nh = rng.uniform(5, 15) if station.cable.two_wire else rng.uniform(0.5, 2)
    open_pf = size("crude ends", "open_pf", rng.uniform(0.05, 0.2))
    share = size("resistor value", "share", rng.normal(0, 0.002))
    return Ends(
        link_h=(shortest_nh + size("crude ends", "link_nh")) * 1e-9,
        open_f=open_pf * 1e-12,
        resistor_ohm=station.resistor_ohm * (1 + share),
        resistor_f=(open_pf + size("resistor capacitance", "pf")) * 1e-12,
    )
