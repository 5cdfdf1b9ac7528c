"""Makers' tables, and tables that must not be taken at their word."""

from pathlib import Path

import numpy as np
import pytest

from hfmeas import InputError, read_sweep

MHZ = np.array([7.0, 7.1, 7.2, 7.3])
LOW = np.array([40 - 30j, 45 - 10j, 50 + 10j, 55 + 30j])
HIGH = np.array([2000 - 300j, 2100 - 200j, 2200 - 100j, 2300 + 50j])


def quantities(z, reference=50, mhz=MHZ):
    """By the textbook, for the load in series between two ports as well."""
    gamma, s21 = (z - reference) / (z + reference), 2 * reference / (2 * reference + z)
    size = abs(gamma)
    return {
        "mhz": mhz,
        "hz": mhz * 1e6,
        "r": z.real,
        "x": z.imag,
        "|x|": abs(z.imag),
        "z": abs(z),
        "theta": np.angle(z, deg=True),
        "theta_rad": np.angle(z),
        "rp": 1 / (1 / z).real,
        "xp": -1 / (1 / z).imag,
        "re": gamma.real,
        "im": gamma.imag,
        "mag": size,
        "deg": np.angle(gamma, deg=True),
        "rad": np.angle(gamma),
        "db": 20 * np.log10(size),
        "rl": -20 * np.log10(size),
        "pct": 100 * size**2,
        "swr": (1 + size) / (1 - size),
        "log_im": 20 * np.log10(gamma).imag,
        "s21_re": s21.real,
        "s21_im": s21.imag,
        "s21_db": 20 * np.log10(abs(s21)),
        "s21_deg": np.angle(s21, deg=True),
        "0": 0 * mhz,
        "1": 1 + 0 * mhz,
        "gain": 2 + mhz / 7,
        "ref": reference + 0 * mhz,
    }


def rows(keys, z=LOW, reference=50, mhz=MHZ, separator=",", style=".8g"):
    known = quantities(z, reference, mhz)
    cells = zip(*(known[key] for key in keys.split()), strict=True)
    return "".join(separator.join(format(v, style) for v in row) + "\n" for row in cells)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return read_sweep(tmp_path / "a.csv", **options)

    return read


AIM = "mhz swr r x z theta mag rl pct"
MAKERS = {
    "xnec2c": (
        "mhz,zreal,zimag,zmag,zphase,vswr,s11,s11_real,s11_imag,s11_ang,gain_max,gain_max_theta\n",
        "mhz r x z theta swr db db log_im deg gain gain",
    ),
    "aim": ("", AIM),
    "antscope": ("#Frequency(MHz);R;X\n", "mhz r x"),
    "nanovna-app": ("", "hz re im s21_re s21_im 0 0 0 0"),
    "keysight": (
        "!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S11(DB),S11(DEG),S21(DB),S21(DEG)\n",
        "hz db deg s21_db s21_deg",
    ),
    "zva": ("freq,reTrc1_S11,imTrc1_S11,\n", "hz re im"),
    "zva-db": ("freq,dbTrc1_S11,angTrc1_S11,Z phase\n", "hz db deg theta"),
    "eznec": (
        '"Alt Z0: ",75\n"Freq MHz","Src #","R","X","SWR (50 ohms)","SWR (alt. Z0)"\n',
        "mhz 1 r x swr gain",
    ),
    "front-to-back": ("F/B,MHz,R,jX,SWR,Ga\n", "gain mhz r x swr gain"),
    "vnaj": (
        "Frequency(Hz),Return Loss(dB),Phase(deg),Rs,SWR,Xs,|Z|,Theta\n",
        "hz db deg r swr x z theta",
    ),
}


@pytest.mark.parametrize("z", [LOW, HIGH])
@pytest.mark.parametrize("maker", MAKERS)
def test_makers_tables(read, maker, z):
    head, keys = MAKERS[maker]
    sweep = read(head + rows(keys, z) + "END\n")
    assert sweep.frequency_hz == pytest.approx(MHZ * 1e6)
    assert sweep.impedance_ohm == pytest.approx(z, rel=1e-5)
    if "s21" in keys:
        assert sweep.s21 == pytest.approx(100 / (100 + z), rel=1e-5)


