"""Messages refer to fields, which each front end words for itself."""

import ast
import json
import re

import pytest

import hfmeas
from support.paths import ROOT, source_files
from support.sweeps import COAX, open_and_short, swept, write_bench_files

FLAG = re.compile(r"(?<![\w-])(?:--[a-z][a-z0-9-]*|-o\b)")
FRONT_ENDS = ("hfmeas/cli/", "hfmeas/pytest_plugin.py")
DECLARING = ("hfmeas/jobs/", "hfmeas/plans/", "hfmeas/live/")
# Those of pip and of rigctld.
OTHER_PROGRAMS = {"--force-reinstall", "--vfo"}
MARKER = re.compile("[\ufdd0\ufdd1]")


def flags_named(name, source):
    """Each as (line, flag). Where requests are declared, a string may consist of flags alone."""
    tree = ast.parse(source)
    pieces = {p for node in ast.walk(tree) if isinstance(node, ast.JoinedStr) for p in node.values}
    for node in ast.walk(tree):
        if not (isinstance(node, ast.Constant) and isinstance(node.value, str)):
            continue
        if node in pieces and re.search(r"(?<![\w-])--$", node.value):
            yield node.lineno, "--"
        is_bare = node not in pieces and not FLAG.sub("", node.value).strip()
        if not (is_bare and name.startswith(DECLARING)):
            flags = FLAG.findall(node.value)
            yield from ((node.lineno, flag) for flag in flags if flag not in OTHER_PROGRAMS)


@pytest.mark.parametrize(
    ("name", "source", "flags"),
    [
        ("hfmeas/jobs/a.py", 'option("--output -o")', []),
        ("hfmeas/jobs/a.py", 'fail("Leave out -o, or give --z0.")', ["-o", "--z0"]),
        ("hfmeas/jobs/a.py", 'f"--at {frequency}"', ["--at"]),
        ("hfmeas/jobs/a.py", 'f"Give --{end}."', ["--"]),
        ("hfmeas/line/a.py", 'wanted = ["--length"]', ["--length"]),
        ("hfmeas/line/a.py", '"A cut-off of -3 dB; ---"', []),
    ],
)
def test_the_search_tells_a_message_from_a_declaration(name, source, flags):
    assert [flag for _, flag in flags_named(name, source)] == flags


def test_no_string_below_the_front_ends_names_a_flag():
    files = {path.relative_to(ROOT).as_posix(): path for path in source_files()}
    named = [
        f"{name}:{line}: {flag}"
        for name, path in files.items()
        if not name.startswith(FRONT_ENDS)
        for line, flag in flags_named(name, path.read_text(encoding="utf-8"))
    ]
    assert not named, "Refer to the field with `ref`:\n" + "\n".join(named)


def test_text_in_results_is_worded_for_python():
    bench = hfmeas.SimulatedBench({"line": COAX})
    measured = hfmeas.measure_line(**open_and_short(bench), length_m=15)
    assert "give `expected_z0_ohm` to check" in measured.to_table().summary["intervals_leave_out"]
    line = hfmeas.DatasheetLine(z0_ohm=50, velocity_factor=0.66, length_m=15)
    result = hfmeas.feedpoint(swept(bench, "antenna"), line)
    assert "have `hfmeas.run_station()` retake" in result.advice
    assert "give `length_tolerance`." in result.to_table().summary["advice"]


def test_text_in_results_and_files_is_worded_for_the_terminal(cli, tmp_path):
    write_bench_files({"line": COAX})
    measure = "line measure --open open.s1p --short short.s1p"
    assert "give --z0 to check" in cli.json(measure)["summary"]["intervals_leave_out"]
    cli.json(f"{measure} --z0 450 -o line.json -o line.html")
    stored = json.dumps(json.loads((tmp_path / "line.json").read_text("utf-8")), ensure_ascii=False)
    assert "hfmeas line measure --load FILE --load-z OHMS" in stored
    assert not MARKER.search(stored + (tmp_path / "line.html").read_text("utf-8"))
    advice = cli.json("feedpoint antenna.s1p --line RG-213:15m")["summary"]["advice"]
    assert advice.endswith('have hfmeas station run retake the step "unplugged".')
