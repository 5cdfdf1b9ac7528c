"""A two-port with only S11 and S21 in a feed. scikit-rf gives the truth."""

import numpy as np
import pytest
import skrf
from skrf.media import DefinedGammaZ0

import hfmeas
from hfmeas.files.feeds.entries import parse_feed, store_feed
from support.sweeps import codes, impedances

HZ = np.linspace(2e6, 30e6, 57)
ANTENNA_OHM = 120 - 80j
GAMMA = 0.002 * np.sqrt(HZ / 1e6) * (1 + 1j) + 2j * np.pi * HZ / 2e8
MEDIUM = DefinedGammaZ0(skrf.Frequency.from_f(HZ, unit="Hz"), z0_port=50, z0=75, gamma=GAMMA)
CABLE = MEDIUM.line(12, unit="m")
CHOKE = MEDIUM.resistor(3) ** MEDIUM.inductor(0.4e-6)


def write_one_path(s, name):
    hfmeas.write_sweep(hfmeas.Sweep(HZ, s[:, 0, 0], s21=s[:, 1, 0]), name)


def write_shack_end(path):
    antenna = MEDIUM.load((ANTENNA_OHM - 50) / (ANTENNA_OHM + 50))
    hfmeas.write_sweep(hfmeas.Sweep(HZ, (path**antenna).s[:, 0, 0]), "shack.s1p")


@pytest.mark.parametrize("names", [["cable"], ["choke"], ["cable", "choke"]])
def test_it_is_mirrored_and_says_so_also_once_stored(cli, tmp_path, names):
    parts = [{"cable": CABLE, "choke": CHOKE}[name] for name in names]
    files = [f"{name}.s2p" for name in names]
    for part, file in zip(parts, files, strict=True):
        write_one_path(part.s, file)
    write_shack_end(skrf.network.cascade_list(parts))
    for feed in (files, store_feed(parse_feed(files), tmp_path)):
        result = cli.json("feedpoint shack.s1p", *(f"--line={name}" for name in feed))
        assert impedances(result) == pytest.approx([ANTENNA_OHM] * len(HZ), rel=1e-6)
        assert codes(result) == {"one-path-two-port"}
        said = result["warnings"][0]["message"]
        assert said.count("S12 = S21 and S22 = S11") == len(names)


def test_zeros_in_decibels_are_fillers_too(cli, tmp_path):
    rows = (f"{hz} -99 0 -1 {-hz * 1e-5} 0 0 0 0\n" for hz in HZ)
    (tmp_path / "cable.s2p").write_text("# Hz S DB R 50\n" + "".join(rows))
    result = cli.json("feedpoint --z 50 --at 7MHz --line cable.s2p")
    assert impedances(result) == pytest.approx([50], abs=0.01)
    assert "one-path-two-port" in codes(result)


@pytest.mark.parametrize(("before", "ratio"), [("", 49), ("--line RG-213:3m", 2)])
def test_a_transformer_is_found_out(cli, before, ratio):
    s11, s21 = (1 - ratio) / (1 + ratio), 2 * ratio**0.5 / (1 + ratio)
    leads = np.exp(-2j * np.pi * HZ * 2e-9)[:, None, None]
    write_one_path(leads * [[s11, 0], [0.97 * s21, 0]], "unun.s2p")
    result = cli.json(f"feedpoint --z 50 --at 7MHz {before} --line unun.s2p")
    assert "two-port-not-symmetrical" in codes(result)
    assert "lacks S12 and S22" in cli.error("tune --z 50 --at 7MHz --balun unun.s2p")
