import io
import json
import sys
from pathlib import Path

import numpy as np
import pytest

from hfmeas import SimulatedBench, read_sweep
from hfmeas.sim_instruments.models import Simulation
from support.paths import ROOT
from support.sweeps import codes, column, impedances

EXAMPLES = ROOT / "examples"
SHORT_SWEEP = "--start 3MHz --stop 15MHz --points 81"


class Person(io.StringIO):
    """At each prompt, makes the next connection or types the next answer; then walks away."""

    def __init__(self, bench, *actions):
        super().__init__()
        self.bench, self.actions = bench, list(actions)

    def readline(self):
        if not self.actions:
            raise KeyboardInterrupt
        if (action := self.actions.pop(0)) not in ("", "k"):
            self.bench.connect(action)
            return "\n"
        return action + "\n"


def test_a_session_catches_wrong_connections_and_resumes(cli, monkeypatch):
    bench = SimulatedBench()
    with Simulation("nanovna-h4", bench).server(0) as server:
        command = f"session run s --vna {server.address} {SHORT_SWEEP} --json"
        mistakes = [
            "cal-open",
            "",
            "cal-short",
            "cal-short",
            "",
            "cal-open",
            "cal-open",
            "",
            "cal-load",
        ]
        monkeypatch.setattr(
            sys, "stdin", Person(bench, *mistakes, "cal-open", "", "short", "", "open")
        )
        first = cli(command)
        monkeypatch.setattr(
            sys, "stdin", Person(bench, "open", "", "short", "short", "", "antenna")
        )
        second = cli(command)
    assert (first.status, second.status) == (130, 0)
    for words in (
        "looks like an open",
        "just like the short",
        "just like the open",
        "no line",
        "seems to be shorted",
    ):
        assert words in first.err
    assert "read alike" in second.err
    assert "Is the antenna connected?" in second.err
    assert "SHORT standard" not in second.err
    result = json.loads(second.out)
    assert (
        np.median(
            np.abs(impedances(result) / bench.antenna_impedance(column(result, "frequency_hz")) - 1)
        )
        < 0.01
    )
    assert cli.json("session report s") == result


def test_a_retake_keeps_the_earlier_sweep_and_a_calibration_brings_its_settings(cli):
    cli.json(f"cal sol --vna sim:litevna {SHORT_SWEEP} --average 2 -o cal.json")
    cli.json("session run s --vna sim:litevna --cal cal.json --line window-450:18m --symmetry")
    Path("cal.json").unlink()
    result = cli.json("session run s --vna sim:litevna --retake antenna")
    assert len(result["points"]) == 81
    names = sorted(path.name for path in Path("s/sweeps").glob("antenna*"))
    assert names == ["antenna.00001.s1p", "antenna.00002.s1p"]
    assert read_sweep(f"s/sweeps/{names[1]}").provenance.settings["average"] == 2
    assert "Imbalance" in Path("s/report.html").read_text(encoding="utf-8")


def test_dry_against_wet(cli):
    Path("wet.toml").write_text("line.loss_db_per_100m = 0.54")
    for name, address in (("dry", "seed=1"), ("again", "seed=2"), ("wet", "bench=wet.toml")):
        cli.json(f"session run {name} --vna sim:nanovna-h4?{address} {SHORT_SWEEP}")
    assert not column(cli.json("session compare dry again"), "differs").any()
    changed = cli.json("session compare dry wet -o changed.html")
    assert np.median(
        column(changed, "second_total_loss_db") / column(changed, "first_total_loss_db")
    ) == pytest.approx(2, rel=0.05)
    assert column(changed, "differs").mean() > 0.8


def test_nothing_is_made_up_between_the_bands_that_a_plan_swept(cli):
    cli.json("session run whole --vna sim:nanovna-h4")
    cli.json("run", EXAMPLES / "plan.toml", "-o", "bands")
    result = cli.json("session compare whole bands")
    mhz = column(result, "frequency_hz") / 1e6
    assert set(np.floor(mhz)) == {3, 10, 18}
    assert codes(result) == set()
    resonances = result["summary"]["second"]["resonances"]
    assert [item["frequency_hz"] for item in resonances] == [pytest.approx(3.598e6, rel=0.005)]


@pytest.mark.parametrize("option", ["--vf 0.9", "--loss 0", "--wet", "--z0-tolerance 1%"])
def test_a_session_does_not_pass_over_part_of_a_line(cli, option):
    assert "--line" in cli.error(f"session run s --vna sim:nanovna-h4 --length 18m {option}")
    assert not Path("s").exists()
