"""Drivers on simulated ports whose clock is their own, so that timeouts take no time."""

import numpy as np

from hfmeas import SimulatedBench
from hfmeas.drivers.transports.link import Link
from hfmeas.instruments.analyzers import ANALYZER_DRIVERS
from hfmeas.sim_instruments.models import MODELS, Simulation
from hfmeas.sim_instruments.port import SimulatedPort

ANALYZERS = [name for name, model in MODELS.items() if model.protocol in ANALYZER_DRIVERS]
SPAN = {"start_hz": 1.8e6, "stop_hz": 30e6}


def simulated_port(model, *faults, timing=False, **description):
    device = Simulation(model, SimulatedBench({"noise": 0} | description), faults).port().device
    return SimulatedPort(device, timing=timing)


def identified(model, port):
    port.open()
    return ANALYZER_DRIVERS[MODELS[model].protocol](Link(port, model)).identify()


def connected(model, *faults, **description):
    port = simulated_port(model, *faults, **description)
    return identified(model, port), port.device


def error_of(sweep, bench):
    """The largest distance from the truth, on a bench without noise."""
    corrected = sweep.provenance.correction != "none"
    return np.abs(sweep.s11 - bench.read(sweep.frequency_hz, corrected=corrected)[0]).max()
