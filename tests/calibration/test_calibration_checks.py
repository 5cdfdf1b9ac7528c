"""Spikes in the standards, a calibration from another instrument, and what is known of the load."""

import copy
import io
import json
import sys
from dataclasses import replace

import numpy as np
import pytest

from hfmeas import (
    Calibration,
    Provenance,
    SimulatedBench,
    Standards,
    Sweep,
    feedpoint,
    read_calibration,
    read_sweep,
    write_sweep,
)
from hfmeas.files.feeds.entries import parse_feed
from hfmeas.sim_instruments.models import Simulation
from hfmeas.station.guided.plausibility import objection
from support.paths import FIXTURES
from support.sweeps import codes

GRID = np.linspace(1e6, 30e6, 117)
OHMS = {"short": 1e-9, "open": 1e12, "load": 50}


def raw(ohm, *, delay_s=2e-9, shunt_h=1.0, step_at=None, noise=3e-4, grid=GRID, seed=0):
    """A bridge with the three error terms, behind a cable and a transformer's inductance."""
    j_omega = 2j * np.pi * grid
    seen = 1 / (1 / ohm + 1 / (j_omega * shunt_h))
    gamma = (seen - 50) / (seen + 50) * np.exp(-2 * j_omega * delay_s)
    read = 0.02 + 0.9 * gamma / (1 - 0.05j * gamma)
    if step_at is not None:
        read[step_at:] = read[step_at:] * (1.12 + 0.05j) + 0.01
    random = np.random.default_rng([seed, int(ohm.real) % 997])
    return Sweep(grid, read + noise * random.normal(size=(len(grid), 2)) @ [1, 1j])


def standards(**fixture):
    return {name: raw(ohm, **fixture) for name, ohm in OHMS.items()}


def spiked(sweep, points, size=0.04j):
    s11 = sweep.s11.copy()
    s11[points] += size
    return replace(sweep, s11=s11)


@pytest.mark.parametrize("name", OHMS)
@pytest.mark.parametrize(
    "points", [[24], [50, 51], [50, 51, 52], [30, 34, 90], [0], [1], [0, 1], [116], [114, 115, 116]]
)
def test_finds_exactly_the_spiked_points(name, points):
    sweeps = standards()
    found = Calibration(**sweeps | {name: spiked(sweeps[name], points)}).spikes
    assert {key: np.flatnonzero(flags).tolist() for key, flags in found.items()} == {name: points}


FIXTURES_OF_A_STATION = [
    {"delay_s": 150e-9},
    {"shunt_h": 5e-6},
    {"shunt_h": 20e-6, "grid": np.linspace(50e3, 30e6, 101)},
    {"delay_s": 40e-9, "grid": np.geomspace(1e6, 30e6, 201)},
    {"grid": np.concatenate([np.linspace(3.5e6, 4e6, 41), np.linspace(14e6, 14.35e6, 41)])},
    *({"step_at": point} for point in (1, 3, 70, 112, 116)),
]


@pytest.mark.parametrize("fixture", FIXTURES_OF_A_STATION)
def test_cables_transformers_and_band_changes_are_no_spikes_and_hide_none(fixture):
    for seed, noise in enumerate((0, 3e-3, 1e-3, 3e-4)):
        sweeps = standards(**fixture, noise=noise, seed=seed)
        assert Calibration(**sweeps).warnings == ()
    found = Calibration(**sweeps | {"open": spiked(sweeps["open"], [24])}).spikes
    assert np.flatnonzero(found["open"]).tolist() == [24]


def test_real_standards_have_no_spikes(real_data):
    for pattern, load in (
        ("raw-nanovna/{}.txt", "Load"),
        ("raw-nanovna/{}_nocal_data.s1p", "Load"),
        ("edges15/cableopen_{}01.s1p", "Match"),
        ("edges15/cableshort_{}01.s1p", "Match"),
    ):
        sweeps = (read_sweep(real_data / pattern.format(n)) for n in ("Short", "Open", load))
        assert Calibration(**dict(zip(OHMS, sweeps, strict=True))).warnings == ()
    for name in ("full_v2_200_300", "test_1port_fixed"):
        assert read_calibration(real_data / "saver-cal" / f"{name}.cal").warnings == ()


def test_the_warning_follows_all_that_the_calibration_corrects(cli):
    sweeps = standards()
    sweeps |= {"open": spiked(sweeps["open"], [24]), "antenna": raw(600 - 300j)}
    for name, sweep in sweeps.items():
        write_sweep(sweep, f"{name}.s1p")
    for command in (
        "cal sol --short short.s1p --open open.s1p --load load.s1p -o cal.json",
        "show antenna.s1p --cal cal.json -o corrected.s1p",
        "tune corrected.s1p",
    ):
        (warning,) = cli.json(command)["warnings"]
        assert warning["code"] == "calibration-spike"
        assert "the open at 7 MHz" in warning["message"]
    corrected = read_calibration("cal.json").apply(sweeps["antenna"])
    assert "calibration-spike" in codes(feedpoint(corrected, parse_feed(["RG-213"], 1.0)))
    assert objection("antenna", corrected, {}, Standards()) is None


