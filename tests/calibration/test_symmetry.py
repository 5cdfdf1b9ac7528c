from pathlib import Path

import numpy as np
import pytest
import skrf

from hfmeas import SimulatedBench
from support.reference import figures
from support.sweeps import HF, codes, column, impedances

M7 = "symmetry impedance --a 173.718+j235.256 --b 212.493+j238.440"


def test_m5_two_magnitudes_give_only_a_bound(cli):
    result = cli.json("symmetry current --a 8A --b 6A")
    figures(
        result["summary"], differential_current_a="7", common_current_a="1", rejection_db="16.9"
    )
    assert (result["summary"]["is_bound"], codes(result)) == (True, {"lower-bound-only"})
    assert "at least 1.0 A" in cli("symmetry current --a 8A --b 6A").out


def test_a_third_reading_gives_the_true_common_mode(cli):
    a, b = abs(3j + 7), abs(3j - 7)
    summary = cli.json(f"symmetry current --a {a} --b {b} --both 6A")["summary"]
    assert (summary["differential_current_a"], summary["common_current_a"]) == pytest.approx((7, 3))
    assert "between 2 A and 14 A" in cli.error("symmetry current --a 8A --b 6A --both 0.1A")


def test_m6_power_split(cli):
    summary = cli.json("symmetry current --ratio 10dB --power 1000W")["summary"]
    figures(summary, differential_power_w="909", common_power_w="91")


@pytest.mark.parametrize(
    "third", ["--tied 13.468-j342.910", "--between 135.897+j220.513 --at 3.6MHz"]
)
def test_m7_three_measurements_give_the_network_back(cli, third):
    result = cli.json(f"{M7} {third} -o page.html")
    expected = {"a_ground": 20 - 800j, "b_ground": 30 - 600j, "across": 100 + 200j}
    expected |= {"differential": 135.897 + 220.513j, "common": 13.468 - 342.910j}
    # N15
    expected |= {"t_a": 78.97 + 125.13j, "t_b": 56.92 + 95.38j, "t_ground": -19.63 - 397.05j}
    for name, impedance in expected.items():
        assert impedances(result, f"{name}_")[0] == pytest.approx(impedance, abs=0.05)
    assert codes(result) == set()


def test_a_two_port_agrees_with_scikit_rfs_mixed_mode(cli):
    frequency = skrf.Frequency.from_f(HF[::40], unit="Hz")
    a, b, across = (
        1 / (20 - 8e9j / HF[::40]),
        1 / (30 - 5e9j / HF[::40]),
        1 / (100 + 2e-5j * HF[::40]),
    )
    network = skrf.Network(
        frequency=frequency, y=np.array([[a + across, -across], [-across, b + across]]).T
    )
    network.write_touchstone("pi")
    result = cli.json("symmetry impedance pi.s2p")
    network.se2gmm(p=1)
    assert column(result, "mode_conversion_db") == pytest.approx(network.s_db[:, 1, 0])
    assert impedances(result, "differential_") == pytest.approx(network.z[:, 0, 0])
    assert impedances(result, "common_") == pytest.approx(1 / network.y[:, 1, 1])
    assert impedances(result, "a_ground_") == pytest.approx(1 / a)


@pytest.mark.parametrize(
    ("b_pf", "noise", "verdict"),
    [(55, 1e-4, "balanced"), (90, 1e-4, "unbalanced"), (55, 0.004, "inconclusive")],
)
def test_the_guided_verdict_respects_the_uncertainty(cli, b_pf, noise, verdict):
    Path("b.toml").write_text(f"noise = {noise}\nbalance.b_capacitance_f = {b_pf}e-12")
    sweep = "--vna sim:nanovna-h4?bench=b.toml --stop 4MHz --points 21"
    command = f"symmetry impedance {sweep} --gamma-noise {noise}"
    assert cli.json(command)["summary"]["verdict"] == verdict
    assert cli(command, "--limit", "10%").status == (0 if verdict == "balanced" else 1)


@pytest.mark.parametrize(
    ("name", "hz", "r_ohm", "x_ohm"),
    [("cal_2400ohm", 3e6, "2351", "-263"), ("1turn", 100.7e6, "75.7", "99.6")],
)
def test_real_ferrites(cli, real_data, name, hz, r_ohm, x_ohm):
    point = cli.json(f"choke --at {hz}", real_data / "ferrite" / f"{name}.s2p")["points"][0]
    figures(point, r_ohm=r_ohm, x_ohm=x_ohm)


def test_a_guided_choke_on_a_raw_analyzer_against_a_target(cli):
    result = cli.json("choke --vna sim:litevna --points 101 -o choke.html")
    j_omega = 2j * np.pi * column(result, "frequency_hz")
    true = 1 / (1 / 6000 + 1 / (j_omega * 120e-6) + j_omega * 1.5e-12)
    assert impedances(result) == pytest.approx(true, rel=0.06)
    assert np.all(
        (column(result, "r_low_ohm") < true.real) & (true.real < column(result, "r_high_ohm"))
    )
    assert cli("choke choke.choke.raw.s2p --through choke.through.raw.s2p --target 4k").status == 1
    assert codes(cli.json("choke choke.choke.raw.s2p")) == {"uncorrected-data"}


def test_a_coupler(cli):
    result = cli.json("coupler --vna sim:nanovna-h4 --bandwidth 10 -o coupler.html")
    for key, level in (
        ("coupling", 20),
        ("directivity", 32),
        ("insertion_loss", 0.1),
        ("return_loss", 40),
    ):
        assert np.median(column(result, f"{key}_db")) == pytest.approx(level, rel=0.003)
    leak = 10 ** (-32 / 20)
    phases = leak * np.exp(1j * np.linspace(0, 2 * np.pi, 37))
    worst = np.abs((1 / 3 + phases[:, None]) / (1 + phases / 3)).max()
    assert np.median(column(result, "highest_read_swr")) == pytest.approx(
        (1 + worst) / (1 - worst), rel=1e-3
    )
    swapped = "--forward coupler.coupler-reverse.raw.s2p --reverse coupler.coupler-forward.raw.s2p"
    assert "which file" in cli.error(f"coupler {swapped}")


def test_an_external_bridge_as_the_reflectometer(cli):
    Path("b.toml").write_text("noise = 1e-6\nreturn_loss_bridge_ohm = 450\ncal_load_ohm = 470")
    cli.json("cal sol --via-bridge --load-z 470 --vna sim:nanovna-h4?bench=b.toml -o cal.json")
    result = cli.json("sweep --cal cal.json --vna sim:nanovna-h4?bench=b.toml -o out.s1p")
    assert impedances(result) == pytest.approx(SimulatedBench().load_impedance(HF), rel=2e-3)
    assert result["summary"]["reference_ohm"] == 470
