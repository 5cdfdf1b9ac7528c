"""An antenna behind a transformer is the line's end, and its ringing is no fault."""

import numpy as np
import pytest
from stations.lines import Pigtail, Transformer, input_ohm, path_abcd
from tdr_study import C, Station

from hfmeas import tdr, write_sweep
from support.sweeps import codes


def stub_ohm(hz, z0_ohm, length_m):
    """A wire as an open line that radiates."""
    turn = 2 * np.pi * hz * length_m / (0.96 * C)
    return z0_ohm / np.tanh(0.1 * np.log1p(turn) + 1j * turn)


def end_fed_ohm(hz):
    """20 m of wire on a 1:49, against the braid."""
    parts = [Pigtail(0, 100e-12), Transformer(49, 6e-6, 600, 150e-9, 2e-12)]
    return input_ohm(path_abcd(parts, hz), stub_ohm(hz, 500, 20.2) + stub_ohm(hz, 300, 15))


def off_centre_ohm(hz):
    balun = Transformer(4, 50e-6, 4000, 50e-9, 4e-12)
    return input_ohm(path_abcd([balun], hz), stub_ohm(hz, 300, 13.8) + stub_ohm(hz, 300, 27.4))


ANTENNAS = {"end-fed": (end_fed_ohm, 30e6), "off-centre": (off_centre_ohm, 60e6)}


def sweep_of(antenna, length_m, points=401, faults=()):
    station = Station(length_m=length_m, faults=list(faults))
    station.load_ohm, stop_hz = ANTENNAS[antenna]
    return station.sweep(np.linspace(1e6, stop_hz, points), np.random.default_rng(1))


def ends_at(summary, length_m):
    return abs(summary["length_m"] - length_m) < summary["resolution_m"] / 2


@pytest.mark.parametrize(("antenna", "length_m"), [("end-fed", 15), ("off-centre", 10)])
@pytest.mark.parametrize("points", [101, 401])
@pytest.mark.parametrize("share", [1, 0.96, 1.04, None])
def test_a_sound_station_has_no_fault(cli, antenna, length_m, points, share):
    write_sweep(sweep_of(antenna, length_m, points), "shack.s1p")
    length = f":{share * length_m:.1f}m" if share else ""
    result = cli.json(f"tdr shack.s1p --line RG-58C/U{length}")
    assert (result["summary"]["faults"], codes(result)) == ([], set())
    assert ends_at(result["summary"], length_m)


@pytest.mark.parametrize("antenna", ANTENNAS)
@pytest.mark.parametrize("stated_m", [30, None])
@pytest.mark.parametrize(
    "fault", [("series R", 10), ("series R", 80), ("shunt R", 40), ("shunt C", 60e-12)]
)
def test_a_fault_before_the_antenna_is_found(antenna, stated_m, fault):
    sweep = sweep_of(antenna, 30, faults=[(12, *fault)])
    summary = tdr(sweep, velocity_factor=0.66, length_m=stated_m).summary
    assert [found["distance_m"] for found in summary["faults"]] == pytest.approx([12], abs=1)
    assert ends_at(summary, 30)


@pytest.mark.parametrize("antenna", ANTENNAS)
@pytest.mark.parametrize(("stated_m", "check"), [(12, "late"), (60, "early")])
def test_a_wrong_length_is_warned_of_and_makes_no_fault(antenna, stated_m, check):
    result = tdr(sweep_of(antenna, 25), velocity_factor=0.66, length_m=stated_m)
    assert (result.summary["faults"], result.summary["end_check"]) == ([], check)
    assert ends_at(result.summary, 25)
    assert codes(result) == {"end-disagrees"}


def test_a_resistor_at_the_stated_length_is_no_antenna():
    station = Station(length_m=30, faults=[(20, "series R", 80)])
    sweep = station.sweep(np.linspace(0.4e6, 160e6, 400), np.random.default_rng(1))
    assert tdr(sweep, velocity_factor=0.66, length_m=20).summary["end_check"] == "late"


@pytest.mark.parametrize(
    "name",
    ["real-end-fed/before.s1p", "real-end-fed/first-cut.s1p", "trap-dipole/H422-WithFeedline.s1p"],
)
@pytest.mark.parametrize("options", ["--vf 0.66", "--line RG-58C/U"])
def test_real_antennas_have_no_fault(cli, real_data, name, options):
    assert cli.json(f"tdr {options}", real_data / name)["summary"]["faults"] == []
