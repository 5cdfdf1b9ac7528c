"""SCPI analyzers as people leave them: calibrated elsewhere, processing, or lacking a query."""

from pathlib import Path

import numpy as np
import pytest

from hfmeas import Calibration, InstrumentError
from hfmeas.core.checks.instrument_state import restoring_notices, state_notices
from hfmeas.core.checks.origins import OTHER_INSTRUMENT
from hfmeas.sim_instruments.device import Reply
from hfmeas.sim_instruments.scpi.families import FAMILIES
from support.instruments import SPAN, connected, error_of, identified, simulated_port

FORTY_METRES = {"delay_s": 10e-9, "calibration": {"start_hz": 7e6, "stop_hz": 7.3e6}}


def codes(sweep):
    return [notice.code for notice in state_notices(sweep) + restoring_notices(sweep)]


def tell(unit, *commands):
    """As the user might have, before we came."""
    list(unit.receive("".join(command + "\n" for command in commands).encode()))
    assert unit.errors == []


def listen(port):
    sent, write = [], port.write
    port.write = lambda data: (sent.append(data.decode().strip()), write(data))
    return sent


@pytest.mark.parametrize("model", FAMILIES)
def test_a_sweep_outside_the_calibration_is_flagged_and_one_inside_is_not(model):
    analyzer, unit = connected(model, analyzer=FORTY_METRES)
    outside = analyzer.sweep(start_hz=14e6, stop_hz=14.3e6, points=3)
    assert np.abs(outside.s11 - unit.bench.scattering(outside.frequency_hz)[0]).min() > 0.1
    assert codes(outside) == ["outside-own-calibration"]
    assert outside.provenance.correction == ("none" if model in ("pna", "znb") else "instrument")
    inside = analyzer.sweep(start_hz=7.05e6, stop_hz=7.2e6, points=8)
    assert inside.s11 == pytest.approx(unit.bench.scattering(inside.frequency_hz)[0], abs=1e-4)
    assert (codes(inside), inside.provenance.correction) == ([], "instrument")


@pytest.mark.parametrize("model", FAMILIES)
def test_a_coarse_calibration_is_flagged_and_the_default_panel_is_not(model):
    coarse = {"calibration": {"start_hz": 1e6, "stop_hz": 900e6, "points": 101}}
    sweep = connected(model, analyzer=coarse)[0].sweep(**SPAN, points=5)
    assert codes(sweep) == ["own-calibration-coarse"]
    lowest_hz = max(100e3, FAMILIES[model].RANGE_HZ[0])
    assert codes(connected(model)[0].sweep(start_hz=lowest_hz, stop_hz=60e6, points=5)) == []


@pytest.mark.parametrize("model", ["pna", "znb"])
def test_the_units_own_word_outranks_its_panel(model):
    wide = {"calibration": {"start_hz": 1e6, "stop_hz": 31e6, "points": 301}}
    analyzer, unit = connected(model, analyzer=wide)
    tell(unit, "SENS1:FREQ:STAR 7e6", "SENS1:FREQ:STOP 7.1e6")
    for points, word in ((3, "exact"), (8, "interpolated")):
        sweep = analyzer.sweep(**SPAN, points=points)
        assert (sweep.provenance.settings["own_calibration"], codes(sweep)) == (word, [])
    assert codes(analyzer.sweep(start_hz=50e6, stop_hz=52e6, points=3, raw=True)) == []


@pytest.mark.parametrize("model", ["ena", "pna", "fieldfox", "znb", "sna", "cmt"])
def test_a_75_ohm_system_gives_the_true_impedance(model):
    analyzer, unit = connected(model)
    tell(unit, "SENS1:PORT1:ZREF 75" if model == "znb" else "SENS:CORR:IMP 75")
    sweep = analyzer.sweep(**SPAN, points=5)
    assert sweep.reference_ohm == 75
    impedance = 75 * (1 + sweep.s11) / (1 - sweep.s11)
    assert impedance == pytest.approx(unit.bench.load_impedance(sweep.frequency_hz), rel=1e-6)
    assert analyzer.sweep(**SPAN, points=5, raw=True).reference_ohm == 50


