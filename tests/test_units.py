import pytest
from hypothesis import given
from hypothesis import strategies as st

from hfmeas import InputError
from hfmeas.core import units
from hfmeas.core.text.rounding import with_interval


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        *[
            (units.parse_frequency, t, 3.6e6)
            for t in ("3.6MHz", "3,6 MHz", "3600k", "3.6mhz", "3.6e6")
        ],
        (units.parse_frequency, "3,600,000 Hz", 3.6e6),
        (units.LENGTH.parse, "65ft", 19.812),
        (units.LENGTH.parse, "0,105 m", 0.105),
        (units.POWER.parse, "1.5kW", 1500),
        (units.CAPACITANCE.parse, "55 pF", 55e-12),
        (units.INDUCTANCE.parse, "2,2µH", 2.2e-6),
        *[(units.parse_diameter, t, 1.628e-3) for t in ("14AWG", "AWG 14", "#14", "1.628mm")],
        *[
            (units.parse_impedance, t, 4.7 - 347j)
            for t in ("4.7-j347", "4.7-347j", "4,7 − j 347 Ω")
        ],
        (units.parse_impedance, "-j42", -42j),
        (units.parse_impedance, "1.2k+j3e2", 1200 + 300j),
        (units.parse_velocity_factor, "66%", 0.66),
        (lambda text: units.parse_loss(text, 20), "0.105dB/100m@3.6MHz", (0.00105, 3.6e6)),
        (lambda text: units.parse_loss(text, 20), "1 dB/100ft @ 10MHz", (1 / 30.48, 1e7)),
        (lambda text: units.parse_loss(text, 20), "0.6dB@2MHz", (0.03, 2e6)),
    ],
)
def test_quantities_as_people_type_them(parse, text, value):
    assert parse(text) == pytest.approx(value, rel=3e-4)


@pytest.mark.parametrize(
    ("parse", "text", "readings"),
    [
        (units.parse_frequency, "14,150MHz", "14.150MHz or 14150MHz"),
        (units.parse_frequency, "3.6", "3.6Hz or 3.6MHz"),
        (units.parse_frequency, "80m", "80MHz or a frequency in the 80m band"),
        (units.LENGTH.parse, "20", "20m or 20ft"),
        (units.POWER.parse, "1,500W", "1.500W or 1500W"),
    ],
)
def test_an_ambiguous_quantity_shows_both_readings(parse, text, readings):
    with pytest.raises(InputError, match=readings):
        parse(text)


@pytest.mark.parametrize("text", ["", "nan", "inf", "-5W", "0W", "1e999W", "5 V", "1.2.3W", "1MW"])
def test_nonsense_is_refused(text):
    with pytest.raises(InputError):
        units.POWER.parse(text)


@given(st.complex_numbers(min_magnitude=1e-3, max_magnitude=1e6).map(lambda z: complex(f"{z:.6f}")))
def test_pythons_own_notation_reads_back(z):
    assert units.parse_impedance(str(z)) == pytest.approx(z)


@pytest.mark.parametrize(
    ("numbers", "text"),
    [
        ((9.151, 3.3, 15.0), "9 +-6"),
        ((888.77, 888.65, 888.89), "888.77 +-0.12"),
        ((5517.0, 4630.0, 7180.0), "5500 (4600..7200)"),
        ((3.8, 1.2, 647.0), "4 (1..650)"),
        ((244.0, 123.4, float("inf")), "240 (>123)"),
        ((float("nan"),) * 3, "-"),
    ],
)
def test_digits_follow_the_interval(numbers, text):
    assert with_interval(*numbers) == text
