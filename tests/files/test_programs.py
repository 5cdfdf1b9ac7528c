"""Programs' own formats, each written here from its description."""

import json
import subprocess

import numpy as np
import pytest
import skrf
from skrf.media import DefinedGammaZ0

import hfmeas
from hfmeas.files.sweeps import read_network
from support.sweeps import impedances
from support.tools import program

MHZ = [7.0, 7.1, 7.2, 7.3]
OHMS = np.array([40 - 30j, 45 - 10j, 50 + 10j, 55 + 30j])
S11 = (OHMS - 50) / (OHMS + 50)
S21 = 100 / (100 + OHMS)


def antscope():
    points = [{"fq": f, "r": z.real, "x": z.imag} for f, z in zip(MHZ, OHMS, strict=True)]
    return json.dumps({"DotsNumber": 4, "Measurements": points}, indent=4) + "\n"


def aim():
    scan, graph = [110, 3, 7, 7.3, 0.1], [7, 7.3, 10, 1000, 100, 22.5, 0, 0, 0.5, 1]
    header = map(str, scan + graph)
    swr = (1 + abs(S11)) / (1 - abs(S11))
    values = np.column_stack([swr, OHMS.real, OHMS.imag, abs(OHMS), np.angle(OHMS)]).ravel()
    return "\n".join(["01-02-20 10:00:00", *header, '"40 m"', *(f"{v:.9f}" for v in values), ""])


def citifile(arrays=None, frequencies=None, name="DATA", form="RI"):
    arrays = arrays or {"S[1,1]": S11}
    listed = "".join(f"{f * 1e6:.0f}\n" for f in MHZ)
    pair = {
        "RI": lambda v: (v.real, v.imag),
        "MAGANGLE": lambda v: (abs(v), np.degrees(np.angle(v))),
        "DBANGLE": lambda v: (20 * np.log10(abs(v)), np.degrees(np.angle(v))),
    }[form]
    return (
        f"CITIFILE A.01.00\n#NA VERSION HP8753D.06.14\nNAME {name}\nVAR FREQ MAG 4\n"
        + "".join(f"DATA {array} {form}\n" for array in arrays)
        + (frequencies or f"VAR_LIST_BEGIN\n{listed}VAR_LIST_END\n")
        + "".join(
            "BEGIN\n" + "".join("{:.8E},{:.8E}\n".format(*pair(v)) for v in values) + "END\n"
            for values in arrays.values()
        )
    )


def fortran_nec(megahertz=MHZ, cards=""):
    """FORMAT(2(1X,I5),1P,9E12.5), in which a minus sign touches the column before."""
    text = f"   NUMERICAL ELECTROMAGNETICS CODE (NEC-2D)\n\n{cards}"
    for f, z in zip(megahertz, OHMS, strict=True):
        parts = [part for v in (1 + 0j, 1 / z, z, 1 / z) for part in (v.real, v.imag)]
        text += (
            f"   - - - - - - FREQUENCY - - - - - -\n\n   FREQUENCY= {f:.4E} MHZ\n\n"
            "   - - - ANTENNA INPUT PARAMETERS - - -\n\n"
            "   TAG   SEG.    VOLTAGE (VOLTS)    CURRENT (AMPS)    IMPEDANCE (OHMS)\n"
            "   NO.   NO.    REAL   IMAG.   REAL   IMAG.   REAL   IMAG.\n"
            f"     1    11{''.join(f'{v:12.5E}' for v in [*parts, (0.5 / z).real])}\n\n"
            "   - - - CURRENTS AND LOCATION - - -\n\n     1    1  -0.2224   0.0000\n\n"
        )
    return text + " RUN TIME =     0.020\n"


SEGMENT = "SEG_LIST_BEGIN\nSEG 7000000 7300000 4\nSEG_LIST_END\n"
PROGRAMS = {
    "a.asd": antscope(),
    "a.scn": aim(),
    "list.cti": citifile(),
    "segment.cti": citifile({"S[2,1]": S21, "S[1,1]": S11}, SEGMENT, form="DBANGLE"),
    "a.out": fortran_nec(),
}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "misnamed.s1p").write_text(text)
        return hfmeas.read_sweep(tmp_path / "misnamed.s1p", **options)

    return read


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_content_decides(read, name):
    sweep = read(PROGRAMS[name])
    assert sweep.frequency_hz.tolist() == [7e6, 7.1e6, 7.2e6, 7.3e6]
    assert sweep.impedance_ohm == pytest.approx(OHMS, rel=1e-6)


