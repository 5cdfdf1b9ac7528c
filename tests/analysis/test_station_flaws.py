"""One test for each kind of flaw, on stations made from plain line theory."""

import numpy as np
import pytest

from hfmeas import (
    Provenance,
    Sweep,
    catalogue_line,
    feedpoint,
    measure_line,
    read_line,
    write_line,
    write_sweep,
)
from support.sweeps import HF, codes

ANTENNA_OHM = 120 + 1j * (2 * np.pi * HF * 6e-6 - 1 / (2 * np.pi * HF * 40e-12))
RESONANCE_HZ = 1 / (2 * np.pi * np.sqrt(6e-6 * 40e-12))


def section(z0_ohm, length_m, skin, frequency_hz=HF, slower=1.0):
    """ABCD of a line with a velocity factor of 0.8; `skin` is its ohms a metre at 1 MHz."""
    omega = 2 * np.pi * frequency_hz
    series = 1j * omega * z0_ohm / 2.4e8 + (1 + 1j) * skin * np.sqrt(frequency_hz / 1e6)
    shunt = 1j * omega * slower**2 / (z0_ohm * 2.4e8)
    z0, turn = np.sqrt(series / shunt), np.sqrt(series * shunt) * length_m
    rows = [[np.cosh(turn), z0 * np.sinh(turn)], [np.sinh(turn) / z0, np.cosh(turn)]]
    return np.moveaxis(np.array(rows), -1, 0)


def across(admittance):
    one = np.ones(len(HF))
    return np.moveaxis(np.array([[one, 0 * one], [admittance, one]]), -1, 0)


COAX, LADDER = section(50, 20, 0.15), section(400, 18, 0.15)


def read(path, end_ohm, *, noise=3e-4, load_ohm=50, time="", frequency_hz=HF):
    """As an analyzer reads it whose load standard, taken for 50 ohm, was `load_ohm`."""
    (a, b), (c, d) = np.moveaxis(path, 0, -1)
    ohm = (a * end_ohm + b) / (c * end_ohm + d)
    rng = np.random.default_rng(int(np.abs(end_ohm).max()))
    gamma = (ohm - load_ohm) / (ohm + load_ohm)
    gamma = gamma + noise * rng.standard_normal(2 * len(gamma)).view(complex)
    return Sweep(frequency_hz, gamma, provenance=Provenance(time=time))


def ends(path, **how):
    return {"open": read(path, 1e12, **how), "short": read(path, 0, **how)}


def held(result):
    """The lesser share of points at which the intervals of R and of X hold the truth."""
    return min(
        np.mean((result.intervals[key].low <= true) & (true <= result.intervals[key].high))
        for key, true in (("r_ohm", ANTENNA_OHM.real), ("x_ohm", ANTENNA_OHM.imag))
    )


def width(result):
    return result.intervals["r_ohm"].high - result.intervals["r_ohm"].low


def test_a_noisy_antenna_gets_its_own_noise_and_no_false_resonances():
    line = measure_line(**ends(LADDER), gamma_error=0).line
    result = feedpoint(read(LADDER, ANTENNA_OHM, noise=0.005), line, gamma_error=0)
    assert 0.9 < held(result) < 0.99
    assert [r.frequency_hz for r in result.resonances] == [pytest.approx(RESONANCE_HZ, rel=0.02)]


def test_a_broadcast_band_widens_only_its_own_intervals():
    line, loud = measure_line(**ends(LADDER), gamma_error=0).line, (HF > 9e6) & (HF < 11e6)
    quiet, noisy = (
        feedpoint(read(LADDER, ANTENNA_OHM, noise=noise), line, gamma_error=0)
        for noise in (3e-4, np.where(loud, 3e-3, 3e-4))
    )
    growth = width(noisy) / width(quiet)
    # Ten times the noise. A burst is known from few points, and so is given a margin.
    assert 8 < np.median(growth[loud]) < 20
    assert np.median(growth[HF > 13e6]) == pytest.approx(1, rel=0.1)


def test_a_51_ohm_load_is_covered_unless_no_error_is_stated():
    sweeps, shack = ends(COAX, load_ohm=51), read(COAX, ANTENNA_OHM, load_ohm=51)
    assert held(feedpoint(shack, measure_line(**sweeps).line)) > 0.9
    exact = feedpoint(shack, measure_line(**sweeps, gamma_error=0).line, gamma_error=0)
    assert held(exact) < 0.7
    assert {entry.source for entry in exact.budget} <= {"noise", "line-fit"}


def test_a_line_drifts_only_if_it_was_measured_at_another_time():
    line = measure_line(**ends(COAX, time="2025-01-10T10:00:00+00:00")).line
    warm = section(50, 20, 0.15 * 1.04, slower=1.001)
    later = feedpoint(read(warm, ANTENNA_OHM, time="2025-07-10T10:00:00+00:00"), line)
    at_once = feedpoint(read(COAX, ANTENNA_OHM, time="2025-01-10T10:00:00+00:00"), line)
    assert min(held(later), held(at_once)) > 0.9
    assert "line-drift" in {entry.source for entry in later.budget}
    assert "line-drift" not in {entry.source for entry in at_once.budget}


