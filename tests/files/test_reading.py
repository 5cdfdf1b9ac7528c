"""Files as people have them. Each quirk has a small sample of our own."""

import io
import json
import zipfile

import numpy as np
import pytest
from openpyxl import Workbook
from skrf.io import Touchstone

from hfmeas import InputError, read_calibration, read_sweep
from hfmeas.files import text
from hfmeas.files.foreign import rows

HZ, Z = np.array([3.5e6, 7.05e6, 14.15e6]), np.array([25 - 40j, 100 + 10j, 60.5 + 0.25j])
S = (Z - 50) / (Z + 50)
DB, DEG = 20 * np.log10(abs(S)), np.angle(S, deg=True)


def table(*columns, separator=" ", ending=""):
    return "".join(
        separator.join(f"{v:.12g}" for v in row) + ending + "\n"
        for row in zip(*columns, strict=True)
    )


RI = table(HZ, S.real, S.imag)
RX = table(HZ / 1e6, Z.real, Z.imag, separator=",")
S75, Y = (Z - 75) / (Z + 75), 1 / Z
VERSION_2 = (
    "[Version] 2.0\n# MHz {} RI\n[Number of Ports] 1\n[Reference]\n20\n[Network Data]\n{}[End]\n"
)
SAMPLES = {
    "ri.s1p": "# Hz S RI R 50\n" + RI,
    "db.S1P": "!Freq\tS11\n#  khz  s  db  r 50.00\n" + table(HZ / 1e3, DB, DEG, separator="\t"),
    "defaults.s1p": "#\n" + table(HZ / 1e9, abs(S), DEG, ending=" ! remark"),
    "75.s1p": "# MHz S RI R 75\n" + table(HZ / 1e6, S75.real, S75.imag),
    "z.s1p": "# Hz Z RI R 75\n" + table(HZ, Z.real / 75, Z.imag / 75),
    "y.s1p": "# Hz Y RI R 75\n" + table(HZ, Y.real * 75, Y.imag * 75),
    "z.ts": VERSION_2.format("Z", table(HZ / 1e6, Z.real, Z.imag)),
    "y.ts": VERSION_2.format("Y", table(HZ / 1e6, Y.real, Y.imag)),
    "nine.s1p": "# Hz S RI R 50\n" + table(HZ, S.real, S.imag, ending=" 1e-5 0 0 0 0 0"),
    "wrapped.s2p": "# Hz S RI R 50\n" + table(HZ, S.real, S.imag, ending=" 1 0\n 1 0 0 0"),
    "noise.s2p": "# Hz S RI R 50\n"
    + table(HZ, S.real, S.imag, ending=" 1 0 1 0 0 0")
    + "4e6 1 .5 9 .3\n",
    "scpi.s1p": f"BEGIN\n#41234!Agilent N9923A\n# Hz S RI R 50\n{RI}\nEND\n",
    "comma.s1p": "# Hz S RI R 50,0\n" + RI.replace(".", ","),
    "joined.s1p": "# Hz S RI R 50\n"
    + table(HZ[[0, 1, 1, 2]], (S[[0, 1, 1, 2]] + [0, 0.002, -0.002, 0]).real, S.imag[[0, 1, 1, 2]]),
    "falling.s1p": "# Hz S RI R 50\n" + table(HZ[::-1], S.real[::-1], S.imag[::-1]),
    "touchstone.txt": "# Hz S RI R 50\n" + RI,
    "bare.txt": RI,
    "rs.csv": "freq[Hz];re:Trc1_S11;im:Trc1_S11;\n"
    + table(HZ, S.real, S.imag, separator=";", ending=";"),
    "zvr.asc": "\n ZVR, 2.05\n\n stimulus-start ; stimulus-stop ; stimulus-unit ; impedance-ohm\n"
    " 3.5 ; 14.15 ; MHz ; 75\n\n"
    " freq ; reS11 ; imS11\n" + table(HZ / 1e6, S75.real, S75.imag, separator=" ; "),
    "vnaj.csv": "Frequency(Hz),Return Loss(dB),Phase(deg),Rs,SWR,Xs\n"
    + "".join(f"{f:.0f},0,0,{z.real},?,{z.imag}\n" for f, z in zip(HZ, Z, strict=True)),
    "loss.csv": "Frequency (Hz),Return loss (dB),Phase (deg)\n"
    + table(HZ, -DB, DEG, separator=","),
    "polar.csv": "f/MHz,|Z| (ohm),Phase Z (deg)\n"
    + table(HZ / 1e6, abs(Z), np.angle(Z, deg=True), separator=","),
    "titled.csv": "My doublet, 2024\n\nFREQUENCY (MHZ),R (Ω),X (Ω)\n\n" + RX + ",,\nend of data\n",
    "german.csv": "Frequenz [MHz];R;X\n" + RX.replace(",", ";").replace(".", ","),
    "quoted.csv": '"Freq MHz","R","X"\n'
    + "".join('"' + r.replace(",", '","').replace(".", ",") + '"\n' for r in RX.split()),
    "reordered.tsv": "X\tnote\tR\tMHz\n"
    + "".join(f"{z.imag}\tdry day\t{z.real}\t{f / 1e6}\n" for f, z in zip(HZ, Z, strict=True)),
}


