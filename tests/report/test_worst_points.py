"""A band's verdict or limit is that of its worst point, and a failed limit names its point."""

import json
import re

import numpy as np
import pytest

from hfmeas import Sweep, Table, write_sweep
from hfmeas.core.bands import overview_rows, worst_rows
from hfmeas.jobs.stations.view import comparison_view
from hfmeas.report.text import as_text

GRID = np.linspace(1.8e6, 30e6, 283)
LOSSLESS = "--z0 50 --vf 0.66 --loss 0dB/100m@10MHz --length 100m"


def but_at(mhz, odd, usual):
    return np.where(np.abs(GRID - mhz * 1e6) < 1, odd, usual)


def write_impedances(name, ohm):
    write_sweep(Sweep.from_impedance(GRID, ohm), name)


def row(text, band):
    return re.search(rf"(?m)^ *{band} .*", text)[0]


@pytest.mark.parametrize("mhz", [29.6, 12.3])
def test_a_choke_that_fails_at_one_point(cli, mhz):
    s21 = 100 / (100 + but_at(mhz, 1500, 3000))
    write_sweep(Sweep(GRID, 1 - s21, s21=s21), "choke.s2p")
    run = cli("choke choke.s2p --target 2000")
    assert run.status == 1
    assert f"is missed at {mhz} MHz" in run.out
    assert bool(re.search(r"29.600 +1500 .* fail", row(run.out, "10 m"))) == (mhz == 29.6)
    result = json.loads(cli("choke choke.s2p --target 2000 --json").out)
    assert result["summary"]["worst_hz"] == pytest.approx(mhz * 1e6)
    assert result["summary"]["worst_magnitude_ohm"] == pytest.approx(1500)
    assert [warning["code"] for warning in result["warnings"]] == ["limit-not-met"]
    assert "cannot be shown to hold" in cli("choke choke.s2p --target 1500").out


def test_a_symmetry_that_fails_at_one_point(cli):
    a, b, across = 1 / 200, 1 / but_at(7.3, 100, 200), 1 / 300
    for name, siemens in {"a": a + across, "b": b + across, "tied": a + b}.items():
        write_impedances(f"{name}.s1p", 1 / siemens)
    run = cli("symmetry impedance --a a.s1p --b b.s1p --tied tied.s1p --limit 10%")
    assert run.status == 1
    assert re.search(r"7.300 +33.* unbalanced", row(run.out, "40 m"))
    assert "is missed at 7.3 MHz" in run.out


def test_a_couplers_row_has_the_least_directivity(cli):
    for name, s21 in {"f": 0.1 + 0 * GRID, "r": but_at(14.3, 0.01, 0.001)}.items():
        write_sweep(Sweep(GRID, 0.01 + 0 * GRID, s21=s21), f"{name}.s2p")
    shown = cli("coupler --forward f.s2p --reverse r.s2p --gamma-noise 0 --gamma-error 0").out
    assert re.search(r"14.300 +20\S* +20", row(shown, "20 m"))


def test_stress_shows_the_least_safe_power(cli):
    # At SWR 9, 100 W make sqrt(100 * 50 * 9) = 212 V; 150 V are reached with 50 W.
    write_impedances("antenna.s1p", but_at(3.9, 450, 50))
    command = f"stress antenna.s1p {LOSSLESS} --max-voltage 150V --gamma-noise 0 --gamma-error 0"
    assert re.search(r"3.900 +21\d.* 50", row(cli(command).out, "80 m"))
    result = cli.json(command)
    assert result["summary"]["least_safe_power_by_voltage_w"] == pytest.approx(50, rel=1e-3)
    assert result["summary"]["least_safe_power_by_voltage_hz"] == pytest.approx(3.9e6)
    (exceeded,) = (w for w in result["warnings"] if w["code"] == "voltage-limit-exceeded")
    assert "at 3.9 MHz, the worst point" in exceeded["message"]


def test_a_band_with_one_unmatched_point_has_no_match(cli):
    write_impedances("load.s1p", but_at(21.4, 5000, 100))
    shown = cli("tune load.s1p --max-part-voltage 300V").out
    assert re.search(r"21.400 +none", row(shown, "15 m"))
    assert shown.count(" none ") == 1


def test_a_band_with_one_changed_point_has_changed():
    side = {"name": "s", "line": None, "resonances": []}
    points = {"frequency_hz": GRID, "differs": but_at(7.3, 1, 0).astype(bool)}
    shown = as_text([comparison_view(Table({"first": side, "second": side}, points))])
    assert re.search("7.300 +yes", row(shown, "40 m"))
    assert shown.count("yes") == 1


def test_no_point_of_a_narrow_sweep_hides_between_rows():
    grid = np.linspace(6.9e6, 7.4e6, 101)
    for index in range(len(grid)):
        shown = {at: band for band, at in worst_rows(grid, np.arange(len(grid)) == index)}
        assert shown[index] == ("40 m" if 7e6 <= grid[index] <= 7.3e6 else "")


def test_equal_points_leave_the_usual_rows():
    assert worst_rows(GRID, np.zeros(len(GRID))) == overview_rows(GRID)


@pytest.mark.parametrize(
    "command",
    [
        "choke --vna sim:nanovna-h4 --points 11",
        "coupler --vna sim:nanovna-h4 --points 11",
        "symmetry impedance --a 173.7+j235.3 --b 212.5+j238.4 --tied 13.5-j342.9",
        f"stress --z 100 --at 7MHz {LOSSLESS}",
        "tune --z 100 --at 7MHz",
    ],
)
def test_each_result_says_what_its_intervals_leave_out(cli, command):
    left_out = cli.json(command)["summary"]["intervals_leave_out"]
    assert f"Not in the intervals: {left_out}." in " ".join(cli(command).out.split())
