"""The simulated instruments by name, and the `sim:MODEL?key=value` addresses that choose them."""

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from urllib.parse import unquote

from hfmeas.core.errors import InputError

from .analyzers.nanovna import SimulatedNanoVna
from .analyzers.nanovna_firmware import FIRMWARE
from .analyzers.nanovna_v2 import HARDWARE, SimulatedV2
from .analyzers.rigexpert import SimulatedRigExpert, SimulatedZoom
from .analyzers.sark import SimulatedSark
from .bench import SimulatedBench
from .detectors.devices import DETECTORS, SimulatedDetector, SimulatedQuadratureBridge
from .device import Device
from .faults import WIRE_FAULTS, Faults
from .port import SimulatedPort
from .scpi.families import FAMILIES
from .servers import PtyServer, Server, TcpServer


@dataclass(frozen=True)
class SimulatedModel:
    """`protocol` names the driver that suits it."""

    protocol: str
    faults: Mapping[str, str]
    build: Callable[[SimulatedBench, Faults], Device]


MODELS = {
    **{
        name: SimulatedModel(
            "nanovna", SimulatedNanoVna.FAULTS, partial(SimulatedNanoVna, firmware=firmware)
        )
        for name, firmware in FIRMWARE.items()
    },
    **{
        name: SimulatedModel(
            "nanovna-v2", SimulatedV2.FAULTS, partial(SimulatedV2, hardware=hardware)
        )
        for name, hardware in HARDWARE.items()
    },
    "rigexpert": SimulatedModel("rigexpert", SimulatedRigExpert.FAULTS, SimulatedRigExpert),
    "rigexpert-zoom": SimulatedModel("rigexpert-hid", SimulatedZoom.FAULTS, SimulatedZoom),
    "sark-110": SimulatedModel("sark", SimulatedSark.FAULTS, SimulatedSark),
    **{
        name: SimulatedModel(name, detector.FAULTS, detector)
        for name, detector in DETECTORS.items()
    },
    "bridge-quadrature": SimulatedModel(
        "bridge", SimulatedQuadratureBridge.FAULTS, SimulatedQuadratureBridge
    ),
    **{name: SimulatedModel("scpi", family.FAULTS, family) for name, family in FAMILIES.items()},
}


@dataclass(frozen=True)
class Simulation:
    """One simulated instrument on its bench."""

    model: str
    bench: SimulatedBench
    faults: tuple[str, ...] = ()
    timing: bool = False

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise InputError(f"There is no simulated {self.model!r}, only {', '.join(MODELS)}.")

    @classmethod
    def from_address(cls, address: str, bench: SimulatedBench | None = None) -> "Simulation":
        """From such as `sim:nanovna-h4?bench=my.toml&connect=open&fault=unplug&seed=2`."""
        model, _, query = address.partition(":")[2].partition("?")
        pairs = [(key, unquote(value)) for key, _, value in _items(query.split("&"))]
        options = dict(pairs)
        if unknown := set(options) - {"bench", "connect", "fault", "seed", "timing"}:
            raise InputError(
                f"A sim: address takes bench, connect, fault, seed, timing; not {min(unknown)!r}."
            )
        if options.get("timing", "real") != "real" or not options.get("seed", "0").isdecimal():
            raise InputError("In a sim: address, write timing=real, and a whole number as seed.")
        bench = bench or SimulatedBench(options.get("bench"))
        if "seed" in options:
            bench.reseed(int(options["seed"]))
        if "connect" in options:
            bench.connect(options["connect"])
        faults = tuple(value for key, value in pairs if key == "fault")
        return cls(model.lower(), bench, faults, "timing" in options)

    @property
    def protocol(self) -> str:
        return MODELS[self.model].protocol

    def port(self, *, real_time: bool = False, marked: bool = False) -> SimulatedPort:
        """Unless it is `marked`, a driver cannot tell it from a real instrument."""
        model = MODELS[self.model]
        device = model.build(
            self.bench, Faults(self.faults, [*WIRE_FAULTS, *model.faults], self.bench.struck)
        )
        device.is_marked = marked
        # A detector that ran ahead of the clock would flood whoever listens to it.
        timing = self.timing or isinstance(device, SimulatedDetector)
        return SimulatedPort(device, timing=timing, real_time=real_time or timing)

    def server(self, tcp_port: int | None = None, *, marked: bool = False) -> Server:
        """On TCP if a port is given, or is needed for the model or on Windows; else on a pty."""
        port, visa = self.port(real_time=True, marked=marked), self.protocol == "scpi"
        if tcp_port is None and not visa and sys.platform != "win32":
            return PtyServer(port)
        return TcpServer(port, tcp_port or 0, visa=visa)


def _items(parts: Iterable[str]) -> list[tuple[str, str, str]]:
    return [part.partition("=") for part in parts if part]
