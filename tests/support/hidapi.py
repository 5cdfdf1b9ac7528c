"""A stand-in for hidapi's `hid` module, with simulated instruments behind it.

Its conventions are those of hid.pyx and of hidapi's windows/hid.c.
"""

import contextlib
import sys
from types import SimpleNamespace

from hfmeas import InstrumentError
from hfmeas.sim_instruments.models import Simulation

USB_IDS = {"rigexpert-zoom": (0x0483, 0xA1DE), "sark-110": (0x0483, 0x5750)}


class FakeHid:
    def __init__(self, monkeypatch, *, windows=False):
        self.units, self.windows = [], windows
        monkeypatch.setitem(sys.modules, "hid", self)

    def attach(self, model, bench, *faults, serial="", name=""):
        unit = SimpleNamespace(
            port=Simulation(model, bench, faults).port(real_time=True),
            is_denied=False,
            is_open=False,
            written=[],
            entry={
                "path": f"1-{len(self.units)}:1.0".encode(),
                "vendor_id": USB_IDS[model][0],
                "product_id": USB_IDS[model][1],
                "serial_number": serial,
                "product_string": name,
            },
        )
        self.units.append(unit)
        return unit

    def enumerate(self, vendor_id=0, product_id=0):
        return [
            unit.entry
            for unit in self.units
            if vendor_id in (0, unit.entry["vendor_id"])
            and product_id in (0, unit.entry["product_id"])
        ]

    def device(self):
        return _Handle(self)


class _Handle:
    def __init__(self, library):
        self._library = library

    def open_path(self, path):
        (self._unit,) = [unit for unit in self._library.units if unit.entry["path"] == path]
        if self._unit.is_denied or self._unit.is_open:
            raise OSError("open failed")
        self._unit.port.open()
        self._unit.is_open = True
        self._size = self._unit.port.device.REPORT_BYTES

    def write(self, buff):
        data = bytes(buff)
        self._unit.written.append(data)
        # The first byte is the report's number. A zero stands for none, and is not sent.
        is_numbered = self._unit.entry["product_id"] == 0xA1DE
        if data[0] != (7 if is_numbered else 0):
            return -1
        if self._library.windows:
            data = data.ljust(self._size + (not is_numbered), b"\0")
        try:
            self._unit.port.write(data if is_numbered else data[1:])
        except InstrumentError:
            return -1
        return len(data)

    def read(self, max_length, timeout_ms=0):
        assert timeout_ms > 0, "this would wait for ever"
        try:
            return list(self._unit.port.read(self._size, timeout_ms / 1000)[:max_length])
        except InstrumentError:
            raise OSError("read error") from None

    def close(self):
        self._unit.is_open = False


@contextlib.contextmanager
def served(model, bench, monkeypatch):
    """The address of any model, behind the transport that the real one has."""
    if model in USB_IDS:
        FakeHid(monkeypatch).attach(model, bench)
        yield "hid:"
    else:
        with Simulation(model, bench).server() as server:
            yield server.address
