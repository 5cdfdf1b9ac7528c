"""Laboratory analyzers, through SCPI. `scpi_dialects` holds all that differs between families.

docs/instruments.md says what each family's commands were taken from.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hfmeas.arrays import Complexes, Floats
from hfmeas.errors import InputError, InstrumentError
from hfmeas.sweep import Correction

from ..analyzers.base import Analyzer, AnalyzerInfo, Request, Setup, Trace
from ..analyzers.grid import Segment, frequency_grid, rounded_steps, segments
from ..transports.link import GarbledError, Link
from .dialects import DIALECTS, Dialect, Setting
from .session import ScpiSession

_MODE_CHANGE_S = 20.0
_POLL_S = 0.05
_SLOWEST_BANDWIDTH_HZ = 10.0
_WORDS = {"ON": "1", "TRUE": "1", "OFF": "0", "FALSE": "0"}
_SAFE_VALUE = re.compile(r"[ -:<-~]{1,200}")


class ScpiAnalyzer(Analyzer):
    """`dialect` names one of DIALECTS; by default the reply to *IDN? chooses."""

    _dialect: Dialect

    def __init__(self, link: Link, dialect: str | None = None) -> None:
        super().__init__(link)
        self._scpi, self._named = ScpiSession(link), dialect
        self._found: dict[Setting, str] = {}
        self._corrections: set[Correction] = set()
        self._bandwidth_hz = _SLOWEST_BANDWIDTH_HZ

    def _resynchronise(self) -> None:
        self._scpi.resynchronise()

    def _identify(self) -> AnalyzerInfo:
        identity = self._scpi.query_twice("*IDN?")
        matches = (name for name, d in DIALECTS.items() if re.search(d.identity, identity, re.I))
        name = self._named or next(matches, None)
        if name is None:
            raise InstrumentError(
                f"{identity[:80]!a} is no analyzer that hfmeas knows. If it takes the commands of "
                f"one, name that with --driver {'|'.join(DIALECTS)}."
            )
        self._dialect = DIALECTS[name]
        self._scpi.identity, self._scpi.error_query = identity, self._dialect.errors
        maker, model, _, firmware = (*(part.strip() for part in identity.split(",")), "", "", "")[
            :4
        ]
        # The instrument shows its own limits, by not taking a setting.
        return AnalyzerInfo(name=f"{maker} {model}", firmware=firmware, min_hz=1, max_hz=math.inf)

    def _remember(self, request: Request) -> None:
        dialect, scpi = self._dialect, self._scpi
        scpi.errors()
        if dialect.connect and scpi.query_if_known(f"{dialect.connect}?") in (
            None,
            "Not connected",
        ):
            scpi.write(dialect.connect)
            scpi.check("connecting to the analyzer")
        self._found = {}
        if (mode := dialect.mode) is not None:
            found = scpi.query_if_known(f"{mode.header}?")
            if not _agrees(found or "", mode.value or ""):
                scpi.write(f"{mode.header} {mode.value}")
                scpi.query("*OPC?", _MODE_CHANGE_S)
                self._link.drain(2 * dialect.settle_s)
        headers = (dialect.spacing, dialect.start, dialect.stop, dialect.points, dialect.bandwidth)
        noted = [Setting(header) for header in headers if header]
        noted += [Setting(dialect.correction)] if dialect.correction_switches else []
        for setting in (*noted, *dialect.settings):
            found = scpi.query_if_known(f"{setting.header}?")
            if found is not None and _SAFE_VALUE.fullmatch(found):
                self._found[setting] = found

    def _knows(self, header: str | None) -> bool:
        return any(setting.header == header for setting in self._found)

    def _set(self, header: str, value: str) -> str:
        """Returns what the instrument then reports, or else the value itself."""
        self._scpi.write(f"{header} {value}")
        return self._scpi.query_twice(f"{header}?") if self._knows(header) else value

    def _insist(self, header: str, value: str) -> None:
        if not _agrees(taken := self._set(header, value), value):
            raise GarbledError(f"{header} stays at {taken[:20]!a} when set to {value}")

    def _prepare(self, request: Request) -> Setup:
        dialect = self._dialect
        self._corrections = set()
        for setting in dialect.settings:
            if setting.value and (self._knows(setting.header) or not setting.optional):
                self._insist(setting.header, setting.value)
        if dialect.spacing and self._knows(dialect.spacing):
            self._insist(dialect.spacing, "LOG" if self._sweeps_log(request) else "LIN")
        if request.raw and dialect.correction_switches:
            self._insist(dialect.correction, "0")
        bandwidth = self._found.get(Setting(dialect.bandwidth))
        if bandwidth and request.bandwidth_hz:
            bandwidth = self._set(dialect.bandwidth, str(max(1, round(request.bandwidth_hz))))
            self._scpi.errors()  # A bandwidth that is out of range shows in the read-back.
        self._scpi.check("being set up")
        self._bandwidth_hz = max(_number(bandwidth), 1) if bandwidth else _SLOWEST_BANDWIDTH_HZ
        return Setup("unknown", {"bandwidth_hz": self._bandwidth_hz} if bandwidth else {})

    def _as_measured(self, setup: Setup) -> Setup:
        correction = self._corrections.pop() if len(self._corrections) == 1 else "unknown"
        return replace(setup, correction=correction)

    def _restore(self) -> None:
        self._scpi.write(*self._dialect.tidy)
        for setting, value in self._found.items():
            self._scpi.write((setting.put_back or setting.header + " {}").format(value.lstrip("+")))
        self._scpi.errors()

    def _sweeps_log(self, request: Request) -> bool:
        return (
            request.spacing == "log"
            and len(request.grid) > 2
            and self._knows(self._dialect.spacing)
        )

    def _segments(self, request: Request) -> Iterator[Segment]:
        dialect = self._dialect
        if not self._sweeps_log(request):
            yield from segments(
                request.grid, dialect.fewest_points, dialect.most_points, rounded_steps, 1
            )
            return
        for run in np.array_split(request.grid, math.ceil(len(request.grid) / dialect.most_points)):
            yield Segment(int(run[0]), int(run[-1]), len(run), 1, len(run))

    def _measure(self, segment: Segment, request: Request) -> Trace:
        dialect, scpi = self._dialect, self._scpi
        self._set_span(segment)
        grid = rounded_steps(segment.start_hz, segment.stop_hz, segment.points).astype(float)
        if self._sweeps_log(request):
            grid = frequency_grid(segment.start_hz, segment.stop_hz, segment.points, "log").astype(
                float
            )
        traces = [self._trace_of(name, grid) for name in ("S11", "S21")[: 1 + request.s21]]
        state = scpi.query_if_known(f"{dialect.correction}?")
        is_off = state is not None and (_agrees(state, "0") or _agrees(state, "NONE"))
        self._corrections.add("unknown" if state is None else "none" if is_off else "instrument")
        return Trace(grid, np.array(traces))

    def _set_span(self, segment: Segment) -> None:
        dialect = self._dialect
        wanted = {
            "start frequency": (dialect.start, segment.start_hz),
            "stop frequency": (dialect.stop, segment.stop_hz),
            "number of points": (dialect.points, segment.points),
        }
        self._scpi.write(*(f"{header} {value}" for header, value in wanted.values()))
        for name, (header, value) in wanted.items():
            taken = _number(self._scpi.query_twice(f"{header}?"))
            if abs(taken - value) > 0.5:
                raise InputError(
                    f"The {self.info.name} took {taken:.10g} as its {name}, not {value}. "
                    "Stay within its range."
                )

    def _trace_of(self, parameter: str, grid: Floats) -> Complexes:
        dialect, scpi = self._dialect, self._scpi
        scpi.write(*dialect.tidy)
        scpi.errors()
        scpi.write(*(command.format(parameter) for command in dialect.define))
        scpi.check(f"defining {parameter}")
        self._sweep_once(len(grid))
        scpi.check("sweeping")
        # The LibreVNA sends each point's frequency along with it.
        width = 3 if "{}" in dialect.data else 2
        rows = scpi.numbers(
            dialect.data.format(parameter), width * len(grid), binary=dialect.binary
        )
        rows = rows.reshape(len(grid), width)
        frequency_hz = rows[:, 0] if width == 3 else grid
        if dialect.frequencies:
            frequency_hz = scpi.numbers(dialect.frequencies, len(grid), binary=dialect.binary)
        if not np.allclose(frequency_hz, grid, rtol=1e-6, atol=1.5):
            raise GarbledError("it measured other frequencies than those asked for")
        return np.ascontiguousarray(rows[:, -2:]).view(complex)[:, 0]

    def _sweep_once(self, points: int) -> None:
        dialect, scpi = self._dialect, self._scpi
        stated = scpi.query_if_known(dialect.sweep_time) if dialect.sweep_time else None
        expected_s = max(_number(stated or "0"), points * (1 / self._bandwidth_hz + 1e-3))
        # A two-port correction sweeps in both directions.
        timeout_s = scpi.busy_for_s = 3 + 3 * min(expected_s, 3600)
        scpi.write(*dialect.trigger)
        if not _agrees(scpi.query("*OPC?", timeout_s), "1"):
            raise GarbledError("it does not confirm the end of the sweep")
        scpi.busy_for_s = 0.0
        self._link.drain(dialect.settle_s)
        for _ in range(math.ceil(timeout_s / _POLL_S)):
            if not dialect.finished or _agrees(scpi.query(dialect.finished), "1"):
                return
            self._link.drain(_POLL_S)
        raise GarbledError("the sweep does not finish")


def _number(reply: str) -> float:
    try:
        if math.isfinite(value := float(reply)):
            return value
    except ValueError:
        pass
    raise GarbledError(f"{reply[:40]!a} came where a number was due")


def _agrees(reply: str, value: str) -> bool:
    """Allows for quotes, signs, long forms such as SWAPPED, and the spellings of on and off."""
    got, wanted = (re.sub(r"[\"'+ ]", "", text).upper() for text in (reply, value))
    got, wanted = _WORDS.get(got, got), _WORDS.get(wanted, wanted)
    return got == wanted or (
        wanted.isalpha() and re.fullmatch(rf"{wanted}[A-Z]*(,0|,64)?", got) is not None
    )
