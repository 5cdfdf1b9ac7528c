"""What pyvisa-py needs help with."""

import socket
import sys
import types

import pytest
import pyvisa

from hfmeas import InstrumentError, SimulatedBench
from hfmeas.drivers.transports import visa
from hfmeas.sim_instruments.models import Simulation

USB = "USB0::0xF4EC::0x1301::SSA3::INSTR"


def test_a_visa_socket_sends_at_once(monkeypatch):
    monkeypatch.setattr(visa, "resource_manager", lambda: pyvisa.ResourceManager("@py"))
    with Simulation("ena", SimulatedBench()).server() as server:
        transport = visa.VisaTransport.open(server.address)
        resource = transport._resource
        connection = resource.visalib.sessions[resource.session].interface
        assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
        transport.close()


def test_what_the_backend_prints_on_opening_does_not_spoil_json(cli, monkeypatch):
    open_resource = pyvisa.ResourceManager.open_resource

    def as_over_hislip(*arguments, **options):
        print("**** prefer overlap = 1")
        return open_resource(*arguments, **options)

    monkeypatch.setattr(pyvisa.ResourceManager, "open_resource", as_over_hislip)
    assert len(cli.json("sweep --vna sim:ena --points 3")["points"]) == 3


@pytest.mark.parametrize(
    ("backend", "words"), [(None, "pip install pyusb libusb-package"), (types, "Check the cable")]
)
def test_a_usb_instrument_says_what_it_lacks(monkeypatch, backend, words):
    def refuse(*arguments, **options):
        raise ValueError("No device found.")

    library = types.SimpleNamespace(library_path="py")
    manager = types.SimpleNamespace(visalib=library, open_resource=refuse)
    monkeypatch.setattr(visa, "resource_manager", lambda: manager)
    monkeypatch.setitem(sys.modules, "pyvisa_py.usb", backend)
    with pytest.raises(InstrumentError, match=words):
        visa.VisaTransport.open(USB)