def read(tmp_path, name, content, **options):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_sweep(tmp_path / name, **options)


def is_the_sample(sweep):
    return sweep.frequency_hz.tolist() == HZ.tolist() and sweep.impedance_ohm == pytest.approx(Z)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    ("encoding", "newline"),
    [
        ("utf-8", "\n"),
        ("utf-8-sig", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-16-be", "\r"),
        ("cp1252", "\r\n"),
    ],
)
def test_every_form_gives_the_same_sweep(tmp_path, name, encoding, newline):
    assert is_the_sample(
        read(tmp_path, name, SAMPLES[name].replace("\n", newline).encode(encoding, "replace"))
    )


def workbook(**sheets):
    book, stream = Workbook(), io.BytesIO()
    for title, content in sheets.items():
        sheet = book.create_sheet(title)
        for row in content:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


SHEET = [
    ["Doublet"],
    [],
    [None, "MHz", "R", "X"],
    *([None, f / 1e6, z.real, z.imag] for f, z in zip(HZ, Z, strict=True)),
]


def test_workbooks(tmp_path):
    assert is_the_sample(read(tmp_path, "a.xlsx", workbook(notes=[["hello"]], dry=SHEET)))
    with pytest.raises(InputError, match="`sheet`"):
        read(tmp_path, "a.xlsx", workbook(dry=SHEET, wet=SHEET))
    assert is_the_sample(read_sweep(tmp_path / "a.xlsx", sheet="wet"))


@pytest.mark.parametrize("order", ["12_21", "21_12"])
def test_two_ports_agree_with_scikit_rf(tmp_path, order):
    content = f"[Version] 2.0\n# Hz Z RI\n[Number of Ports] 2\n[Two-Port Data Order] {order}\n"
    content += "[Number of Frequencies] 1\n[Reference] 50 75\n"
    content += "[Network Data]\n1e6 60 5 20 1 30 2 90 -7\n[End]\n"
    sweep = read(tmp_path, "a.ts", content)
    theirs = Touchstone(tmp_path / "a.ts").get_sparameter_arrays()[1][0]
    assert [sweep.s11[0], sweep.s21[0]] == pytest.approx(theirs[:, 0])


