from dataclasses import replace

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from hfmeas import (
    Balun,
    DatasheetLine,
    LossCurve,
    SimulatedBench,
    Sweep,
    Tuner,
    catalogue_line,
    feedpoint,
    measure_line,
    optimize,
    predict,
    tune,
    write_sweep,
)
from support.sweeps import codes, column, open_and_short, swept, write_bench_files

loads = st.builds(complex, st.floats(1, 5000), st.floats(-3000, 3000))
frequencies = st.floats(1.8e6, 30e6)
lines = st.builds(
    DatasheetLine,
    z0_ohm=st.floats(50, 600),
    velocity_factor=st.floats(0.6, 1),
    length_m=st.floats(0.5, 80),
    loss=st.builds(LossCurve, root_db_per_m=st.floats(0, 0.015)),
)


def rebuilt(network, hz):
    """Each part as a resistor in series with its reactance, cascaded by scikit-rf."""
    media = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f([hz], unit="Hz"))
    two_port = media.thru()
    for part in network["parts"]:
        if part["kind"] == "L":
            pure, ohms = (
                media.inductor(part["inductance_h"]),
                2 * np.pi * hz * part["inductance_h"] / 100,
            )
        else:
            pure, ohms = (
                media.capacitor(part["capacitance_f"]),
                1 / (2 * np.pi * hz * part["capacitance_f"] * 500),
            )
        lossy = pure ** media.resistor(ohms)
        two_port **= lossy if part["position"] == "series" else media.shunt(lossy ** media.short())
    return two_port


@given(loads, frequencies)
def test_every_network_rebuilt_in_scikit_rf_matches_with_the_same_loss(load_ohm, hz):
    load = Sweep.from_impedance(hz, load_ohm)
    networks, gamma = tune(load).summary["networks"], load.s11[0]
    assert len(networks) >= 2
    for network in networks:
        two_port = rebuilt(network, hz)
        assert abs((two_port ** load.to_network()).s[0, 0, 0]) < 1e-6
        (_, _), (s21, s22) = two_port.s[0]
        delivered = abs(s21) ** 2 * (1 - abs(gamma) ** 2) / abs(1 - s22 * gamma) ** 2
        assert network["tuner_loss_db"] == pytest.approx(-10 * np.log10(delivered), abs=1e-6)
        assert sum(part["loss_w"] for part in network["parts"]) == pytest.approx(
            100 * (1 - delivered), abs=1e-4
        )


def test_two_coils_two_capacitors_and_the_t_are_all_on_offer():
    names = {
        n["network"]
        for z in (10 - 100j, 10 + 100j)
        for n in tune(Sweep.from_impedance(7e6, z)).summary["networks"]
    }
    assert names >= {"series L, shunt L", "shunt C, series C", "series C, shunt L, series C"}


def test_limits_on_the_parts_hold_or_no_match_is_reported():
    load = Sweep.from_impedance(1.9e6, 5 + 20j)
    limited = tune(load, tuner=Tuner(max_capacitance_f=1e-9, max_voltage_v=2000)).summary
    assert 0 < limited["ranges"]["max_capacitance_f"] <= 1.000001e-9
    assert limited["ranges"]["max_voltage_v"] <= 2000
    assert codes(tune(load, tuner=Tuner(max_capacitance_f=1e-11, max_inductance_h=1e-7))) == {
        "no-match"
    }


@given(loads, frequencies, lines)
def test_predict_then_feedpoint_is_the_identity(load_ohm, hz, line):
    there = predict(Sweep.from_impedance(hz, load_ohm), line, power_w=100)
    back = feedpoint(Sweep.from_impedance(hz, there.input_impedance_ohm), line, power_w=100)
    assert back.impedance_ohm[0] == pytest.approx(load_ohm, rel=1e-7)
    assert back.total_loss_db == pytest.approx(there.total_loss_db, abs=1e-6)
    assert back.max_voltage_v == pytest.approx(there.max_voltage_v, rel=1e-6)


@given(loads, frequencies, lines)
def test_the_power_lost_is_what_the_lines_r_and_g_dissipate(load_ohm, hz, line):
    result = predict(Sweep.from_impedance(hz, load_ohm), line, power_w=100)
    z0, propagation, place = (
        line.z0_at(hz)[0],
        line.propagation_at(hz)[0],
        np.linspace(0, 1, 20_001),
    )
    amperes = np.sqrt(result.antenna_power_w[0] / load_ohm.real)
    voltage = amperes * (
        load_ohm * np.cosh(propagation * place) + z0 * np.sinh(propagation * place)
    )
    current = amperes * (
        np.cosh(propagation * place) + load_ohm / z0 * np.sinh(propagation * place)
    )
    heat = (propagation * z0).real * abs(current) ** 2 + (propagation / z0).real * abs(voltage) ** 2
    assert np.trapezoid(heat, place) + result.antenna_power_w[0] == pytest.approx(100, rel=1e-5)
    assert result.max_voltage_v[0] == pytest.approx(abs(voltage).max(), rel=1e-3)
    assert result.max_current_a[0] == pytest.approx(abs(current).max(), rel=1e-3)


