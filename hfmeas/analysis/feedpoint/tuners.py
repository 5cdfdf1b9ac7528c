"""Sets a tuner in a feed for an antenna that is known."""

import numpy as np

from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.errors import InputError
from hfmeas.core.units import format_frequency
from hfmeas.line.base import Abcd, Line, State
from hfmeas.line.chain import Chain
from hfmeas.line.parts.tuner import AntennaTuner, SetTuner

# With no limit on any part, the best network is the same at every power.
_ANY_POWER_W = 1.0


def with_tuners_set(line: Line, frequency_hz: Floats, antenna_ohm: Complexes) -> Line:
    """Each tuner matches all that lies beyond it, at every frequency afresh."""
    if not isinstance(line, Chain) or not any(isinstance(p, AntennaTuner) for p in line.parts):
        return line
    parts, beyond = list(line.parts), State(antenna_ohm, np.ones_like(antenna_ohm))
    for place, part in reversed(list(enumerate(line.parts))):
        if isinstance(part, AntennaTuner):
            part = parts[place] = _set(part, frequency_hz, beyond.impedance())
        abcd = (
            part.evaluate(frequency_hz).abcd
            if isinstance(part, Line)
            else part.abcd_at(frequency_hz)
        )
        beyond = abcd.toward_shack(beyond)
    return Chain(parts)


def _set(part: AntennaTuner, frequency_hz: Floats, load_ohm: Complexes) -> SetTuner:
    from hfmeas.analysis.advice.matching import Tuner, matches

    tuner = Tuner(
        coil_q=part.coil_q, capacitor_q=part.capacitor_q, source_ohm=part.input_ohm, networks="l"
    )
    one, zero = np.ones_like(load_ohm), np.zeros_like(load_ohm)
    wire = Abcd(one, zero, zero, one)
    best = np.array(wire)
    least_db = np.where(np.isclose(load_ohm, part.input_ohm), 0.0, np.inf)
    with np.errstate(all="ignore"):
        for match in matches(load_ohm, frequency_hz, tuner, _ANY_POWER_W):
            abcd = wire
            for piece in match.parts:
                size = piece.immittance(tuner)
                abcd = abcd.then(
                    wire._replace(b=size) if piece.in_series else wire._replace(c=size)
                )
            best = np.where(match.loss_db < least_db, np.array(abcd), best)
            least_db = np.fmin(least_db, match.loss_db)
    if (failed := ~np.isfinite(least_db) | ~(load_ohm.real > 0)).any():
        first = failed.argmax()
        raise InputError(
            f"No L network matches what the tuner sees at {format_frequency(frequency_hz[first])}, "
            f"where R is {load_ohm[first].real:.3g} ohm."
        )
    return SetTuner(name=part.name, frequency_hz=frequency_hz, abcd=Abcd(*best))
