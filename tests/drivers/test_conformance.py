"""What every analyzer must do. Set HFMEAS_TEST_VNA to an ADDRESS to check real hardware too."""

import os
import sys

import numpy as np
import pytest

from hfmeas import InputError, SimulatedBench, open_analyzer
from hfmeas.calibration.sol import Calibration
from hfmeas.instruments.selftest import selftest
from hfmeas.instruments.sweeper import Settings, Sweeper
from hfmeas.sim_instruments.models import MODELS, Simulation
from hfmeas.station.guided.steps import CALIBRATION_STEPS
from support.hidapi import served
from support.instruments import ANALYZERS, SPAN, connected, error_of, identified, simulated_port

every_model = pytest.mark.parametrize("model", ANALYZERS)
SCPI = [name for name in ANALYZERS if MODELS[name].protocol == "scpi"]


def taken(sweeper, connected):
    sweeper.bench.connect(connected)
    return sweeper.take().raw


def tolerance(model):
    """What the model's own number format allows."""
    return 3e-4 if model.startswith("rigexpert") else 3e-6


@every_model
def test_measures_the_antenna_within_its_noise_over_its_real_transport(model, monkeypatch):
    """A pty (TCP on Windows) for serial units, probed; pyvisa for SCPI; a fake hidapi for HID."""
    bench = SimulatedBench({"noise": 5e-4})
    with served(model, bench, monkeypatch) as address, open_analyzer(address) as analyzer:
        station = Sweeper(analyzer, Settings(points=141, bandwidth_hz=1000), bench=bench)
        sweep = taken(station, "antenna")
        noise = 5e-4 * np.sqrt(sweep.provenance.settings.get("bandwidth_hz", 1000) / 1000)
        if sweep.provenance.correction == "none":
            standards = [taken(station, step) for step in CALIBRATION_STEPS]
            sweep = Calibration(
                **dict(zip(("short", "open", "load"), standards, strict=True))
            ).apply(sweep)
            noise *= 2
    bench.connect("antenna")
    error = sweep.s11 - bench.scattering(np.linspace(1.8e6, 30e6, 141))[0]
    assert np.sqrt(np.mean(np.abs(error) ** 2) / 2) < 1.25 * noise


@every_model
def test_passes_the_selftest(model):
    outcomes = list(selftest(connected(model, noise=2e-4)[0]))
    assert [outcome for outcome in outcomes if not outcome.passed] == []
    assert len(outcomes) == 5


@pytest.mark.skipif("HFMEAS_TEST_VNA" not in os.environ, reason="HFMEAS_TEST_VNA names no hardware")
def test_hardware_passes_the_selftest():
    with open_analyzer(os.environ["HFMEAS_TEST_VNA"]) as analyzer:
        assert [outcome for outcome in selftest(analyzer) if not outcome.passed] == []


@every_model
@pytest.mark.parametrize(("points", "spacing"), [(2, "linear"), (1703, "linear"), (23, "log")])
def test_lands_on_the_requested_grid(model, points, spacing):
    analyzer, unit = connected(model)
    sweep = analyzer.sweep(**SPAN, points=points, spacing=spacing)
    wanted_hz = (np.geomspace if spacing == "log" else np.linspace)(1.8e6, 30e6, points)
    # The firmware of nanovna-0.2 truncates its steps; the sweep has the frequencies it measured.
    is_exact = "vna" in model[:7] and model != "nanovna-0.2"
    assert np.abs(sweep.frequency_hz - wanted_hz).max() <= (0.5 if is_exact else 1.5)
    assert error_of(sweep, unit.bench) < 3 * tolerance(model)


@every_model
def test_s21(model):
    analyzer, unit = connected(model, connected="choke")
    if model.startswith(("rigexpert", "sark")):
        with pytest.raises(InputError, match="one port"):
            analyzer.sweep(**SPAN, s21=True)
        return
    sweep = analyzer.sweep(**SPAN, points=101, s21=True)
    truth = unit.bench.read(sweep.frequency_hz, corrected=sweep.provenance.correction != "none")
    assert np.abs([sweep.s11, sweep.s21] - truth).max() < tolerance(model)


@every_model
def test_waits_for_a_slow_sweep(model):
    port = simulated_port(model, timing=True)
    sweep = identified(model, port).sweep(**SPAN, points=401, bandwidth_hz=10)
    assert error_of(sweep, port.device.bench) < tolerance(model)


@pytest.mark.parametrize("model", SCPI)
def test_scpi_puts_the_users_set_up_back_and_leaves_no_error(model):
    faults = [
        name for name in ("panel-averaging", "panel-log-sweep") if name in MODELS[model].faults
    ]
    analyzer, unit = connected(model, *faults)
    before, traces = dict(unit.state), dict(getattr(unit, "traces", {}))
    sweep = analyzer.sweep(**SPAN, bandwidth_hz=100, raw=True, s21=True)
    assert sweep.provenance.correction == ("instrument" if model in ("sva", "librevna") else "none")
    assert error_of(sweep, unit.bench) < tolerance(model)
    # A handheld stays in its network analyzer mode: switching back would reset its calibration.
    assert unit.state == before | ({"mode": unit.MODE} if hasattr(unit, "MODE") else {})
    assert (unit.errors, getattr(unit, "traces", {})) == ([], traces)


@pytest.mark.parametrize("model", SCPI)
def test_scpi_notices_a_clamped_setting(model):
    with pytest.raises(InputError, match="start frequency"):
        connected(model)[0].sweep(start_hz=1e3, stop_hz=1e6)


