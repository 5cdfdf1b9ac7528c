"""The warnings that follow from what a driver noted, and the wait for a reply."""

import re

import numpy as np
import pytest

from hfmeas import InstrumentError, Notice, Provenance, SimulatedBench, Sweep, write_sweep
from hfmeas.core.checks.instrument_state import state_notices
from hfmeas.drivers.analyzers.nanovna_v2 import NanoVnaV2
from hfmeas.drivers.transports.link import Link
from hfmeas.sim_instruments.models import Simulation
from hfmeas.station.guided.operator import Operator
from support.instruments import SPAN
from support.sweeps import codes


def calibrated_over(start_hz, stop_hz, points):
    """200 ohm behind a metre of cable, which was calibrated out."""
    span = {"start_hz": start_hz, "stop_hz": stop_hz, "points": points}
    analyzer = {"delay_s": 5e-9, "calibration": span}
    return SimulatedBench(
        {"noise": 0, "connected": "cal-load", "cal_load_ohm": 200, "analyzer": analyzer}
    )


def read(bench, frequency_hz, **settings):
    span = bench.description.analyzer.calibration
    panel = {f"panel_{key}": value for key, value in span.model_dump().items()}
    origin = Provenance(correction="instrument", settings=panel | settings)
    return Sweep(frequency_hz, bench.read(frequency_hz, corrected=True)[0], provenance=origin)


@pytest.mark.parametrize(
    ("span", "swept_hz", "code"),
    [
        ((7e6, 7.3e6, 101), (14e6, 14.3e6), "outside-own-calibration"),
        ((3e6, 30e6, 101), (1.8e6, 30e6), "outside-own-calibration"),
        ((50e3, 900e6, 101), (1.8e6, 30e6), "own-calibration-coarse"),
        ((1e6, 30e6, 101), (1.8e6, 30e6), None),
        ((50e3, 150e6, 101), (7e6, 7.3e6), None),
    ],
)
def test_a_warning_comes_just_when_the_correction_is_wrong(span, swept_hz, code):
    sweep = read(calibrated_over(*span), np.linspace(*swept_hz, 51))
    assert [notice.code for notice in state_notices(sweep)] == ([code] if code else [])
    assert (np.abs(sweep.s11 - 0.6).max() > 0.002) == bool(code)


def test_the_units_own_word_outranks_its_panel():
    bench, grid = calibrated_over(7e6, 7.3e6, 101), np.linspace(14e6, 14.3e6, 5)
    assert state_notices(read(bench, grid, own_calibration="exact")) == []


def test_the_warning_travels_with_the_file(cli):
    write_sweep(read(calibrated_over(7e6, 7.3e6, 101), np.linspace(14e6, 14.3e6, 11)), "far.s1p")
    for command in ("show far.s1p", "feedpoint far.s1p --line RG-213:1m"):
        assert "outside-own-calibration" in codes(cli.json(command))


def test_an_error_names_the_command_and_the_reply(cli):
    message = cli.error("sweep --vna sim:nanovna?fault=missing-rows:always", status=3)
    assert "sent 'scan 1800000" in message
    assert "received 'scan 1800000" in message


def test_the_timeout_is_what_is_waited():
    waited = []
    for timeout_s in (None, 20):
        port = Simulation("nanovna-v2", SimulatedBench(), ("silence",)).port()
        port.open()
        with pytest.raises(InstrumentError):
            NanoVnaV2(Link(port, "v2", timeout_s=timeout_s)).identify().sweep(**SPAN)
        waited.append(port._skipped_s)
    assert waited[1] > 5 * waited[0]


@pytest.mark.parametrize("typed", ["0s", "2h", "soon"])
def test_a_bad_timeout_is_refused(cli, typed):
    assert cli.error(f"sweep --vna sim:nanovna --timeout {typed}")


def test_an_alarm_says_when_it_was_first_raised(cli):
    done = cli("detector monitor --detector sim:bridge --at 3.65MHz --count 2 --max-swr 1.5")
    assert done.status == 1
    assert re.search(r"in 2 readings, first at \d{4}-", done.out)


def test_a_person_is_asked_before_the_harm_and_a_script_only_told():
    harm = [Notice("unsaved-calibration", "Save it.")]
    for is_present in (True, False):
        said, asked = [], []
        Operator(asked.append, said.append, is_present=is_present).forewarn(harm)
        assert (said, len(asked)) == (["Before sweeping: Save it."], int(is_present))
