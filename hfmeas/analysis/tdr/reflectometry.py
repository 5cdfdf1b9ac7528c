"""Time-domain reflectometry: where along a line its echoes come from."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.checks.sweeps import errors_of, reading_notices
from hfmeas.core.data_kind import kind_of
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.reflection import SPEED_OF_LIGHT, impedance_of, typical_magnitude
from hfmeas.core.sweep import Sweep, SweepLike, as_sweep
from hfmeas.core.table import Table
from hfmeas.line.given import LineLike, as_line

from . import notices
from .ends import TOTAL, End, find_end
from .folding import Fold, hides_its_end, moved, possible_fold, suspected_echo, unfolded
from .loss import possible_losses
from .peeling import Echo, peeled_echoes
from .stated import (
    COAX_VELOCITY_FACTORS,
    SOLID_COAX_VELOCITY_FACTOR,
    TWO_WIRE_VELOCITY_FACTORS,
    Stated,
    stated_of,
)
from .transform import WINDOWS, Transform

_FEWEST_POINTS = 16
_LEAST_TWO_WIRE_OHM = 150
# Sound cable and its connectors echo up to about this much.
_FAINTEST_ECHO = 0.01
# A fainter echo counts only if it was this large before loss and other faults weakened it.
_LEAST_HIDDEN_SIZE = 0.05
# If it would have to be this large, nothing so far along the line made it.
_MOST_HIDDEN_SIZE = 3


@dataclass(frozen=True)
class Span:
    start_hz: float
    stop_hz: float
    points: int


def proposed_span(length_m: float, velocity_factor: float | None) -> Span:
    """Resolves a fiftieth of the length, if 300 MHz will do, with a range of eight lengths."""
    delay_s = length_m / ((velocity_factor or SOLID_COAX_VELOCITY_FACTOR) * SPEED_OF_LIGHT)
    stop_hz = float(f"{min(max(WINDOWS['hann'][1] * 25 / delay_s, 10e6), 300e6):.2g}")
    points = min(max(100 * math.ceil(16 * delay_s * stop_hz / 100), 100), 10_000)
    return Span(max(stop_hz / points, 50e3), stop_hz, points)


def tdr(
    sweep: SweepLike,
    *,
    velocity_factor: float | None = None,
    length_m: float | None = None,
    z0_ohm: float | None = None,
    window: str = "hann",
    line: LineLike | None = None,
) -> Table:
    """Impulse and step response, impedance against distance, every echo, the end and the faults.

    Distances need `velocity_factor`, or the line's `length_m`, from which that follows. With both,
    or with a `line`, the end is checked against them.
    """
    sweep, line = as_sweep(sweep), None if line is None else as_line(line)
    stated = stated_of(line=line, velocity_factor=velocity_factor, length_m=length_m, z0_ohm=z0_ohm)
    return echoes_along(sweep, stated, window)


def echoes_along(sweep: Sweep, stated: Stated, window: str) -> Table:
    if window not in WINDOWS:
        raise InputError(f"The window must be one of {', '.join(WINDOWS)}, not {window!r}.")
    if len(sweep) < _FEWEST_POINTS:
        raise InputError(f"TDR needs a wide sweep of at least {_FEWEST_POINTS} points.")
    warnings = reading_notices(sweep, errors_of(sweep, None, None), "measured")
    reference_ohm = stated.z0_ohm or _reference(sweep)
    transform = Transform(sweep.renormalized(reference_ohm), window)
    is_coax = reference_ohm <= _LEAST_TWO_WIRE_OHM
    usual_factors = COAX_VELOCITY_FACTORS if is_coax else TWO_WIRE_VELOCITY_FACTORS

    expected_s = _expected_s(stated, usual_factors, transform)
    known_loss = stated.loss_np_per_s(transform.frequency_hz)
    losses = possible_losses(transform.frequency_hz, known_loss, is_coax=is_coax)
    echoes = [
        echo
        for echo in peeled_echoes(transform, losses, expected_s)
        if echo.reflection >= _FAINTEST_ECHO
        or _LEAST_HIDDEN_SIZE <= (echo.size or 0) <= _MOST_HIDDEN_SIZE
    ]
    at_port = [echo for echo in echoes if echo.delay_s < transform.resolution_s / 2]
    port = [e for e in at_port if e.reflection < _usual_at_port(e, stated, is_coax=is_coax)]
    direct = [echo for echo in echoes if echo.size is not None and echo not in port]
    end = find_end(direct, expected_s, is_coax=is_coax)
    stated_s, fold = stated.end_delays_s(usual_factors), None
    if suspect := suspected_echo(end, echoes):
        fold = possible_fold(transform, suspect, direct, stated_s, losses, is_coax=is_coax)
    is_coarse = fold is not None or _is_beyond_range(transform, end, stated_s)
    is_placed = not is_coarse
    if fold and fold.is_settled:
        last, is_placed = unfolded(transform, fold, losses), True
        echoes, end = moved(echoes, fold.echo, last), End(last, "unchecked")
    end, velocity_factor, found = _velocity(end, stated, usual_factors, is_placed=is_placed)
    warnings += found
    speed = velocity_factor * SPEED_OF_LIGHT
    stated_m = speed * stated.delay_s if stated.delay_s else stated.length_m
    if is_coarse:
        end = End(end.echo, "unchecked")
        warnings.append(_coarse_notice(fold, speed))
    elif end.echo is None and hides_its_end(transform):
        warnings.append(notices.HIDDEN_END)

    listed = [_listed(echo, _role(echo, end, port), speed) for echo in echoes]
    listed = [e for e in listed if e["reflection"] >= _FAINTEST_ECHO or e["role"] != "beyond"]
    faults = [echo for echo in listed if echo["role"] == "fault"]
    if stated_m:
        warnings += _end_notices(end, faults, speed, stated_m)
    last_s = max([echo["delay_s"] for echo in listed[-1:]] + [(stated_m or 0) / speed])
    reach_s = end.echo.delay_s + transform.resolution_s if end.echo else 0.0
    points = _points(transform, last_s, reach_s, speed, reference_ohm)
    if np.isnan(points["step"][0]):
        warnings.append(notices.NO_STEP)
    summary = {
        "length_m": speed * end.echo.delay_s if end.echo else None,
        "delay_s": end.echo.delay_s if end.echo else None,
        "end": end.echo.kind if end.echo else None,
        "end_check": end.check,
        "stated_length_m": stated_m,
        "velocity_factor": velocity_factor,
        "resolution_m": speed * transform.resolution_s,
        "range_m": speed * transform.range_s,
        "reference_ohm": reference_ohm,
        "window": window,
        "faults": faults,
        "echoes": listed,
    }
    return Table(summary, points, tuple(warnings), kind="tdr").resting_on(
        kind_of(sweep, stated.sample)
    )


def _is_beyond_range(transform: Transform, end: End, stated_s: tuple[float, float] | None) -> bool:
    return stated_s is not None and sum(stated_s) / 2 > transform.range_s and end.check != "agrees"


def _coarse_notice(fold: Fold | None, speed: float) -> Notice:
    if fold is None:
        return notices.TOO_COARSE
    shown_m, further_m = speed * fold.echo.delay_s, [speed * delay_s for delay_s in fold.delays_s]
    if fold.is_settled:
        return notices.folded(shown_m, further_m[0])
    return notices.may_be_folded(shown_m, further_m)


def _usual_at_port(echo: Echo, stated: Stated, *, is_coax: bool) -> float:
    """The largest echo at the analyzer's own port that is no fault."""
    is_resistive = echo.kind.startswith("impedance")
    if not is_coax:
        # Window line lies well off its nominal Z0, and a few pF at its clips reflect much.
        return 0.25 if is_resistive else TOTAL
    # Of coax of unknown Z0, 93 Ω reflects 0.3. No cable is exactly as stated.
    return 0.33 if is_resistive and stated.z0_ohm is None else 0.05


