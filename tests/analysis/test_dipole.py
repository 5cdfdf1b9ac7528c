import pytest

import hfmeas
from support.sweeps import codes

LINE = hfmeas.DatasheetLine(z0_ohm=600, velocity_factor=0.92, length_m=20)


@pytest.mark.parametrize(
    "analyse",
    [
        lambda antenna: hfmeas.predict(antenna, LINE),
        lambda antenna: hfmeas.tune(antenna),
        lambda antenna: hfmeas.optimize(antenna, LINE, lengths_m=[20], at_antenna=True).to_table(),
    ],
)
def test_whatever_follows_from_a_modelled_dipole_warns_of_its_ground(analyse, tmp_path):
    pytest.importorskip("mininec")
    hfmeas.write_sweep(hfmeas.dipole(7.1e6, arm_length_m=10, height_m=10), tmp_path / "model.s1p")
    assert "perfect-ground" in codes(analyse(hfmeas.read_sweep(tmp_path / "model.s1p")))