def test_a_choke_from_a_table_in_db(cli):
    head, keys = MAKERS["keysight"]
    Path("a.csv").write_text(head + rows(keys))
    point = cli.json("choke a.csv")["points"][0]
    assert (point["r_ohm"], point["x_ohm"]) == pytest.approx((40, -30), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (rows(AIM, style=".3f"), {"columns": "r-x", "frequency_unit": "MHz"}),
        (rows("hz swr r x", reference=75), {"columns": "r-x"}),
        (rows("hz swr rl r x z", reference=371), {"columns": "r-x"}),
        (rows("hz r x gain"), {"columns": "r-x"}),
        ("Frequency,S11_Magnitude,S11_Phase\n" + rows("hz db deg"), {}),
        ("MHz,re,im,|Z|\n" + rows("mhz re im z", reference=75), {}),
        ("MHz,re,im,R,X\n" + rows("mhz re im r x", reference=93), {"columns": "re-im"}),
        ("MHz,R,X,SWR\n" + rows("mhz r x swr", reference=371), {}),
        ("Z0 = 75\nMHz,re,im\n" + rows("mhz re im", reference=75), {}),
        ("MHz,re,im,Z0\n" + rows("mhz re im ref", reference=600), {}),
        ("MHz,Re S11 (75 ohm),Im S11 (75 ohm)\n" + rows("mhz re im", reference=75), {}),
        ("MHz,RL,Phase,|Z|\n" + rows("mhz rl theta z"), {}),
        ("MHz,Mag,Phase,R\n" + rows("mhz mag rad r"), {}),
        ("MHz,Cable loss (dB),Level (dB),RL,Phase\n" + rows("mhz gain gain rl deg"), {}),
        ("MHz,Real,Imag,SWR\n" + rows("mhz r x swr"), {}),
        ("MHz,Imag,Real\n" + rows("mhz x r"), {"columns": "r-x"}),
        ("MHz,|Z|,Z phase (rad)\n" + rows("mhz z theta_rad"), {}),
        ("MHz,R (kohm),X (kohm)\n" + rows("mhz r x", LOW / 1000), {}),
        ("MHz,R,|X|,Theta\n" + rows("mhz r |x| theta"), {}),
        ("MHz,Rs,Xs,Phase\n" + rows("mhz r |x| deg"), {}),
        ("MHz,R,X\n" + rows("mhz r x swr"), {}),
        ("Freq MHz R X SWR\n" + rows("mhz r x swr", separator=" "), {}),
        ("Dipole at 12 m\nMHz,R,X\n" + rows("mhz r x") + "Measured on 3 May by me\n", {}),
        ("MHz,R,X,SWR\n7,40,-30,2.1\n7.1,45,-10,1.3\n7.2,50,10,1.2\n7.3,55,30,1.7\n", {}),
    ],
)
def test_the_other_columns_settle_the_reading(read, text, options):
    assert read(text, **options).impedance_ohm == pytest.approx(LOW, rel=1e-5)


def test_an_swr_at_the_end_of_its_scale_is_no_contradiction(read):
    text = "MHz,R,X,SWR\n" + rows("mhz r x", HIGH).replace("\n", ",20\n")
    assert read(text).impedance_ohm == pytest.approx(HIGH)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("MHz,X,R,SWR\n" + rows("mhz r x swr", LOW + 40j), {}, "'R' and 'X'.* with 'SWR'"),
        ("MHz,R,X,Theta\n" + rows("mhz r x", LOW).replace("\n", ",-36.87\n"), {}, "line 5"),
        ("MHz,re,im,SWR\n" + rows("mhz db log_im swr", HIGH), {}, "with 'SWR'"),
        (MAKERS["xnec2c"][0] + rows(MAKERS["xnec2c"][1]), {"columns": "re-im"}, "'s11_real'"),
        (rows(AIM), {"columns": "re-im"}, "an AIM's columns"),
        (rows("hz swr r x", reference=450), {"columns": "r-x"}, "3 and 4 as r-x"),
        (rows("hz swr z theta"), {"columns": "r-x"}, "columns 3 and 4 as z-deg"),
        ("MHz,SWR,R\n" + rows("mhz swr r"), {"columns": "r-x"}, "suit r-x"),
        ("MHz,R,|X|\n" + rows("mhz r |x|"), {"columns": "r-x"}, "hfmeas.meter"),
        ("MHz,Real,Imag\n" + rows("mhz r x"), {}, "too large for S11"),
        ("MHz,Mag,Phase\n" + rows("mhz mag rad"), {}, "degrees or in radians"),
        ("MHz,dB,Phase (deg)\n" + rows("mhz db 0"), {}, "no phase"),
        ("MHz,Gain (dB),Phase (deg)\n" + rows("mhz db deg"), {}, "cannot tell"),
        ("! Stimulus(Hz), S11 [Log Mag]\n" + rows("hz db 0", HIGH), {}, "no phase"),
        ("! Stimulus(Hz), S11 [SWR]\n" + rows("hz swr 0"), {"columns": "re-im"}, "no phase"),
        ("! Stimulus(Hz), S11 [Smith R+jX]\n" + rows("hz r x", LOW / 50), {}, "`columns="),
        ("7e6,-0.6,0\n", {}, "no phase"),
        ("R,X,SWR,Hz\n" + rows("r x swr gain hz"), {}, "4 headings above 5 columns"),
        ("Hz,R,X\n" + rows("hz gain r x"), {}, "3 headings above 4 columns"),
    ],
)
def test_a_doubtful_table_is_refused(read, text, options, words):
    with pytest.raises(InputError, match=words):
        read(text, **options)


