"""A sweep: reflection against frequency, with the record of where it came from."""

from __future__ import annotations

import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complexes, Floats, complexes, floats
from .data_kind import DataKind
from .errors import InputError
from .networks import (
    Network,
    against_one_resistance,
    check_network,
    is_network,
    is_simulated,
    new_network,
    wrong_kind,
)
from .reflection import impedance_of, reflection_of, renormalized, swr_of
from .table import Table
from .text.display import as_call, described, grid_words
from .text.notebooks import ShownInNotebooks

if TYPE_CHECKING:
    import pandas as pd

# Who has corrected the data: nobody knows, nobody, the instrument, or an hfmeas calibration.
Correction: TypeAlias = Literal["unknown", "none", "instrument", "hfmeas"]

SIMULATED_PART = "simulated_part"
"""The setting that names what was simulated, in a sweep that rests on real data as well."""


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """Where a sweep came from. Empty or None means not known."""

    source: str = ""
    """The file or address, for messages."""
    instrument: str = ""
    settings: Mapping[str, str | float] = field(default_factory=dict)
    time: str = ""
    """ISO 8601, with its UTC offset."""
    correction: Correction = "unknown"
    calibration_id: str = ""
    """The hash of the hfmeas calibration that was applied."""
    gamma_noise: float | None = None
    """Standard deviation of each component of S11, as measured from repeats."""
    load_tolerance: float = 0.0
    """95 % relative tolerance of the calibration's load, where the user stated one."""
    port_ohm: float | None = None
    """The analyzer's impedance as seen through a transformer that was calibrated out."""
    simulated: bool = False
    """The readings, or what they were corrected with, come from a simulator."""

    def __repr__(self) -> str:
        return as_call(self)

    @property
    def is_modelled(self) -> bool:
        return "solver" in self.settings

    @property
    def data_kind(self) -> DataKind:
        is_measured = any((self.source, self.instrument, self.calibration_id))
        if not self.simulated and (self.is_modelled or not is_measured):
            return DataKind.NEITHER
        return DataKind.measured(simulated=self.simulated, mixed=SIMULATED_PART in self.settings)

    def resting_on(self, kind: DataKind, name: str) -> Provenance:
        """Of a sweep that is worked out from this one and from something else, called `name`."""
        whole = self.data_kind | kind
        if not whole.is_simulated:
            return self
        settings = dict(self.settings)
        if whole is DataKind.MIXED:
            settings.setdefault(SIMULATED_PART, "sweep" if self.simulated else name)
        return replace(self, simulated=True, settings=settings)


