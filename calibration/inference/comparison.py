"""Whether the line that was named is the one that an antenna's sweep shows."""

import contextlib
import math
from typing import NamedTuple

import numpy as np

from hfmeas.core.checks.sweeps import errors_of
from hfmeas.core.errors import InputError, Notice
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref
from hfmeas.core.uncertainty import ReadingErrors
from hfmeas.line.base import HIGHEST_COAX_OHM, Line
from hfmeas.line.chain import Chain
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.nominal.datasheet import NominalLine

from .fitting.search import FrontSearch, Solutions, first_plane_behind_any_port, is_uneven
from .fitting.solution import Solution
from .fitting.survey import Points, read_points
from .fitting.unknowns import NAMES, USUAL_PORT, Z0, JointPrior, Prior, fronts, line_priors
from .fitting.window import Sizes
from .knowledge import DIFFERS
from .stored import delay_sigmas, is_unclear
from .suitability import is_wide, working_points

# A measured line drifts by this share of its delay, and its ends were a hand's breadth unsure.
_DRIFT, _ENDS_S = 0.004, 0.5e-9
# A load standard, and the sweep's own estimate of Z0, may each be some per cent off.
_Z0_MARGIN = 0.07
# Standard deviations of the sweep's own delay. Tolerances, as 95 % bounds, get the same.
_PLAINLY, _BEYOND_TOLERANCE = 2.6, 1.3
# In resolutions. Any kind of front gives the delay at least so well.
_GROSS = 0.3
# Lines in a row whose Z0 agrees this well are one to the sweep.
_ALIKE = 0.12


class Expected(NamedTuple):
    """At the middle of the sweep, with 95 % bounds."""

    z0_ohm: float
    z0_share: float
    delay_s: float
    shorter_s: float
    longer_s: float


def differences(
    sweep: Sweep, line: Line, gamma_noise: float | None, gamma_error: float | None
) -> list[Notice]:
    """Only what is plain is said. A sweep that cannot show its line says nothing."""
    grid = sweep.frequency_hz
    if not is_wide(grid) or sweep.provenance.correction == "none":
        return []
    errors = errors_of(sweep, gamma_noise, gamma_error)
    with np.errstate(all="ignore"):
        try:
            points = working_points(read_points(sweep, gamma_noise, errors))
        except InputError:
            return []
        expected = _expected(line, float(np.median(points.frequency_hz)), sweep.fingerprint)
        if expected is None:
            return []
        with contextlib.suppress(np.linalg.LinAlgError):
            if _is_borne_out(points, errors, expected):
                return []
        found = first_plane_behind_any_port(points, errors)
        if found is None or found.has_rough_port or is_uneven(found.best):
            return []
        return _notices(found, expected)


def _expected(line: Line, centre_hz: float, sweep_id: str) -> Expected | None:
    """Of the lines up to the first step of the impedance, if they are uniform ones."""
    found: list[Expected] = []
    for part in line.parts if isinstance(line, Chain) else [line]:
        if not isinstance(part, Line):
            break
        if part.is_network:
            return None
        z0_ohm = float(part.z0_at(centre_hz)[0].real)
        if found and abs(math.log(z0_ohm / found[0].z0_ohm)) > _ALIKE:
            break
        delay_s = float(part.propagation_at(centre_hz)[0].imag) / (2 * math.pi * centre_hz)
        if isinstance(part, NominalLine):
            tolerances = part.tolerances
            shorter, longer = (
                math.hypot(tolerances.velocity_factor, share)
                for share in (tolerances.length, tolerances.longer_than(part.length_m))
            )
            found.append(
                Expected(z0_ohm, tolerances.z0, delay_s, shorter * delay_s, longer * delay_s)
            )
        elif isinstance(part, FittedLine) and part.quality.sweep_id != sweep_id:
            nearer_s, farther_s = part.quality.plane_sigmas_s or (0.0, 0.0)
            drift_s = _DRIFT * delay_s
            found.append(
                Expected(z0_ohm, 0.0, delay_s, drift_s + 2 * nearer_s, drift_s + 2 * farther_s)
            )
        else:
            return None
    if not found:
        return None
    delay_s, shorter_s, longer_s = np.sum([part[2:] for part in found], axis=0).tolist()
    longest = max(found, key=lambda part: part.delay_s)
    return Expected(longest.z0_ohm, longest.z0_share, delay_s, shorter_s, longer_s)


