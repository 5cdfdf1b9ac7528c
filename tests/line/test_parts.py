"""Lines as papers give them, and the parts of a chain. N9, N10 and N12 are published cases."""

from dataclasses import replace

import numpy as np
import pytest

from hfmeas import InputError, Sweep, feedpoint, measure_line, predict
from hfmeas.files.feeds.entries import parse_feed, store_feed, typed_line
from hfmeas.files.own.lines import write_line
from hfmeas.jobs.inputs.feed import with_tolerances
from hfmeas.line.chain import Chain
from hfmeas.line.lengths import cut_line
from hfmeas.line.nominal.rlgc import RlgcLine
from hfmeas.line.parts.reactive import Coil

RLGC = "0.1356,1.9252uH,0.6603uS,6.828pF"
N9 = RlgcLine(
    r_ohm_per_m=0.1356,
    l_h_per_m=1.9252e-6,
    g_siemens_per_m=0.6603e-6,
    c_f_per_m=6.828e-12,
    length_m=20,
)
SAMPLE = "line measure --open 49.776-j6118.26 --short 0.27350+j46.0814 --at 1.9MHz --length 2m"
LOSSLESS = "rlgc:0,250nH,0,100pF"  # 50 ohm, 2e8 m/s


def sweep(ohm, hz):
    hz = np.atleast_1d(hz)
    return Sweep.from_impedance(hz, np.full(hz.shape, ohm, dtype=complex))


def point(cli, arguments):
    return cli.json(f"predict {arguments}")["points"][0]


def shack_ohm(row):
    return complex(row["input_r_ohm"], row["input_x_ohm"])


def measured(length_m):
    hz = np.linspace(1e6, 30e6, 101)
    line = replace(N9, length_m=length_m, at_hz=1.9e6)
    z0, tanh = line.z0_at(hz), np.tanh(line.propagation_at(hz))
    return measure_line(
        open=sweep(z0 / tanh, hz), short=sweep(z0 * tanh, hz), length_m=length_m
    ).line


@pytest.mark.parametrize("figures", [RLGC, "tan=0.0059,1.9252uH,tan=0.0081,6.828pF"])
@pytest.mark.parametrize(("load", "loss_db"), [(10 - 570j, 2.107), (10 + 570j, 2.480)])
def test_n9(cli, figures, load, loss_db):
    row = point(cli, f"--z 10{load.imag:+}j --at 1.9MHz --rlgc {figures} --length 20m")
    assert complex(row["z0_r_ohm"], row["z0_x_ohm"]) == pytest.approx(531.0 + 0.584j, abs=0.02)
    assert row["total_loss_db"] == pytest.approx(loss_db, abs=0.001)
    assert predict(sweep(load, 1.9e6), N9).total_loss_db == pytest.approx(loss_db, abs=0.001)


def test_constant_r_and_g_are_doubted_over_a_span():
    wide = sweep(500, [1.9e6, 7.6e6])
    assert "constant-loss" in [notice.code for notice in predict(wide, N9).warnings]
    scaled = predict(wide, replace(N9, at_hz=1.9e6))
    assert not scaled.warnings
    expected = 8.686 * 20 * (2 * 0.1356 / 531 + 4 * 0.6603e-6 * 531) / 2
    assert scaled.matched_loss_db[1] == pytest.approx(expected, rel=1e-3)


def test_n10(cli):
    cli.json(f"{SAMPLE} -o sample.json")
    row = point(cli, "--z 10-j570 --at 1.9MHz --line sample.json:20m")
    assert shack_ohm(row) == pytest.approx(7.561 + 23.79j, abs=0.01)
    assert row["total_loss_db"] == pytest.approx(2.107, abs=0.001)
    typed = measure_line(
        open=sweep(49.776 - 6118.26j, 1.9e6), short=sweep(0.2735 + 46.0814j, 1.9e6), length_m=2
    )
    result = predict(sweep(10 - 570j, 1.9e6), cut_line(typed.line, 20))
    assert result.input_impedance_ohm == pytest.approx(7.561 + 23.79j, abs=0.01)
    widths = []
    for length in ("2m", "20m"):
        row = point(cli, f"--z 531 --at 1.9MHz --line sample.json:{length}")
        widths.append(row["total_loss_high_db"] - row["total_loss_db"])
    assert widths[1] > 5 * widths[0]
    assert "leave out --length" in cli.error(
        "predict --z 50 --at 1.9MHz --line sample.json --length 20m"
    )


def test_a_swept_sample_gives_the_long_line_with_wider_intervals():
    antenna = sweep(200 - 300j, [3.6e6, 14e6])
    truth = predict(antenna, replace(N9, at_hz=1.9e6))
    results = [predict(antenna, cut_line(measured(length_m), 20)) for length_m in (4, 20)]
    assert results[0].input_impedance_ohm == pytest.approx(truth.input_impedance_ohm, rel=1e-3)
    sample, whole = (result.intervals["input_x_ohm"] for result in results)
    assert np.all(sample.high - sample.low > whole.high - whole.low)


