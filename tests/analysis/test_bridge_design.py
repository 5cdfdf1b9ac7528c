"""`detector design` against the worked circuit, and against ngspice."""

import cmath
import itertools
import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from bridge_circuit import CORE_H, FREQUENCIES_HZ, directivity_db
from stations import bridge

from hfmeas import design_bridge
from hfmeas.core.samples import quadrature_turn
from support.tools import program

WORKED = {"null_ohm": 450, "power_w": 1000, "max_swr": 30, "start_hz": 1.9e6, "stop_hz": 28.5e6}
OTHERS = [
    WORKED | {"power_w": 100, "max_swr": 10},
    WORKED | {"null_ohm": 600, "power_w": 750, "max_swr": 5, "start_hz": 3.5e6, "stop_hz": 14e6},
]


def designed(duty):
    summary = design_bridge(**duty).summary
    return summary, bridge.proposed(summary, CORE_H[summary["core"]])


def test_the_documented_inputs_give_the_worked_circuit(cli):
    line = "detector design --power 1kW --max-swr 30 --start 1.9MHz --stop 28.5MHz --json"
    summary = json.loads(cli(line).out)["summary"]
    parts, worked = asdict(bridge.proposed(summary, CORE_H[summary["core"]])), asdict(bridge.WORKED)
    assert parts.pop("lower_f") == pytest.approx(worked.pop("lower_f"), abs=1e-12)  # a trimmer
    assert parts == worked
    assert summary["full_scale_w"] == pytest.approx(bridge.FULL_SCALE_W, abs=50)
    assert summary["quadrature_hz"] == pytest.approx(bridge.QUADRATURE_HZ, abs=500)


@pytest.mark.parametrize("duty", [WORKED, *OTHERS])
def test_the_null_and_the_quadrature_hold_in_ngspice(duty):
    program("ngspice")
    summary, parts = designed(duty)
    for hz in (hz for hz in FREQUENCIES_HZ if duty["start_hz"] <= hz <= duty["stop_hz"]):
        assert directivity_db(hz, duty["null_ohm"], parts) > 30
        pairs = (("turned1", "va"), ("plus1", "va"))
        turned, current = bridge.rf_volts(hz, duty["null_ohm"], 1, pairs, parts)
        promised = quadrature_turn(hz, summary["quadrature_hz"])
        assert abs(cmath.phase(turned / current / promised)) < math.radians(5)


@pytest.mark.parametrize("duty", [WORKED, *OTHERS])
def test_the_stress_is_the_worst_that_ngspice_finds(duty):
    program("ngspice")
    summary, parts = designed(duty)
    section_m2 = {"FT-50-43": 0.133e-4, "FT-82-43": 0.246e-4}[summary["core"]]
    size = (duty["max_swr"] - 1) / (duty["max_swr"] + 1)
    pairs = (("plus1", "leadplus1"), ("core1", "minus1"), ("in_a", "va"), ("minus1", "turned1"))
    pairs += (("anode_quadrature", "cathode_quadrature"),)
    found = []
    for hz in np.geomspace(duty["start_hz"], duty["stop_hz"], 9):
        for gamma in size * np.exp(2j * np.pi * np.arange(24) / 24):
            load_ohm, omega = duty["null_ohm"] * (1 + gamma) / (1 - gamma), 2 * math.pi * hz
            burden, core, upper, turn, diode = np.abs(
                bridge.rf_volts(hz, load_ohm, duty["power_w"], pairs, parts)
            )
            found.append(
                {
                    "burden_w": burden**2 / 2 / parts.burden_ohm,
                    "flux_density_peak_t": core / (omega * parts.turns * section_m2),
                    "capacitor_peak_v": upper,
                    "capacitor_current_a": upper / math.sqrt(2) * omega * parts.upper_f,
                    "quadrature_resistor_w": turn**2 / 2 / parts.turn_ohm,
                    "diode_reverse_v": 2 * diode,
                }
            )
    for key in found[0]:
        # The design leaves out what shunts the burden, and so errs on the safe side.
        assert 0.8 < max(point[key] for point in found) / summary[key] < 1.02, key


@pytest.mark.parametrize("duty", [WORKED, OTHERS[0]])
def test_the_full_scale_power_fills_the_converter_through_the_diodes(duty):
    program("ngspice")
    summary, parts = designed(duty)
    level = bridge.transient_levels(3.65e6, duty["null_ohm"], summary["full_scale_w"], parts)[0]
    assert level == pytest.approx(1, abs=0.03)


def test_the_models_tables_agree_with_a_transient_run():
    program("ngspice")
    point = (1.9e6, 900 - 1200j, 300)
    assert bridge.levels(*point) == pytest.approx(bridge.transient_levels(*point), abs=0.002)


@pytest.mark.parametrize(
    ("change", "codes"),
    [
        ({"max_swr": 10}, set()),
        ({"power_w": 5000}, {"bridge-part"}),
        ({"power_w": 100, "start_hz": 137e3}, {"bridge-range", "bridge-part"}),
        ({"null_ohm": 50, "power_w": 100, "max_swr": 3}, {"bridge-range"}),
        ({"null_ohm": 2000, "power_w": 100}, {"bridge-range"}),
        ({"power_w": 1}, {"bridge-weak-signal"}),
    ],
)
def test_warnings(change, codes):
    assert {notice.code for notice in design_bridge(**WORKED | change).warnings} == codes


def test_absurd_duties_are_warned_of():
    spans = [(1e3, 1e3), (1e3, 1e10), (1e10, 1e10)]
    for *values, span in itertools.product((1e-3, 1e7), (1e-9, 1e9), (1, 1e9), spans):
        table = design_bridge(**dict(zip(WORKED, (*values, *span), strict=True)))
        assert table.warnings
        assert all(value > 0 for value in table.summary.values() if not isinstance(value, str))


@pytest.mark.parametrize(
    ("options", "cause"),
    [("--max-swr 0.5", "1 or more"), ("--start 50MHz", "above the highest"), ("--null 0", "zero")],
)
def test_bad_input(cli, options, cause):
    result = cli(f"detector design {options}")
    assert (result.status, cause in result.err) == (2, True)
