"""Provocations: measuring a line, finding it in a sweep, and taking it off."""

from dataclasses import replace

import numpy as np
import pytest
from codes.provoking import Provocations, read_through, stored
from stations.lines import CABLES, Pigtail, Run, Transformer

import hfmeas
from support.sweeps import HF, open_and_short

COAX, LADDER = Run(CABLES["RG-213"], 20), Run(CABLES["window-450"], 15)
WIDE = np.linspace(0.5e6, 60e6, 301)
OPEN, SHORT = 1e9, 1e-3
DIPOLE = "predict --dipole 5m --height 10m --at 14.2MHz --line RG-213:10m"

TABLE = Provocations(
    {
        "capacitance-frequency-assumed": (
            "line loss --return-loss 0.04dB --length 10m --vf 1 --capacitance 55pF --at 10MHz"
        ),
        "capacitance-near-resonance": (
            "line loss --capacitance 200pF --length 10m --vf 1 --at 6.5MHz"
        ),
        "delay-ambiguous": "line measure --open 1.5+j42 --short 220-j8600 --at 3.6MHz",
        "line-variants": "feedpoint --z 60 --at 7MHz --line RG-58:9m",
        # The loss of 30 m of thin coax leaves no room for so high an SWR.
        "negative-resistance": "feedpoint --z 1 --at 28MHz --line RG-174:30m",
        "half-return-loss": "line loss --return-loss 0.042dB --length 20m",
        "readings-taken-as-exact": "meter --swr 3 --at 7MHz --line RG-213:10m",
        "x-sign-unknown": "meter --forward 125W --reflected 25W --current 0.288675A --meter-z 600",
        # 100 W into a matched 50 ohm make 1.4 A.
        "readings-disagree": "meter --forward 100W --reflected 1W --current 5A --meter-z 50",
        # No analyzer reads five thousandths of a decibel.
        "unresolved": (
            "line loss --short 0.005dB --meter-z 50 --z0 600 --vf 0.92 --length 20m --at 3.6MHz"
        ),
    }
)


def ends(*parts, grid=HF):
    return {"open": read_through(parts, OPEN, grid), "short": read_through(parts, SHORT, grid)}


def named(length_m):
    return hfmeas.catalogue_line("RG-213", length_m=length_m)


def wire_ohm(grid):
    return 1000 / np.tanh(0.06 + 0.5j * np.pi * grid / 7e6)


def one_path(s11, s21):
    turn = np.exp(-2j * np.pi * HF * 2e-9)
    return stored(hfmeas.Sweep(HF, s11 * turn, s21=s21 * turn), "part.s2p")


@TABLE.of("open-short-swapped")
def the_ends_exchanged():
    sweeps = ends(COAX)
    return hfmeas.measure_line(open=sweeps["short"], short=sweeps["open"])


@TABLE.of("same-sweep-twice")
def the_open_twice():
    sweep = read_through([COAX], OPEN)
    return hfmeas.measure_line(open=sweep, short=sweep)


@TABLE.of("step-too-coarse")
def a_long_line_in_few_points():
    return hfmeas.measure_line(**ends(Run(LADDER.cable, 100), grid=np.linspace(1.8e6, 30e6, 31)))


@TABLE.of("impossible-velocity-factor")
def feet_given_as_metres():
    return hfmeas.measure_line(**ends(COAX), length_m=COAX.length_m / 0.3048)


@TABLE.of("velocity-factor-assumed")
def an_echo_of_an_unknown_cable():
    return hfmeas.tdr(read_through([COAX], OPEN))


@TABLE.of("poor-fit")
def a_poor_calibration():
    line = {"z0_ohm": 50, "velocity_factor": 0.66, "length_m": 15, "loss_db_per_100m": 4.5}
    bench = hfmeas.SimulatedBench({"line": line, "analyzer": {"residual": 0.015, "delay_s": 2e-8}})
    return hfmeas.measure_line(**open_and_short(bench))


@TABLE.of("non-uniform-line")
def coax_spliced_to_window_line():
    return hfmeas.measure_line(**ends(Run(COAX.cable, 5), LADDER, grid=HF[::2]))


@TABLE.of("transformer-suspected")
def a_balun_before_the_line():
    balun = Transformer(4, 40e-6, 3000, 60e-9, 4e-12)
    return hfmeas.measure_line(**ends(balun, LADDER, grid=HF[::2]), expected_z0_ohm=450)