def test_a_path_that_is_not_uniform_cannot_be_cut():
    hz = np.linspace(1e6, 30e6, 101)
    a, b, c, d = parse_feed(["RG-213:5m", "L600:8m"]).evaluate(hz).abcd
    path = measure_line(open=sweep(a / c, hz), short=sweep(b / d, hz), length_m=13).line
    with pytest.raises(InputError) as refusal:
        cut_line(path, 20)
    assert refusal.value.code == "non-uniform-line"


def test_n12(cli):
    line = typed_line(600, 0.92, "0.074dB/100m@1.9MHz", 20)
    write_line(line, "l600.json")
    row = point(cli, "--z 7.5-j573 --at 1.91MHz --line l600.json --line series:47.75uH,q=100")
    published = pytest.approx([0.496, 2.465], abs=0.002)
    assert [row["part_1_loss_db"], row["part_2_loss_db"]] == published
    coil = Coil(connection="series", inductance_h=47.75e-6)
    result = predict(sweep(7.5 - 573j, 1.91e6), Chain([line, coil]))
    assert [part.loss_db[0] for part in result.parts] == published
    assert result.total_loss_db == pytest.approx(sum(part.loss_db for part in result.parts))


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        ("series:short:LINE:45deg", 100 + 50j),
        ("series:open:LINE:0.125wl", 100 - 50j),
        ("shunt:open:LINE:2.5m", 1 / (1 / 100 + 1j / 50)),
        ("shunt:short:LINE:90deg@20MHz", 1 / (1 / 100 - 1j / 50)),
        ("shunt:100pF,q=1e9", 1 / (1 / 100 + 2j * np.pi * 1e-3)),
        ("parallel:2:LINE:90deg", 25**2 / 100),
        ("unun:49,l=1H,k=1,q=1e12", 100 / 49),
        ("tuner:75", 75),
    ],
)
def test_parts_behind_half_a_wave(cli, part, expected):
    feed = f"--line {LOSSLESS}:0.5wl --line {part.replace('LINE', LOSSLESS)}"
    assert shack_ohm(point(cli, f"--z 100 --at 10MHz {feed}")) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("line", ["--z0 50 --vf 0.66 --loss 0", f"--line {LOSSLESS}"])
def test_a_quarter_wave_inverts(cli, line):
    assert shack_ohm(point(cli, f"--z 100 --at 7MHz {line} --length 90deg")) == pytest.approx(25)


def test_a_tuner_matches_with_no_more_loss_than_the_low_pass_of_n11(cli):
    row = point(cli, f"--z 99+j750 --at 3.6MHz --line {LOSSLESS}:10m --line tuner")
    assert shack_ohm(row) == pytest.approx(50)
    assert 0 < row["part_2_loss_db"] <= 0.6195


def test_parallel_lines_have_the_intervals_of_one_of_half_the_impedance():
    antenna = sweep(30 + 20j, 7e6)
    feeds = f"parallel:2:{LOSSLESS}:9m", "rlgc:0,125nH,0,200pF:9m"

    lines = [with_tolerances(parse_feed([feed]), {"length": 0.01}) for feed in feeds]
    pair, one = (feedpoint(antenna, line).intervals["x_ohm"] for line in lines)
    assert (pair.low, pair.high) == (
        pytest.approx(one.low, rel=1e-4),
        pytest.approx(one.high, rel=1e-4),
    )


def test_every_part_survives_storing(cli, tmp_path):
    cli.json(f"{SAMPLE} -o sample.json")
    entries = ["parallel:2:RG-213:3m", "unun:9", f"rlgc:{RLGC}@2MHz:4m", "sample.json:7m"]
    entries += ["shunt:open:RG-58:30deg@2MHz", "series:1nF", "tuner:450,ql=80", "shunt:20uH,q=50"]
    feed = parse_feed(entries)
    again = parse_feed(store_feed(feed, tmp_path), folder=tmp_path)
    first, second = (predict(sweep(40 - 90j, 1.9e6), line).to_table() for line in (feed, again))
    assert first.to_dict() == second.to_dict()


@pytest.mark.parametrize(
    ("feed", "cause"),
    [
        ("--rlgc 0.1,2uH,7pF --length 2m", "four values"),
        ("--rlgc 0.04,0.59uH,0,2.1pF --length 2m", "per metre"),
        (f"--rlgc {RLGC}", "How long"),
        (f"--rlgc {RLGC} --line RG-213:2m", "leave out --line"),
        ("--line RG-213:2m --line series:47", "Write it like"),
        ("--line RG-213:2m --line shunt:open:RG-213", "A stub needs"),
        ("--line parallel:1:RG-213:2m", "2 or more"),
        ("--line RG-213:2m --length 90deg", "length of its own"),
        ("--line RG-213:2m --line tuner", "only in hfmeas predict"),
    ],
)
def test_bad_entries_are_explained(cli, feed, cause):
    assert cause in " ".join(cli.error(f"feedpoint --z 50 --at 7MHz {feed}").split())
