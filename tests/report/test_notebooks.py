"""What a prompt and a notebook show of the public objects."""

import inspect
import json
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest

import hfmeas
from hfmeas.jobs import reports
from hfmeas.report.charts.figures import Curve, line_figure
from hfmeas.report.charts.pictures import as_svg
from support.networks import FREQUENCY, antenna, cable, calls, function
from support.paths import ROOT

SVG = "{http://www.w3.org/2000/svg}"
HOSTILE = "<script>alert(1)</script>"
NO_RESULT = {"Chain", "ParallelLines", "Stub", "cut_line", "wavelength_on"}


@cache
def results():
    given = {n: a for n, a in calls().items() if n not in NO_RESULT and not n.startswith("write")}
    made = {name: function(name)(**arguments) for name, arguments in given.items()}
    return made | {
        "with a choke": hfmeas.impedance_symmetry(**given["impedance_symmetry"], choke_ohm=5000),
        "transient": hfmeas.transient(step_v=1, source_ohm=10, z0_ohm=50, delay_s=1e-8),
        "currents": hfmeas.current_symmetry(a_current_a=8, b_current_a=6, both_current_a=3),
    }


def test_every_result_shows_its_own_view_and_a_plot():
    kinds = set()
    for name, result in results().items():
        words, *plots = reports.outputs(result)
        assert not words["text/plain"].startswith("Table"), name
        assert plots or name in ("currents", "meter"), name
        if plots:
            assert ElementTree.fromstring(plots[0]["image/svg+xml"]).findall(f".//{SVG}text")
            assert plots[0]["application/vnd.plotly.v1+json"]["data"]
        whole = json.dumps([words, *plots], allow_nan=False)
        assert "<script" not in words["text/html"] + json.dumps(plots), name
        assert len(whole) < 300_000, name
        kinds.add((result if isinstance(result, hfmeas.Table) else result.to_table()).kind)
    assert kinds >= set(reports._VIEWS)


def test_users_text_stays_text():
    network = cable()
    network.name = HOSTILE
    coil = hfmeas.Coil(connection="series", inductance_h=1e-6)
    for result in (
        hfmeas.Sweep.from_network(network),
        hfmeas.predict(antenna(), hfmeas.Chain([coil, network])),
        hfmeas.Table({HOSTILE: HOSTILE}, {HOSTILE: np.array([HOSTILE])}),
    ):
        page = result._repr_html_()
        assert "&lt;script&gt;" in page
        assert "<script" not in page


def test_a_picture_puts_points_where_its_axes_say():
    curve = Curve(HOSTILE, np.array([1.0, 10, 100]))
    figure = line_figure("t", "x", "y", np.array([0.0, 5, 10]), [curve], log=True)
    picture = ElementTree.fromstring(as_svg(figure))
    labels = picture.findall(f"{SVG}text")
    across = {t.text: float(t.get("x")) for t in labels if t.get("text-anchor") == "middle"}
    up = {t.text: float(t.get("y")) - 4 for t in labels if t.get("text-anchor") == "end"}
    drawn = picture.find(f".//{SVG}polyline").get("points").replace(",", " ").split()
    expected = [across["0"], up["1"], (across["4"] + across["6"]) / 2, up["10"], across["10"]]
    assert list(map(float, drawn)) == pytest.approx([*expected, up["100"]], abs=0.2)
    assert labels[-1].text == HOSTILE


def test_every_public_class_has_a_short_repr():
    made, line = results(), hfmeas.catalogue_line("RG-213", length_m=20)
    parts = [
        hfmeas.Coil(connection="series", inductance_h=1e-6),
        hfmeas.Capacitor(connection="shunt", capacitance_f=1e-10),
        hfmeas.Stub(connection="shunt", line=line, end="open"),
        hfmeas.Unun(ratio=49),
    ]
    chain = hfmeas.Chain([*parts, line, cable()])
    fed = hfmeas.predict(antenna(), chain)
    dipole = hfmeas.Dipole(arm_length_m=10, height_m=9, frequencies_hz=FREQUENCY.f)
    with (
        hfmeas.open_analyzer("sim:nanovna-h4") as analyzer,
        hfmeas.open_detector("sim:bridge") as detector,
    ):
        sweep = analyzer.sweep(start_hz=1e6, stop_hz=2e6, points=11)
        reading = hfmeas.read_power(detector, duration_s=0.05)
    per_metre = {"r_ohm_per_m": 0.1, "l_h_per_m": 2e-6, "g_siemens_per_m": 0, "c_f_per_m": 7e-12}
    things = [
        *made.values(),
        *parts,
        *(analyzer, detector, reading, sweep, sweep.provenance, dipole, chain, fed.parts[0]),
        *(line, line.loss, line.tolerances, made["measure_line"].line, fed.intervals["r_ohm"]),
        *(hfmeas.AntennaTuner(), hfmeas.Tuner(), hfmeas.Standards(), hfmeas.SimulatedBench()),
        hfmeas.ColumnFormat(fields=("forward", "reflected")),
        hfmeas.DipoleModel(sweep, [], []),
        hfmeas.GeometryLine(shape="two-wire", spacing_m=0.1, diameter_m=2e-3, length_m=9),
        hfmeas.Ground(permittivity=13, siemens_per_m=0.005),
        hfmeas.Notice("negative-resistance", "word\n" * 99),
        hfmeas.ParallelLines(line),
        hfmeas.open_station(ROOT / "tests/fixtures/version-1/session"),
        hfmeas.RlgcLine(**per_metre, length_m=20),
    ]
    for name in hfmeas.__all__:
        kind = getattr(hfmeas, name)
        if inspect.isclass(kind) and not issubclass(kind, Exception):
            assert any(isinstance(thing, kind) for thing in things), name
    for text in map(repr, things):
        assert len(text) <= 110, text
        assert not any(mark in text for mark in ("\n", "array(", " at 0x")), text
    assert "241 points, 1 MHz to 61 MHz" in repr(made["feedpoint"])
    assert repr(hfmeas.Standards(load_ohm=49.9)) == "Standards(load_ohm=49.9)"
