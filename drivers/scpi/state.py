"""What a SCPI analyzer can tell of the state that changes its data. Nothing here alters it."""

from dataclasses import dataclass, field

from hfmeas.core.checks.instrument_state import (
    EXACT,
    EXTRAPOLATED,
    INTERPOLATED,
    OWN_CALIBRATION,
    PROCESSING,
    SWITCHED_ITSELF_OFF,
)
from hfmeas.core.sweep import Correction

from .dialects import Check, Dialect
from .replies import agrees, bare, number_in
from .session import ScpiSession

SYSTEM_OHM, SOURCE_DBM = "system_ohm", "source_dbm"

# Below this, a receiver's floor of about -100 dBm at 1 kHz is more than 0.002 in S11.
_LEAST_DBM = -45.0
_OFF = "off"
# The words of a PNA and of Rohde & Schwarz. Any other, such as CA?, leaves it to the panel.
_LABELS = {
    "MAST": EXACT,
    "INT": INTERPOLATED,
    "INV": EXTRAPOLATED,
    "NONE": _OFF,
    "CAL": EXACT,
    "CAI": INTERPOLATED,
    "CALINT": INTERPOLATED,
    "CALOFF": _OFF,
}
_WORST_FIRST = (SWITCHED_ITSELF_OFF, EXTRAPOLATED, None, INTERPOLATED, EXACT)


def read_state(scpi: ScpiSession, dialect: Dialect) -> dict[str, str | float]:
    """For a sweep's settings. What the unit does not answer is left out."""
    settings: dict[str, str | float] = {}
    words = [check.words for check in dialect.checks if _is_on(scpi, check)]
    reply = next(filter(None, map(scpi.optional, dialect.impedance)), "")
    resistance, _, reactance = reply.partition(",")
    if 0 < (ohm := number_in(resistance) or 0) < 1e9:
        settings[SYSTEM_OHM] = ohm
    if number_in(reactance):
        words.append("a complex reference impedance")
    if dialect.power and (dbm := number_in(scpi.optional(dialect.power))) is not None:
        settings[SOURCE_DBM] = dbm
        if dbm < _LEAST_DBM:
            words.append(f"a source power of only {dbm:g} dBm")
    if words:
        settings[PROCESSING] = ", ".join(words)
    return settings


def _is_on(scpi: ScpiSession, check: Check) -> bool:
    reply = scpi.optional(check.query)
    return reply is not None and not agrees(reply, check.harmless)


@dataclass
class CorrectionLog:
    """The unit's correction over all segments of a sweep. `is_meant` says that it was left on."""

    is_meant: bool = False
    _corrections: set[Correction] = field(default_factory=set)
    _verdicts: set[str | None] = field(default_factory=set)

    def add(self, dialect: Dialect, switch: str | None, label: str | None) -> None:
        """From the replies to the dialect's `correction` and `calibration`."""
        verdict = _LABELS.get(bare(label or "").rstrip("!"))
        is_switched_off = switch is not None and bare(switch) in ("0", "NONE")
        correction: Correction = "instrument"
        if is_switched_off and not dialect.correction_is_sure:
            correction, verdict = "unknown", None
        elif is_switched_off or verdict == _OFF:
            correction, verdict = "none", SWITCHED_ITSELF_OFF if self.is_meant else None
        elif verdict is None and (switch is None or (label is not None and not bare(label))):
            # With an empty label, Rohde & Schwarz holds no calibration but the factory's.
            correction = "unknown"
        self._corrections.add(correction)
        self._verdicts.add(verdict)

    @property
    def correction(self) -> Correction:
        return next(iter(self._corrections)) if len(self._corrections) == 1 else "unknown"

    @property
    def settings(self) -> dict[str, str]:
        worst = min(self._verdicts, key=_WORST_FIRST.index, default=None)
        return {OWN_CALIBRATION: worst} if worst else {}