def _expected_s(
    stated: Stated, usual_factors: tuple[float, float], transform: Transform
) -> tuple[float, float] | None:
    delays_s = stated.end_delays_s(usual_factors)
    if delays_s is None or delays_s[0] > transform.range_s:
        return None
    # A load can only delay its echo, and an antenna's merges with the start of its ringing.
    return delays_s[0] - transform.resolution_s / 4, delays_s[1] + transform.resolution_s


def _velocity(
    end: End, stated: Stated, usual_factors: tuple[float, float], *, is_placed: bool
) -> tuple[End, float, list[Notice]]:
    """A length that sets the velocity factor cannot also check the end."""
    if stated.velocity_factor:
        return end, stated.velocity_factor, []
    if stated.length_m is None:
        return end, SOLID_COAX_VELOCITY_FACTOR, [notices.ASSUMED]
    if end.echo is None or not is_placed:
        return end, SOLID_COAX_VELOCITY_FACTOR, [notices.ASSUMED]
    if not end.echo.delay_s:
        return end, SOLID_COAX_VELOCITY_FACTOR, [notices.impossible_velocity(None), notices.ASSUMED]
    factor = stated.length_m / (end.echo.delay_s * SPEED_OF_LIGHT)
    doubt = notices.impossible_velocity(factor)
    if end.check == "early":
        return end, SOLID_COAX_VELOCITY_FACTOR, [doubt, notices.ASSUMED]
    # Within the error of pacing it may be; but so fast a line is rarer than a cut one.
    is_too_fast = factor > 1.02 * usual_factors[1]
    # Delay cable and wet line are slower than the usual ones, but not by more than this.
    is_too_slow = factor < 0.45
    return End(end.echo, "unchecked"), factor, [doubt] if is_too_fast or is_too_slow else []


