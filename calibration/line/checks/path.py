"""Signs that the path which was measured is not what the user takes it for."""

from dataclasses import replace

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.checks.sweeps import where
from hfmeas.core.errors import Notice
from hfmeas.core.reflection import DB_PER_NEPER
from hfmeas.core.text.references import ref, task_ref
from hfmeas.core.uncertainty import combined
from hfmeas.line.base import State
from hfmeas.line.measured.tabulated import TabulatedLine

_TRANSFORMER = "transformer-suspected"
_REMEDY = (
    "Open and short cannot see a transformer's ratio, by which every impedance would be wrong. "
    "Calibrate behind it, or add a sweep of a known resistor "
    f"({task_ref('measure_line', load='FILE', load_ohm='OHMS')})."
)
# Window line is made up to 13 % under its name; the least of ratios, 1:2, is far beyond this.
_MOST_OFF_EXPECTED = 1.3
# No coax is made lower, even 5 % off and through a load that is 2.5 % off. 400 ohm over 9 is.
_LOWEST_LINE_OHM = 46.0
# Through a 1:4 or more, no two-wire line reads higher.
_HIGHEST_STEPPED_DOWN_OHM = 200.0
# Z0/ωL of a winding. An uneven cable can mimic less than this.
_LEAST_WINDING = 0.04
# Over Z0. A stray at one end shows most with a reactive load, which also triples the errors.
_LOADS, _LOADS_GROWTH = (1, 1 + 2j, 1 - 2j), 3
# A good resistor with short leads can leave this much gain with those, at the top of HF.
_LEAST_GAIN_DB = 0.3


def transformer_notices(z0_ohm: float, expected_ohm: float | None, winding: float) -> list[Notice]:
    """For a line that was measured open and shorted only."""
    if expected_ohm is not None:
        if 1 / _MOST_OFF_EXPECTED < z0_ohm / expected_ohm < _MOST_OFF_EXPECTED:
            return []
        found = (
            f"The line measures {z0_ohm:.3g} ohm, not the {expected_ohm:g} that you expect: it is "
            "another line, or a transformer lies in the path."
        )
        return [Notice(_TRANSFORMER, f"{found} {_REMEDY}")]
    if z0_ohm < _HIGHEST_STEPPED_DOWN_OHM and winding > _LEAST_WINDING:
        found = f"A winding seems to lie across this {z0_ohm:.3g} ohm line, as in a transformer."
    elif z0_ohm < _LOWEST_LINE_OHM:
        found = f"No usual line has a Z0 of {z0_ohm:.3g} ohm, but one behind a transformer has."
    else:
        return []
    return [
        Notice(
            _TRANSFORMER,
            f"{found} {_REMEDY} If there is none, give the line's {ref('expected_z0_ohm')}.",
        )
    ]


def gain_notices(line: TabulatedLine, frequency_hz: Floats) -> list[Notice]:
    """A fitted line is passive by its form. Sweeps that are taken as they are need not be."""
    grid = frequency_hz[:: 1 + len(frequency_hz) // 1000]
    response = line.evaluate(grid)
    loads = State(np.outer(_LOADS, response.z0_ohm.real), np.ones(1, complex))
    with np.errstate(all="ignore"):
        share = response.abcd.toward_shack(loads).power() / loads.power()
        gain_db = -10 * np.log10(np.maximum(share.min(axis=0), 1e-3))
    if not np.any(gain_db > _LEAST_GAIN_DB):
        return []
    # The intervals widen for ends that seem off. Here that is the very thing to be told.
    as_stated = replace(line, quality=replace(line.quality, gamma_error_is_stated=True))
    sigma_db = DB_PER_NEPER * combined(as_stated.constant_deviations(grid)[1].real)
    gains = gain_db > _LEAST_GAIN_DB + 3 * _LOADS_GROWTH * sigma_db
    if gains.mean() <= 0.02:
        return []
    cause = "The calibration is off, or the ends were not as open and shorted as they should be."
    if "load" in line.sweeps:
        cause = (
            f"Most likely the resistor is not what {ref('load_ohm')} says: a few pF across a high "
            "one are enough. Use a lower one with short leads, and measure its value."
        )
    message = (
        f"Into some loads the path seems to have a gain of up to {gain_db[gains].max():.2g} dB "
        f"{where(grid, gains)}, which nothing passive does, so the results are wrong. {cause}"
    )
    return [Notice("path-has-gain", message)]