@pytest.mark.parametrize("head", ["", "MHz,re,im\n", "My dipole\n\nMHz,re,im\n"])
@pytest.mark.parametrize(
    "spoilt",
    ["about 7.000,0.5,0.5", "7MHz,a,b", "nan,nan,nan", "#N/A,#N/A,#N/A", "7,,", "7,?,?", "x,y,0.1"],
)
def test_a_spoilt_first_or_last_row_is_named(read, head, spoilt):
    sound, above = rows("mhz re im"), head.count("\n")
    with pytest.raises(InputError, match=f"line {above + 1}:"):
        read(f"{head}{spoilt}\n{sound}", frequency_unit="MHz")
    with pytest.raises(InputError, match=f"line {above + 5}:"):
        read(f"{head}{sound}{spoilt}\n", frequency_unit="MHz")


def test_a_model_with_two_sources_asks_which(cli, read):
    both = zip(rows("mhz 1 r x").split(), rows("mhz r x", HIGH).split(), strict=True)
    body = "".join(f"{one}\n{two.replace(',', ',2,', 1)}\n" for one, two in both)
    Path("b.txt").write_text('"Freq MHz","Src #","R","X"\n' + body)
    assert "source 1, 2. Which one?" in cli.error("show b.txt")
    assert "source 1, 2" in cli.error("show b.txt --sheet 3")
    assert cli.json("show b.txt --sheet 2")["points"][0]["r_ohm"] == pytest.approx(2000)
    with pytest.raises(InputError, match="line 3: 7000000 Hz is on line 2 too"):
        read("MHz,Wire,R,X\n" + body)


@pytest.mark.parametrize("head", ["Hz,re,im\n", "# Hz S RI R 50\n"])
def test_repeats_merge_only_within_noise(read, head):
    rng, index = np.random.default_rng(1), np.r_[0:51, 50:101]
    gamma = 0.5 * np.exp(0.05j * index) + rng.normal(0, 0.01, (102, 2)) @ [1, 1j]

    def text():
        points = zip(index, gamma, strict=True)
        return head + "".join(f"{7e6 + 1e4 * n},{g.real},{g.imag}\n" for n, g in points)

    assert read(text()).s11[50] == pytest.approx(gamma[50:52].mean())
    gamma[51] += 0.2
    with pytest.raises(InputError, match="line 53: 7500000 Hz is on line 52 too"):
        read(text())


def resonances(mhz):
    detuning = mhz / 7.13 - 7.13 / mhz
    return {"series": 60 + 600j * detuning, "parallel": 3000 / (1 + 12j * detuning)}


@pytest.mark.parametrize("kind", ["series", "parallel"])
@pytest.mark.parametrize(("points", "noise"), [(15, 0), (101, 0), (401, 0.01)])
def test_an_x_that_bounces_off_zero_has_lost_its_sign(read, kind, points, noise):
    mhz = np.linspace(6.5, 7.7, points)
    z = resonances(mhz)[kind] * (1 + np.random.default_rng(2).normal(0, noise, points) * 1j)
    unsigned = rows("mhz r |x| swr", z, mhz=mhz)
    for text, options in (("MHz,R,X,SWR\n", {}), ("", {"columns": "r-x", "frequency_unit": "MHz"})):
        with pytest.raises(InputError, match=r"no sign.* 7\.[01]\d* MHz.*hfmeas.meter"):
            read(text + unsigned, **options)
    assert len(read("MHz,R,X signed,SWR\n" + unsigned)) == points


@pytest.mark.parametrize("seed", range(12))
def test_an_x_that_is_truly_positive_is_read(read, seed):
    rng = np.random.default_rng(seed)
    mhz = np.linspace(2, 30, rng.choice([21, 101, 301]))
    ripple = rng.uniform(5, 40) * (1.01 + np.sin(mhz / rng.uniform(1.5, 8) + seed))
    z = 50 + 1j * (ripple + rng.choice([0, 3]) * mhz)
    assert read("MHz,R,X\n" + rows("mhz r x", z, mhz=mhz)).impedance_ohm == pytest.approx(z)


def test_meter_takes_no_swr_for_r(cli):
    Path("a.csv").write_text(rows(AIM))
    assert "shows the sign of X" in cli.error("meter a.csv --columns r-x --frequency-unit MHz")


def test_an_admittance_is_not_taken_for_an_impedance(cli):
    Path("y.csv").write_text("MHz,G (mS),B (mS)\n7.0,16,12\n7.1,21.2,4.7\n")
    assert "headings suit r-x" in cli.error("show y.csv --columns r-x")
    Path("both.csv").write_text("MHz,G (mS),B (mS),R,X\n7.0,16,12,40,-30\n7.1,21.2,4.7,45,-10\n")
    point = cli.json("show both.csv")["points"][0]
    assert (point["r_ohm"], point["x_ohm"]) == pytest.approx((40, -30))
