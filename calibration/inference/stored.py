"""From solutions to an ordinary line, with all that they leave uncertain."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.uncertainty import COVERAGE_FACTOR
from hfmeas.line.base import HIGHEST_COAX_OHM
from hfmeas.line.measured.fitted import FittedLine
from hfmeas.line.measured.model import TERMS
from hfmeas.line.measured.quality import Quality

from .fitting.losses import most_added_skin
from .fitting.search import Solutions
from .fitting.solution import Solution
from .fitting.unknowns import CALIBRATION, DELAY, LINE, NAMES, Z0
from .fitting.window import MISSED

_LINE = slice(Z0, Z0 + len(LINE))
_DELAY, _SKIN = LINE.index("delay_s"), LINE.index("skin_ohm_per_s")
# With no clear front, causality alone gives the plane, to about this share of a resolution.
_EDGE_SIGMA = 0.08
# A transformer's circuit is known only in outline.
_CIRCUIT_SIGMA = 0.025
# The smaller a step is than this, the more line its strays pass for.
_PLAIN_STEP = 0.35
# On coax, a plug or a switch returns this much, and an antenna hardly ever so little.
_PLUG_STEP = 0.1
# The whole loss may be the line's if it follows a cable's law, within this factor, at this share of
# the points. An antenna that radiates well leaves it far sooner.
_AS_A_CABLE, _WIDELY = 1.3, 0.33


def as_line(found: Solutions, quality: Quality, length_m: float | None) -> FittedLine:
    best, points = found.best, found.best.problem.points
    values, jacobian = _line_values(best)
    spread = jacobian @ best.posterior[1]
    # An error of the calibration that the solution takes for none goes into the line.
    by_calibration = -spread[:, : len(CALIBRATION)].T
    covariance = spread @ jacobian.T - by_calibration.T @ by_calibration
    for rival, weight in zip(found.solutions, found.weights, strict=True):
        apart = _line_values(rival)[0] - values
        apart[_DELAY] = 0
        covariance += weight * np.outer(apart, apart)
    if values[0] < HIGHEST_COAX_OHM:
        reach = (_most_skin(found) - values[_SKIN]) / COVERAGE_FACTOR
        wanted = max(reach, 0) ** 2 - by_calibration[:, _SKIN] @ by_calibration[:, _SKIN]
        covariance[_SKIN, _SKIN] = max(covariance[_SKIN, _SKIN], wanted)

    # What is the plane's alone can be large, so it is followed round the chart.
    scale = np.sqrt(np.diag(covariance)) + 1e-300
    correlation = covariance / np.outer(scale, scale) + 1e-9 * np.eye(len(scale))
    alone = 1 / np.linalg.inv(correlation)[_DELAY, _DELAY]
    correlation[_DELAY, _DELAY] -= alone
    variances, directions = np.linalg.eigh(correlation)
    steps = (directions * np.sqrt(np.maximum(variances, 0))).T * scale
    shorter_s, longer_s = (
        math.sqrt(alone * scale[_DELAY] ** 2 + max(sigma_s**2 - best.delay_sigma_s**2, 0))
        for sigma_s in delay_sigmas(found)
    )

    sizes = best.problem.prior.sigma[: len(CALIBRATION), np.newaxis]
    systematic = np.divide(by_calibration, sizes, out=0 * by_calibration, where=sizes > 0)
    folded = _without_negative_strays(values)
    return FittedLine(
        terms={name: float(v) for name, v in zip(TERMS, _terms(folded), strict=True) if v > 0},
        noise_steps=_term_steps(folded, steps) / quality.gamma_noise,
        systematic_steps=_term_steps(folded, systematic),
        quality=replace(
            quality,
            gamma_error=float(sizes[0, 0]),
            plane_sigmas_s=(shorter_s, longer_s),
            misfit_profile=_unevenness(best),
        ),
        span_hz=(float(points.frequency_hz[0]), float(points.frequency_hz[-1])),
        length_m=length_m,
    )


def _most_skin(found: Solutions) -> float:
    """The upper 95 % bound of the conductors' loss, over all readings.

    Behind an antenna that draws little current at the low end, it is known only to a factor. A
    symmetric interval would stop far short of a thin cable. But no line loses more than the whole.
    """
    best, place = found.best, NAMES.index("skin_ohm_per_s")
    allowed = best.values[place] + most_added_skin(best.path, best.problem.prior.sigma[0])
    # A loaded whip returns nearly all, at most frequencies. A wire's front then fits as well, and
    # claims a part of the line's loss for itself.
    is_all_line = np.quantile(allowed, _WIDELY) < _AS_A_CABLE * allowed.min()
    if is_all_line and best.front.kind not in ("open", "short"):
        return float(allowed.min())
    logs = np.log([solution.values[place] for solution in found.solutions])
    sigmas = [solution.sigma_of("skin_ohm_per_s") for solution in found.solutions]
    return min(math.exp(_bounds(logs, sigmas, found.weights)[1]), float(allowed.min()))


def _bounds(means: Floats, sigmas: Sequence[float], weights: Floats) -> tuple[float, float]:
    """The 95 % bounds of a mixture of normal distributions."""
    reach = np.linspace(-4, 4, 161)
    places = (means[:, np.newaxis] + np.outer(sigmas, reach)).ravel()
    masses = np.outer(weights, np.exp(-(reach**2) / 2)).ravel()
    order = np.argsort(places)
    low, high = np.interp([0.025, 0.975], np.cumsum(masses[order]) / masses.sum(), places[order])
    return float(low), float(high)


def _line_values(solution: Solution) -> tuple[Floats, Floats]:
    """Those of `LINE`, and their Jacobian by the unknowns and the cells.

    The unknown Z0 is that at the port. Each echo on the line is a step in it; the mean is wanted.
    """
    prior, values = solution.problem.prior, solution.values[_LINE].copy()
    onward = np.maximum(1 - solution.problem.window.times_s / (2 * solution.delay_s), 0)
    jacobian = np.zeros((len(LINE), len(NAMES) + len(onward)))
    jacobian[:, _LINE] = np.diag(prior.sigma[_LINE] * np.where(prior.is_ratio[_LINE], values, 1))
    jacobian[0, len(NAMES) :] = 2 * values[0] * onward
    values[0] *= math.exp(2 * onward @ solution.posterior[0][len(NAMES) :])
    return values, jacobian


def is_unclear(solution: Solution) -> bool:
    """Whether no kind of front fits, or the antenna rings before its front is over."""
    is_poor = solution.choice.sizes.missed == len(MISSED) - 1 and solution.front.kind != "wire"
    is_plug = solution.front_size < _PLUG_STEP and solution.values[Z0] < HIGHEST_COAX_OHM
    return bool(solution.choice.hides_front or is_poor or is_plug)


def _doubt_of_front_s(solution: Solution) -> float:
    """Another circuit than the model's could give the same echo from another place."""
    resolution_s = 1 / solution.problem.points.span_hz
    if is_unclear(solution):
        return _EDGE_SIGMA * resolution_s
    is_brief = solution.choice.edge_s - 2 * solution.delay_s < 2 * resolution_s
    if solution.front.kind == "network" or (solution.front.kind == "flat" and is_brief):
        return _CIRCUIT_SIGMA * resolution_s * max(1, _PLAIN_STEP / solution.front_size)
    if solution.front.kind == "flat":
        return _CIRCUIT_SIGMA * resolution_s * max(0, _PLAIN_STEP / solution.front_size - 1)
    return 0.0