def test_scpi_does_without_queries_that_a_model_lacks():
    port = simulated_port("ena")
    port.device._handlers = [
        h for h in port.device._handlers if not h[0].fullmatch("SENS1:SWE:TYPE?")
    ]
    assert (
        error_of(identified("ena", port).sweep(**SPAN, points=9, spacing="log"), port.device.bench)
        < 1e-6
    )


def test_an_unknown_identity_needs_a_named_driver(cli):
    with Simulation("ena", SimulatedBench()).server() as server:
        server.port.device.IDENTITY = "Acme,Z1,0,1"
        assert "--driver" in cli.error("sweep --vna", server.address, status=3)
        assert len(cli.json("sweep --driver ena --vna", server.address)["points"]) == 401


@every_model
@pytest.mark.parametrize("reads_before", [3, 4, 5])
def test_ctrl_c_leaves_the_instrument_usable(model, reads_before):
    port = simulated_port(model, timing=True)
    analyzer, read, reads = identified(model, port), port.read, []

    def interrupted(*arguments):
        reads.extend([None] * (port.measuring_s > began))
        if len(reads) == reads_before - 2:
            reads.append(None)
            raise KeyboardInterrupt
        return read(*arguments)

    began, port.read = port.measuring_s + 0.05, interrupted
    with pytest.raises(KeyboardInterrupt):
        analyzer.sweep(**SPAN, points=801, raw=True)
    unit = port.device
    assert not any(getattr(unit, state, False) for state in ("paused", "usb_mode", "rf_on"))
    assert getattr(unit, "state", {}).get("continuous", 1) == 1
    sweep = analyzer.sweep(**SPAN, points=101)
    assert sweep.provenance.correction == (
        "none" if MODELS[model].protocol == "nanovna-v2" else "instrument"
    )
    assert error_of(sweep, unit.bench) < tolerance(model)


@pytest.mark.parametrize(
    ("model", "command"),
    [
        ("fieldfox", "FORM:BORD SWAP"),
        ("cmt", "FORM:DATA REAL"),
        ("ena", "FORM:DATA REAL,64"),
        ("ena", "TRIG:SING"),
        ("ena", "SENS1:FREQ:STA 1E6"),
        ("pna", "CALC1:DATA:SDAT?"),
        ("pna", "CALC1:PAR:SEL 'nothing'"),
        ("znb", "INIT1:IMM"),
        ("sva", "CALC:DATA:SDAT?"),
        ("librevna", "SYST:ERR?"),
    ],
)
def test_a_simulator_rejects_what_its_family_rejects(model, command):
    unit = simulated_port(model).device
    assert (list(unit.receive(command.encode() + b"\n")), len(unit.errors)) == ([], 1)


def test_a_rigexpert_aborts_on_cr_lf():
    unit = simulated_port("rigexpert").device
    assert (len(list(unit.receive(b"frx4\r"))), list(unit.receive(b"frx4\r\n"))) == (6, [])


def our_sweep(address):
    with open_analyzer(address) as analyzer:
        return analyzer.sweep(start_hz=2e6, stop_hz=30e6, points=281)


def their_grid():
    import skrf

    return skrf.Frequency(2, 30, 281, unit="MHz")


@pytest.mark.skipif(sys.platform == "win32", reason="scikit-rf's client needs a serial port")
@pytest.mark.parametrize("model", ["nanovna-v2", "litevna"])
def test_scikit_rfs_v2_client_gets_our_values(model):
    from skrf.vi.vna.nanovna import NanoVNAv2

    with Simulation(model, SimulatedBench({"noise": 0})).server() as server:
        client = NanoVNAv2(f"ASRL{server.address}::INSTR")
        client.frequency = their_grid()
        theirs = client.get_s11_s21()[0]
        client._resource.close()
        assert np.abs(theirs.s[:, 0, 0] - our_sweep(server.address).s11).max() < 1e-8


def test_scikit_rfs_pna_client_gets_our_values():
    from skrf.vi.vna.keysight import PNA

    with Simulation("pna", SimulatedBench({"noise": 0})).server() as server:
        client = PNA(server.address)
        client._resource.timeout = 5000
        client.ch1.frequency = their_grid()
        theirs = client.ch1.get_sdata(1, 1)
        client.check_errors()
        client._resource.close()
        assert np.abs(theirs.s[:, 0, 0] - our_sweep(server.address).s11).max() < 1e-12


def test_rohde_and_schwarzs_own_client_gets_our_values():
    from RsInstrument import BinFloatFormat, RsInstrument

    with Simulation("znb", SimulatedBench({"noise": 0})).server() as server:
        client = RsInstrument(server.address, options="SelectVisa='socket'")
        client.bin_float_numbers_format = BinFloatFormat.Double_8bytes
        for command in (
            "SENSe1:FREQuency:STARt 2 MHz;STOP 30 MHz",
            "SENSe1:SWEep:POINts 281",
            "CALCulate1:PARameter:SDEFine 'Trc2','S11'",
            "CALCulate1:PARameter:SELect 'Trc2'",
            "INITiate1:CONTinuous OFF",
        ):
            client.write(command)
        client.query("INITiate1:IMMediate;*OPC?")
        theirs = np.array(client.query_bin_or_ascii_float_list("FORM REAL,64;:CALC1:DATA? SDATa"))
        client.close()
        assert np.abs(theirs.view(complex) - our_sweep(server.address).s11).max() < 1e-12
