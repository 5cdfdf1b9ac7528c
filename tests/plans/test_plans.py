import contextlib
import csv
import errno
import io
import json
import multiprocessing
import os
import random
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook

from hfmeas import read_sweep
from hfmeas.cli.main import run
from support.paths import ROOT
from support.sweeps import codes

EXAMPLES = ROOT / "examples"

PLAN = """
region = 1
[analyzer]
address = "{address}"
reconnect_for = "0.2s"
[line]
use = "window-450:18m"
[[sweep]]
bands = ["80m", "40m"]
points = 5
[repeat]
count = {count}
"""


def write_plan(more="", *, top="", address="sim:nanovna-h4", count=2):
    Path("plan.toml").write_text(
        top + PLAN.format(address=address, count=count) + more, encoding="utf-8"
    )


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize(("most", "verdict"), [(20, "pass"), (6, "inconclusive"), (2, "fail")])
def test_a_limit_is_judged_by_its_interval(cli, most, verdict):
    write_plan(f'[[limit]]\nbands = "80m"\nmax_swr_line = {most}')
    result = cli("run plan.toml -o out --json")
    assert (json.loads(result.out)["summary"]["verdict"], result.status) == (
        verdict,
        int(verdict != "pass"),
    )
    failures = ElementTree.parse("out/junit.xml").findall(".//failure")
    assert [failure.get("type") for failure in failures] == [verdict] * (verdict != "pass")
    rows = rows_of("out/results.csv")
    assert len(rows) == 2 * 2 * 5
    assert [float(rows[i]["frequency_hz"]) for i in (0, 4, 5, 9)] == [3.5e6, 3.8e6, 7e6, 7.2e6]
    assert "Trend: SWR" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_stated_length_narrows_a_plans_intervals(cli):
    widths = []
    for folder, stated in (("paced", ""), ("taped", "\nlength_tolerance = '0.2%'")):
        figures = f"z0 = 450\nvf = 0.91\nloss = '0.27dB/100m@10MHz'\nlength = '18m'{stated}"
        write_plan()
        plan = Path("plan.toml")
        plan.write_text(plan.read_text().replace('use = "window-450:18m"', figures))
        point = cli.json(f"run plan.toml -o {folder}")["points"][0]
        widths.append(point["x_high_ohm"] - point["x_low_ohm"])
    assert widths[1] < widths[0] / 2


def test_limits_on_z0_imbalance_and_drift(cli):
    Path("longer.toml").write_text("antenna.arm_length_m = 20.5")
    cli.json("sweep --vna sim:nanovna?bench=longer.toml -o baseline.s1p")
    write_plan(
        "[symmetry]\nmeasure = true\n[[limit]]\nmin_z0 = 430\n"
        "max_z0 = 435\nmax_imbalance = '20%'\nmax_drift = 0.01",
        top="baseline = 'baseline.s1p'",
    )
    Path("plan.toml").write_text(
        Path("plan.toml").read_text().replace('use = "window-450:18m"', "measure = true")
    )
    limits = json.loads(cli("run plan.toml -o out --json").out)["summary"]["limits"]
    assert [(j["quantity"], j["verdict"]) for j in limits] == [
        ("z0_r_ohm", "pass"),
        ("z0_r_ohm", "fail"),
        ("imbalance", "pass"),
        ("drift", "fail"),
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("count = 2", "cuont = 2", "repeat: there is no key 'cuont'. Did you mean count?"),
        ("count = 2", "count = 2\nevery = 10", "repeat.every: '10' could mean"),
        ("count = 2", "count = 2\nevery = 10min", "line 13: "),
        ('"40m"', '"41m"', "sweep[1].bands[2]: There is no band"),
        ("region = 1", "", "sweep[1]: band edges depend"),
        ("window-450:18m", "C:\\Users\\me\\line.json", "'single quotes'"),
        ("window-450:18m", "missing.json", "line: There is no file"),
        (
            "points = 5",
            "points = 5\n[[limit]]\nbands = '20m'\nmax_swr = 3",
            "limit[1]: max_swr: no sweep has a point in 20 m",
        ),
        ("points = 5", "points = 5\n[[limit]]\nmax_imbalance = '5%'", "needs a [symmetry]"),
        (
            'reconnect_for = "0.2s"',
            'calibration = "cal.json"',
            "sweep[1]: The sweep (3.5 MHz to 3.8 MHz) reaches outside",
        ),
    ],
)
def test_a_plan_is_checked_before_any_instrument_is_touched(cli, old, new, words):
    cli.json("cal sol --vna sim:nanovna --start 5MHz --points 11 -o cal.json")
    write_plan(address="no-such-port")
    Path("plan.toml").write_text(Path("plan.toml").read_text().replace(old, new))
    assert words in cli.error("run plan.toml -o out")
    assert not Path("out").exists()