def _doubt_by_prior_s(solution: Solution) -> float:
    """However unclear the front, the delay is known as well as a stated length gives it."""
    return float(solution.problem.prior.sigma[DELAY] * math.hypot(1, solution.deviations[DELAY]))


def delay_sigmas(found: Solutions) -> tuple[float, float]:
    """Downward and upward, from the 95 % bounds over all kinds of front."""
    delays_s = np.array([solution.delay_s for solution in found.solutions])
    sigmas_s = [math.hypot(s.delay_sigma_s, _doubt_of_front_s(s)) for s in found.solutions]
    if found.drifts_s is not None:
        drifts_s = np.abs(found.drifts_s).max(axis=1) / COVERAGE_FACTOR
        sigmas_s = np.maximum(sigmas_s, drifts_s).tolist()
    sigmas_s = list(map(min, sigmas_s, map(_doubt_by_prior_s, found.solutions)))
    low_s, high_s = _bounds(delays_s, sigmas_s, found.weights)
    own_s, delay_s = sigmas_s[found.solutions.index(found.best)], found.best.values[DELAY]
    return (
        max((delay_s - low_s) / COVERAGE_FACTOR, own_s),
        max((high_s - delay_s) / COVERAGE_FACTOR, own_s),
    )


def _unevenness(solution: Solution) -> tuple[tuple[float, float, float], ...]:
    """What the line's own echoes add up to, which a uniform line cannot take out."""
    points, times_s = solution.problem.points, solution.problem.window.times_s
    on_line = times_s < 2 * solution.delay_s
    sizes = solution.posterior[0][len(NAMES) :][on_line]
    echoes = sizes @ np.exp(-2j * math.pi * np.outer(times_s[on_line], points.frequency_hz))
    reactive = math.sqrt(np.mean(np.abs(echoes) ** 2))
    return ((float(points.frequency_hz[0]), 0.0, reactive),)


def _without_negative_strays(values: Floats) -> Floats:
    """Too little L or C at the port is a little less line, and more of the other stray."""
    z0_ohm, delay_s, *losses, port_h, port_f = values
    less_s = min(port_h / z0_ohm, port_f * z0_ohm, 0.0)
    strays = max(port_h - less_s * z0_ohm, 0.0), max(port_f - less_s / z0_ohm, 0.0)
    return np.array([z0_ohm, delay_s + less_s, *losses, *strays])


def _terms(values: Floats) -> Floats:
    z0_ohm, delay_s, skin_ohm_per_s, dc_ohm_per_s, loss_tangent, port_h, port_f = values
    terms = {
        "inductance_h": z0_ohm * delay_s,
        "capacitance_f": delay_s / z0_ohm,
        "skin_ohm": skin_ohm_per_s * delay_s,
        "dc_resistance_ohm": dc_ohm_per_s * delay_s,
        "dielectric_siemens": 2e6 * math.pi * loss_tangent * delay_s / z0_ohm,
        "port_inductance_h": port_h,
        "port_capacitance_f": port_f,
    }
    return np.array([terms.get(name, 0.0) for name in TERMS])


def _term_steps(values: Floats, steps: Floats) -> Floats:
    nudge = 1e-4
    return np.array([(_terms(values + nudge * step) - _terms(values)) / nudge for step in steps])
