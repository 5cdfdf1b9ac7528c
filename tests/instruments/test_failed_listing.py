"""A system that will not list its serial ports."""

from pathlib import Path

import pytest

from hfmeas import SimulatedBench
from hfmeas.drivers import discovery
from hfmeas.instruments.sweeper import Settings
from hfmeas.jobs.stations.opening import Opening
from hfmeas.live.startup import open_controller
from hfmeas.sim_instruments.models import Simulation
from support.ports import list_ports_by

REMARK = "serial ports cannot be listed (no such function)"


@pytest.fixture(autouse=True)
def failing_listing(monkeypatch):
    def fail():
        raise AttributeError("no such function")

    list_ports_by(monkeypatch, fail)
    monkeypatch.setattr(discovery, "usb_resources", list)
    monkeypatch.setattr(discovery, "hid_devices", list)


def test_a_search_says_why_it_found_nothing(cli):
    listed = cli("devices")
    assert (listed.status, REMARK in listed.out, "No serial port" in listed.out) == (0, True, False)
    assert REMARK in cli.error("sweep --vna auto", status=3)


def test_the_page_still_opens(cli):
    controller = open_controller(Opening(home=Path(), settings=Settings()), None)
    controller.close()
    assert controller.is_simulator_unasked


def test_a_named_port_still_opens(cli, monkeypatch):
    import serial

    assert "Cannot open COM250" in cli.error("sweep --vna COM250", status=3)
    by_url = serial.serial_for_url
    with Simulation("nanovna-h4", SimulatedBench()).server(0) as server:
        monkeypatch.setattr(
            serial, "serial_for_url", lambda name, *a, **k: by_url(server.address, *a, **k)
        )
        summary = cli.json("sweep --vna COM250 --points 11")["summary"]
    assert "NanoVNA-H 4" in summary["instrument"]
