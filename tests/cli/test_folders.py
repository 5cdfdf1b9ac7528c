"""A session's folder in place of a sweep, a calibration or a line."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hfmeas import SimulatedBench
from hfmeas.cli.main import run
from hfmeas.files.feeds.lengths import split_length
from hfmeas.instruments.sweeper import Settings
from hfmeas.station.store import create_session
from support.paths import ROOT
from support.sweeps import HF, codes, column, impedances, swept

RELEASED = ROOT / "tests" / "fixtures" / "version-1"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sessions") / "dry"
    options = "--vna sim:nanovna-h4 --points 141 --symmetry --power 400W --length 18m --json"
    assert run(["session", "run", str(folder), *options.split()]) == 0
    return folder


@pytest.fixture
def dry(cli, stored):
    return Path(shutil.copytree(stored, "dry"))


def session_of(name, sweeps, **details):
    return create_session(
        Path(name), dict.fromkeys(sweeps, Settings()), given=sweeps, name=name, **details
    )


def error_from_truth(result):
    truth = SimulatedBench().antenna_impedance(column(result, "frequency_hz"))
    return np.median(np.abs(impedances(result) / truth - 1))


def contents(folder):
    return {path: (path.stat().st_mtime_ns, path.stat().st_ino) for path in folder.rglob("*")}


@pytest.mark.parametrize(
    "arguments",
    [
        "dry",
        "dry/ --cal dry --line dry/",
        "'dry\"' --line 'dry\"'",
        "dry --line dry:18m",
        "dry/sweeps/antenna.00001.s1p --cal dry --line dry",
        "--vna sim:nanovna-h4 --cal dry --line dry",
    ],
)
def test_a_session_gives_the_true_antenna_and_is_left_alone(cli, dry, arguments):
    before = contents(dry)
    result = cli.json(f"feedpoint {arguments}")
    assert error_from_truth(result) < 0.01
    assert codes(result) == set()
    assert contents(dry) == before


def test_another_calibration_takes_the_place_of_the_sessions_own(cli, dry):
    cli.json("cal sol --short dry --open dry --load dry --load-z 100 -o double.json")
    doubled = impedances(cli.json("show dry --cal double.json"))
    assert doubled == pytest.approx(2 * impedances(cli.json("show dry")), rel=1e-6)


def test_the_sessions_power_holds_unless_one_is_given(cli, dry):
    for option, watts in (("", 400), ("--power 5W", 5)):
        point = cli.json(f"feedpoint dry --at 3.6MHz {option}")["points"][0]
        arriving_w = watts * 10 ** (-point["total_loss_db"] / 10)
        assert point["antenna_power_w"] == pytest.approx(arriving_w)


def test_an_option_that_names_a_step_gets_that_step(cli, dry):
    line = cli.json("line measure --open dry --short dry")["summary"]
    assert (line["z0_ohm"], line["length_m"]) == (pytest.approx(450, rel=0.01), 18)
    files = " ".join(
        f"--{option} dry/sweeps/{step}.00001.s1p"
        for option, step in (("a", "wire-a"), ("b", "wire-b"), ("tied", "wires-tied"))
    )
    expected = cli.json(f"symmetry impedance {files} --cal dry --band 80m")["points"]
    for arguments in ("dry", "--a dry --b dry --tied dry"):
        assert cli.json(f"symmetry impedance {arguments} --band 80m")["points"] == expected
    opened = cli.json("tdr dry/sweeps/open.00001.s1p --cal dry --line dry/line.json")
    assert cli.json("tdr dry")["summary"]["length_m"] == opened["summary"]["length_m"]


def test_where_the_antenna_itself_is_meant_the_sessions_line_is_taken_off(cli, dry):
    result = cli.json("predict dry --line RG-213:10m")
    assert error_from_truth(result) < 0.01


def test_a_sessions_line_serves_in_a_chain_and_in_a_plan(cli, dry):
    typed = "predict --z 100 --band 80m --line RG-213:5m --line balun:4 --line"
    expected = impedances(cli.json(f"{typed} dry/line.json"), "input_")
    assert impedances(cli.json(f"{typed} dry"), "input_") == pytest.approx(expected)
    Path("plan.toml").write_text(
        'region = 1\nbaseline = "dry"\n[analyzer]\naddress = "sim:nanovna-h4"\n'
        'calibration = "dry"\n[line]\nuse = "dry"\n[[sweep]]\nbands = ["80m"]\n'
    )
    cli.json("run plan.toml -o results")
    assert error_from_truth(cli.json("feedpoint results")) < 0.02


@pytest.mark.parametrize("name", ["session", "plan-results"])
def test_folders_of_the_release_give_what_their_report_does(cli, name):
    shutil.copytree(RELEASED / name, name)
    result = cli.json(f"feedpoint {name}")
    report = cli(f"session report {name} --json").out
    assert all(repr(point["r_ohm"]) in report for point in result["points"])


def test_namesakes_of_a_cable_or_an_impedance(cli, dry):
    for name in ("RG-213", "50"):
        shutil.copytree(dry, name)
    Path("75").mkdir()

    def swr_on(line):
        return cli.json(f"predict --z 50 --at 7MHz --line {line}")["points"][0]["swr_line"]

    assert swr_on("RG-213:18m") == pytest.approx(1, abs=0.1)
    assert swr_on("./RG-213:18m") == swr_on("RG-213") == pytest.approx(9, rel=0.02)
    assert error_from_truth(cli.json("feedpoint RG-213 --length 18m")) < 0.01
    assert "./50" in cli.error("symmetry impedance --a 50 --b 60 --tied 40")
    assert cli("symmetry impedance --a 75 --b 75 --tied 60").status == 0


@pytest.mark.parametrize("path", [r"C:\dry", "C:\\2024\\", "D:20m", r"\\nas\share\dry"])
def test_a_drives_colon_is_no_length(path):
    assert split_length(path, has_other=True) == (path, None)
    assert split_length(f"{path}:20m", has_other=False) == (path, 20)


def test_the_line_is_sought_in_one_sweep_and_not_across_seams(cli):
    def taken(grid, time, factor):
        sweep = swept(SimulatedBench(), "antenna", grid)
        return replace(
            sweep, s11=sweep.s11 * factor, provenance=replace(sweep.provenance, time=time)
        )

    later = taken(np.linspace(7e6, 21e6, 200), "2026-02-01T00:00+00:00", -1)
    session_of("s", {"antenna": taken(HF, "2026-01-01T00:00+00:00", 1), "antenna-2": later})
    assert error_from_truth(cli.json("feedpoint s --line auto --band 80m")) < 0.2
    bands = {
        f"antenna-{n}": taken(np.linspace(hz, hz * 1.1, 40), "", 1)
        for n, hz in enumerate((3.5e6, 7e6, 28e6))
    }
    session_of("bands", bands)
    line = "--z0 450 --vf 0.91 --loss 0.27dB/100m@10MHz --length 18m"
    assert codes(cli.json(f"feedpoint bands {line}")) == set()
    assert "gap" in cli.error("show bands --at 14MHz")


def test_tune_does_without_a_line_that_the_session_could_not_find(cli):
    narrow = swept(SimulatedBench(), "antenna", np.linspace(3.5e6, 4e6, 5))
    session_of("s", {"antenna": narrow}, feed=["auto"])
    assert len(cli.json("tune s")["points"]) == 5
    assert "sweep-too-narrow" in cli.error("feedpoint s")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("show .", "Did you mean bare?"),
        ("show bare --cal .", "no session"),
        ("feedpoint bare --line .", "no session"),
        ("feedpoint bare", "has no line"),
        ("show bare --cal bare", "has no calibration"),
        ("line measure --open bare --short bare", "has no open sweep. It has: antenna"),
        ("choke bare", "has no choke sweep"),
        ("meter bare", "hfmeas feedpoint bare"),
    ],
)
def test_what_a_folder_lacks_is_named(cli, command, words):
    session_of("bare", {"antenna": swept(SimulatedBench(), "antenna", HF[:5])})
    assert words in cli.error(command)