@pytest.mark.parametrize(
    ("content", "option", "settled"),
    [
        ("Frequency,R,X\n" + RX, "`frequency_unit`", {"frequency_unit": "MHz"}),
        (table(HZ, Z.real, Z.imag), "`columns=", {"columns": "r-x"}),
        ("f,a,b\n" + table(HZ, DB, DEG, separator=","), "`columns=", {"columns": "db-deg"}),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(tmp_path, content, option, settled):
    with pytest.raises(InputError, match=option):
        read(tmp_path, "a.csv", content)
    assert is_the_sample(read_sweep(tmp_path / "a.csv", **settled))


LONG = "# Hz S RI R 50\n" + "".join(f"{n}000000 1.250E-001 2.500E-002\n" for n in range(1, 9))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.s1p", LONG[:-12], "line 9: expected 3 values, found 2. The file seems to be cut off"),
        ("a.s1p", LONG[:-7], "line 9: the file seems to be cut off"),
        ("a.s1p", "! hfmeas points: 20\n" + LONG, "line 10: the file ends after 8 of the 20"),
        (
            "a.s1p",
            LONG.replace("3000000 1.250E-001", "3000000 nan"),
            "line 4: 'nan' is not a number",
        ),
        ("a.s1p", LONG + "500 0 0\n", "line 10: the frequency falls"),
        ("a.s1p", LONG + "\0\0\0", "line 10: this is not text"),
        ("a.s1p", LONG.replace("RI", "XY"), "line 1: cannot read"),
        ("a.s1p", "# Hz S RI R 50\n", "no data rows"),
        ("a.s4p", LONG, "one- or two-port"),
        ("a.csv", "MHz,R,X\n3.5,25,-40\n7,,10\n14,60,1\n", "line 3"),
        ("a.csv", "MHz,R,X\n#DIV/0!,25,-40\n7,1,10\n", "line 2: '#DIV/0!'"),
        ("a.txt", "about 0.1 0.2\n7e6 0.1 0.1\n", "line 1"),
        ("a.csv", "MHz;R;X\n3.5;25.5;-40\n7;1,138;10\n", "mixes decimal points and commas"),
        ("a.csv", "MHz,R,|X|\n" + RX, "cannot tell"),
        ("a.csv", "MHz,SWR\n3.5,2\n7,3\n", "no complex S11"),
        ("a.csv", "Frequency, Formatted Data, Formatted Data\n1e9, -0.3, 0\n", "no complex S11"),
        (
            "a.csv",
            "Meas Type,S21\nFrequency,Formatted Data\n1e5,1\n2e5,1\nTrace B\n1e5,3\n",
            "no complex S11",
        ),
        ("a.csv", "MHz,R,X\n" + "1.40E+01,5,5\n" * 3 + "1.41E+01,5,5\n", "more digits"),
        ("a.xlsx", workbook(dry=SHEET)[:-200], "damaged or cut off"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(99), "Save it as"),
        ("a.s1p", b"", "empty"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, name, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, name, content)


def test_limits_are_enforced_before_the_work(tmp_path, monkeypatch):
    with (tmp_path / "big.s1p").open("wb") as stream:
        stream.truncate(text.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 512 MiB"):
        read_sweep(tmp_path / "big.s1p")
    with pytest.raises(InputError, match="limit of 2000000 points"):
        read(tmp_path, "many.s1p", "# Hz S RI R 50\n" + "1 0 0\n" * (rows.MAX_POINTS + 1))
    monkeypatch.setattr("hfmeas.files.foreign.workbook_limits.MAX_FILE_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(2**21))
    with pytest.raises(InputError, match="unpacks to more"):
        read_sweep(tmp_path / "bomb.xlsx")


@pytest.mark.parametrize("extra", ["", " 0 0 0 0 0 0"])
def test_a_saver_calibration_whose_header_names_more_than_its_rows_hold(cli, tmp_path, extra):
    header = "# Calibration data for NanoVNA-Saver\n! kit\n"
    header += "# Hz ShortR ShortI OpenR OpenI LoadR LoadI ThroughR ThroughI\n"
    (tmp_path / "a.cal").write_text(
        header + "".join(f"{f:.0f} -0.4 0 0.6 0 0.1 0{extra}\n" for f in HZ)
    )
    raw = read(tmp_path, "raw.txt", table(HZ, 0.1 + 0.5 * S.real, 0.5 * S.imag))
    assert is_the_sample(read_calibration(tmp_path / "a.cal").apply(raw))
    assert len(cli.json("show a.cal")["points"]) == 3


def test_every_real_file_reads_to_its_listed_values(cli, real_data):
    refusals = {"cal12to30D120222.cal": "short and the open read nearly alike"}
    refusals |= dict.fromkeys(("keysight_VNA.CSV", "siglent_S21.csv"), "no complex S11")
    for name, listed in json.loads((real_data / "files.json").read_text()).items():
        if words := refusals.get(name.partition("/")[2]):
            assert words in cli.error("show", real_data / name)
            continue
        points = cli.json("show", real_data / name)["points"]
        assert (len(points), points[0]["frequency_hz"]) == (listed["points"], listed["first_hz"]), (
            name
        )
        if listed["first_z_ohm"]:
            found = [points[0]["r_ohm"], points[0]["x_ohm"]]
            assert found == pytest.approx(listed["first_z_ohm"], rel=1e-6, abs=1e-6), name
