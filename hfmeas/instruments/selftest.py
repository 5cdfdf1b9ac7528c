"""Checks that any analyzer must pass, with any load that stays connected throughout."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from hfmeas.core.checks.instrument_state import LEFT_OUT
from hfmeas.core.errors import HfmeasError, InstrumentError
from hfmeas.core.sweep import Sweep
from hfmeas.drivers.analyzers.base import Analyzer

_START_HZ, _STOP_HZ = 2e6, 28e6
_AGREEMENT = 0.02
# Old NanoVNA firmware works its grid out in 32-bit floats, which resolve 2 Hz here, and truncates.
_GRID_SLACK_HZ = 4.0


@dataclass(frozen=True)
class Outcome:
    check: str
    passed: bool
    detail: str


def selftest(analyzer: Analyzer) -> Iterator[Outcome]:
    for name, check in _CHECKS.items():
        try:
            yield Outcome(name, passed=True, detail=check(analyzer))
        except HfmeasError as error:
            yield Outcome(name, passed=False, detail=str(error))
            if error.code in ("disconnected", "bad-reply"):
                return


def _require(condition: bool | np.bool_, problem: str) -> None:
    if not condition:
        raise InstrumentError(problem)


def _plain(analyzer: Analyzer, points: int) -> Sweep:
    return _whole(analyzer.sweep(start_hz=_START_HZ, stop_hz=_STOP_HZ, points=points))


def _whole(sweep: Sweep) -> Sweep:
    left_out = sweep.provenance.settings.get(LEFT_OUT)
    _require(not left_out, f"It gives no number for {left_out}.")
    return sweep


def _agree(first: Sweep, second: Sweep) -> str:
    """At the frequencies of `second`, all of which `first` has too."""
    shared = np.abs(first.frequency_hz[:, np.newaxis] - second.frequency_hz).argmin(axis=0)
    gap = float(np.abs(first.s11[shared] - second.s11).max())
    _require(gap < _AGREEMENT, f"Two sweeps differ by {gap:.2g} in S11. Was the load moved?")
    return f"largest difference in S11 {gap:.2g}"


def _grid(analyzer: Analyzer) -> str:
    # More than the smaller units take at once, and in steps that are no whole number of hertz.
    sweep = _plain(analyzer, 106)
    off_hz = np.abs(sweep.frequency_hz - np.linspace(_START_HZ, _STOP_HZ, 106)).max()
    _require(off_hz <= _GRID_SLACK_HZ, f"The frequencies are off by up to {off_hz:.0f} Hz.")
    return _agree(sweep, _plain(analyzer, 6))


def _logarithmic(analyzer: Analyzer) -> str:
    sweep = _whole(analyzer.sweep(start_hz=_START_HZ, stop_hz=_STOP_HZ, points=5, spacing="log"))
    wanted_hz = np.geomspace(_START_HZ, _STOP_HZ, 5)
    _require(np.allclose(sweep.frequency_hz, wanted_hz, rtol=1e-6), "The frequencies are off.")
    middle_hz = sweep.frequency_hz[2]
    return _agree(sweep, analyzer.sweep(start_hz=middle_hz, stop_hz=middle_hz, points=1))


def _noise(analyzer: Analyzer) -> str:
    sweep = analyzer.sweep(start_hz=_START_HZ, stop_hz=_STOP_HZ, points=11, average=2)
    noise = (sweep.provenance.gamma_noise or 0.0) * 2**0.5
    _require(noise < _AGREEMENT / 2, f"The noise in S11 is {noise:.2g}.")
    return f"{noise:.2g} in each component of S11" if noise else "none: repeats are identical"


def _correction(analyzer: Analyzer) -> str:
    before = _plain(analyzer, 6)
    raw = analyzer.sweep(start_hz=_START_HZ, stop_hz=_STOP_HZ, points=6, raw=True)
    after = _plain(analyzer, 6)
    state = before.provenance.correction
    _require(after.provenance.correction == state, "Its correction was not put back.")
    _agree(before, after)
    if state == "instrument":
        largest = np.abs(after.s11).max()
        _require(largest < 1.05, f"Its own correction gives |S11| = {largest:.2f}. Recalibrate it.")
    return f"correction as found: {state}; when asked for raw: {raw.provenance.correction}"


def _transmission(analyzer: Analyzer) -> str:
    if not analyzer.info.has_s21:
        return "one port only"
    sweep = analyzer.sweep(start_hz=_START_HZ, stop_hz=_STOP_HZ, points=6, s21=True)
    return _agree(sweep, _plain(analyzer, 6))


_CHECKS: dict[str, Callable[[Analyzer], str]] = {
    "Segments land on the grid": _grid,
    "Log and single-point sweeps": _logarithmic,
    "Noise": _noise,
    "Raw data, and back": _correction,
    "S21": _transmission,
}