@given(loads, frequencies, lines)
def test_the_power_budget_adds_up(load_ohm, hz, line):
    points = tune(predict(Sweep.from_impedance(hz, load_ohm), line), balun=Balun(ratio=4)).points
    shares = [
        points[f"{stage}_w"][0]
        for stage in ("tuner_loss", "balun_loss", "line_loss", "antenna_power")
    ]
    assert (sum(shares), min(shares) > -1e-9) == (pytest.approx(100), True)


@pytest.mark.parametrize("limit_v", [None, 1500])
def test_the_optimiser_agrees_with_brute_force(limit_v):
    hz, lengths = np.array([3.65e6, 7.1e6, 14.2e6]), np.arange(5, 30, 0.5)
    antenna = Sweep.from_impedance(
        hz, SimulatedBench({"antenna": {"arm_length_m": 15}}).antenna_impedance(hz)
    )
    kinds = {
        None: catalogue_line("window-450", length_m=12),
        "600": catalogue_line("open-600", length_m=1),
    }
    baluns, worst = {None: None, "4": Balun(ratio=4)}, {}
    for (name, line), (ratio, balun), length_m in (
        (k, b, m) for k in kinds.items() for b in baluns.items() for m in lengths
    ):
        fed = predict(antenna, replace(line, length_m=length_m), power_w=1)
        points = tune(fed, tuner=Tuner(networks="l"), balun=balun).points
        volts = fed.max_voltage_v * np.sqrt(points["line_loss_w"] + points["antenna_power_w"])
        if volts.max() <= (limit_v or line.voltage_limit_v):
            worst[name, ratio, length_m] = points["total_loss_db"].max()
    best = (
        optimize(
            antenna,
            kinds[None],
            lengths_m=lengths,
            at_antenna=True,
            max_voltage_v=limit_v,
            other_lines={"600": kinds["600"]},
            other_baluns={"4": baluns["4"]},
        )
        .to_table()
        .summary["best"]
    )
    assert (best[0]["line"], best[0]["balun"], best[0]["length_m"]) == min(worst, key=worst.get)
    for option in best:
        assert option["worst_loss_db"] == pytest.approx(
            worst[option["line"], option["balun"], option["length_m"]]
        )


def test_the_promised_saving_comes_true_on_the_simulated_bench():
    description, hz = (
        {"antenna": {"arm_length_m": 14}, "line": {"length_m": 22}},
        np.array([3.65e6]),
    )
    bench = SimulatedBench(description)
    line = measure_line(**open_and_short(bench), length_m=22).line
    table = optimize(swept(bench, "antenna", hz), line, lengths_m=np.arange(5, 60, 0.1)).to_table()

    def true_loss_db(length_m):
        changed = SimulatedBench(description | {"line": {"length_m": length_m}})
        input_ohm, line_db = changed.line_input(hz, changed.antenna_impedance(hz))
        tuned = tune(Sweep.from_impedance(hz, input_ohm), tuner=Tuner(networks="l"))
        return line_db + tuned.points["tuner_loss_db"]

    saved_db = true_loss_db(22) - true_loss_db(table.summary["length_m"])
    assert (
        0.1
        < table.points["saving_low_db"]
        < saved_db
        < table.points["saving_high_db"]
        < 2 * saved_db
    )


def test_advice_from_the_command_line(cli):
    write_bench_files({"antenna": {"arm_length_m": 14}})
    command = "optimize antenna.s1p --line window-450:18m --band 80m --band 40 -o o.html"
    assert "dB less loss on" in cli(f"{command} --try-z0 600 --try-balun 4").out
    arms = cli.json("optimize --dipole 10m --height 10m --try-arm 20m --line L600:15m --band 80m")
    assert arms["summary"]["best"][0]["antenna"] == "arms of 20m"


def test_a_voltage_limit_holds_at_the_bands_edges_too(cli):
    """On 80 m a short doublet's SWR is far higher at the lower edge than in the middle."""
    grid = np.linspace(3.5e6, 3.8e6, 13)
    antenna_ohm = SimulatedBench({"antenna": {"arm_length_m": 14}}).antenna_impedance(grid)
    write_sweep(Sweep.from_impedance(grid, antenna_ohm), "antenna.s1p")
    line = "--z0 450 --vf 0.91 --loss 0.3dB/100m@10MHz --length"
    volts = column(cli.json(f"predict antenna.s1p {line} 60m --power 1kW"), "max_voltage_v")
    search = f"optimize --antenna antenna.s1p {line} 60m --min-length 50m --max-length 70m"
    search += " --band 80m --no-tuner --power 1kW --max-voltage"
    assert "No length keeps" in cli.error(f"{search} {(volts[0] + volts[6]) / 2:.0f}V")
    assert cli.json(f"{search} {1.1 * volts[0]:.0f}V")["summary"]["length_m"] >= 50


def test_each_generic_name_in_a_chain_is_warned_of(cli):
    warned = cli.json("predict --z 50 --at 7MHz --line RG-58:5m --line RG-8:5m")["warnings"]
    assert all(f"sold as {name}." in warned[0]["message"] for name in ("RG-58", "RG-8"))
