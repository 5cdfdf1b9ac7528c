"""A choke's S11 against its S21. The fixtures are cascaded by scikit-rf."""

from dataclasses import replace

import numpy as np
import pytest
import skrf

from hfmeas import Provenance, Sweep, choke_impedance, write_sweep
from support.sweeps import codes

GRID = np.linspace(2e6, 30e6, 57)
J_OMEGA = 2j * np.pi * GRID
MEDIA = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(GRID, unit="Hz"), gamma=J_OMEGA)
FERRITE = 1 / (1 / 6000 + 1 / (J_OMEGA * 120e-6) + J_OMEGA * 1.5e-12)
PARTS = [10, 200, 3000, 5 + J_OMEGA * 1e-6, FERRITE]
CONTRADICTS = {"s11-contradicts-s21"}


def in_fixture(ohm, *, lead_s=0.0, ground_f=1e-18):
    side = MEDIA.line(lead_s, "m") ** MEDIA.shunt_capacitor(ground_f)
    s = (side ** MEDIA.resistor(ohm + 0 * J_OMEGA) ** side.flipped()).s
    noise = 5e-4 * np.random.default_rng(1).normal(size=(2, len(GRID), 2)) @ [1, 1j]
    return Sweep(GRID, s[:, 0, 0] + noise[0], s21=s[:, 1, 0] + noise[1] / 5)


@pytest.mark.parametrize("ohm", PARTS)
def test_an_ordinary_fixture_raises_no_alarm(ohm):
    assert codes(choke_impedance(in_fixture(ohm, lead_s=0.25e-9, ground_f=5e-12))) == set()
    long = {"lead_s": 5e-9, "ground_f": 2e-12}
    assert codes(choke_impedance(in_fixture(ohm, **long), through=in_fixture(0, **long))) == set()


@pytest.mark.parametrize("ohm", [200, 1000, 3000])
@pytest.mark.parametrize("delay_s", [-5e-9, 8e-9])
def test_a_cable_removed_or_added_after_the_through(cli, ohm, delay_s):
    sweep = in_fixture(ohm)
    write_sweep(replace(sweep, s21=sweep.s21 * np.exp(-J_OMEGA * delay_s)), "choke.s2p")
    assert codes(cli.json("choke choke.s2p")) == CONTRADICTS
    assert codes(cli.json("choke choke.s2p --at 7MHz")) == CONTRADICTS


def test_a_mismatched_source():
    # 200 ohm between a 30 ohm source and a 50 ohm load, normalised to their through.
    sweep = Sweep([3.6e6], [2 / 3], s21=[80 / 280])
    assert codes(choke_impedance(sweep)) == CONTRADICTS


def test_an_s11_that_is_absent_or_raw_is_not_judged():
    sweep, through = in_fixture(3000), in_fixture(0)
    for scale in (0, 0.09):
        assert codes(choke_impedance(replace(sweep, s11=scale * sweep.s11))) == set()
    for correction in ("none", "unknown"):
        origin = Provenance(correction=correction)
        choke, bare = (
            Sweep(GRID, 0.05 + 0.8 * s.s11, s21=0.9 * s.s21, provenance=origin)
            for s in (sweep, through)
        )
        assert codes(choke_impedance(choke, through=bare)) == set()


def test_a_one_port_calibration_leaves_s21_raw(cli):
    cli.json("cal sol --vna sim:litevna --points 21 -o cal.json")
    cli.json("choke --vna sim:litevna --points 21 -o c.html")
    assert codes(cli.json("choke c.choke.raw.s2p --cal cal.json")) == {"uncorrected-data"}
    assert not codes(cli.json("choke c.choke.raw.s2p --cal cal.json --through c.through.raw.s2p"))


@pytest.mark.parametrize("name", ["cal_2400ohm", "1turn"])
def test_real_ferrites_raise_no_alarm(cli, real_data, name):
    assert codes(cli.json("choke", real_data / "ferrite" / f"{name}.s2p")) == set()