@pytest.mark.parametrize("name", PROGRAMS)
def test_no_cut_or_lost_line_changes_the_sweep(read, name):
    lines = PROGRAMS[name].splitlines(keepends=True)
    for at in range(4, len(lines)):
        with pytest.raises(hfmeas.InputError, match=r", line \d+: "):
            read("".join(lines[:at]))
        try:
            sweep = read("".join(lines[:at] + lines[at + 1 :]))
        except hfmeas.InputError:
            continue
        assert sweep.impedance_ohm == pytest.approx(OHMS, rel=1e-6), lines[at]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("a.asd", '"r": 45.0', '"r": null', "line 9: a value is missing"),
        ("a.asd", '"DotsNumber": 4', '"DotsNumber": 5', "line 19: the sweep ends after 4 of"),
        ("a.scn", "45.000000000", "54.000000000", "line 23: .* contradict"),
        ("a.scn", "\n3\n7\n7.3\n", "\n2\n7\n7.2\n", "line 33: there are more points"),
        ("a.scn", "110\n3\n", "300\n3\n1\n", "version '300'"),
        ("list.cti", "7100000", "71OOOOO", "line 8: '71OOOOO' is not a number"),
        ("list.cti", "S[1,1]", "S[2,1]", "must hold S11"),
        ("list.cti", "NAME DATA", "NAME FORMATTED", "as it was displayed"),
        ("list.cti", "VAR FREQ", "VAR POWER", "one variable"),
        ("segment.cti", "7300000 4", "7300000 5", "line 8: the segment"),
        ("a.out", "4.50000E+01", "5.40000E+01", "line 25: the impedance is not"),
        ("a.out", "7.1000E+00", "7.0000E+00", "line 25: 7 MHz has another impedance"),
    ],
)
def test_damage_is_named(read, name, old, new, message):
    assert old in PROGRAMS[name]
    with pytest.raises(hfmeas.InputError, match=message):
        read(PROGRAMS[name].replace(old, new))


def test_a_citifile_gives_s21_its_reference_and_one_of_its_packages(read, tmp_path):
    arrays = {"S[1,1]": S11, "S[1,2]": S21 / 2, "S[2,1]": S21, "PortZ[1]": np.full(4, 75 + 0j)}
    sweep = read(citifile(arrays, form="MAGANGLE"))
    assert (sweep.s21, sweep.reference_ohm) == (pytest.approx(S21), 75)
    assert read_network(tmp_path / "misnamed.s1p").s[:, 0, 1] == pytest.approx(S21 / 2)
    both = citifile() + citifile({"S[1,1]": -S11}, name="MEMORY")
    with pytest.raises(hfmeas.InputError, match=r"2 \('MEMORY'\).*`sheet`"):
        read(both)
    assert read(both, sheet="2").s11 == pytest.approx(-S11)


def test_a_current_source_of_nec_is_not_taken_for_the_antenna(read):
    card = " ***** DATA CARD NO.  1   NT 9901    1    1   11"
    card += "".join(f"{value:12.5E}" for value in (0, 0, 0, 1, 0, 0))
    with pytest.raises(hfmeas.InputError, match=r"line 3: .* current source"):
        read(fortran_nec(cards=card + "\n"))


def test_nec2c_with_two_sources(cli, tmp_path):
    """Two like dipoles, far apart. The second has 100 - j200 ohm more, in series with its feed."""
    (tmp_path / "two.nec").write_text(
        "CE\nGW 1 11 -10 0 0 10 0 0 0.001\nGW 2 11 9000 0 0 9020 0 0 0.001\nGE 0\n"
        "LD 4 2 6 6 100 -200\nEX 0 1 6 0 1 0\nEX 0 2 6 0 0 1\nFR 0 3 0 0 7.5 -0.2\nXQ\nEN\n"
    )
    subprocess.run([program("nec2c"), "-i", "two.nec", "-o", "two.out"], check=True)
    assert "1 (tag 1, segment 6), 2 (tag 2, segment 17)" in cli.error("show two.out")
    first, second = (impedances(cli.json("show two.out --sheet", n)) for n in "12")
    assert second - first == pytest.approx([100 - 200j] * 3, abs=0.03)
    assert first[1] == pytest.approx(72, abs=5)  # A thin dipole at resonance.


