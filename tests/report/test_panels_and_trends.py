import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

from hfmeas import Sweep, write_sweep
from hfmeas.report.charts.figures import Curve, frequency_figure, line_figure
from hfmeas.report.charts.marks import with_markers, with_reference

BANDS = np.concatenate([np.linspace(3.5e6, 3.8e6, 21), np.linspace(14e6, 14.35e6, 21)])
ANALYZER_PLAN = """
region = 1
[analyzer]
address = "sim:nanovna-h4"
[line]
use = "window-450:18m"
[[sweep]]
bands = ["80m", "20m"]
[repeat]
count = 2
[[limit]]
bands = ["80m", "20m"]
max_swr_line = 30
"""
DETECTOR_PLAN = """
[detector]
address = "sim:bridge"
at = "3.65MHz"
duration = "0.05s"
[repeat]
count = 2
[[limit]]
max_input_swr = 30
"""


def figures_in(path):
    page = Path(path).read_text(encoding="utf-8")
    return {f["title"]: f for f in json.loads(re.search(r'id="figures">(.*?)</script>', page)[1])}


def x_ranges(layout):
    return [axis["range"] for key, axis in layout.items() if key.startswith("xaxis")]


def test_separate_bands_get_a_panel_each_with_their_own_marks():
    figure = frequency_figure("SWR", "SWR", BANDS, [Curve("SWR", BANDS / 1e6)])
    assert x_ranges(figure.layout) == [[3.5, 3.8], [14, 14.35]]
    assert with_markers(figure, {"1": 14.1e6}).layout["shapes"][-1]["xref"] == "x2"
    held = [t for t in with_reference(figure, figure).data if t["name"] == "Held"]
    assert [(t["xaxis"], t["x"][0]) for t in held] == [("x", 3.5), ("x2", 14)]


def test_a_wide_sweep_keeps_one_axis_and_its_report_adds_the_bands(cli):
    write_sweep(Sweep(np.linspace(3e6, 8e6, 101), np.full(101, 0.2 + 0j)), "wide.s1p")
    cli("show wide.s1p -o wide.html")
    figures = figures_in("wide.html")
    assert x_ranges(figures["SWR"]["layout"]) == [[3, 8]]
    assert x_ranges(figures["SWR on each band"]["layout"]) == [[3.5, 4], [7, 7.3]]


def test_numbers_are_rounded_as_python_would():
    random = np.random.default_rng(1)
    values = random.normal(size=500) * 10.0 ** random.integers(-12, 12, 500)
    curve = Curve("", np.append(values, [0, np.nan, -np.inf]))
    drawn = line_figure("", "", "", np.arange(503.0), [curve]).data[0]["y"]
    assert drawn == [*(float(f"{value:.5g}") for value in values), 0, None, None]


@pytest.mark.parametrize(
    ("plan", "title", "log", "key"),
    [
        (ANALYZER_PLAN, "Trend: SWR on the line, 80 m", "results.csv", "swr_line"),
        (DETECTOR_PLAN, "Trend: SWR at the shack, everywhere", "readings.csv", "input_swr"),
    ],
    ids=["analyzer", "detector"],
)
def test_a_trend_shows_what_was_judged_and_its_limit_against_time(cli, plan, title, log, key):
    Path("plan.toml").write_text(plan, encoding="utf-8")
    cli("run plan.toml -o out")
    with Path("out", log).open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if float(row["frequency_hz"]) < 4e6]
    worst = [max(float(row[key]) for row in rows if row["run"] == run) for run in "12"]
    figure = figures_in("out/report.html")[title]
    judged, limit = (trace for trace in figure["data"] if "name" in trace)
    assert figure["layout"]["xaxis"]["type"] == "date"
    assert judged["x"][0][:19] == rows[0]["time"][:19].replace("T", " ")
    assert judged["y"] == pytest.approx(worst, rel=1e-3)
    assert limit["y"] == [30, 30]
