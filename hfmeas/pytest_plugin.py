"""Fixtures for users' own tests. pytest always loads this, so it imports nothing until asked."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from hfmeas.drivers.analyzers.base import Analyzer
    from hfmeas.drivers.detectors.base import Detector
    from hfmeas.sim_instruments.bench import SimulatedBench


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("hfmeas")
    group.addoption(
        "--hfmeas-vna", default="sim:nanovna-h4", metavar="ADDRESS", help="the analyzer"
    )
    group.addoption(
        "--hfmeas-detector", default="sim:bridge", metavar="ADDRESS", help="the detector"
    )
    group.addoption("--hfmeas-bench", metavar="BENCH.toml", help="what is on the simulated bench")


@pytest.fixture
def hfmeas_bench(request: pytest.FixtureRequest) -> SimulatedBench:
    """A fresh simulated bench. Override this fixture to describe your own."""
    from hfmeas.sim_instruments.bench import SimulatedBench

    return SimulatedBench(request.config.getoption("--hfmeas-bench"))


@pytest.fixture
def hfmeas_analyzer(
    request: pytest.FixtureRequest, hfmeas_bench: SimulatedBench
) -> Iterator[Analyzer]:
    """The open analyzer at --hfmeas-vna. A simulated one stands on `hfmeas_bench`."""
    from hfmeas.instruments.analyzers import open_analyzer

    with open_analyzer(request.config.getoption("--hfmeas-vna"), bench=hfmeas_bench) as analyzer:
        yield analyzer


@pytest.fixture
def hfmeas_detector(
    request: pytest.FixtureRequest, hfmeas_bench: SimulatedBench
) -> Iterator[Detector]:
    """The open detector at --hfmeas-detector. A simulated one stands on `hfmeas_bench`."""
    from hfmeas.instruments.detectors import open_detector

    with open_detector(
        request.config.getoption("--hfmeas-detector"), bench=hfmeas_bench
    ) as detector:
        yield detector