def test_a_guided_step_objects_to_its_own_spike_only():
    sweeps = {f"cal-{name}": sweep for name, sweep in standards().items()}
    short, load = spiked(sweeps["cal-short"], [24]), sweeps.pop("cal-load")
    assert "spike at 7 MHz" in objection("cal-short", short, {}, Standards()).message
    assert objection("cal-load", load, sweeps | {"cal-short": short}, Standards()) is None


def test_a_guided_calibration_sweeps_a_spiked_standard_again(cli, monkeypatch):
    class LooseOnce(SimulatedBench):
        is_loose = False

        def scattering(self, frequency_hz):
            true = super().scattering(frequency_hz)
            true[0, self.is_loose & (np.abs(frequency_hz - 7e6) < 1e3)] *= 0.9
            return true

    class Person(io.StringIO):
        def readline(self):
            step, bench.is_loose = actions.pop(0)
            bench.connect(f"cal-{step}")
            return "\n"

    bench = LooseOnce()
    actions = [("short", False), ("open", True), ("load", False), ("load", False), ("open", False)]
    monkeypatch.setattr(sys, "stdin", Person())
    with Simulation("nanovna-h4", bench).server(0) as server:
        span = "--start 1MHz --stop 30MHz --points 59"
        run = cli(f"cal sol --vna {server.address} {span} -o cal.json --json")
    assert "The open has a spike at 7 MHz" in run.err
    assert (actions, codes(json.loads(run.out))) == ([], set())


@pytest.mark.parametrize(
    ("first", "second", "differ"),
    [
        ("NanoVNA-H 4 1.2.43", "LiteVNA 2.2", True),
        ("NanoVNA-H 4 1.2.43", "NanoVNA-H 1.2.43", True),
        ("NanoVNA V2 1.2", "NanoVNA V2 Plus4 1.2", True),
        ("RigExpert AA-30 109", "RigExpert AA-230 ZOOM 109", True),
        ("Agilent N9923A: A.05.17", "Keysight Technologies N9917A: A.12.46", True),
        (
            "Agilent Technologies,E5071C,MY1,A.07.02",
            "Agilent Technologies,E5071C,MY2,A.07.02",
            True,
        ),
        ("Rohde & Schwarz Vector Network Analyzer", "NanoVNA-F 1.0.5", True),
        ("NanoVNA-H 4 1.2.43", "NanoVNA-H 4 dev build", False),
        ("NanoVNA 0.2.3", "NanoVNA-H 1.2.43", False),
        ("RigExpert AA-30 109", "RigExpert AA-30 110", False),
        ("Agilent Technologies,E5071C,MY1,A.07.02", "Keysight Technologies E5071C B.13.30", False),
        ("Siglent Technologies SNA5002A V1.0.0.2", "Siglent Technologies SNA5002A V1.1.0", False),
        ("File created by NanoVNA-Saver 0.6, 2024", "LiteVNA 2.2", False),
        ("", "LiteVNA 2.2", False),
    ],
)
def test_another_instrument_is_told_by_model_or_serial_number(first, second, differ):
    def made_on(sweep, instrument):
        return replace(sweep, provenance=Provenance(instrument=instrument))

    calibration = Calibration(**{n: made_on(s, first) for n, s in standards().items()})
    corrected = calibration.apply(made_on(raw(75), second))
    found = codes(feedpoint(corrected, parse_feed(["RG-213"], 1.0)))
    assert ("calibration-other-instrument" in found) == differ


def test_another_live_analyzer(cli):
    cli.json("cal sol --vna sim:nanovna-h4 --points 21 -o cal.json")
    assert codes(cli.json("sweep --vna sim:nanovna-h4 --cal cal.json")) == set()
    assert "calibration-other-instrument" in codes(
        cli.json("sweep --vna sim:litevna --cal cal.json")
    )


@pytest.mark.parametrize(("option", "kept"), [("", 0), ("0", 1e-12), ("1%", 0.01)])
def test_a_tolerance_of_zero_is_not_an_unstated_one(cli, option, kept):
    flag = f"--load-tolerance {option}" if option else ""
    made = cli.json(f"cal sol --vna sim:nanovna-h4 --points 11 {flag} -o cal.json")
    calibration = read_calibration("cal.json")
    assert calibration.id == made["summary"]["id"]
    assert calibration.apply(calibration.load).provenance.load_tolerance == kept


def test_an_unstated_tolerance_stays_so():
    for kit in (Standards(), replace(Standards(), load_ohm=51), copy.deepcopy(Standards())):
        assert replace(kit).load_tolerance == 0.0
    assert Standards(load_tolerance=0).load_tolerance == 1e-12
    path = FIXTURES / "version-1" / "calibration.json"
    assert read_calibration(path).id == json.loads(path.read_text(encoding="utf-8"))["id"]


@pytest.mark.parametrize(
    ("ohm", "noted"),
    [(50, None), (470, None), (75 + 0.3j, None), (50.2, "measured"), (468, "measured")],
)
def test_a_load_of_three_digits_counts_as_measured(ohm, noted):
    calibration = Calibration(**standards(), standards=Standards(load_ohm=ohm))
    assert calibration.apply(raw(75)).provenance.settings.get("load_standard") == noted
