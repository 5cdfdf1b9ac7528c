import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf

from hfmeas import (
    DatasheetLine,
    GeometryLine,
    LossCurve,
    Sweep,
    Tolerances,
    catalogue_line,
    feedpoint,
    read_line,
    write_line,
)
from hfmeas.files.own.catalogue import entries, find_entry
from support.paths import FIXTURES

C, DB_PER_NEPER = 299_792_458, 20 / np.log(10)
HZ = np.geomspace(1.8e6, 30e6, 40)
EXACT = Tolerances(z0=0, velocity_factor=0, loss=0, length=0)


def smooth_coax(hz, inner_m, shield_m, permittivity=1.0, loss_tangent=0.0):
    return skrf.media.Coaxial(
        skrf.Frequency.from_f(hz, unit="Hz"),
        Dint=inner_m,
        Dout=shield_m,
        epsilon_r=permittivity,
        tan_delta=loss_tangent,
        sigma=58e6,
    )


def telegrapher(z0_ohm, factor, skin_db_per_100m_at_1mhz, loss_tangent=0.0, hz=HZ):
    """Z0 and γ of a line whose series impedance is R(1 + j) + jωL."""
    beta = 2 * np.pi * hz / (factor * C)
    r_ohm = 2 * z0_ohm * skin_db_per_100m_at_1mhz / 100 / DB_PER_NEPER * np.sqrt(hz / 1e6)
    series, shunt = r_ohm * (1 + 1j) + 1j * beta * z0_ohm, beta / z0_ohm * (loss_tangent + 1j)
    return np.sqrt(series / shunt), np.sqrt(series * shunt)


def share_held(line, constants, length_m, antenna_ohm):
    """How often the intervals hold the antenna, if the real line is another."""
    z0, gamma = constants
    tanh = np.tanh(gamma * length_m)
    shack = Sweep.from_impedance(HZ, z0 * (antenna_ohm + z0 * tanh) / (z0 + antenna_ohm * tanh))
    points = feedpoint(shack, line, gamma_noise=0, gamma_error=0).to_table().points
    return min(
        np.mean((points[f"{key}_low_ohm"] <= true) & (true <= points[f"{key}_high_ohm"]))
        for key, true in (("r", antenna_ohm.real), ("x", antenna_ohm.imag))
    )


def test_the_causal_line_agrees_with_scikit_rfs_coax():
    hz = np.geomspace(1.8e6, 400e6, 30)
    theirs = smooth_coax(hz, 0.9e-3, 3.15e-3, permittivity=2.26, loss_tangent=4e-4)
    figures = dict(zip(hz, 100 * DB_PER_NEPER * theirs.gamma.real, strict=True))
    published = DatasheetLine(
        z0_ohm=59.9585 * np.log(3.15 / 0.9) / 2.26**0.5,
        velocity_factor=2.26**-0.5,
        length_m=1,
        loss=LossCurve.from_figures(figures),
    )
    line = replace(published, causal=True)
    assert line.z0_at(hz) == pytest.approx(theirs.z0_characteristic, rel=1e-3)
    assert line.propagation_at(hz) == pytest.approx(theirs.gamma, rel=1e-3)
    shunt = line.propagation_at(hz) / line.z0_at(hz)
    assert shunt.real / shunt.imag == pytest.approx(4e-4, rel=0.25)
    assert published.propagation_at(hz)[0].imag < 0.98 * theirs.gamma[0].imag


@pytest.mark.parametrize("name", ["RG-58", "RG-174"])
def test_thin_coax_is_4_percent_slower_on_160_m(name):
    phase = catalogue_line(name, length_m=1).propagation_at(1.9e6).imag
    assert phase / (2 * np.pi * 1.9e6 / (0.66 * C)) == pytest.approx(1.04, abs=0.005)


def test_far_below_its_figures_a_line_stays_passive_and_its_resistance_bounded():
    hz = np.geomspace(1e3, 2e6, 50)
    for entry in entries():
        line = entry.line(1)
        gamma, z0 = line.propagation_at(hz), line.z0_at(hz)
        assert np.all((gamma / z0).real > -1e-15), entry.name
        assert np.all((gamma * z0).real > 0), entry.name
        assert (gamma * z0).real[0] < 1.25 * (gamma * z0).real[-1], entry.name


