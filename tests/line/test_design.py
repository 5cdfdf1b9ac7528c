from pathlib import Path

import numpy as np
import pytest
import skrf
from scipy.integrate import solve_ivp

from hfmeas import (
    Balun,
    Chain,
    GeometryLine,
    SimulatedBench,
    Sweep,
    catalogue_line,
    feedpoint,
    predict,
    stress,
)
from hfmeas.files.own.catalogue import entries
from hfmeas.line.nominal.conductors import MATERIALS, MU_0, wire_impedance
from support.sweeps import HF, column, impedances

GRID = HF[::20]


def test_coax_agrees_with_scikit_rf():
    line = GeometryLine(
        shape="coax",
        spacing_m=7.25e-3,
        diameter_m=2.25e-3,
        length_m=1,
        permittivity=2.26,
        loss_tangent=3e-4,
    )
    theirs = skrf.media.Coaxial(
        skrf.Frequency.from_f(GRID, unit="Hz"),
        Dint=2.25e-3,
        Dout=7.25e-3,
        epsilon_r=2.26,
        tan_delta=3e-4,
        sigma=58e6,
    )
    assert line.z0_at(GRID) == pytest.approx(theirs.z0_characteristic, rel=0.002)
    assert line.propagation_at(GRID).real == pytest.approx(theirs.gamma.real, rel=0.01)


@pytest.mark.parametrize("name", ["copper", "tin-plated", "copper-clad-steel-30"])
@pytest.mark.parametrize("hz", [100.0, 1e5, 3e6])
def test_skin_effect_against_the_integrated_field_equations(name, hz):
    """w = 2πr·H/E obeys w' = 2πrσ − jωμ·w²/(2πr), outward through each layer."""
    material, radius = MATERIALS[name], 0.5e-3
    boundary = radius - material.coat_m - 2 * radius * material.coat_share
    admittance, start = 0j, 1e-9
    for metal, end in [(material.core, boundary), (material.coat, radius)][
        : 1 + bool(material.coat)
    ]:
        j_omega_mu, sigma = 2j * np.pi * hz * MU_0 * metal.permeability, metal.siemens_per_m

        def slope(r, w, j_omega_mu=j_omega_mu, sigma=sigma):
            return 2 * np.pi * r * sigma - j_omega_mu * w**2 / (2 * np.pi * r)

        admittance, start = (
            solve_ivp(slope, (start, end), [admittance], rtol=1e-8, atol=1e-12).y[0, -1],
            end,
        )
    assert wire_impedance(np.array([hz]), 2 * radius, material)[0] == pytest.approx(
        1 / admittance, rel=1e-4
    )


def test_proximity_effect_reaches_its_thin_skin_limit():
    close, far = (
        GeometryLine(shape="two-wire", spacing_m=s, diameter_m=2e-3, length_m=1)
        for s in (3e-3, 1.0)
    )
    near_ohm, far_ohm = ((x.z0_at(1e9) * x.propagation_at(1e9)).real for x in (close, far))
    assert near_ohm / far_ohm == pytest.approx(1 / np.sqrt(1 - (2 / 3) ** 2), rel=0.002)


def test_a_designed_line_is_saved_and_cut_to_length(cli):
    designed = cli.json(
        "line geometry two-wire --spacing 84mm --diameter 14AWG --at 7MHz -o l.json"
    )
    assert "--length" in cli.error("predict --z 500 --at 7MHz --line l.json")
    point = cli.json("predict --z 500 --at 7MHz --line l.json --length 25m")["points"][0]
    assert point["matched_loss_db"] == pytest.approx(
        designed["points"][0]["matched_loss_db_per_100m"] / 4
    )


def test_every_catalogue_line_is_complete_and_follows_its_figures():
    assert len(entries()) >= 25
    for entry in entries():
        assert entry.source
        assert entry.voltage_limit_v or "no voltage limit" in entry.source
        assert set(entry.tolerances) >= {"z0", "velocity_factor", "loss"}
        mhz, loss_db = np.array(entry.loss_db_per_100m).T
        fitted = entry.line(100).matched_loss_db_at(mhz * 1e6)
        assert fitted == pytest.approx(loss_db, rel=0.1), entry.name
        assert fitted[mhz <= 30] == pytest.approx(loss_db[mhz <= 30], rel=0.04), entry.name


