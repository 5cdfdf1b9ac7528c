"""Faults, multiples and ends, on lines that the study models without hfmeas."""

from pathlib import Path

import numpy as np
import pytest
from tdr_study import Station, study

from hfmeas import Chain, InputError, SimulatedBench, catalogue_line, tdr, write_sweep
from support.sweeps import HF, codes, swept
from support.sweeps import LADDER as BENCH_LADDER

WIDE = np.linspace(0.4e6, 160e6, 400)
LADDER = {"z0_ohm": 420, "velocity_factor": 0.91, "db_per_100m": 0.5}


def sweep_of(frequency_hz=WIDE, **station):
    return Station(**station).sweep(frequency_hz, np.random.default_rng(3))


def checked(**station):
    return tdr(sweep_of(**station), velocity_factor=0.66, length_m=30)


def places(result, role):
    return [echo["distance_m"] for echo in result.summary["echoes"] if echo["role"] == role]


@pytest.mark.parametrize("length_m", [30, None])
def test_the_end_is_found_behind_strong_faults_and_their_sizes_are_their_own(length_m):
    sweep = sweep_of(faults=[(7, "series R", 100), (19, "shunt R", 100)], db_per_100m=2)
    result = tdr(sweep, velocity_factor=0.66, length_m=length_m)
    assert result.summary["length_m"] == pytest.approx(30, abs=0.3)
    assert places(result, "fault") == pytest.approx([7, 19], abs=0.3)
    # R/(R + 2 Z0) and Z0/(2 R + Z0)
    assert [f["size"] for f in result.summary["faults"]] == pytest.approx([0.5, 0.2], rel=0.1)
    assert codes(result) == set()


def test_a_multiple_is_no_fault_but_a_fault_in_its_place_is():
    faults = [(6, "series R", 70), (13, "series R", 70)]
    result = checked(faults=faults)
    assert places(result, "fault") == pytest.approx([6, 13], abs=0.3)
    assert places(result, "multiple")[0] == pytest.approx(20, abs=0.4)
    result = checked(faults=[*faults, (20, "series R", 60)])
    assert places(result, "fault") == pytest.approx([6, 13, 20], abs=0.3)


def test_75_ohm_line_echoes_off_the_port():
    result = checked(z0_ohm=75, faults=[(9, "shunt R", 50)])
    assert places(result, "port") == pytest.approx([0], abs=0.3)
    assert places(result, "fault") == pytest.approx([9], abs=0.3)
    assert places(result, "multiple")[0] == pytest.approx(18, abs=0.4)


def test_a_multiple_at_the_stated_length_does_not_hide_a_cut():
    result = checked(length_m=22, faults=[(14, "series R", 60)])
    assert result.summary["length_m"] == pytest.approx(22, abs=0.3)
    assert codes(result) == {"end-disagrees"}


@pytest.mark.parametrize(
    ("length_m", "end", "check", "word"),
    [
        (22, "open", "early", "cut"),
        (22, "short", "early", "shorted"),
        (38, "open", "late", "longer"),
    ],
)
def test_an_end_in_the_wrong_place_is_warned_of(cli, length_m, end, check, word):
    write_sweep(sweep_of(length_m=length_m, end=end), "line.s1p")
    result = cli.json("tdr line.s1p --vf 0.66 --length 30m")
    assert (result["summary"]["end_check"], codes(result)) == (check, {"end-disagrees"})
    assert word in result["warnings"][0]["message"]
    for options in ("--vf 0.66 --length 30m", "--vf 0.66", "--length 30m", ""):
        assert "No fault" not in cli(f"tdr line.s1p {options}").out


@pytest.mark.parametrize(("length_m", "factor"), [(28.6, 0.673), (31.4, 0.647)])
def test_a_paced_length_raises_no_alarm(length_m, factor):
    result = checked(length_m=length_m, velocity_factor=factor)
    assert (result.summary["end_check"], codes(result)) == ("agrees", set())


def test_a_matched_end_is_no_fault_and_a_fault_is_not_taken_for_it():
    result = checked(end="matched")
    assert (result.summary["faults"], codes(result)) == ([], set())
    result = checked(end="matched", faults=[(7, "shunt C", 15e-12), (19, "series R", 20)])
    assert places(result, "fault") == pytest.approx([7, 19], abs=0.3)
    assert (result.summary["length_m"], codes(result)) == (None, {"no-end-echo"})


def test_a_cut_is_known_behind_heavy_loss():
    result = tdr(sweep_of(length_m=60, db_per_100m=9), velocity_factor=0.66, length_m=80)
    assert result.summary["echoes"][-1]["reflection"] < 0.05
    assert (result.summary["end_check"], result.summary["end"]) == ("early", "impedance rises")