def test_no_entry_loses_less_than_its_copper_must():
    hz = np.geomspace(1.8e6, 150e6, 12)
    for entry in entries():
        if entry.kind == "coax":
            copper_ohm = smooth_coax(hz, entry.conductor_mm / 1e3, entry.shield_mm / 1e3).R
        else:
            # The inner conductor of a coax with a huge shield is a lone wire.
            copper_ohm = 2 * smooth_coax(hz, entry.conductor_mm / 1e3, 10.0).R
        line = entry.line(1)
        least_db = DB_PER_NEPER * copper_ohm / (2 * line.z0_at(hz).real)
        # Makers round their figures to two digits.
        assert np.all(line.matched_loss_db_at(hz) > 0.98 * least_db), entry.name


def test_the_recorded_sizes_of_coax_give_its_impedance():
    for entry in entries():
        if entry.kind == "coax":
            z0_ohm = 60 * entry.velocity_factor * np.log(entry.shield_mm / entry.conductor_mm)
            assert z0_ohm == pytest.approx(entry.z0_ohm, rel=0.13), entry.name


def test_l600_gives_its_papers_worked_example(cli):
    point = cli.json("feedpoint --z 4.7-j347 --at 3.6MHz --line L600:20m")["points"][0]
    assert (point["r_ohm"], point["x_ohm"]) == pytest.approx((9.1, 888), abs=1)
    assert point["total_loss_db"] == pytest.approx(0.902, rel=0.02)


@pytest.mark.parametrize("antenna_ohm", [200 + 100j, 30 - 20j, 10 - 300j])
@pytest.mark.parametrize("length_m", [3, 30])
def test_typed_figures_keep_their_values_and_cover_the_causal_line(antenna_ohm, length_m):
    line = DatasheetLine(
        z0_ohm=50,
        velocity_factor=0.66,
        length_m=length_m,
        loss=LossCurve.from_figure(db_per_100m=1.5, at_hz=1e6),
        tolerances=Tolerances(z0=0.001, velocity_factor=0.001, loss=0.05, length=0),
    )
    alpha, beta = 0.015 / DB_PER_NEPER * np.sqrt(HZ / 1e6), 2 * np.pi * HZ / (0.66 * C)
    assert line.z0_at(HZ) == pytest.approx(50 * (1 - 1j * alpha / beta))
    assert line.propagation_at(HZ) == pytest.approx((alpha + 1j * beta) * length_m)
    assert share_held(line, telegrapher(50, 0.66, 1.5), length_m, antenna_ohm) >= 0.95


@pytest.mark.parametrize("causal", [False, True])
def test_tolerances_of_zero_leave_no_width(causal):
    line = replace(catalogue_line("RG-174", length_m=9), tolerances=EXACT, causal=causal)
    result = feedpoint(Sweep.from_impedance(HZ, 60 + 5j), line, gamma_noise=0, gamma_error=0)
    points = result.to_table().points
    assert points["r_high_ohm"] == pytest.approx(points["r_low_ohm"])


@pytest.mark.parametrize(("stated_m", "true_m"), [(3, 3.5), (20, 20.6), (40, 38.8)])
def test_a_length_is_paced_out_unless_its_tolerance_is_stated(stated_m, true_m):
    coax = GeometryLine(
        shape="coax", spacing_m=7.25e-3, diameter_m=2.05e-3, length_m=stated_m, permittivity=2.3
    )
    for line in (catalogue_line("RG-213", length_m=stated_m), coax):
        real = telegrapher(50, 0.66, 0.55)
        assert share_held(line, real, true_m, 140 - 20j) >= 0.95
        taped = replace(line, tolerances=replace(line.tolerances, length=0.001))
        assert share_held(taped, real, true_m, 140 - 20j) < 0.8


def test_a_stated_length_tolerance_has_no_absolute_part(cli):
    typed = "--z0 50 --vf 1 --loss 0 --length 1m --z0-tolerance 0 --vf-tolerance 0"
    point = cli.json(f"predict --z 0.001 --at 1MHz {typed} --length-tolerance 3%")["points"][0]
    assert point["input_x_high_ohm"] / point["input_x_ohm"] == pytest.approx(1.03, abs=0.001)


@pytest.mark.parametrize(
    "name", ["RG-6", "RG-6/U", "RG-8", "RG-8/U", "RG-11", "RG-58", "RG-58/U", "RG-58A/U", "RG-59"]
)
def test_a_generic_name_warns_and_the_names_that_it_offers_do_not(name):
    sweep, line = Sweep.from_impedance(7e6, 60), catalogue_line(name, length_m=9)
    (notice,) = feedpoint(sweep, line).warnings
    assert notice.code == "line-variants"
    offered = [variant.split()[0] for variant in line.variants]
    assert any("foam" in variant for variant in offered)
    for variant in offered:
        assert variant in notice.message
        assert not feedpoint(sweep, catalogue_line(variant, length_m=9)).warnings


