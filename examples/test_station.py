"""A station's own tests. On hardware: pytest --hfmeas-vna auto --hfmeas-detector COM4"""

import pytest

import hfmeas

LINE = hfmeas.DatasheetLine(
    z0_ohm=450,
    velocity_factor=0.91,
    length_m=18,
    loss=hfmeas.LossCurve.from_figure(db_per_100m=0.27, at_hz=10e6),
)


def test_the_line_surely_loses_under_half_a_decibel_on_80_m(hfmeas_analyzer):
    sweep = hfmeas_analyzer.sweep(start_hz=3.5e6, stop_hz=3.8e6, points=31)
    result = hfmeas.feedpoint(sweep, LINE)
    assert result.intervals["total_loss_db"].high.max() < 0.5


def test_the_line_is_balanced_while_transmitting(hfmeas_detector):
    reading = hfmeas.read_power(hfmeas_detector)
    if reading.state == "no-rf":
        pytest.skip("nobody is transmitting")
    assert reading.imbalance < 0.1