def _role(echo: Echo, end: End, port: list[Echo]) -> str:
    if echo in port:
        return "port"
    if echo.size is None:
        return "multiple"
    if end.echo is None or echo.delay_s < end.echo.delay_s:
        return "fault"
    return "end" if echo is end.echo else "beyond"


def _listed(echo: Echo, role: str, speed: float) -> dict[str, Any]:
    return {
        "delay_s": echo.delay_s,
        "distance_m": speed * echo.delay_s,
        "reflection": echo.reflection,
        "size": None if role == "beyond" else echo.size,
        "kind": echo.kind,
        "role": role,
    }


def _end_notices(
    end: End, faults: list[dict[str, Any]], speed: float, stated_m: float
) -> list[Notice]:
    if end.echo and end.check == "early":
        if not end.echo.is_part and (end.echo.size or 0) < TOTAL:
            return [notices.antenna_early(speed * end.echo.delay_s, stated_m)]
        return [notices.ends_early(speed * end.echo.delay_s, stated_m, end.echo.kind)]
    if end.echo and end.check == "late":
        return [notices.ends_late(speed * end.echo.delay_s, stated_m)]
    if end.check == "no echo" and faults:
        return [notices.no_end_echo(faults[-1]["distance_m"])]
    return []


def _points(
    transform: Transform, last_s: float, reach_s: float, speed: float, reference_ohm: float
) -> dict[str, Floats]:
    """Beyond the range, up to `reach_s`, the envelope repeats and the rest is unknown."""
    shown_s = 1.3 * last_s + 3 * transform.resolution_s if last_s else transform.range_s / 2
    shown_s = max(min(shown_s, transform.range_s), reach_s)
    shown = np.arange(0, math.ceil(shown_s / transform.delay_s[1]), 2)
    delay_s = shown * transform.delay_s[1]
    impulse, step = (
        np.where(delay_s < transform.range_s, curve.take(shown, mode="wrap"), np.nan)
        for curve in transform.low_pass()
    )
    return {
        "delay_s": delay_s,
        "distance_m": speed * delay_s,
        "reflection": np.abs(transform.response.take(shown, mode="wrap")),
        "impulse": impulse,
        "step": step,
        "impedance_ohm": np.where(np.abs(step) < 1, impedance_of(step, reference_ohm), np.nan),
    }


def _reference(sweep: Sweep) -> float:
    """50 Ω, or for two-wire line its own Z0: against 50 Ω it would echo back and forth."""
    reference_ohm = typical_magnitude(sweep.impedance_ohm)
    for _ in range(2):
        at_port = np.clip(
            Transform(sweep.renormalized(reference_ohm), "hann").response[0].real, -0.5, 0.5
        )
        reference_ohm *= (1 + at_port) / (1 - at_port)
    return float(reference_ohm) if _LEAST_TWO_WIRE_OHM < reference_ohm < 800 else 50.0