def test_a_generic_name_is_taken_as_its_commonest_variant():
    rg6, rg58u = catalogue_line("RG-6", length_m=20), catalogue_line("RG-58/U", length_m=3)
    assert share_held(rg6, telegrapher(75, 0.83, 0.65), 20, 30 - 20j) == 1
    assert share_held(rg58u, telegrapher(53.5, 0.66, 1.2), 3, 50 + 0j) == 1


def test_a_makers_number_still_means_that_cable():
    factors = {"8215": 0.66, "8237": 0.66, "8241": 0.66, "8261": 0.66, "9258": 0.82}
    for number, factor in factors.items():
        entry = find_entry(f"Belden {number}")
        assert (entry.velocity_factor, entry.variants) == (factor, ())


def test_no_name_hides_another():
    for entry in entries():
        assert all(find_entry(name) is entry for name in (entry.name, *entry.aliases))


def test_rain_is_a_shunt_loss_and_slows_the_line():
    dry, wet = (catalogue_line("window-450", length_m=1, wet=w) for w in (False, True))
    series = [line.propagation_at(HZ) * line.z0_at(HZ) for line in (dry, wet)]
    shunt = [line.propagation_at(HZ) / line.z0_at(HZ) for line in (dry, wet)]
    assert series[1].real == pytest.approx(series[0].real, rel=0.03)
    assert np.all(shunt[1].real > 10 * shunt[0].real)
    assert np.all(wet.propagation_at(HZ).imag > 1.01 * dry.propagation_at(HZ).imag)


@pytest.mark.parametrize("antenna_ohm", [70 + 20j, 3000 + 500j])
@pytest.mark.parametrize("real", [(395, 0.902, 0.26, 3e-4), (380, 0.869, 0.27, 0.022)])
def test_rains_intervals_reach_from_a_dry_line_to_an_icy_one(real, antenna_ohm):
    """Wireman 553 as tline lists it, dry and under ice or snow."""
    wet = catalogue_line("Wireman-553", length_m=15, wet=True)
    assert share_held(wet, telegrapher(*real), 15, antenna_ohm) >= 0.95


def test_a_stated_loss_tolerance_covers_rain_too(cli):
    command = "predict --z 440 --at 28MHz --line window-450:20m --wet --length-tolerance 1%"
    wide, narrow = (cli.json(command + more)["points"][0] for more in ("", " --loss-tolerance 5%"))
    assert wide["total_loss_high_db"] > 2 * wide["total_loss_db"]
    assert narrow["total_loss_high_db"] < 1.2 * narrow["total_loss_db"]


@pytest.mark.parametrize(
    "line",
    [
        catalogue_line("RG-6", length_m=3),
        catalogue_line("window-450", length_m=3, wet=True),
        DatasheetLine(
            z0_ohm=50, velocity_factor=0.8, length_m=3, tolerances=Tolerances(length=0.03)
        ),
        GeometryLine(shape="two-wire", spacing_m=0.1, diameter_m=2e-3, length_m=3),
    ],
)
def test_a_stored_line_comes_back_whole(line, tmp_path):
    write_line(line, tmp_path / "line.json")
    back = read_line(tmp_path / "line.json")
    assert back == line
    assert back.tolerances.longer_than(3) == line.tolerances.longer_than(3)


def test_a_line_of_version_1_keeps_its_model_and_its_tolerance():
    path = FIXTURES / "version-1" / "plan-results" / "feed-1.json"
    stored, line = json.loads(path.read_text())["line"], read_line(path)
    assert line.z0_at(HZ).real == pytest.approx(stored["z0_ohm"])
    assert line.tolerances.longer_than(line.length_m) == stored["tolerances"]["length"]


def test_the_users_own_entry_is_causal_on_request(tmp_path):
    path = Path(tmp_path, "mine.toml")
    path.write_text(
        '[[line]]\nname="mine"\nz0_ohm=50\nvelocity_factor=0.66\n'
        "loss_db_per_100m=[[1, 1.5]]\ncausal=true"
    )
    line = catalogue_line("mine", length_m=1, catalogue=path)
    assert line.z0_at(HZ) == pytest.approx(telegrapher(50, 0.66, 1.5)[0], rel=0.003)


def test_the_list_shows_variants_and_sizes(cli):
    assert "RG-6 *" in cli("line list").out
    assert "RG-6-solid (75 ohm, 0.66)" in " ".join(cli("line list RG-6").out.split())
    assert "conductor 1.85 mm, shield 5 mm" in cli("line list aircell7").out
