import numpy as np
import pytest

from hfmeas import SimulatedBench, tdr
from hfmeas.analysis.tdr.transform import WINDOWS
from support.sweeps import COAX, HF, LADDER, codes, swept

WIDE = np.linspace(0.5e6, 300e6, 801)


@pytest.mark.parametrize("end", ["open", "short"])
def test_rg58c_is_as_long_as_its_open_and_short_say(cli, real_data, end):
    files = {name: real_data / "rg58c" / f"RG58C_U_{name}.s1p" for name in ("open", "short")}
    line = cli.json("line measure --open", files["open"], "--short", files["short"])["summary"]
    found = cli.json("tdr --vf 0.66", files[end])["summary"]
    assert found["delay_s"] == pytest.approx(line["delay_s"], rel=0.02)
    assert found["end"] == {"open": "impedance rises", "short": "impedance falls"}[end]


@pytest.mark.parametrize("window", WINDOWS)
def test_a_splice_is_found_within_the_stated_resolution(window):
    splice = COAX | {"z0_ohm": 120, "length_m": 0.04}
    bench = SimulatedBench({"line": [COAX | {"length_m": 7}, splice, COAX | {"length_m": 11}]})
    summary = tdr(swept(bench, "open", WIDE), velocity_factor=0.66, window=window).summary
    assert summary["length_m"] == pytest.approx(18.04, rel=0.01)
    (fault,) = summary["faults"]
    assert abs(fault["distance_m"] - 7.02) < summary["resolution_m"] < 1
    assert fault["kind"] == "inductive"


@pytest.mark.parametrize("start_hz", [50e3, 10e6])
def test_impedance_against_distance(start_hz):
    quiet = COAX | {"loss_db_per_100m": 0.1}
    bench = SimulatedBench(
        {"line": [quiet | {"length_m": 5}, quiet | {"z0_ohm": 75, "length_m": 6}]}
    )
    result = tdr(swept(bench, "open", np.linspace(start_hz, 200e6, 401)), velocity_factor=0.66)
    profile = np.interp([2.5, 8], result.points["distance_m"], result.points["impedance_ohm"])
    assert profile == pytest.approx([50, 75], rel=0.03)


@pytest.mark.parametrize("frequency_hz", [HF, np.geomspace(1e6, 30e6, 801)])
def test_ladder_line_shows_its_end_and_no_false_fault(frequency_hz):
    sweep = swept(SimulatedBench({"line": LADDER | {"length_m": 40}}), "short", frequency_hz)
    result = tdr(sweep, length_m=40)
    assert result.summary["velocity_factor"] == pytest.approx(0.91, rel=0.01)
    assert (result.summary["faults"], codes(result)) == ([], set())


def test_a_matched_line_has_no_end():
    bench = SimulatedBench({"line": COAX, "load_ohm": 50})
    assert tdr(swept(bench, "load", WIDE), velocity_factor=0.66).summary["length_m"] is None


def test_says_what_it_cannot_do():
    sweep = swept(SimulatedBench({"line": COAX}), "open", np.linspace(200e6, 300e6, 21))
    assert codes(tdr(sweep, velocity_factor=0.66, length_m=150)) == {
        "step-too-coarse",
        "no-step-response",
    }
    assert "velocity-factor-assumed" in codes(tdr(sweep))


def test_the_proposed_span_covers_and_resolves_the_line(cli):
    assert "--points" in cli("tdr --length 18m").out
    summary = cli.json("tdr --vna sim:nanovna-h4?connect=open --length 18m --vf 0.91")["summary"]
    assert summary["length_m"] == pytest.approx(18, rel=0.01)
    assert summary["range_m"] > 4 * 18
    assert summary["resolution_m"] < 18 / 15
