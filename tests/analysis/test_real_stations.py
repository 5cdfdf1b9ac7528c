"""Slices of the studies of real stations and of common mode, and checks of their own physics."""

from dataclasses import replace

import common_mode
import numpy as np
import pytest
import real_stations
import skrf
from stations import flaws, lines
from stations.station import GROUPS, drawn, path

from support.tools import program

GRID_HZ = np.linspace(1.8e6, 54e6, 30)


def test_the_study_s_coax_agrees_with_scikit_rf():
    cable = replace(lines.CABLES["RG-213"], strand_factor=1, braid_factor=1, loss_tangent=0)
    series, shunt = cable.per_metre(GRID_HZ)
    inner_m = 2 * cable.radius_m
    peer = skrf.media.Coaxial(
        skrf.Frequency.from_f(GRID_HZ, unit="Hz"),
        Dint=inner_m,
        Dout=inner_m * np.exp(50 / 0.66 / 59.9585),
        epsilon_r=1 / 0.66**2,
        sigma=1 / lines.COPPER_OHM_M,
    )
    assert series.real == pytest.approx(peer.R, rel=0.02)
    assert np.sqrt(series * shunt).imag == pytest.approx(peer.gamma.imag, rel=2e-4)


def test_walls_and_feed_throughs_keep_the_length_and_every_path_is_passive():
    for seed in range(80):
        station = drawn(seed, GROUPS[seed % 4], flawed=True, wires=False)
        parts = path(station.without({"jumper"}))
        loss_db = lines.total_loss_db(lines.path_abcd(parts, GRID_HZ), station.antenna(GRID_HZ))
        assert (loss_db > 0).all()
        if station.layout == "one line":
            length_m = sum(part.length_m for part in parts if isinstance(part, lines.Run))
            assert length_m == pytest.approx(station.length_m)


def test_only_a_warning_of_a_flaw_that_is_there_excuses_a_miss():
    assert flaws.APT_CODES.keys() == flaws.KINDS.keys()
    station = replace(drawn(0, GROUPS[0], flawed=False, wires=False), flaws={"wall": {}})
    missed = np.array([1, 1, 0.7])
    assert real_stations.Outcome(station, {"spikes"}, missed).silently_wrong
    assert not real_stations.Outcome(station, {"poor-fit"}, missed).silently_wrong


# At the study's limit of 2 %, 20 stations hold more than one failure 6 times in 100.
def test_flawed_stations_are_seldom_silently_wrong():
    outcomes = real_stations.flawed_outcomes(20, wires=False)
    wrong = [found.station.describe() for found in outcomes if found.silently_wrong]
    assert len(wrong) <= 1, wrong


def test_sound_stations_are_seldom_blamed():
    outcomes = real_stations.sound_outcomes(20, wires=False)
    blamed = [found.codes for found in outcomes if found.alarms - real_stations.WIDTH_CODES]
    assert len(blamed) <= 1, blamed


@pytest.mark.parametrize("group", ["measured coax", "three sweeps"])
def test_with_noise_alone_the_widths_are_those_of_the_scatter(group):
    station = drawn(0, group, flawed=False, wires=False)
    ratios = real_stations.width_over_scatter(station, noise_stated=False, repeats=6)
    assert ((ratios > 1 / 1.5) & (ratios < 1.5)).all(), ratios


def test_a_doublet_of_real_wires_behind_each_choke():
    program("nec2c")
    doublet, read = common_mode.DOUBLETS[2], common_mode.calibrated_analyzer(0)
    weak, perfect = (
        common_mode.choked(doublet, common_mode.CHOKES[n], read) for n in ("2 kohm", "perfect")
    )
    assert (weak.codes, perfect.codes) == ({"weak-choke"}, set())
    assert weak.coverage.min() > 0.9
    balanced = common_mode.balanced(doublet, read)
    assert (balanced.error < 0.02, balanced.coverage.min() > 0.9) == (True, True)