@pytest.mark.parametrize(
    ("model", "commands", "words"),
    [
        *(
            (model, "SENS:CORR:EXT:PORT1 5e-9;:SENS:CORR:EXT ON", "port extension")
            for model in ("ena", "pna", "fieldfox", "sva", "sna", "cmt")
        ),
        ("ena", "CALC1:FSIM:SEND:ZCON:PORT1:Z0 200;:CALC1:FSIM:STAT ON", "fixture simulator"),
        ("znb", "SENS1:CORR:EDEL1:TIME 5e-9", "offset"),
        ("pna", "OUTP OFF", "output is off"),
        ("cmt", "SOUR1:POW -70", "-70 dBm"),
    ],
)
def test_what_alters_the_data_is_named_and_left_as_it_was(model, commands, words):
    analyzer, unit = connected(model, noise=1e-5)
    tell(unit, commands)
    sweep = analyzer.sweep(**SPAN, points=9)
    assert np.abs(sweep.s11 - unit.bench.scattering(sweep.frequency_hz)[0]).max() > 0.005
    assert codes(sweep) == ["instrument-processing"]
    assert words in state_notices(sweep)[0].message
    assert codes(analyzer.sweep(**SPAN, points=9)) == ["instrument-processing"]


def test_an_enas_electrical_delay_and_a_modest_power_raise_nothing():
    analyzer, unit = connected("ena")
    tell(unit, "CALC1:CORR:EDEL:TIME 5e-9", "SOUR1:POW -20")
    sweep = analyzer.sweep(**SPAN, points=5)
    assert (codes(sweep), sweep.provenance.settings["source_dbm"]) == ([], -20)


def test_a_pna_without_a_selected_measurement_gets_its_correction_back():
    analyzer, unit = connected("pna")
    unit.state["selected"] = ""
    sweep = analyzer.sweep(**SPAN, points=5, raw=True)
    assert (sweep.provenance.correction, unit.state["correction"], codes(sweep)) == ("none", 1, [])


def test_a_pnas_correction_is_back_before_our_measurement_goes():
    analyzer, unit = connected("pna")
    analyzer.sweep(**SPAN, points=5, raw=True)
    assert (unit.state["correction"], list(unit.traces)) == (1, ["CH1_S21_1"])


@pytest.mark.parametrize("model", FAMILIES)
def test_a_setting_that_is_not_taken_back_is_named(model):
    analyzer, unit = connected(model)
    changed = unit.changed

    def stubborn(key):
        if key == "points":
            unit.state[key] = min(unit.state[key], 201)
        changed(key)

    unit.changed = stubborn
    sweep = analyzer.sweep(**SPAN, points=101)
    assert codes(sweep) == ["not-restored"]
    assert "POIN" in sweep.provenance.settings["not_restored"]


@pytest.mark.parametrize("faults", [(), ("old-gui",)])
@pytest.mark.parametrize("change", [{"paused": True}, {"factor": 0.5}, {"deembedded": True}])
def test_a_librevnas_own_traces_are_not_read(change, faults):
    analyzer, unit = connected("librevna", *faults)
    vars(unit.gui_traces[0]).update(change)
    for _ in range(2):
        assert error_of(analyzer.sweep(**SPAN, points=5, s21=True), unit.bench) < 3e-6
    assert change.items() <= vars(unit.gui_traces[0]).items()
    assert [trace.name for trace in unit.gui_traces[4:]] == (["HFMEAS"] if faults else [])


def test_a_librevna_that_makes_no_trace_lends_its_own():
    analyzer, unit = connected("librevna")
    unit.on("VNA:TRAC:NEW", unit._undefined)
    sweep = analyzer.sweep(**SPAN, points=5)
    assert (error_of(sweep, unit.bench) < 3e-6, codes(sweep)) == (True, [])
    tell(unit, "VNA:TRAC:PAUSE S11")
    assert codes(analyzer.sweep(**SPAN, points=5)) == ["instrument-processing"]


@pytest.mark.parametrize("running", [0, 1])
def test_a_librevna_runs_again_if_it_ran(running):
    analyzer, unit = connected("librevna")
    unit.state["running"] = running
    analyzer.sweep(**SPAN, points=5)
    assert unit.state["running"] == running