def test_a_simnec_circuit_is_called_what_it_is(read):
    with pytest.raises(hfmeas.InputError, match="circuit of SimNEC"):
        read('<?xml version="1.0"?>\n<SimNEC1p0>\n<SmithChartCircuit>\n')


def test_touchstone_as_the_vnwa_writes_it(read):
    rows = "".join(
        f"{f:11.7f}{s.real:12.7f}{s.imag:12.7f} \n" for f, s in zip(MHZ, S11, strict=True)
    )
    assert read("! ListType=Lin\n# MHz S RI R 50\n" + rows).s11 == pytest.approx(S11, abs=1e-7)


def test_a_comment_that_names_nec_leaves_touchstone_as_it_is(read):
    assert read("! NUMERICAL ELECTROMAGNETICS CODE\n# MHz S RI R 50\n7 0.5 0\n").s11 == [0.5]


def as_read(gamma):
    return 0.05 - 0.02j + (0.7 + 0.3j) * gamma / (1 - 0.1j * gamma)


def librevna(port=1, **changes):
    """A kit of 2 pF, 5 nH and 51 ohm, each behind 200 ps of line. scikit-rf gives their truth."""
    frequency = skrf.Frequency.from_f(MHZ, unit="MHz")
    air = DefinedGammaZ0(frequency, z0=50, gamma=2j * np.pi * frequency.f)
    offset = air.line(200e-12, unit="m")
    kit = {
        "Open": (air.shunt_capacitor(2e-12) ** air.open(), {"C0": 2e3, "C1": 9, "C2": 0, "C3": 0}),
        "Short": (air.inductor(5e-9) ** air.short(), {"L0": 5e3, "L1": 0, "L2": 0, "L3": 0}),
        "Load": (air.resistor(51) ** air.short(), {"resistance": 51, "Cparallel": 0, "Lseries": 0}),
    }
    standards, measurements = [], []
    for number, (kind, (end, figures)) in enumerate(kit.items(), 2**63):
        common = {"id": number, "name": kind, "Z0": 50, "delay": 200, "loss": 0}
        standards.append({"params": common | figures | changes.get(kind, {}), "type": kind})
        points = [
            {"frequency": hz, "imag": s.imag, "real": s.real}
            for hz, s in zip(frequency.f, as_read((offset**end).s[:, 0, 0]), strict=True)
        ]
        data = {"points": points, "port": port, "standard": number}
        measurements.append({"data": data, "type": kind})
    unused = {"params": standards[2]["params"] | {"id": 1, "resistance": 75}, "type": "Load"}
    document = {"calkit": {"standards": [unused, *standards]}, "format": 3}
    return json.dumps(document | {"measurements": measurements, "type": "SOLT"}, indent=1)


@pytest.mark.parametrize("port", [1, 2])
def test_a_librevna_calibration_with_its_kit(cli, tmp_path, port):
    (tmp_path / "a.cal").write_text(librevna(port))
    hfmeas.write_sweep(hfmeas.Sweep(np.array(MHZ) * 1e6, as_read(S11)), "raw.s1p")
    assert impedances(cli.json("show raw.s1p --cal a.cal")) == pytest.approx(OHMS, rel=1e-6)
    assert cli.json("show a.cal")["summary"]["load_ohm"] == 51


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (librevna(Open={"touchstone": {}}), "open by a measurement"),
        (librevna(Load={"Lseries": 20e-9}), "load with figures .* from 7 MHz on"),
        (librevna(Short={"loss": 50}), "short with figures"),
        (librevna(Short={"id": 5}), "which short"),
        (librevna().replace('"format": 3', '"format": 4'), "not of format 3"),
        (librevna().replace('"port": 1', '"port": 2', 1), "no measurement of the open on port 1"),
        (librevna()[:900], r"line \d+: .* cut off"),
    ],
    ids=range(7),
)
def test_a_librevna_calibration_that_cannot_be_held(tmp_path, text, message):
    (tmp_path / "a.cal").write_text(text)
    with pytest.raises(hfmeas.InputError, match=message):
        hfmeas.read_calibration(tmp_path / "a.cal")