def test_names_are_forgiving(cli):
    assert {catalogue_line(name, length_m=1).name for name in ("rg213", "RG 213/U", "Rg-213u")} == {
        "RG-213"
    }
    assert "Did you mean RG-213" in cli.error("predict --z 50 --at 7MHz --line rg231 --length 1m")
    dry, wet = (
        catalogue_line("window-450", length_m=9, wet=w).matched_loss_db_at(7e6)
        for w in (False, True)
    )
    assert wet == pytest.approx(2 * dry)


def test_the_users_own_entries_come_first(cli):
    Path("mine.toml").write_text(
        '[[line]]\nname="RG213"\nz0_ohm=51\nvelocity_factor=0.7\nloss_db_per_100m=[[4, 2]]'
    )
    point = cli.json("predict --z 50 --at 16MHz --line rg-213:50m --catalogue mine.toml")["points"][
        0
    ]
    assert (point["z0_r_ohm"], point["matched_loss_db"]) == pytest.approx((51, 2))


def scikit_rf_chain():
    frequency = skrf.Frequency.from_f(GRID, unit="Hz")

    def length_of(line):
        media = skrf.media.DefinedGammaZ0(
            frequency, z0_port=50, z0=line.z0_at(GRID), gamma=line.propagation_at(GRID)
        )
        return media.line(1, "m")

    x = 2 * np.pi * GRID * 15e-6
    mutual = 1j * x * 0.99 * 2
    balun = skrf.Network(
        frequency=frequency,
        z=np.array([[x / 80 + 1j * x, mutual], [mutual, 4 * (x / 80 + 1j * x)]]).T,
    )
    return (
        length_of(catalogue_line("RG-213", length_m=5)),
        balun,
        length_of(catalogue_line("window-450", length_m=18)),
    )


@pytest.mark.parametrize("balun", ["balun:1:4,l=15uH,k=0.99,q=80", "balun.s2p"])
def test_a_chain_agrees_with_scikit_rfs_cascade(cli, balun):
    coax, coils, ladder = scikit_rf_chain()
    coils.write_touchstone("balun")
    antenna = Sweep.from_impedance(GRID, SimulatedBench().antenna_impedance(GRID)).to_network()
    (coax**coils**ladder**antenna).write_touchstone("shack")
    result = cli.json(
        f"feedpoint shack.s1p --line RG-213:5m --line {balun} --line window-450 --length 18m"
    )
    assert impedances(result) == pytest.approx(antenna.z[:, 0, 0], rel=1e-6)
    assert np.all(
        column(result, "x_low_ohm")[column(result, "resolved") > 0]
        < antenna.z[column(result, "resolved") > 0, 0, 0].imag
    )


def test_peaks_and_safe_power_in_a_chain_agree_with_its_profile():
    feed = Chain(
        [
            catalogue_line("RG-58", length_m=9),
            Balun(ratio=4),
            catalogue_line("open-600", length_m=31),
        ]
    )
    shack = Sweep.from_impedance(
        7.1e6, predict(Sweep.from_impedance(7.1e6, 3000 + 900j), feed).input_impedance_ohm
    )
    result = stress(feedpoint(shack, feed, power_w=500), feed, loss_budget_db=3)
    profile, points = result.summary["profile"], result.points
    for name, key in (("voltage", "voltage_v"), ("current", "current_a")):
        assert points[f"max_{key}"] == pytest.approx(profile[key].max(), rel=1e-4)
        assert points[f"max_{name}_from_antenna_m"] == pytest.approx(
            profile["from_antenna_m"][profile[key].argmax()], abs=0.05
        )
    in_coax_v = profile["voltage_v"][profile["from_antenna_m"] > 31].max()
    assert points["safe_power_by_voltage_w"] == pytest.approx(
        500 * (1400 / in_coax_v) ** 2, rel=1e-3
    )


def test_the_highest_swr_for_a_budget_spends_just_that_budget(cli):
    line = "--antenna --at 14MHz --line RG-213:30m"
    swr = cli.json(f"stress --z 50 {line} --loss-budget 2dB")["points"][0]["highest_swr_for_budget"]
    z0_ohm = abs(catalogue_line("RG-213", length_m=30).z0_at(14e6)[0])
    assert cli.json(f"stress --z {z0_ohm * swr} {line}")["points"][0][
        "textbook_loss_db"
    ] == pytest.approx(2, rel=1e-3)