@pytest.mark.parametrize("model", ["librevna", "sva"])
@pytest.mark.parametrize(("span_hz", "points"), [(0, 1), (60, 3)])
def test_one_point_and_very_narrow_sweeps(model, span_hz, points):
    analyzer, unit = connected(model)
    sweep = analyzer.sweep(start_hz=7.1e6, stop_hz=7.1e6 + span_hz, points=points)
    assert sweep.frequency_hz.tolist() == np.linspace(7.1e6, 7.1e6 + span_hz, points).tolist()
    assert error_of(sweep, unit.bench) < 3e-6


def test_an_sva_is_not_asked_for_an_error_queue_and_its_read_errors_are_harmless():
    port = simulated_port("sva", "unterminated-read")
    sent = listen(port)
    assert error_of(identified("sva", port).sweep(**SPAN, points=5), port.device.bench) < 3e-6
    assert "SYST:ERR?" not in sent


def test_an_sva_calibrated_on_its_panel_is_not_called_raw():
    analyzer, _ = connected("sva", "panel-calibration", analyzer=FORTY_METRES)
    sweep = analyzer.sweep(**SPAN, points=5)
    assert (sweep.provenance.correction, codes(sweep)) == ("unknown", ["outside-own-calibration"])


def test_an_sva_that_answers_before_its_sweep_ends_is_waited_for():
    port = simulated_port("sva")
    unit, read = port.device, port.read
    unit.on("*OPC?", lambda _: "1")
    port.read = lambda most, timeout_s: read(most, timeout_s) or (unit._finish(), b"")[1]
    analyzer = identified("sva", port)
    for _ in range(2):
        assert error_of(analyzer.sweep(**SPAN, points=5), unit.bench) < 3e-6


@pytest.mark.parametrize(
    "query", ["SENS1:SWE:TIME?", "SENS1:AVER?", "CALC1:CORR:IND?", "SOUR1:POW?", "SYST:ERR?"]
)
def test_a_query_that_is_ignored_is_asked_once(query):
    port = simulated_port("pna")
    port.device.on(query, lambda _: None)
    sent, analyzer = listen(port), identified("pna", port)
    for _ in range(2):
        assert error_of(analyzer.sweep(**SPAN, points=5), port.device.bench) < 1e-9
    assert sent.count(query) == 1


def test_a_slow_answer_to_an_optional_query_is_not_missed():
    port = simulated_port("ena", timing=True)
    port.device.on("SENS:CORR:IMP:INP:MAGN?", lambda _: Reply(b"75", 1.5))
    assert identified("ena", port).sweep(**SPAN, points=5).reference_ohm == 75


def test_an_error_names_the_command_and_the_reply():
    analyzer, unit = connected("ena")
    unit.on("TRIG:SING", lambda _: unit._run("NONSENSE", []))
    with pytest.raises(InstrumentError, match=r"-113.*Undefined header.*TRIG:SING"):
        analyzer.sweep(**SPAN, points=5)


@pytest.mark.parametrize(("serial", "noted"), [("MY46100123", "MY46100123"), ("0", None)])
def test_the_serial_number_is_noted_apart_from_the_name(serial, noted):
    port = simulated_port("ena")
    port.device.IDENTITY = f"Agilent Technologies,E5071C,{serial},B.13.30"
    origin = identified("ena", port).sweep(**SPAN, points=5).provenance
    assert origin.settings.get("serial_number") == noted
    assert origin.instrument == "Agilent Technologies E5071C B.13.30"


def test_a_calibration_from_another_unit_of_the_same_model_is_flagged():
    def swept(serial, connection):
        port = simulated_port("ena", connected=connection)
        port.device.IDENTITY = f"Agilent Technologies,E5071C,{serial},B.13.30"
        return identified("ena", port).sweep(**SPAN, points=5, raw=True)

    calibration = Calibration(**{n: swept("MY1", f"cal-{n}") for n in ("short", "open", "load")})
    for serial, is_flagged in (("MY1", False), ("0", False), ("MY2", True)):
        settings = calibration.apply(swept(serial, "antenna")).provenance.settings
        assert (OTHER_INSTRUMENT in settings) == is_flagged


def test_sweep_warns_when_the_correction_has_switched_itself_off(cli):
    Path("bench.toml").write_text("[analyzer.calibration]\nstart_hz = 7e6\nstop_hz = 7.3e6")
    result = cli.json("sweep --vna sim:znb?bench=bench.toml --points 3")
    assert [warning["code"] for warning in result["warnings"]] == ["outside-own-calibration"]
