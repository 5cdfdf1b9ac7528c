"""From an ADDRESS to an open instrument."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hfmeas.drivers.analyzer import Analyzer
from hfmeas.drivers.link import Link
from hfmeas.drivers.nanovna import NanoVna
from hfmeas.drivers.transport import SerialTransport, SocketTransport, Transport

if TYPE_CHECKING:
    from hfmeas.sim_instruments.bench import SimulatedBench


def simulated_bench(address: str) -> SimulatedBench | None:
    """The bench that a `sim:` address describes; None for any other address."""
    if not address.lower().startswith("sim:"):
        return None
    from hfmeas.sim_instruments.models import Simulation

    return Simulation.from_address(address).bench


def open_analyzer(address: str, *, bench: SimulatedBench | None = None) -> Analyzer:
    """Open and identify an analyzer. `bench` stands behind a `sim:` address."""
    transport: Transport
    if address.lower().startswith("sim:"):
        from hfmeas.sim_instruments.models import Simulation

        transport = Simulation.from_address(address, bench).port()
        transport.open()
    elif address.startswith("socket://"):
        transport = SocketTransport.open(address)
    else:
        transport = SerialTransport.open(address, 115_200)
    try:
        return NanoVna(Link(transport, address)).identify()
    except BaseException:
        transport.close()
        raise
