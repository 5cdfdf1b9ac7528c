from dataclasses import replace

import numpy as np
import pytest
import skrf

from hfmeas import (
    Calibration,
    InputError,
    Provenance,
    SimulatedBench,
    Standards,
    Sweep,
    read_calibration,
    write_calibration,
)
from support.sweeps import HF, swept


def raw_standards(bench, frequency_hz=HF):
    return {n: swept(bench, f"cal-{n}", frequency_hz, False) for n in ("short", "open", "load")}


@pytest.mark.parametrize(
    "standards",
    [
        Standards(),
        Standards(load_ohm=51, open_capacitance_f=2e-12, short_inductance_h=3e-9),
        Standards(load_ohm=470 - 3j, open_delay_s=0.3e-9, short_delay_s=0.2e-9, load_delay_s=1e-10),
    ],
)
def test_agrees_with_scikit_rf(standards):
    bench = SimulatedBench()
    raw, antenna = raw_standards(bench), swept(bench, "antenna", corrected=False)
    media = skrf.media.DefinedGammaZ0(antenna.to_network().frequency, gamma=2j * np.pi * HF)
    ends = {
        "short": media.inductor(standards.short_inductance_h) ** media.short(),
        "open": media.shunt_capacitor(standards.open_capacitance_f or 1e-30) ** media.open(),
        "load": media.load((standards.load_ohm - 50) / (standards.load_ohm + 50)),
    }
    ideals = [media.line(getattr(standards, f"{n}_delay_s"), "m") ** end for n, end in ends.items()]
    oracle = skrf.calibration.OnePort([sweep.to_network() for sweep in raw.values()], ideals)
    expected = oracle.apply_cal(antenna.to_network()).s[:, 0, 0]
    assert (
        np.abs(Calibration(**raw, standards=standards).apply(antenna).s11 - expected).max() < 1e-9
    )


def test_a_load_beyond_a_balun_takes_the_balun_out():
    fixture = {"impedance_ratio": 9, "magnetizing_inductance_h": 20e-6, "calibrate_beyond": True}
    bench = SimulatedBench({"noise": 0, "fixture": fixture, "cal_load_ohm": 470})
    calibration = Calibration(**raw_standards(bench), standards=Standards(load_ohm=470))
    corrected = calibration.apply(swept(bench, "antenna", corrected=False))
    assert corrected.impedance_ohm == pytest.approx(
        bench.line_input(HF, bench.antenna_impedance(HF))[0]
    )
    assert corrected.provenance.port_ohm == pytest.approx(450, rel=0.2)


def test_applies_between_its_points_but_never_beyond_them():
    bench = SimulatedBench({"noise": 0, "analyzer": {"delay_s": 30e-9}})
    calibration = Calibration(**raw_standards(bench, HF[::4]))
    inside = np.linspace(7e6, 7.3e6, 77)
    corrected = calibration.apply(swept(bench, "antenna", inside, False))
    assert np.abs(corrected.s11 - bench.scattering(inside)[0]).max() < 1e-5
    with pytest.raises(InputError, match=r"1.8 MHz to 30 MHz") as caught:
        calibration.apply(swept(bench, "antenna", np.array([29e6, 30.1e6])))
    assert caught.value.code == "outside-calibration-span"


def test_refuses_to_interpolate_across_a_long_cable():
    bench = SimulatedBench({"analyzer": {"delay_s": 300e-9}})
    with pytest.raises(InputError, match="too far apart"):
        Calibration(**raw_standards(bench, HF[::8])).apply(swept(bench, "antenna", HF, False))


@pytest.mark.parametrize(
    ("connected", "code"),
    [
        (("open", "open", "load"), "standards-alike"),
        (("short", "load", "load"), "standards-alike"),
        (("open", "open", "open"), "standards-alike"),
        (("load", "load", "load"), "standards-alike"),
        (("short", "load", "open"), "standards-mixed-up"),
    ],
)
def test_refuses_wrong_standards(connected, code):
    bench = SimulatedBench()
    short, open_end, load = (swept(bench, f"cal-{n}", corrected=False) for n in connected)
    with pytest.raises(InputError) as caught:
        Calibration(short=short, open=open_end, load=load)
    assert caught.value.code == code


def test_is_never_stacked_on_another_correction():
    def marked(sweep, correction):
        return replace(sweep, provenance=Provenance(correction=correction))

    bench = SimulatedBench()
    calibration = Calibration(**{n: marked(s, "none") for n, s in raw_standards(bench).items()})
    sweep = swept(bench, "antenna", corrected=False)
    for corrected in (calibration.apply(sweep), marked(sweep, "instrument")):
        with pytest.raises(InputError) as caught:
            calibration.apply(corrected)
        assert caught.value.code == "corrected-twice"


def test_survives_storage(tmp_path):
    made = Calibration(**raw_standards(SimulatedBench()), standards=Standards(load_ohm=51 + 1j))
    write_calibration(made, tmp_path / "cal.json")
    read, sweep = read_calibration(tmp_path / "cal.json"), Sweep(HF, 0.3 + 0 * HF)
    assert read.id == made.id
    assert np.array_equal(read.apply(sweep).s11, made.apply(sweep).s11)
