"""A named cable, refined and judged by its antenna's sweep. The truth is a circuit, or nec2c."""

from dataclasses import replace

import numpy as np
import pytest
from stations.coax_parts import propagation
from stations.coax_stations import station
from stations.lines import CABLES, Run, input_ohm, path_abcd

import hfmeas
from support.antennas import swept
from support.sweeps import codes, column
from support.tools import program

GRID = np.linspace(1e6, 30e6, 401)
RG58 = CABLES["RG-58C/U"]


@pytest.fixture(scope="module")
def dipole_ohm():
    program("nec2c")
    return station("dipole-bare", "tuning", 1).antenna.ohm(GRID)


def through(ohm, length_m=15.0, grid=GRID, **changes):
    return swept(grid, input_ohm(path_abcd([Run(replace(RG58, **changes), length_m)], grid), ohm))


def aged(times):
    """The changes that give the cable so many times its loss, in the conductors."""
    return {"copper_factor": times * RG58.copper_factor}


def error(result, ohm):
    near = np.abs((ohm - 50) / (ohm + 50)) < 0.5
    return np.median(np.abs(result.impedance_ohm / ohm - 1)[near])


def test_a_forgotten_jumper_is_found_and_taken_off(dipole_ohm):
    sweep = through(dipole_ohm, 16.6)
    result = hfmeas.feedpoint(sweep, "RG-58C/U:15m")
    assert result.cable["length_m"] == pytest.approx(16.6, abs=0.15)
    assert "longer than stated: a jumper?" in hfmeas.format_report(result)
    assert (codes(result), result.cable["verdict"]) == (set(), "sound")
    assert error(result, dipole_ohm) < 0.05

    as_object = hfmeas.feedpoint(sweep, hfmeas.catalogue_line("RG-58C/U", length_m=15))
    assert error(as_object, dipole_ohm) > 0.2
    assert (as_object.cable["verdict"], as_object.cable["is_moved"]) == ("sound", False)


def test_a_round_trip_closes_and_its_intervals_narrow(dipole_ohm):
    antenna = hfmeas.Sweep.from_impedance(GRID, dipole_ohm)
    shack = hfmeas.predict(antenna, "RG-213:20m").input_impedance_ohm
    sweep = hfmeas.Sweep.from_impedance(GRID, shack)
    result, blind = (hfmeas.feedpoint(sweep, "RG-213:20m", check_line=on) for on in (True, False))
    assert result.impedance_ohm == pytest.approx(dipole_ohm, rel=1e-6)
    best = result.swr.argmin()
    now, then = (
        r.intervals["x_ohm"].high[best] - r.intervals["x_ohm"].low[best] for r in (result, blind)
    )
    assert now < then / 2


@pytest.mark.parametrize("changes", [aged(2.5), {"loss_tangent": 0.03}], ids=["corroded", "wet"])
def test_a_bad_cable_is_told_of_and_its_loss_allowed_for(dipole_ohm, changes):
    sweep = through(dipole_ohm, **changes)
    true_db = 8.686 * propagation(Run(replace(RG58, **changes), 15.0), GRID).real
    result = hfmeas.feedpoint(sweep, "RG-58C/U:15m")
    assert codes(result) == {"line-lossy"}
    assert result.matched_loss_db[180] == pytest.approx(true_db[180], rel=0.12)
    assert "The line seems to lose" in hfmeas.format_report(result)[:60]

    typed = hfmeas.feedpoint(
        sweep, z0_ohm=50, velocity_factor=0.66, loss="4.8dB/100m@10MHz", length_m=15
    )
    assert codes(typed) == {"line-lossy", "line-differs"}
    assert typed.matched_loss_db[124] == pytest.approx(0.72, rel=0.02)


def test_a_cable_that_is_better_than_its_figures_raises_no_alarm(dipole_ohm):
    assert codes(hfmeas.feedpoint(through(dipole_ohm, **aged(0.8)), "RG-58C/U:15m")) == set()


def test_a_broadband_antenna_is_no_lossy_cable():
    result = hfmeas.feedpoint(through(np.full(len(GRID), 150 + 0j)), "RG-58C/U:15m")
    assert result.cable["verdict"] == "untold"


def test_an_aged_cable_stands_no_more_power_than_a_new_one(dipole_ohm):
    new, old = (
        hfmeas.stress(
            through(dipole_ohm, **aged(times)),
            "RG-58C/U:15m",
            at_hz=GRID[np.abs(dipole_ohm - 50).argmin()],
        )
        for times in (1, 2.5)
    )
    assert old.points["greatest_power_w"][0] < new.points["greatest_power_w"][0]
    assert old.summary["cable"]["verdict"] == "lossy"


