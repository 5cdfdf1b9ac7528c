"""What detectors tell of phase: the bridge's quadrature channel, and the LP-100A's impedance."""

import binascii
import cmath
import math

import pytest

from hfmeas.core.samples import quadrature_turn
from hfmeas.drivers.detectors.bridge import Bridge
from hfmeas.drivers.detectors.meters import Lp100a
from hfmeas.drivers.transports.link import Link
from hfmeas.drivers.transports.recording import ReplayTransport
from hfmeas.instruments.detectors import open_detector
from hfmeas.sim_instruments.bench import SimulatedBench


def simulated_sample(model, load_ohm, frequency_hz=7.1e6, power_w=500):
    antenna = {"kind": "resistor", "r_ohm": load_ohm.real, "x_ohm": load_ohm.imag}
    transmitter = {"frequency_hz": frequency_hz, "power_w": power_w}
    bench = SimulatedBench({"line": [], "antenna": antenna, "transmitter": transmitter})
    with open_detector(f"sim:{model}", bench=bench) as detector:
        return detector.samples(0)[0]


def bridge_sending(*bodies):
    lines = [
        b"$%s*%04X\r\n" % (body, binascii.crc_hqx(body, 0xFFFF))
        for body in (b"HFB,1,board,diode,1000,1500,450,50", *bodies)
    ]
    wire = ReplayTransport([("write", b"?"), ("read", b"".join(lines))], "t")
    return Bridge(Link(wire, "t")).identify()


def test_a_quadrature_line_belongs_to_the_sample_of_its_sequence():
    bridge = bridge_sending(
        *(b"HFQ,1,300,7000000", b"HFR,1,500,100"),
        b"HFR,2,500,100",
        *(b"HFQ,3,300,7000000", b"HFR,4,500,100"),
        *(b"HFQ,5,1000,7000000", b"HFR,5,800,700"),
    )
    whole, alone, stale, clipped = (bridge.samples(0)[0] for _ in range(4))
    assert (whole.channels, whole.quadrature, whole.quadrature_hz) == ((0.5, 0.1), 0.3, 7e6)
    assert (alone.quadrature, stale.quadrature, clipped.quadrature) == (None, None, None)
    assert not clipped.over_range
    assert bridge.lost_samples == 1


@pytest.mark.parametrize("frequency_hz", [1.9e6, 7.1e6, 28.5e6])
def test_an_inductive_load_reads_higher_in_quadrature(frequency_hz):
    readings = []
    for load_ohm in (300 + 300j, 300 - 300j):
        sample = simulated_sample("bridge-quadrature", load_ohm, frequency_hz)
        turn = quadrature_turn(frequency_hz, sample.quadrature_hz)
        ideal = abs(load_ohm + 450 * turn) / abs(load_ohm + 450)
        assert sample.quadrature / sample.channels[0] == pytest.approx(ideal, abs=0.05)
        readings.append(sample.quadrature)
    assert readings[0] > readings[1] + 0.05


def test_a_board_without_the_channel_gives_none():
    assert simulated_sample("bridge", 300 + 300j).quadrature is None


@pytest.mark.parametrize("load_ohm", [30 + 40j, 30 - 40j, 200 + 0j, 2 + 100j])
def test_the_lp100a_gives_its_impedance_without_a_sign(load_ohm):
    ohms, radians = cmath.polar(load_ohm)
    polar = simulated_sample("lp100a", load_ohm).polar
    assert polar == pytest.approx((ohms, abs(math.degrees(radians))), abs=0.051)


@pytest.mark.parametrize(
    ("frame", "watts", "polar"),
    [
        (b";0100.00,046.3,005.0,2,CALL  ,0,2,50.0,1.12", 100, (46.3, 5.0)),
        (b";0000.00,046.3,088.5,2,CALL  ,0,0,-2.3,1.00", 0, None),  # idle
        (b";0100.00,046.3,088.5,2,CALL  ,0,0,50.0,1.00", 0, None),  # averaging, after unkeying
        (b";0100.00,050.0,000.1,2,CALL  ,0,0,50.0,1.00", 100, (50.0, 0.1)),
        (b";0100.00,146.3,005.0,2,CALL  ,0,2,50.0,1.12", 100, None),  # a damaged digit
        (b";0100.00,999.9,005.0,2,CALL  ,0,2,50.0,25.00", 100, None),  # beyond its field
    ],
)
def test_the_lp100as_impedance_counts_only_when_it_was_measured(frame, watts, polar):
    wire = ReplayTransport([("write", b"P"), ("read", frame)] * 2, "t")
    (sample,) = Lp100a(Link(wire, "t")).identify().samples(0.1)
    assert (sample.channels[0] ** 2, sample.polar) == (watts, polar)
