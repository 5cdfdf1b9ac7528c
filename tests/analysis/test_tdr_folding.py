"""A sweep with too few points folds a far echo back to a near one."""

import numpy as np
import pytest
from tdr_study import Station

from hfmeas import tdr, write_sweep
from support.sweeps import codes

# Its echoes repeat every 11 m of solid coax.
COARSE = np.linspace(50e3, 900e6, 101)


def sweep_of(frequency_hz=COARSE, **station):
    return Station(**station).sweep(frequency_hz, np.random.default_rng(1))


@pytest.mark.parametrize(
    ("end", "options"),
    [
        ("open", "--vf 0.66"),
        ("open", "--line RG-58"),
        ("open", "--length 15m"),
        ("short", "--line RG-58:15m"),
    ],
)
def test_a_folded_end_is_put_in_its_place_and_warned_of(cli, end, options):
    write_sweep(sweep_of(length_m=15, end=end), "line.s1p")
    result = cli.json(f"tdr line.s1p {options}")
    summary = result["summary"]
    assert (summary["length_m"], summary["faults"]) == (pytest.approx(15, abs=0.2), [])
    assert summary["end"] == {"open": "impedance rises", "short": "impedance falls"}[end]
    assert codes(result) == {"step-too-coarse"}
    assert "in doubt" in cli(f"tdr line.s1p {options}").out


def test_where_nothing_settles_it_the_rivals_are_named():
    result = tdr(sweep_of(np.linspace(9e6, 900e6, 100), length_m=15), velocity_factor=0.66)
    (warning,) = result.warnings
    assert (warning.code, "from 15.0 m" in warning.message) == ("step-too-coarse", True)


@pytest.mark.parametrize("length_m", [11, 15, 26, 48, 90])
@pytest.mark.parametrize("end", ["open", "short", "antenna"])
def test_no_long_line_passes_in_silence(length_m, end):
    assert "step-too-coarse" in codes(
        tdr(sweep_of(length_m=length_m, end=end), velocity_factor=0.66)
    )


@pytest.mark.parametrize(
    ("frequency_hz", "length_m", "end"),
    [
        (COARSE, 1, "open"),
        (COARSE, 4, "open"),
        (COARSE, 4, "matched"),
        (np.linspace(3e6, 300e6, 100), 4, "short"),
        (np.linspace(1.8e6, 30e6, 101), 40, "antenna"),
        (np.linspace(1e6, 300e6, 401), 30, "open"),
    ],
)
def test_a_line_within_the_range_is_not_warned_of(frequency_hz, length_m, end):
    sweep = sweep_of(frequency_hz, length_m=length_m, end=end)
    assert codes(tdr(sweep, velocity_factor=0.66)) == set()


@pytest.mark.parametrize("end", ["open", "short", "load"])
def test_a_real_short_cable_on_a_coarse_sweep_is_not_warned_of(cli, real_data, end):
    assert codes(cli.json("tdr --vf 0.66", real_data / f"rg58-300/one_end_{end}.s1p")) == set()