def _is_borne_out(points: Points, errors: ReadingErrors, expected: Expected) -> bool:
    """The quick way: a bare front fits where the line should end."""
    strong_s, size = points.strong_echo
    if expected.delay_s > strong_s:
        return False
    priors = line_priors(expected.z0_ohm, expected.delay_s, 0.0) | {"surge_ohm": Prior(1.0)}
    values = JointPrior.of(priors).values(np.zeros(len(NAMES)))
    search = FrontSearch(points, errors, values, size, USUAL_PORT)
    for front in fronts(expected.z0_ohm):
        if front.is_bare:
            solution = search.first_round(front, expected.delay_s, Sizes(2, 0))
            fits = not (is_unclear(solution) or is_uneven(solution)) and solution.front_size > 0.1
            if (
                fits
                and not _z0_differs(solution, expected)
                and not _delay_off_s(solution, expected)
            ):
                return True
    return False


def _z0_differs(solution: Solution, expected: Expected) -> bool:
    off = abs(math.log(solution.values[Z0] / expected.z0_ohm))
    return off > _Z0_MARGIN + _BEYOND_TOLERANCE * expected.z0_share


def _phase_delay_s(solution: Solution) -> float:
    middle = len(solution.problem.points.frequency_hz) // 2
    omega = 2 * math.pi * solution.problem.points.frequency_hz[middle]
    return float(solution.path.propagation[0, middle].imag / omega)


def _delay_off_s(solution: Solution, expected: Expected) -> float:
    """By how much the delay lies above or below all that the line allows."""
    off_s = _phase_delay_s(solution) - expected.delay_s
    allowed_s = _ENDS_S + _BEYOND_TOLERANCE * (
        expected.longer_s if off_s > 0 else expected.shorter_s
    )
    return math.copysign(max(abs(off_s) - allowed_s, 0.0), off_s)


def _notices(found: Solutions, expected: Expected) -> list[Notice]:
    best, off_s = found.best, _delay_off_s(found.best, expected)
    nearer_s, farther_s = delay_sigmas(found)
    doubt_s = _PLAINLY * (nearer_s if off_s > 0 else farther_s)
    if is_unclear(best) or best.front.kind in ("flat", "network"):
        # A part of the antenna may pass for line, but then the echo must be elsewhere too.
        doubt_s += _GROSS / best.problem.points.span_hz
        if abs(best.problem.points.strong_echo[0] / 2 - expected.delay_s) < doubt_s:
            doubt_s = math.inf
    causes, delay_s = [], _phase_delay_s(best)
    if _z0_differs(best, expected):
        causes.append("another kind of line")
    elif abs(off_s) <= doubt_s:
        return []
    elif off_s < 0:
        causes.append("a shorter line, foam for solid, or a splice or fault on the way")
    else:
        causes.append("a longer line, a forgotten jumper, or a choke wound of cable")
        causes.append("rain" if expected.z0_ohm > HIGHEST_COAX_OHM else "solid for foam")
    message = (
        f"The sweep itself shows a line of {best.values[Z0]:.3g} ohm and {delay_s * 1e9:.1f} ns, "
        f"but the one given has {expected.z0_ohm:.3g} ohm and {expected.delay_s * 1e9:.1f} ns. So "
        "the results are not those at the end of the line that is there. The cause may be "
        f"{'; or '.join(causes)}. Check the line, or take it from this sweep with "
        f"{ref(line='auto')}."
    )
    return [Notice(DIFFERS, message)]