@dataclass(frozen=True, eq=False, init=False)
class Sweep(ShownInNotebooks):
    """S11, and optionally S21, at rising frequencies. The arrays are read-only copies."""

    frequency_hz: Floats
    s11: Complexes
    s21: Complexes | None
    reference_ohm: float
    provenance: Provenance

    def __init__(
        self,
        frequency_hz: ArrayLike,
        s11: ArrayLike,
        *,
        s21: ArrayLike | None = None,
        reference_ohm: float = 50.0,
        provenance: Provenance | None = None,
    ) -> None:
        frequencies = checked_frequencies(frequency_hz).copy()
        frequencies.flags.writeable = False
        if not 0 < reference_ohm < math.inf:
            raise InputError(f"The reference impedance must be positive, not {reference_ohm} ohm.")
        vars(self).update(
            frequency_hz=frequencies,
            s11=_checked_trace("S11", s11, frequencies),
            s21=None if s21 is None else _checked_trace("S21", s21, frequencies),
            reference_ohm=float(reference_ohm),
            provenance=provenance or Provenance(),
        )

    @classmethod
    def from_impedance(
        cls, frequency_hz: ArrayLike, impedance_ohm: ArrayLike, *, reference_ohm: float = 50.0
    ) -> Sweep:
        """A sweep from impedances: one for each frequency, or one for all."""
        frequencies, impedances = floats(frequency_hz), complexes(impedance_ohm)
        if impedances.size == 1:
            impedances = np.full(frequencies.shape, impedances[0])
        s11 = reflection_of(impedances, reference_ohm)
        return cls(frequencies, s11, reference_ohm=reference_ohm)

    @classmethod
    def from_network(cls, network: Network) -> Sweep:
        """S11 and, from a two-port, S21 of a `skrf.Network`."""
        if not hasattr(type(network), "nports") and not hasattr(network, "nports"):
            raise wrong_kind(network, "network", "a skrf.Network", reader="read_sweep")
        check_network(network)
        s, reference_ohm = against_one_resistance(network)
        return cls(
            network.f,
            s[:, 0, 0],
            s21=s[:, 1, 0] if network.nports > 1 else None,
            reference_ohm=reference_ohm,
            provenance=Provenance(source=network.name or "", simulated=is_simulated(network)),
        )

    def to_network(self) -> Any:
        """A `skrf.Network`: a one-port or, with S21, a two-port whose S12 and S22 are zero."""
        ports = 1 if self.s21 is None else 2
        matrix = np.zeros((len(self), ports, ports), dtype=complex)
        matrix[:, 0, 0] = self.s11
        if self.s21 is not None:
            matrix[:, 1, 0] = self.s21
        simulated = self.provenance.simulated
        return new_network(self.frequency_hz, matrix, self.reference_ohm, simulated=simulated)

    def __repr__(self) -> str:
        traces = "S11" if self.s21 is None else "S11 and S21"
        return described(
            self,
            grid_words(self.frequency_hz),
            f"{traces} against {self.reference_ohm:g} ohm",
            "simulated" if self.provenance.simulated else "",
            self.provenance.source,
        )

    def __len__(self) -> int:
        return len(self.frequency_hz)

    @property
    def data_kind(self) -> DataKind:
        return self.provenance.data_kind

    @property
    def impedance_ohm(self) -> Complexes:
        return impedance_of(self.s11, self.reference_ohm)

    @property
    def swr(self) -> Floats:
        """SWR against the sweep's reference; NaN where |S11| ≥ 1."""
        return swr_of(self.s11)

    def required_s21(self) -> Complexes:
        if self.s21 is None:
            raise InputError(f"{self.provenance.source or 'The sweep'} holds no S21. Use an .s2p.")
        return self.s21

    def between(self, start_hz: float, stop_hz: float) -> Sweep:
        """The points from `start_hz` to `stop_hz`, both included."""
        kept = (self.frequency_hz >= start_hz) & (self.frequency_hz <= stop_hz)
        return replace(
            self,
            frequency_hz=self.frequency_hz[kept],
            s11=self.s11[kept],
            s21=None if self.s21 is None else self.s21[kept],
        )

    def renormalized(self, reference_ohm: float) -> Sweep:
        """S11 against another reference. S21 is dropped: converting it needs S22."""
        if reference_ohm == self.reference_ohm:
            return self
        s11 = renormalized(self.s11, self.reference_ohm, reference_ohm)
        return replace(self, s11=s11, s21=None, reference_ohm=reference_ohm)

    @property
    def fingerprint(self) -> str:
        """The same for the same readings, also after they were stored as text."""
        picked = slice(None, None, 1 + len(self) // 16)
        rounded = np.round(self.s11[picked].astype(np.complex64), 4) + 0
        return f"{len(self)}-{zlib.crc32(rounded.tobytes()):08x}"

    def as_read(self) -> Sweep:
        """S11 against the analyzer's own impedance, where its errors have their stated size."""
        return self.renormalized(self.provenance.port_ohm or self.reference_ohm)

    def to_table(self) -> Table:
        impedance = self.impedance_ohm
        with np.errstate(divide="ignore"):
            return_loss_db = -20 * np.log10(np.abs(self.s11))
        points = {
            "frequency_hz": self.frequency_hz,
            "r_ohm": impedance.real,
            "x_ohm": impedance.imag,
            "swr": self.swr,
            "return_loss_db": return_loss_db,
            "s11_re": self.s11.real,
            "s11_im": self.s11.imag,
        }
        if self.s21 is not None:
            points |= {"s21_re": self.s21.real, "s21_im": self.s21.imag}
        summary = {
            "points": len(self),
            "start_hz": self.frequency_hz[0],
            "stop_hz": self.frequency_hz[-1],
            "reference_ohm": self.reference_ohm,
            "instrument": self.provenance.instrument or None,
            "time": self.provenance.time or None,
            "correction": self.provenance.correction,
        }
        return Table(summary, points, kind="sweep").resting_on(self.data_kind)

    def to_frame(self) -> pd.DataFrame:
        return self.to_table().to_frame()


SweepLike: TypeAlias = Sweep | Network


def as_sweep(given: SweepLike, name: str = "sweep") -> Sweep:
    """Every public function passes its sweeps through this. `name` is the argument's."""
    if isinstance(given, Sweep):
        return given
    if not is_network(given):
        is_numbers = isinstance(given, np.ndarray | list | tuple | int | float | complex)
        hint = (
            "Make one with Sweep(frequency_hz, s11) or Sweep.from_impedance." if is_numbers else ""
        )
        raise wrong_kind(given, name, "a Sweep or a skrf.Network", reader="read_sweep", hint=hint)
    return Sweep.from_network(given)


def as_optional_sweep(given: SweepLike | None, name: str) -> Sweep | None:
    return None if given is None else as_sweep(given, name)


def checked_frequencies(frequency_hz: ArrayLike) -> Floats:
    """The frequencies as an array, refused unless finite, not negative and rising."""
    frequencies = floats(frequency_hz)
    if frequencies.ndim != 1 or frequencies.size == 0:
        raise InputError("A sweep needs a flat list of at least one frequency.")
    if not np.all(np.isfinite(frequencies)) or frequencies[0] < 0:
        raise InputError("Frequencies must be finite and not negative.")
    falling = np.flatnonzero(np.diff(frequencies) <= 0)
    if falling.size:
        before, after = frequencies[falling[0] : falling[0] + 2]
        raise InputError(f"Frequencies must rise, but {after:.10g} Hz follows {before:.10g} Hz.")
    return frequencies


def _checked_trace(name: str, values: ArrayLike, frequencies: Floats) -> Complexes:
    trace = complexes(values).copy()
    if trace.shape != frequencies.shape:
        raise InputError(f"{name} has {trace.size} values for {frequencies.size} frequencies.")
    if not np.all(np.isfinite(trace)):
        at_hz = frequencies[np.argmin(np.isfinite(trace))]
        raise InputError(f"{name} is not a finite number at {at_hz:.10g} Hz.")
    trace.flags.writeable = False
    return trace