@TABLE.of("path-has-gain")
def a_two_port_that_amplifies():
    network = named(10).to_network(HF)
    network.s = 1.1 * network.s
    return hfmeas.feedpoint(read_through([COAX], 150), network)


@TABLE.of("weak-choke")
def no_choke_on_a_two_wire_line():
    bench = hfmeas.SimulatedBench({"common_mode": {"choked": False}})
    return hfmeas.measure_line(**open_and_short(bench))


@TABLE.of("no-line-found")
def a_jumper_alone():
    return hfmeas.infer_line(read_through([Run(COAX.cable, 1)], OPEN))


@TABLE.of("sweep-too-narrow")
def one_band():
    return hfmeas.infer_line(read_through([COAX], 150, np.linspace(7e6, 7.3e6, 101)))


@TABLE.of("too-much-loss")
def a_drum_of_thin_coax():
    drum = Run(CABLES["RG-174"], 250)
    return hfmeas.infer_line(read_through([drum], OPEN, np.linspace(0.5e6, 60e6, 601)))


@TABLE.of("no-end-echo")
def a_dummy_load():
    return hfmeas.infer_line(read_through([COAX], 50, WIDE))


@TABLE.of("second-line")
def a_g5rv():
    return hfmeas.infer_line(read_through([COAX, Run(LADDER.cable, 9.5)], wire_ohm(WIDE), WIDE))


@TABLE.of("plane-unsure")
def a_tuner_at_the_feedpoint():
    tuner = [Pigtail(0.4e-6, 47e-12), Pigtail(1e-6, 100e-12)]
    return hfmeas.infer_line(read_through([COAX, *tuner], wire_ohm(HF)))


@TABLE.of("line-differs")
def a_line_longer_than_named():
    return f"feedpoint {stored(read_through([COAX], wire_ohm(HF)))} --line RG-213:14m"


@TABLE.of("end-disagrees")
def a_cable_cut_short():
    return hfmeas.tdr(read_through([COAX], OPEN, WIDE), velocity_factor=0.66, length_m=30)


@TABLE.of("no-step-response")
def a_sweep_at_vhf():
    sweep = read_through([COAX], OPEN, np.linspace(200e6, 300e6, 201))
    return hfmeas.tdr(sweep, velocity_factor=0.66)


@TABLE.of("constant-loss")
def one_resistance_for_four_octaves():
    line = hfmeas.RlgcLine(r_ohm_per_m=0.14, l_h_per_m=2e-6, c_f_per_m=7e-12, length_m=20)
    return hfmeas.predict(hfmeas.Sweep.from_impedance([1.8e6, 28.8e6], [500, 500]), line)


@TABLE.of("line-extrapolated")
def below_where_the_line_was_fitted():
    line = hfmeas.measure_line(**ends(COAX, grid=HF[100:])).line
    return hfmeas.feedpoint(read_through([COAX], 150), line)


@TABLE.of("outside-line-span")
def above_where_a_part_was_measured():
    return f"feedpoint --z 50 --at 50MHz --line {one_path(0, 0.99)}"


@TABLE.of("one-path-two-port")
def a_jumper_swept_from_one_end():
    return f"feedpoint --z 50 --at 7MHz --line {one_path(0, 0.99)}"


@TABLE.of("two-port-not-symmetrical")
def a_transformer_of_49_swept_from_one_end():
    return f"feedpoint --z 50 --at 7MHz --line {one_path(-48 / 50, 0.97 * 14 / 50)}"


@TABLE.of("line-too-long")
def more_line_taken_off_than_is_there():
    return hfmeas.feedpoint(read_through([COAX], 150), named(40))


@TABLE.of("perfect-ground")
def a_dipole_with_no_ground_named():
    pytest.importorskip("mininec")
    return DIPOLE


@TABLE.of("modelled-ground")
def a_dipole_over_soil(monkeypatch):
    pytest.importorskip("momwire")
    monkeypatch.setenv("MOMWIRE_SOMM_CACHE", "0")
    return f"{DIPOLE} --ground average"


@TABLE.of("line-lossy")
def an_open_cable_with_three_times_its_loss():
    cable = replace(CABLES["RG-213"], copper_factor=3 * CABLES["RG-213"].copper_factor)
    return f"line loss {stored(read_through([Run(cable, 20)], 1e9 + 0j * HF))} --line RG-213:20m"