def test_line_loss_gives_the_verdict_from_either_kind_of_sweep(cli, dipole_ohm):
    hfmeas.write_sweep(through(dipole_ohm, **aged(2)), "antenna.s1p")
    hfmeas.write_sweep(through(np.full(len(GRID), 1e9 + 0j), **aged(2)), "open.s1p")
    true_db = 8.686 * propagation(Run(replace(RG58, **aged(2)), 15.0), np.array([7.1e6])).real[0]
    for source in ("antenna.s1p", "--open open.s1p"):
        result = cli.json(f"line loss {source} --line RG-58C/U:15m")
        assert result["summary"]["cable"]["verdict"] == "lossy"
        (row,) = (row for row in result["points"] if row["band"] == "40 m")
        assert row["matched_loss_db"] == pytest.approx(true_db, rel=0.12)
    assert row["power_lost"] == pytest.approx(1 - 10 ** (-true_db / 20), rel=0.25)
    assert "unplugged" not in result["warnings"][0]["message"]
    assert "over an octave" in cli.error("line loss antenna.s1p --line RG-58C/U:15m --start 28MHz")


BENCH = """
[[line]]
z0_ohm = 50
velocity_factor = 0.66
length_m = 21.5
loss_db_per_100m = 2.0
"""


def test_a_station_carries_its_line_over_to_one_band_and_sharpens_it_unplugged(cli, tmp_path):
    (tmp_path / "b.toml").write_text(BENCH)
    run = "station run s --vna sim:nanovna-h4?bench=b.toml"
    cli(f"{run} --line RG-213:20m")
    cli("sweep --vna sim:nanovna-h4?bench=b.toml --cal s --start 3.5MHz --stop 3.8MHz -o 80.s1p")

    def width():
        result = cli.json("feedpoint 80.s1p --line s")
        truth = hfmeas.SimulatedBench(tmp_path / "b.toml").antenna_impedance(
            column(result, "frequency_hz")
        )
        assert column(result, "r_ohm") == pytest.approx(truth.real, rel=0.06)
        return np.median(column(result, "r_high_ohm") - column(result, "r_low_ohm"))

    before = width()
    assert (
        "Sweep all of HF once"
        in cli.json("feedpoint 80.s1p --line RG-213:20m")["summary"]["advice"]
    )
    cable = cli.json(f"{run} --retake unplugged")["summary"]["cable"]
    assert cable["length_m"] == pytest.approx(21.5, abs=0.1)
    assert width() < before


def test_a_sweep_that_shows_a_measured_line_unchanged_narrows_its_drift(dipole_ohm):
    ends = {
        end: through(np.full(len(GRID), ohm + 0j), 40)
        for end, ohm in (("open", 1e9), ("short", 1e-6))
    }
    line, sweep = hfmeas.measure_line(**ends).line, through(dipole_ohm, 40)
    checked, blind = (hfmeas.feedpoint(sweep, line, check_line=on) for on in (True, False))
    assert checked.impedance_ohm == pytest.approx(blind.impedance_ohm)
    now, then = (
        next(c.r_share for c in r.budget if c.source == "line-drift") for r in (checked, blind)
    )
    assert now < then


def test_a_wet_stretch_on_the_way_is_not_taken_for_the_end_of_the_cable():
    wet = replace(RG58, loss_tangent=0.02, z0_ohm=36, velocity_factor=0.48)
    runs = [Run(RG58, 19.0), Run(wet, 2.0), Run(RG58, 9.0)]
    sweep = swept(GRID, input_ohm(path_abcd(runs, GRID), np.full(len(GRID), 1e9 + 0j)))
    result = hfmeas.feedpoint(sweep, "RG-58C/U:30m")
    assert codes(result) == {"line-differs"}
    assert "fault" in result.warnings[0].message or "crushed" in result.warnings[0].message


def test_no_wide_sweep_is_advised_for_one_band_of_a_wide_sweep(dipole_ohm):
    line = hfmeas.catalogue_line("RG-58C/U", length_m=15)
    assert "unplugged" in hfmeas.feedpoint(through(dipole_ohm), line, band="20m").advice


def test_nor_is_one_advised_if_the_wide_sweep_shows_no_end():
    sweep = through(np.full(len(GRID), 50 + 0j))
    assert "Sweep all of HF" not in hfmeas.feedpoint(sweep, "RG-58C/U:15m", band="20m").advice
