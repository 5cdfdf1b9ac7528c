"""Home-built sketches that print a line of numbers for each sample."""

import math
import re
from dataclasses import dataclass

from hfmeas.core.errors import InputError
from hfmeas.core.samples import DetectorInfo, Sample
from hfmeas.core.text.display import as_call
from hfmeas.core.text.references import ref

from ..transports.link import GarbledError, Link
from .base import BOOT_TIMEOUT_S, Detector

CHANNELS = ("forward", "reflected", "a", "b", "sum")
_FULL_SCALES = {"counts": 1023.0, "volts": 5.0, "watts": math.inf, "dbm": math.inf}
# A digit that ends a label, as in A0=512, is no value.
_NUMBER = re.compile(r"(?<![\w.])-?\d{1,9}(?:\.\d*)?(?:[eE][+-]?\d\d?)?")
_MOST_OTHER_LINES = 50
# Blanks, which no program that reads the numbers trips over, in an order that no sketch prints.
_SIMULATORS_ENDING = " \t \t "


@dataclass(frozen=True, kw_only=True)
class ColumnFormat:
    """`fields` names each number of a line: one of CHANNELS, or `-` for one to skip."""

    fields: tuple[str, ...] = CHANNELS[:2]
    unit: str = "counts"
    full_scale: float | None = None
    law: str = "diode"
    full_scale_w: float | None = None
    null_ohm: float = 50.0

    def __post_init__(self) -> None:
        named = sorted(field for field in self.fields if field != "-")
        if named not in (sorted(CHANNELS[:count]) for count in (2, 4, 5)):
            raise InputError(
                f"{ref('fields')} takes forward,reflected, then a,b and sum if present, or -."
            )
        if self.unit not in _FULL_SCALES or self.law not in ("diode", "log"):
            raise InputError(
                f"{ref('unit')} takes {', '.join(_FULL_SCALES)}; {ref('law')} takes diode or log."
            )

    def __repr__(self) -> str:
        return as_call(self, "fields")


class ColumnReader(Detector):
    def __init__(self, link: Link, layout: ColumnFormat | None = None) -> None:
        super().__init__(link)
        self._layout = layout = layout or ColumnFormat()
        self._places = [layout.fields.index(name) for name in CHANNELS if name in layout.fields]
        self._full_scale = layout.full_scale or _FULL_SCALES[layout.unit]
        self._last_line = ""

    def _identify(self) -> DetectorInfo:
        # The first line may have begun before the port was opened.
        self._link.read_until(b"\n", BOOT_TIMEOUT_S)
        self._sample()
        layout = self._layout
        is_meter = layout.unit in ("watts", "dbm")
        return DetectorInfo(
            name=f"columns of {layout.unit}",
            law="meter" if is_meter else "diode" if layout.law == "diode" else "log",
            null_ohm=layout.null_ohm,
            full_scale_w=layout.full_scale_w,
            step=0.0 if is_meter else 1 / (self._full_scale if layout.unit == "counts" else 1023),
            simulated=self._last_line.rstrip("\r").endswith(_SIMULATORS_ENDING),
        )

    def catch_up(self) -> None:
        for _ in range(200):
            if not self._link.read_available(0.001):
                break
        self._link.retrying(lambda: self._link.read_until(b"\n"), self._link.forget)

    def _sample(self) -> Sample:
        layout = self._layout
        for _ in range(_MOST_OTHER_LINES):
            line = self._link.read_until(b"\n", BOOT_TIMEOUT_S).decode("latin-1")
            if len(numbers := _NUMBER.findall(line)) == len(layout.fields):
                break
            self.lost_samples += bool(numbers)
        else:
            raise GarbledError(
                f"lines such as {line.strip()[:40]!a} do not hold the {len(layout.fields)} numbers "
                f"that {ref('fields')} names"
            )
        self._last_line = line
        values = [float(numbers[place]) for place in self._places]
        over_range = max(values) >= 0.998 * self._full_scale
        if layout.unit == "dbm":
            return Sample(tuple(10 ** ((min(v, 200) - 30) / 20) for v in values[:2]), over_range)
        if layout.unit == "watts":
            return Sample(tuple(math.sqrt(max(value, 0)) for value in values[:2]), over_range)
        return Sample(tuple(value / self._full_scale for value in values), over_range)
