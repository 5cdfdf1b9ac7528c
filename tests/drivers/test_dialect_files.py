"""A SCPI dialect that a user describes in a file."""

from pathlib import Path

import pytest

from hfmeas import InputError, SimulatedBench, open_analyzer
from hfmeas.files.own.dialects import DialectRecord
from hfmeas.sim_instruments.models import Simulation
from support.instruments import SPAN, error_of
from support.paths import ROOT

ACME = """
based_on = "cmt"
most_points = 4
data = "ACME:READ? {}"
define = []
frequencies = ""
checks = [{ query = "ACME:SMOOTH?", harmless = "OFF", words = "smoothing" }]
"""


def test_an_unknown_analyzer_sweeps_and_its_transcript_replays_without_the_file(tmp_path):
    file, record = tmp_path / "acme.toml", tmp_path / "acme.jsonl"
    file.write_text(ACME)
    bench = SimulatedBench({"noise": 0})
    with Simulation("cmt", bench).server() as server:
        unit = server.port.device
        unit.IDENTITY = "Acme,Z1,7,1"
        unit.on("ACME:READ?", lambda words: unit.array_reply(unit.trace(words[0]).view(float)))
        unit.on("ACME:SMOOTH?", lambda _: "ON")
        with open_analyzer(server.address, driver=str(file), record=record) as analyzer:
            sweep = analyzer.sweep(**SPAN, points=9)
    assert error_of(sweep, bench) < 1e-6
    assert sweep.provenance.settings["processing"] == "smoothing"
    file.unlink()
    with open_analyzer(f"replay:{record}") as analyzer:
        assert analyzer.sweep(**SPAN, points=9).s11.tolist() == sweep.s11.tolist()


def test_a_dialect_that_cannot_choose_the_parameter_has_one_port(cli):
    Path("one.toml").write_text('based_on = "ena"\ndefine = ["CALC1:PAR1:DEF S11"]')
    assert "one port" in cli.error("sweep --vna sim:ena --driver one.toml --s21")


def test_a_plan_finds_the_file_beside_itself(cli):
    Path("site").mkdir()
    Path("site/my.toml").write_text('based_on = "ena"')
    Path("site/plan.toml").write_text(
        '[analyzer]\naddress = "sim:ena"\ndriver = "my.toml"\n'
        '[[sweep]]\nstart = "7MHz"\nstop = "7.2MHz"\npoints = 5\n'
    )
    assert cli("run site/plan.toml -o out").status == 0
    Path("site/my.toml").write_text('based_on = "hp"')
    assert "based_on" in cli.error("run site/plan.toml -o out2")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('triger = ["INIT"]', "Did you mean trigger"),
        ('settings = [{ header = "A", valeu = "1" }]', "Did you mean value"),
        (r'trigger = ["INIT\n*RST"]', "line break"),
        (r'trigger = ["INIT\u00b5"]', "not plain ASCII"),
        ('trigger = ["INIT;*OPC?"]', "single command"),
        ('trigger = ["*OPC?"]', "must not be a query"),
        ('trigger = "INIT"', "trigger: .*list"),
        ("trigger = []", "at least 1"),
        ('tidy = ["DEL \'a"]', "not closed"),
        ('tidy = ["DATA #15"]', "block"),
        ('define = ["DEF {0.x}"]', "braces"),
        ('data = "CALC:DATA"', "must be one query"),
        ('data = ""', "is empty"),
        ('start = "FREQ:STAR?"', "bare header"),
        ('binary = "no"', "binary: .*boolean"),
        ("fewest_points = 2000", "above most_points"),
        ('mode = { header = "INST" }', "mode.value"),
    ],
)
def test_a_mistake_is_named_before_anything_is_opened(tmp_path, line, words):
    (file := tmp_path / "my.toml").write_text(f'based_on = "ena"\n{line}\n')
    with pytest.raises(InputError, match=f"my.toml.*{words}"):
        open_analyzer("sim:nothing", driver=str(file))


def test_the_manual_names_every_key():
    manual = (ROOT / "docs" / "dialects.md").read_text(encoding="utf-8")
    assert [key for key in DialectRecord.model_fields if f"`{key}`" not in manual] == []
