"""The one interface of every forward/reflected detector."""

import time
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Self

from hfmeas.core.samples import DetectorInfo, Sample
from hfmeas.core.sweep import Provenance
from hfmeas.core.text.display import described

from ..transports.link import GarbledError, Link, Linked

# Opening the port resets an Arduino, which is then deaf and dumb for about two seconds.
BOOT_TIMEOUT_S = 4.0
_MOST_SAMPLES = 10_000


class Detector(Linked, ABC):
    """An open detector; use it in a `with` block. `open_detector` makes one."""

    info: DetectorInfo

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self.lost_samples = 0
        """How many were damaged or missing so far."""

    def __repr__(self) -> str:
        return described(self, self.info.name)

    def identify(self) -> Self:
        info = self._link.retrying(self._identify, self._link.forget)
        self.info = replace(info, simulated=info.simulated or self._link.is_simulated)
        return self

    @property
    def origin(self) -> Provenance:
        """What all of its readings have in common."""
        info = self.info
        return Provenance(source=self._link.name, instrument=info.name, simulated=info.simulated)

    def samples(self, duration_s: float) -> list[Sample]:
        """The next samples over about so long, and at least one."""
        wanted = round(duration_s * self.info.rate_hz) if self.info.rate_hz else _MOST_SAMPLES
        deadline = time.monotonic() + duration_s * (3 if self.info.rate_hz else 1)
        taken: list[Sample] = []
        while not taken or (len(taken) < wanted and time.monotonic() < deadline):
            taken.append(self._link.retrying(self._counted_sample, self._link.forget))
        return taken

    def catch_up(self) -> None:
        """Discard what was sent before now."""

    @abstractmethod
    def _identify(self) -> DetectorInfo: ...

    @abstractmethod
    def _sample(self) -> Sample: ...

    def _counted_sample(self) -> Sample:
        try:
            return self._sample()
        except GarbledError:
            self.lost_samples += 1
            raise
