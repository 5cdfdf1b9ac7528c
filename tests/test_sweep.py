import numpy as np
import pytest
from skrf.io import Touchstone

from hfmeas import InputError, Provenance, Sweep, read_sweep, write_sweep

HZ, S11, S21 = [1e6, 2e6, 3.5e6], [0.1 + 0.2j, -1 / 3, 0.9j], [0.5, 0.4j, -0.3]


def test_to_and_from_scikit_rf():
    network = Sweep(HZ, S11, s21=S21, reference_ohm=75).to_network()
    assert network.s[:, 1, 0] == pytest.approx(S21)
    back = Sweep.from_network(network)
    assert (back.s11.tolist(), back.s21.tolist(), back.reference_ohm) == (S11, S21, 75)
    one_port = Sweep(HZ, S11, reference_ohm=75)
    assert one_port.impedance_ohm == pytest.approx(one_port.to_network().z[:, 0, 0])
    assert one_port.to_frame()["swr"].tolist() == pytest.approx(
        one_port.to_network().s_vswr[:, 0, 0]
    )


@pytest.mark.parametrize(("name", "s21"), [("a.s1p", None), ("a.s2p", S21)])
def test_touchstone_keeps_every_bit_and_the_provenance(tmp_path, name, s21):
    origin = Provenance(instrument="Ünit\n# MHz", settings={"average": 4}, correction="none")
    write_sweep(Sweep(HZ, S11, s21=s21, provenance=origin), tmp_path / name)
    read = read_sweep(tmp_path / name)
    assert (read.frequency_hz.tolist(), read.s11.tolist()) == (HZ, S11)
    assert vars(read.provenance) == vars(origin) | {"source": str(tmp_path / name)}
    theirs = Touchstone(tmp_path / name).get_sparameter_arrays()[1]
    assert theirs[:, -1, 0].tolist() == (s21 or S11)


def test_a_file_is_not_overwritten_unasked(tmp_path):
    (tmp_path / "a.s1p").write_text("precious")
    with pytest.raises(InputError, match="`overwrite`"):
        write_sweep(Sweep(HZ, S11), tmp_path / "a.s1p")
    assert (tmp_path / "a.s1p").read_text() == "precious"


@pytest.mark.parametrize(
    ("hz", "s11"), [([2, 1], [0, 0]), ([1, 1], [0, 0]), ([1], [0, 0]), ([1], [np.nan]), ([], [])]
)
def test_a_malformed_sweep_is_refused(hz, s11):
    with pytest.raises(InputError):
        Sweep(hz, s11)