def test_a_plan_from_notepad(cli):
    write_plan(top='name = "Müller"')
    Path("plan.toml").write_bytes(
        Path("plan.toml").read_text(encoding="utf-8").replace("\n", "\r\n").encode("utf-16")
    )
    assert cli.json("run plan.toml --check")["summary"]["name"] == "Müller"
    text = Path("plan.toml").read_text(encoding="utf-16")
    Path("plan.toml").write_text(text, encoding="cp1252")
    assert cli.json("run plan.toml --check")["summary"]["name"] == "Müller"
    Path("plan.toml").write_text(text.replace("Müller", "Антенна"), encoding="cp1251")
    assert "line 1: the encoding is unclear" in cli.error("run plan.toml --check")


def test_it_reconnects_after_an_unplugging_and_records_the_gap(cli):
    write_plan(address="sim:nanovna-h4?fault=unplug")
    summary = cli.json("run plan.toml -o out")["summary"]
    assert ([event["event"] for event in summary["events"]], summary["runs"]) == (
        ["started", "lost", "reconnected"],
        2,
    )
    assert codes(cli.json("run plan.toml -o out")) == {"already-finished"}
    assert cli("run plan.toml -o gone --vna sim:nanovna?fault=unplug:always").status == 3
    assert rows_of("gone/events.csv")[-1]["event"] == "gave-up"
    write_plan(count=3)
    assert "another plan" in cli.error("run plan.toml -o out")


def quietly(arguments):
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        os._exit(run(arguments))


@pytest.mark.skipif(sys.platform != "linux", reason="forking is what makes 200 starts quick")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_200_kills_lose_and_corrupt_no_finished_sweep(cli):
    write_plan(count=25)
    cli.json("run plan.toml -o warm")
    began = time.monotonic()
    cli.json("run plan.toml -o timed")
    whole_s, rng, kills, folders, finished = time.monotonic() - began, random.Random(1), 0, 0, {}
    while kills < 200 or folders < 3:
        process = multiprocessing.get_context("fork").Process(
            target=quietly, args=(["run", "plan.toml", "-o", f"out{folders}"],)
        )
        process.start()
        process.join(rng.uniform(0, whole_s * rng.choice([0.1, 0.5, 0.5, 1.5])))
        process.kill()
        process.join()
        now = {path: path.read_bytes() for path in Path(f"out{folders}").glob("sweeps/*.s1p")}
        assert now.items() >= finished.items()
        assert all(len(read_sweep(path)) == 5 for path in now.keys() - finished.keys())
        kills, finished = kills + (process.exitcode < 0), now
        # On a machine that has grown busy since, runs would else never get to their end.
        whole_s *= 1.1 if kills > 200 else 1
        if process.exitcode >= 0:
            runs = [int(row["run"]) for row in rows_of(f"out{folders}/results.csv")]
            assert (process.exitcode, runs) == (0, [run for run in range(1, 26) for _ in range(10)])
            folders, finished = folders + 1, {}


@pytest.mark.parametrize("writes_left", [0, 3, 6, 9])
def test_a_full_disk_gives_a_clear_error_and_leaves_earlier_files_whole(
    cli, monkeypatch, writes_left
):
    write_plan(count=4)
    left = iter(range(writes_left))

    def fsync(descriptor):
        if next(left, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as full:
        full.setattr(os, "fsync", fsync)
        assert os.strerror(errno.ENOSPC) in cli.error("run plan.toml -o out")
    assert all(len(read_sweep(path)) == 5 for path in Path("out").glob("sweeps/*"))
    assert cli.json("run plan.toml -o out")["summary"]["runs"] == 4


@pytest.mark.parametrize("name", ["=1+1", "<script>alert(1)</script>", "@SUM(A1)\\u0007]]>&"])
def test_a_name_stays_text(cli, name):
    write_plan(top=f'name = "{name}"')
    cli.json("run plan.toml -o out")
    cli.json("session report out -o summary.xlsx")
    plain = name.replace("\\u0007", "\ufffd")
    assert rows_of("out/results.csv")[0]["plan"] == "'" * (name[0] in "=@") + plain
    cell = load_workbook("summary.xlsx")["summary"]["B2"]
    assert (cell.value, cell.data_type) == (plain, "s")
    assert ElementTree.parse("out/junit.xml").find("testsuite").get("name") == plain
    assert "<script>alert" not in Path("out/report.html").read_text(encoding="utf-8")


def test_the_examples_run_as_they_are(cli):
    assert cli.json("run", EXAMPLES / "plan.toml")["summary"]["verdict"] == "pass"
    script = subprocess.run(
        [sys.executable, EXAMPLES / "find_antenna.py"], capture_output=True, text=True
    )
    assert "series resonance at 3.60 MHz" in script.stdout


def test_a_plan_does_not_pass_over_wet(cli):
    plan = (EXAMPLES / "plan.toml").read_text(encoding="utf-8")
    Path("plan.toml").write_text(plan.replace("[line]", "[line]\nwet = true"), encoding="utf-8")
    assert "line: wet is for" in cli.error("run plan.toml --check")
