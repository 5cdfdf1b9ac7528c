"""The published feedpoint and line cases, through the command line. See docs/reference-cases.md."""

import cmath
import math

import pytest

from support.reference import figure, figures, l600
from support.sweeps import codes


def point(cli, command):
    return cli.json(command)["points"][0]


def test_f1_short_doublet_behind_open_wire_line(cli):
    found = point(cli, f"feedpoint --z 4.7-j347 --at 3.6MHz {l600(3.6, 20)} --power 750W")
    figures(found, z0_x_ohm="-0.884", r_ohm="9.151", x_ohm="888.8", swr_line="244.4")
    figures(found, total_loss_db="0.897", antenna_power_w="610", textbook_loss_db="2.02")
    figures(found, max_voltage_v="8756", max_voltage_from_antenna_m="7.24", max_current_a="12.63")


@pytest.mark.parametrize(("factor", "r_ohm"), [(0.998, "15.0"), (1.002, "3.3")])
def test_f2_a_small_error_in_s11_moves_the_resistance(cli, factor, r_ohm):
    s11 = factor * (4.7 - 347j - 50) / (4.7 - 347j + 50)
    z = 50 * (1 + s11) / (1 - s11)
    figures(point(cli, f"feedpoint --z {z} --at 3.6MHz {l600(3.6, 20)}"), r_ohm=r_ohm)


def test_f2_is_the_interval_for_that_error(cli):
    exact = " ".join(f"--{name}-tolerance 0" for name in ("z0", "vf", "loss", "length"))
    errors = f"--gamma-noise 0 --gamma-error {0.002 * 0.99618 / 1.96}"
    found = point(cli, f"feedpoint --z 4.7-j347 --at 3.6MHz {l600(3.6, 20)} {exact} {errors}")
    figures(found, r_low_ohm="3.3", r_high_ohm="15.0")


def test_f3_moderate_swr(cli):
    found = point(cli, f"predict --z 100-j200 --at 3.6MHz {l600(3.6, 25)} --power 1000W")
    figures(found, swr_line="6.663", input_swr_line="6.535", total_loss_db="0.0953")
    figures(found, max_voltage_v="1981")


@pytest.mark.parametrize(("z", "loss_db"), [("5-j500", "2.069"), ("5+j500", "0.621")])
def test_f4_the_sign_of_the_reactance_changes_the_loss(cli, z, loss_db):
    figures(point(cli, f"predict --z {z} --at 1.9MHz {l600(1.9, 20)}"), total_loss_db=loss_db)


def test_f5_swr_against_the_complex_z0(cli):
    found = point(cli, f"predict --z 3+j200 --at 1.9MHz {l600(1.9, 20)} --reference 600")
    figures(found, swr_line="255.8", swr="222.2")


@pytest.mark.parametrize(("degrees", "mhz", "loss_db"), [(41, 1.92, "1.225"), (-48, 1.82, "2.322")])
def test_f6_equal_swr_unequal_loss(cli, degrees, mhz, loss_db):
    gamma = cmath.rect(0.72, math.radians(degrees))
    z0 = 50 * (1 - 1j * (0.6 / 8.686 / 30) / (2 * math.pi * mhz * 1e6 / (0.66 * 299792458)))
    z = z0 * (1 + gamma) / (1 - gamma)
    line = "--z0 50 --vf 0.66 --length 30m --loss 0.6dB"
    found = point(cli, f"predict --z {z} --at {mhz}MHz {line}")
    figures(found, total_loss_db=loss_db, textbook_loss_db="1.603")


def test_m1_line_from_one_frequency(cli):
    result = cli.json("line measure --short 220-j8600 --open 1.5+j42 --at 3.6MHz --length 22m")
    figures(result["points"][0], z0_r_ohm="601.3", z0_x_ohm="-3.0", matched_loss_db="0.0185")
    assert result["summary"]["velocity_factor"] == figure("1.01")
    assert codes(result) == {"impossible-velocity-factor"}


def test_a_line_from_one_frequency_serves_there_and_nowhere_else(cli):
    cli.json("line measure --short 220-j8600 --open 1.5+j42 --at 3.6MHz -o line.json")
    z0 = cmath.sqrt((220 - 8600j) * (1.5 + 42j))
    tanh = (220 - 8600j) / z0
    shack = z0 * (100 + z0 * tanh) / (z0 + 100 * tanh)
    found = point(cli, f"feedpoint --z {shack} --at 3.6MHz --line line.json")
    assert complex(found["r_ohm"], found["x_ohm"]) == pytest.approx(100)
    assert "outside-line-span" in cli.error("feedpoint --z 50 --at 7MHz --line line.json")