@pytest.mark.parametrize("length_m", [12, 21])
def test_with_a_length_alone_a_cut_does_not_pass_for_a_fast_line(length_m):
    result = tdr(sweep_of(length_m=length_m), length_m=30)
    assert "impossible-velocity-factor" in codes(result)


@pytest.mark.parametrize("frequency_hz", [HF, WIDE])
@pytest.mark.parametrize("antenna", ["wire", "resonator"])
@pytest.mark.parametrize("line", [{"velocity_factor": 0.66}, LADDER])
@pytest.mark.parametrize("length_m", [30, None])
def test_an_antenna_is_no_fault(line, antenna, frequency_hz, length_m):
    sweep = sweep_of(frequency_hz, end="antenna", antenna=antenna, **line)
    result = tdr(sweep, velocity_factor=line["velocity_factor"], length_m=length_m)
    assert (result.summary["faults"], codes(result)) == ([], set())


def test_the_tips_of_a_dipole_on_ladder_line_are_not_the_end():
    sweep = swept(SimulatedBench({"line": BENCH_LADDER}), "antenna")
    summary = tdr(sweep, velocity_factor=0.91).summary
    assert (summary["length_m"], summary["faults"]) == (pytest.approx(18, abs=0.5), [])


def test_a_named_line_gives_the_loss_by_which_a_far_fault_is_corrected(cli):
    write_sweep(sweep_of(end="matched", faults=[(25, "series L", 60e-9)]), "line.s1p")
    summary = cli.json("tdr line.s1p --line RG-58:30m")["summary"]
    (fault,) = summary["faults"]
    reactance = 2 * np.pi * 80e6 * 60e-9
    assert fault["size"] == pytest.approx(reactance / np.hypot(reactance, 100), rel=0.15)
    assert fault["reflection"] < 0.55 * fault["size"]
    unmeasured = cli.json("tdr line.s1p --line RG-58")["summary"]
    assert unmeasured["stated_length_m"] is None
    assert unmeasured["echoes"][-1]["size"] == pytest.approx(fault["size"])


def test_a_line_from_a_catalogue_or_from_a_measurement_shows_a_cut(cli):
    for end in ("open", "short"):
        write_sweep(sweep_of(HF, end=end), f"{end}.s1p")
    write_sweep(sweep_of(), "whole.s1p")
    write_sweep(sweep_of(length_m=22), "cut.s1p")
    cli("line measure --open open.s1p --short short.s1p -o line.json")
    Path("own.toml").write_text(
        '[[line]]\nname = "mine"\nz0_ohm = 50\nvelocity_factor = 0.66\n'
        "loss_db_per_100m = [[10, 4.5]]\n"
    )
    for line in ("RG-58:30m", "mine --length 30m --catalogue own.toml", "line.json --vf 0.66"):
        assert cli.json(f"tdr whole.s1p --line {line}")["summary"]["end_check"] == "agrees"
        assert "end-disagrees" in codes(cli.json(f"tdr cut.s1p --line {line}"))
    assert "--points" in cli("tdr --line line.json").out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--line RG-58 --vf 0.8", "--vf"),
        ("--line RG-58 --z0 75", "--z0"),
        ("--line RG-58:30m --length 20m", "--length"),
        ("--line RG-58:3m --line RG-213:9m", "one --line"),
        ("--line balun:4", "one line"),
        ("--catalogue own.toml", "--line"),
    ],
)
def test_contradictory_options_are_refused(cli, options, cause):
    write_sweep(sweep_of(), "line.s1p")
    result = cli(f"tdr line.s1p {options}")
    assert (result.status, cause in result.err) == (2, True)


def test_a_line_in_python():
    line = catalogue_line("RG-58", length_m=30)
    assert codes(tdr(sweep_of(length_m=22), line=line)) == {"end-disagrees"}
    with pytest.raises(InputError, match="30 m long"):
        tdr(sweep_of(), line=line, length_m=20)
    with pytest.raises(InputError, match="chain"):
        tdr(sweep_of(), line=Chain([line, line]))


@pytest.mark.parametrize("end", ["open", "short"])
def test_real_cables_have_no_fault(cli, real_data, end):
    for name, length in (
        (f"rg58c/RG58C_U_{end}.s1p", "5m"),
        (f"rg58-300/one_end_{end}.s1p", "3.85m"),
    ):
        summary = cli.json(f"tdr --line RG-58:{length}", real_data / name)["summary"]
        assert (summary["faults"], summary["end_check"]) == ([], "agrees")


def test_most_random_lines_are_read_right():
    counts = study(20, seed=5)["all"]
    assert counts["all right"] >= 18


def test_a_fault_keeps_its_released_keys():
    (fault,) = checked(faults=[(7, "series R", 100)]).summary["faults"]
    assert {"delay_s", "distance_m", "kind", "reflection"} <= set(fault)