def test_intervals_grow_smoothly_with_a_wall_and_hold():
    widths = []
    for farads in np.arange(1, 3, 0.25) * 1e-12:
        wall = across(2j * np.pi * HF * farads)
        path = section(400, 1, 0.15) @ wall @ section(400, 17, 0.15)
        result = feedpoint(read(path, ANTENNA_OHM), measure_line(**ends(path)).line)
        assert held(result) > 0.9
        widths.append(np.median(width(result)))
    steps = np.array(widths[1:]) / widths[:-1]
    assert steps.min() > 1 and steps.max() < 1.5


def test_the_delay_holds_although_the_ends_are_crude():
    link, splay = 2j * np.pi * HF * 50e-9, 1 / (2j * np.pi * HF * 0.4e-12)
    summary = measure_line(open=read(LADDER, splay), short=read(LADDER, link)).to_table().summary
    middle = np.searchsorted(HF, summary["centre_hz"])
    true_s = 18 / 2.4e8 + 18 * 0.15 * np.sqrt(HF[middle] / 1e6) / 800 / (2 * np.pi * HF[middle])
    assert summary["delay_low_s"] < true_s < summary["delay_high_s"]


@pytest.mark.parametrize("coax_m", [0.5, 3])
def test_three_sweeps_are_as_narrow_as_their_noise_and_raise_no_spikes(coax_m):
    path = section(50, coax_m, 0.15) @ LADDER
    found = measure_line(**ends(path), load=read(path, 470), load_ohm=470, gamma_error=0)
    result = feedpoint(read(path, ANTENNA_OHM), found.line, gamma_error=0)
    assert 0.9 < held(result) < 0.99
    assert codes(found) <= {"non-uniform-line"}


def test_a_feed_through_is_not_taken_for_a_weak_choke():
    path = section(400, 1.5, 0.15) @ section(100, 0.5, 0.3) @ section(400, 30, 0.3)
    found = measure_line(**ends(path), load=read(path, 470), load_ohm=470)
    assert codes(found) == {"non-uniform-line"}


def test_a_resistor_that_is_not_what_it_is_called_shows_as_gain():
    path = section(50, 0.5, 0.15) @ LADDER
    clipped = 1 / (1 / 1000 + 2j * np.pi * HF * 5e-12)
    found = measure_line(**ends(path), load=read(path, clipped), load_ohm=1000)
    assert "path-has-gain" in codes(found)


@pytest.mark.parametrize(("ratio", "expected"), [(9, ""), (4, " --z0 400")])
def test_a_transformer_is_named_and_the_stored_line_keeps_saying_so(cli, ratio, expected):
    path = np.diag([ratio**-0.5, ratio**0.5]) @ LADDER
    for name, sweep in (ends(path) | {"antenna": read(path, ANTENNA_OHM)}).items():
        write_sweep(sweep, f"{name}.s1p")
    measured = cli.json(f"line measure --open open.s1p --short short.s1p -o line.json{expected}")
    assert "transformer-suspected" in codes(measured)
    assert "transformer-suspected" in codes(cli.json("feedpoint antenna.s1p --line line.json"))


def test_the_line_that_was_expected_raises_nothing():
    assert not codes(measure_line(**ends(LADDER), expected_z0_ohm=450))


def test_a_transformer_before_a_named_line_is_suspected():
    named = catalogue_line("window-450", length_m=18)
    assert "transformer-suspected" not in codes(feedpoint(read(LADDER, ANTENNA_OHM), named))
    stepped = read(np.diag([1 / 3, 3]) @ LADDER, ANTENNA_OHM)
    assert "transformer-suspected" in codes(feedpoint(stepped, named))


@pytest.mark.parametrize("length_m", [47, 50, 53])
def test_long_coax_at_vhf_is_not_called_swapped(length_m):
    grid = np.linspace(140e6, 150e6, 201)
    path = section(50, length_m, 0.15, grid)
    assert "open-short-swapped" not in codes(measure_line(**ends(path, frequency_hz=grid)))


def test_each_result_says_what_its_intervals_leave_out(cli):
    write_sweep(read(COAX, ANTENNA_OHM), "antenna.s1p")
    write_line(measure_line(**ends(COAX)), "line.json")
    result = feedpoint(read(COAX, ANTENNA_OHM), read_line("line.json"))
    assert "common-mode current" in result.intervals_leave_out
    printed = " ".join(cli("feedpoint antenna.s1p --line line.json").out.split())
    assert f"Not in the intervals: {result.intervals_leave_out}." in printed
