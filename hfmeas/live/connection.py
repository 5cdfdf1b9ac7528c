"""The analyzers on offer, and the one that is open."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from hfmeas.core.errors import InstrumentError
from hfmeas.drivers import discovery
from hfmeas.drivers.analyzers.base import Analyzer
from hfmeas.instruments.addresses import simulated_bench
from hfmeas.instruments.analyzers import likely_analyzers, open_analyzer

if TYPE_CHECKING:
    from hfmeas.sim_instruments.bench import SimulatedBench


@dataclass(frozen=True)
class Instrument:
    label: str
    address: str
    driver: str | None = None
    baud: int | None = None
    timeout_s: float | None = None


SIMULATOR = Instrument("Simulator", "sim:nanovna-h4")
ANY_USB = Instrument("Whichever USB analyzer is attached", "auto")

# Enough for a unit that is still starting when its port appears.
_MOST_SILENCES = 3


class Connection:
    """`named` is from the command line. With it, nothing is searched for until the user asks."""

    def __init__(self, named: Instrument | None) -> None:
        self._named = [named] if named else []
        self.found: list[Instrument] = []
        self.other_ports: list[str] = []
        """Those that are not opened unasked, since they may be a transmitter's."""
        self.analyzer: Analyzer | None = None
        self.chosen = named or ANY_USB
        self.bench: SimulatedBench | None = simulated_bench(self.chosen.address)
        self._searched: list[discovery.Attached] = []
        self._silences: list[str] = []
        if named is None:
            self.rescan()

    @property
    def offered(self) -> list[Instrument]:
        named = {instrument.address for instrument in self._named}
        found = [instrument for instrument in self.found if instrument.address not in named]
        listed = [*self._named, *found, SIMULATOR, ANY_USB]
        return listed if self.chosen in listed else [*listed, self.chosen]

    def rescan(self) -> None:
        self.close()  # An open port would not answer the search.
        likely, self._silences = likely_analyzers(), []
        self.found = [Instrument(f"{d.address} ({d.driver})", d.address, d.driver) for d in likely]
        self.other_ports = [d.address for d in discovery.attached() if d not in likely]

    def choose(self, instrument: Instrument) -> None:
        if instrument == self.chosen:
            return
        bench = simulated_bench(instrument.address)
        self.close()
        self.chosen, self.bench = instrument, bench
        if instrument not in (*self._named, *self.found, SIMULATOR, ANY_USB):
            self._named.append(instrument)

    def open(self) -> Analyzer:
        if self.analyzer is None:
            self.analyzer = self._search() if self.chosen == ANY_USB else self._open_chosen()
        return self.analyzer

    def _open_chosen(self) -> Analyzer:
        chosen = self.chosen
        return open_analyzer(
            chosen.address,
            driver=chosen.driver,
            baud=chosen.baud,
            timeout_s=chosen.timeout_s,
            bench=self.bench,
        )

    def _search(self) -> Analyzer:
        """A port that might be an analyzer's and is not must not be asked again and again."""
        if (attached := discovery.attached()) != self._searched:
            self._searched, self._silences = attached, []
        if len(self._silences) >= _MOST_SILENCES:
            raise InstrumentError(self._silences[-1], code="no-reply")
        try:
            return self._open_chosen()
        except InstrumentError as error:
            if error.code == "no-reply":
                self._silences.append(str(error))
            raise

    def close(self) -> None:
        if self.analyzer is not None:
            self.analyzer.close()
        self.analyzer = None
