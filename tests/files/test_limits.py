"""Oversized input is refused by its cause. benchmarks/limits.py times it."""

import json
import tomllib
import zipfile
from pathlib import Path

import pytest
from pydantic import ValidationError

from hfmeas.core.errors import InputError
from hfmeas.files.foreign.workbooks import sheet_texts
from hfmeas.files.own.calibrations import read_calibration
from hfmeas.files.own.catalogue import entries
from hfmeas.files.own.records import SweepRecord
from hfmeas.files.own.transcripts import read_transcript
from hfmeas.files.sweeps import read_sweep
from hfmeas.files.text import decode
from hfmeas.files.toml import parse_toml
from hfmeas.sim_instruments.bench import SimulatedBench
from support.workbooks import ROW, workbook

ANALYZER = '[analyzer]\naddress = "sim:nanovna-h4"\n'
DOTTED = ".".join("a" * 40_000)
TOML = {
    "key": (f"{DOTTED} = 1", "line 1: a dotted key has more"),
    "header": (f"# one\n[{DOTTED}]", "line 2: a dotted key has more"),
    "inline key": (f"x = {{{DOTTED} = 1}}", "a dotted key has more"),
    "quoted key": ("\"a\" . 'b' ." * 20 + "c = 1", "a dotted key has more"),
    "arrays": ("a = " + "[\n" * 5000, "line 17: brackets are nested deeper"),
    "tables": ("a = " + "{a=" * 5000, "brackets are nested deeper"),
    "integer": ("seed = 0x" + "f" * 5000, "a number or a key is longer"),
    "text": (f'name = "{"1" * 20_000}"', "a text in quotes is longer"),
    "size": ("#" * 2**20 + "\n", "limit of 1 MiB"),
}


@pytest.mark.parametrize("case", TOML)
def test_every_reader_of_toml_has_the_same_bounds(cli, case):
    text, cause = TOML[case]
    Path("a.toml").write_text(text)
    assert cause in cli.error("run a.toml")
    assert cause in cli.error("sweep --vna sim:nanovna-h4?bench=a.toml")
    assert cause in cli.error("sweep --vna sim:nanovna-h4 --driver a.toml")
    for read in (SimulatedBench, entries):
        with pytest.raises(InputError, match=cause):
            read("a.toml")


def test_a_long_array_is_refused():
    with pytest.raises(InputError, match="100000 keys and values"):
        parse_toml(f"a = [{'1,' * 100_001}]", "a.toml")


def test_dots_and_brackets_in_texts_comments_and_numbers_do_not_count():
    noise = ".[{" * 30
    text = (
        f"# it's {noise}\na = \"\\\"{noise}\"\nb = '{noise}\\'\n"
        f'c = """\n"{noise}""""\nd = \'\'\'{noise}\n\'{noise}\'\'\'\n'
        f"e = [{'[1.5, 2.5],' * 30}]\n" + "".join(f"[t.u{n}]\nv = 1.5\n" for n in range(30))
    )
    assert parse_toml(text, "a.toml") == tomllib.loads(text)


@pytest.mark.parametrize(
    ("table", "count", "cause"),
    [
        ("[[sweep]]\npoints = 700000\n", 3, "2000000 points together"),
        ("[[sweep]]\n", 1001, "sweep: there are 1001, and a plan takes at most 1000"),
        ('[[sweep]]\nbands = ["80m", "40m"]\n', 501, "each band is one"),
        ("[[limit]]\nmax_swr = 2\n", 201, "limit: there are 201"),
    ],
)
def test_the_counts_of_a_plan_are_bounded(cli, table, count, cause):
    Path("a.toml").write_text("region = 1\n" + ANALYZER + table * count)
    assert cause in cli.error("run a.toml -o out")
    assert not Path("out").exists()


def test_the_sections_of_a_bench_are_bounded():
    with pytest.raises(InputError, match="limit of 1000 sections"):
        SimulatedBench({"line": [{}] * 1001})


JSON = {
    "nested too deeply": "[" * 100_000,
    "thousands of digits": "1" * 5000,
    "300000 lists and keys": f"[{'[],' * 300_000}1]",
}


@pytest.mark.parametrize("cause", JSON)
@pytest.mark.parametrize("read", [read_calibration, read_transcript])
def test_json_is_bounded(tmp_path, read, cause):
    (tmp_path / "a.json").write_text(f'{{"a": {JSON[cause]}}}\n')
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.json")


def test_a_list_of_wrong_values_makes_one_error():
    sweep = {"s11_re": [], "s11_im": [], "reference_ohm": 50, "provenance": {}}
    with pytest.raises(ValidationError) as raised:
        SweepRecord.model_validate({"frequency_hz": ["a"] * 1000, **sweep})
    assert raised.value.error_count() == 1


SHARED = "<row>" + '<c t="s"><v>0</v></c>' * 20 + "</row>"
WORKBOOKS = {
    "1048576 rows that a worksheet": lambda: workbook("<row/>" * 1_100_000),
    "more than the 1048576 rows": lambda: workbook('<row r="2000000000"/>'),
    "far more cells": lambda: workbook(f"<row>{'<c/>' * 200_000}</row>"),
    "than a real workbook": lambda: workbook(ROW, ["a"] * 50_000),
    "repeats long texts": lambda: workbook(SHARED * 30, ["a" * 30_000]),
    "longer than a cell": lambda: workbook(ROW, ["a" * 2**21]),
    "limit of 1000 sheets": lambda: workbook(ROW, sheets=1001),
    "share the same cells": lambda: workbook(ROW, sheets=10),
    "XML entities": lambda: workbook("&a;", prolog='<!DOCTYPE x [<!ENTITY a "b">]>'),
    "another method": lambda: workbook(ROW, method=zipfile.ZIP_BZIP2),
}


@pytest.mark.parametrize("cause", WORKBOOKS)
def test_a_workbook_is_bounded(cli, cause):
    Path("a.xlsx").write_bytes(WORKBOOKS[cause]())
    assert cause in cli.error("show a.xlsx")


@pytest.mark.parametrize("dimension", ["A1", "A1:XFD1048576"])
def test_a_false_dimension_and_a_stray_far_cell_change_no_row(dimension):
    data = workbook(ROW * 2 + '<row r="9"><c r="XFD9"/></row>', dimension=dimension)
    assert sheet_texts(data, "a.xlsx") == {"s0": "7000000;0.1;0.2\n" * 2 + "\n" * 7}


TEXTS = {
    "line 2: it is longer than the limit": "f,re,im\n" + "1," * 30_000,
    "600001 lines, and they are empty": "# Hz S RI R 50\n" + "\n" * 600_000,
    "comment is damaged": f"! hfmeas provenance: {'[' * 40_000}\n# Hz S RI R 50\n1 0 0\n",
}


@pytest.mark.parametrize("cause", TEXTS)
def test_text_is_bounded(tmp_path, cause):
    (tmp_path / "a.txt").write_text(TEXTS[cause])
    with pytest.raises(InputError, match=cause):
        read_sweep(tmp_path / "a.txt")


def test_json_may_be_one_long_line():
    text = json.dumps({"frequency_hz": list(range(20_000))})
    assert decode(text.encode(), "a.json") == text


def test_running_out_of_memory_is_a_plain_error(cli, monkeypatch):
    def exhaust(*arguments, **options):
        raise MemoryError

    monkeypatch.setattr("openpyxl.reader.excel.ExcelReader.read", exhaust)
    Path("a.xlsx").write_bytes(workbook(ROW))
    assert "not enough memory" in cli.error("show a.xlsx")
